//! What a beam is made of.

use crate::basics::constants::ELECTRON_MASS;

/// A kind of particle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Species {
    /// Of its columns, and the name of its section in a machine file.
    pub prefix: &'static str,
    /// For people: of the particle, or of the element.
    pub symbol: &'static str,
    /// In GeV.
    pub mass: f64,
    /// In elementary charges.
    pub charge: i32,
    pub nucleons: u32,
    pub pdg: i32,
    /// Whether it waits in the pipe, and so has no beam.
    pub is_at_rest: bool,
}

/// The prefix of a proton or a nucleus. It takes the place of the lepton that its machine lacks.
pub(crate) const ION: &str = "ion";

/// Of the first beam and of the second.
pub(crate) const LEPTONS: [Species; 2] = [
    Species {
        prefix: "electron",
        symbol: "e⁻",
        mass: ELECTRON_MASS,
        charge: -1,
        nucleons: 0,
        pdg: 11,
        is_at_rest: false,
    },
    Species {
        prefix: "positron",
        symbol: "e⁺",
        mass: ELECTRON_MASS,
        charge: 1,
        nucleons: 0,
        pdg: -11,
        is_at_rest: false,
    },
];

/// The gas, which takes the place of the other beam. Each event has its own spectator from it.
pub(crate) const GAS: Species =
    Species { prefix: "target", symbol: "gas", mass: 0.0, charge: 0, nucleons: 1, pdg: 0, is_at_rest: true };

impl Species {
    pub fn is_lepton(&self) -> bool {
        self.nucleons == 0
    }
}

/// The place of the beam whose lepton has this PDG code. Lanes read it from the sign, as this does.
pub(crate) fn side_of(radiator: f64) -> usize {
    usize::from(radiator < 0.0)
}
