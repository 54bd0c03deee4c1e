//! Whether an error can be trusted. It is taken from the points that were drawn, so it knows nothing of the
//! cross section where the sampler hardly goes. A validation sample does: it is drawn from other
//! channels than the sampler's, and has not shaped them.

use std::collections::BTreeSet;

/// Events that did not shape the sampler, and did not come from it.
#[derive(Clone, Default)]
pub(crate) struct ValidationSample {
    /// The cross section that each stands for, in mb.
    pub masses: Vec<f64>,
    /// The weight that the sampler would give it, in mb.
    pub weights: Vec<f64>,
    /// By histogram: its cell.
    pub values: Vec<Vec<f64>>,
    /// What it counts with in a power, if one is measured.
    pub energies: Vec<f64>,
    /// What the searches have seen of regions that the sampler never gets to, in mb.
    pub unreached: f64,
}

/// The cross section with the largest weights, up to where `points` candidates expect one event among them.
fn unseen(mut events: Vec<(f64, f64)>, points: f64) -> f64 {
    events.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut unseen = 0.0;
    let mut expected = 0.0;
    for (mass, weight) in events.into_iter().filter(|event| event.0 > 0.0) {
        let hits = mass * points / weight;
        if expected + hits >= 1.0 {
            return unseen + mass * (1.0 - expected) / hits;
        }
        unseen += mass;
        expected += hits;
    }
    unseen
}

impl ValidationSample {
    pub fn joined<'a>(validations: impl Iterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        for validation in validations {
            all.masses.extend(&validation.masses);
            all.weights.extend(&validation.weights);
            all.values.resize(validation.values.len(), Vec::new());
            all.values.iter_mut().zip(&validation.values).for_each(|(all, values)| all.extend(values));
        }
        all
    }

    /// The same in mb GeV. A region that was never reached counts with the highest energy that was.
    pub fn in_energy(&self) -> Self {
        let energies = &self.energies;
        let times_energies = |own: &[f64]| own.iter().zip(energies).map(|(own, energy)| own * energy).collect();
        Self {
            masses: times_energies(&self.masses),
            weights: times_energies(&self.weights),
            values: self.values.clone(),
            energies: Vec::new(),
            unreached: self.unreached * energies.iter().copied().fold(0.0, f64::max),
        }
    }

    fn events(&self) -> impl Iterator<Item = (f64, f64)> {
        self.masses.iter().copied().zip(self.weights.iter().copied())
    }

    /// The cross section that so many points have probably missed, in mb.
    pub fn unseen(&self, points: u64) -> f64 {
        unseen(self.events().collect(), points as f64)
    }

    /// The same for each cell of a histogram in which it has events.
    pub fn unseen_by_cell(&self, histogram: usize, points: u64) -> Vec<(usize, f64)> {
        let cells = self.values.get(histogram).into_iter().flatten().map(|&cell| cell as usize);
        let mut events: Vec<_> = cells.zip(self.events()).collect();
        events.sort_by_key(|event| event.0);
        let of_cell =
            |cell: &[(usize, _)]| (cell[0].0, unseen(cell.iter().map(|event| event.1).collect(), points as f64));
        events.chunk_by(|a, b| a.0 == b.0).map(of_cell).collect()
    }
}

/// Why the error of the total is too small. `missed` is the share of the total that it may lack.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Doubt {
    FewPoints {
        missed: f64,
    },
    /// More points would not help.
    Unreached {
        missed: f64,
    },
}

/// The results whose errors rest on too few points.
#[derive(Clone, Debug, Default)]
pub(crate) struct Doubts {
    pub total: Option<Doubt>,
    /// By histogram.
    pub cells: Vec<BTreeSet<usize>>,
}

impl Doubts {
    /// The other's doubt on the total comes first.
    pub fn joined(mut self, other: Self) -> Self {
        self.cells.iter_mut().zip(other.cells).for_each(|(own, others)| own.extend(others));
        Self { total: other.total.or(self.total), ..self }
    }

    pub fn call_for_more_points(&self) -> bool {
        matches!(self.total, Some(Doubt::FewPoints { .. })) || self.cells.iter().any(|cells| !cells.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_the_points_do_not_reach_is_unseen() {
        // A bulk of 1 mb with the weight 1, and 0.1 mb that one candidate in 1e7 hits.
        let sample =
            ValidationSample { masses: vec![1.0, 0.1], weights: vec![1.0, 1e6], ..ValidationSample::default() };
        assert!((sample.unseen(1000) - 0.101).abs() < 1e-6);
        assert!((sample.unseen(1_000_000_000) - 1e-3).abs() < 1e-12);
    }
}
