//! Two Gaussian bunches as they cross.
//!
//! This is in the frame of the crossing: the first beam runs along +z and the second along −z, each tilted towards +x
//! by half the angle. An [`Orientation`] leads from there to the lab.

use super::NominalBeams;
use crate::process::CutoffModel;
use crate::simd::{Isa, Real, scalar};

/// In m, along its own axes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Bunch {
    /// The rms width and height at the waist.
    pub sigma: [f64; 2],
    /// 1/β* in each plane that has the hourglass effect, and else zero.
    pub inverse_beta: [f64; 2],
    pub crab_waist: f64,
    pub crab_cavity: f64,
}

impl Bunch {
    /// The crab waist's strength over the tangent of the full angle, from the sine and cosine of half of it.
    pub(super) fn waist_slope(&self, sin: f64, cos: f64) -> f64 {
        if self.crab_waist > 0.0 { self.crab_waist * ((cos * cos - sin * sin) / (2.0 * sin * cos)) } else { 0.0 }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Crossing {
    pub bunches: [Bunch; 2],
    /// Their rms lengths. Head on, and with no hourglass effect, those may be unknown.
    pub lengths: Option<[f64; 2]>,
    /// The full one.
    pub angle: f64,
    /// The second beam's centre minus the first's.
    pub separation: [f64; 2],
}

pub(super) fn sum_of_squares([a, b]: [f64; 2]) -> f64 {
    a * a + b * b
}

impl Crossing {
    /// Of both bunches in one plane.
    pub(super) fn sizes(&self, plane: usize) -> [f64; 2] {
        self.bunches.map(|bunch| bunch.sigma[plane])
    }

    pub fn has_hourglass(&self) -> bool {
        self.bunches.iter().any(|bunch| bunch.inverse_beta != [0.0; 2])
    }

    /// Whether a closed form gives the beam-size effect, and one Gaussian the vertex.
    pub fn is_rigid_and_centred(&self) -> bool {
        let is_sheared = self.angle != 0.0 && self.bunches.iter().any(|bunch| bunch.crab_cavity != 0.0);
        !self.has_hourglass() && !is_sheared && self.separation == [0.0; 2]
    }

    /// The beam-size effect of rigid, centred bunches, with Σ² = σ₁² + σ₂². A crossing angle θ adds Σz² tan²(θ/2) to Σx².
    pub fn cutoff_model(&self) -> CutoffModel {
        let (sin, cos) = scalar::sin_cos(0.5 * self.angle);
        let swept = self.lengths.map_or(0.0, |z| sum_of_squares(z.map(|length| length * sin / cos)));
        CutoffModel::BeamSize {
            t_x: CutoffModel::scale_of((sum_of_squares(self.sizes(0)) + swept).sqrt()),
            t_y: CutoffModel::scale_of(sum_of_squares(self.sizes(1)).sqrt()),
        }
    }
}

/// A mirror if the second beam is the forward one, and a turn about y if the tilts differ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Orientation {
    mirror: f64,
    sin: f64,
    cos: f64,
}

impl Orientation {
    pub fn of(beams: &NominalBeams) -> Self {
        let (sin, cos) = scalar::sin_cos(0.5 * (beams.tilt[beams.forward] - beams.tilt[1 - beams.forward]));
        Self { mirror: beams.direction(0), sin, cos }
    }

    /// For (x, y, z, ct).
    #[inline(always)]
    pub fn to_lab<I: Isa>(self, [x, y, z, ct]: [Real<I>; 4]) -> [Real<I>; 4] {
        if self.sin == 0.0 && self.mirror > 0.0 {
            return [x, y, z, ct];
        }
        // Adding zero turns −0 into 0.
        [self.cos * x + self.mirror * self.sin * z, y, self.mirror * self.cos * z - self.sin * x + 0.0, ct]
    }
}
