//! Settings with their defaults filled in, before they meet the beam energies.

use std::hash::{BuildHasher, RandomState};

use super::cutoff::Resolved;
use super::{kappa, memory};
use crate::basics::quantity::show;
use crate::basics::{Error, Executor, Result, limits};
use crate::beams::{Crossing, NominalBeams};
use crate::events::{Binning, Layout};
use crate::machine::Machine;
use crate::process::{CutoffModel, RestFrame};
use crate::sampling::{Region, Sampler};
use crate::scattering::{AnyScattering, Elastic, Radiative};
use crate::settings::{Measure, Process, Radiator, RunSettings, Settings};
use crate::simd::Simd;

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
        (Some(given), Some(lepton))
            if given != lepton && settings.machine.as_ref().and_then(Machine::only_beam).is_some() =>
        {
            Err(Error::setting(
                "radiator",
                format!("this machine has no {given} beam. Give {lepton}, or leave this out"),
            ))
        }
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
    pub cutoff_model: CutoffModel,
    pub crossing: Option<Crossing>,
    pub seed: u64,
    pub simd: Simd,
    pub executor: Executor,
}

/// All cores, unless a batch system such as HTCondor says in `OMP_NUM_THREADS` how many the job has.
fn default_threads() -> usize {
    // OpenMP allows a list, of which the first is for the outermost level.
    let stated = std::env::var("OMP_NUM_THREADS").ok().and_then(|list| list.split(',').next()?.trim().parse().ok());
    let stated = stated.filter(|threads| (1..=limits::MAX_THREADS as usize).contains(threads));
    stated.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
}

impl Choices {
    pub(super) fn with_cutoff(settings: &Settings, resolve: fn(&Settings) -> Result<Resolved>) -> Result<Self> {
        let settings = &Settings { machine: settings.machine_as_used()?, ..settings.clone() };
        if settings.acceptance.is_some() {
            return Err(Error::setting(
                "acceptance",
                "only a lifetime has one; for events and cross sections set `kappa`",
            ));
        }
        settings.check()?;
        if let Some(problem) = settings.process.and_then(|process| process.refuses(settings.target.unwrap_or_default()))
        {
            return Err(Error::setting("process", problem));
        }
        let threads = settings.threads.unwrap_or_else(default_threads);
        // Below 2⁵³, so that it survives every reader of JSON.
        let seed = settings.seed.unwrap_or_else(|| RandomState::new().hash_one(std::process::id()) >> 11);
        let resolved = resolve(settings)?;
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
        // Each measure beside the cross section takes as much room again.
        let copies = 1 + usize::from(record.measure != Measure::CrossSection);
        let binnings = memory::binnings(&settings.hist, record.observables(), copies)?;
        let threads =
            memory::threads_that_fit(threads, copies * binnings.iter().map(Binning::cell_count).sum::<usize>());
        let executor = Executor::new(threads, settings.watcher.clone());
        Ok(Self {
            record,
            binnings,
            cutoff_model: resolved.cutoff_model,
            crossing: resolved.crossing,
            seed,
            simd: Simd::choose(settings.simd.as_deref())?,
            executor,
        })
    }

    /// All the phase space of pairs up to the `top` one. The `usual` pair must have some.
    pub fn region(&self, usual: RestFrame, top: RestFrame) -> Result<Region> {
        let kappa = self.record.kappa.unwrap_or(self.record.measure.default_kappa());
        let end_point = usual.end_point();
        let sqrt_s = show((1e6 * usual.sqrt_s()).round() / 1e6);
        if kappa >= end_point {
            let problem =
                format!("at √s = {sqrt_s} GeV no photon has more than {end_point} of the beam energy; stay below that");
            return Err(Error::setting("kappa", problem));
        }
        if self.cutoff_model.least_tau() >= 4.0 * usual.momentum2() * (1.0 - kappa) {
            let name = if self.record.cutoff_t.is_some() { "cutoff_t" } else { "cutoff_distance" };
            return Err(Error::setting(
                name,
                format!("at √s = {sqrt_s} GeV this leaves no event; t_c must be below s (1 − κ)"),
            ));
        }
        Ok(Region::new(kappa, top, self.cutoff_model))
    }

    /// With only the columns that follow from the particles of its process.
    pub fn layout(&self, nominal: NominalBeams) -> Layout {
        Layout {
            radiator: self.record.radiator.side(),
            ..Layout::new(self.simd, nominal, self.record.process.outgoing())
        }
    }

    pub(super) fn scattering(&self, region: Region, cutoff_model: CutoffModel) -> AnyScattering {
        match self.record.process {
            Process::Radiative => {
                let sampler = Sampler::new(region, cutoff_model);
                AnyScattering::Radiative(Radiative { sampler, interference: self.record.interference })
            }
            Process::Elastic => {
                AnyScattering::Elastic(Elastic::new(region, self.record.radiator == Radiator::Electron))
            }
        }
    }
}
