//! One row of the table of columns and observables.

use super::table::{Needs, USUAL};
use super::{Table, column};
use crate::basics::quantity::Dimension;
use crate::machine::LEPTONS;

/// How an observable follows from the columns. A particle is given by its first column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Formula {
    Column(usize),
    BeamAngle(usize),
    Theta(usize),
    Phi(usize),
    Pt(usize),
    Eta(usize),
    Delta(usize),
    /// In the frame of the particle's beam. The axis is 0 for x and 1 for y.
    Slope {
        particle: usize,
        axis: usize,
    },
    AtPlane {
        particle: usize,
        axis: usize,
        distance: f64,
    },
    PairAngle([usize; 2]),
    PairMass([usize; 2]),
    PhotonFraction,
    MomentumTransfer,
}

impl Formula {
    pub fn needs_vertex(self) -> bool {
        matches!(self, Self::Column(column::VERTEX..column::CROSSING) | Self::AtPlane { .. })
    }

    /// Whether it is an outgoing particle's energy, or as good as that for one that goes forwards.
    pub fn is_longitudinal(self) -> bool {
        matches!(self, Self::Delta(_) | Self::PhotonFraction)
            || matches!(self, Self::Column(place @ column::PHOTON..column::T) if (place - column::PHOTON) % 4 >= 2)
    }

    /// Whether a range of it can keep soft photons out. A lepton's angle cannot: it may scatter on its own.
    pub fn tells_hardness(self) -> bool {
        use column::{DELTA1, DELTA2, PHOTON, PHOTON_ENERGY};
        self.is_longitudinal()
            || matches!(
                self,
                Self::Pt(PHOTON) | Self::PairMass(_) | Self::Column(PHOTON..=PHOTON_ENERGY | DELTA1 | DELTA2)
            )
    }
}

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

impl ColumnType {
    /// That of the column or the observable of this name.
    pub fn of(name: &str) -> Self {
        Table::of(&LEPTONS).find(name).map_or(Self::Float64, |observable| observable.column_type)
    }
}

/// A column of the events, or a quantity that follows from them.
#[derive(Debug, PartialEq)]
pub struct Observable {
    pub(super) name: &'static str,
    pub(crate) dimension: Dimension,
    pub(crate) formula: Formula,
    pub(super) column_type: ColumnType,
    pub(super) needs: Needs,
}

impl Observable {
    /// What cuts and histograms take with any machine of electrons and positrons whose sizes are known.
    /// `docs/events.md` defines these, and those of ions and of impact parameters.
    pub fn all() -> &'static [Self] {
        &USUAL
    }

    /// As cuts, histograms and files spell it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The unit of its values; empty for a plain number.
    pub fn unit(&self) -> &'static str {
        self.dimension.unit()
    }
}
