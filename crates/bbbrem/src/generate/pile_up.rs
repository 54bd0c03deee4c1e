//! Delivering the events of whole bunch crossings, in order, from all threads.
//!
//! Events arrive with exponential gaps, so each crossing has a Poisson number of them. The crossings are cut into spans of
//! a fixed length. Each span is one task, with its own part of the random stream, so any of them can be made alone.

use std::ops::Range;

use super::stream::{BATCH, Handlers, LAST_CANDIDATE};
use super::totals::{Bins, Part, Totals};
use crate::basics::{Error, Executor, Result, Stage, Steps};
use crate::events::{Contents, EventColumns, Layout, column};
use crate::integrate::Normalisation;
use crate::kernel::{Batch, Kernel, Selection, Workspace, draw};
use crate::simd::{BLOCK, Column, Isa, Philox, Purpose, Real, for_lanes};
use crate::summary::{CrossSection, Sample};

/// A crossing is held in memory as a whole, and so is its text.
const MOST_IN_A_CROSSING: f64 = 1e6;
const BYTES_FOR_AN_EVENT: f64 = 1500.0;
const LONGEST_SPAN: f64 = (1u64 << 40) as f64;

/// A Poisson number of this mean is never above this, to a chance of 1e-30.
pub(crate) fn most_events(mean: f64) -> f64 {
    mean + 12.0 * mean.sqrt() + 100.0
}

pub(crate) struct PileUp<'a> {
    kernel: &'a Kernel,
    bins: Bins<'a>,
    cross_section: CrossSection,
    /// Gives an event above the bound its weight over that.
    selection: Selection,
    philox: Philox,
    crossings: Range<u64>,
    /// The events in one crossing.
    mean: f64,
    /// In crossings.
    span: u64,
    candidates_per_span: u64,
}

/// What a thread needs for one span.
struct SpanWork {
    work: Workspace,
    /// The crossing of each of the span's events, and its row in the batch.
    arrivals: Vec<f64>,
    rows: Vec<usize>,
    candidates: u64,
}

impl<'a> PileUp<'a> {
    pub fn new(
        kernel: &'a Kernel,
        bins: Bins<'a>,
        normalisation @ Normalisation { cross_section, bound, .. }: Normalisation,
        (seed, crossings, mean): (u64, Range<u64>, f64),
    ) -> Result<Self> {
        let fits = |events: f64| Vec::<u8>::new().try_reserve_exact((events * BYTES_FOR_AN_EVENT) as usize).is_ok();
        if mean > MOST_IN_A_CROSSING || !fits(mean) {
            let problem = format!(
                "a crossing has {mean:.1e} events, and the limit is {MOST_IN_A_CROSSING:e}, or what memory holds; raise `kappa`, or cut"
            );
            return Err(Error::setting("crossings", problem));
        }
        let efficiency = cross_section.value_mb / bound;
        let most_in_a_task = normalisation.most_in_a_task(kernel);
        let span = ((most_in_a_task * efficiency).clamp(1.0, BATCH) / mean).clamp(1.0, LONGEST_SPAN) as u64;
        let candidates_per_span = most_events(span as f64 * mean) / efficiency;
        if (crossings.end / span + 1) as f64 * (candidates_per_span + BLOCK as f64) > LAST_CANDIDATE {
            return Err(Error::setting(
                "crossings",
                "that is more than one seed has; ask for fewer, or use several seeds",
            ));
        }
        Ok(Self {
            kernel,
            bins,
            cross_section,
            selection: Selection::unweighted(bound, 1.0),
            philox: Philox::new(seed, Purpose::Crossings),
            crossings,
            mean,
            span,
            candidates_per_span: (candidates_per_span as u64).next_multiple_of(BLOCK as u64),
        })
    }

    /// The time before the events at these places of the random stream, in crossings.
    #[inline(always)]
    fn gap<I: Isa>(&self, index: Real<I>) -> Real<I> {
        let [high, low, ..] = self.philox.words(index, draw::GAP);
        let uniform = ((high << 32) ^ (low & 0xffff_ffff)).uniform::<52>();
        uniform.ln_1p_over(1.0 - uniform) / self.mean
    }

    /// The crossing of each event of a span, up to the run's last.
    fn arrive(&self, span: u64, arrivals: &mut Vec<f64>) {
        let start = span * self.span;
        let length = self.span.min(self.crossings.end - start) as f64;
        let mut time = 0.0;
        let mut gaps = Column::default();
        let mut indices = Column::default();
        arrivals.clear();
        loop {
            indices.count_from(span * self.candidates_per_span + arrivals.len() as u64);
            for_lanes!(self.kernel.layout().simd, BLOCK, |isa, at| {
                self.gap(Real::load(isa, &indices, at)).store(&mut gaps, at);
            });
            for gap in &gaps[..BLOCK] {
                time += gap;
                if time >= length {
                    return;
                }
                arrivals.push((start + time as u64) as f64);
            }
        }
    }

    /// Leaves the span's events that belong to the run in the batch.
    fn produce(&self, SpanWork { work, arrivals, rows, candidates }: &mut SpanWork, span: u64) -> usize {
        self.arrive(span, arrivals);
        let first = span * self.candidates_per_span;
        let early = arrivals.partition_point(|&at| at < self.crossings.start as f64);
        let wanted = if early < arrivals.len() { arrivals.len() } else { 0 };
        rows.clear();
        work.batch.events.len = 0;
        for first in (first..).step_by(BLOCK) {
            if rows.len() >= wanted {
                break;
            }
            let before = work.batch.events.len;
            self.kernel.add_events(first..first + BLOCK as u64, &self.philox, self.selection, work);
            let batch = &work.batch;
            // An event above the bound comes as often as it weighs, so that no part of phase space lacks counts.
            for (row, &weight) in batch.events.weights().iter().enumerate().skip(before) {
                let chance =
                    || (self.philox.word(batch.indices[row] as u64, draw::COPIES) >> 11) as f64 / (1u64 << 53) as f64;
                let copies = if weight > 1.0 { (weight + chance()) as usize } else { 1 };
                rows.extend(std::iter::repeat_n(row, copies.min(wanted)));
            }
        }
        let rows = &rows[early.min(wanted)..wanted];
        let batch = &mut work.batch;
        let tried_before = early.checked_sub(1).and(rows.first()).map_or(first as f64, |&row| batch.indices[row]);
        *candidates = rows.last().map_or(0, |&row| (batch.indices[row] - tried_before) as u64 + 1);
        let events = &mut batch.events;
        events.gather(rows);
        events.columns[column::WEIGHT][..rows.len()].fill(self.cross_section.value_mb);
        events.columns[column::CROSSING][..rows.len()].copy_from_slice(&arrivals[early..]);
        rows.len()
    }

    /// Each batch has whole crossings.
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
        let mut totals = Totals::new(self.bins);
        let mut counted = 0;
        let mut all_candidates = 0;
        let spans = self.crossings.start / self.span..self.crossings.end.div_ceil(self.span);
        let tasks = spans.end - spans.start;
        let steps = Steps {
            produce: |workspace: &mut SpanWork, task| {
                if task < tasks { self.produce(workspace, spans.start + task) } else { 0 }
            },
            place: |task, size| {
                counted += size as u64;
                ((counted - size as u64, claim(size)), task + 1 == tasks)
            },
            prepare: |SpanWork { work, candidates, .. }: &mut SpanWork, (before, claimed)| {
                let events = &mut work.batch.events;
                let part = (events.len > 0).then(|| Part::of(events, None, self.bins));
                part.map(|part| Ok((part, *candidates, prepare(events, before, claimed)?))).transpose()
            },
            deliver: |prepared: Option<(Part, u64, T)>| {
                let Some((part, candidates, prepared)) = prepared else { return Ok(()) };
                totals.add(part);
                all_candidates += candidates;
                deliver(prepared)
            },
        };
        let expected = self.mean * (self.crossings.end - self.crossings.start) as f64;
        let watch = |done| {
            Ok(executor.report(Stage::Events, (expected * done as f64 / tasks as f64) as u64, expected as u64)?)
        };
        let workspace = || {
            let mut work = self.kernel.workspace();
            work.batch = Batch::new(Layout { crossing: true, ..*self.kernel.layout() });
            SpanWork { work, arrivals: Vec::new(), rows: Vec::new(), candidates: 0 }
        };
        if !self.crossings.is_empty() {
            // Large crossings are large tasks, of which memory holds only a few.
            let threads = executor.threads.min((MOST_IN_A_CROSSING / self.mean).max(1.0) as usize);
            let slack = executor.slack.min((4.0 * BATCH / self.mean) as u64);
            Executor { threads, slack, ..executor.clone() }.run(tasks, workspace, steps, watch)?;
        }
        Ok(totals.finish(all_candidates, self.cross_section))
    }
}
