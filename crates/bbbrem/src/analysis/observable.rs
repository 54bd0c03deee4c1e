//! The one table of columns and observables. Cuts, histograms, writers and help text all read it.

use crate::error::did_you_mean;
use crate::quantity::Dimension::{self, Angle, CrossSection, Energy, EnergySquared, Length, Ratio};

/// The places of the stored columns. A four-vector takes four in a row.
pub(crate) mod column {
    pub const WEIGHT: usize = 0;
    pub const RADIATOR: usize = 1;
    pub const PHOTON: usize = 2;
    pub const ELECTRON: usize = 6;
    pub const POSITRON: usize = 10;
    pub const T: usize = 14;
    pub const DELTA1: usize = 15;
    pub const DELTA2: usize = 16;
    pub const ELECTRON_IN: usize = 17;
    pub const POSITRON_IN: usize = 21;
    pub const VERTEX: usize = 25;
    pub const COUNT: usize = 29;
}

use column::*;

/// How an observable follows from the columns. A particle is given by its first column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Formula {
    Column(usize),
    BeamAngle(usize),
    Theta(usize),
    Phi(usize),
    Pt(usize),
    Delta(usize),
    PhotonFraction,
    MomentumTransfer,
}

use Formula::*;

impl Formula {
    pub fn needs_vertex(self) -> bool {
        matches!(self, Column(place) if place >= VERTEX)
    }

    /// Whether it is an outgoing particle's energy, or as good as that for one that goes forwards.
    pub fn is_longitudinal(self) -> bool {
        matches!(self, Delta(_) | PhotonFraction)
            || matches!(self, Column(place @ PHOTON..T) if (place - PHOTON) % 4 >= 2)
    }

    /// Whether a range of it can keep soft photons out. A lepton's angle cannot: it may scatter on its own.
    pub fn tells_hardness(self) -> bool {
        self.is_longitudinal() || matches!(self, Pt(PHOTON) | Column(PHOTON..ELECTRON | DELTA1 | DELTA2))
    }
}

/// A column of the events, or a quantity that follows from them.
#[derive(Debug, PartialEq)]
pub struct Observable {
    name: &'static str,
    pub(crate) dimension: Dimension,
    pub(crate) formula: Formula,
}

const fn row(name: &'static str, dimension: Dimension, formula: Formula) -> Observable {
    Observable { name, dimension, formula }
}

/// The columns come first, in their stored order.
static TABLE: [Observable; 45] = [
    row("weight", CrossSection, Column(WEIGHT)),
    row("radiator", Ratio, Column(RADIATOR)),
    row("photon_px", Energy, Column(PHOTON)),
    row("photon_py", Energy, Column(PHOTON + 1)),
    row("photon_pz", Energy, Column(PHOTON + 2)),
    row("photon_energy", Energy, Column(PHOTON + 3)),
    row("electron_px", Energy, Column(ELECTRON)),
    row("electron_py", Energy, Column(ELECTRON + 1)),
    row("electron_pz", Energy, Column(ELECTRON + 2)),
    row("electron_energy", Energy, Column(ELECTRON + 3)),
    row("positron_px", Energy, Column(POSITRON)),
    row("positron_py", Energy, Column(POSITRON + 1)),
    row("positron_pz", Energy, Column(POSITRON + 2)),
    row("positron_energy", Energy, Column(POSITRON + 3)),
    row("t", EnergySquared, Column(T)),
    row("delta1", EnergySquared, Column(DELTA1)),
    row("delta2", EnergySquared, Column(DELTA2)),
    row("electron_in_px", Energy, Column(ELECTRON_IN)),
    row("electron_in_py", Energy, Column(ELECTRON_IN + 1)),
    row("electron_in_pz", Energy, Column(ELECTRON_IN + 2)),
    row("electron_in_energy", Energy, Column(ELECTRON_IN + 3)),
    row("positron_in_px", Energy, Column(POSITRON_IN)),
    row("positron_in_py", Energy, Column(POSITRON_IN + 1)),
    row("positron_in_pz", Energy, Column(POSITRON_IN + 2)),
    row("positron_in_energy", Energy, Column(POSITRON_IN + 3)),
    row("vertex_x", Length, Column(VERTEX)),
    row("vertex_y", Length, Column(VERTEX + 1)),
    row("vertex_z", Length, Column(VERTEX + 2)),
    row("vertex_ct", Length, Column(VERTEX + 3)),
    row("photon_angle", Angle, BeamAngle(PHOTON)),
    row("photon_theta", Angle, Theta(PHOTON)),
    row("photon_phi", Angle, Phi(PHOTON)),
    row("photon_pt", Energy, Pt(PHOTON)),
    row("electron_angle", Angle, BeamAngle(ELECTRON)),
    row("electron_theta", Angle, Theta(ELECTRON)),
    row("electron_phi", Angle, Phi(ELECTRON)),
    row("electron_pt", Energy, Pt(ELECTRON)),
    row("positron_angle", Angle, BeamAngle(POSITRON)),
    row("positron_theta", Angle, Theta(POSITRON)),
    row("positron_phi", Angle, Phi(POSITRON)),
    row("positron_pt", Energy, Pt(POSITRON)),
    row("electron_delta", Ratio, Delta(ELECTRON)),
    row("positron_delta", Ratio, Delta(POSITRON)),
    row("photon_fraction", Ratio, PhotonFraction),
    row("momentum_transfer", Energy, MomentumTransfer),
];

impl Observable {
    /// Everything that cuts and histograms take. `docs/events.md` defines each.
    pub fn all() -> &'static [Self] {
        &TABLE
    }

    /// As cuts, histograms and files spell it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The unit of its values; empty for a plain number.
    pub fn unit(&self) -> &'static str {
        self.dimension.unit()
    }

    pub(crate) fn named(name: &str) -> Result<&'static Self, String> {
        TABLE
            .iter()
            .find(|observable| observable.name.eq_ignore_ascii_case(name))
            .ok_or_else(|| format!("unknown observable '{name}'; {}", did_you_mean(name, TABLE.iter().map(Self::name))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_stand_in_their_places() {
        assert!((0..COUNT).all(|place| TABLE[place].formula == Column(place)));
    }
}
