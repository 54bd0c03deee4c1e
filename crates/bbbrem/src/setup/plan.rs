//! A run's checked plan: its kernel, its histograms, and how it adapts.

use std::sync::Arc;

use super::{Choices, narrowing};
use crate::basics::constants::HBAR_C;
use crate::basics::quantity::Dimension::Energy;
use crate::basics::quantity::show_roughly;
use crate::basics::{Error, Result};
use crate::beams::{Encounter, NominalBeams};
use crate::events::{Binning, Cut, Layout};
use crate::gas::Mixture;
use crate::kernel::{Cuts, GasTarget, Incoming, Kernel, Target};
use crate::machine::Machine;
use crate::process::{CutoffModel, RestFrame};
use crate::sampling::{Region, Sampler};
use crate::settings::Settings;

/// In GeV. On an electron at rest, √s is then at its own limit.
const LEAST_ENERGY_ON_GAS: f64 = 0.1;
/// A larger κ is a tight cut in its own right.
const END_POINT_KAPPA: f64 = 0.95;

/// At this many times ħc/√τ, the field of the exchanged photon has fallen to 1e-100.
const FURTHEST_REACH: f64 = 120.0;
/// Beams that miss each other have less.
pub(crate) const NO_CROSS_SECTION_MB: f64 = 1e-80;

/// A run that can start.
pub(crate) struct Plan {
    pub choices: Choices,
    pub kernel: Kernel,
    pub binnings: Vec<Binning>,
    /// Whether the sampler may adapt to cuts and histograms.
    pub adapt: bool,
    pub adaptation: Adaptation,
}

/// What the sampler for the total and for the events needs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Adaptation {
    None,
    /// There are no cuts, but κ or the cut-off leave very little.
    VegasGrid,
    /// For cuts and for separated beams.
    Multichannel,
}

/// A kernel without cuts, for what is left of phase space when it is `narrowed` to them. That gets the largest ratio of a
/// photon's energies in the lab and in its pair's rest frame.
fn on_beam(nominal: NominalBeams, choices: &Choices, narrowed: impl FnOnce(Region, f64) -> Region) -> Result<Kernel> {
    let usual = nominal.rest_frame();
    let (usual, top, doppler, incoming) = match choices.record.machine.as_ref().map(Machine::bunches) {
        Some(bunches) if choices.record.ideal_beams => {
            (usual, usual, bunches.largest_doppler_factor(), Incoming::Fixed(nominal.four_momenta()))
        }
        Some(bunches) => (usual, bunches.top(), bunches.largest_doppler_factor(), Incoming::Bunches(bunches.into())),
        None => {
            let frame = RestFrame { mu: nominal.spectator().mass, energy: nominal.energy[0] };
            (frame, frame, 1.0, Incoming::Ideal(frame.energy))
        }
    };
    let region = narrowed(choices.region(usual, top)?, doppler);
    Ok(choices.kernel(region, incoming, nominal, !choices.record.ideal_beams))
}

/// The same for the beam at this place of a machine, and its gas.
fn on_gas(
    (machine, side): (&Machine, usize),
    nominal: NominalBeams,
    choices: &Choices,
    narrowed: impl FnOnce(Region) -> Region,
) -> Result<Kernel> {
    let Choices { record, simd, .. } = choices;
    if nominal.energy[side] < LEAST_ENERGY_ON_GAS {
        let [own, least] = [nominal.energy[side], LEAST_ENERGY_ON_GAS].map(|energy| show_roughly(energy, 6, Energy));
        return Err(Error::setting("machine", format!("on gas a beam needs at least {least}, and this one has {own}")));
    }
    let (bunch, gas) = (machine.passing_bunch(nominal, side, record.ideal_beams)?, machine.gas()?);
    let region = narrowed(Region { is_at_rest: true, ..choices.region(nominal.rest_frame(), bunch.spreads.top())? });
    let has_vertex = gas.ends().is_some() && !record.ideal_beams;
    let layout = Layout { incoming: true, vertex: has_vertex, ..Layout::new(*simd, nominal) };
    let target = Target::gas(*simd, GasTarget { bunch, mixture: Arc::new(Mixture::new(gas)), has_vertex });
    Ok(Kernel::new(layout, Sampler::new(region, CutoffModel::Screening), target, record.radiator, false))
}

impl Plan {
    pub fn new(settings: &Settings) -> Result<Self> {
        let mut choices = Choices::new(settings)?;
        let no_beams = || Error::Input("no beams were given; set `sqrt_s` (0.01 to 1e5 GeV) or `machine`".into());
        let nominal = choices.record.nominal().ok_or_else(no_beams)?;
        let cuts = Cut::parse_all(&settings.cut, choices.record.observables())?;
        let binnings = std::mem::take(&mut choices.binnings);

        let adapt = settings.adapt.unwrap_or(true);
        let narrowed = |whole, doppler| match adapt {
            true => narrowing::narrowed(whole, &cuts, &nominal, choices.record.radiator, doppler),
            false => whole,
        };
        let kernel = match choices.record.on_gas() {
            Some(beam) => on_gas(beam, nominal, &choices, |whole| narrowed(whole, None))?,
            None => on_beam(nominal, &choices, |whole, doppler| narrowed(whole, Some(doppler)))?,
        };
        let mut kernel = kernel.with_cuts(Cuts { typed: cuts, filters: settings.filter.clone(), bins: None });
        if let Some(machine) = choices.record.machine.as_ref().filter(|machine| machine.has_beam_beam()) {
            if choices.record.ideal_beams {
                let problem =
                    "ideal beams have no bunches for the machine's beam_beam to act in; leave one of them out";
                return Err(Error::setting("ideal_beams", problem));
            }
            kernel = kernel.with_field(&machine.beam_beam()?, &binnings);
        }

        for cut in &kernel.cuts().typed {
            kernel.layout().offers(cut.formulas()).map_err(|problem| Error::setting("cut", problem))?;
        }
        for (place, binning) in binnings.iter().enumerate() {
            kernel.layout().offers(binning.formulas()).map_err(|problem| Error::setting("hist", problem))?;
            if binnings[..place].iter().any(|earlier| earlier.observables().eq(binning.observables())) {
                let problem = format!("{} is given twice; a run has one histogram of each observable", binning.name());
                return Err(Error::setting("hist", problem));
            }
        }
        let is_narrow = choices.cutoff_model.reaches_wide_angles() || kernel.sampler().region.kappa > END_POINT_KAPPA;
        let adaptation = match kernel.has_cuts() || kernel.target().encounter().is_some_and(Encounter::is_separated) {
            true if adapt => Adaptation::Multichannel,
            false if adapt && is_narrow => Adaptation::VegasGrid,
            _ => Adaptation::None,
        };
        Ok(Self { choices, kernel, binnings, adapt, adaptation })
    }

    /// Whether the beams are so far apart that σ is below [`NO_CROSS_SECTION_MB`].
    pub fn beams_miss(&self) -> bool {
        let Some(encounter) = self.kernel.target().encounter() else { return false };
        let furthest = FURTHEST_REACH * HBAR_C / self.kernel.sampler().region.open_tau().0.sqrt();
        encounter.overlap() < Encounter::LEAST_OVERLAP && encounter.gap().is_none_or(|gap| gap > furthest)
    }

    /// Where no cut-off and no cut depends on the bunches, they only scale σ: the kernel without them, and that factor.
    pub fn without_bunches(&self) -> Option<(Kernel, f64)> {
        let encounter = self.kernel.target().encounter().filter(|encounter| encounter.envelope().is_none())?;
        let is_mere_factor = self.adapt && !self.kernel.has_cuts() && self.binnings.is_empty();
        is_mere_factor.then(|| (self.kernel.without_overlap(), encounter.overlap()))
    }
}
