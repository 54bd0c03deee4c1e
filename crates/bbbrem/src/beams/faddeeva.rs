//! The Faddeeva function w, in the form W(ζ) = √π w(ζ/S)/S for a scale S.
//!
//! We take w as a polynomial in (L + iz)/(L − iz), as J. A. C. Weideman does. Multiplied through by S, that has no
//! division by S. So round beams, whose S is zero, need no branch, and no digit is lost near them.

use crate::process::Transverse;
use crate::simd::{Isa, Real};

/// Weideman's series of N terms.
pub(super) struct Series<const N: usize> {
    /// L = (N/√2)^½.
    length: f64,
    /// 2√π times the Fourier coefficients of (L² + t²) exp(−t²) in θ, for t = L tan(θ/2), from the last down to the first.
    coefficients: [f64; N],
}

/// It gives w to 2e-8.
pub(super) const LONG_SERIES: Series<20> = Series {
    length: 3.760_603_093_086_393_4,
    coefficients: [
        -5.226162133712025e-8,
        -5.271955950732007e-7,
        2.631532453744252e-7,
        3.375076532924863e-6,
        -2.308597799852973e-7,
        -2.286861650686608e-5,
        -1.811862392995268e-5,
        1.469630720639872e-4,
        3.479178665147728e-4,
        -5.711913215803915e-4,
        -4.228440402117638e-3,
        -6.135257180235969e-3,
        2.136200444231079e-2,
        0.1523753189795595,
        0.5166758840742324,
        1.265678298230827,
        2.484276035837055,
        4.08395846062786,
        5.754123010583965,
        7.037708725542677,
    ],
};
/// It gives w to 2e-5.
pub(super) const SHORT_SERIES: Series<12> = Series {
    length: 2.91295063,
    coefficients: [
        -1.503056171e-4,
        -3.194297715e-4,
        8.833371501e-4,
        2.531492585e-3,
        -4.151557951e-3,
        -2.460126872e-2,
        -1.108919936e-2,
        1.983993183e-1,
        8.544021952e-1,
        2.109025744,
        3.767018820,
        5.234803394,
    ],
};

/// At a complex z. Real coefficients take half the work: divide by the real quadratic that has z as a root.
#[inline(always)]
pub(super) fn polynomial<I: Isa, const N: usize>(z: Transverse<I>, coefficients: &[f64; N]) -> Transverse<I> {
    let sum = z.x + z.x;
    let product = -z.norm2();
    let (mut a, mut b) = (Real::splat(sum.isa(), coefficients[0]), Real::splat(sum.isa(), coefficients[1]));
    for &coefficient in &coefficients[2..] {
        (a, b) = (sum.mul_add(a, b), product.mul_add(a, coefficient));
    }
    Transverse { x: z.x.mul_add(a, b), y: z.y * a }
}

impl<const N: usize> Series<N> {
    /// W(x + iy) for y ≥ 0, as the real and the imaginary part.
    #[inline(always)]
    pub fn faddeeva<I: Isa>(&self, x: Real<I>, y: Real<I>, scale: Real<I>) -> Transverse<I> {
        // With R = 1/(LS − iζ), W = R (1 + S R p(2LSR − 1)).
        let real = scale.mul_add(self.length, y);
        let inverse = Transverse { x: real, y: x } * (1.0 / real.mul_add(real, x.squared()));
        let scaled = inverse * scale;
        let z = Transverse { x: scaled.x.mul_add(2.0 * self.length, -1.0), y: scaled.y * (2.0 * self.length) };
        inverse.turned(scaled.turned(polynomial(z, &self.coefficients)) + Real::splat(x.isa(), 1.0))
    }
}
