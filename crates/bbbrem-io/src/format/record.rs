//! The five particles of an event record.

use bbbrem::{Event, FourMomentum, NominalBeam, Summary};

const PHOTON_PDG: i32 = 22;

/// One of them.
pub(super) struct Particle<'a> {
    pub pdg: i32,
    pub momentum: FourMomentum,
    /// After a space, as text, which saves formatting it in every event.
    pub mass: &'a str,
    pub is_beam: bool,
}

/// What all records of a run share.
pub(super) struct Record {
    /// The forward one first, as readers expect.
    pub beams: Vec<Beam>,
}

pub(super) struct Beam {
    pub nominal: NominalBeam,
    /// 0 for the electron's place in an event, and 1 for the positron's.
    side: usize,
    mass: String,
}

impl Record {
    pub fn new(summary: &Summary) -> Self {
        let beam = |(side, nominal): (usize, NominalBeam)| Beam { nominal, side, mass: format!(" {}", nominal.mass) };
        let mut beams: Vec<_> = summary.settings.beams().into_iter().flatten().enumerate().map(beam).collect();
        beams.sort_by_key(|beam| !beam.nominal.is_forward);
        Self { beams }
    }

    /// The two beams, what they have become, and the photon.
    pub fn particles(&self, event: &Event) -> [Particle<'_>; 5] {
        let (incoming, outgoing) = ([event.electron_in, event.positron_in], [event.electron, event.positron]);
        let of_beam = |place: usize, momenta: [FourMomentum; 2], is_beam| {
            let Beam { nominal, side, mass } = &self.beams[place];
            Particle { pdg: nominal.pdg, momentum: momenta[*side], mass, is_beam }
        };
        [
            of_beam(0, incoming, true),
            of_beam(1, incoming, true),
            of_beam(0, outgoing, false),
            of_beam(1, outgoing, false),
            Particle { pdg: PHOTON_PDG, momentum: event.photon, mass: " 0", is_beam: false },
        ]
    }
}
