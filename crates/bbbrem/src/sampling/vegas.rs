//! A VEGAS-style grid (Lepage, J. Comput. Phys. 27 (1978) 192): each axis of the cube is cut into
//! bins of equal probability, narrow where the weights are large. It serves runs without cuts whose κ or cut-off
//! leaves little phase space.
//!
//! It levels the largest weight in each bin, where VEGAS levels Σw². That is what unweighting needs.

use super::axis;

/// Bins of an axis after refinement, before any are halved.
const BINS: usize = 128;
/// The same for the beams' axes. Their shapes are smooth, and the noise of each axis multiplies the weight.
const BEAM_BINS: usize = 20;
/// No bin is wider than this, so no region has less than about 1/16 of its plain density.
const WIDEST: f64 = 1.0 / 16.0;
/// No bin is this much wider than its neighbour. That gives every peak tails that fall as slowly as
/// 1/distance, and keeps weights bounded at the edges of a cut.
const STEEPEST: f64 = 2.5;
/// Doubles near 1 cannot resolve much less.
const NARROWEST: f64 = 1e-13;
/// Neither radiator gets less of the candidates than this.
const LEAST_SHARE: f64 = 0.05;

/// The edges of the bins of one axis, from 0 to 1.
#[derive(Clone, Debug)]
pub(crate) struct Bins(Vec<f64>);

impl Bins {
    fn uniform(count: usize) -> Self {
        Self((0..=count).map(|edge| edge as f64 / count as f64).collect())
    }

    /// Wide angles and end points lie at 0, ½ and 1, so look there on every scale.
    fn exploring() -> Self {
        let mut edges = Self::uniform(64).0;
        for halvings in 7..38 {
            let distance = 1.0 / (1u64 << halvings) as f64;
            edges.extend([distance, 0.5 - distance, 0.5 + distance, 1.0 - distance]);
        }
        edges.sort_by(f64::total_cmp);
        Self(edges)
    }

    pub fn count(&self) -> usize {
        self.0.len() - 1
    }

    /// The bin of a uniform number, where it lands, and the derivative of that.
    #[inline]
    pub fn map(&self, u: f64) -> (usize, f64, f64) {
        let count = self.count() as f64;
        let bin = ((u * count) as u32 as usize).min(self.count() - 1);
        let width = self.0[bin + 1] - self.0[bin];
        let landed = self.0[bin] + (u * count - bin as u32 as f64) * width;
        (bin, landed.clamp(f64::EPSILON / 2.0, 1.0 - f64::EPSILON / 2.0), count * width)
    }

    /// Moves the share `trust` of the probability to where `peaks`, the largest weight in each bin, want it.
    fn refined(&self, peaks: &[f64], trust: f64, bins: usize) -> Self {
        let last = self.count() - 1;
        let smoothed = |bin: usize| peaks[bin.saturating_sub(1)] + 2.0 * peaks[bin] + peaks[(bin + 1).min(last)];
        let wanted: Vec<f64> = (0..=last).map(smoothed).collect();
        let total: f64 = wanted.iter().sum();
        if total <= 0.0 || last == 0 {
            return self.clone();
        }
        let mut edges = vec![0.0];
        let mut below = 0.0;
        for (bin, wanted) in wanted.iter().enumerate() {
            let mass = bins as f64 * (trust * wanted / total + (1.0 - trust) / self.count() as f64);
            let next_whole = (below as usize + 1..bins).take_while(|&whole| whole as f64 <= below + mass);
            for whole in next_whole {
                let edge = self.0[bin] + (whole as f64 - below) / mass * (self.0[bin + 1] - self.0[bin]);
                if edge - edges[edges.len() - 1] > NARROWEST && 1.0 - edge > NARROWEST {
                    edges.push(edge);
                }
            }
            below += mass;
        }
        edges.push(1.0);
        Self(edges).balanced()
    }

    /// Halves bins until none is too wide, alone or beside its neighbours.
    fn balanced(mut self) -> Self {
        loop {
            let widths: Vec<f64> = self.0.windows(2).map(|edges| edges[1] - edges[0]).collect();
            let mut edges = vec![0.0];
            for (bin, &width) in widths.iter().enumerate() {
                let neighbour = widths[bin.saturating_sub(1)].min(widths[(bin + 1).min(widths.len() - 1)]);
                if width > WIDEST.min(STEEPEST * neighbour) {
                    edges.push(self.0[bin] + 0.5 * width);
                }
                edges.push(self.0[bin + 1]);
            }
            if edges.len() == self.0.len() {
                return self;
            }
            self.0 = edges;
        }
    }
}

/// One set of bins for each radiator.
#[derive(Clone, Debug)]
pub(crate) struct VegasGrid {
    /// By radiating beam, then by axis. The radiator's own axis is not mapped.
    pub bins: [Vec<Bins>; 2],
    /// The share of candidates in which the first beam radiates, when both do.
    pub first_share: f64,
}

/// The largest weight, by radiator, axis and bin.
pub(crate) struct Peaks(pub [Vec<Vec<f64>>; 2]);

impl Peaks {
    /// The largest weight of each radiator.
    pub fn largest(&self) -> [f64; 2] {
        self.0.each_ref().map(|axes| axes[0].iter().copied().fold(0.0, f64::max))
    }
}

impl VegasGrid {
    /// The grid that changes nothing.
    pub fn uniform(axes: usize) -> Self {
        Self { bins: [(); 2].map(|()| vec![Bins::uniform(64); axes]), first_share: 0.5 }
    }

    /// A grid that looks into every corner of phase space.
    pub fn exploring(axes: usize) -> Self {
        let mut grid = Self::uniform(axes);
        grid.bins.iter_mut().for_each(|axes| axes[..axis::AZIMUTH].fill(Bins::exploring()));
        grid
    }

    /// The other axes get a single bin, which is never refined.
    pub fn only_on(mut self, axes: &[usize]) -> Self {
        let all = self.bins.iter_mut().flat_map(|bins| bins.iter_mut().enumerate());
        all.filter(|(axis, _)| !axes.contains(axis)).for_each(|(_, bins)| *bins = Bins::uniform(1));
        self
    }

    pub fn no_peaks(&self) -> Peaks {
        Peaks(self.bins.each_ref().map(|axes| axes.iter().map(|bins| vec![0.0; bins.count()]).collect()))
    }

    /// A grid that is closer to the one whose largest weight is least.
    pub fn refined(&self, peaks: &Peaks, trust: f64) -> Self {
        let bins = [0, 1].map(|radiator| {
            let axes = self.bins[radiator].iter().zip(&peaks.0[radiator]);
            let count = |axis| if axis < axis::BEAMS { BINS } else { BEAM_BINS };
            axes.enumerate().map(|(axis, (bins, peaks))| bins.refined(peaks, trust, count(axis))).collect()
        });
        let [first, second] = peaks.largest();
        let (first, second) = (first * self.first_share, second * (1.0 - self.first_share));
        let best = if first + second > 0.0 { first / (first + second) } else { 0.5 };
        Self { bins, first_share: best.clamp(LEAST_SHARE, 1.0 - LEAST_SHARE) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_close_in_on_a_spike_and_leave_no_hole() {
        let mut bins = Bins::exploring();
        for _ in 0..12 {
            let mut peaks = vec![0.0; bins.count()];
            peaks[bins.0.partition_point(|&edge| edge <= 0.3) - 1] = 1.0;
            bins = bins.refined(&peaks, 0.9, BINS);
        }
        let widths: Vec<f64> = bins.0.windows(2).map(|edges| edges[1] - edges[0]).collect();
        assert!(widths.iter().all(|&width| width > 0.0 && width <= WIDEST));
        assert!(widths[bins.0.partition_point(|&edge| edge <= 0.3) - 1] < 1e-11);
        assert_eq!((bins.0[0], bins.0[bins.count()]), (0.0, 1.0));
    }
}
