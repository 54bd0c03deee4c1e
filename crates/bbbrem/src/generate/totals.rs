//! Sums over the events that a run delivers.

use crate::basics::sums::{fold_eightfold, sum_of};
use crate::events::{Binned, Binning, Entries, EventColumns};
use crate::summary::{CrossSection, Sample};

/// Over one batch.
pub(super) struct Part {
    sample: Sample,
    excess: f64,
    entries: Vec<Entries>,
}

impl Part {
    /// `unit` is the weight of an ordinary event, if they are unweighted.
    pub fn of(events: &EventColumns, unit: Option<f64>, binnings: &[Binning]) -> Self {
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
        Self {
            sample,
            excess,
            entries: binnings.iter().map(|binning| binning.entries(events.layout.simd, events)).collect(),
        }
    }
}

/// Over the batches so far.
pub(super) struct Totals<'a> {
    binnings: &'a [Binning],
    sample: Sample,
    excess: f64,
    /// Σw and Σw², by histogram and cell.
    cells: Vec<Vec<(f64, f64)>>,
}

impl<'a> Totals<'a> {
    pub fn new(binnings: &'a [Binning]) -> Self {
        let cells = binnings.iter().map(|binning| vec![(0.0, 0.0); binning.cell_count()]).collect();
        Self { binnings, sample: Sample::default(), excess: 0.0, cells }
    }

    pub fn add(&mut self, part: Part) {
        self.sample.add(&part.sample);
        self.excess += part.excess;
        for (cells, entries) in self.cells.iter_mut().zip(part.entries) {
            for (cell, weight) in entries {
                let (sum, squares) = &mut cells[cell as usize];
                *sum += weight;
                *squares += weight * weight;
            }
        }
    }

    /// The error of a bin is that of the sample, and that of the `cross_section` to which all weights are scaled.
    pub fn finish(self, candidates: u64, cross_section: CrossSection) -> (Sample, Vec<Binned>) {
        let overweight_share = if self.excess > 0.0 { self.excess / self.sample.sum_weights } else { 0.0 };
        let events = self.sample.events.max(1) as f64;
        let scale_error = cross_section.relative_error();
        let histogram = |(binning, cells): (&Binning, Vec<(f64, f64)>)| {
            binning.result(cells.into_iter().map(|(sum, squares)| {
                let mean = sum / events;
                let variance = (squares / events - mean * mean).max(0.0) / events;
                (mean, (variance + (mean * scale_error) * (mean * scale_error)).sqrt())
            }))
        };
        (
            Sample { candidates, overweight_share, ..self.sample },
            self.binnings.iter().zip(self.cells).map(histogram).collect(),
        )
    }
}
