//! The lane types that the physics is written in, with the usual operators.

use std::ops::{Add, BitAnd, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

use super::Isa;

const SIGN_BIT: u64 = 1 << 63;

/// One double for each of several events.
#[derive(Clone, Copy)]
pub(crate) struct Real<I: Isa>(I, I::Float);

/// One 64-bit word for each of several events. Arithmetic wraps.
#[derive(Clone, Copy)]
pub(crate) struct Bits<I: Isa>(I, I::Word);

/// One truth value for each of several events. A comparison with NaN is false.
#[derive(Clone, Copy)]
pub(crate) struct Mask<I: Isa>(I, I::Mask);

/// Lanes, or a plain number that stands for the same value in every lane.
pub(crate) trait Operand<I: Isa>: Copy {
    fn lanes(self, isa: I) -> I::Float;
}

impl<I: Isa> Operand<I> for f64 {
    #[inline(always)]
    fn lanes(self, isa: I) -> I::Float {
        isa.splat(self)
    }
}

impl<I: Isa> Operand<I> for Real<I> {
    #[inline(always)]
    fn lanes(self, _: I) -> I::Float {
        self.1
    }
}

impl<I: Isa> Real<I> {
    #[inline(always)]
    pub fn splat(isa: I, value: f64) -> Self {
        Self(isa, isa.splat(value))
    }

    #[inline(always)]
    pub fn load(isa: I, column: &[f64], at: usize) -> Self {
        Self(isa, isa.load(&column[at..at + I::LANES]))
    }

    #[inline(always)]
    pub fn store(self, column: &mut [f64], at: usize) {
        self.0.store(self.1, &mut column[at..at + I::LANES]);
    }

    /// Packs the chosen lanes into `column` from `at` on, and counts them.
    #[inline(always)]
    pub fn store_chosen(self, chosen: Mask<I>, column: &mut [f64], at: usize) -> usize {
        self.0.store_chosen(self.1, chosen.1, &mut column[at..at + I::LANES])
    }

    #[inline(always)]
    pub fn isa(self) -> I {
        self.0
    }

    /// `self * b + c`, rounded once.
    #[inline(always)]
    pub fn mul_add(self, b: impl Operand<I>, c: impl Operand<I>) -> Self {
        let isa = self.0;
        Self(isa, isa.mul_add(self.1, b.lanes(isa), c.lanes(isa)))
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt(self.1))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        (self.bits() & !SIGN_BIT).real()
    }

    /// Changes the sign where the top bit of `sign` is set.
    #[inline(always)]
    pub fn flip_sign(self, sign: Bits<I>) -> Self {
        (self.bits() ^ (sign & SIGN_BIT)).real()
    }

    #[inline(always)]
    pub fn lt(self, other: impl Operand<I>) -> Mask<I> {
        Mask(self.0, self.0.less(self.1, other.lanes(self.0)))
    }

    #[inline(always)]
    pub fn gt(self, other: impl Operand<I>) -> Mask<I> {
        Mask(self.0, self.0.less(other.lanes(self.0), self.1))
    }

    #[inline(always)]
    pub fn ge(self, other: impl Operand<I>) -> Mask<I> {
        Mask(self.0, self.0.less_or_equal(other.lanes(self.0), self.1))
    }

    /// Gives `other` if either is NaN, on every instruction set.
    #[inline(always)]
    pub fn min(self, other: impl Operand<I>) -> Self {
        self.lt(other).select(self, other)
    }

    /// Gives `other` if either is NaN, on every instruction set.
    #[inline(always)]
    pub fn max(self, other: impl Operand<I>) -> Self {
        self.gt(other).select(self, other)
    }

    #[inline(always)]
    pub fn bits(self) -> Bits<I> {
        Bits(self.0, self.0.as_word(self.1))
    }
}

impl Real<super::Scalar> {
    pub fn value(self) -> f64 {
        self.1
    }
}

impl<I: Isa> Bits<I> {
    #[inline(always)]
    pub fn splat(isa: I, value: u64) -> Self {
        Self(isa, isa.splat_word(value))
    }

    #[inline(always)]
    pub fn real(self) -> Real<I> {
        Real(self.0, self.0.as_float(self.1))
    }
}

impl<I: Isa> Mask<I> {
    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.any(self.1)
    }

    #[inline(always)]
    pub fn select(self, if_true: impl Operand<I>, if_false: impl Operand<I>) -> Real<I> {
        let isa = self.0;
        Real(isa, isa.select(self.1, if_true.lanes(isa), if_false.lanes(isa)))
    }
}

/// Lanes with lanes, lanes with a plain number, and a plain number with lanes.
macro_rules! operators {
    ($lanes:ident, $plain:ty: $($trait:ident $method:ident $primitive:ident),*) => {$(
        impl<I: Isa> $trait for $lanes<I> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$primitive(self.1, other.1))
            }
        }
        impl<I: Isa> $trait<$plain> for $lanes<I> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: $plain) -> Self {
                self.$method(Self::splat(self.0, other))
            }
        }
        impl<I: Isa> $trait<$lanes<I>> for $plain {
            type Output = $lanes<I>;
            #[inline(always)]
            fn $method(self, other: $lanes<I>) -> $lanes<I> {
                $lanes::splat(other.0, self).$method(other)
            }
        }
    )*};
}

operators!(Real, f64: Add add add, Sub sub sub, Mul mul mul, Div div div);
operators!(Bits, u64: Add add wrapping_add, Sub sub wrapping_sub, Mul mul wrapping_mul);
operators!(Bits, u64: BitAnd bitand and, BitXor bitxor xor);

impl<I: Isa> Neg for Real<I> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        (self.bits() ^ SIGN_BIT).real()
    }
}

impl<I: Isa> Shl<u32> for Bits<I> {
    type Output = Self;
    #[inline(always)]
    fn shl(self, by: u32) -> Self {
        Self(self.0, self.0.shift_left(self.1, by))
    }
}

impl<I: Isa> Shr<u32> for Bits<I> {
    type Output = Self;
    #[inline(always)]
    fn shr(self, by: u32) -> Self {
        Self(self.0, self.0.shift_right(self.1, by))
    }
}

impl<I: Isa> BitAnd for Mask<I> {
    type Output = Self;
    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        Self(self.0, self.0.both(self.1, other.1))
    }
}
