//! The incoming particles: nominal beams, and Gaussian spreads about them.

use super::{Machine, Momentum};
use crate::constants::M2;
use crate::process::Transverse;
use crate::sampling::gaussian::FURTHEST;
use crate::simd::{Isa, Real, scalar};

/// The beams without any spread. Arrays hold the electron, then the positron.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NominalBeams {
    pub energy: [f64; 2],
    /// The sine of half the crossing angle.
    pub sin: f64,
    pub cos: f64,
}

impl NominalBeams {
    pub fn head_on(energy: f64) -> Self {
        Self { energy: [energy; 2], sin: 0.0, cos: 1.0 }
    }

    pub fn of(machine: &Machine) -> Self {
        let (sin, cos) = scalar::sin_cos(0.5 * machine.crossing_angle);
        Self { energy: machine.beam_energies(), sin, cos }
    }

    pub fn momentum(&self) -> [f64; 2] {
        self.energy.map(|energy| (energy * energy - M2).sqrt())
    }

    /// As (px, py, pz, E).
    pub fn four_momenta(&self) -> [[f64; 4]; 2] {
        let p = self.momentum();
        [(0, 1.0), (1, -1.0)]
            .map(|(side, sign)| [p[side] * self.sin, 0.0, sign * p[side] * self.cos, self.energy[side]])
    }

    pub fn sqrt_s(&self) -> f64 {
        let p = self.momentum();
        let facing = self.cos * self.cos - self.sin * self.sin;
        (2.0 * (M2 + self.energy[0] * self.energy[1] + p[0] * p[1] * facing)).sqrt()
    }
}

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
    pub fn of(machine: &Machine) -> Self {
        let nominal = NominalBeams::of(machine);
        let beams = machine.beams().map(|(beam, _)| beam);
        let divergence = beams.map(|beam| beam.planes().map(|plane| plane.divergence()));
        let widest = divergence.as_flattened().iter().copied().fold(0.0, f64::max);
        Self {
            nominal,
            energy_width: beams.map(|beam| beam.energy * beam.energy_spread),
            momentum_width: [0, 1].map(|side| divergence[side].map(|angle| angle * nominal.momentum()[side])),
            // Twice, because a particle of low momentum has a larger angle.
            widest_half_angle: 0.5 * machine.crossing_angle.abs() + 2.0 * FURTHEST * widest,
        }
    }

    pub(super) fn extreme_energies(&self, sign: f64) -> [f64; 2] {
        [0, 1].map(|side| self.nominal.energy[side] + sign * FURTHEST * self.energy_width[side])
    }

    /// No pair has more energy than this for each particle in its rest frame.
    pub fn top_energy(&self) -> f64 {
        0.5 * NominalBeams { energy: self.extreme_energies(1.0), sin: 0.0, cos: 1.0 }.sqrt_s()
    }

    /// No photon's energies in the lab and in its pair's rest frame differ by a larger factor.
    pub fn largest_doppler_factor(&self) -> f64 {
        let (sin, cos) = scalar::sin_cos(self.widest_half_angle);
        let least_sqrt_s = NominalBeams { energy: self.extreme_energies(-1.0), sin, cos }.sqrt_s();
        let gamma = (self.extreme_energies(1.0).iter().sum::<f64>() / least_sqrt_s).max(1.0 + 1e-12);
        gamma + (gamma * gamma - 1.0).sqrt()
    }

    #[inline(always)]
    fn particle<I: Isa>(&self, side: usize, energy: Real<I>, slopes: Transverse<I>) -> Momentum<I> {
        let NominalBeams { sin, cos, .. } = self.nominal;
        let energy = energy.mul_add(self.energy_width[side], self.nominal.energy[side]);
        let Transverse { x, y } = self.across(side, slopes);
        let along = (energy.squared() - (M2 + x.squared() + y.squared())).sqrt();
        let sign = if side == 0 { 1.0 } else { -1.0 };
        Momentum([sin * along + cos * x, y, sign * cos * along - sign * sin * x, energy])
    }

    /// An electron and a positron from unit Gaussian numbers: for both energies, and for the slopes of each.
    #[inline(always)]
    pub fn pair<I: Isa>(&self, [energies, electron, positron]: [Transverse<I>; 3]) -> [Momentum<I>; 2] {
        [self.particle(0, energies.x, electron), self.particle(1, energies.y, positron)]
    }

    /// The momentum of a particle across its beam's axis, from the Gaussian numbers of its slopes.
    #[inline(always)]
    pub fn across<I: Isa>(&self, side: usize, slopes: Transverse<I>) -> Transverse<I> {
        Transverse { x: slopes.x * self.momentum_width[side][0], y: slopes.y * self.momentum_width[side][1] }
    }
}
