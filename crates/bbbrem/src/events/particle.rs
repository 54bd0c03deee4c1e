//! The outgoing particles of an event. Columns, observables, records and the field's tracking follow from a list of them.

use super::column;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Particle {
    Photon,
    /// What the particle of the beam on this side has become.
    Beam(usize),
}

impl Particle {
    /// Those that any process may have, in the order of their columns.
    pub const ALL: &[Self] = &[Self::Photon, Self::Beam(0), Self::Beam(1)];

    /// The first of its four-momentum.
    pub fn column(self) -> usize {
        match self {
            Self::Photon => column::PHOTON,
            Self::Beam(side) => column::OUTGOING[side],
        }
    }

    /// The prefix of its columns and observables, given those of the `beams`.
    pub fn name(self, beams: [&'static str; 2]) -> &'static str {
        match self {
            Self::Photon => "photon",
            Self::Beam(side) => beams[side],
        }
    }
}
