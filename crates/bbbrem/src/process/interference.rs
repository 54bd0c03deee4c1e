//! The interference between the radiation of the two beams.

use super::{Kinematics, Transverse};
use crate::simd::{Isa, Real};

/// R: the four t-channel diagrams squared, over the sum of the squares of each beam's two. It lies between 0 and 2.
///
/// It is that of massless leptons, as it tends to 1 where the mass matters. With the complex slopes z = p_T/p⁺ of the
/// lepton and the photon, and w = q̄_T/q⁻ of the spectator,
///
/// ```text
/// R = |a + b|² / (|a|² + |b|²),    a = z_l (1 − w z_k),    b = w z_k (z_k − z_l)
/// ```
#[inline(always)]
pub(crate) fn interference_factor<I: Isa>(kinematics: &Kinematics<I>) -> Real<I> {
    let Kinematics { photon, lepton, spectator, .. } = kinematics;
    let z_lepton = lepton.transverse * (1.0 / lepton.plus);
    let z_photon = photon.transverse * (1.0 / photon.plus);
    // The spectator recoils along x, so w is real.
    let w_z_photon = z_photon * (spectator.transverse.x / spectator.minus);
    let own = z_lepton.turned(Real::splat(z_lepton.x.isa(), 1.0) - w_z_photon);
    let other = w_z_photon.turned(Transverse { x: z_photon.x - z_lepton.x, y: z_photon.y - z_lepton.y });
    let whole = Transverse { x: own.x + other.x, y: own.y + other.y }.norm2();
    let parts = own.norm2() + other.norm2();
    parts.gt(0.0).select((whole / parts).min(2.0), 1.0)
}
