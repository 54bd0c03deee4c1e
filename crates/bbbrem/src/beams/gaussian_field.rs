//! The field of a Gaussian line charge (M. Bassetti and G. A. Erskine, CERN-ISR-TH/80-06, 1980).
//!
//! For σx > σy, with S² = 2(σx² − σy²) and W(ζ) = √π w(ζ/S)/S of the Faddeeva function w, it is
//!
//! ```text
//! Fy + i Fx = W(x + iy) − exp(−x²/2σx² − y²/2σy²) W(x σy/σx + iy σx/σy)
//! ```
//!
//! We take w as a polynomial in (L + iz)/(L − iz), as J. A. C. Weideman does. Multiplied through by S, that has no
//! division by S, so round beams need no branch, and no digit is lost as the two sizes meet.

use crate::process::Transverse;
use crate::simd::{Isa, Real};

const L: f64 = 3.760_603_093_086_393_4;
/// 2√π times the Fourier coefficients of (L² + t²) exp(−t²) in θ, for t = L tan(θ/2), from the 20th down to the first.
/// They give w to 2e-8.
const COEFFICIENTS: [f64; 20] = [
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
];
/// In squared sizes from the axis. Within the first the two terms cancel, and beyond the other the second is nothing.
const CENTRE: f64 = 0.05 * 0.05;
const OUTSIDE: f64 = 40.0;

/// (2k − 1)!! from k = 8 down. Outside the bunch, the next term is below 2e-7.
const MULTIPOLES: [f64; 9] = [2_027_025.0, 135_135.0, 10_395.0, 945.0, 105.0, 15.0, 3.0, 1.0, 1.0];

/// At a complex z. Real coefficients take half the work: divide by the real quadratic that has z as a root.
#[inline(always)]
fn polynomial<I: Isa, const N: usize>(z: Transverse<I>, coefficients: &[f64; N]) -> Transverse<I> {
    let sum = z.x + z.x;
    let product = -z.norm2();
    let (mut a, mut b) = (Real::splat(sum.isa(), coefficients[0]), Real::splat(sum.isa(), coefficients[1]));
    for &coefficient in &coefficients[2..] {
        (a, b) = (sum.mul_add(a, b), product.mul_add(a, coefficient));
    }
    Transverse { x: z.x.mul_add(a, b), y: z.y * a }
}

/// W(x + iy) for y ≥ 0, as the real and the imaginary part.
#[inline(always)]
fn faddeeva<I: Isa>(x: Real<I>, y: Real<I>, scale: Real<I>) -> Transverse<I> {
    // With R = 1/(LS − iζ), W = R (1 + S R p(2LSR − 1)).
    let real = scale.mul_add(L, y);
    let inverse = Transverse { x: real, y: x } * (1.0 / real.mul_add(real, x.squared()));
    let scaled = inverse * scale;
    let z = Transverse { x: scaled.x.mul_add(2.0 * L, -1.0), y: scaled.y * (2.0 * L) };
    inverse.turned(scaled.turned(polynomial(z, &COEFFICIENTS)) + Real::splat(x.isa(), 1.0))
}

/// F at `place`, for a charge whose rms sizes have these squares. Far away it tends to 1/r.
#[inline(always)]
pub(crate) fn gaussian_field<I: Isa>(place: Transverse<I>, sizes2: Transverse<I>) -> Transverse<I> {
    let radius2 = place.norm2();
    let limit = OUTSIDE * sizes2.x.max(sizes2.y);
    let is_near = radius2.lt(limit);
    let mut field = place;
    if radius2.ge(limit).any() {
        // Fx + i Fy = v Σ (2k − 1)!! ((σx² − σy²) v²)ᵏ, with v = (x + iy)/r².
        let inverse = place * (1.0 / radius2);
        field = inverse.turned(polynomial(inverse.turned(inverse) * (sizes2.x - sizes2.y), &MULTIPOLES));
    }
    if is_near.any() {
        let near = near_field(place, sizes2);
        field = Transverse { x: is_near.select(near.x, field.x), y: is_near.select(near.y, field.y) };
    }
    field
}

#[inline(always)]
fn near_field<I: Isa>(place: Transverse<I>, sizes2: Transverse<I>) -> Transverse<I> {
    let is_tall = sizes2.y.gt(sizes2.x);
    let (x, y) = (is_tall.select(place.y, place.x).abs(), is_tall.select(place.x, place.y).abs());
    let wide2 = sizes2.x.max(sizes2.y);
    let thin2 = sizes2.x.min(sizes2.y);
    let wide = wide2.sqrt();
    let thin = thin2.sqrt();
    let scale = (2.0 * (wide2 - thin2)).sqrt();
    let inverse_area = 1.0 / (wide * thin);
    let u = x * thin * inverse_area;
    let v = y * wide * inverse_area;
    let distance2 = u.mul_add(u, v.squared());

    let Transverse { x: mut across_thin, y: mut across_wide } = faddeeva(x, y, scale);
    let is_inside = distance2.lt(OUTSIDE);
    if is_inside.any() {
        let second = faddeeva(u * thin, v * wide, scale) * (-0.5 * distance2.min(OUTSIDE)).exp();
        across_thin = across_thin - is_inside.select(second.x, 0.0);
        across_wide = across_wide - is_inside.select(second.y, 0.0);
    }
    let is_central = distance2.lt(CENTRE);
    if is_central.any() {
        let inverse = 1.0 / (wide + thin);
        let u2 = u.squared() * inverse * (1.0 / 6.0);
        let v2 = v.squared() * inverse * (1.0 / 6.0);
        across_wide = is_central.select(u * inverse * (1.0 - u2 * (2.0 * wide + thin) - 3.0 * v2 * thin), across_wide);
        across_thin = is_central.select(v * inverse * (1.0 - v2 * (2.0 * thin + wide) - 3.0 * u2 * wide), across_thin);
    }
    Transverse {
        x: is_tall.select(across_thin, across_wide).flip_sign(place.x.bits()),
        y: is_tall.select(across_wide, across_thin).flip_sign(place.y.bits()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Scalar;

    /// `python -m reference.values` has these from scipy's Faddeeva function.
    #[test]
    fn it_is_the_field_of_bassetti_and_erskine() {
        let rows: Vec<[f64; 6]> = serde_json::from_str(include_str!("../../tests/physics/fields.json")).unwrap();
        assert!(rows.len() > 300);
        let vector = |x, y| Transverse { x: Real::splat(Scalar, x), y: Real::splat(Scalar, y) };
        for row @ [wide, high, x, y, along_x, along_y] in rows {
            let found = gaussian_field(vector(x, y), vector(wide * wide, high * high));
            let miss = (found.x.value() - along_x).hypot(found.y.value() - along_y);
            assert!(miss <= 1e-6 * along_x.hypot(along_y), "{row:?}: {miss:e}");
        }
    }
}
