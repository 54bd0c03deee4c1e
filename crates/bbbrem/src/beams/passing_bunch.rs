//! One bunch on its way through a straight pipe with no field, where it meets the gas.

use super::{Bunch, Bunches, Momentum, NominalBeams};
use crate::process::Transverse;
use crate::simd::{Isa, Real, scalar};

/// Its particles have the distribution of the interaction point, and move in straight lines.
#[derive(Clone, Debug)]
pub(crate) struct PassingBunch {
    /// The place of its beam.
    pub side: usize,
    pub spreads: Bunches,
    nominal: NominalBeams,
    /// Its rms width, height and length, and the x and y of its centre, in m.
    sizes: [f64; 3],
    centre: [f64; 2],
    /// A crab cavity moves a particle across by this much for each m that it is ahead.
    shear: f64,
    waist_slope: f64,
}

impl PassingBunch {
    /// Crab cavities and waists are made for the full `crossing_angle`.
    pub fn new(
        (nominal, side): (NominalBeams, usize),
        spreads: Bunches,
        (bunch, length): (Bunch, f64),
        centre: [f64; 2],
        crossing_angle: f64,
    ) -> Self {
        let (sin, cos) = scalar::sin_cos(0.5 * crossing_angle);
        Self {
            side,
            spreads,
            nominal,
            sizes: [bunch.sigma[0], bunch.sigma[1], length],
            centre,
            shear: -bunch.crab_cavity * sin / cos,
            waist_slope: if sin == 0.0 { 0.0 } else { bunch.waist_slope(sin, cos) },
        }
    }

    /// (x, y, z, ct) of a particle when it is at `s` along the beam. The rest are unit Gaussian numbers, for its place in
    /// the bunch.
    #[inline(always)]
    pub fn vertex<I: Isa>(
        &self,
        particle: &Momentum<I>,
        s: Real<I>,
        offset: Transverse<I>,
        lead: Real<I>,
    ) -> [Real<I>; 4] {
        let NominalBeams { sin, cos, .. } = self.nominal;
        let sin = sin[self.side];
        let cos = cos[self.side];
        let direction = self.nominal.direction(self.side);
        let [px, py, pz, energy] = particle.0;
        let ahead = lead * self.sizes[2];
        let per_momentum = 1.0 / (sin * px + direction * cos * pz);
        let slope_x = (cos * px - direction * sin * pz) * per_momentum;
        let across = slope_x * s + self.sizes[0] * offset.x + self.shear * ahead;
        let y = py * per_momentum * across.mul_add(self.waist_slope, s) + self.sizes[1] * offset.y;
        [
            sin * s + cos * across + self.centre[0],
            y + self.centre[1],
            direction * (cos * s - sin * across),
            (s - ahead) * energy * per_momentum,
        ]
    }
}
