//! A run's checked plan: its kernel, its histograms, and how it adapts.

use super::{Choices, Narrowing};
use crate::basics::constants::HBAR_C;
use crate::basics::{Error, Result};
use crate::beams::Encounter;
use crate::events::{Binning, Cut, column};
use crate::kernel::{Cuts, Kernel};
use crate::settings::Settings;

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
    /// The same for integrals, with the energy of any power that is measured.
    pub measuring: Kernel,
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

impl Plan {
    pub fn new(settings: &Settings) -> Result<Self> {
        let mut choices = Choices::new(settings)?;
        let no_beams = || Error::Input("no beams were given; set `sqrt_s` (0.01 to 1e5 GeV) or `machine`".into());
        let nominal = choices.record.nominal().ok_or_else(no_beams)?;
        let cuts = Cut::parse_all(&settings.cut, choices.record.observables())?;
        let binnings = std::mem::take(&mut choices.binnings);

        let adapt = settings.adapt.unwrap_or(true);
        let narrowing =
            Narrowing { cuts: if adapt { &cuts } else { &[] }, beams: &nominal, radiator: choices.record.radiator };
        let kernel = choices.kernel(nominal, narrowing)?;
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
            if binnings[..place].iter().any(|earlier| earlier.repeats(binning)) {
                let problem = format!("{} is given twice; a run has one histogram of each observable", binning.name());
                return Err(Error::setting("hist", problem));
            }
        }
        let is_at_the_end = kernel.layout().has(column::PHOTON) && kernel.region().kappa > END_POINT_KAPPA;
        let is_narrow = choices.cutoff_model.reaches_wide_angles() || is_at_the_end;
        let adaptation = match kernel.has_cuts() || kernel.target().encounter().is_some_and(Encounter::is_separated) {
            true if adapt => Adaptation::Multichannel,
            false if adapt && is_narrow => Adaptation::VegasGrid,
            _ => Adaptation::None,
        };
        choices.record.check_measure(choices.record.measure)?;
        let measuring =
            choices.record.measured_energy().map_or_else(|| kernel.clone(), |energy| kernel.measuring(energy));
        Ok(Self { choices, kernel, measuring, binnings, adapt, adaptation })
    }

    /// Whether the beams are so far apart that σ is below [`NO_CROSS_SECTION_MB`].
    pub fn beams_miss(&self) -> bool {
        let Some(encounter) = self.kernel.target().encounter() else { return false };
        let furthest = FURTHEST_REACH * HBAR_C / self.kernel.region().open_tau().0.sqrt();
        encounter.overlap() < Encounter::LEAST_OVERLAP && encounter.gap().is_none_or(|gap| gap > furthest)
    }

    /// Where no cut-off and no cut depends on the bunches, they only scale σ: the kernel without them, and that factor.
    pub fn without_bunches(&self) -> Option<(Kernel, f64)> {
        let encounter = self.kernel.target().encounter().filter(|encounter| encounter.envelope().is_none())?;
        let is_mere_factor =
            self.adapt && !self.kernel.has_cuts() && self.binnings.is_empty() && !self.measuring.tracks();
        is_mere_factor.then(|| (self.measuring.without_overlap(), encounter.overlap()))
    }
}
