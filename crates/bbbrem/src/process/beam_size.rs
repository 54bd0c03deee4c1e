//! The beam-size effect for Gaussian beams.

use crate::simd::{Isa, Real};

/// f/w² in 2w − 1, from `scripts/fit_polynomials.py`.
const SURVIVAL: [f64; 20] = [
    -1.4158173260249762,
    1.4735209694887474,
    5.542259642658319,
    -5.764223026670118,
    -9.033689864935019,
    9.394869678539548,
    7.90521174433643,
    -8.232616182581635,
    -4.01557402514253,
    4.201583373756142,
    1.2189774381564704,
    -1.241120181450043,
    -0.29799961923681134,
    0.08350235693268117,
    0.1146284063750979,
    0.4760306850112809,
    0.09560588078774068,
    -1.2826651580612227,
    -0.11353247724949599,
    1.891046361554063,
];

/// f(c) = ∫ dz z³ (K0²(z) + K1²(z)) exp(−cz²), the share of the rate that is left, from 2c.
///
/// A polynomial in w = 1/(1 + √(2c)), within 2e-6 of f and within 1e-4 of it in ratio.
#[inline(always)]
pub(super) fn survival<I: Isa>(two_c: Real<I>) -> Real<I> {
    let w = 1.0 / (1.0 + two_c.sqrt());
    w.squared() * w.mul_add(2.0, -1.0).polynomial(&SURVIVAL)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::Scalar;

    /// K_n(z) = ∫ exp(−z cosh t) cosh(nt) dt.
    fn bessel_k(n: f64, z: f64) -> f64 {
        let term = |i: i32| f64::from(i) * 0.1;
        (-300..=300).map(term).map(|t| 0.05 * (-z * t.cosh()).exp() * (n * t).cosh()).sum()
    }

    #[test]
    fn the_fit_follows_the_integral() {
        let photons: Vec<_> = (-200..40)
            .map(|i| (0.1 * f64::from(i)).exp())
            .map(|z| (z, 0.1 * z.powi(4) * (bessel_k(0.0, z).powi(2) + bessel_k(1.0, z).powi(2))))
            .collect();
        for c in (-80..80).map(|i| 10f64.powf(0.1 * f64::from(i))) {
            let exact: f64 = photons.iter().map(|(z, density)| density * (-c * z * z).exp()).sum();
            let fit = survival(Real::splat(Scalar, 2.0 * c)).value();
            assert!((fit - exact).abs() < 2e-6 && (fit / exact - 1.0).abs() < 1e-4, "{c}: {fit}, {exact}");
        }
    }
}
