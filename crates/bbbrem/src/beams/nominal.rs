//! The beams without any spread.

use serde::Serialize;

use super::{LEPTONS, Species};
use crate::basics::constants::M2;
use crate::process::RestFrame;
use crate::simd::scalar;

/// One beam of a run, without its spreads. From [`RunSettings::beams`](crate::RunSettings::beams).
///
/// On gas, the other one has the name `target`, and is the heaviest nucleus of the gas, at rest.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NominalBeam {
    /// The prefix of its columns, such as `electron`.
    pub name: &'static str,
    /// For people, such as e⁻, p or Au.
    pub symbol: &'static str,
    /// The PDG code of its particles.
    pub pdg: i32,
    /// In elementary charges.
    pub charge: i32,
    /// None in a lepton.
    pub nucleons: u32,
    /// In GeV.
    pub mass: f64,
    /// In GeV.
    pub energy: f64,
    /// No incoming particle has more.
    pub highest_energy: f64,
    /// Whether it runs along +z, and not along −z.
    pub is_forward: bool,
    /// Its angle from the z axis towards +x.
    pub tilt: f64,
    /// Whether its particles' directions spread about that.
    pub has_divergence: bool,
    /// Whether their slopes depend on the vertex, by the hourglass effect.
    pub has_hourglass: bool,
    /// Its centre's x and y in m: half of the separation.
    pub centre: [f64; 2],
}

/// Both, as the engine has them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct NominalBeams {
    pub species: [Species; 2],
    pub energy: [f64; 2],
    /// The place of the beam that runs along +z.
    pub forward: usize,
    pub tilt: [f64; 2],
    /// Of each tilt.
    pub sin: [f64; 2],
    pub cos: [f64; 2],
}

impl NominalBeams {
    pub fn head_on(energy: [f64; 2]) -> Self {
        Self { species: LEPTONS, energy, forward: 0, tilt: [0.0; 2], sin: [0.0; 2], cos: [1.0; 2] }
    }

    pub fn tilted(self, tilt: [f64; 2]) -> Self {
        let [first, second] = tilt.map(scalar::sin_cos);
        Self { tilt, sin: [first.0, second.0], cos: [first.1, second.1], ..self }
    }

    /// The sign of a beam's p_z. A spectator at rest has the axes of the beam that passes it.
    pub fn direction(&self, side: usize) -> f64 {
        if (side == self.forward) != self.species[side].is_at_rest { 1.0 } else { -1.0 }
    }

    /// For users.
    pub fn each(&self) -> [NominalBeam; 2] {
        [0, 1].map(|side| {
            let Species { prefix, symbol, mass, charge, nucleons, pdg, .. } = self.species[side];
            NominalBeam {
                name: prefix,
                symbol,
                pdg,
                charge,
                nucleons,
                mass,
                energy: self.energy[side],
                highest_energy: self.energy[side],
                is_forward: side == self.forward,
                tilt: self.tilt[side],
                has_divergence: false,
                has_hourglass: false,
                centre: [0.0; 2],
            }
        })
    }

    /// Only a lepton radiates, so an ion is always the spectator.
    pub fn spectator(&self) -> Species {
        self.species[usize::from(self.species[0].is_lepton())]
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
        [0, 1].map(|side| {
            [p[side] * self.sin[side], 0.0, self.direction(side) * p[side] * self.cos[side], self.energy[side]]
        })
    }

    /// Two unit vectors of the beams' rest frame, as (x, y, z, t) in the lab: across the beams in their plane, and along
    /// the forward one.
    pub fn rest_axes(&self) -> [[f64; 4]; 2] {
        let minkowski = |a: [f64; 4], b: [f64; 4]| a[3] * b[3] - a[0] * b[0] - a[2] * b[2];
        let [a, b] = [self.forward, 1 - self.forward].map(|side| self.four_momenta()[side]);
        let [a2, b2] = [self.forward, 1 - self.forward].map(|side| self.masses2()[side]);
        let product = minkowski(a, b);
        let across = [a[2] * b[3] - a[3] * b[2], 0.0, a[3] * b[0] - a[0] * b[3], a[2] * b[0] - a[0] * b[2]];
        let along = std::array::from_fn(|part| a[part] * (product + b2) - b[part] * (product + a2));
        let length2 = product * product - a2 * b2;
        let unit = |axis: [f64; 4], length2: f64| axis.map(|part| part / length2.sqrt());
        [unit(across, length2), unit(along, length2 * (2.0 * product + a2 + b2))]
    }

    pub fn rest_frame(&self) -> RestFrame {
        let p = self.momentum();
        let facing = self.cos[0] * self.cos[1] - self.sin[0] * self.sin[1];
        RestFrame::from_product(self.spectator().mass, M2 + self.energy[0] * self.energy[1] + p[0] * p[1] * facing)
    }
}
