//! Cut-offs: the ways to leave out photons that are exchanged over large distances.

use super::{Spectator, Transverse, beam_size};
use crate::basics::constants::{HBAR_C, M2};
use crate::simd::{Isa, Real};

/// A cut-off with its scale, in GeV².
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CutoffModel {
    None,
    /// τ > t_c.
    Hard {
        t_c: f64,
    },
    /// The weight times τ²/(τ + t_c)².
    Soft {
        t_c: f64,
    },
    /// The soft one, with the t_c of each candidate's own atom.
    Screening,
    /// Gaussian beams, with t_x = (ħc/Σx)² and t_y = (ħc/Σy)².
    BeamSize {
        t_x: f64,
        t_y: f64,
    },
    /// Real bunches, whose own weight comes later. The sampler follows a Gaussian that covers it, and that leaves the
    /// directions within `cone` of the horizontal open as far as that.
    Envelope {
        t_x: f64,
        t_y: f64,
        cone: f64,
    },
}

impl CutoffModel {
    /// t_c = (ħc/d)² in GeV², for a distance d in m.
    pub fn scale_of(distance: f64) -> f64 {
        (HBAR_C / distance) * (HBAR_C / distance)
    }

    /// The least τ that is left. The sampler starts there, so a hard cut-off needs no weight.
    pub fn least_tau(self) -> f64 {
        if let Self::Hard { t_c } = self { t_c } else { 0.0 }
    }

    /// Whether it removes the whole forward peak, for which the sampler is shaped.
    pub fn reaches_wide_angles(self) -> bool {
        matches!(self, Self::Hard { t_c } | Self::Soft { t_c } if t_c > M2)
    }

    /// For a smooth cut-off, the τ₀ with which τ/(τ + τ₀) follows its weight. `azimuth` is in turns.
    #[inline(always)]
    pub fn knee<I: Isa>(self, spectator: &Spectator<I>, azimuth: Real<I>) -> Option<Real<I>> {
        match self {
            Self::None | Self::Hard { .. } => None,
            Self::Soft { t_c } => Some(Real::splat(azimuth.isa(), 2.0 * t_c)),
            Self::Screening => Some(2.0 * spectator.screening),
            Self::BeamSize { .. } | Self::Envelope { .. } => Some(self.knee_towards(Transverse::unit(azimuth))),
        }
    }

    /// The same for beams, from a unit vector.
    #[inline(always)]
    pub fn knee_towards<I: Isa>(self, direction: Transverse<I>) -> Real<I> {
        match self {
            Self::BeamSize { t_x, t_y } => t_x * direction.x.squared() + t_y * direction.y.squared(),
            Self::Envelope { t_x, t_y, cone } => {
                t_x * direction.x.squared() + t_y * (direction.y.abs() - cone).max(0.0).squared()
            }
            _ => Real::splat(direction.x.isa(), 0.0),
        }
    }

    /// The weight of a smooth cut-off, from [`Self::knee`] over τ.
    #[inline(always)]
    pub fn survival<I: Isa>(self, knee_over_tau: Real<I>) -> Real<I> {
        match self {
            Self::BeamSize { .. } => beam_size::survival(knee_over_tau),
            Self::Envelope { .. } => Real::splat(knee_over_tau.isa(), 1.0),
            _ => 1.0 / (1.0 + 0.5 * knee_over_tau).squared(),
        }
    }
}
