//! Elastic scattering: the lepton is only deflected, and has no photon above κ. See `docs/physics/gas-model.md`.

use std::f64::consts::{PI, TAU};

use super::{Collision, LightCone, Structure, Transverse};
use crate::basics::constants::{ALPHA, M, M2, MB_GEV2};
use crate::simd::{Isa, Mask, Real, scalar};

/// P: the probability that a fast lepton radiates a photon above κ, to first order in α.
///
/// With ξ² = τ/4m², g = asinh ξ/(ξ √(1 + ξ²)) and h = (1 − κ²)/2,
///
/// ```text
/// P = (α/2π) [2 ((2ξ² + 1) g − 1) (2 ln(1/κ) − 2 (1 − κ) + h) + 2 (1 − g) h]
/// ```
///
/// At large τ that is the correction of J. Schwinger, Phys. Rev. 76 (1949) 790, without the vacuum polarisation.
#[derive(Clone, Copy)]
pub(crate) struct Radiating {
    /// The factors on the two brackets that hold g.
    spectrum: f64,
    hard_part: f64,
}

impl Radiating {
    pub fn above(kappa: f64) -> Self {
        let hard_part = 0.5 * (1.0 - kappa * kappa);
        let spectrum = -2.0 * scalar::ln(kappa) - 2.0 * (1.0 - kappa) + hard_part;
        Self { spectrum: ALPHA / PI * spectrum, hard_part: ALPHA / PI * hard_part }
    }

    /// At small τ both brackets cancel to rounding, which does no harm in 1 − P.
    #[inline(always)]
    pub fn probability<I: Isa>(self, tau: Real<I>) -> Real<I> {
        let xi2 = tau * (0.25 / M2);
        let xi = xi2.sqrt();
        let root = (1.0 + xi2).sqrt();
        let g = xi.mul_add(1.0 + root, xi2).ln_1p_over(1.0 + root) / (xi * root);
        (xi2.mul_add(2.0, 1.0) * g - 1.0) * self.spectrum + (1.0 - g) * self.hard_part
    }
}

/// Elastic scattering of one kind of lepton on spectators of unit charge.
#[derive(Clone, Copy)]
pub(crate) struct Deflecting {
    pub radiating: Radiating,
    /// Whether the lepton is an electron, and so identical with those of an atom.
    pub is_electron: bool,
}

/// 2 p₁·q₁, in GeV².
#[inline(always)]
fn twice_the_product<I: Isa>(collision: &Collision<I>) -> Real<I> {
    collision.s() + M2 * collision.mu2() * collision.inverse_s()
}

#[inline(always)]
fn is_on_an_electron<I: Isa>(collision: &Collision<I>) -> Mask<I> {
    collision.spectator.mass.lt(2.0 * M)
}

impl Deflecting {
    /// The largest τ, which is 4p². Of two electrons the faster is the beam's, and that halves it.
    #[inline(always)]
    pub fn most_tau<I: Isa>(&self, collision: &Collision<I>) -> Real<I> {
        let backwards = 4.0 * (collision.energy.squared() - M2);
        if self.is_electron { is_on_an_electron(collision).select(0.5 * backwards, backwards) } else { backwards }
    }

    /// τ² times the squared amplitude of Møller, Ann. Phys. 406 (1932) 531, or for a positron that of Bhabha,
    /// Proc. R. Soc. A 154 (1936) 195, which has s and u exchanged.
    #[inline(always)]
    fn on_an_electron<I: Isa>(&self, product: Real<I>, tau: Real<I>) -> Real<I> {
        // s − 2m² and u − 2m².
        let (s, u) = if self.is_electron { (product, tau - product) } else { (tau - product, product) };
        let direct = s.squared() + u.squared() - 4.0 * M2 * tau;
        let whole_u = u + 2.0 * M2;
        let crossed = s.squared() + (tau + 2.0 * M2).squared() + 4.0 * M2 * whole_u;
        let ratio = tau / whole_u;
        direct + ratio * (ratio * crossed - 2.0 * s * (s - 4.0 * M2))
    }

    /// dσ/dτ in mb/GeV², without the screening: Born's, times 1 − P. Where P passes 1 it is negative.
    ///
    /// With S = 2 p₁·q₁, Born's on a nucleus is (4πα²/D²τ²) [F_E (S² − τ (S + μ²)) + F_M τ (τ/2 − m²)].
    #[inline(always)]
    pub fn differential_cross_section<I: Isa>(
        &self,
        structure: &Structure,
        collision: &Collision<I>,
        tau: Real<I>,
    ) -> Real<I> {
        let product = twice_the_product(collision);
        let electric = product.squared() - tau * (product + collision.mu2());
        let magnetic = tau * (0.5 * tau - M2);
        let on_a_nucleus = match structure.factors(&collision.spectator, tau) {
            Some((electric_factor, magnetic_factor)) => electric_factor * electric + magnetic_factor * magnetic,
            None => electric + magnetic,
        };
        let square = is_on_an_electron(collision).select(self.on_an_electron(product, tau), 2.0 * on_a_nucleus);
        let born = MB_GEV2 * TAU * ALPHA * ALPHA * (collision.inverse_d / tau).squared() * square;
        born * (1.0 - self.radiating.probability(tau))
    }
}

/// Two particles that have exchanged the momentum transfer τ, with no difference of large numbers.
pub(crate) struct TwoBodies<I: Isa> {
    pub lepton: LightCone<I>,
    pub spectator: LightCone<I>,
    /// What the spectator has gained.
    pub recoil: LightCone<I>,
}

impl<I: Isa> TwoBodies<I> {
    /// These are the formulas of [`Kinematics`](super::Kinematics) with no photon.
    #[inline(always)]
    pub fn new(collision: &Collision<I>, tau: Real<I>) -> Self {
        let mu2 = collision.mu2();
        let beta = tau * (1.0 + M2 * collision.inverse_s()) * collision.inverse_d;
        let eta = (tau + beta * mu2) * collision.inverse_s();
        let q2 = (tau * (1.0 - beta) - beta.squared() * mu2).max(0.0);
        let zero = Real::splat(tau.isa(), 0.0);
        let minus = M2 + beta * collision.s();
        let transverse = Transverse { x: q2.sqrt(), y: zero };
        let lepton = LightCone {
            plus: collision.lambda * (M2 + q2) / minus,
            minus: minus * collision.inverse_lambda,
            transverse,
        };
        let transverse = Transverse { x: -transverse.x, y: zero };
        let spectator = LightCone {
            plus: (mu2 * (1.0 + beta) + tau) * collision.inverse_spectator_lambda,
            minus: (1.0 - beta) * collision.spectator_lambda,
            transverse,
        };
        let recoil = LightCone { plus: eta * collision.lambda, minus: -beta * collision.spectator_lambda, transverse };
        Self { lepton, spectator, recoil }
    }
}
