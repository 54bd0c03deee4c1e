//! The unit Gaussian numbers of the beams and the vertex.

use crate::process::Transverse;
use crate::simd::{Isa, Real};

/// Beams end this many standard deviations out. No uniform double gives a Gaussian number beyond.
pub(crate) const FURTHEST: f64 = 9.0;

/// Two independent ones from two uniform numbers (Box and Muller).
#[inline(always)]
pub(crate) fn gaussians<I: Isa>(u_radius: Real<I>, u_angle: Real<I>) -> Transverse<I> {
    Transverse::unit(u_angle) * (2.0 * (1.0 - u_radius).ln_1p_over(u_radius)).sqrt()
}
