//! What a beam is made of.

use crate::basics::constants::ELECTRON_MASS;

/// A kind of particle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Species {
    /// Of its columns, and the name of its section in a machine file.
    pub prefix: &'static str,
    /// For people.
    pub symbol: &'static str,
    /// In GeV.
    pub mass: f64,
    /// In elementary charges.
    pub charge: i32,
    pub pdg: i32,
}

/// Of the first beam and of the second.
pub(crate) const LEPTONS: [Species; 2] = [
    Species { prefix: "electron", symbol: "e⁻", mass: ELECTRON_MASS, charge: -1, pdg: 11 },
    Species { prefix: "positron", symbol: "e⁺", mass: ELECTRON_MASS, charge: 1, pdg: -11 },
];

/// The place of the beam whose lepton has this PDG code. Lanes read it from the sign, as this does.
pub(crate) fn side_of(radiator: f64) -> usize {
    usize::from(radiator < 0.0)
}
