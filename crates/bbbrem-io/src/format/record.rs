//! The five particles of an event record, as columns.

use std::borrow::Cow;

use bbbrem::{Events, NominalBeam};

use super::Contents;
use super::decimal::{Digits, rounded};
use super::template::Template;

pub(super) const PB_PER_MB: f64 = 1e9;
const PHOTON_PDG: f64 = 22.0;
const MM_PER_M: f64 = 1e3;

/// One of them.
pub(super) struct Particle<'a> {
    /// Its PDG code. Here and below, a column of one value stands for all events.
    pub pdg: Cow<'a, [f64]>,
    /// px, py, pz and E.
    pub momentum: [Cow<'a, [f64]>; 4],
    mass: Mass<'a>,
    pub is_beam: bool,
}

enum Mass<'a> {
    Fixed(f64),
    /// That of a spectator from the gas.
    Own(&'a [f64]),
}

impl Particle<'_> {
    /// After a space.
    pub fn write_mass<'a, 'b>(&'a self, text: &'b mut Template<'a>) -> &'b mut Template<'a> {
        match self.mass {
            Mass::Fixed(mass) => text.words(format!(" {mass}")),
            Mass::Own(masses) => text.words(" ").real(masses),
        }
    }
}

/// What all records of a run share.
pub(super) struct Record {
    /// The forward one first, as readers expect, each with 0 for the electron's place in an event or 1.
    pub beams: Vec<(usize, NominalBeam)>,
    pub digits: Digits,
}

/// The records of a batch.
pub(super) struct Records<'a> {
    /// The two beams, what they have become, and the photon.
    pub particles: [Particle<'a>; 5],
    pub weight_pb: Vec<f64>,
    pub radiator: &'a [f64],
    pub t: &'a [f64],
    pub delta1: &'a [f64],
    pub delta2: &'a [f64],
    pub vertex_mm: Option<[Vec<f64>; 4]>,
    pub impact: Option<[&'a [f64]; 2]>,
}

impl Record {
    pub fn new(Contents { summary, digits, .. }: Contents) -> Self {
        let mut beams: Vec<_> = summary.settings.beams().into_iter().flatten().enumerate().collect();
        beams.sort_by_key(|(_, beam)| !beam.is_forward);
        Self { beams, digits }
    }

    /// For a number that is written only once.
    pub fn rounded(&self, value: f64) -> f64 {
        rounded(value, self.digits)
    }

    pub fn of<'a>(&self, events: &'a Events) -> Records<'a> {
        let column = |name: &str| events.column(name).unwrap_or_default();
        let scaled = |name: &str, factor: f64| column(name).iter().map(|value| value * factor).collect();
        let momentum = |name: &str| ["px", "py", "pz", "energy"].map(|part| column(&format!("{name}_{part}")).into());
        let of_beam = |place: usize, is_beam: bool| {
            let (side, NominalBeam { name, pdg, mass, .. }) = self.beams[place];
            let mut momentum: [Cow<[f64]>; 4] = momentum(&if is_beam { format!("{name}_in") } else { name.into() });
            if let Some(first) = events.get(0).filter(|_| momentum[0].is_empty()) {
                momentum = [first.electron_in, first.positron_in][side].map(|value| vec![value].into());
            }
            match events.column(&format!("{name}_pdg")) {
                Some(pdg) => Particle {
                    pdg: pdg.into(),
                    momentum,
                    mass: Mass::Own(column(&format!("{name}_in_energy"))),
                    is_beam,
                },
                None => {
                    Particle { pdg: vec![pdg.into()].into(), momentum, mass: Mass::Fixed(self.rounded(mass)), is_beam }
                }
            }
        };
        let photon = Particle {
            pdg: [PHOTON_PDG][..].into(),
            momentum: momentum("photon"),
            mass: Mass::Fixed(0.0),
            is_beam: false,
        };
        let vertex = ["vertex_x", "vertex_y", "vertex_z", "vertex_ct"];
        Records {
            particles: [of_beam(0, true), of_beam(1, true), of_beam(0, false), of_beam(1, false), photon],
            weight_pb: scaled("weight", PB_PER_MB),
            radiator: column("radiator"),
            t: column("t"),
            delta1: column("delta1"),
            delta2: column("delta2"),
            vertex_mm: events.column(vertex[0]).map(|_| vertex.map(|name| scaled(name, MM_PER_M))),
            impact: events.column("impact_x").map(|x| [x, column("impact_y")]),
        }
    }
}
