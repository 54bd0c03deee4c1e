//! The one table of columns and observables. Cuts, histograms, writers and help text all read it.

use std::sync::LazyLock;

use super::{ColumnType, Formula, Observable};
use crate::basics::quantity::Dimension::{self, Angle, CrossSection, Energy, EnergySquared, Length, Ratio};
use crate::basics::{did_you_mean, meant_or_listed};
use crate::machine::{ION, LEPTONS, Species};

/// The places of the stored columns. A four-vector takes four in a row, and each beam has its own.
pub(crate) mod column {
    pub const WEIGHT: usize = 0;
    pub const RADIATOR: usize = 1;
    pub const PHOTON: usize = 2;
    pub const PHOTON_ENERGY: usize = 5;
    pub const OUTGOING: [usize; 2] = [6, 10];
    pub const T: usize = 14;
    pub const DELTA1: usize = 15;
    pub const DELTA2: usize = 16;
    pub const INCOMING: [usize; 2] = [17, 21];
    pub const VERTEX: usize = 25;
    pub const IMPACT: usize = 29;
    pub const CROSSING: usize = 31;
    pub const COUNT: usize = 32;
}

/// What a run must have for a column to exist.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Needs {
    Nothing,
    Incoming,
    Vertex,
    Impact,
    Crossing,
}

fn row(name: impl Into<String>, dimension: Dimension, formula: Formula) -> Observable {
    Observable { name: name.into().leak(), dimension, formula, column_type: ColumnType::Float64, needs: Needs::Nothing }
}

/// Columns in a row, from the place `first` on.
fn vector(prefix: &str, parts: &[&str], dimension: Dimension, first: usize, needs: Needs) -> Vec<Observable> {
    let part =
        |(part, place)| Observable { needs, ..row(format!("{prefix}_{part}"), dimension, Formula::Column(place)) };
    parts.iter().zip(first..).map(part).collect()
}

/// The outgoing ones, each with its first column.
fn particles(beams: [&'static str; 2]) -> [(&'static str, usize); 3] {
    [("photon", column::PHOTON), (beams[0], column::OUTGOING[0]), (beams[1], column::OUTGOING[1])]
}

/// The columns come first, in their stored order.
fn rows(beams: [&'static str; 2]) -> Vec<Observable> {
    use Formula::*;
    use column::*;
    const MOMENTUM: &[&str] = &["px", "py", "pz", "energy"];

    let particles = particles(beams);
    let mut rows = vec![
        row("weight", CrossSection, Column(WEIGHT)),
        Observable { column_type: ColumnType::Int32, ..row("radiator", Ratio, Column(RADIATOR)) },
    ];
    for (name, first) in particles {
        rows.extend(vector(name, MOMENTUM, Energy, first, Needs::Nothing));
    }
    for (name, place) in [("t", T), ("delta1", DELTA1), ("delta2", DELTA2)] {
        rows.push(row(name, EnergySquared, Column(place)));
    }
    for (name, first) in beams.into_iter().zip(INCOMING) {
        rows.extend(vector(&format!("{name}_in"), MOMENTUM, Energy, first, Needs::Incoming));
    }
    rows.extend(vector("vertex", &["x", "y", "z", "ct"], Length, VERTEX, Needs::Vertex));
    rows.extend(vector("impact", &["x", "y"], Length, IMPACT, Needs::Impact));
    rows.push(Observable {
        column_type: ColumnType::Int64,
        needs: Needs::Crossing,
        ..row("crossing", Ratio, Column(CROSSING))
    });

    for (name, first) in particles {
        rows.extend([
            row(format!("{name}_angle"), Angle, BeamAngle(first)),
            row(format!("{name}_theta"), Angle, Theta(first)),
            row(format!("{name}_phi"), Angle, Phi(first)),
            row(format!("{name}_pt"), Energy, Pt(first)),
        ]);
    }
    for (name, first) in beams.into_iter().zip(OUTGOING) {
        rows.push(row(format!("{name}_delta"), Ratio, Delta(first)));
    }
    rows.extend([row("photon_fraction", Ratio, PhotonFraction), row("momentum_transfer", Energy, MomentumTransfer)]);
    for (name, particle) in particles {
        rows.extend([
            row(format!("{name}_xp"), Angle, Slope { particle, axis: 0 }),
            row(format!("{name}_yp"), Angle, Slope { particle, axis: 1 }),
            row(format!("{name}_eta"), Ratio, Eta(particle)),
        ]);
    }
    rows
}

/// The rows, with the names of two beams in them.
pub(crate) struct Table {
    beams: [&'static str; 2],
    rows: Vec<Observable>,
}

/// One for each pair of beams that there can be.
static TABLES: LazyLock<[Table; 3]> = LazyLock::new(|| {
    let [first, second] = LEPTONS.map(|species| species.prefix);
    [[first, second], [first, ION], [ION, second]].map(|beams| Table { beams, rows: rows(beams) })
});

/// Those that any machine of electrons and positrons has, if its sizes are known.
pub(super) static USUAL: LazyLock<Vec<Observable>> = LazyLock::new(|| {
    let is_usual = |row: &&Observable| matches!(row.needs, Needs::Nothing | Needs::Incoming | Needs::Vertex);
    TABLES[0].rows.iter().filter(is_usual).map(|row| Observable { ..*row }).collect()
});

impl Table {
    pub fn of(species: &[Species; 2]) -> &'static Self {
        TABLES.iter().find(|table| table.beams == species.map(|species| species.prefix)).unwrap_or(&TABLES[0])
    }

    pub fn rows(&self) -> &[Observable] {
        &self.rows
    }

    pub(super) fn find(&self, name: &str) -> Option<&Observable> {
        self.rows.iter().find(|observable| observable.name.eq_ignore_ascii_case(name))
    }

    pub(super) fn particles(&self) -> [(&'static str, usize); 3] {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_stand_in_their_places() {
        let is_in_place =
            |(place, row): (usize, &Observable)| (row.formula == Formula::Column(place)) == (place < column::COUNT);
        assert!(TABLES.iter().all(|table| table.rows.iter().enumerate().all(is_in_place)));
    }
}
