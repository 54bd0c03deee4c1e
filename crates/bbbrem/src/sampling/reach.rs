//! The reach z of the exchanged photon: the impact parameter in units of ħc/√τ.
//!
//! Each distribution takes the odds u/(1 − u) of a uniform number, which keeps both of its tails precise.

use crate::simd::{Isa, Real};

/// The density 4z/a (1 + z²/a)⁻³. With a = 4 that is within 8 % of the true one wherever it is lower, and a smaller a
/// follows the true one times a Gaussian.
#[derive(Clone, Copy)]
pub(crate) struct Near<I: Isa> {
    inverse_a: Real<I>,
}

impl<I: Isa> Near<I> {
    /// For a Gaussian in z of the variance τ/knee.
    #[inline(always)]
    pub fn new(knee_over_tau: Real<I>) -> Self {
        Self { inverse_a: knee_over_tau.mul_add(0.25, 0.25) }
    }

    #[inline(always)]
    pub fn sample(self, odds: Real<I>) -> Real<I> {
        (odds / (self.inverse_a * (1.0 + (1.0 + odds).sqrt()))).sqrt()
    }

    #[inline(always)]
    pub fn density(self, z: Real<I>) -> Real<I> {
        let base = z.squared().mul_add(self.inverse_a, 1.0);
        4.0 * z * self.inverse_a / (base * base.squared())
    }
}

/// Student's distribution with two degrees of freedom, about the z that reaches a separated beam.
#[derive(Clone, Copy)]
pub(crate) struct Far<I: Isa> {
    centre: Real<I>,
    width: Real<I>,
}

impl<I: Isa> Far<I> {
    /// For a Gaussian in z. The true density falls as exp(−2z), which draws the product towards zero.
    #[inline(always)]
    pub fn new(mean: Real<I>, variance: Real<I>) -> Self {
        Self { centre: (mean - 2.0 * variance).max(0.0), width: (variance / (1.0 + variance)).sqrt() }
    }

    /// It may be negative.
    #[inline(always)]
    pub fn sample(self, odds: Real<I>) -> Real<I> {
        self.centre + self.width * (odds - 1.0) / (2.0 * odds).sqrt()
    }

    #[inline(always)]
    pub fn density(self, z: Real<I>) -> Real<I> {
        let base = 2.0 + ((z - self.centre) / self.width).squared();
        1.0 / (self.width * base * base.sqrt())
    }
}

/// Odds from a unit Gaussian number, with the weight, near 1, that makes them those of a uniform one.
#[inline(always)]
pub(crate) fn odds_of_gaussian<I: Isa>(g: Real<I>) -> (Real<I>, Real<I>) {
    const LINEAR: f64 = 1.5976;
    const CUBIC: f64 = 0.07;
    let g2 = g.squared();
    let root_two_pi = std::f64::consts::TAU.sqrt();
    let odds = (g * g2.mul_add(CUBIC, LINEAR)).max(-100.0).min(100.0).exp();
    let slope = odds / (1.0 + odds).squared() * g2.mul_add(3.0 * CUBIC, LINEAR);
    (odds, slope * root_two_pi * (0.5 * g2).min(100.0).exp())
}
