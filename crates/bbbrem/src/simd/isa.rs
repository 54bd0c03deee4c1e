//! The primitive operations of each instruction set.
//!
//! Every one is rounded as IEEE 754 prescribes, so all instruction sets give the same bits.

use fearless_simd::prelude::*;

/// An instruction set, as a token that proves that the processor has it.
pub(crate) trait Isa: Copy {
    const LANES: usize;
    type Float: Copy;
    type Word: Copy;
    type Mask: Copy;

    fn splat(self, value: f64) -> Self::Float;
    fn splat_word(self, value: u64) -> Self::Word;
    fn load(self, from: &[f64]) -> Self::Float;
    fn store(self, a: Self::Float, to: &mut [f64]);
    /// Packs the chosen lanes at the start of `to` and counts them. May write `LANES` numbers.
    fn store_chosen(self, a: Self::Float, chosen: Self::Mask, to: &mut [f64]) -> usize;

    fn add(self, a: Self::Float, b: Self::Float) -> Self::Float;
    fn sub(self, a: Self::Float, b: Self::Float) -> Self::Float;
    fn mul(self, a: Self::Float, b: Self::Float) -> Self::Float;
    fn div(self, a: Self::Float, b: Self::Float) -> Self::Float;
    fn mul_add(self, a: Self::Float, b: Self::Float, c: Self::Float) -> Self::Float;
    fn sqrt(self, a: Self::Float) -> Self::Float;

    fn less(self, a: Self::Float, b: Self::Float) -> Self::Mask;
    fn less_or_equal(self, a: Self::Float, b: Self::Float) -> Self::Mask;
    fn both(self, a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn any(self, mask: Self::Mask) -> bool;
    fn select(self, mask: Self::Mask, a: Self::Float, b: Self::Float) -> Self::Float;

    fn as_word(self, a: Self::Float) -> Self::Word;
    fn as_float(self, a: Self::Word) -> Self::Float;
    fn and(self, a: Self::Word, b: Self::Word) -> Self::Word;
    fn xor(self, a: Self::Word, b: Self::Word) -> Self::Word;
    fn wrapping_add(self, a: Self::Word, b: Self::Word) -> Self::Word;
    fn wrapping_sub(self, a: Self::Word, b: Self::Word) -> Self::Word;
    fn wrapping_mul(self, a: Self::Word, b: Self::Word) -> Self::Word;
    fn shift_left(self, a: Self::Word, by: u32) -> Self::Word;
    fn shift_right(self, a: Self::Word, by: u32) -> Self::Word;
}

/// One lane of plain Rust.
#[derive(Clone, Copy)]
pub(crate) struct Scalar;

/// One register of the widest kind that `S` has.
#[derive(Clone, Copy)]
pub(crate) struct Register<S>(pub S);

/// Twice the lanes of `I`. The kernel is a long chain of dependent operations, and two independent
/// chains side by side hide each other's latency.
#[derive(Clone, Copy)]
pub(crate) struct Twice<I>(pub I);

/// Defines each operation three times: for [`Scalar`], for [`Register`], and (derived) for [`Twice`].
macro_rules! operations {
    ($this:ident; $(
        $name:ident($($lanes:ident: $kind:ident),* $(; $plain:ident: $type:ty)?) -> $result:ident
            = $scalar:expr, $register:expr;
    )*) => {
        impl Isa for Scalar {
            const LANES: usize = 1;
            type Float = f64;
            type Word = u64;
            type Mask = bool;
            $(#[inline(always)]
            fn $name($this, $($lanes: Self::$kind,)* $($plain: $type)?) -> Self::$result { $scalar })*

            #[inline(always)]
            fn load(self, from: &[f64]) -> f64 {
                from[0]
            }
            #[inline(always)]
            fn store(self, a: f64, to: &mut [f64]) {
                to[0] = a;
            }
            #[inline(always)]
            fn store_chosen(self, a: f64, chosen: bool, to: &mut [f64]) -> usize {
                to[0] = a;
                usize::from(chosen)
            }
            #[inline(always)]
            fn any(self, mask: bool) -> bool {
                mask
            }
        }

        impl<S: Simd> Isa for Register<S> {
            const LANES: usize = S::f64s::LEN;
            type Float = S::f64s;
            type Word = S::u64s;
            type Mask = S::mask64s;
            $(#[inline(always)]
            fn $name($this, $($lanes: Self::$kind,)* $($plain: $type)?) -> Self::$result { $register })*

            #[inline(always)]
            fn load(self, from: &[f64]) -> S::f64s {
                S::f64s::from_slice(self.0, &from[..Self::LANES])
            }
            #[inline(always)]
            fn store(self, a: S::f64s, to: &mut [f64]) {
                a.store_slice(&mut to[..Self::LANES]);
            }
            #[inline(always)]
            fn store_chosen(self, a: S::f64s, chosen: S::mask64s, to: &mut [f64]) -> usize {
                self.store(a.compress(chosen), to);
                chosen.to_bitmask().count_ones() as usize
            }
            #[inline(always)]
            fn any(self, mask: S::mask64s) -> bool {
                mask.any_true()
            }
        }

        impl<I: Isa> Isa for Twice<I> {
            const LANES: usize = 2 * I::LANES;
            type Float = (I::Float, I::Float);
            type Word = (I::Word, I::Word);
            type Mask = (I::Mask, I::Mask);
            $(#[inline(always)]
            fn $name($this, $($lanes: Self::$kind,)* $($plain: $type)?) -> Self::$result {
                ($this.0.$name($($lanes.0,)* $($plain)?), $this.0.$name($($lanes.1,)* $($plain)?))
            })*

            #[inline(always)]
            fn load(self, from: &[f64]) -> Self::Float {
                (self.0.load(from), self.0.load(&from[I::LANES..]))
            }
            #[inline(always)]
            fn store(self, a: Self::Float, to: &mut [f64]) {
                self.0.store(a.0, to);
                self.0.store(a.1, &mut to[I::LANES..]);
            }
            #[inline(always)]
            fn store_chosen(self, a: Self::Float, chosen: Self::Mask, to: &mut [f64]) -> usize {
                let first = self.0.store_chosen(a.0, chosen.0, to);
                first + self.0.store_chosen(a.1, chosen.1, &mut to[first..])
            }
            #[inline(always)]
            fn any(self, mask: Self::Mask) -> bool {
                self.0.any(mask.0) | self.0.any(mask.1)
            }
        }
    };
}

operations! { self;
    splat(; value: f64) -> Float = value, S::f64s::splat(self.0, value);
    splat_word(; value: u64) -> Word = value, S::u64s::splat(self.0, value);

    add(a: Float, b: Float) -> Float = a + b, a + b;
    sub(a: Float, b: Float) -> Float = a - b, a - b;
    mul(a: Float, b: Float) -> Float = a * b, a * b;
    div(a: Float, b: Float) -> Float = a / b, a / b;
    mul_add(a: Float, b: Float, c: Float) -> Float = a.mul_add(b, c), a.mul_add_precise(b, c);
    sqrt(a: Float) -> Float = a.sqrt(), a.sqrt();

    less(a: Float, b: Float) -> Mask = a < b, a.simd_lt(b);
    less_or_equal(a: Float, b: Float) -> Mask = a <= b, a.simd_le(b);
    both(a: Mask, b: Mask) -> Mask = a & b, a & b;
    select(mask: Mask, a: Float, b: Float) -> Float = if mask { a } else { b }, mask.select(a, b);

    as_word(a: Float) -> Word = a.to_bits(), a.to_bits();
    as_float(a: Word) -> Float = f64::from_bits(a), S::f64s::from_bits(a);
    and(a: Word, b: Word) -> Word = a & b, a & b;
    xor(a: Word, b: Word) -> Word = a ^ b, a ^ b;
    wrapping_add(a: Word, b: Word) -> Word = a.wrapping_add(b), a + b;
    wrapping_sub(a: Word, b: Word) -> Word = a.wrapping_sub(b), a - b;
    wrapping_mul(a: Word, b: Word) -> Word = a.wrapping_mul(b), a * b;
    shift_left(a: Word; by: u32) -> Word = a << by, a << by;
    shift_right(a: Word; by: u32) -> Word = a >> by, a >> by;
}
