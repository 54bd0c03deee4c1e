//! A generator's events: so many of them, or those of so many bunch crossings.

use std::borrow::Cow;
use std::time::Instant;

use super::integrals::{Generator, adapted, set_up};
use crate::adapt::reached_cells;
use crate::api::{Events, notes};
use crate::basics::{Error, Estimate, Progress, Result, parse};
use crate::events::{Binning, ColumnChoice, ColumnSet, EventColumns, Expression, Layout};
use crate::generate::{Bins, Handlers, PileUp, Request, Stream, most_events};
use crate::integrate::{Normalisation, integrate, normalise};
use crate::settings::RunSettings;
use crate::setup::{Adaptation, Plan};
use crate::summary::{Code, Integration, Summary};

/// The share of σ that the bound for unweighting leaves above it: as a rule, and under cuts or any adaptation.
const OVERWEIGHT_SHARE: [f64; 2] = [1e-5, 1e-4];

/// The power in a summary of events is no more precise than this, nor than their cross section.
const POWER_PRECISION: f64 = 5e-4;

/// How long a run is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Amount {
    /// Exactly so many events.
    Events(u64),
    /// The events of so many bunch crossings.
    Crossings(u64),
}

fn events_per_crossing(summary: &Summary) -> f64 {
    summary.collision.and_then(|collision| collision.events_per_crossing).unwrap_or_default()
}

impl Generator {
    /// The next `count` events, in memory.
    pub fn events(&mut self, count: u64) -> Result<Events> {
        self.collect(Amount::Events(count))
    }

    /// The events of the next `count` bunch crossings, in memory, with the column `crossing`.
    ///
    /// A crossing has a Poisson number of events, with the summary's `events_per_crossing` as its mean. All have the same
    /// weight. They come from another random stream than those of [`Self::events`].
    ///
    /// ```
    /// # use bbbrem::{Generator, Machine, Settings};
    /// let mut generator = Generator::new(&Settings::new().machine(Machine::preset("eic-18x275")?).seed(1))?;
    /// assert!((1300..1700).contains(&generator.crossings(100)?.len()));
    /// # Ok::<(), bbbrem::Error>(())
    /// ```
    pub fn crossings(&mut self, count: u64) -> Result<Events> {
        self.collect(Amount::Crossings(count))
    }

    /// The next `count` events in batches of a few thousand, in constant memory.
    ///
    /// `prepare` gets each batch and the number of this call's events before it. It runs on all threads
    /// at once, so do the heavy work there. `deliver` gets its results one at a time, in order.
    ///
    /// ```
    /// # use bbbrem::{Generator, Settings};
    /// let mut generator = Generator::new(&Settings::new().sqrt_s(91.2).seed(1))?;
    /// let mut hard_photons = 0;
    /// generator.stream(
    ///     100_000,
    ///     |events, _| Ok(events.iter().filter(|event| event.photon[3] > 40.0).count()),
    ///     |count| Ok::<_, bbbrem::Error>(hard_photons += count),
    /// )?;
    /// assert!((1500..2500).contains(&hard_photons));
    /// # Ok::<(), bbbrem::Error>(())
    /// ```
    pub fn stream<T: Send, E: From<Error> + Send>(
        &mut self,
        count: u64,
        prepare: impl Fn(&Events, u64) -> Result<T, E> + Sync,
        deliver: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<Summary, E> {
        self.stream_of(Amount::Events(count), None, prepare, deliver)
    }

    /// As [`Self::stream`], for the events of the next `count` [crossings](Self::crossings). A batch has whole ones.
    pub fn stream_crossings<T: Send, E: From<Error> + Send>(
        &mut self,
        count: u64,
        prepare: impl Fn(&Events, u64) -> Result<T, E> + Sync,
        deliver: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<Summary, E> {
        self.stream_of(Amount::Crossings(count), None, prepare, deliver)
    }

    /// Given `only` some choices, the events hold nothing else that may be read.
    #[doc(hidden)]
    pub fn stream_of<T: Send, E: From<Error> + Send>(
        &mut self,
        amount: Amount,
        only: Option<&[&ColumnChoice]>,
        prepare: impl Fn(&Events, u64) -> Result<T, E> + Sync,
        deliver: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<Summary, E> {
        let prepare = |events: &mut EventColumns, before, ()| Events::lend(events, |events| prepare(events, before));
        self.run(amount, only, Handlers { claim: |_| (), prepare, deliver })
    }

    /// What the summary of the next `count` events will say of the settings and the cross section, for
    /// the head of a file. Its sample is still empty.
    pub fn preview(&mut self, count: u64) -> Result<Summary> {
        self.preview_of(Amount::Events(count))
    }

    #[doc(hidden)]
    pub fn preview_of(&mut self, amount: Amount) -> Result<Summary> {
        let start = Instant::now();
        let (_, summary) = self.announce(amount)?;
        self.unreported_seconds += start.elapsed().as_secs_f64();
        Ok(summary)
    }

    /// The names of the events' columns, in order.
    pub fn column_names(&self) -> Vec<&'static str> {
        let layout = self.plan.kernel.layout();
        layout.places().map(|place| layout.name(place)).collect()
    }

    /// The named columns, observables and expressions, or else every column.
    #[doc(hidden)]
    pub fn choose_columns(&self, amount: Amount, names: Option<&[String]>) -> Result<ColumnChoice> {
        let layout = self.layout(amount);
        let parse = |names| ColumnChoice::parse(names, layout).map_err(|problem| Error::setting("columns", problem));
        names.map_or_else(|| Ok(ColumnChoice::all(layout)), parse)
    }

    /// The next events in memory, with no columns but the chosen ones.
    #[doc(hidden)]
    pub fn chosen_events(&mut self, amount: Amount, choice: &ColumnChoice) -> Result<(Vec<Vec<f64>>, Summary)> {
        let room = self.room_for(amount)?;
        EventColumns::check_room(self.layout(amount), room, choice.heads().len())?;
        let mut columns: Vec<_> = choice.heads().map(|_| vec![0.0; room as usize]).collect();
        let places = columns.iter_mut().map(Vec::as_mut_slice).collect();
        let summary = self.copy_into(places, amount, Some(&[choice]), |events| choice.values(events))?;
        columns.iter_mut().for_each(|column| column.truncate(summary.sample.events as usize));
        Ok((columns, summary))
    }

    /// The run has no more events than this.
    fn room_for(&mut self, amount: Amount) -> Result<u64> {
        match amount {
            Amount::Events(count) => self.check(amount).map(|()| count),
            Amount::Crossings(count) => {
                Ok(most_events(count as f64 * events_per_crossing(&self.preview_of(amount)?)).min(1e16) as u64)
            }
        }
    }

    fn layout(&self, amount: Amount) -> Layout {
        Layout { crossing: matches!(amount, Amount::Crossings(_)), ..*self.plan.kernel.layout() }
    }

    fn collect(&mut self, amount: Amount) -> Result<Events> {
        let mut all = EventColumns::zeroed(self.layout(amount), self.room_for(amount)?)?;
        let places = all.columns.iter_mut().filter(|column| !column.is_empty()).map(Vec::as_mut_slice).collect();
        let summary = self.copy_into(places, amount, None, |events| {
            events.layout.places().map(|place| Cow::from(&events.columns[place][..events.len])).collect()
        })?;
        all.len = summary.sample.events as usize;
        Ok(Events::new(all, Some(summary)))
    }

    /// Runs, and fills the `unclaimed` columns with the `values` of each batch.
    fn copy_into(
        &mut self,
        mut unclaimed: Vec<&mut [f64]>,
        amount: Amount,
        only: Option<&[&ColumnChoice]>,
        values: impl Fn(&EventColumns) -> Vec<Cow<'_, [f64]>> + Sync,
    ) -> Result<Summary> {
        // Each thread copies its own batches, and so shares the cost of touching fresh memory.
        let claim = |len: usize| unclaimed.iter_mut().filter_map(|rest| rest.split_off_mut(..len)).collect::<Vec<_>>();
        let prepare = |events: &mut EventColumns, _, places: Vec<&mut [f64]>| {
            places.into_iter().zip(values(events)).for_each(|(place, values)| place.copy_from_slice(&values));
            Ok::<_, Error>(())
        };
        self.run(amount, only, Handlers { claim, prepare, deliver: Ok })
    }

    /// All that can be refused before the set-up.
    fn check(&self, amount: Amount) -> Result<()> {
        if self.plan.beams_miss() {
            let problem = "the beams miss each other: σ is below 1e-80 mb, so there are no events. Check the unit of the separation";
            return Err(Error::setting("machine", problem));
        }
        let count = match amount {
            Amount::Events(count) => return parse::events(&count.to_string()).map(drop),
            Amount::Crossings(count) => count,
        };
        parse::crossings(&count.to_string())?;
        let problem = match self.settings().events_per_crossing(|luminosity| luminosity) {
            _ if self.weighted => "the events of a crossing are counted, so they cannot be `weighted`; leave that out",
            Some(_) => return Ok(()),
            None => self.settings().crossings_need(),
        };
        Err(Error::setting("crossings", problem))
    }

    fn announce(&mut self, amount: Amount) -> Result<(Normalisation, Summary)> {
        self.check(amount)?;
        let plan = &self.plan;
        let sampler = set_up(&mut self.sampler, || adapted(plan, &plan.kernel))?;
        let share = OVERWEIGHT_SHARE[usize::from(plan.adaptation != Adaptation::None || plan.kernel.has_cuts())];
        let known = *set_up(&mut self.normalisation, || normalise(sampler, &plan.choices.executor, share))?;
        if plan.measuring.energy().is_some() && self.power.is_none() {
            let strata = &[adapted(plan, &plan.measuring)?];
            let precision = known.cross_section.relative_error().max(POWER_PRECISION);
            set_up(&mut self.fixed_notes, || notes::of_settings(plan, strata, known.work))?;
            self.power = Some(integrate(strata, &plan.choices.executor.for_set_up(), 0, &[], precision)?);
        }
        let fixed_notes =
            set_up(&mut self.fixed_notes, || notes::of_settings(plan, std::slice::from_ref(sampler), known.work))?;
        let doubt = self.power.as_ref().and_then(|power| power.doubts.total).or(known.doubt);
        let more = [
            doubt.map(|doubt| notes::unreliable_set_up(plan, doubt)),
            notes::no_vertex(plan),
            notes::suspect_machine(plan),
        ];
        self.notes = fixed_notes.iter().cloned().chain(more.into_iter().flatten()).collect();
        // These notes go into the heads of event files. Without cuts, the two on the field can only be about bins of
        // histograms, which those files do not hold. So they are left to the summary.
        if !plan.kernel.has_cuts() {
            self.notes.retain(|note| !note.is(Code::BeamBeam) && !note.is(Code::UnconvergedTracks));
        }
        let mut settings = RunSettings { weighted: Some(self.weighted), ..self.settings().clone() };
        match amount {
            Amount::Events(count) => (settings.events, settings.first_candidate) = (Some(count), self.next_candidate),
            Amount::Crossings(count) => {
                (settings.crossings, settings.first_crossing) = (Some(count), self.next_crossing)
            }
        }
        let integration = Integration { points: known.points, shared: true };
        let summary = Summary::new(settings, known.cross_section, integration, self.notes.clone());
        Ok((known, self.power.iter().fold(summary, |summary, power| summary.with_power(power.measured))))
    }

    fn run<C: Send, T: Send, E: From<Error> + Send>(
        &mut self,
        amount: Amount,
        only: Option<&[&ColumnChoice]>,
        handlers: Handlers<
            impl FnMut(usize) -> C + Send,
            impl Fn(&mut EventColumns, u64, C) -> Result<T, E> + Sync,
            impl FnMut(T) -> Result<(), E> + Send,
        >,
    ) -> Result<Summary, E> {
        let start = Instant::now();
        let (normalisation, mut summary) = self.announce(amount)?;
        let held_back = self.fixed_notes.iter().flatten().filter(|note| !self.notes.contains(note));
        summary.notes.extend(held_back.cloned());
        summary.notes.extend(only.filter(|_| self.weighted).and_then(notes::no_weights));
        let seed = self.plan.choices.seed;
        let (value, error) = summary.measured();
        let so_far = Some(Estimate { value, error, unit: summary.settings.measure.words()[1] });
        let executor = &self.plan.choices.executor.retelling(move |progress| Progress { so_far, ..*progress });
        let binnings = &self.plan.binnings;
        let kernel = &set_up(&mut self.sampler, || adapted(&self.plan, &self.plan.kernel))?.kernel;
        let bins = Bins { binnings, energy: self.plan.measuring.energy() };
        let kernel = &kernel.filling_only(only.map_or(ColumnSet::ALL, |choices| {
            let chosen = choices.iter().flat_map(|choice| choice.formulas());
            let binned = binnings
                .iter()
                .flat_map(Binning::formulas)
                .chain(bins.energy.into_iter().flat_map(Expression::formulas));
            ColumnSet::read_by(chosen.chain(binned)).with(kernel.cuts().columns_read())
        }));
        let (sample, histograms) = match amount {
            Amount::Events(events) => {
                let request = Request { seed, first_candidate: self.next_candidate, events, weighted: self.weighted };
                let result = Stream::new(kernel, bins, normalisation, request)?.run(executor, handlers)?;
                self.next_candidate += result.0.candidates;
                result
            }
            Amount::Crossings(count) => {
                let request = (seed, self.next_crossing..self.next_crossing + count, events_per_crossing(&summary));
                let result = PileUp::new(kernel, bins, normalisation, request)?.run(executor, handlers)?;
                self.next_crossing += count;
                result
            }
        };
        summary.settings.events = Some(sample.events);
        let mut summary = self.conclude(summary, sample, histograms, start);
        self.note_sparse_bins(&mut summary)?;
        self.notes.clone_from(&summary.notes);
        Ok(summary)
    }

    fn note_sparse_bins(&mut self, summary: &mut Summary) -> Result<()> {
        let Plan { binnings, choices, .. } = &self.plan;
        let reached = match &self.sampler {
            Some(sampler) if summary.sample.events > 0 && summary.has_empty_bins(binnings) => {
                &set_up(&mut self.reached_cells, || reached_cells(&sampler.kernel, binnings, &choices.executor))?[..]
            }
            _ => &[],
        };
        summary.note_sparse_bins(binnings, |place, cell| reached.get(place).is_some_and(|cells| cells.contains(&cell)));
        Ok(())
    }
}
