//! The one place where settings are checked against each other, and become a kernel.

mod memory;
mod narrowing;
mod screening;

use std::hash::{BuildHasher, RandomState};

use crate::analysis::{Binning, Cut};
use crate::constants::M2;
use crate::engine::{Adapted, Crew, Incoming, Kernel};
use crate::events::Layout;
use crate::machine::{BeamSizes, Bunches, LuminousRegion, NominalBeams};
use crate::process::Screening;
use crate::quantity::show;
use crate::sampling::{Region, Sampler};
use crate::simd::Simd;
use crate::{Error, Result, RunSettings, Settings, limits};

const DEFAULT_KAPPA: f64 = 0.01;
/// A larger κ is a tight cut in its own right.
const END_POINT_KAPPA: f64 = 0.95;

/// The cut-off alone, for the classic engine.
pub(crate) fn screening_of(settings: &Settings) -> Result<Screening> {
    Ok(screening::resolve(settings)?.screening)
}

/// Checked settings, but for what depends on the beam energies.
pub(crate) struct Choices {
    pub record: RunSettings,
    pub screening: Screening,
    pub sizes: Option<BeamSizes>,
    pub seed: u64,
    pub simd: Simd,
    pub crew: Crew,
}

impl Choices {
    pub fn new(settings: &Settings) -> Result<Self> {
        if settings.sqrt_s.is_some() && settings.machine.is_some() {
            return Err(Error::Input("`sqrt_s` and `machine` both give the energy; keep one".into()));
        }
        if settings.acceptance.is_some() {
            return Err(Error::setting(
                "acceptance",
                "only a lifetime has one; for events and cross sections set `kappa`",
            ));
        }
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let threads = settings.threads.unwrap_or_else(cores);
        if settings.threads.is_some() && !(1..=limits::MAX_THREADS).contains(&(threads as u64)) {
            return Err(Error::setting(
                "threads",
                format!("{threads} is not allowed; give 1 to {}", limits::MAX_THREADS),
            ));
        }
        if settings.first_candidate.is_some_and(|first| first > limits::MAX_EVENTS) {
            return Err(Error::setting("first_candidate", format!("it must be at most {}", limits::MAX_EVENTS)));
        }
        // Below 2⁵³, so that it survives every reader of JSON.
        let seed = settings.seed.unwrap_or_else(|| RandomState::new().hash_one(std::process::id()) >> 11);
        let resolved = screening::resolve(settings)?;
        let record = RunSettings {
            sqrt_s: settings.sqrt_s.map(|sqrt_s| limits::SQRT_S.check("sqrt_s", sqrt_s)).transpose()?,
            machine: settings.machine.clone(),
            kappa: Some(limits::KAPPA.check("kappa", settings.kappa.unwrap_or(DEFAULT_KAPPA))?),
            radiator: settings.radiator.unwrap_or_default(),
            cutoff: resolved.cutoff,
            cutoff_distance: resolved.distance,
            cutoff_t: settings.cutoff_t,
            sigma_x: settings.sigma_x,
            sigma_y: settings.sigma_y,
            acceptance: None,
            cuts: settings.cuts.iter().map(|cut| cut.trim().into()).collect(),
            filters: settings.filters.len() as u64,
            histograms: settings.histograms.iter().map(|hist| hist.trim().into()).collect(),
            adapt: settings.adapt.filter(|adapt| !adapt),
            weighted: None,
            events: None,
            precision: None,
            seed: Some(seed),
            first_candidate: 0,
        };
        let crew = Crew { threads: memory::threads_that_fit(threads, 0), watcher: settings.watcher.clone() };
        Ok(Self {
            record,
            screening: resolved.screening,
            sizes: resolved.sizes,
            seed,
            simd: Simd::choose(settings.simd.as_deref())?,
            crew,
        })
    }

    /// All the phase space of pairs with up to `top_energy` for each particle, of which those with
    /// `energy` must have some.
    pub fn region(&self, energy: f64, top_energy: f64) -> Result<Region> {
        let kappa = self.record.kappa.unwrap_or(DEFAULT_KAPPA);
        let end_point = 1.0 - M2 / (energy * energy);
        let sqrt_s = show((2e6 * energy).round() / 1e6);
        if kappa >= end_point {
            let problem =
                format!("at √s = {sqrt_s} GeV no photon has more than {end_point} of the beam energy; stay below that");
            return Err(Error::setting("kappa", problem));
        }
        if self.screening.least_tau() >= 4.0 * (energy * energy - M2) * (1.0 - kappa) {
            let name = if self.record.cutoff_t.is_some() { "cutoff_t" } else { "cutoff_distance" };
            return Err(Error::setting(
                name,
                format!("at √s = {sqrt_s} GeV this leaves no event; t_c must be below s (1 − κ)"),
            ));
        }
        Ok(Region::new(kappa, top_energy, self.screening))
    }

    /// A kernel without cuts or vertices.
    pub fn kernel(&self, region: Region, incoming: Incoming, nominal: NominalBeams) -> Kernel {
        Kernel {
            layout: Layout {
                simd: self.simd,
                nominal,
                incoming: !matches!(incoming, Incoming::Ideal(_)),
                vertex: false,
            },
            sampler: Sampler::new(region, self.screening),
            radiator: self.record.radiator,
            incoming,
            luminous_region: None,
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
    /// Whether there are no cuts, but κ or the cut-off leave so little that the sampler needs a grid.
    pub wants_grid: bool,
}

impl Plan {
    pub fn new(settings: &Settings) -> Result<Self> {
        let mut choices = Choices::new(settings)?;
        let (incoming, nominal, top_energy, doppler) = match (&settings.machine, settings.sqrt_s) {
            (Some(machine), _) => {
                let bunches = Bunches::of(machine);
                let (top_energy, doppler) = (bunches.top_energy(), bunches.largest_doppler_factor());
                (Incoming::Bunches(bunches), NominalBeams::of(machine), top_energy, doppler)
            }
            (None, Some(sqrt_s)) => {
                (Incoming::Ideal(0.5 * sqrt_s), NominalBeams::head_on(0.5 * sqrt_s), 0.5 * sqrt_s, 1.0)
            }
            (None, None) => {
                return Err(Error::Input("no beams were given; set `sqrt_s` (0.01 to 1e5 GeV) or `machine`".into()));
            }
        };
        let cuts = settings.cuts.iter().map(|cut| Cut::parse(cut)).collect::<Result<Vec<_>>>()?;
        let binnings = memory::binnings(&settings.histograms)?;
        choices.crew.threads =
            memory::threads_that_fit(choices.crew.threads, binnings.iter().map(Binning::cell_count).sum());

        let adapt = settings.adapt.unwrap_or(true);
        let mut region = choices.region(0.5 * nominal.sqrt_s(), top_energy)?;
        if adapt {
            region = narrowing::narrowed(region, &cuts, &nominal, choices.record.radiator, doppler);
        }
        let mut kernel =
            Kernel { cuts, filters: settings.filters.clone(), ..choices.kernel(region, incoming, nominal) };
        kernel.luminous_region = choices.sizes.as_ref().map(LuminousRegion::new);
        kernel.layout.vertex = kernel.luminous_region.is_some();

        for cut in &kernel.cuts {
            kernel.layout.offers(cut.observable).map_err(|problem| Error::setting("cut", problem))?;
        }
        for (place, binning) in binnings.iter().enumerate() {
            kernel.layout.offers(binning.observable).map_err(|problem| Error::setting("hist", problem))?;
            if binnings[..place].iter().any(|earlier| earlier.observable == binning.observable) {
                let name = binning.observable.name();
                return Err(Error::setting(
                    "hist",
                    format!("{name} is given twice; a run has one histogram of each observable"),
                ));
            }
        }
        let is_narrow = choices.screening.reaches_wide_angles() || region.kappa > END_POINT_KAPPA;
        let wants_grid = adapt && is_narrow && !kernel.has_cuts();
        Ok(Self { choices, kernel, binnings, adapt, wants_grid })
    }
}
