//! Randomised quasi-Monte Carlo integration (A. B. Owen, J. Complexity 14 (1998) 466).
//!
//! The points are Sobol's, in 32 replicas that are scrambled independently, so the spread of the replicas gives an
//! unbiased error. Our scrambles are linear ones with a digital shift, and not Owen's nested ones, which cost more.

use std::borrow::Cow;

use super::sums::{Account, REPLICAS, Tally};
use super::validation::{Doubt, Doubts, ValidationSample};
use crate::basics::quantity::show;
use crate::basics::{Error, Estimate, Executor, Progress, Result, Stage};
use crate::events::{Binning, Contents};
use crate::kernel::{Kernel, Selection, Workspace};
use crate::sampling::sobol::SobolAxis;
use crate::sampling::unweighting::WeightSpectrum;
use crate::simd::{BLOCK, Column, Philox, Purpose, vectorized};
use crate::summary::{CrossSection, LEAST_ENTRIES};

/// The most points of one replica that a thread takes at a time.
const TASK: u64 = 1 << 13;
/// Replicas start this far apart in the random stream that gives the vertices.
const REPLICA_STRIDE: u64 = 1 << 44;
/// A run of more points would take days, and is refused.
const MOST_POINTS: f64 = 2e13;
/// With this many points the error is known well enough to refuse a run.
const POINTS_TO_JUDGE: u64 = 1 << 26;
/// Small bins need more points than the total. Each replica gets so many, unless fewer take this much work.
const FOR_BINS: u64 = 1 << 17;
const WORK_FOR_BINS: u64 = 100_000_000;
/// While errors are in doubt, the points double beyond what the precision needs: so often, and up to so many.
const EXTRA_DOUBLINGS: u32 = 3;
const MOST_FOR_DOUBTS: u64 = 1 << 25;
/// With tracks, no more work goes into that than so many plain points would take.
const MOST_WORK_FOR_DOUBTS: u64 = 400_000_000;

pub(crate) struct Integral {
    pub cross_section: CrossSection,
    /// That of the kernel's energy in mb GeV, if it has one. Otherwise it is the cross section again.
    pub measured: CrossSection,
    pub bins: Contents,
    pub points: u64,
    pub work: u64,
    pub doubts: Doubts,
}

/// A kernel that is ready to run, for all the events or for a part of them.
#[derive(Clone)]
pub(crate) struct Stratum {
    pub kernel: Kernel,
    pub validation: ValidationSample,
    /// Events beside the regions of its opening. Their masses are shares of σ, and their weights are over the usual one.
    pub beside: ValidationSample,
    /// It gets this many times fewer points than an integration has.
    pub thinning: u64,
}

impl Stratum {
    /// With nothing to validate it against.
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, validation: ValidationSample::default(), beside: ValidationSample::default(), thinning: 1 }
    }
}

pub(super) struct Integrator<'a> {
    strata: &'a [Stratum],
    executor: &'a Executor,
    binnings: &'a [Binning],
    philox: Philox,
    replicas: Vec<Vec<SobolAxis>>,
    /// In each replica, before any thinning.
    points: u64,
    /// By stratum: the points that each replica has had, and how many times fewer than `points` it gets.
    drawn: Vec<u64>,
    thinnings: Vec<u64>,
    pub work: u64,
    /// That of the cross section, and then that of any power.
    accounts: Vec<Account>,
    pub spectrum: Option<WeightSpectrum>,
}

impl<'a> Integrator<'a> {
    pub fn new(strata: &'a [Stratum], executor: &'a Executor, philox: Philox, binnings: &'a [Binning]) -> Self {
        let axes = strata.iter().map(|stratum| stratum.kernel.axes()).max().unwrap_or(0);
        let replica = |replica| (0..axes).map(|axis| SobolAxis::new(axis, replica, &philox)).collect();
        Self {
            strata,
            executor,
            binnings,
            philox,
            replicas: (0..REPLICAS as u64).map(replica).collect(),
            points: 0,
            drawn: vec![0; strata.len()],
            thinnings: strata.iter().map(|stratum| stratum.thinning).collect(),
            work: 0,
            accounts: (0..=usize::from(strata[0].kernel.energy().is_some())).map(|_| Account::new(binnings)).collect(),
            spectrum: None,
        }
    }

    pub fn total_points(&self) -> u64 {
        self.points * REPLICAS as u64
    }

    fn measured_account(&self) -> &Account {
        &self.accounts[self.accounts.len() - 1]
    }

    /// What is measured, with the error of the points alone.
    pub fn estimate(&self) -> CrossSection {
        let (value_mb, error_mb) = self.measured_account().total.mean_and_error(self.points);
        CrossSection { value_mb, error_mb }
    }

    /// The largest share of its cross section that one of these strata has probably missed, because its opening has.
    fn missed_by_openings(&self, is_chosen: impl Fn(&Stratum) -> bool) -> f64 {
        let points = self.measured_account().total.effective_points() as u64;
        let chosen = self.strata.iter().zip(&self.thinnings).filter(|(stratum, _)| is_chosen(stratum));
        chosen.map(|(stratum, thinning)| stratum.beside.unseen(points / thinning)).fold(0.0, f64::max)
    }

    /// A stratum that is thinned has only rare bins, so what its opening misses is no share of the total.
    fn missed_of_the_total(&self) -> f64 {
        self.missed_by_openings(|stratum| stratum.thinning == 1)
    }

    /// With what the openings have missed in its error.
    fn whole(&self, account: &Account) -> CrossSection {
        let (value_mb, error_mb) = account.total.with_miss(self.points, self.missed_of_the_total());
        CrossSection { value_mb, error_mb }
    }

    pub fn whole_cross_section(&self) -> CrossSection {
        self.whole(&self.accounts[0])
    }

    /// Those of the cross section and of any power.
    pub fn doubts(&self, precision: f64) -> Doubts {
        let of_account = |(place, account): (usize, &Account)| {
            let validation = |stratum: &'a Stratum| match place {
                0 => Cow::Borrowed(&stratum.validation),
                _ => Cow::Owned(stratum.validation.in_energy()),
            };
            let precision = if place + 1 == self.accounts.len() { precision } else { f64::INFINITY };
            self.doubts_of(account, &Vec::from_iter(self.strata.iter().map(validation)), precision)
        };
        self.accounts.iter().enumerate().map(of_account).reduce(Doubts::joined).unwrap_or_default()
    }

    /// An error is in doubt if few points carry the sum, or if a validation sample has found more than it where no point went.
    fn doubts_of(&self, account: &Account, validations: &[Cow<ValidationSample>], precision: f64) -> Doubts {
        let points = self.drawn.iter().map(|drawn| drawn * REPLICAS as u64);
        let with_points = || validations.iter().zip(points.clone());
        let (value, error) = account.total.mean_and_error(self.points);
        let unseen: f64 = with_points().map(|(validation, points)| validation.unseen(points)).sum();
        // What an opening has missed counts as an error. It is a doubt only where that spoils the precision.
        let missed = value * self.missed_of_the_total();
        let allowed = precision * value;
        let spoils_precision = error <= allowed && self.whole(account).error_mb > allowed;
        let is_doubtful = unseen > error || spoils_precision || account.total.rests_on_fewer_than(4.0 * LEAST_ENTRIES);
        let unreached: f64 = validations.iter().map(|validation| validation.unreached).sum();
        // A search that is stuck may have seen only a tenth of its region.
        let total = match 10.0 * unreached > error {
            true => Some(Doubt::Unreached { missed: unreached / value }),
            false => is_doubtful.then_some(Doubt::FewPoints { missed: (unseen + missed) / value }),
        };
        let cells = |histogram: usize| {
            let cells = &account.cells[histogram];
            let unseen = with_points().flat_map(|(validation, points)| validation.unseen_by_cell(histogram, points));
            let missed = unseen.filter(|&(cell, unseen)| unseen > cells[cell].mean_and_error(self.points).1);
            let thin = (0..cells.len()).filter(|&cell| cells[cell].rests_on_fewer_than(LEAST_ENTRIES));
            let slivers = self.binnings[histogram].empty_slivers(|cell| cells[cell].squares == 0.0);
            thin.chain(missed.map(|missed| missed.0)).chain(slivers).collect()
        };
        Doubts { total, cells: (0..self.binnings.len()).map(cells).collect() }
    }

    /// For each account, the weights if they are kept, and the work.
    fn tally(
        &self,
        stratum: usize,
        work: &mut Workspace,
        (task, size): (u64, u64),
        keep_weights: bool,
    ) -> (Vec<Tally>, Vec<f64>, u64) {
        let kernel = &self.strata[stratum].kernel;
        let replica = task as usize % REPLICAS;
        let first = self.drawn[stratum] + task / REPLICAS as u64 * size;
        let needs_events = !kernel.weighs_without_events() || !self.binnings.is_empty();
        let mut tallies = vec![Tally::new(self.binnings); 1 + usize::from(kernel.energy().is_some())];
        let mut kept = Vec::new();
        let simd = kernel.layout().simd;
        let sobol = &self.replicas[replica];
        for first in (first..first + size).step_by(BLOCK) {
            let fill = |axis: usize, column: &mut Column| vectorized!(simd, |isa| sobol[axis].fill(isa, first, column));
            kernel.sample_at(replica as u64 * REPLICA_STRIDE + first, fill, &self.philox, work);
            let weights = if needs_events {
                work.batch.events.len = 0;
                kernel.deliver(&self.philox, Selection::weighted(self.thinnings[stratum] as f64), work);
                let events = &work.batch.events;
                let cells = Vec::from_iter(self.binnings.iter().map(|binning| binning.cells(simd, events)));
                tallies[0].add(events.weights(), &cells);
                if let Some(energy) = kernel.energy() {
                    tallies[1].add(&energy.times_weights(events), &cells);
                }
                events.weights()
            } else {
                let weights = kernel.weights(work);
                tallies[0].add(weights, &[]);
                weights
            };
            if keep_weights {
                kept.extend_from_slice(weights);
            }
        }
        (tallies, kept, kernel.work_of(size) + work.take_tracking())
    }

    /// Brings each replica of one stratum up to `points`. `report` hears of those that are new.
    fn extend(&mut self, stratum: usize, points: u64, report: impl Fn(u64) -> Result<()>) -> Result<()> {
        let mut accounts = std::mem::take(&mut self.accounts);
        let mut spectrum = self.spectrum.take();
        let keep_weights = spectrum.is_some();
        let more = points - self.drawn[stratum];
        let size = more.clamp(1, TASK);
        let mut work = 0;
        self.executor.map_in_order(
            more / size * REPLICAS as u64,
            || self.strata[stratum].kernel.workspace(),
            |state, task| self.tally(stratum, state, (task, size), keep_weights),
            |task, (tallies, weights, own_work)| {
                let replica = task as usize % REPLICAS;
                accounts.iter_mut().zip(tallies).for_each(|(account, tally)| account.add(replica, tally));
                spectrum.iter_mut().for_each(|spectrum| spectrum.fill(&weights));
                work += own_work;
            },
            |task| report(task * size),
        )?;
        self.drawn[stratum] = points;
        self.accounts = accounts;
        self.spectrum = spectrum;
        self.work += work;
        self.executor.spend(work)
    }

    /// Brings each replica up to `points`, a power of two: only those sets of Sobol points are balanced.
    pub fn extend_to(&mut self, points: u64, stage: Stage, expected_total: u64) -> Result<()> {
        let CrossSection { value_mb: value, error_mb: error } = self.estimate();
        let so_far = (self.points > 0 && value > 0.0).then_some(Estimate { value, error, unit: "mb" });
        let (executor, before, after) = (self.executor, self.total_points(), points * REPLICAS as u64);
        for stratum in 0..self.strata.len() {
            // The first has the bulk of the points.
            let done = |new: u64| if stratum == 0 { before + new } else { after };
            let report =
                |new| executor.tell(&Progress { stage, done: done(new), total: expected_total.max(after), so_far });
            self.extend(stratum, points / self.thinnings[stratum], report)?;
        }
        self.points = points;
        Ok(())
    }

    /// Before any other point: doubles those of a stratum of rare bins, while any of its bins has too few. Says how often.
    fn fill_rare_bins(&mut self, points: u64) -> Result<u32> {
        let (executor, rare) = (self.executor, self.strata.len() - 1);
        let Some(bins) = self.strata[rare].kernel.cuts().bins.as_ref().filter(|bins| bins.inside) else { return Ok(0) };
        loop {
            let report = |new| executor.report(Stage::SetUp, new, 0);
            self.extend(rare, points / self.thinnings[rare], report)?;
            let has_thin_bins = |(binning, marks): &(Binning, Vec<bool>)| {
                let histogram = self.binnings.iter().position(|own| own == binning).unwrap_or(0);
                let cells = self.accounts.iter().flat_map(|account| account.cells[histogram].iter().zip(marks));
                cells.into_iter().any(|(sums, &is_rare)| is_rare && sums.rests_on_fewer_than(LEAST_ENTRIES))
            };
            if self.thinnings[rare] == 1 || !bins.marked.iter().any(has_thin_bins) {
                return Ok((self.strata[rare].thinning / self.thinnings[rare]).ilog2());
            }
            self.thinnings[rare] /= 2;
            self.accounts.iter_mut().for_each(Account::halve);
        }
    }

    /// The error for an integration that has found no event at all.
    pub fn nothing_found(&self) -> Error {
        let points = self.total_points();
        Error::Input(format!("none of {points} points gives an event; loosen `kappa`, the `cutoff` or the cuts"))
    }
}

/// Those of each replica in the first round.
fn first_points(strata: &[Stratum], binnings: &[Binning], precision: f64) -> u64 {
    let is_multichannel = strata.iter().all(|stratum| stratum.kernel.multichannel().is_some());
    let tracks = strata.iter().any(|stratum| stratum.kernel.tracks());
    // Channels and tracks cost more, so a coarse run starts with fewer. It takes what counting would need: to stop at the
    // first small error would favour errors that are too small by chance.
    let for_counting = ((1.0 / (precision * precision * REPLICAS as f64)) as u64).min(TASK).next_power_of_two();
    match binnings {
        [] if tracks => for_counting.max(1 << 9),
        [] if is_multichannel => for_counting.max(1 << 11),
        [] => TASK,
        _ if is_multichannel && tracks => 1 << 10,
        _ => FOR_BINS,
    }
}

/// Doubles the number of points until the relative error is at most `precision`, and for a while longer if
/// errors are in doubt.
pub(crate) fn integrate(
    strata: &[Stratum],
    executor: &Executor,
    seed: u64,
    binnings: &[Binning],
    precision: f64,
) -> Result<Integral> {
    let mut integrator = Integrator::new(strata, executor, Philox::new(seed, Purpose::Integration), binnings);
    let mut points = first_points(strata, binnings, precision);
    let mut expected_total = 0;
    let mut extra_doublings = integrator.fill_rare_bins(points)?;
    let doubts = loop {
        integrator.extend_to(points, Stage::Integration, expected_total)?;
        let total = integrator.total_points();
        let CrossSection { value_mb, error_mb } = integrator.estimate();
        let has_had_enough = binnings.is_empty() || points >= FOR_BINS || integrator.work >= WORK_FOR_BINS;
        if value_mb > 0.0 && error_mb <= precision * value_mb && has_had_enough {
            let doubts = integrator.doubts(precision);
            let is_dear =
                total >= MOST_FOR_DOUBTS || strata[0].kernel.tracks() && integrator.work >= MOST_WORK_FOR_DOUBTS;
            if !doubts.call_for_more_points() || extra_doublings >= EXTRA_DOUBLINGS || is_dear {
                break doubts;
            }
            extra_doublings += 1;
        }
        // The error falls at least as fast as 1/√points.
        let shortfall = error_mb / (precision * value_mb);
        let needed = total as f64 * shortfall * shortfall;
        if total >= POINTS_TO_JUDGE && value_mb == 0.0 {
            return Err(integrator.nothing_found());
        }
        if total >= POINTS_TO_JUDGE && needed > MOST_POINTS {
            let reached = error_mb / value_mb;
            let feasible = precision * (needed / MOST_POINTS).sqrt() * 10.0;
            let problem = format!(
                "{} would take days (about {needed:.0e} points); {total:.1e} points gave {reached:.1e}. Ask for {feasible:.0e} or more",
                show(precision)
            );
            return Err(Error::setting("precision", problem));
        }
        expected_total = (needed.min(MOST_POINTS) as u64).next_power_of_two();
        points *= 2;
    };
    let missed = integrator.missed_by_openings(|_| true);
    let contents = |place: usize| integrator.accounts.get(place).map_or(Vec::new(), |own| own.contents(points, missed));
    Ok(Integral {
        cross_section: integrator.whole_cross_section(),
        measured: integrator.whole(integrator.measured_account()),
        bins: Contents { mb: contents(0), mb_gev: contents(1) },
        points: integrator.total_points(),
        work: integrator.work,
        doubts,
    })
}
