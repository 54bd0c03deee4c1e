//! A generator, its set-up, and its cross sections.

use std::collections::BTreeSet;
use std::time::Instant;

use crate::adapt;
use crate::api::{elastic_notes, notes};
use crate::basics::{Estimate, Executor, Progress, Result, limits};
use crate::events::{Binning, Contents};
use crate::integrate::{Doubts, Integral, Normalisation, Stratum, integrate};
use crate::kernel::Kernel;
use crate::settings::{RunSettings, Settings};
use crate::setup::{Adaptation, NO_CROSS_SECTION_MB, Plan};
use crate::summary::{CrossSection, Integration, Note, Run, Sample, Summary};

/// Cross sections and events for one set of [`Settings`].
///
/// The same settings and seed give the same events for any number of threads and any instruction
/// set. Each call for events continues the stream, so two short calls give the events of a long one.
pub struct Generator {
    pub(super) plan: Plan,
    pub(super) weighted: bool,
    /// For the total and the events. Like each optional field here, it is set up by the first call that needs it.
    pub(super) sampler: Option<Stratum>,
    /// For `integrate`, where histograms or separated beams need other samplers than events do.
    for_integrals: Option<Vec<Stratum>>,
    /// Those of its events that follow from the settings alone, whatever the seed.
    pub(super) fixed_notes: Option<Vec<Note>>,
    pub(super) normalisation: Option<Normalisation>,
    /// For the summaries of events: the integral of any power.
    pub(super) power: Option<Integral>,
    /// By histogram, those that events can be in.
    pub(super) reached_cells: Option<Vec<BTreeSet<usize>>>,
    pub(super) notes: Vec<Note>,
    pub(super) next_candidate: u64,
    pub(super) next_crossing: u64,
    /// Spent on set-up that no summary has reported yet.
    pub(super) unreported_seconds: f64,
}

impl Generator {
    /// Checks the settings. The work of setting up waits for the first call that needs it.
    pub fn new(settings: &Settings) -> Result<Self> {
        Ok(Self {
            plan: Plan::new(settings)?,
            weighted: settings.weighted.unwrap_or(false),
            sampler: None,
            for_integrals: None,
            fixed_notes: None,
            normalisation: None,
            power: None,
            reached_cells: None,
            notes: Vec::new(),
            next_candidate: settings.first_candidate.unwrap_or(0),
            next_crossing: settings.first_crossing.unwrap_or(0),
            unreported_seconds: 0.0,
        })
    }

    /// The settings with their defaults filled in, and the seed if it was drawn.
    pub fn settings(&self) -> &RunSettings {
        &self.plan.choices.record
    }

    /// Whether its events are weighted.
    pub fn is_weighted(&self) -> bool {
        self.weighted
    }

    /// The number of threads that it runs on.
    pub fn threads(&self) -> usize {
        self.plan.choices.executor.threads
    }

    /// Where the stream of events stands, for [`Settings::first_candidate`].
    pub fn next_candidate(&self) -> u64 {
        self.next_candidate
    }

    /// The number of its next bunch crossing, for [`Settings::first_crossing`].
    pub fn next_crossing(&self) -> u64 {
        self.next_crossing
    }

    /// The notes on its latest result, as that result's [`Summary`] has them.
    ///
    /// ```
    /// # use bbbrem::{Generator, Settings};
    /// let mut generator = Generator::new(&Settings::new().sqrt_s(91.2).cut("photon_energy>10MeV"))?;
    /// generator.cross_section(1e-3)?;
    /// assert_eq!(generator.notes()[0].code, "below_kappa");
    /// # Ok::<(), bbbrem::Error>(())
    /// ```
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// Integrates until the relative error is at most `precision`. Leaves the stream of events alone.
    /// [`Self::notes`] then says whether the result is what it seems.
    ///
    /// If the settings measure a power, the precision is that of the power, which [`Self::integrate`] gives.
    pub fn cross_section(&mut self, precision: f64) -> Result<CrossSection> {
        Ok(self.integrate(precision)?.cross_section)
    }

    /// The same as [`Self::cross_section`], with the histograms and the rest of the summary.
    pub fn integrate(&mut self, precision: f64) -> Result<Summary> {
        let start = Instant::now();
        let Integral { cross_section, measured, bins, points, .. } = self.integral(precision)?;
        let settings = RunSettings { precision: Some(precision), ..self.settings().clone() };
        let summary = Summary::new(settings, cross_section, Integration { points, shared: false }, self.notes.clone());
        Ok(self.conclude(summary.with_power(measured), Sample { candidates: points, ..Sample::default() }, bins, start))
    }

    fn integral(&mut self, precision: f64) -> Result<Integral> {
        limits::PRECISION.check("precision", precision)?;
        let plan = &self.plan;
        if plan.beams_miss() {
            self.notes = Vec::from_iter(notes::suspect_machine(plan));
            return Ok(no_integral(plan));
        }
        let executor = &plan.choices.executor;
        if let Some((plain, integral)) = counted(plan, precision)? {
            self.notes = notes_of(plan, &[plain], &integral)?;
            return Ok(integral);
        }
        let bare = plan.without_bunches();
        let strata = match &bare {
            Some((kernel, _)) => set_up(&mut self.for_integrals, || Ok(vec![adapt::under_cuts(kernel, executor)?]))?,
            None if plan.adapt && !plan.binnings.is_empty() => {
                let strata = set_up(&mut self.for_integrals, || {
                    adapt::for_histograms(&plan.measuring, &plan.binnings, executor)
                });
                &strata.map_err(|error| elastic_notes::explained(plan, error))?[..]
            }
            _ => match &set_up(&mut self.for_integrals, || for_the_total(plan))?[..] {
                [] => std::slice::from_ref(set_up(&mut self.sampler, || adapted(plan, &plan.kernel))?),
                own => own,
            },
        };
        let strata = &adapt::checked_to(precision, strata, executor)?;
        let overlap = bare.as_ref().map_or(1.0, |bare| bare.1);
        let mut integral =
            integrate(strata, &in_its_unit(plan, overlap), plan.choices.seed, &plan.binnings, precision)?;
        for total in [&mut integral.cross_section, &mut integral.measured] {
            *total = CrossSection { value_mb: overlap * total.value_mb, error_mb: overlap * total.error_mb };
        }
        self.notes = notes_of(plan, strata, &integral)?;
        Ok(integral)
    }

    pub(crate) fn run_since(&self, start: Instant) -> Run {
        let seconds = self.unreported_seconds + start.elapsed().as_secs_f64();
        Run { seconds, threads: self.threads(), simd: self.plan.choices.simd.name().into() }
    }

    pub(super) fn conclude(&mut self, mut summary: Summary, sample: Sample, bins: Contents, start: Instant) -> Summary {
        summary.sample = sample;
        summary.run = Some(self.run_since(start));
        self.unreported_seconds = 0.0;
        summary.holding(&self.plan.binnings, bins)
    }
}

/// By the plain sampler, if that is less work than to adapt to the cuts, and leaves no doubt.
fn counted(plan: &Plan, precision: f64) -> Result<Option<(Stratum, Integral)>> {
    if plan.adaptation != Adaptation::Multichannel || !plan.kernel.has_cuts() || !plan.binnings.is_empty() {
        return Ok(None);
    }
    let Some(plain) = adapt::for_counting(&plan.measuring, precision, &plan.choices.executor)? else { return Ok(None) };
    let integral = integrate(std::slice::from_ref(&plain), &in_its_unit(plan, 1.0), plan.choices.seed, &[], precision)?;
    Ok(integral.doubts.total.is_none().then_some((plain, integral)))
}

fn notes_of(plan: &Plan, strata: &[Stratum], integral: &Integral) -> Result<Vec<Note>> {
    let more = [notes::unreliable_error(plan, &integral.doubts), notes::suspect_machine(plan)];
    Ok(notes::of_settings(plan, strata, integral.work)?.into_iter().chain(more.into_iter().flatten()).collect())
}

/// The plan's executor, whose watcher hears of an integral in the run's measure, and times a `factor`.
fn in_its_unit(plan: &Plan, factor: f64) -> Executor {
    let Plan { choices, .. } = plan;
    let measure = choices.record.measure;
    let factor = factor * choices.record.scale(measure.unit()).unwrap_or(f64::NAN);
    let scaled = move |own: Estimate| Estimate {
        value: factor * own.value,
        error: factor * own.error,
        unit: measure.words()[1],
    };
    choices.executor.retelling(move |progress| Progress { so_far: progress.so_far.map(scaled), ..*progress })
}

/// What is in `place`, which is made the first time.
pub(super) fn set_up<T>(place: &mut Option<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match place {
        Some(made) => Ok(made),
        None => Ok(place.insert(make()?)),
    }
}

/// `kernel` is one of the plan's.
pub(super) fn adapted(plan: &Plan, kernel: &Kernel) -> Result<Stratum> {
    let Plan { choices, adaptation, .. } = plan;
    match adaptation {
        Adaptation::None => Ok(Stratum::new(kernel.clone())),
        Adaptation::VegasGrid => adapt::with_vegas_grid(kernel, &choices.executor),
        Adaptation::Multichannel => {
            adapt::under_cuts(kernel, &choices.executor).map_err(|error| elastic_notes::explained(plan, error))
        }
    }
}

/// Empty if the sampler of the events serves as well.
fn for_the_total(plan: &Plan) -> Result<Vec<Stratum>> {
    let kernel = &plan.measuring;
    let is_multichannel = plan.adaptation == Adaptation::Multichannel;
    let on_a_grid = if is_multichannel { adapt::for_separated_beams(kernel, &plan.choices.executor)? } else { None };
    match on_a_grid {
        None if kernel.energy().is_some() => Ok(vec![adapted(plan, kernel)?]),
        found => Ok(Vec::from_iter(found)),
    }
}

/// For beams that miss each other.
fn no_integral(plan: &Plan) -> Integral {
    let nothing = CrossSection { value_mb: 0.0, error_mb: NO_CROSS_SECTION_MB };
    let mb = Vec::from_iter(plan.binnings.iter().map(|binning: &Binning| vec![(0.0, 0.0); binning.cell_count()]));
    let mb_gev = plan.measuring.energy().map_or(Vec::new(), |_| mb.clone());
    Integral {
        cross_section: nothing,
        measured: nothing,
        bins: Contents { mb, mb_gev },
        points: 0,
        work: 0,
        doubts: Doubts::default(),
    }
}

impl std::fmt::Debug for Generator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Generator").field("settings", self.settings()).finish_non_exhaustive()
    }
}
