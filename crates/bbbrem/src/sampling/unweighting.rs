//! Choosing the bound for unweighting.
//!
//! The weight has a plateau but no strict maximum. So the bound leaves a small share of σ above it,
//! and an event there keeps its excess as a larger weight.

/// Cells are 1/128 of an octave wide: the top bits of a double.
const CELL_SHIFT: u32 = 45;
/// 64 octaves. Smaller weights count towards the lowest cell.
const CELLS: usize = 64 << 7;

/// The number and the sum of the weights in each cell, below the largest weight so far.
pub(crate) struct WeightSpectrum {
    cells: Vec<(f64, f64)>,
    lowest_cell: u64,
}

/// A bound, with the sum over the sample of the weights clipped at it.
pub(crate) struct Bound {
    pub weight: f64,
    pub clipped_sum: f64,
}

impl WeightSpectrum {
    pub fn new() -> Self {
        Self { cells: vec![(0.0, 0.0); CELLS], lowest_cell: 0 }
    }

    /// Skips weights of zero.
    pub fn fill(&mut self, weights: &[f64]) {
        for &weight in weights.iter().filter(|&&weight| weight > 0.0) {
            let cell = weight.to_bits() >> CELL_SHIFT;
            if cell >= self.lowest_cell + CELLS as u64 {
                self.raise_to(cell + 1024 - CELLS as u64);
            }
            let (count, sum) = &mut self.cells[cell.saturating_sub(self.lowest_cell) as usize];
            *count += 1.0;
            *sum += weight;
        }
    }

    #[cold]
    fn raise_to(&mut self, lowest_cell: u64) {
        let dropped = ((lowest_cell - self.lowest_cell) as usize).min(CELLS);
        let folded = self.cells.drain(..dropped).fold((0.0, 0.0), |all, cell| (all.0 + cell.0, all.1 + cell.1));
        self.cells.resize(CELLS, (0.0, 0.0));
        self.cells[0] = (self.cells[0].0 + folded.0, self.cells[0].1 + folded.1);
        self.lowest_cell = lowest_cell;
    }

    pub fn count(&self) -> f64 {
        self.cells.iter().map(|cell| cell.0).sum()
    }

    /// A bound with at most `share` of the weights' sum in excess of it. Where that would shave the top off
    /// a plateau, it clears the plateau instead, so that nearly all events have the same weight.
    pub fn bound(&self, share: f64) -> Bound {
        let least = self.least_bound(share);
        let clear = self.least_bound(0.01 * share);
        if clear.weight <= 1.05 * least.weight { clear } else { least }
    }

    /// The lowest cell edge that has at most `share` of the weights' sum in excess of it.
    fn least_bound(&self, share: f64) -> Bound {
        let total: f64 = self.cells.iter().map(|cell| cell.1).sum();
        let edge = |cell: usize| f64::from_bits((self.lowest_cell + cell as u64) << CELL_SHIFT);
        let mut bound = Bound { weight: edge(CELLS), clipped_sum: total };
        let mut count_above = 0.0;
        let mut sum_above = 0.0;
        for (cell, (count, sum)) in self.cells.iter().enumerate().skip(1).rev() {
            count_above += count;
            sum_above += sum;
            let excess = sum_above - count_above * edge(cell);
            if excess > share * total {
                break;
            }
            bound = Bound { weight: edge(cell), clipped_sum: total - excess };
        }
        bound
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bound_leaves_the_share_above_it() {
        // Weights uniform in (0, 1) have the share (1 − b)² in excess of b.
        let weights: Vec<f64> = (1..=100_000).map(|i| f64::from(i) * 1e-5).collect();
        let mut spectrum = WeightSpectrum::new();
        spectrum.fill(&[1e-200]);
        spectrum.fill(&weights);
        let bound = spectrum.bound(0.01);
        assert!((0.9..0.905).contains(&bound.weight));
        let clipped: f64 = weights.iter().map(|weight| weight.min(bound.weight)).sum();
        assert!((bound.clipped_sum / clipped - 1.0).abs() < 1e-12);
        assert!(spectrum.bound(1e-3).weight > 0.99);
        assert_eq!(spectrum.count(), 100_001.0);
    }
}
