//! The two diagrams in which one lepton radiates, exact in the mass and at every angle.

use std::f64::consts::PI;

use super::{Collision, Kinematics, Point, Structure};
use crate::basics::constants::{ALPHA, M2, MB_GEV2};
use crate::simd::{Isa, Real};

/// dσ/(dx dτ d²κ̃) in mb/GeV⁴, summed over the azimuth: α³/(4πD²) M x/(1 − x).
///
/// With P = q1 − q/2, A = P·p1, B = P·p2, Z = AΔ1 − BΔ2 and N = τ² + 2Δ1(Δ1 − τ) + 2Δ2(Δ2 + τ):
///
/// ```text
/// τ²M = [τ (8(A² + B²) + N) − 4μ²N + 8m²τ(Δ1 − Δ2)] / (Δ1Δ2)
///       − m² [16Z² − 4(m² + μ²)τ(Δ1 − Δ2)² + τ²(Δ1 + Δ2)²] / (Δ1Δ2)²
/// ```
///
/// That is for a spectator with no structure. Of it, the spectator's magnetic moment gives
///
/// ```text
/// τ [2N + 8m²(Δ1 − Δ2)] / (Δ1Δ2) + τm² [4m²(Δ1 − Δ2)² − 2τ(Δ1² + Δ2²)] / (Δ1Δ2)²
/// ```
///
/// and its charge the rest. Each part has its own form factor.
#[inline(always)]
pub(crate) fn differential_cross_section<I: Isa>(
    structure: &Structure,
    collision: &Collision<I>,
    point: &Point<I>,
    kinematics: &Kinematics<I>,
) -> Real<I> {
    let Point { tau, x, relative } = *point;
    let Kinematics { delta1, delta2, beta, eta, q, lepton, spectator, odds, stretch, .. } = *kinematics;
    let mu2 = collision.mu2();

    // P⁻ and P⁺, and the part of 2B that does not hold P⁻.
    let p_minus = collision.spectator_lambda * (1.0 - 0.5 * beta);
    let p_plus = 0.5 * (mu2 * collision.inverse_spectator_lambda + spectator.plus);
    let small_a = p_plus * M2 * collision.inverse_lambda;
    let small_b = p_plus * lepton.minus + q * lepton.transverse.x;
    let large_a = p_minus * collision.lambda;
    let two_a = large_a + small_a;
    let two_b = p_minus * lepton.plus + small_b;

    // AΔ1 and BΔ2 cancel almost completely; here their large parts are subtracted by hand.
    let bracket = q * (2.0 * relative.x + q) + relative.norm2() * eta * (2.0 - eta);
    let two_z = 0.5 * large_a * x * stretch * bracket + small_a * delta1 - small_b * delta2;

    let product = delta1 * delta2;
    let difference = delta1 - delta2;
    let n = tau.squared() + 2.0 * (delta1 * (delta1 - tau) + delta2 * (delta2 + tau));
    let single_pole =
        tau * (2.0 * (two_a.squared() + two_b.squared()) + n) - 4.0 * mu2 * n + 8.0 * M2 * tau * difference;
    let double_pole =
        4.0 * two_z.squared() - 4.0 * (M2 + mu2) * tau * difference * difference + (tau * (delta1 + delta2)).squared();
    let mut numerator = single_pole * product - M2 * double_pole;
    if let Some((electric_factor, magnetic_factor)) = structure.factors(&collision.spectator, tau) {
        let single_pole = 2.0 * n + 8.0 * M2 * difference;
        let double_pole = 4.0 * M2 * difference.squared() - 2.0 * tau * (delta1.squared() + delta2.squared());
        let magnetic = tau * (single_pole * product + M2 * double_pole);
        numerator = electric_factor * (numerator - magnetic) + magnetic_factor * magnetic;
    }
    let matrix_element = numerator / (tau * product).squared();

    MB_GEV2 * ALPHA * ALPHA * ALPHA / (4.0 * PI) * collision.inverse_d.squared() * odds * matrix_element
}
