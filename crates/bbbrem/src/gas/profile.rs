//! Pressures along the pipe, which are linear between the rows of a table.

use super::Molecule;

/// The pressure of one molecule in each row, in Pa.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pressures {
    /// None for the whole composition.
    pub molecule: Option<Molecule>,
    pub values: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Profile {
    /// In m. They never fall, and two equal ones make a step.
    pub(super) places: Vec<f64>,
    /// In the order of their formulas.
    pub(super) columns: Vec<Pressures>,
}

impl Profile {
    /// With 1 Pa everywhere.
    pub(super) fn even(ends: [f64; 2]) -> Self {
        Self { places: ends.into(), columns: vec![Pressures { molecule: None, values: vec![1.0; 2] }] }
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.places[0], self.places[self.places.len() - 1]]
    }

    /// None if it gives the pressure of the whole composition.
    pub fn molecules(&self) -> Option<Vec<&Molecule>> {
        self.columns.iter().map(|column| column.molecule.as_ref()).collect()
    }

    /// A stretch that lies within its ends.
    pub(super) fn between(&self, [start, end]: [f64; 2]) -> Self {
        let inner = self.places.partition_point(|&s| s <= start)..self.places.partition_point(|&s| s < end);
        // Between this row and the one before.
        let at = |values: &[f64], row: usize, s: f64| {
            let share = (s - self.places[row - 1]) / (self.places[row] - self.places[row - 1]);
            (1.0 - share) * values[row - 1] + share * values[row]
        };
        let cut = |Pressures { molecule, values }: &Pressures| Pressures {
            molecule: molecule.clone(),
            values: [&[at(values, inner.start, start)], &values[inner.clone()], &[at(values, inner.end, end)]].concat(),
        };
        Self {
            places: [&[start], &self.places[inner.clone()], &[end]].concat(),
            columns: self.columns.iter().map(cut).collect(),
        }
    }

    /// ∫ p ds of a column up to each row, in Pa m.
    pub(super) fn integrals(&self, column: usize) -> impl Iterator<Item = f64> {
        let rows = self.places.windows(2).zip(self.columns[column].values.windows(2));
        let sums = rows.scan(0.0, |sum, (s, p)| {
            *sum += 0.5 * (p[0] + p[1]) * (s[1] - s[0]);
            Some(*sum)
        });
        [0.0].into_iter().chain(sums)
    }

    /// The place before which this share of a column's gas lies. The share is below 1, and `integrals` are the column's.
    #[inline]
    pub(super) fn quantile(&self, column: usize, integrals: &[f64], share: f64) -> f64 {
        let wanted = share * integrals[integrals.len() - 1];
        let row = integrals[1..integrals.len() - 1].partition_point(|&integral| integral <= wanted);
        let (s, p) = (&self.places[row..][..2], &self.columns[column].values[row..][..2]);
        let u = (wanted - integrals[row]) / (integrals[row + 1] - integrals[row]);
        // The root of a trapezoid's area, in the form that also holds for a rectangle.
        let (first, second) = (p[0] / (p[0] + p[1]), p[1] / (p[0] + p[1]));
        let way = u / (first + ((1.0 - u) * first * first + u * second * second).sqrt());
        s[0] + (s[1] - s[0]) * if way > 0.0 { way.min(1.0) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantile_has_its_share_of_the_gas_before_it() {
        let values = vec![0.0, 0.0, 3.0, 1.0, 1.0, 0.0, 0.0, 2.0];
        let places = vec![-2.0, -1.0, 0.0, 0.0, 1.5, 2.0, 4.0, 5.0];
        let profile = Profile { places, columns: vec![Pressures { molecule: None, values }] };
        let integrals: Vec<f64> = profile.integrals(0).collect();
        assert_eq!(integrals[7], 1.5 + 1.5 + 0.25 + 1.0);
        for share in (1..100).map(|step| 0.01 * f64::from(step)) {
            let before = profile.between([-2.0, profile.quantile(0, &integrals, share)]);
            assert!((before.integrals(0).last().unwrap() - share * integrals[7]).abs() < 1e-14, "{share}");
        }
    }
}
