//! The beam-size effect for Gaussian beams.

use crate::simd::{Isa, Real};

/// f/w² in 2w − 1, from `scripts/fit_polynomials.py`.
const SURVIVAL: [f64; 22] = [
    -3.420687889752473,
    3.539150695011031,
    15.149303186012611,
    -15.668075911808584,
    -28.46795594027678,
    29.435612310332356,
    29.51939182652297,
    -30.513929458315367,
    -18.422634903018317,
    19.02621531770896,
    7.072631460727043,
    -7.281005568046001,
    -1.6124055092472411,
    1.6915855012483818,
    0.11531516238444794,
    -0.3446981281538769,
    0.08415784285321239,
    0.5076060587692577,
    0.09647154553364236,
    -1.2835624328162505,
    -0.11353650357129866,
    1.8910505359949594,
];

/// z² (K0² + K1²) exp(2z)/(1 + πz) in 2/(1 + 2√z) − 1, from the same script.
const REACH: [f64; 16] = [
    -0.013600216053259513,
    0.008384760120486393,
    0.0664819090205842,
    -0.044525312168272414,
    -0.1461266647639018,
    0.11310162054202878,
    0.19646980615209633,
    -0.19139765802982486,
    -0.18298093126640513,
    0.2503364698938198,
    0.11875434216996959,
    -0.25907414056672534,
    -0.0475318635971508,
    0.17569139335732972,
    0.008533382784416801,
    0.9474829573527771,
];

/// The density of the reach z, which is z³ (K0²(z) + K1²(z)), times exp(2z). It is within 1e-6 in ratio.
#[inline(always)]
pub(crate) fn reach_density<I: Isa>(z: Real<I>) -> Real<I> {
    z * z.mul_add(std::f64::consts::PI, 1.0) * (2.0 / z.sqrt().mul_add(2.0, 1.0) - 1.0).polynomial(&REACH)
}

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
    fn the_reach_has_its_density() {
        for z in (-140..20).map(|i| (0.1 * f64::from(i)).exp()) {
            let exact = z.powi(3) * (bessel_k(0.0, z).powi(2) + bessel_k(1.0, z).powi(2)) * (2.0 * z).exp();
            assert!((reach_density(Real::splat(Scalar, z)).value() / exact - 1.0).abs() < 1e-6, "{z}");
        }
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
