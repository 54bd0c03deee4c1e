//! Joining the summaries of jobs that differ only in their seed and their size.

use super::bins::scaled;
use super::{CrossSection, Integration, Note, Sample, Stretch, Summary};
use crate::basics::{Error, Result};
use crate::events::{Binning, Cells, Contents, Cut, Unit};
use crate::machine::Key;
use crate::settings::{Measure, RunSettings};

fn refuse(name: &str, problem: impl std::fmt::Display) -> Error {
    Error::Input(format!("{name}: {problem}"))
}

/// A summary that is whole, with its bins.
struct Job<'a> {
    name: &'a str,
    summary: &'a Summary,
    binnings: Vec<Binning>,
}

impl<'a> Job<'a> {
    fn new(name: &'a str, summary: &'a Summary) -> Result<Self> {
        let damaged = |problem: &str| refuse(name, format!("the summary is damaged: {problem}; run that job again"));
        let table = summary.settings.observables();
        if summary.settings.cuts.iter().any(|cut| Cut::parse(cut, table).is_err()) {
            return Err(damaged("a cut cannot be read"));
        }
        let binnings = summary.binnings().map_err(damaged)?;
        let CrossSection { value_mb, error_mb } = summary.cross_section;
        if !(value_mb > 0.0 && error_mb >= 0.0 && summary.integration.points > 0) {
            return Err(damaged("it has no cross section"));
        }
        if summary.settings.seed.is_none() && summary.seeds.is_empty() {
            return Err(damaged("it has no seed"));
        }
        Ok(Self { name, summary, binnings })
    }

    /// The settings in which the two differ, if any.
    fn difference(&self, other: &Self) -> Option<String> {
        let (a, b) = (&self.summary.settings, &other.summary.settings);
        if a.events.is_some() != b.events.is_some() {
            return Some("kind (one has events, the other is an integration)".into());
        }
        if a.crossings.is_some() != b.crossings.is_some() {
            return Some("kind (one has whole crossings, the other has not)".into());
        }
        let key = a.machine.as_ref().zip(b.machine.as_ref()).and_then(|(a, b)| a.difference(b));
        let named = |name| {
            key.filter(|_| name == "machine").map_or(String::from(name), |key| format!("{name} ({})", key.name()))
        };
        Some(a.differences(b).into_iter().map(named).collect::<Vec<_>>().join(" and "))
            .filter(|names| !names.is_empty())
    }

    /// A job that lacks it merges with any, so one that has it must speak for the rest.
    fn has_circumference(&self) -> bool {
        self.summary.settings.machine.as_ref().is_some_and(|machine| machine.top.number(Key::Circumference).is_some())
    }

    /// The parts of the random streams that it has used.
    fn stretches(&self) -> Vec<Stretch> {
        let Summary { settings, seeds, stretches, sample, .. } = self.summary;
        let whole = |&seed: &u64| Stretch { seed, first_candidate: 0, end: u64::MAX };
        match settings.seed {
            Some(seed) if settings.events.is_some() => {
                let crossings = settings.crossings.map(|count| (settings.first_crossing, count));
                let (first_candidate, count) = crossings.unwrap_or((settings.first_candidate, sample.candidates));
                vec![Stretch { seed, first_candidate, end: first_candidate.saturating_add(count) }]
            }
            Some(seed) => vec![whole(&seed)],
            None if stretches.is_empty() => seeds.iter().map(whole).collect(),
            None => stretches.clone(),
        }
    }

    /// Those of its own binning that equals this one, however that was spelt.
    fn cells(&self, binning: &Binning, unit: Unit) -> Cells {
        let own = self.binnings.iter().find(|own| *own == binning);
        own.and_then(|own| self.summary.cells(&own.name(), unit)).unwrap_or_default()
    }

    /// What its histograms count for.
    fn size(&self) -> f64 {
        self.summary.settings.events.unwrap_or(self.summary.integration.points) as f64
    }

    /// The relative error that its bins share with those of the other jobs.
    fn shared_error(&self) -> f64 {
        if self.summary.integration.shared { self.summary.cross_section.relative_error() } else { 0.0 }
    }
}

/// Each job counts by its size, which unlike its error cannot bias the mean. The errors that jobs
/// share add up in full, and the others in quadrature.
fn combine(jobs: &[Job], cells_of: impl Fn(&Job) -> Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    let total: f64 = jobs.iter().map(Job::size).sum();
    let mut sums = Vec::new();
    for job in jobs {
        let share = if total > 0.0 { job.size() / total } else { 1.0 / jobs.len() as f64 };
        let cells = cells_of(job);
        sums.resize(cells.len(), (0.0, 0.0, 0.0));
        for ((mean, variance, shared), (value, error)) in sums.iter_mut().zip(cells) {
            let common = value * job.shared_error();
            *mean += share * value;
            *variance += share * share * (error * error - common * common).max(0.0);
            *shared += share * common;
        }
    }
    sums.into_iter().map(|(mean, variance, shared)| (mean, (variance + shared * shared).sqrt())).collect()
}

/// All the jobs' stretches in order, with neighbours joined, unless two overlap.
fn joined_stretches(jobs: &[Job]) -> Result<Vec<Stretch>> {
    let mut all: Vec<_> =
        jobs.iter().flat_map(|job| job.stretches().into_iter().map(|stretch| (stretch, job.name))).collect();
    // A batch of no events comes before the one that starts at the same place.
    all.sort_by_key(|(stretch, _)| (stretch.seed, stretch.first_candidate, stretch.end > stretch.first_candidate));
    let mut joined = Vec::<Stretch>::new();
    let mut last_name = "";
    for (stretch, name) in all {
        match joined.last_mut().filter(|last| last.seed == stretch.seed && last.end >= stretch.first_candidate) {
            Some(last) if last.end == stretch.first_candidate => last.end = stretch.end,
            Some(_) => {
                return Err(Error::Input(format!(
                    "{last_name} and {name} both have the seed {}, and so the same events; leave one out",
                    stretch.seed
                )));
            }
            None => joined.push(stretch),
        }
        last_name = name;
    }
    Ok(joined)
}

/// One summary for several jobs, each given with a name for the messages. It can be merged again.
///
/// Jobs of events share one integration, so their cross section keeps its error while their histograms
/// gain. Integrations with different seeds are independent. Different physics settings are refused, and
/// so is a seed that is seen twice, unless its jobs are batches that share no event. Each note of any job is kept, once,
/// but bins with few events are judged again.
pub fn merge(summaries: &[(String, Summary)]) -> Result<Summary> {
    let mut jobs = summaries.iter().map(|(name, summary)| Job::new(name, summary)).collect::<Result<Vec<_>>>()?;
    let model = jobs.iter().position(Job::has_circumference).unwrap_or(0);
    if let Some((job, setting)) = jobs.iter().find_map(|job| Some((job, jobs[model].difference(job)?))) {
        return Err(Error::Input(format!(
            "{} and {} differ in {setting}; merge only jobs with the same settings",
            jobs[model].name, job.name
        )));
    }
    let stretches = joined_stretches(&jobs)?;
    let mut seeds: Vec<u64> = stretches.iter().map(|stretch| stretch.seed).collect();
    seeds.dedup();
    let has_batches = jobs.iter().map(|job| job.summary.seeds.len().max(1)).sum::<usize>() > seeds.len()
        || jobs.iter().any(|job| {
            job.summary.settings.first_candidate.max(job.summary.settings.first_crossing) > 0
                || !job.summary.stretches.is_empty()
        });
    // The result must not depend on the order in which the jobs were named.
    jobs.sort_by_cached_key(|job| (job.summary.settings.seed, job.stretches().first().copied()));
    let first = jobs.iter().find(|job| job.has_circumference()).or(jobs.first());
    let first = first.ok_or_else(|| Error::Input("there is no summary to merge".into()))?;

    let mut sample = Sample::default();
    jobs.iter().for_each(|job| sample.add(&job.summary.sample));
    let is_shared =
        |job: &Job| job.summary.integration.shared && job.summary.cross_section == first.summary.cross_section;
    let (cross_section, integration) = if jobs.iter().all(is_shared) {
        (first.summary.cross_section, first.summary.integration)
    } else {
        let (value_mb, error_mb) =
            combine(&jobs, |job| vec![(job.summary.cross_section.value_mb, job.summary.cross_section.error_mb)])[0];
        let points = jobs.iter().fold(0, |sum: u64, job| sum.saturating_add(job.summary.integration.points));
        (CrossSection { value_mb, error_mb }, Integration { points, ..first.summary.integration })
    };
    let is_rate = jobs.iter().any(|job| job.summary.settings.measure == Measure::Rate);
    let measure = if is_rate { Measure::Rate } else { first.summary.settings.measure };
    let combined = |unit: Unit| {
        let factor = first.summary.settings.scale(unit).unwrap_or(f64::NAN);
        let of_binning = |binning| scaled(&combine(&jobs, |job| job.cells(binning, unit)), 1.0 / factor);
        Vec::from_iter(first.binnings.iter().map(of_binning))
    };
    let mb_gev = if measure.is_power() { combined(Unit::Watt) } else { Vec::new() };
    let contents = Contents { mb: combined(Unit::Millibarn), mb_gev };
    let power = measure.is_power().then(|| match jobs.iter().all(is_shared) {
        true => first.summary.measured(),
        false => combine(&jobs, |job| vec![job.summary.measured()])[0],
    });
    let (power_w, power_error_w) = power.unzip();
    let crossings = jobs.iter().filter_map(|job| job.summary.settings.crossings).reduce(u64::saturating_add);
    let events = first.summary.settings.events.map(|_| sample.events);
    let settings = RunSettings {
        seed: None,
        precision: None,
        first_candidate: 0,
        first_crossing: 0,
        events,
        crossings,
        measure,
        ..first.summary.settings.clone()
    };
    let notes = Note::distinct(jobs.iter().flat_map(|job| &job.summary.notes).filter(|note| !note.is_on_sparse_bins()));
    let mut merged = Summary {
        seeds,
        stretches: if has_batches { stretches } else { Vec::new() },
        sample,
        power_w,
        power_error_w,
        ..Summary::new(settings, cross_section, integration, notes)
    }
    .holding(&first.binnings, contents);
    // Together the jobs may have enough events. And if one has no doubt, no event can reach the bins that are empty.
    let has_sparse_bins = |job: &Job| job.summary.notes.iter().any(Note::is_on_sparse_bins);
    if jobs.iter().any(has_sparse_bins) {
        let may_be_filled = jobs.iter().all(has_sparse_bins);
        merged.note_sparse_bins(&first.binnings, |_, _| may_be_filled);
    }
    Ok(merged)
}

/// The same in a given measure, whatever those of the jobs are.
pub fn merge_in(summaries: Vec<(String, Summary)>, measure: Option<Measure>) -> Result<Summary> {
    let Some(measure) = measure else { return merge(&summaries) };
    let converted = |(name, summary): (String, Summary)| match summary.in_measure(measure) {
        Ok(summary) => Ok((name, summary)),
        Err(error) => Err(refuse(&name, error)),
    };
    merge(&summaries.into_iter().map(converted).collect::<Result<Vec<_>>>()?)
}
