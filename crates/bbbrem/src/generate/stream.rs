//! Delivering exactly N events, in order, from all threads.

use std::sync::atomic::{AtomicU64, Ordering};

use super::totals::{Bins, Part, Totals};
use crate::basics::{Error, Executor, Stage, Steps};
use crate::events::{Contents, EventColumns};
use crate::integrate::Normalisation;
use crate::kernel::{Batch, Kernel, Selection, Workspace};
use crate::simd::{BLOCK, Philox, Purpose};
use crate::summary::Sample;

/// Events that a thread makes at a time: few enough to stay in the second-level cache.
pub(super) const BATCH: f64 = 2048.0;
/// Candidates are numbered in doubles.
pub(super) const LAST_CANDIDATE: f64 = (1u64 << 51) as f64;

/// Which events to make.
pub(crate) struct Request {
    pub seed: u64,
    pub first_candidate: u64,
    pub events: u64,
    pub weighted: bool,
}

pub(crate) struct Stream<'a> {
    kernel: &'a Kernel,
    bins: Bins<'a>,
    normalisation: Normalisation,
    request: Request,
    selection: Selection,
    candidates_per_batch: u64,
    expected_batches: u64,
}

/// What becomes of each batch: it goes through `claim` (in order, with its length), `prepare` (on any thread, with the
/// number of events before it and its claim) and `deliver` (in order).
pub(crate) struct Handlers<Claim, Prepare, Deliver> {
    pub claim: Claim,
    pub prepare: Prepare,
    pub deliver: Deliver,
}

impl<'a> Stream<'a> {
    pub fn new(
        kernel: &'a Kernel,
        bins: Bins<'a>,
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
        let per_batch = (1.1 * candidates).min(BATCH / efficiency).clamp(1.0, normalisation.most_in_a_task(kernel));
        let candidates_per_batch = (per_batch as u64).next_multiple_of(BLOCK as u64);
        let expected_batches = (candidates as u64).div_ceil(candidates_per_batch);
        Ok(Self { kernel, bins, normalisation, request, selection, candidates_per_batch, expected_batches })
    }

    fn produce(&self, work: &mut Workspace, number: u64) -> usize {
        let philox = Philox::new(self.request.seed, Purpose::Events);
        let first = self.request.first_candidate + number * self.candidates_per_batch;
        work.batch.events.len = 0;
        self.kernel.add_events(first..first + self.candidates_per_batch, &philox, self.selection, work);
        work.batch.events.len
    }

    pub fn run<C: Send, T: Send, E: From<Error> + Send>(
        &self,
        executor: &Executor,
        handlers: Handlers<
            impl FnMut(usize) -> C + Send,
            impl Fn(&mut EventColumns, u64, C) -> Result<T, E> + Sync,
            impl FnMut(T) -> Result<(), E> + Send,
        >,
    ) -> Result<(Sample, Contents), E> {
        let Handlers { mut claim, prepare, mut deliver } = handlers;
        let wanted = self.request.events;
        let unit = (!self.request.weighted).then_some(self.selection.floor);
        let mut totals = Totals::new(self.bins);
        let mut next_candidate = self.request.first_candidate;
        let counted = AtomicU64::new(0);
        let steps = Steps {
            produce: |work: &mut Workspace, number| self.produce(work, number),
            place: |_, size| {
                let before = counted.load(Ordering::Relaxed);
                let kept = (size as u64).min(wanted - before);
                counted.store(before + kept, Ordering::Relaxed);
                ((before, kept as usize, claim(kept as usize)), before + kept == wanted)
            },
            prepare: |Workspace { batch: Batch { events, indices, .. }, .. }: &mut Workspace,
                      (before, kept, claimed)| {
                events.len = kept;
                let part = (kept > 0).then(|| Part::of(events, unit, self.bins));
                part.map(|part| Ok((part, indices[kept - 1] as u64, prepare(events, before, claimed)?))).transpose()
            },
            deliver: |prepared: Option<(Part, u64, T)>| {
                let Some((part, last_candidate, prepared)) = prepared else { return Ok(()) };
                totals.add(part);
                next_candidate = last_candidate + 1;
                deliver(prepared)
            },
        };
        let watch = |_| Ok(executor.report(Stage::Events, counted.load(Ordering::Relaxed), wanted)?);
        executor.run(self.expected_batches, || self.kernel.workspace(), steps, watch)?;
        Ok(totals.finish(next_candidate - self.request.first_candidate, self.normalisation.cross_section))
    }
}
