//! The table of observables: the stored columns, and what follows from them. Cuts, histograms, writers and the help
//! all read it.

use std::sync::LazyLock;

use super::column::{self, ColumnType, Needs};
use super::{Formula, Observable, Particle};
use crate::basics::quantity::Dimension::{self, Angle, Energy, EnergySquared, Ratio};
use crate::basics::{did_you_mean, meant_or_listed};
use crate::beams::{GAS, ION, LEPTONS, Species};

/// What the particles of the two beams are in an event.
const PARTS: [&str; 2] = ["radiator", "spectator"];

fn row(name: impl Into<String>, dimension: Dimension, formula: Formula) -> Observable {
    Observable { name: name.into().leak(), dimension, formula, column_type: ColumnType::Float64, needs: Needs::Nothing }
}

/// The outgoing ones, each with its first column.
fn particles(beams: [&'static str; 2]) -> [(&'static str, usize); Particle::ALL.len()] {
    std::array::from_fn(|place| (Particle::ALL[place].name(beams), Particle::ALL[place].column()))
}

/// The columns come first, in their stored order.
fn rows(species: [Species; 2]) -> Vec<Observable> {
    use Formula::*;

    let beams = species.map(|species| species.prefix);
    let particles = particles(beams);
    let mut rows = Vec::new();
    for group in column::GROUPS {
        for name in group.names(beams) {
            let formula = Column(rows.len());
            let column_type = group.column_type;
            let needs = group.needs;
            rows.push(Observable { column_type, needs, ..row(name, group.dimension, formula) });
        }
    }
    for (name, first) in particles {
        rows.extend([
            row(format!("{name}_angle"), Angle, BeamAngle(first)),
            row(format!("{name}_theta"), Angle, Theta(first)),
            row(format!("{name}_phi"), Angle, Phi(first)),
            row(format!("{name}_pt"), Energy, Pt(first)),
        ]);
    }
    for side in (0..2).filter(|&side| !species[side].is_at_rest) {
        rows.push(row(format!("{}_delta", beams[side]), Ratio, Delta(column::OUTGOING[side])));
    }
    rows.extend([row("photon_fraction", Ratio, PhotonFraction), row("momentum_transfer", Energy, MomentumTransfer)]);
    for (name, particle) in particles {
        rows.extend([
            row(format!("{name}_xp"), Angle, Slope { particle, axis: 0 }),
            row(format!("{name}_yp"), Angle, Slope { particle, axis: 1 }),
            row(format!("{name}_eta"), Ratio, Eta(particle)),
        ]);
    }
    rows.push(row("q2", EnergySquared, Q2));
    if !species.iter().any(|species| species.is_at_rest) {
        rows.extend(particles.map(|(name, particle)| row(format!("{name}_theta_cm"), Angle, ThetaCm(particle))));
    }
    rows
}

/// The rows, with the names of two beams in them.
pub(crate) struct Table {
    pub beams: [&'static str; 2],
    /// The side of the beam that radiates, unless both do.
    radiator: Option<usize>,
    rows: Vec<Observable>,
}

/// One for each pair of beams that there can be, and each radiator.
static TABLES: LazyLock<[Table; 7]> = LazyLock::new(|| {
    let [first, second] = LEPTONS;
    let ion = Species { prefix: ION, ..first };
    [
        (LEPTONS, None),
        (LEPTONS, Some(0)),
        (LEPTONS, Some(1)),
        ([first, ion], Some(0)),
        ([ion, second], Some(1)),
        ([first, GAS], Some(0)),
        ([GAS, second], Some(1)),
    ]
    .map(|(species, radiator)| Table {
        beams: species.map(|species| species.prefix),
        radiator,
        rows: rows(species),
    })
});

/// Those that any machine of electrons and positrons has, if its sizes are known.
static USUAL: LazyLock<Vec<Observable>> = LazyLock::new(|| {
    let is_usual =
        |row: &&Observable| matches!(row.needs, Needs::Nothing | Needs::Photon | Needs::Incoming | Needs::Vertex);
    TABLES[0].rows.iter().filter(is_usual).map(|row| Observable { ..*row }).collect()
});

impl Table {
    pub fn of(species: &[Species; 2], radiator: Option<usize>) -> &'static Self {
        let own = || TABLES.iter().filter(|table| table.beams == species.map(|species| species.prefix));
        own().find(|table| table.radiator == radiator).or_else(|| own().next()).unwrap_or(&TABLES[0])
    }

    /// The sides that radiate. A single one is there twice.
    pub(super) fn radiators(&self) -> [usize; 2] {
        self.radiator.map_or([0, 1], |side| [side; 2])
    }

    /// The particle that plays a part, if the beam on this side radiates. Any other particle is itself.
    pub(super) fn cast_particle<'a>(&self, particle: &'a str, radiator: usize) -> &'a str {
        PARTS.iter().position(|&part| part == particle).map_or(particle, |part| self.beams[radiator ^ part])
    }

    /// The same for the particle of an observable.
    pub(super) fn cast(&self, name: &str, radiator: usize) -> String {
        let cast = |(particle, rest)| format!("{}_{rest}", self.cast_particle(particle, radiator));
        name.split_once('_').map_or(name.into(), cast)
    }

    /// Whether a text names a particle by its part. It then differs from one that names the beam, even if they are equal.
    pub fn names_a_part(text: &str) -> bool {
        PARTS.iter().any(|part| text.to_lowercase().contains(part))
    }

    pub fn rows(&self) -> &[Observable] {
        &self.rows
    }

    pub(super) fn find(&self, name: &str) -> Option<&Observable> {
        self.rows.iter().find(|observable| observable.name.eq_ignore_ascii_case(name))
    }

    pub(super) fn particles(&self) -> [(&'static str, usize); Particle::ALL.len()] {
        particles(self.beams)
    }

    /// The names that take the distance of a plane, each with its particle and its axis.
    fn planes(&self) -> impl Iterator<Item = (String, (usize, usize))> {
        let both = |(name, particle)| [(format!("{name}_x"), (particle, 0)), (format!("{name}_y"), (particle, 1))];
        self.particles().into_iter().flat_map(both)
    }

    pub(super) fn plane(&self, name: &str) -> Option<(usize, usize)> {
        self.planes().find(|plane| plane.0 == name).map(|plane| plane.1)
    }

    /// The row of a name in lower case. `is_call` says whether a bracket follows it, as one follows the `functions`.
    pub(super) fn named(
        &self,
        name: &str,
        functions: impl Iterator<Item = &'static str>,
        is_call: bool,
    ) -> Result<&Observable, String> {
        let is_known = |table: &Table| table.find(name).is_some() || table.plane(name).is_some();
        match self.find(name) {
            Some(_) if is_call => Err(format!("{name} takes no arguments; to multiply, write *")),
            Some(row) => Ok(row),
            None if name.ends_with("_theta_cm") && self.beams.contains(&GAS.prefix) => {
                Err("on gas each atom has another rest frame with the beam; use the angles in the lab".into())
            }
            None if TABLES.iter().any(is_known) => {
                Err(format!("{name} is of a particle that this run lacks; its beams are {}", self.beams.join(" and ")))
            }
            None if is_call => {
                let known: Vec<String> =
                    functions.map(String::from).chain(self.planes().map(|plane| plane.0)).collect();
                let nearest = did_you_mean(name, known.iter().map(String::as_str));
                let nearest = nearest.map_or("there".into(), |nearest| format!("{nearest} There"));
                Err(format!("unknown function '{name}'; {nearest} are {}", known.join(", ")))
            }
            None => {
                let nearest = meant_or_listed(name, "observables", self.rows.iter().map(Observable::name));
                Err(format!("unknown observable '{name}'; {nearest}"))
            }
        }
    }
}

impl Observable {
    /// What cuts and histograms take with any machine of electrons and positrons whose sizes are known.
    /// `docs/reference/observables.md` defines these, and those of ions and of impact parameters.
    pub fn all() -> &'static [Self] {
        &USUAL
    }
}

impl ColumnType {
    /// That of the column or the observable of this name.
    pub fn of(name: &str) -> Self {
        Table::of(&LEPTONS, None).find(name).map_or(Self::Float64, |observable| observable.column_type)
    }
}
