//! The same candidates in two kernels that differ in one thing. Where that matters little, the results differ by little noise.

use std::collections::BTreeMap;

use crate::basics::{Executor, Result, Stage};
use crate::events::Binning;
use crate::kernel::{Kernel, Selection, Workspace};
use crate::simd::{Philox, Purpose};

/// A change of a few per cent is known well enough with this error, as a share of the result.
const FINE: f64 = 0.005;
/// A change that has not shown is an open question if it may be this many times the least one.
const OPEN: f64 = 2.5;
/// Candidates: those of a task, and of the first look.
const TASK: u64 = 1 << 8;
const FIRST: u64 = 1 << 10;
/// With fewer, a change that has not shown may still be there. Only the end of the budget stops the look so early.
const ENOUGH: u64 = 1 << 13;

/// How closely to look.
#[derive(Clone, Copy)]
pub(super) struct Care {
    /// A smaller change is not worth a note, nor is a bin with a smaller share of σ.
    pub least_change: f64,
    pub least_share: f64,
    pub most_candidates: u64,
    pub budget: u64,
}

/// Of the total or of a bin, in mb, or for a power in mb GeV.
#[derive(Clone, Copy)]
pub(crate) struct Change {
    pub without: f64,
    pub with: f64,
    /// Of their difference.
    pub(super) error: f64,
    pub(super) candidates: u64,
    least_change: f64,
}

impl Change {
    fn size(self) -> f64 {
        (self.with - self.without).abs()
    }

    pub(super) fn matters(self) -> bool {
        self.size() > (self.least_change * self.without).max(4.0 * self.error)
    }

    /// Whether the change fills the cuts with events that this sampler hardly reaches, even with so many times the candidates.
    pub(super) fn is_out_of_reach(self, times: u64) -> bool {
        self.error > 0.15 * self.with * (times as f64).sqrt() || self.with == 0.0
    }

    /// Whether it may be well worth a note, though that has not been shown.
    pub(super) fn is_open(self) -> bool {
        self.may_hide(OPEN * self.least_change)
    }

    /// Whether a change by this share could have gone unseen.
    pub(super) fn may_hide(self, share: f64) -> bool {
        !self.matters() && self.size() + 2.0 * self.error > share * self.without
    }

    /// Clearly too small, or else known well enough to be quoted.
    fn is_settled(self) -> bool {
        self.size() + 3.0 * self.error < self.least_change * self.without
            || self.matters()
                && self.error < (0.08 * self.size().min(self.with.max(0.2 * self.without))).max(FINE * self.without)
    }
}

/// The changes that matter.
pub(crate) struct Changes {
    pub total: Option<Change>,
    /// Whether the budget has ended before that of the total could be sized.
    pub is_open: bool,
    /// The largest in each histogram or map.
    pub bins: Vec<Option<Change>>,
}

/// The total, or a histogram with one of its cells.
type Place = Option<(usize, usize)>;

/// Over the tasks, for one place.
#[derive(Default)]
struct Sums {
    without: f64,
    with: f64,
    squared_differences: f64,
}

impl Sums {
    fn add(&mut self, [without, with]: [f64; 2]) {
        self.without += without;
        self.with += with;
        self.squared_differences += (with - without) * (with - without);
    }

    fn change(&self, candidates: u64, least_change: f64) -> Change {
        let difference = self.with - self.without;
        let variance = self.squared_differences - difference * difference / (candidates / TASK) as f64;
        let [without, with, error] =
            [self.without, self.with, variance.max(0.0).sqrt()].map(|sum| sum / candidates as f64);
        Change { without, with, error, candidates, least_change }
    }
}

/// Σw of each kernel for one task, and the work of that.
fn measure(
    kernels: &[Kernel; 2],
    work: &mut [Workspace; 2],
    binnings: &[Binning],
    task: u64,
) -> (BTreeMap<Place, [f64; 2]>, u64) {
    let mut spent = 0;
    let mut sums = BTreeMap::<Place, [f64; 2]>::new();
    for (which, (kernel, work)) in kernels.iter().zip(work).enumerate() {
        work.batch.events.len = 0;
        kernel.add_events(
            task * TASK..(task + 1) * TASK,
            &Philox::new(0, Purpose::SetUp),
            Selection::weighted(1.0),
            work,
        );
        spent += kernel.work_of(TASK) + work.take_tracking();
        sums.entry(None).or_default()[which] = work.batch.events.weights().iter().sum();
        for (histogram, binning) in binnings.iter().enumerate() {
            let entries = binning.entries(kernel.layout().simd, &work.batch.events);
            for (cell, weight) in entries.into_iter().filter(|entry| binning.is_bin(entry.0 as usize)) {
                sums.entry(Some((histogram, cell as usize))).or_default()[which] += weight;
            }
        }
    }
    (sums, spent)
}

/// The changes of the total, and of each bin that counts.
fn paired(
    kernels: &[Kernel; 2],
    binnings: &[Binning],
    care: Care,
    executor: &Executor,
) -> Result<(Change, Vec<(usize, Change)>)> {
    let mut sums = BTreeMap::<Place, Sums>::new();
    let mut done = 0;
    let mut spent = 0;
    let mut more = FIRST;
    loop {
        executor.map_in_order(
            more / TASK,
            || kernels.each_ref().map(Kernel::workspace),
            |work, task| measure(kernels, work, binnings, done / TASK + task),
            |_, (part, work)| {
                part.into_iter().for_each(|(place, own)| sums.entry(place).or_default().add(own));
                spent += work;
            },
            |task| executor.report(Stage::SetUp, done + task * TASK, 0),
        )?;
        done += more;
        let affordable = care.budget.saturating_sub(spent) / (spent / done);
        more = done.min(affordable / TASK * TASK);
        let change = |sums: &Sums| sums.change(done, care.least_change);
        let total = change(&sums[&None]);
        let counts =
            |bin: &Change| bin.without > care.least_share * total.without || bin.with > care.least_share * total.with;
        let bins = sums.iter().filter_map(|(place, sums)| Some((place.as_ref()?.0, change(sums))));
        let bins: Vec<_> = bins.filter(|bin| counts(&bin.1)).collect();
        let is_settled = |histogram| {
            let own = || bins.iter().filter(|bin| bin.0 == histogram).map(|bin| bin.1);
            own().all(Change::is_settled) || own().any(|bin| bin.matters() && bin.is_settled())
        };
        let is_hopeless =
            done >= 8 * ENOUGH && binnings.is_empty() && total.is_out_of_reach(care.most_candidates / done);
        let is_known = done >= ENOUGH && total.is_settled() && (0..binnings.len()).all(is_settled);
        if is_known || is_hopeless || more < FIRST || done >= care.most_candidates {
            return Ok((total, bins));
        }
    }
}

/// The change of the total, and the largest that matters in each histogram or map.
///
/// They are from a random stream that is the same for every seed, so that all jobs of a run say the same.
pub(super) fn compare(
    kernels: &[Kernel; 2],
    binnings: &[Binning],
    care: Care,
    executor: &Executor,
) -> Result<(Change, Vec<Option<Change>>)> {
    let (total, bins) = paired(kernels, binnings, care, executor)?;
    let largest = |histogram| {
        let own = bins.iter().filter(|bin| bin.0 == histogram).map(|bin| bin.1);
        own.filter(|bin| bin.matters()).max_by(|a, b| a.size().total_cmp(&b.size()))
    };
    Ok((total, (0..binnings.len()).map(largest).collect()))
}
