//! Where two bunches of any shape meet, and with what luminosity. See `docs/physics/beam-model.md`.
//!
//! z is drawn as for rigid bunches. At that z, two coordinates of the first particle are exactly Gaussian: its lag
//! u behind its bunch's centre, and its distance v from its bunch's axis. With the second bunch moved by dx, the second
//! particle has u + n and v + shear·u + m, where n and m are linear in z and dx. And then y is exactly Gaussian too.

use std::f64::consts::PI;

use super::crossing::sum_of_squares;
use super::{Bunch, Crossing};
use crate::process::Transverse;
use crate::simd::{Isa, Real, scalar};

/// a·z + b·dx.
#[derive(Clone, Copy, Debug)]
struct Linear(f64, f64);

impl Linear {
    #[inline(always)]
    fn at<I: Isa>(self, z: Real<I>, dx: Real<I>) -> Real<I> {
        z.mul_add(self.0, self.1 * dx)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Overlap {
    pub crossing: Crossing,
    /// Of half the angle.
    sin: f64,
    cos: f64,
    waist_slope: [f64; 2],
    n: Linear,
    m: Linear,
    shear: f64,
    /// The sum of the squares of the lengths, and the first one's share of it.
    length2: f64,
    first_share: f64,
    /// For rigid bunches, z has this rms, and the mean `z_slope`·dx.
    pub z_width: f64,
    pub z_slope: f64,
}

/// A particle as its own beam sees it, in each plane.
#[derive(Clone, Copy)]
pub(crate) struct Place<I: Isa> {
    /// From its bunch's axis.
    pub across: [Real<I>; 2],
    /// Its distance past its waist, over β*.
    pub phase: [Real<I>; 2],
}

impl<I: Isa> Place<I> {
    /// Its slopes in units of σ*/β*, from unit Gaussian numbers. Away from the waist they follow its position, so that
    /// its beam is the nominal one when it is drifted back.
    #[inline(always)]
    pub fn slopes(&self, bunch: &Bunch, drawn: Transverse<I>) -> Transverse<I> {
        Transverse { x: self.slope(0, bunch, drawn.x), y: self.slope(1, bunch, drawn.y) }
    }

    #[inline(always)]
    fn slope(&self, plane: usize, bunch: &Bunch, drawn: Real<I>) -> Real<I> {
        let phase = self.phase[plane];
        let growth2 = phase.mul_add(phase, 1.0);
        drawn.mul_add(growth2.sqrt(), self.across[plane] * phase * (1.0 / bunch.sigma[plane])) / growth2
    }
}

/// Two particles that meet.
pub(crate) struct OverlapPoint<I: Isa> {
    /// (x, y, z, ct), with the first beam through the origin.
    pub point: [Real<I>; 4],
    pub places: [Place<I>; 2],
    /// Σy² there.
    pub height2: Real<I>,
    /// The mean of `factor` · exp(`exponent`) is the luminosity of one pair of particles, in 1/m².
    pub factor: Real<I>,
    pub exponent: Real<I>,
}

impl Overlap {
    pub fn new(crossing: &Crossing) -> Self {
        let (sin, cos) = scalar::sin_cos(0.5 * crossing.angle);
        // Where the lengths may be unknown, they change nothing across the beams.
        let lengths = crossing.lengths.unwrap_or([1.0; 2]);
        let [first, second] = crossing.bunches.map(|bunch| bunch.crab_cavity);
        let mut overlap = Self {
            crossing: *crossing,
            sin,
            cos,
            waist_slope: crossing.bunches.map(|bunch| bunch.waist_slope(sin, cos)),
            n: Linear(-2.0 * cos, -sin),
            m: Linear(2.0 * sin * (1.0 - second), -cos - second * sin * sin / cos),
            shear: (second - first) * sin / cos,
            length2: sum_of_squares(lengths),
            first_share: lengths[0] * lengths[0] / sum_of_squares(lengths),
            z_width: 0.0,
            z_slope: 0.0,
        };
        let n = overlap.n;
        let miss = overlap.miss();
        let width2 = overlap.waist_width2();
        let precision = n.0 * n.0 / overlap.length2 + miss.0 * miss.0 / width2;
        overlap.z_width = 1.0 / precision.sqrt();
        overlap.z_slope = -(n.0 * n.1 / overlap.length2 + miss.0 * miss.1 / width2) / precision;
        overlap
    }

    /// The mean of shear·u + m: how far the two bunches' axes are apart where their particles meet.
    fn miss(&self) -> Linear {
        let pull = self.shear * self.first_share;
        Linear(self.m.0 - pull * self.n.0, self.m.1 - pull * self.n.1)
    }

    /// The variance of u, from the lengths alone.
    fn lag2(&self) -> f64 {
        self.length2 * self.first_share * (1.0 - self.first_share)
    }

    fn waist_width2(&self) -> f64 {
        sum_of_squares(self.crossing.sizes(0)) + self.shear * self.shear * self.lag2()
    }

    /// The dx at which the luminosity of rigid bunches has fallen by one standard deviation.
    pub fn rigid_width(&self) -> f64 {
        let n = self.n;
        let miss = self.miss();
        (self.length2 * self.waist_width2()).sqrt() / (self.z_width * (n.0 * miss.1 - n.1 * miss.0).abs())
    }

    /// From four unit Gaussian numbers, with the second bunch moved by `shift` from the first.
    #[inline(always)]
    pub fn meet<I: Isa>(&self, shift: Transverse<I>, [for_z, for_u, for_v, for_y]: [Real<I>; 4]) -> OverlapPoint<I> {
        let Self { sin, cos, shear, .. } = *self;
        let [first, second] = &self.crossing.bunches;
        let z = for_z.mul_add(self.z_width, self.z_slope * shift.x);
        let n = self.n.at(z, shift.x);
        let miss = self.miss().at(z, shift.x);

        let phase_x = [z * (cos * first.inverse_beta[0]), z * (-cos * second.inverse_beta[0])];
        let widths2 = [grown(first.sigma[0], phase_x[0]), grown(second.sigma[0], phase_x[1])];
        let width2 = widths2[0] + widths2[1];
        let inverse_spread2 = 1.0 / (width2 + shear * shear * self.lag2());
        let u = for_u.mul_add((self.lag2() * width2 * inverse_spread2).sqrt(), -self.first_share * n)
            - shear * self.lag2() * miss * inverse_spread2;
        let gap = u.mul_add(shear, self.m.at(z, shift.x));
        let share = widths2[0] / width2;
        let v = for_v * (share * widths2[1]).sqrt() - share * gap;
        let x = (v - first.crab_cavity * sin / cos * u + sin * z) * (1.0 / cos);

        let phase_y = [self.past_waist(0, x, z), self.past_waist(1, x - shift.x, -z)];
        let heights2 = [grown(first.sigma[1], phase_y[0]), grown(second.sigma[1], phase_y[1])];
        let height2 = heights2[0] + heights2[1];
        let inverse_height2 = 1.0 / height2;
        let share = heights2[0] * inverse_height2;
        let y = for_y.mul_add((share * heights2[1]).sqrt(), share * shift.y);

        let distance2 =
            n.squared() * (1.0 / self.length2) + miss.squared() * inverse_spread2 + shift.y.squared() * inverse_height2;
        OverlapPoint {
            point: [x, y, z, sin * x + cos * z - u],
            places: [
                Place { across: [v, y], phase: [phase_x[0], phase_y[0]] },
                Place { across: [v + gap, y - shift.y], phase: [phase_x[1], phase_y[1]] },
            ],
            height2,
            factor: cos * self.z_width / (PI * self.length2.sqrt()) * (inverse_spread2 * inverse_height2).sqrt(),
            exponent: 0.5 * (for_z.squared() - distance2),
        }
    }

    /// The vertical phase of a particle at x from its own beam, and at z in that beam's direction.
    #[inline(always)]
    fn past_waist<I: Isa>(&self, side: usize, x: Real<I>, z: Real<I>) -> Real<I> {
        let slope = self.waist_slope[side];
        let inverse_beta = self.crossing.bunches[side].inverse_beta[1];
        x.mul_add((self.sin + slope * self.cos) * inverse_beta, z * ((self.cos - slope * self.sin) * inverse_beta))
    }
}

/// σ(s)² = σ*² (1 + s²/β*²).
#[inline(always)]
fn grown<I: Isa>(sigma: f64, phase: Real<I>) -> Real<I> {
    phase.mul_add(phase, 1.0) * (sigma * sigma)
}
