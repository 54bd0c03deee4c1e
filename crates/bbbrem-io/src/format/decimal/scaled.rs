//! The digits of doubles, found in the lanes.
//!
//! A number is scaled by a power of ten that is held as the sum of two doubles, which gives its first 17 digits to
//! 1e-7 of the last. Where that cannot decide, as at a tie, and outside the usual range, it says so.

use std::f64::consts::LOG10_2;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8, u16x32, u32x16, u64x8};

pub(super) const LANES: usize = 8;
/// In units of the last digit, or of the ninth where that is the last: well above the error of the scaling.
const DOUBT: f64 = 1e-5;
/// Adding this leaves a whole number in the low bits.
const ROUNDER: f64 = (1u64 << 52) as f64;

/// By biased exponent: the power of ten that brings a number between 4e7 and 1e9. It is NaN outside about 1e±99.
pub(super) static SCALES: LazyLock<Box<[[f64; 2]; 2048]>> = LazyLock::new(|| {
    let times_ten = |[high, low]: [f64; 2]| [10.0 * high, high.mul_add(10.0, -10.0 * high) + 10.0 * low];
    let tenth = |[high, low]: [f64; 2]| [high / 10.0, ((high / 10.0).mul_add(-10.0, high) + low) / 10.0];
    let mut scales = Box::new([[f64::NAN; 2]; 2048]);
    for biased in 1023 - 325..1023 + 325 {
        let power = -8 - ((biased as f64 - 1075.0) * LOG10_2).floor() as i32;
        scales[biased] = (0..power.abs()).fold([1.0, 0.0], |scale, _| {
            let [high, low] = if power > 0 { times_ten(scale) } else { tenth(scale) };
            [high + low, low - ((high + low) - high)]
        });
    }
    scales
});

/// Numbers as (`top` + `rest`/1e8) × 10^(`exponent` − 8).
#[derive(Clone, Copy)]
pub(super) struct Scaled<S: Simd> {
    pub top: f64x8<S>,
    pub rest: f64x8<S>,
    pub exponent: f64x8<S>,
    /// False for NaN.
    pub is_sure: mask64x8<S>,
}

#[inline(always)]
pub(super) fn choose<S: Simd>(mask: mask64x8<S>, if_true: f64, if_false: f64) -> f64x8<S> {
    mask.select(f64x8::splat(mask.token(), if_true), f64x8::splat(mask.token(), if_false))
}

/// In the low half of each word. The high half holds other bits.
#[inline(always)]
pub(super) fn whole<S: Simd>(value: f64x8<S>) -> u64x8<S> {
    (value + ROUNDER).to_bits()
}

impl<S: Simd> Scaled<S> {
    /// `top` has eight or nine digits, and `rest` may lie a little outside its range.
    #[inline(always)]
    fn new(size: f64x8<S>, [high, low]: [f64x8<S>; 2]) -> Self {
        let product = size * high;
        let error = size.mul_add_precise(low, size.mul_sub_precise(high, product));
        let power_of_last_bit = f64x8::from_bits(size.to_bits() >> 52 | ROUNDER.to_bits()) - (ROUNDER + 1075.0);
        let top = product.floor();
        let exponent = (power_of_last_bit * LOG10_2).floor() + 16.0;
        Self { top, rest: ((product - top) + error) * 1e8, exponent, is_sure: top.simd_gt(0.0) }
    }

    #[inline(always)]
    fn carried(self) -> Self {
        let carry = choose(self.rest.simd_ge(1e8), 1.0, 0.0) - choose(self.rest.simd_lt(0.0), 1.0, 0.0);
        Self { top: self.top + carry, rest: carry.mul_add(-1e8, self.rest), ..self }
    }

    /// With nine digits in `top`.
    #[inline(always)]
    fn filled(self) -> Self {
        let missing = choose(self.top.simd_lt(1e8), 1.0, 0.0);
        let digit = missing * ((self.rest + 0.5) * 1e-7).floor();
        let factor = missing.mul_add(9.0, 1.0);
        let top = self.top.mul_add(factor, digit);
        let rest = digit.mul_add(-1e7, self.rest) * factor;
        Self { top, rest, exponent: self.exponent - missing, ..self }
    }

    /// After rounding 9.99… up.
    #[inline(always)]
    fn capped(self) -> Self {
        let excess = choose(self.top.simd_ge(1e9), 1.0, 0.0);
        Self { top: excess.mul_add(-9e8, self.top), exponent: self.exponent + excess, ..self }
    }

    /// The last digit is dropped if a multiple of ten lies within half a bit; there is at most one.
    #[inline(always)]
    pub fn shortest(size: f64x8<S>, scale: [f64x8<S>; 2]) -> Self {
        let exact = Self::new(size, scale);
        let power_of_two = f64x8::from_bits(size.to_bits() & f64::INFINITY.to_bits());
        let half_bit = power_of_two * scale[0] * (0.5e8 * f64::EPSILON);
        let tens = (exact.rest * 0.1).round_ties_even() * 10.0;
        let ones = exact.rest.round_ties_even();
        let excess = (exact.rest - tens).abs() - half_bit;
        // Below a power of two the bits are half as wide. From 1e8 up, the library's layout differs from ours.
        let is_usual = size.simd_gt(power_of_two) & size.simd_lt(1e8);
        let is_sure = is_usual & excess.abs().simd_gt(DOUBT) & (exact.rest - ones).abs().simd_lt(0.5 - DOUBT);
        Self { rest: excess.simd_lt(0.0).select(tens, ones), is_sure, ..exact }.carried().filled()
    }

    /// To a multiple of `unit` in `top`: up to nine digits.
    #[inline(always)]
    pub fn rounded_in_top(size: f64x8<S>, scale: [f64x8<S>; 2], unit: f64) -> Self {
        let product = size * scale[0];
        let exponent = Self::new(size, scale).exponent;
        let is_short = product.simd_lt(1e8);
        let units = product * choose(is_short, 10.0 / unit, 1.0 / unit);
        let nearest = units.round_ties_even();
        let exponent = exponent - choose(is_short, 1.0, 0.0);
        let is_sure = (units - nearest).abs().simd_lt(0.5 - DOUBT);
        Self { top: nearest * unit, rest: f64x8::splat(size.simd, 0.0), exponent, is_sure }.capped()
    }

    /// To a multiple of `unit` in `rest`: ten digits or more.
    #[inline(always)]
    pub fn rounded_in_rest(size: f64x8<S>, scale: [f64x8<S>; 2], unit: f64) -> Self {
        let raw = Self::new(size, scale);
        let exact = raw.carried().filled();
        let nearest = (exact.rest * (1.0 / unit)).round_ties_even() * unit;
        // Right at a power of ten, the place of the first digit is in doubt.
        let is_sure = (exact.rest - nearest).abs().simd_lt(0.5 * unit - DOUBT) & (raw.top - 1e8).abs().simd_gt(1.0);
        Self { rest: nearest, is_sure, ..exact }.carried().capped()
    }
}

/// From eight digits as a number to one in each byte, with the first in the lowest.
#[inline(always)]
pub(super) fn spread<S: Simd>(number: f64x8<S>) -> u64x8<S> {
    let first = number.mul_add(1e-4, 0.5e-4).floor();
    let fours: u32x16<S> = (whole(first) & u64::from(u32::MAX) | whole(first.mul_add(-1e4, number)) << 32).bitcast();
    let hundreds = (fours * 5243) >> 19;
    let pairs: u16x32<S> = ((fours << 16) - hundreds * ((100 << 16) - 1)).bitcast();
    let tens = (pairs * 103) >> 10;
    ((pairs << 8) - tens * ((10 << 8) - 1)).bitcast()
}
