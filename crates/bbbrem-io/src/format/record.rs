//! The five particles of an event record.

use bbbrem::{Event, FourMomentum, Summary};

const PHOTON_PDG: i32 = 22;

/// One of them.
pub(super) struct Particle<'a> {
    pub pdg: i32,
    pub momentum: FourMomentum,
    /// After a space, as text, which saves formatting it in every event.
    pub mass: &'a str,
    pub is_beam: bool,
}

/// What all records of a run share: each beam's PDG code and mass.
pub(super) struct Record([(i32, String); 2]);

impl Record {
    pub fn new(summary: &Summary) -> Self {
        let beams = summary.settings.beams().map(|beams| beams.map(|beam| (beam.pdg, format!(" {}", beam.mass))));
        Self(beams.unwrap_or_default())
    }

    pub fn beam_codes(&self) -> [i32; 2] {
        self.0.each_ref().map(|beam| beam.0)
    }

    /// The two beams, what they have become, and the photon.
    pub fn particles(&self, event: &Event) -> [Particle<'_>; 5] {
        let of_beam =
            |side: usize, momentum, is_beam| Particle { pdg: self.0[side].0, momentum, mass: &self.0[side].1, is_beam };
        [
            of_beam(0, event.electron_in, true),
            of_beam(1, event.positron_in, true),
            of_beam(0, event.electron, false),
            of_beam(1, event.positron, false),
            Particle { pdg: PHOTON_PDG, momentum: event.photon, mass: " 0", is_beam: false },
        ]
    }
}
