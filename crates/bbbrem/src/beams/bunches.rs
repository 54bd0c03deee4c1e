//! The incoming particles: Gaussian spreads about the nominal beams.

use super::{Momentum, NominalBeams};
use crate::process::{RestFrame, Transverse};
use crate::sampling::gaussian::FURTHEST;
use crate::simd::{Isa, Real};

/// Beams with energy spread and divergence.
#[derive(Clone, Debug)]
pub(crate) struct Bunches {
    nominal: NominalBeams,
    /// The rms of E, in GeV.
    energy_width: [f64; 2],
    /// The rms of px and py about the beam's own axis, in GeV.
    momentum_width: [[f64; 2]; 2],
    /// Half the angle between the beams is never more than this.
    widest_half_angle: f64,
}

impl Bunches {
    /// `energy_spread` is relative. `divergence` is in rad, by beam and plane. The crossing angle is the full one.
    pub fn new(nominal: NominalBeams, energy_spread: [f64; 2], divergence: [[f64; 2]; 2], crossing_angle: f64) -> Self {
        let widest = divergence.as_flattened().iter().copied().fold(0.0, f64::max);
        Self {
            nominal,
            energy_width: [0, 1].map(|side| nominal.energy[side] * energy_spread[side]),
            momentum_width: [0, 1].map(|side| divergence[side].map(|angle| angle * nominal.momentum()[side])),
            // Twice, because a particle of low momentum has a larger angle.
            widest_half_angle: 0.5 * crossing_angle.abs() + 2.0 * FURTHEST * widest,
        }
    }

    pub fn extreme_energies(&self, sign: f64) -> [f64; 2] {
        [0, 1].map(|side| self.nominal.energy[side] + sign * FURTHEST * self.energy_width[side])
    }

    /// No pair has more energy than this one.
    pub fn top(&self) -> RestFrame {
        NominalBeams { energy: self.extreme_energies(1.0), ..self.nominal }.tilted([0.0; 2]).rest_frame()
    }

    /// No photon's energies in the lab and in its pair's rest frame differ by a larger factor.
    pub fn largest_doppler_factor(&self) -> f64 {
        let least_sqrt_s = NominalBeams { energy: self.extreme_energies(-1.0), ..self.nominal }
            .tilted([self.widest_half_angle; 2])
            .rest_frame()
            .sqrt_s();
        let gamma = (self.extreme_energies(1.0).iter().sum::<f64>() / least_sqrt_s).max(1.0 + 1e-12);
        gamma + (gamma * gamma - 1.0).sqrt()
    }

    /// From unit Gaussian numbers.
    #[inline(always)]
    pub fn particle<I: Isa>(&self, side: usize, energy: Real<I>, slopes: Transverse<I>) -> Momentum<I> {
        let sin = self.nominal.sin[side];
        let cos = self.nominal.cos[side];
        let sign = self.nominal.direction(side);
        let energy = energy.mul_add(self.energy_width[side], self.nominal.energy[side]);
        let Transverse { x, y } = self.across(side, slopes);
        let along = (energy.squared() - (self.nominal.masses2()[side] + x.squared() + y.squared())).sqrt();
        Momentum([sin * along + cos * x, y, sign * cos * along - sign * sin * x, energy])
    }

    /// A particle of each beam from unit Gaussian numbers: for both energies, and for the slopes of each.
    #[inline(always)]
    pub fn pair<I: Isa>(&self, [energies, first, second]: [Transverse<I>; 3]) -> [Momentum<I>; 2] {
        [self.particle(0, energies.x, first), self.particle(1, energies.y, second)]
    }

    /// The momentum of a particle across its beam's axis, from the Gaussian numbers of its slopes.
    #[inline(always)]
    pub fn across<I: Isa>(&self, side: usize, slopes: Transverse<I>) -> Transverse<I> {
        Transverse { x: slopes.x * self.momentum_width[side][0], y: slopes.y * self.momentum_width[side][1] }
    }
}
