//! The one place where settings are checked against each other, and become a kernel.

mod kappa;
mod memory;
mod narrowing;
mod screening;

use std::hash::{BuildHasher, RandomState};

use crate::basics::constants::HBAR_C;
use crate::basics::quantity::show;
use crate::basics::{Error, Result};
use crate::engine::{Adapted, Crew, Incoming, Kernel};
use crate::events::{Binning, ColumnSet, Cut, Layout};
use crate::machine::{Bunches, Crossing, Encounter, LuminousRegion, Machine, NominalBeams};
use crate::process::{RestFrame, Screening, Structure};
use crate::sampling::{Region, Sampler};
use crate::settings::{Cutoff, DEFAULT_KAPPA, Radiator, RunSettings, Settings};
use crate::simd::Simd;

/// A larger κ is a tight cut in its own right.
const END_POINT_KAPPA: f64 = 0.95;

/// At this many times ħc/√τ, the field of the exchanged photon has fallen to 1e-100.
const FURTHEST_REACH: f64 = 120.0;
/// Beams that miss each other have less.
pub(crate) const NO_CROSS_SECTION_MB: f64 = 1e-80;

/// The cut-off alone, or what the bunches lack for it.
pub(crate) fn screening_of(settings: &Settings) -> Result<Screening> {
    settings.check()?;
    Ok(screening::resolve(settings)?.screening)
}

/// On an ion, only the lepton radiates. Interference needs both beams to.
fn radiator(settings: &Settings) -> Result<Radiator> {
    let lepton = settings.machine.as_ref().and_then(Machine::lepton).map(Radiator::at);
    if settings.interference == Some(true) && (lepton.is_some() || settings.radiator != Some(Radiator::Both)) {
        let problem = match lepton {
            Some(_) => "radiation by the ion is left out, so there is nothing to interfere with; leave this out",
            None => {
                "it is between the radiation of the two beams, and belongs to neither alone; set `radiator` to both"
            }
        };
        return Err(Error::setting("interference", problem));
    }
    match (settings.radiator, lepton) {
        (Some(given), Some(lepton)) if given != lepton => Err(Error::setting(
            "radiator",
            format!("{given} is not possible here: radiation by the ion is left out. Give {lepton}, or leave this out"),
        )),
        (given, lepton) => Ok(given.or(lepton).unwrap_or_default()),
    }
}

/// Checked settings, but for what depends on the beam energies.
pub(crate) struct Choices {
    pub record: RunSettings,
    pub binnings: Vec<Binning>,
    pub screening: Screening,
    pub crossing: Option<Crossing>,
    pub seed: u64,
    pub simd: Simd,
    pub crew: Crew,
}

impl Choices {
    pub fn new(settings: &Settings) -> Result<Self> {
        let settings = &Settings { machine: settings.machine_as_used()?, ..settings.clone() };
        if settings.acceptance.is_some() {
            return Err(Error::setting(
                "acceptance",
                "only a lifetime has one; for events and cross sections set `kappa`",
            ));
        }
        settings.check()?;
        let threads = settings.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        // Below 2⁵³, so that it survives every reader of JSON.
        let seed = settings.seed.unwrap_or_else(|| RandomState::new().hash_one(std::process::id()) >> 11);
        let resolved = screening::resolve(settings)?;
        let mut record = RunSettings {
            radiator: radiator(settings)?,
            cutoff: resolved.cutoff,
            cutoff_distance: resolved.distance,
            adapt: settings.adapt.filter(|adapt| !adapt),
            seed: Some(seed),
            // Each run of events has its own.
            weighted: None,
            first_candidate: 0,
            first_crossing: 0,
            ..settings.record()
        };
        record.kappa = Some(kappa::share(settings.kappa, &record)?);
        let binnings = memory::binnings(&settings.hist, record.observables())?;
        let threads = memory::threads_that_fit(threads, binnings.iter().map(Binning::cell_count).sum());
        let crew = Crew::new(threads, settings.watcher.clone());
        Ok(Self {
            record,
            binnings,
            screening: resolved.screening,
            crossing: resolved.crossing,
            seed,
            simd: Simd::choose(settings.simd.as_deref())?,
            crew,
        })
    }

    /// All the phase space of pairs up to the `top` one. The `usual` pair must have some.
    pub fn region(&self, usual: RestFrame, top: RestFrame) -> Result<Region> {
        let (kappa, end_point) = (self.record.kappa.unwrap_or(DEFAULT_KAPPA), usual.end_point());
        let sqrt_s = show((1e6 * usual.sqrt_s()).round() / 1e6);
        if kappa >= end_point {
            let problem =
                format!("at √s = {sqrt_s} GeV no photon has more than {end_point} of the beam energy; stay below that");
            return Err(Error::setting("kappa", problem));
        }
        if self.screening.least_tau() >= 4.0 * usual.momentum2() * (1.0 - kappa) {
            let name = if self.record.cutoff_t.is_some() { "cutoff_t" } else { "cutoff_distance" };
            return Err(Error::setting(
                name,
                format!("at √s = {sqrt_s} GeV this leaves no event; t_c must be below s (1 − κ)"),
            ));
        }
        Ok(Region::new(kappa, top, self.screening))
    }

    /// A kernel without cuts or vertices.
    pub fn kernel(&self, region: Region, incoming: Incoming, nominal: NominalBeams) -> Kernel {
        let RunSettings { cutoff, impact_parameter, .. } = self.record;
        let encounter = (impact_parameter || self.crossing.is_some_and(|crossing| !crossing.is_rigid_and_centred()))
            .then(|| Encounter::new(self.crossing.as_ref(), &nominal, cutoff == Cutoff::BeamSize, impact_parameter));
        let has_incoming = !matches!(incoming, Incoming::Ideal(_));
        Kernel {
            layout: Layout { incoming: has_incoming, impact: impact_parameter, ..Layout::new(self.simd, nominal) },
            wanted: ColumnSet::ALL,
            sampler: Sampler::new(region, encounter.as_ref().and_then(Encounter::envelope).unwrap_or(self.screening)),
            structure: Structure::new(nominal.spectator().charge, nominal.spectator().nucleons),
            radiator: self.record.radiator,
            interference: self.record.interference,
            incoming,
            luminous_region: None,
            encounter,
            cuts: Vec::new(),
            filters: Vec::new(),
            windows: None,
            lens: None,
            adapted: Adapted::Not,
        }
    }
}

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
    Grid,
    /// For cuts and for separated beams.
    Mixture,
}

impl Plan {
    pub fn new(settings: &Settings) -> Result<Self> {
        let mut choices = Choices::new(settings)?;
        let no_beams = || Error::Input("no beams were given; set `sqrt_s` (0.01 to 1e5 GeV) or `machine`".into());
        let nominal = choices.record.nominal().ok_or_else(no_beams)?;
        let (usual, top, doppler, incoming) = match choices.record.machine.as_ref().map(Bunches::of) {
            Some(bunches) if choices.record.ideal_beams => {
                (nominal.rest_frame(), nominal.rest_frame(), bunches.largest_doppler_factor(), Incoming::Nominal)
            }
            Some(bunches) => (
                nominal.rest_frame(),
                bunches.top(),
                bunches.largest_doppler_factor(),
                Incoming::Bunches(bunches.into()),
            ),
            None => {
                let frame = RestFrame { mu: nominal.spectator().mass, energy: nominal.energy[0] };
                (frame, frame, 1.0, Incoming::Ideal(frame.energy))
            }
        };
        let cuts = Cut::parse_all(&settings.cut, choices.record.observables())?;
        let binnings = std::mem::take(&mut choices.binnings);

        let adapt = settings.adapt.unwrap_or(true);
        let mut region = choices.region(usual, top)?;
        if adapt {
            region = narrowing::narrowed(region, &cuts, &nominal, choices.record.radiator, doppler);
        }
        let mut kernel = Kernel { cuts, filters: settings.filter.clone(), ..choices.kernel(region, incoming, nominal) };
        kernel.layout.vertex = choices.crossing.is_some() && !choices.record.ideal_beams;
        let rigid = choices.crossing.filter(|_| kernel.layout.vertex && kernel.encounter.is_none());
        kernel.luminous_region = rigid.map(|crossing| LuminousRegion::new(&crossing, &nominal));

        for cut in &kernel.cuts {
            kernel.layout.offers(cut.formulas()).map_err(|problem| Error::setting("cut", problem))?;
        }
        for (place, binning) in binnings.iter().enumerate() {
            kernel.layout.offers(binning.formulas()).map_err(|problem| Error::setting("hist", problem))?;
            if binnings[..place].iter().any(|earlier| earlier.observables().eq(binning.observables())) {
                let problem = format!("{} is given twice; a run has one histogram of each observable", binning.name());
                return Err(Error::setting("hist", problem));
            }
        }
        let is_narrow = choices.screening.reaches_wide_angles() || region.kappa > END_POINT_KAPPA;
        let adaptation = match kernel.has_cuts() || kernel.encounter.as_ref().is_some_and(Encounter::is_separated) {
            true if adapt => Adaptation::Mixture,
            false if adapt && is_narrow => Adaptation::Grid,
            _ => Adaptation::None,
        };
        Ok(Self { choices, kernel, binnings, adapt, adaptation })
    }

    /// Whether the beams are so far apart that σ is below [`NO_CROSS_SECTION_MB`].
    pub fn beams_miss(&self) -> bool {
        let Some(encounter) = &self.kernel.encounter else { return false };
        let furthest = FURTHEST_REACH * HBAR_C / self.kernel.sampler.region.open_tau().0.sqrt();
        encounter.overlap() < Encounter::LEAST_OVERLAP && encounter.gap().is_none_or(|gap| gap > furthest)
    }

    /// Where no cut-off and no cut depends on the bunches, they only scale σ: the kernel without them, and that factor.
    pub fn without_bunches(&self) -> Option<(Kernel, f64)> {
        let encounter = self.kernel.encounter.as_ref().filter(|encounter| encounter.envelope().is_none())?;
        let mut kernel = Kernel { encounter: None, ..self.kernel.clone() };
        (kernel.layout.vertex, kernel.layout.impact) = (false, false);
        (self.adapt && !kernel.has_cuts() && self.binnings.is_empty()).then(|| (kernel, encounter.overlap()))
    }
}
