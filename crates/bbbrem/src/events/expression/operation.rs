//! The operators and functions of expressions, in the lanes. Each passes a NaN on.

use std::f64::consts::LOG10_E;

use crate::simd::{BLOCK, Column, Isa, Real, Scalar, Simd, for_lanes};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operation {
    Negate,
    Abs,
    Sqrt,
    Log10,
    /// To half this number.
    Power(i32),
    Add,
    Subtract,
    Multiply,
    Divide,
    Hypot,
    Min,
    Max,
}

use Operation::*;

/// Those of two operands take any more too.
pub(super) const FUNCTIONS: [(&str, Operation); 6] =
    [("abs", Abs), ("sqrt", Sqrt), ("hypot", Hypot), ("min", Min), ("max", Max), ("log10", Log10)];

impl Operation {
    pub fn operands(self) -> usize {
        if matches!(self, Negate | Abs | Sqrt | Log10 | Power(_)) { 1 } else { 2 }
    }

    /// The result takes the place of the `first` operand.
    pub fn apply(self, simd: Simd, first: &mut Column, second: &Column, count: usize) {
        for_lanes!(simd, count.min(BLOCK), |isa, at| {
            self.of(Real::load(isa, first, at), Real::load(isa, second, at)).store(first, at);
        });
    }

    pub fn of_numbers(self, first: f64, second: f64) -> f64 {
        self.of(Real::splat(Scalar, first), Real::splat(Scalar, second)).value()
    }

    #[inline(always)]
    fn of<I: Isa>(self, a: Real<I>, b: Real<I>) -> Real<I> {
        match self {
            Negate => -a,
            Abs => a.abs(),
            Sqrt => a.sqrt(),
            Log10 => log10(a),
            Power(halves) => power(a, halves),
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Divide => a / b,
            Hypot => (a.squared() + b.squared()).sqrt(),
            Min => a.lt(b).select(a, a.ge(b).select(b, f64::NAN)),
            Max => a.gt(b).select(a, b.ge(a).select(b, f64::NAN)),
        }
    }
}

#[inline(always)]
fn power<I: Isa>(base: Real<I>, halves: i32) -> Real<I> {
    let mut product = if halves % 2 == 0 { Real::splat(base.isa(), 1.0) } else { base.sqrt() };
    for _ in 0..halves.abs() / 2 {
        product = product * base;
    }
    if halves < 0 { 1.0 / product } else { product }
}

#[inline(always)]
fn log10<I: Isa>(x: Real<I>) -> Real<I> {
    // The logarithm reads the exponent's bits, so it must stay away from both of their ends.
    let is_tiny = x.lt(1e-200);
    let is_huge = x.gt(1e200);
    let scaled = x * is_tiny.select(1e100, is_huge.select(1e-100, 1.0));
    let log =
        scaled.ln_over(Real::splat(x.isa(), 1.0)).mul_add(LOG10_E, is_tiny.select(-100.0, is_huge.select(100.0, 0.0)));
    x.gt(0.0).select(x.gt(f64::MAX).select(x, log), x.ge(0.0).select(f64::NEG_INFINITY, f64::NAN))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_logarithm_holds_for_every_double() {
        for x in [5e-324, 1e-310, 3e-200, 0.3, 1.0 - 1e-12, 1.0 + 1e-9, 7.0, 2e200, f64::MAX] {
            assert!((Log10.of_numbers(x, 0.0) / x.log10() - 1.0).abs() < 1e-15, "{x}");
        }
        assert_eq!(
            [0.0, 1.0, f64::INFINITY].map(|x| Log10.of_numbers(x, 0.0)),
            [f64::NEG_INFINITY, 0.0, f64::INFINITY]
        );
        assert!([-1.0, f64::NAN].iter().all(|&x| Log10.of_numbers(x, 0.0).is_nan()));
    }
}
