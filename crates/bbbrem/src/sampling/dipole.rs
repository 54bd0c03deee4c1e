//! Step 2: the relative transverse momentum κ̃, as 1/((m² + κ̃²)(m² + (κ̃ + √τ)²)).
//!
//! That is one collinear peak for each leg of the lepton, and one Möbius map of a complex ω gives
//! both: κ̃ = m (e^−ψ − 2 cosh ψ/(1 + ω)), with |ω|² = sinh(ψ(1 + r))/sinh(ψ(1 − r)), r in (−1, 1).

use std::f64::consts::PI;

use super::transfer::Transfer;
use crate::basics::constants::{M, M2};
use crate::process::Transverse;
use crate::simd::{Isa, Real};

/// r = v + softness · v (A + Bv² + Cv¹⁶) has about the density 1 − r² of soft photons when softness
/// is 1, and is flat like the hardest when it is 0. A + B + C = 0 keeps the ends at ±1.
const A: f64 = -0.32;
const B: f64 = 0.154;
const C: f64 = -(A + B);

/// (1 + r)/2 and its derivative.
#[inline(always)]
fn rapidity<I: Isa>(softness: Real<I>, u: Real<I>) -> (Real<I>, Real<I>) {
    let v = u.mul_add(2.0, -1.0);
    let v2 = v.squared();
    let v16 = v2.squared().squared().squared();
    let shift = v * v16.mul_add(0.5 * C, v2.mul_add(0.5 * B, 0.5 * A));
    let slope = v16.mul_add(17.0 * C, v2.mul_add(3.0 * B, A));
    (softness.mul_add(shift, u), softness.mul_add(slope, 1.0))
}

/// κ̃, and its volume d²κ̃ times sinh ψ cosh ψ.
#[inline(always)]
pub(super) fn sample<I: Isa>(
    transfer: &Transfer<I>,
    softness: Real<I>,
    u_rapidity: Real<I>,
    u_angle: Real<I>,
) -> (Transverse<I>, Real<I>) {
    let Transfer { psi, sinh, cosh, decay, .. } = *transfer;
    let (share, slope) = rapidity(softness, u_rapidity);

    // |ω|² = above/below.
    let above = (4.0 * psi * share).exp_m1();
    let below = 4.0 * sinh * cosh - above * decay.squared();
    let one_plus_omega = Transverse::unit(u_angle) * (above * below).sqrt() + below;
    let factor = 2.0 * M * cosh * below / one_plus_omega.norm2();
    let relative = Transverse { x: M * decay - factor * one_plus_omega.x, y: factor * one_plus_omega.y };
    (relative, volume(transfer, relative, slope))
}

#[inline(always)]
fn volume<I: Isa>(transfer: &Transfer<I>, relative: Transverse<I>, slope: Real<I>) -> Real<I> {
    let dipole = (M2 + relative.norm2()) * (M2 + (relative + transfer.root_tau).norm2());
    PI / M2 * dipole * transfer.psi * slope
}

/// The inverse: the two uniform numbers that give this κ̃, and the same volume.
#[inline(always)]
pub(super) fn locate<I: Isa>(
    transfer: &Transfer<I>,
    softness: Real<I>,
    relative: Transverse<I>,
) -> ([Real<I>; 2], Real<I>) {
    let Transfer { psi, sinh, cosh, decay, .. } = *transfer;
    // ω = (m e^ψ + κ̃)/(m e^−ψ − κ̃).
    let over = relative + M * (cosh + sinh);
    let under = M * decay - relative;
    let direction = Transverse { x: over.x * under.x - relative.y.squared(), y: 2.0 * M * cosh * relative.y };
    let share = (4.0 * sinh * cosh * over.norm2()).ln_1p_over(over.norm2().mul_add(decay.squared(), under.norm2()))
        / (4.0 * psi);

    // Newton's method.
    let mut u = share;
    for _ in 0..6 {
        let (reached, slope) = rapidity(softness, u);
        u = (u + (share - reached) / slope).max(0.0).min(1.0);
    }
    ([u, direction.turns()], volume(transfer, relative, rapidity(softness, u).1))
}
