//! The table of stored columns. A column's place follows from it, in events and in files alike.

use crate::basics::quantity::Dimension::{self, CrossSection, Energy, EnergySquared, Length, Ratio};

/// How files and arrays hold a column. In [`Events`](crate::Events) all are doubles, which hold whole numbers exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnType {
    /// A double.
    Float64,
    /// A whole number of 32 bits.
    Int32,
    /// A whole number of 64 bits.
    Int64,
}

/// What a run must have for a column to exist.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Needs {
    Nothing,
    Photon,
    Incoming,
    Vertex,
    Impact,
    Crossing,
    AtRest,
}

/// One column, or the components of a vector side by side.
pub(super) struct Group {
    /// `{0}` and `{1}` stand for the names of the two beams.
    name: &'static str,
    suffixes: &'static [&'static str],
    pub dimension: Dimension,
    pub column_type: ColumnType,
    pub needs: Needs,
}

const fn one(name: &'static str, dimension: Dimension) -> Group {
    Group { name, suffixes: &[""], dimension, column_type: ColumnType::Float64, needs: Needs::Nothing }
}

const fn vector(name: &'static str, suffixes: &'static [&'static str], dimension: Dimension) -> Group {
    Group { suffixes, ..one(name, dimension) }
}

const fn momentum(name: &'static str) -> Group {
    vector(name, &["_px", "_py", "_pz", "_energy"], Energy)
}

/// Within a four-momentum.
pub(crate) const PZ: usize = 2;
pub(crate) const ENERGY: usize = 3;

impl Group {
    const fn only_with(self, needs: Needs) -> Self {
        Self { needs, ..self }
    }

    const fn held_as(self, column_type: ColumnType) -> Self {
        Self { column_type, ..self }
    }

    pub fn names(&self, [first, second]: [&str; 2]) -> impl Iterator<Item = String> {
        let name = self.name.replace("{0}", first).replace("{1}", second);
        self.suffixes.iter().map(move |suffix| format!("{name}{suffix}"))
    }
}

/// Gives each group a constant with the place of its first column.
macro_rules! columns {
    ($($name:ident = $group:expr;)*) => {
        pub(super) const GROUPS: &[Group] = &[$($group),*];
        columns!(@from 0; $($name = $group;)*);
    };
    (@from $first:expr; $name:ident = $group:expr; $($rest:tt)*) => {
        pub(crate) const $name: usize = $first;
        columns!(@from $name + $group.suffixes.len(); $($rest)*);
    };
    (@from $end:expr;) => {
        pub(crate) const COUNT: usize = $end;
    };
}

columns! {
    WEIGHT = one("weight", CrossSection);
    RADIATOR = one("radiator", Ratio).held_as(ColumnType::Int32);
    TARGET_PDG = one("target_pdg", Ratio).held_as(ColumnType::Int32).only_with(Needs::AtRest);
    PHOTON = momentum("photon").only_with(Needs::Photon);
    FIRST_OUTGOING = momentum("{0}");
    SECOND_OUTGOING = momentum("{1}");
    T = one("t", EnergySquared);
    DELTA1 = one("delta1", EnergySquared).only_with(Needs::Photon);
    DELTA2 = one("delta2", EnergySquared).only_with(Needs::Photon);
    FIRST_INCOMING = momentum("{0}_in").only_with(Needs::Incoming);
    SECOND_INCOMING = momentum("{1}_in").only_with(Needs::Incoming);
    VERTEX = vector("vertex", &["_x", "_y", "_z", "_ct"], Length).only_with(Needs::Vertex);
    IMPACT = vector("impact", &["_x", "_y"], Length).only_with(Needs::Impact);
    CROSSING = one("crossing", Ratio).held_as(ColumnType::Int64).only_with(Needs::Crossing);
}

pub(crate) const PHOTON_ENERGY: usize = PHOTON + ENERGY;
/// By beam.
pub(crate) const OUTGOING: [usize; 2] = [FIRST_OUTGOING, SECOND_OUTGOING];
pub(crate) const INCOMING: [usize; 2] = [FIRST_INCOMING, SECOND_INCOMING];

/// The group that holds a place, and the place of that group's first column.
const fn locate(place: usize) -> (&'static Group, usize) {
    let mut group = 0;
    let mut first = 0;
    while first + GROUPS[group].suffixes.len() <= place {
        first += GROUPS[group].suffixes.len();
        group += 1;
    }
    (&GROUPS[group], first)
}

pub(super) fn group_of(place: usize) -> &'static Group {
    locate(place).0
}

/// A bit for each column of the group that holds this place.
pub(super) const fn bits_of_group(place: usize) -> u64 {
    const { assert!(COUNT <= u64::BITS as usize) };
    let (group, first) = locate(place);
    ((1 << group.suffixes.len()) - 1) << first
}
