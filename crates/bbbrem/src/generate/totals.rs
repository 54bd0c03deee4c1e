//! Sums over the events that a run delivers.

use crate::basics::sums::{fold_eightfold, sum_of};
use crate::events::{Binning, Cells, Contents, EventColumns, Expression};
use crate::summary::{CrossSection, Sample};

/// What a run fills with its events.
#[derive(Clone, Copy)]
pub(crate) struct Bins<'a> {
    pub binnings: &'a [Binning],
    /// If a power is measured: what each event counts with.
    pub energy: Option<&'a Expression>,
}

/// Over one batch.
pub(super) struct Part {
    sample: Sample,
    excess: f64,
    /// By histogram and event.
    cells: Vec<Vec<u32>>,
    /// Those in mb, and for a power those in mb GeV. They are empty if there are no bins.
    weights: [Vec<f64>; 2],
}

impl Part {
    /// `unit` is the weight of an ordinary event, if they are unweighted.
    pub fn of(events: &EventColumns, unit: Option<f64>, Bins { binnings, energy }: Bins) -> Self {
        let weights = events.weights();
        let max_weight = fold_eightfold(weights, |most, weight| if weight > most { weight } else { most });
        let max_weight = max_weight.into_iter().fold(0.0, f64::max);
        let (overweight_events, excess) = unit.filter(|&unit| max_weight > unit).map_or((0, 0.0), |unit| {
            let overweight = weights.iter().filter(|&&weight| weight > unit);
            overweight.fold((0, 0.0), |(count, excess), weight| (count + 1, excess + (weight - unit)))
        });
        let sample = Sample {
            events: weights.len() as u64,
            sum_weights: sum_of(weights, |weight| weight),
            sum_weights_squared: sum_of(weights, |weight| weight * weight),
            max_weight,
            overweight_events,
            ..Sample::default()
        };
        let cells = Vec::from_iter(binnings.iter().map(|binning| binning.cells(events.layout.simd, events)));
        let with_energy = || energy.map(|energy| energy.times_weights(events)).unwrap_or_default();
        let weights = if cells.is_empty() { Default::default() } else { [weights.to_vec(), with_energy()] };
        Self { sample, excess, cells, weights }
    }
}

/// Over the batches so far.
pub(super) struct Totals {
    sample: Sample,
    excess: f64,
    /// Σw and Σw² of both kinds of weight, by histogram and cell.
    sums: [Vec<Cells>; 2],
}

impl Totals {
    pub fn new(Bins { binnings, energy }: Bins) -> Self {
        let zeros = || binnings.iter().map(|binning| vec![(0.0, 0.0); binning.cell_count()]).collect();
        Self { sample: Sample::default(), excess: 0.0, sums: [zeros(), energy.map_or(Vec::new(), |_| zeros())] }
    }

    pub fn add(&mut self, part: Part) {
        self.sample.add(&part.sample);
        self.excess += part.excess;
        for (sums, weights) in self.sums.iter_mut().zip(&part.weights) {
            for (sums, cells) in sums.iter_mut().zip(&part.cells) {
                for (&cell, weight) in cells.iter().zip(weights) {
                    let (sum, squares) = &mut sums[cell as usize];
                    *sum += weight;
                    *squares += weight * weight;
                }
            }
        }
    }

    /// The error of a bin is that of the sample, and that of the `cross_section` to which all weights are scaled.
    pub fn finish(mut self, candidates: u64, cross_section: CrossSection) -> (Sample, Contents) {
        let overweight_share = if self.excess > 0.0 { self.excess / self.sample.sum_weights } else { 0.0 };
        let events = self.sample.events.max(1) as f64;
        let scale_error = cross_section.relative_error();
        for cell in self.sums.iter_mut().flatten().flatten() {
            let (sum, squares) = *cell;
            let mean = sum / events;
            let variance = (squares / events - mean * mean).max(0.0) / events;
            *cell = (mean, (variance + (mean * scale_error) * (mean * scale_error)).sqrt());
        }
        let [mb, mb_gev] = self.sums;
        (Sample { candidates, overweight_share, ..self.sample }, Contents { mb, mb_gev })
    }
}
