//! Training a VEGAS grid (G. P. Lepage, J. Comput. Phys. 27 (1978) 192), for a run that has no cuts, but a κ near the
//! end point or a cut-off at wide angles. Such a run has one region, which one grid can follow. So has the total
//! of separated beams, as a rule.
//!
//! Ours levels the largest weight in each bin, and not Σw², and it starts from a grid that is fine in the corners. Only
//! the last grid is used, so no iteration enters a result. The events of such runs are pinned, and so is every step here.

use crate::basics::{Executor, Result, Stage};
use crate::beams::side_of;
use crate::events::column;
use crate::integrate::Stratum;
use crate::kernel::{Kernel, Proposal, Selection, Workspace};
use crate::sampling::axis;
use crate::sampling::vegas::{Peaks, VegasGrid};
use crate::simd::{BLOCK, Philox, Purpose};

const TASK: u64 = 1 << 14;
/// For each iteration: the least number of candidates, and how far the grid follows them.
const SCHEDULE: [(u64, f64); 12] = [
    (1 << 19, 0.5),
    (1 << 18, 0.5),
    (1 << 18, 0.6),
    (1 << 18, 0.7),
    (1 << 18, 0.7),
    (1 << 18, 0.7),
    (1 << 18, 0.7),
    (1 << 18, 0.7),
    (1 << 18, 0.7),
    (1 << 18, 0.6),
    (1 << 19, 0.5),
    (1 << 19, 0.5),
];
/// An iteration goes on until this many events have passed, or it has had `MOST` candidates.
const ENOUGH: u64 = 3000;
const MOST: u64 = 1 << 21;
/// Below this, the grid is compared with none.
const POOR_EFFICIENCY: f64 = 0.01;
/// The candidates of each search for a first event.
const SEARCH: u64 = 1 << 24;

/// Between separated beams, the weight hangs on these alone. A grid on the others would only roughen it.
const FOR_SEPARATION: [usize; 4] = [axis::TRANSFER, axis::AZIMUTH, axis::REACH, axis::REACH + 1];
/// In turns. The grid serves if the directions that lead from one beam to the other have at least this rms.
const LEAST_WAY_ACROSS: f64 = 5e-3;

/// The events among some candidates.
struct Iteration {
    peaks: Peaks,
    candidates: u64,
    events: u64,
    sum_weights: f64,
}

impl Iteration {
    fn new(grid: &VegasGrid) -> Self {
        Self { peaks: grid.no_peaks(), candidates: 0, events: 0, sum_weights: 0.0 }
    }

    /// The mean weight over the largest.
    fn efficiency(&self) -> f64 {
        let [first, second] = self.peaks.largest();
        self.sum_weights / (self.candidates as f64 * first.max(second).max(f64::MIN_POSITIVE))
    }

    fn add(&mut self, other: Self) {
        let theirs = other.peaks.0.iter().flatten().flatten();
        self.peaks.0.iter_mut().flatten().flatten().zip(theirs).for_each(|(peak, other)| *peak = peak.max(*other));
        self.candidates += other.candidates;
        self.events += other.events;
        self.sum_weights += other.sum_weights;
    }
}

struct Trainer<'a> {
    kernel: Kernel,
    executor: &'a Executor,
    philox: Philox,
    candidates: u64,
}

impl<'a> Trainer<'a> {
    fn new(kernel: &Kernel, executor: &'a Executor) -> Self {
        Self { kernel: kernel.clone(), executor, philox: Philox::new(0, Purpose::Pilot), candidates: 0 }
    }

    fn task(&self, grid: &VegasGrid, work: &mut Workspace, first: u64) -> Iteration {
        let mut iteration = Iteration::new(grid);
        for first in (first..first + TASK).step_by(BLOCK) {
            work.batch.events.len = 0;
            self.kernel.add_events(first..first + BLOCK as u64, &self.philox, Selection::weighted(1.0), work);
            let batch = &work.batch;
            for (row, weight) in batch.events.weights().iter().enumerate() {
                let axes = &mut iteration.peaks.0[side_of(batch.events.columns[column::RADIATOR][row])];
                let place = (batch.indices[row] - first as f64) as usize;
                for (peaks, bin) in axes.iter_mut().zip(work.grid_bins(place)) {
                    peaks[bin] = peaks[bin].max(*weight);
                }
            }
            iteration.events += batch.events.len as u64;
            iteration.sum_weights += batch.events.weights().iter().sum::<f64>();
        }
        Iteration { candidates: TASK, ..iteration }
    }

    /// Tries at least `least` candidates on `grid`, and more, up to `most`, while few pass.
    fn iterate(&mut self, grid: &VegasGrid, least: u64, most: u64) -> Result<Iteration> {
        self.kernel = self.kernel.with_proposal(Proposal::Vegas(grid.clone()));
        let mut iteration = Iteration::new(grid);
        while iteration.candidates < least || iteration.candidates < most && iteration.events < ENOUGH {
            let more = least.max(iteration.candidates);
            self.executor.map_in_order(
                more / TASK,
                || self.kernel.workspace(),
                |state, task| self.task(grid, state, self.candidates + task * TASK),
                |_, part| iteration.add(part),
                |task| self.executor.report(Stage::SetUp, self.candidates + task * TASK, self.candidates + more),
            )?;
            self.candidates += more;
        }
        Ok(iteration)
    }

    /// The first events: from the corners of phase space, or failing that from its bulk.
    fn search(&mut self) -> Result<(VegasGrid, Iteration)> {
        let corners = VegasGrid::exploring(self.kernel.axes());
        let iteration = self.iterate(&corners, SCHEDULE[0].0, SEARCH)?;
        if iteration.events > 0 {
            return Ok((corners, iteration));
        }
        let bulk = VegasGrid::uniform(self.kernel.axes());
        self.iterate(&bulk, SCHEDULE[0].0, SEARCH).map(|iteration| (bulk, iteration))
    }
}

fn train(kernel: &Kernel, executor: &Executor) -> Result<VegasGrid> {
    let mut trainer = Trainer::new(kernel, executor);
    let (first, iteration) = trainer.search()?;
    let mut grid = first.refined(&iteration.peaks, SCHEDULE[0].1);
    let mut last = iteration;
    for &(candidates, trust) in &SCHEDULE[1..] {
        last = trainer.iterate(&grid, candidates, MOST)?;
        grid = grid.refined(&last.peaks, trust);
    }
    // A thin ridge across several axes can mislead the grid. It must never be worse than none.
    if last.efficiency() < POOR_EFFICIENCY {
        let uniform = VegasGrid::uniform(kernel.axes());
        let plain = trainer.iterate(&uniform, MOST, MOST)?;
        if plain.events >= 30 && plain.efficiency() > last.efficiency() {
            return Ok(uniform);
        }
    }
    Ok(grid)
}

pub(crate) fn with_vegas_grid(kernel: &Kernel, executor: &Executor) -> Result<Stratum> {
    Ok(Stratum::new(kernel.with_proposal(Proposal::Vegas(train(kernel, executor)?))))
}

/// For the total alone, between separated beams. Sobol points gain far more from a grid than from channels, but the grid
/// could miss a narrow way across.
pub(crate) fn for_separated_beams(kernel: &Kernel, executor: &Executor) -> Result<Option<Stratum>> {
    let way = kernel.target().encounter().and_then(|encounter| encounter.way_across(0));
    if kernel.has_cuts() || !way.is_some_and(|(_, _, width)| width > LEAST_WAY_ACROSS) {
        return Ok(None);
    }
    let mut trainer = Trainer::new(kernel, executor);
    let mut grid = VegasGrid::uniform(kernel.axes()).only_on(&FOR_SEPARATION);
    for (candidates, trust) in SCHEDULE {
        let iteration = trainer.iterate(&grid, candidates / 4, candidates / 4)?;
        grid = grid.refined(&iteration.peaks, trust);
    }
    let is_good = trainer.iterate(&grid, SCHEDULE[0].0 / 4, 0)?.efficiency() > POOR_EFFICIENCY;
    Ok(is_good.then(|| Stratum::new(kernel.with_proposal(Proposal::Vegas(grid)))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::toy::{self, *};

    #[test]
    fn the_grid_closes_in_on_a_window_and_keeps_its_integral() {
        let trained = with_vegas_grid(&toy::kernel("0.5<photon_fraction<0.501"), &EXECUTOR).unwrap();
        // As many plain points would give a tenth.
        assert_integrates_to(&trained, spectrum(0.5, 0.501), 0.02);
    }
}
