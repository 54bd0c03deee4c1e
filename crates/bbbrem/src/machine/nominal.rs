//! The beams without any spread.

use serde::Serialize;

use super::{LEPTONS, Machine, Species};
use crate::basics::constants::M2;
use crate::process::RestFrame;
use crate::simd::scalar;

/// One beam of a run, without its spreads. From [`RunSettings::beams`](crate::RunSettings::beams).
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NominalBeam {
    /// The prefix of its columns, such as `electron`.
    pub name: &'static str,
    /// The PDG code of its particles.
    pub pdg: i32,
    /// In elementary charges.
    pub charge: i32,
    /// In GeV.
    pub mass: f64,
    /// In GeV.
    pub energy: f64,
}

/// Both, as the engine has them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NominalBeams {
    pub species: [Species; 2],
    pub energy: [f64; 2],
    /// The sine of half the crossing angle.
    pub sin: f64,
    pub cos: f64,
}

impl NominalBeams {
    pub fn head_on(energy: [f64; 2]) -> Self {
        Self { species: LEPTONS, energy, sin: 0.0, cos: 1.0 }
    }

    pub fn of(machine: &Machine) -> Self {
        let (sin, cos) = scalar::sin_cos(0.5 * machine.crossing_angle());
        Self { species: machine.beams.each_ref().map(|beam| beam.species), energy: machine.beam_energies(), sin, cos }
    }

    pub fn each(&self) -> [NominalBeam; 2] {
        [0, 1].map(|side| {
            let Species { prefix, mass, charge, pdg } = self.species[side];
            NominalBeam { name: prefix, pdg, charge, mass, energy: self.energy[side] }
        })
    }

    /// μ. Only a lepton radiates, so the heavier beam is always the spectator.
    pub fn spectator_mass(&self) -> f64 {
        self.species[0].mass.max(self.species[1].mass)
    }

    pub fn masses2(&self) -> [f64; 2] {
        self.species.map(|species| species.mass * species.mass)
    }

    pub fn momentum(&self) -> [f64; 2] {
        [0, 1].map(|side| (self.energy[side] * self.energy[side] - self.masses2()[side]).sqrt())
    }

    /// As (px, py, pz, E).
    pub fn four_momenta(&self) -> [[f64; 4]; 2] {
        let p = self.momentum();
        [(0, 1.0), (1, -1.0)]
            .map(|(side, sign)| [p[side] * self.sin, 0.0, sign * p[side] * self.cos, self.energy[side]])
    }

    pub fn rest_frame(&self) -> RestFrame {
        let p = self.momentum();
        let facing = self.cos * self.cos - self.sin * self.sin;
        RestFrame::from_product(self.spectator_mass(), M2 + self.energy[0] * self.energy[1] + p[0] * p[1] * facing)
    }
}
