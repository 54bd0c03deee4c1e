//! A funnel: a density on the unit interval that puts most points into a thin range, where a cut is thought to pass.
//!
//! The other points go into ever wider ranges about that one, and the last is the whole interval. A point is weighted with
//! the density of all the ranges, so a funnel that is wrongly placed biases nothing. It does give rare, large weights,
//! and `adapt/opening_check.rs` looks for those.

use crate::simd::{Isa, Mask, Real};

/// The share of the points that each of the three widest ranges gets.
pub(crate) const CAUTIONS: [f64; 3] = [0.002, 0.02, 0.1];
/// The width of each range over that of the one that is aimed at.
const WIDENINGS: [f64; 5] = [1.03, 1.3, 4.0, 40.0, 1e100];
/// A wider range needs no funnel.
const WIDEST: f64 = 0.5;

/// A Jacobian for each of the [`CAUTIONS`].
pub(crate) type Stretches = [f64; CAUTIONS.len()];

/// One of an opening's regions, with each of its ranges shifted.
#[derive(Clone, Copy)]
pub(crate) struct Displaced {
    pub region: usize,
    pub by: [f64; 2],
}

impl Displaced {
    pub(super) fn nowhere(region: usize) -> Self {
        Self { region, by: [0.0; 2] }
    }
}

/// Of the points, by range.
#[inline(always)]
fn shares(caution: f64) -> [f64; WIDENINGS.len()] {
    [0.9 - 7.0 * caution, 0.1 + 4.0 * caution, caution, caution, caution]
}

#[derive(Clone, Copy)]
pub(super) struct Funnel<I: Isa> {
    middle: Real<I>,
    half_width: Real<I>,
    /// Elsewhere it moves no point.
    is_thin: Mask<I>,
}

impl<I: Isa> Funnel<I> {
    /// The range may lie beyond the unit interval, or be NaN.
    #[inline(always)]
    pub fn new(lo: Real<I>, hi: Real<I>) -> Self {
        let is_range = lo.lt(hi);
        let (lo, hi) = (lo.max(0.0), hi.min(1.0));
        Self {
            middle: 0.5 * (lo + hi),
            half_width: 0.5 * (hi - lo),
            is_thin: is_range & lo.lt(hi) & hi.lt(lo + WIDEST),
        }
    }

    #[inline(always)]
    fn range(self, widening: f64) -> (Real<I>, Real<I>) {
        ((self.middle - self.half_width * widening).max(0.0), (self.middle + self.half_width * widening).min(1.0))
    }

    /// The point for a uniform number.
    #[inline(always)]
    pub fn draw(self, uniform: Real<I>, caution: f64) -> Real<I> {
        let mut point = uniform;
        let mut before = 0.0;
        for (share, widening) in shares(caution).into_iter().zip(WIDENINGS) {
            let (lo, hi) = self.range(widening);
            let within = ((uniform - before) * (1.0 / share)).mul_add(hi - lo, lo).min(hi);
            point = (self.is_thin & uniform.ge(before)).select(within, point);
            before += share;
        }
        point
    }

    #[inline(always)]
    pub fn density(self, point: Real<I>, caution: f64) -> Real<I> {
        let point = point.max(0.0).min(1.0);
        let mut density = Real::splat(point.isa(), 0.0);
        for (share, widening) in shares(caution).into_iter().zip(WIDENINGS) {
            let (lo, hi) = self.range(widening);
            density = density + (point.ge(lo) & hi.ge(point)).select(share / (hi - lo), 0.0);
        }
        self.is_thin.select(density, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Scalar;

    #[test]
    fn its_weighted_points_are_uniform_wherever_it_aims() {
        let lane = |value| Real::splat(Scalar, value);
        for (lo, hi) in [(0.3, 0.301), (-1.0, 0.01), (0.99, 0.995), (2.0, 3.0), (f64::NAN, 0.2), (0.1, 0.9)] {
            let mut tenths = [0.0; 10];
            for step in 0..100_000 {
                let funnel = Funnel::new(lane(lo), lane(hi));
                let point = funnel.draw(lane((f64::from(step) + 0.5) * 1e-5), 0.02);
                tenths[(10.0 * point.value()) as usize] += 1e-5 / funnel.density(point, 0.02).value();
            }
            assert!(tenths.iter().all(|tenth| (tenth - 0.1).abs() < 1e-3), "{lo}: {tenths:?}");
        }
    }
}
