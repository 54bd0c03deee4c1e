//! One row of the table of columns and observables.

use super::column::{self, ColumnType, Needs};
use crate::basics::quantity::Dimension;

/// How an observable follows from the columns. A particle is given by its first column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Formula {
    Column(usize),
    BeamAngle(usize),
    Theta(usize),
    /// In the rest frame of the nominal beams.
    ThetaCm(usize),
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
    /// −(p₁ − p₂)² of the radiating lepton.
    Q2,
}

impl Formula {
    /// A bit for each.
    pub(super) fn columns_read(self) -> u64 {
        let vector = column::bits_of_group;
        match self {
            Self::Column(place) => 1 << place,
            Self::BeamAngle(particle)
            | Self::Theta(particle)
            | Self::ThetaCm(particle)
            | Self::Phi(particle)
            | Self::Pt(particle)
            | Self::Eta(particle)
            | Self::Delta(particle)
            | Self::Slope { particle, .. } => vector(particle),
            Self::AtPlane { particle, .. } => vector(particle) | vector(column::VERTEX),
            Self::PairAngle([first, second]) | Self::PairMass([first, second]) => vector(first) | vector(second),
            Self::PhotonFraction => 1 << column::PHOTON_ENERGY,
            Self::MomentumTransfer => 1 << column::T,
            Self::Q2 => 1 << column::T | 1 << column::DELTA1 | 1 << column::DELTA2,
        }
    }

    /// Whether it depends on a particle's direction, or on a place that follows from that.
    pub fn tells_direction(self) -> bool {
        let mut particles = [column::PHOTON].into_iter().chain(column::OUTGOING).chain(column::INCOMING);
        match self {
            Self::Column(place) => particles.any(|first| (first..first + column::PZ).contains(&place)),
            Self::Delta(_) | Self::PhotonFraction | Self::MomentumTransfer | Self::Q2 => false,
            _ => true,
        }
    }

    pub fn needs_vertex(self) -> bool {
        matches!(self, Self::AtPlane { .. })
            || matches!(self, Self::Column(place) if matches!(column::group_of(place).needs, Needs::Vertex | Needs::Impact))
    }

    /// Whether it is an outgoing particle's energy, or as good as that for one that goes forwards.
    pub fn is_longitudinal(self) -> bool {
        let mut outgoing = [column::PHOTON].into_iter().chain(column::OUTGOING);
        matches!(self, Self::Delta(_) | Self::PhotonFraction)
            || outgoing
                .any(|particle| [column::PZ, column::ENERGY].iter().any(|part| self == Self::Column(particle + part)))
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
    /// As cuts, histograms and files spell it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The unit of its values; empty for a plain number.
    pub fn unit(&self) -> &'static str {
        self.dimension.unit()
    }
}
