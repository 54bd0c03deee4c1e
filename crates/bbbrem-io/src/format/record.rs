//! The particles of an event record, as columns.

use std::borrow::Cow;

use bbbrem::{Events, NominalBeam};

use super::decimal::{Digits, rounded};
use super::particles::ordered_beams;
use super::template::Template;
use super::{Contents, Outgoing};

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
    /// That of a spectator at rest.
    Own(&'a [f64]),
}

impl Particle<'_> {
    /// In each event, one of two leptons.
    fn either([first, second]: [Self; 2], places: &[usize]) -> Self {
        let pick = |part: usize| {
            let both = [&first.momentum[part], &second.momentum[part]];
            places.iter().enumerate().map(|(row, &place)| both[place][row]).collect()
        };
        let pdg = places.iter().map(|&place| [&first, &second][place].pdg[0]).collect();
        Self { pdg, momentum: [0, 1, 2, 3].map(pick), ..first }
    }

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
    pub beams: Vec<(usize, NominalBeam)>,
    outgoing: Vec<Outgoing>,
    pub digits: Digits,
}

/// The records of a batch.
pub(super) struct Records<'a> {
    /// The two beams, and then the chosen ones among what they have become and the photon.
    pub particles: Vec<Particle<'a>>,
    pub weight_pb: Vec<f64>,
    pub radiator: &'a [f64],
    pub t: &'a [f64],
    /// The photon's two invariants by their names, if there is a photon.
    pub deltas: Vec<(&'static str, &'a [f64])>,
    pub vertex_mm: Option<[Vec<f64>; 4]>,
    pub impact: Option<[&'a [f64]; 2]>,
}

impl Record {
    pub fn new(Contents { summary, digits, outgoing, .. }: Contents) -> Self {
        Self { beams: ordered_beams(&summary.settings), outgoing: outgoing.into(), digits }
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
        let outgoing = |&which: &Outgoing| match which {
            Outgoing::Beam(place) => of_beam(place, false),
            Outgoing::Radiator | Outgoing::Spectator => {
                let first_pdg = f64::from(self.beams[0].1.pdg);
                let is_first = |pdg: &f64| (*pdg == first_pdg) == (which == Outgoing::Radiator);
                let places: Vec<_> = column("radiator").iter().map(|pdg| usize::from(!is_first(pdg))).collect();
                Particle::either([0, 1].map(|place| of_beam(place, false)), &places)
            }
            Outgoing::Photon => Particle {
                pdg: [PHOTON_PDG][..].into(),
                momentum: momentum("photon"),
                mass: Mass::Fixed(0.0),
                is_beam: false,
            },
        };
        let vertex = ["vertex_x", "vertex_y", "vertex_z", "vertex_ct"];
        Records {
            particles: [of_beam(0, true), of_beam(1, true)]
                .into_iter()
                .chain(self.outgoing.iter().map(outgoing))
                .collect(),
            weight_pb: scaled("weight", PB_PER_MB),
            radiator: column("radiator"),
            t: column("t"),
            deltas: ["delta1", "delta2"].into_iter().filter_map(|name| Some((name, events.column(name)?))).collect(),
            vertex_mm: events.column(vertex[0]).map(|_| vertex.map(|name| scaled(name, MM_PER_M))),
            impact: events.column("impact_x").map(|x| [x, column("impact_y")]),
        }
    }
}
