//! Which columns a run has, and the beams that its observables refer to.

use super::column::{self, Needs};
use super::{ColumnSet, Formula, Particle, Table};
use crate::beams::NominalBeams;
use crate::simd::Simd;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub simd: Simd,
    pub nominal: NominalBeams,
    pub outgoing: &'static [Particle],
    /// The side of the beam that radiates, unless both do.
    pub radiator: Option<usize>,
    /// The side of a spectator at rest. Each event then has its own kind, whose mass is its incoming energy.
    pub at_rest: Option<usize>,
    pub incoming: bool,
    pub vertex: bool,
    pub impact: bool,
    pub crossing: bool,
}

impl Layout {
    /// With only the columns that follow from its particles.
    pub fn new(simd: Simd, nominal: NominalBeams, outgoing: &'static [Particle]) -> Self {
        let at_rest = nominal.species.iter().position(|species| species.is_at_rest);
        Self {
            simd,
            nominal,
            outgoing,
            radiator: None,
            at_rest,
            incoming: false,
            vertex: false,
            impact: false,
            crossing: false,
        }
    }

    /// What a run must have to meet these needs, unless this one has it.
    fn lacks(&self, needs: Needs) -> Option<&'static str> {
        let (has, condition) = match needs {
            Needs::Nothing => (true, ""),
            Needs::Incoming => (self.incoming, "with a `machine`"),
            Needs::Photon => (self.outgoing.contains(&Particle::Photon), "in a process that has a photon"),
            Needs::AtRest => (self.at_rest.is_some(), "with `target` gas"),
            Needs::Vertex if self.at_rest.is_some() => {
                (self.vertex, "in a stretch of pipe; give gas.start and gas.end, and leave out `ideal_beams`")
            }
            Needs::Vertex => (
                self.vertex,
                "when beam sizes are known; give `sigma_x` and `sigma_y`, or a `machine` with sizes, and with a \
                 bunch_length if it has a crossing angle; and leave out `ideal_beams`",
            ),
            Needs::Impact => (self.impact, "with `impact_parameter`"),
            Needs::Crossing => {
                (self.crossing, "in the events of `crossings`, once they are made; select on it afterwards")
            }
        };
        (!has).then_some(condition)
    }

    pub fn table(&self) -> &'static Table {
        Table::of(&self.nominal.species, self.radiator)
    }

    pub fn name(&self, place: usize) -> &'static str {
        self.table().rows()[place].name()
    }

    pub fn has(&self, place: usize) -> bool {
        self.lacks(self.table().rows()[place].needs).is_none()
    }

    pub fn places(self) -> impl Iterator<Item = usize> {
        (0..column::COUNT).filter(move |&place| self.has(place))
    }

    /// Refuses observables that need a column which this run lacks.
    pub fn offers(&self, mut formulas: impl Iterator<Item = Formula>) -> Result<(), String> {
        formulas.try_for_each(|formula| {
            let of_photon = ColumnSet::groups([column::PHOTON, column::DELTA1, column::DELTA2]);
            let needs_photon = formula != Formula::Q2 && ColumnSet::read_by([formula].into_iter()).overlaps(of_photon);
            if needs_photon && !self.has(column::PHOTON) {
                let row = self.table().rows().iter().find(|row| row.formula == formula);
                let name = row.map_or("observable of a photon", |row| row.name());
                return Err(format!(
                    "elastic events have no {name}, since they have no photon; use the lepton's observables, or set \
                     `process` to radiative"
                ));
            }
            let Formula::Column(place) = formula else { return Ok(()) };
            let lacking = self.lacks(self.table().rows()[place].needs);
            lacking.map_or(Ok(()), |condition| Err(format!("{} exists only {condition}", self.name(place))))
        })
    }
}
