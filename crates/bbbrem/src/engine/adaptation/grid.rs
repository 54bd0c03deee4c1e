//! Training the grid of a run that has no cuts, but a κ near the end point or a cut-off at wide angles.
//!
//! Such a run has one region, which one grid can follow. Its events are pinned, and so is every step here.

use crate::basics::{Result, Stage};
use crate::engine::{Adapted, Batch, Block, Crew, Kernel, Selection};
use crate::events::column;
use crate::machine::side_of;
use crate::sampling::grid::{Grid, Peaks};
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

/// The events among some candidates.
struct Harvest {
    peaks: Peaks,
    candidates: u64,
    events: u64,
    sum_weights: f64,
}

impl Harvest {
    fn new(grid: &Grid) -> Self {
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
    crew: &'a Crew,
    philox: Philox,
    candidates: u64,
}

impl Trainer<'_> {
    fn task(&self, grid: &Grid, (block, batch): &mut (Box<Block>, Batch), first: u64) -> Harvest {
        let mut harvest = Harvest::new(grid);
        for first in (first..first + TASK).step_by(BLOCK) {
            batch.events.len = 0;
            self.kernel.sample_from(first, block, &self.philox);
            self.kernel.deliver(block, &self.philox, Selection::weighted(1.0), batch);
            for (row, weight) in batch.events.weights().iter().enumerate() {
                let axes = &mut harvest.peaks.0[side_of(batch.events.columns[column::RADIATOR][row])];
                let place = (batch.indices[row] - first as f64) as usize;
                for (peaks, bins) in axes.iter_mut().zip(&block.grid_bins) {
                    let peak = &mut peaks[usize::from(bins[place])];
                    *peak = peak.max(*weight);
                }
            }
            harvest.events += batch.events.len as u64;
            harvest.sum_weights += batch.events.weights().iter().sum::<f64>();
        }
        Harvest { candidates: TASK, ..harvest }
    }

    /// Tries at least `least` candidates on `grid`, and more, up to `most`, while few pass.
    fn harvest(&mut self, grid: &Grid, least: u64, most: u64) -> Result<Harvest> {
        self.kernel.adapted = Adapted::Grid(grid.clone());
        let mut harvest = Harvest::new(grid);
        while harvest.candidates < least || harvest.candidates < most && harvest.events < ENOUGH {
            let more = least.max(harvest.candidates);
            self.crew.map_in_order(
                more / TASK,
                || (self.kernel.block(), Batch::new(self.kernel.layout)),
                |state, task| self.task(grid, state, self.candidates + task * TASK),
                |_, part| harvest.add(part),
                |task| self.crew.report(Stage::SetUp, self.candidates + task * TASK, self.candidates + more),
            )?;
            self.candidates += more;
        }
        Ok(harvest)
    }

    /// The first events: from the corners of phase space, or failing that from its bulk.
    fn search(&mut self) -> Result<(Grid, Harvest)> {
        let corners = Grid::exploring(self.kernel.axes());
        let harvest = self.harvest(&corners, SCHEDULE[0].0, SEARCH)?;
        if harvest.events > 0 {
            return Ok((corners, harvest));
        }
        let bulk = Grid::uniform(self.kernel.axes());
        self.harvest(&bulk, SCHEDULE[0].0, SEARCH).map(|harvest| (bulk, harvest))
    }
}

pub(super) fn train(kernel: &Kernel, crew: &Crew) -> Result<Grid> {
    let mut trainer =
        Trainer { kernel: kernel.clone(), crew, philox: Philox::new(0, Purpose::Training), candidates: 0 };
    let (first, harvest) = trainer.search()?;
    let mut grid = first.refined(&harvest.peaks, SCHEDULE[0].1);
    let mut last = harvest;
    for &(candidates, trust) in &SCHEDULE[1..] {
        last = trainer.harvest(&grid, candidates, MOST)?;
        grid = grid.refined(&last.peaks, trust);
    }
    // A thin ridge across several axes can mislead the grid. It must never be worse than none.
    if last.efficiency() < POOR_EFFICIENCY {
        let uniform = Grid::uniform(kernel.axes());
        let plain = trainer.harvest(&uniform, MOST, MOST)?;
        if plain.events >= 30 && plain.efficiency() > last.efficiency() {
            return Ok(uniform);
        }
    }
    Ok(grid)
}
