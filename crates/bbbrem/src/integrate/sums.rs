//! The sums of an integration, by replica.

use crate::basics::sums::sum_of;
use crate::events::{Binning, Cells, Entries};

pub(super) const REPLICAS: usize = 32;

/// The sums for the total, or for one cell of a histogram.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    by_replica: [f64; REPLICAS],
    /// Σw².
    pub squares: f64,
}

impl Sums {
    fn add(&mut self, replica: usize, sum: f64, squares: f64) {
        self.by_replica[replica] += sum;
        self.squares += squares;
    }

    /// `points` are those of one replica.
    pub fn mean_and_error(&self, points: u64) -> (f64, f64) {
        let count = REPLICAS as f64;
        let mean = self.by_replica.iter().sum::<f64>() / count;
        let variance = self.by_replica.iter().map(|sum| (sum - mean) * (sum - mean)).sum::<f64>() / (count - 1.0);
        (mean / points as f64, (variance / count).sqrt() / points as f64)
    }

    /// The same, if this share of the value may be missing.
    pub fn with_miss(&self, points: u64, share: f64) -> (f64, f64) {
        let (value, error) = self.mean_and_error(points);
        let miss = share * value;
        (value, if miss > 0.0 { (error * error + miss * miss).sqrt() } else { error })
    }

    /// (Σw)²/Σw².
    pub fn effective_points(&self) -> f64 {
        let sum: f64 = self.by_replica.iter().sum();
        sum * sum / self.squares
    }

    /// Whether it has points, but fewer than `count` of them carry it.
    pub fn rests_on_fewer_than(&self, count: f64) -> bool {
        let sum: f64 = self.by_replica.iter().sum();
        sum * sum < count * self.squares
    }
}

/// What one task adds to an account.
#[derive(Clone)]
pub(super) struct Tally {
    sum: f64,
    squares: f64,
    /// By histogram.
    entries: Vec<Entries>,
}

impl Tally {
    pub fn new(binnings: &[Binning]) -> Self {
        Self { sum: 0.0, squares: 0.0, entries: vec![Vec::new(); binnings.len()] }
    }

    /// The events' `cells` are by histogram.
    pub fn add(&mut self, weights: &[f64], cells: &[Vec<u32>]) {
        self.sum += sum_of(weights, |weight| weight);
        self.squares += sum_of(weights, |weight| weight * weight);
        for (entries, cells) in self.entries.iter_mut().zip(cells) {
            entries.extend(cells.iter().copied().zip(weights.iter().copied()));
        }
    }
}

/// All the sums of the cross section, or those of a power.
pub(super) struct Account {
    pub total: Sums,
    /// By histogram and cell.
    pub cells: Vec<Vec<Sums>>,
}

impl Account {
    pub fn new(binnings: &[Binning]) -> Self {
        let cells = binnings.iter().map(|binning| vec![Sums::default(); binning.cell_count()]).collect();
        Self { total: Sums::default(), cells }
    }

    pub fn add(&mut self, replica: usize, tally: Tally) {
        self.total.add(replica, tally.sum, tally.squares);
        for (cells, entries) in self.cells.iter_mut().zip(tally.entries) {
            entries.into_iter().for_each(|(cell, weight)| cells[cell as usize].add(replica, weight, weight * weight));
        }
    }

    /// As if each point had had half its weight.
    pub fn halve(&mut self) {
        for sums in self.cells.iter_mut().flatten().chain([&mut self.total]) {
            sums.by_replica.iter_mut().for_each(|sum| *sum *= 0.5);
            sums.squares *= 0.25;
        }
    }

    /// By histogram, if this share of each bin may be missing.
    pub fn contents(&self, points: u64, missed: f64) -> Vec<Cells> {
        self.cells.iter().map(|cells| cells.iter().map(|sums| sums.with_miss(points, missed)).collect()).collect()
    }
}
