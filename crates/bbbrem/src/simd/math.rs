//! Elementary functions in the lanes, each within 3 ulps (see the tests).
//!
//! `scripts/fit_polynomials.py` prints the coefficients, highest power first.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

use super::{Isa, Real};

/// (eʳ − 1 − r)/r² for |r| ≤ ln(2)/2.
const EXP: [f64; 11] = [
    2.0915581025151344e-09,
    2.5105230170824773e-08,
    2.755727122863106e-07,
    2.7557255368562957e-06,
    2.4801587327801084e-05,
    0.0001984126987484558,
    0.0013888888888882905,
    0.008333333333326127,
    0.04166666666666667,
    0.1666666666666667,
    0.5,
];
/// (atanh(s)/s − 1)/s² in s², for |s| ≤ 0.201.
const ATANH: [f64; 8] = [
    0.06812043634691961,
    0.06603870001699784,
    0.07694484136448797,
    0.09090867550691496,
    0.11111111540325071,
    0.14285714283540604,
    0.20000000000004187,
    0.3333333333333333,
];
/// sin(πq/2)/q in q², for |q| ≤ 1/2.
const SIN: [f64; 7] = [
    5.633933781537854e-08,
    -3.59864335298231e-06,
    0.0001604411507421909,
    -0.004681754132340976,
    0.07969262624604301,
    -0.6459640975062443,
    FRAC_PI_2,
];
/// (cos(πq/2) − 1)/q² in q², for |q| ≤ 1/2.
const COS: [f64; 7] = [
    -6.329396344967424e-09,
    4.710678405505227e-07,
    -2.5202039028029178e-05,
    0.0009192602745468447,
    -0.020863480763340773,
    0.2536695079010478,
    -1.2337005501361697,
];
/// (atan(t)/t − 1)/t² in t², for |t| ≤ √2 − 1.
const ATAN: [f64; 11] = [
    -0.019174543572021332,
    0.03922974453661223,
    -0.05085383488842831,
    0.058581362519061465,
    -0.06664509989818045,
    0.07692183087342026,
    -0.0909090457366906,
    0.11111111015146714,
    -0.1428571428466518,
    0.19999999999995513,
    -0.3333333333333333,
];

/// Adding this rounds to an integer, which then stands in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// ln 2 − `LN_2`.
const LN_2_REST: f64 = 2.3190468138462996e-17;

impl<I: Isa> Real<I> {
    #[inline(always)]
    pub fn polynomial<const N: usize>(self, coefficients: &[f64; N]) -> Self {
        let mut sum = Self::splat(self.isa(), coefficients[0]);
        for &coefficient in &coefficients[1..] {
            sum = sum.mul_add(self, coefficient);
        }
        sum
    }

    /// The nearest whole number, for |self| < 2⁵¹.
    #[inline(always)]
    pub fn rounded(self) -> Self {
        (self + ROUNDER) - ROUNDER
    }

    /// A power of two p and a small number q with eˣ = p (1 + q).
    #[inline(always)]
    fn split_exp(self) -> (Self, Self) {
        let rounded = self.mul_add(LOG2_E, ROUNDER + 1023.0);
        let k = rounded - (ROUNDER + 1023.0);
        let r = k.mul_add(-LN_2_REST, k.mul_add(-LN_2, self));
        ((rounded.bits() << 52).real(), r.squared().mul_add(r.polynomial(&EXP), r))
    }

    /// eˣ for |x| < 700.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let (power, rest) = self.split_exp();
        power.mul_add(rest, power)
    }

    /// eˣ − 1 for |x| < 700.
    #[inline(always)]
    pub fn exp_m1(self) -> Self {
        let (power, rest) = self.split_exp();
        power.mul_add(rest, power - 1.0)
    }

    /// ln(1 + self/base) for self ≥ 0 and base > 0, with one division.
    #[inline(always)]
    pub fn ln_1p_over(self, base: Self) -> Self {
        // The difference of two bit patterns is close to log₂ of the ratio.
        let sum = self + base;
        let octaves = (sum.bits() - base.bits() + (1 << 51)) >> 52;
        let k = (octaves + ROUNDER.to_bits()).real() - ROUNDER;
        let scaled = (base.bits() + (octaves << 52)).real();
        let s = (self + (base - scaled)) / (sum + scaled);
        let z = s.squared();
        let atanh = (s * z).mul_add(z.polynomial(&ATANH), s);
        k.mul_add(LN_2, atanh + atanh)
    }

    /// ln(self/other), for two positive numbers.
    #[inline(always)]
    pub fn ln_over(self, other: Self) -> Self {
        let difference = self - other;
        difference.abs().ln_1p_over(self.min(other)).flip_sign(difference.bits())
    }

    /// The sine and cosine of 2π self, for |self| < 2⁴⁸.
    #[inline(always)]
    pub fn sin_cos_turns(self) -> (Self, Self) {
        let rounded = self.mul_add(4.0, ROUNDER);
        let q = self.mul_add(4.0, ROUNDER - rounded);
        let z = q.squared();
        let (sin, cos) = (q * z.polynomial(&SIN), z.mul_add(z.polynomial(&COS), 1.0));
        let quadrant = rounded.bits();
        let odd = ((quadrant << 63) >> 1).real().gt(0.0);
        (odd.select(cos, sin).flip_sign(quadrant << 62), odd.select(sin, cos).flip_sign((quadrant + 1) << 62))
    }

    /// The angle of the point (x, self), in [−π, π]; 0 at the origin.
    #[inline(always)]
    pub fn atan2(self, x: Self) -> Self {
        let across = self.abs();
        let along = x.abs();
        let (small, large) = (across.min(along), across.max(along).max(f64::MIN_POSITIVE));
        let steep = small.gt(large * (SQRT_2 - 1.0));
        let t = steep.select(small - large, small) / steep.select(small + large, large);
        let z = t.squared();
        let octant = (t * z).mul_add(z.polynomial(&ATAN), t) + steep.select(FRAC_PI_4, 0.0);
        let quadrant = across.gt(along).select(FRAC_PI_2 - octant, octant);
        x.lt(0.0).select(PI - quadrant, quadrant).flip_sign(self.bits())
    }
}

/// The same functions for plain numbers. The system's differ in the last bit from one machine to
/// the next, so whatever reaches an event is computed with these.
pub(crate) mod scalar {
    use crate::simd::{Real, Scalar};

    fn lane(x: f64) -> Real<Scalar> {
        Real::splat(Scalar, x)
    }

    pub fn exp(x: f64) -> f64 {
        lane(x).exp().value()
    }

    pub fn ln(x: f64) -> f64 {
        if x >= 1.0 { lane(x - 1.0).ln_1p_over(lane(1.0)).value() } else { -lane(1.0 - x).ln_1p_over(lane(x)).value() }
    }

    pub fn sin_cos(radians: f64) -> (f64, f64) {
        let (sin, cos) = lane(radians / std::f64::consts::TAU).sin_cos_turns();
        (sin.value(), cos.value())
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Simd, for_lanes};
    use super::*;

    const POINTS: usize = 1 << 16;

    /// Equidistributed in [lo, hi].
    fn linear(lo: f64, hi: f64) -> Vec<f64> {
        (1..=POINTS).map(|i| lo + (hi - lo) * (i as f64 * 0.618_033_988_749_895).fract()).collect()
    }

    fn logarithmic(lo: f64, hi: f64) -> Vec<f64> {
        linear(lo.ln(), hi.ln()).into_iter().map(f64::exp).collect()
    }

    /// Compares lanes with the system's library, which is itself good to 1 ulp.
    macro_rules! assert_ulps {
        ($ulps:expr, $inputs:expr, |$x:ident| $lanes:expr, $reference:expr) => {
            let inputs = $inputs;
            for simd in Simd::available() {
                let mut results = vec![0.0; POINTS];
                for_lanes!(simd, POINTS, |isa, at| {
                    let $x = Real::load(isa, &inputs, at);
                    $lanes.store(&mut results, at);
                });
                for (&$x, result) in inputs.iter().zip(results) {
                    let expected: f64 = $reference;
                    let ulps = result.to_bits().abs_diff(expected.to_bits());
                    assert!(ulps <= $ulps, "{}: {ulps} ulps at {:e}", simd.name(), $x);
                }
            }
        };
    }

    #[test]
    fn exponentials() {
        assert_ulps!(1, linear(-700.0, 700.0), |x| x.exp(), x.exp());
        assert_ulps!(2, logarithmic(1e-40, 300.0), |x| x.exp_m1(), x.exp_m1());
    }

    #[test]
    fn logarithm() {
        for inputs in [logarithmic(1e-60, 1e60), linear(0.0, 8.0)] {
            assert_ulps!(3, inputs, |x| x.ln_1p_over(Real::splat(x.isa(), 0.5)), (2.0 * x).ln_1p());
        }
        assert!((scalar::ln(1e-30) / 1e-30_f64.ln() - 1.0).abs() < 1e-15);
    }

    /// Reduces to a quarter turn exactly, so that the reference has no error from rounding 2πu.
    fn sin_of_turns(turns: f64, extra_quarters: f64) -> f64 {
        let quarters = (4.0 * turns).round();
        let angle = (4.0 * turns - quarters) * FRAC_PI_2;
        [angle.sin(), angle.cos(), -angle.sin(), -angle.cos()][(quarters + extra_quarters) as usize % 4]
    }

    #[test]
    fn sine_and_cosine() {
        assert_ulps!(2, linear(0.0, 1.0), |u| u.sin_cos_turns().0, sin_of_turns(u, 0.0));
        assert_ulps!(2, linear(0.0, 1.0), |u| u.sin_cos_turns().1, sin_of_turns(u, 1.0));
    }

    #[test]
    fn arctangent() {
        for along in [1.0, -1.0] {
            for inputs in [logarithmic(1e-30, 1e30), linear(-4.0, 4.0)] {
                assert_ulps!(3, inputs, |y| y.atan2(Real::splat(y.isa(), along)), y.atan2(along));
            }
        }
    }
}
