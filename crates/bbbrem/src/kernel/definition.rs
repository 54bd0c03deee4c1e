//! What a kernel is: a run's physics, its cuts and its way of sampling.

use std::sync::Arc;

use super::deflection::{Bent, Deflection};
use super::model::Model;
use super::random_numbers::Choice;
use super::{Cuts, InitialState, Opening};
use crate::beams::{Accuracy, BeamBeam};
use crate::events::{BinSelection, Binning, ColumnSet, Cut, Expression, Formula, Interval, Layout, column};
use crate::sampling::multichannel::{Mapping, Multichannel};
use crate::sampling::vegas::VegasGrid;
use crate::sampling::{Region, axis};
use crate::scattering::AnyScattering;
use crate::settings::Radiator;

/// The density from which candidates are drawn.
#[derive(Clone)]
pub(crate) enum Proposal {
    Plain,
    Vegas(VegasGrid),
    Multichannel(Multichannel),
}

/// Everything that decides what the candidate at a given point of the cube is.
#[derive(Clone)]
pub(crate) struct Kernel {
    pub(super) model: Model,
    pub(super) cuts: Cuts,
    pub(super) proposal: Proposal,
    /// Only multichannel sampling uses it.
    pub(super) opening: Option<Opening>,
    /// If a power is measured: the energy that each event counts with.
    pub(super) energy: Option<Expression>,
    /// Whether its weights have that factor, and so are in mb GeV.
    pub(super) weighs_energy: bool,
}

/// What it is.
impl Kernel {
    /// With the plain sampler, and no cuts.
    pub fn new(
        layout: Layout,
        scattering: AnyScattering,
        target: impl InitialState + 'static,
        radiator: Radiator,
    ) -> Self {
        let target = Arc::new(target);
        let model = Model { layout, wanted: ColumnSet::ALL, scattering, target, radiator, deflection: None };
        Self {
            model,
            cuts: Cuts::default(),
            proposal: Proposal::Plain,
            opening: None,
            energy: None,
            weighs_energy: false,
        }
    }

    pub fn layout(&self) -> &Layout {
        &self.model.layout
    }

    pub fn scattering(&self) -> &AnyScattering {
        &self.model.scattering
    }

    pub fn region(&self) -> &Region {
        self.scattering().region()
    }

    pub fn target(&self) -> &(dyn InitialState + 'static) {
        &*self.model.target
    }

    pub fn cuts(&self) -> &Cuts {
        &self.cuts
    }

    pub fn opening(&self) -> Option<&Opening> {
        self.opening.as_ref()
    }

    pub fn energy(&self) -> Option<&Expression> {
        self.energy.as_ref()
    }

    pub fn has_cuts(&self) -> bool {
        !self.cuts.is_empty()
    }

    /// Whether what it adapts to depends on the field of the opposing bunch, and so on the vertex.
    pub fn aims(&self) -> bool {
        self.model.deflection.as_ref().is_some_and(|deflection| deflection.aims)
    }

    /// Whether its cuts or its histograms read anything that the field of the opposing bunch changes.
    pub fn tracks(&self) -> bool {
        self.model.deflection.as_ref().is_some_and(|deflection| !deflection.bent.is_empty())
    }

    /// If it steers a particle into apertures: the mapping that has that particle's direction in the lab.
    pub fn steered_mapping(&self) -> Option<Mapping> {
        Some(self.opening.as_ref()?.apertures()?.lab_mapping())
    }

    /// The PDG codes of the beams that radiate.
    pub fn radiators(&self) -> Vec<f64> {
        self.model.radiator.sides().iter().map(|&side| f64::from(self.layout().nominal.species[side].pdg)).collect()
    }

    pub fn multichannel(&self) -> Option<&Multichannel> {
        if let Proposal::Multichannel(multichannel) = &self.proposal { Some(multichannel) } else { None }
    }

    pub(super) fn choice(&self) -> Choice {
        match (self.multichannel(), self.model.radiator) {
            (Some(_), _) => Choice::Channel,
            (None, Radiator::Both) => Choice::Radiator,
            (None, _) => Choice::Nothing,
        }
    }

    /// That of so many candidates, without their tracks.
    ///
    /// *Work* stands for time in every choice, since the clock would give other events on another computer. Its unit is one
    /// value of the opposing bunch's field, which takes about 8 ns.
    pub fn work_of(&self, candidates: u64) -> u64 {
        let each = match (self.multichannel(), self.opening()) {
            (None, _) => 12,
            (Some(_), None) => 40,
            (Some(_), Some(_)) => 120,
        };
        each * candidates
    }

    /// How many axes of the cube it reads.
    pub fn axes(&self) -> usize {
        self.target().axes().unwrap_or(axis::RADIATOR + usize::from(self.choice() != Choice::Nothing))
    }
}

/// Kernels that differ from it in one thing.
impl Kernel {
    pub fn with_proposal(&self, proposal: Proposal) -> Self {
        Self { proposal, ..self.clone() }
    }

    pub fn with_opening(&self, opening: Option<Opening>) -> Self {
        Self { opening, ..self.clone() }
    }

    pub fn with_cuts(&self, cuts: Cuts) -> Self {
        Self { cuts, ..self.clone() }
    }

    /// With these ranges in the place of its typed cuts.
    pub fn within(&self, ranges: &[Interval]) -> Self {
        self.with_cuts(Cuts { typed: ranges.iter().cloned().map(Cut::from).collect(), ..self.cuts.clone() })
    }

    pub fn with_bins(&self, bins: Option<BinSelection>) -> Self {
        self.with_cuts(Cuts { bins, ..self.cuts.clone() })
    }

    /// With a photon, the new κ must be lower.
    pub fn with_kappa(&self, kappa: f64) -> Self {
        Self { model: Model { scattering: self.scattering().with_kappa(kappa), ..self.model.clone() }, ..self.clone() }
    }

    /// For a power. Its weights stay cross sections, but it favours the events that have much of this energy.
    pub fn measuring(&self, energy: Expression) -> Self {
        let mut model = self.model.clone();
        if energy.formula() == Some(Formula::Column(column::PHOTON_ENERGY)) {
            model.scattering = model.scattering.leaning_to_hard_photons();
        }
        let bent = Bent::among(ColumnSet::read_by(energy.formulas()), self.layout());
        model.deflection.iter_mut().for_each(|deflection| deflection.bent = deflection.bent.with(bent));
        Self { model, energy: Some(energy), ..self.clone() }
    }

    pub fn without_measure(&self) -> Self {
        Self { energy: None, ..self.clone() }
    }

    /// With weights of what is measured, for the notes.
    pub fn in_its_measure(&self) -> Self {
        Self { weighs_energy: true, ..self.clone() }
    }

    /// Its events may lack all other columns, but for the weight and the radiator.
    pub fn filling_only(&self, wanted: ColumnSet) -> Self {
        // The mass of a spectator at rest is read from its incoming energy.
        let wanted = wanted.with(ColumnSet::groups(self.layout().at_rest.map(|side| column::INCOMING[side])));
        let mut model = Model { wanted, ..self.model.clone() };
        let bent = Bent::among(wanted, self.layout());
        if let Some(deflection) = &mut model.deflection {
            deflection.bent = bent;
            let for_tracking = ColumnSet::groups(column::INCOMING.into_iter().chain([column::VERTEX]));
            model.wanted = if bent.is_empty() { wanted } else { wanted.with(for_tracking) };
        }
        Self { model, ..self.clone() }
    }

    /// With the field of the opposing bunch on all that its cuts and these histograms read. It must have vertices.
    pub fn with_field(&self, field: &BeamBeam, binnings: &[Binning]) -> Self {
        let formulas =
            binnings.iter().flat_map(Binning::formulas).chain(self.energy.iter().flat_map(Expression::formulas));
        let read = self.cuts.columns_read().with(ColumnSet::read_by(formulas));
        let deflection = Deflection {
            simd: self.layout().simd,
            field: field.clone(),
            has_reach: self
                .target()
                .encounter()
                .is_some_and(|met| met.envelope().is_some() && (self.layout().impact || met.is_separated())),
            bent: Bent::among(read, self.layout()),
            aims: self.cuts.tell_direction(&[]),
        };
        Self { model: Model { deflection: Some(deflection), ..self.model.clone() }, ..self.clone() }
    }

    /// That of the tracks through any field.
    pub fn with_accuracy(&self, accuracy: Accuracy) -> Self {
        let deflection = self.model.deflection.as_ref().map(|deflection| deflection.with_accuracy(accuracy));
        Self { model: Model { deflection, ..self.model.clone() }, ..self.clone() }
    }

    /// For an adaptation to these histograms.
    pub fn aiming_at(&self, binnings: &[Binning]) -> Self {
        let mut kernel = self.clone();
        kernel.model.deflection.iter_mut().for_each(|deflection| deflection.aims = self.cuts.tell_direction(binnings));
        kernel
    }

    /// With no vertex, impact parameter or weight from the shapes of the bunches.
    pub fn without_overlap(&self) -> Self {
        let layout = Layout { vertex: false, impact: false, ..*self.layout() };
        let target = self.model.target.clone().without_overlap();
        Self { model: Model { layout, target, ..self.model.clone() }, ..self.clone() }
    }
}
