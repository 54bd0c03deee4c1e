//! The field of a bunch in its own frame, and a particle's way through it. See `docs/physics/field-model.md`.
//!
//! The bunch moves at c along n, so its field depends on the time only through the lag ℓ = ct − n·r. A particle then
//! keeps h = E − n·p, and its momentum across n changes as dp/dℓ = 2 N Z z α ħc λ(ℓ) F.

use super::gaussian_field::{LineCharge, bell};
use crate::process::Transverse;
use crate::simd::{Isa, Real};

/// Which part of its way a particle is tracked on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Leg {
    /// From where the bunch begins to the vertex's time.
    Inbound,
    /// From the vertex to where the bunch ends.
    Outbound,
}

impl Leg {
    /// That of the lag, counted from the vertex's.
    pub(super) fn sign(self) -> f64 {
        if self == Self::Inbound { -1.0 } else { 1.0 }
    }
}

/// Another way to track than the usual one.
#[derive(Clone, Copy)]
pub(crate) enum Accuracy {
    Rough,
    Halved,
}

/// A straight line in the bunch's frame, as it is at one lag.
#[derive(Clone, Copy)]
pub(super) struct Path<I: Isa> {
    pub lag: Real<I>,
    /// From the waist.
    pub along: Real<I>,
    pub place: Transverse<I>,
    /// The derivative of the place with respect to the lag: p/h.
    pub slope: Transverse<I>,
    pub inverse_h: Real<I>,
}

/// What one leg adds to a path's place and to its slope, at the vertex's lag.
pub(super) struct Deflected<I: Isa> {
    pub shift: Transverse<I>,
    pub turn: Transverse<I>,
}

#[derive(Clone, Debug)]
pub(super) struct BunchField {
    pub sizes2: [f64; 2],
    pub inverse_beta: [f64; 2],
    pub waist_slope: f64,
    /// From the crab cavities.
    pub shear: f64,
    pub length: f64,
    /// 2 N Z z α ħc λ(0), in GeV.
    pub strength: f64,
    /// Of the particles that feel it.
    pub mass2: f64,
    /// To test the tracking: the steps are halved, and a particle that runs out of them becomes NaN.
    pub is_halved: bool,
    /// For tracks that only shape the sampler: the few that need the most steps are cut short.
    pub is_rough: bool,
}

impl BunchField {
    /// The steps are this many times finer than usual.
    #[inline(always)]
    pub fn fineness(&self) -> f64 {
        if self.is_halved { 2.0 } else { 1.0 }
    }

    /// σ(s)² = σ*² (1 + s²/β*²), at x from the beam's axis.
    #[inline(always)]
    pub fn sizes2_at<I: Isa>(&self, along: Real<I>, x: Real<I>) -> Transverse<I> {
        let phases = [along * self.inverse_beta[0], x.mul_add(self.waist_slope, along) * self.inverse_beta[1]];
        Transverse {
            x: phases[0].squared().mul_add(self.sizes2[0], self.sizes2[0]),
            y: phases[1].squared().mul_add(self.sizes2[1], self.sizes2[1]),
        }
    }

    /// Whether it has the hourglass effect.
    #[inline(always)]
    pub fn grows(&self) -> bool {
        self.inverse_beta != [0.0; 2]
    }

    /// Its charge at the waist, and everywhere unless it grows. To make one takes roots, which a loop can then spare.
    #[inline(always)]
    pub fn waist<I: Isa>(&self, isa: I) -> LineCharge<I> {
        LineCharge::new(Transverse { x: Real::splat(isa, self.sizes2[0]), y: Real::splat(isa, self.sizes2[1]) })
    }

    /// λ(ℓ)/λ(0).
    #[inline(always)]
    pub fn density<I: Isa>(&self, lag: Real<I>) -> Real<I> {
        bell(lag.squared(), self.length * self.length)
    }
}
