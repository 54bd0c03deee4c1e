//! Delivering exactly N events, in order, from all threads.

use std::sync::atomic::{AtomicU64, Ordering};

use super::crew::Steps;
use super::sums::{fold_eightfold, sum_of};
use super::{Batch, Block, Crew, Kernel, Normalisation, Selection};
use crate::basics::{Error, Stage};
use crate::events::{Binning, Entries, EventColumns, Histogram};
use crate::simd::{BLOCK, Philox, Purpose};
use crate::summary::Sample;

/// Events that a thread makes at a time: few enough to stay in the second-level cache.
const BATCH: f64 = 2048.0;
/// Under tight cuts a batch ends here, so that the run stays responsive.
const MOST_CANDIDATES: f64 = (1 << 20) as f64;
/// Candidates are numbered in doubles.
const LAST_CANDIDATE: f64 = (1u64 << 51) as f64;

/// Which events to make.
pub(crate) struct Request {
    pub seed: u64,
    pub first_candidate: u64,
    pub events: u64,
    pub weighted: bool,
}

pub(crate) struct Stream<'a> {
    kernel: &'a Kernel,
    binnings: &'a [Binning],
    normalisation: Normalisation,
    request: Request,
    selection: Selection,
    candidates_per_batch: u64,
    expected_batches: u64,
}

/// Sums over the events so far.
struct Totals {
    sample: Sample,
    excess: f64,
    /// Σw and Σw², by histogram and cell.
    cells: Vec<Vec<(f64, f64)>>,
    next_candidate: u64,
}

/// The same over one batch.
struct Part {
    sample: Sample,
    excess: f64,
    entries: Vec<Entries>,
    next_candidate: u64,
}

impl Totals {
    fn add(&mut self, part: Part) {
        self.sample.add(&part.sample);
        self.excess += part.excess;
        self.next_candidate = part.next_candidate;
        for (cells, entries) in self.cells.iter_mut().zip(part.entries) {
            for (cell, weight) in entries {
                let (sum, squares) = &mut cells[cell as usize];
                *sum += weight;
                *squares += weight * weight;
            }
        }
    }
}

impl<'a> Stream<'a> {
    pub fn new(
        kernel: &'a Kernel,
        binnings: &'a [Binning],
        normalisation: Normalisation,
        request: Request,
    ) -> Result<Self, Error> {
        // Either way the mean weight of the events that are delivered is σ.
        let (selection, efficiency) = match request.weighted {
            true => (Selection::weighted(normalisation.physical_share), normalisation.physical_share),
            false => (
                Selection::unweighted(normalisation.bound, normalisation.unit),
                normalisation.unit / normalisation.bound,
            ),
        };
        let candidates = request.events as f64 / efficiency;
        if request.first_candidate as f64 + candidates > LAST_CANDIDATE {
            let problem = format!(
                "that needs {candidates:.1e} candidates, more than one seed has left; ask for fewer, or use several seeds"
            );
            return Err(Error::setting("events", problem));
        }
        let per_batch = (1.1 * candidates).min(BATCH / efficiency).clamp(1.0, MOST_CANDIDATES);
        let candidates_per_batch = (per_batch as u64).next_multiple_of(BLOCK as u64);
        let expected_batches = (candidates as u64).div_ceil(candidates_per_batch);
        Ok(Self { kernel, binnings, normalisation, request, selection, candidates_per_batch, expected_batches })
    }

    fn produce(&self, block: &mut Block, batch: &mut Batch, number: u64) -> usize {
        let philox = Philox::new(self.request.seed, Purpose::Events);
        let first = self.request.first_candidate + number * self.candidates_per_batch;
        batch.events.len = 0;
        for first in (first..first + self.candidates_per_batch).step_by(BLOCK) {
            self.kernel.sample_from(first, block, &philox);
            self.kernel.deliver(block, &philox, self.selection, batch);
        }
        batch.events.len
    }

    /// The batch is not empty.
    fn measure(&self, Batch { events, indices }: &Batch) -> Part {
        let weights = events.weights();
        let max_weight = fold_eightfold(weights, |most, weight| if weight > most { weight } else { most })
            .into_iter()
            .fold(0.0, f64::max);
        let unit = self.selection.floor;
        let overweight = weights.iter().filter(|&&weight| weight > unit);
        let (overweight_events, excess) = match !self.request.weighted && max_weight > unit {
            true => overweight.fold((0, 0.0), |(count, excess), weight| (count + 1, excess + (weight - unit))),
            false => (0, 0.0),
        };
        let sample = Sample {
            events: weights.len() as u64,
            sum_weights: sum_of(weights, |weight| weight),
            sum_weights_squared: sum_of(weights, |weight| weight * weight),
            max_weight,
            overweight_events,
            ..Sample::default()
        };
        let entries = self.binnings.iter().map(|binning| binning.entries(self.kernel.layout.simd, events)).collect();
        Part { sample, excess, entries, next_candidate: indices[events.len - 1] as u64 + 1 }
    }

    /// Each batch goes through `claim` (in order, with its length), `prepare` (on any thread, with the
    /// number of events before it and its claim) and `deliver` (in order).
    pub fn run<C: Send, T: Send, E: From<Error> + Send>(
        &self,
        crew: &Crew,
        mut claim: impl FnMut(usize) -> C + Send,
        prepare: impl Fn(&mut EventColumns, u64, C) -> Result<T, E> + Sync,
        mut deliver: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(Sample, Vec<Histogram>), E> {
        let wanted = self.request.events;
        let cells = self.binnings.iter().map(|binning| vec![(0.0, 0.0); binning.cell_count()]).collect();
        let mut totals =
            Totals { sample: Sample::default(), excess: 0.0, cells, next_candidate: self.request.first_candidate };
        let counted = AtomicU64::new(0);
        let steps = Steps {
            produce: |(block, batch): &mut (Box<Block>, Batch), number| self.produce(block, batch, number),
            place: |_, size| {
                let before = counted.load(Ordering::Relaxed);
                let kept = (size as u64).min(wanted - before);
                counted.store(before + kept, Ordering::Relaxed);
                ((before, kept as usize, claim(kept as usize)), before + kept == wanted)
            },
            prepare: |(_, batch): &mut (Box<Block>, Batch), (before, kept, claimed)| {
                batch.events.len = kept;
                (kept > 0).then(|| Ok((self.measure(batch), prepare(&mut batch.events, before, claimed)?))).transpose()
            },
            deliver: |prepared: Option<(Part, T)>| {
                let Some((part, prepared)) = prepared else { return Ok(()) };
                totals.add(part);
                deliver(prepared)
            },
        };
        let watch = |_| Ok(crew.report(Stage::Events, counted.load(Ordering::Relaxed), wanted)?);
        crew.run(self.expected_batches, || (self.kernel.block(), Batch::new(self.kernel.layout)), steps, watch)?;

        let Totals { mut sample, excess, cells, next_candidate } = totals;
        sample.candidates = next_candidate - self.request.first_candidate;
        sample.overweight_share = if excess > 0.0 { excess / sample.sum_weights } else { 0.0 };
        Ok((sample, self.binnings.iter().zip(cells).map(|(binning, cells)| self.histogram(binning, cells)).collect()))
    }

    /// The error of a bin is that of the sample, and that of the σ to which all weights are scaled.
    fn histogram(&self, binning: &Binning, cells: Vec<(f64, f64)>) -> Histogram {
        let (events, scale_error) =
            (self.request.events.max(1) as f64, self.normalisation.cross_section.relative_error());
        binning.histogram(cells.into_iter().map(|(sum, squares)| {
            let mean = sum / events;
            let variance = (squares / events - mean * mean).max(0.0) / events;
            (mean, (variance + (mean * scale_error) * (mean * scale_error)).sqrt())
        }))
    }
}
