//! The cross-entropy method for rare events (R. Rubinstein, Methodol. Comput. Appl. Probab. 1 (1999) 127), which finds
//! the regions that pass the cuts, however small.
//!
//! A search starts with every cut relaxed. At each level it tightens them as far as a fifth of its points allow, and
//! fits its peaks to those. Rubinstein has one level function; we have several cuts, and which region a search arrives
//! in depends on their order. It also depends on whether the points follow the cross section, or the initial channels.
//! So there are several searches.

use super::em_fit::EmFit;
use super::pilot::{PassingPoints, Pilot};
use super::rounds::{Learner, Learnt, Lesson, learn};
use super::tuning::Fitting;
use super::tuning::cross_entropy::*;
use crate::basics::Result;
use crate::events::{Interval, Probe};
use crate::kernel::Kernel;
use crate::sampling::multichannel::{Channel, levelled, scaled_to};

/// One side of a cut: `sign` · value > `sign` · its limit.
#[derive(Clone, Copy)]
struct Side {
    cut: usize,
    sign: f64,
}

impl Side {
    fn limit(self, cuts: &[Interval]) -> f64 {
        if self.sign > 0.0 { cuts[self.cut].lo } else { -cuts[self.cut].hi }
    }

    fn set_limit(self, cuts: &mut [Interval], limit: f64) {
        if self.sign > 0.0 { cuts[self.cut].lo = limit } else { cuts[self.cut].hi = -limit }
    }
}

fn sides_of(cuts: &[Interval]) -> Vec<Side> {
    let all = (0..cuts.len()).flat_map(|cut| [1.0, -1.0].map(|sign| Side { cut, sign }));
    all.filter(|side| side.limit(cuts).is_finite()).collect()
}

/// Whether a limit, with these values at the levels so far, is closing in on an edge of phase space far short of its goal.
fn has_stalled(levels: &[f64], goal: f64) -> bool {
    let [.., first, _, _, middle, _, _, last] = *levels else { return false };
    last - middle < STALL_OF_EARLIER * (middle - first) && last - middle < STALL_OF_THE_REST * (goal - last)
}

/// Whether a limit would reach its goal in so many more levels, at the pace of the last three.
fn is_in_reach(levels: &[f64], goal: f64, more: usize) -> bool {
    let [.., earlier, _, _, last] = *levels else { return true };
    (last - earlier) / 3.0 * more as f64 >= goal - last
}

/// In which order a search tightens the cuts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// From this cut on, and round again.
    Forwards(usize),
    Backwards(usize),
    AllAtOnce,
}

impl Order {
    pub const AS_GIVEN: Self = Self::Forwards(0);

    fn sides(self, cuts: &[Interval]) -> Vec<Side> {
        let mut sides = sides_of(cuts);
        match self {
            Self::Forwards(first) => sides.sort_by_key(|side| side.cut < first),
            Self::Backwards(first) => {
                sides.reverse();
                sides.sort_by_key(|side| side.cut > first);
            }
            Self::AllAtOnce => {}
        }
        sides
    }
}

/// What the points of a search follow, within the cuts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Follow {
    CrossSection,
    InitialChannels,
}

#[derive(Clone)]
pub(super) enum Outcome {
    Found(Vec<Channel>),
    /// The first cut, in the search's order, that it could not reach. None if too few points passed the filters.
    StuckAt(Option<usize>),
}

/// The share of the `relaxed` cuts' region that passes the true ones, if the cross section is even across each window.
fn share_within(cuts: &[Interval], relaxed: &[Interval]) -> f64 {
    let shares = cuts.iter().zip(relaxed).map(|(cut, relaxed)| (cut.hi - cut.lo) / (relaxed.hi - relaxed.lo));
    shares.filter(|&share| share > 0.0 && share < 1.0).product()
}

/// One of the searches that are possible under some cuts.
pub(super) type Way = (Order, Follow);

/// How far a search has come.
struct Progress<'a> {
    search: &'a CrossEntropySearch<'a>,
    /// The points of the first level, which all searches share.
    first_level: &'a PassingPoints,
    order: Order,
    follow: Follow,
    /// The cuts as far as they have been tightened, and their sides that have further to go.
    limits: Vec<Interval>,
    open: Vec<Side>,
    /// The limits that the first open side has had.
    levels: Vec<f64>,
    /// By level.
    peaks: Vec<Vec<Channel>>,
    estimate: f64,
    outcome: Option<Outcome>,
}

impl Progress<'_> {
    fn stuck(&self) -> Outcome {
        Outcome::StuckAt(self.open.first().map(|side| side.cut))
    }

    /// Tightens the limits, from the points of `source` that pass them. None if that leads nowhere.
    fn advance(&mut self, source: Vec<Channel>, passing: &PassingPoints, pilot: &Pilot) -> Result<Option<Lesson>> {
        if passing.len() < LEAST_POINTS {
            return Ok(None);
        }
        let Self { search, limits, open, levels, .. } = self;
        let cuts = search.cuts;
        let kept = search.tighten(passing, open, self.order, limits);
        if open.first().is_some_and(|side| side.limit(limits) >= side.limit(cuts)) {
            levels.clear();
        }
        open.retain(|side| side.limit(limits) < side.limit(cuts));
        if let Some(side) = open.first() {
            levels.push(side.limit(limits));
            if kept.len() == passing.len() || has_stalled(levels, side.limit(cuts)) {
                self.estimate = 0.0;
                return Ok(None);
            }
        }

        let sample = pilot.weigh(search.kernel, &source, passing.only(&kept))?;
        self.estimate = sample.weights.iter().sum::<f64>() * share_within(cuts, limits);
        let mut wanted = sample.weights.clone();
        if self.follow == Follow::InitialChannels {
            let densities = pilot.densities(search.kernel, search.initial_channels, &sample.points)?;
            let ratios = densities.iter().zip(&sample.cross_sections).map(|(density, sigma)| density / sigma);
            wanted.iter_mut().zip(ratios).for_each(|(weight, ratio)| *weight = (*weight * ratio).max(0.0));
        }
        Ok(Some(Lesson { source, sample, wanted, least_carrying: LEAST_CARRYING }))
    }
}

/// Each round is a level.
impl Learner for Progress<'_> {
    const FITTING: Fitting = FITTING;
    const MOST_ROUNDS: usize = MOST_LEVELS;
    const SIDE_BY_SIDE: Option<u64> = Some(THIN_LEVEL.candidates);

    fn is_done(&self) -> bool {
        self.outcome.is_some()
    }

    fn draw(&mut self, _: usize, pilot: &mut Pilot) -> Result<Option<Lesson>> {
        let CrossEntropySearch { kernel, initial_channels, .. } = *self.search;
        let lesson = if let Some(peaks) = self.peaks.last() {
            let source = [scaled_to(PEAKS_SHARE, peaks), scaled_to(INITIAL_SHARE, initial_channels)].concat();
            let kernel = &kernel.within(&self.limits);
            let probes = self.search.probes();
            let passing = pilot.passing_points(kernel, &source, &probes, LEVEL)?;
            let passing = pilot.add_points(passing, kernel, &source, &probes, THIN_LEVEL)?;
            self.advance(source, &passing, pilot)?
        } else {
            self.advance(initial_channels.to_vec(), self.first_level, pilot)?
        };
        if lesson.is_none() {
            self.outcome = Some(self.stuck());
        }
        Ok(lesson)
    }

    fn start(&self, _: usize, _: &Lesson, fit: &EmFit) -> Vec<Channel> {
        self.peaks.last().cloned().unwrap_or_else(|| fit.first_peaks())
    }

    fn take(&mut self, _: usize, _: &Lesson, _: &EmFit, Learnt { peaks, .. }: Learnt) -> Result<()> {
        if peaks.is_empty() {
            self.outcome = Some(self.stuck());
            return Ok(());
        }
        self.peaks.push(scaled_to(1.0, &levelled(&peaks)));
        if self.open.is_empty() {
            let last_and_earlier = self.peaks.iter().rev().step_by(LOOK_BACK).take(2).flatten();
            self.outcome = Some(Outcome::Found(last_and_earlier.cloned().collect()));
        } else if self.peaks.len() >= USUAL_LEVELS {
            let goal = self.open[0].limit(self.search.cuts);
            if !is_in_reach(&self.levels, goal, MOST_LEVELS - self.peaks.len()) {
                self.outcome = Some(self.stuck());
            }
        }
        Ok(())
    }
}

pub(super) struct CrossEntropySearch<'a> {
    /// With one radiator.
    pub kernel: &'a Kernel,
    /// In the place of the kernel's.
    pub cuts: &'a [Interval],
    pub initial_channels: &'a [Channel],
    pub pairs: &'a [usize],
}

impl CrossEntropySearch<'_> {
    /// The searches that differ under these cuts.
    pub fn ways(&self) -> Vec<Way> {
        let cuts = self.cuts.len();
        let forwards = (0..cuts.min(MOST_STARTS)).map(Order::Forwards);
        let backwards = (0..cuts).rev().take(if cuts > 2 { MOST_STARTS } else { 0 }).map(Order::Backwards);
        let mut ways: Vec<_> = forwards.chain(backwards).map(|order| (order, Follow::InitialChannels)).collect();
        ways.extend(cuts.checked_sub(1).map(|last| (Order::Backwards(last), Follow::CrossSection)));
        ways.extend((self.sides() > 1).then_some((Order::AllAtOnce, Follow::CrossSection)));
        ways
    }

    /// The number of limits that the cuts set.
    pub fn sides(&self) -> usize {
        sides_of(self.cuts).len()
    }

    /// The searches go level by level, side by side. With each outcome comes the cross section under the cuts, in mb, as
    /// its last level suggests. That is zero if it has run into an edge of phase space.
    pub fn run(&self, pilot: &mut Pilot, ways: &[Way]) -> Result<Vec<(Outcome, f64)>> {
        let mut limits = self.cuts.to_vec();
        sides_of(self.cuts).iter().for_each(|side| side.set_limit(&mut limits, f64::NEG_INFINITY));
        let relaxed = &self.kernel.within(&limits);
        let first_level = &pilot.passing_points(relaxed, self.initial_channels, &self.probes(), FIRST_LEVEL)?;
        if first_level.len() < LEAST_POINTS {
            return Ok(vec![(Outcome::StuckAt(None), 0.0); ways.len()]);
        }
        let start = |&(order, follow): &Way| Progress {
            search: self,
            first_level,
            order,
            follow,
            limits: limits.clone(),
            open: order.sides(self.cuts),
            levels: Vec::new(),
            peaks: Vec::new(),
            estimate: 0.0,
            outcome: None,
        };
        let mut searches: Vec<Progress> = ways.iter().map(start).collect();
        learn(&mut searches, self.kernel, self.pairs, pilot)?;
        let result = |mut search: Progress| (search.outcome.take().unwrap_or_else(|| search.stuck()), search.estimate);
        Ok(searches.into_iter().map(result).collect())
    }

    fn probes(&self) -> Vec<&dyn Probe> {
        self.cuts.iter().map(|cut| &cut.observable as &dyn Probe).collect()
    }

    /// Moves the `open` limits of the `relaxed` cuts towards the true ones, and gives the events that still pass.
    fn tighten(&self, passing: &PassingPoints, open: &[Side], order: Order, relaxed: &mut [Interval]) -> Vec<usize> {
        let wanted = ((KEPT * passing.len() as f64) as usize).max(LEAST_POINTS / 2);
        let mut kept: Vec<usize> = (0..passing.len()).collect();
        for (place, side) in open.iter().enumerate() {
            let spare = kept.len().saturating_sub(wanted);
            let spare = if order == Order::AllAtOnce { spare / (open.len() - place).min(2) } else { spare };
            let value = |event: usize| (side.sign * passing.values[side.cut][event]).max(f64::MIN);
            let mut values: Vec<f64> = kept.iter().map(|&event| value(event)).collect();
            let quantile = *values.select_nth_unstable_by(spare, f64::total_cmp).1;
            let limit = quantile.next_down().min(side.limit(self.cuts));
            side.set_limit(relaxed, limit);
            kept.retain(|&event| value(event) > limit);
            if limit < side.limit(self.cuts) && order != Order::AllAtOnce {
                break;
            }
        }
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::Effort;
    use crate::adapt::initial_channels::initial_channels;
    use crate::adapt::toy::{self, *};

    fn search(cut: &str, follow: Follow) -> (Outcome, f64) {
        let kernel = &toy::kernel("");
        let initial_channels = &initial_channels(kernel, RADIATOR, PAIRS);
        let search = CrossEntropySearch { kernel, cuts: &ranges(cut), initial_channels, pairs: PAIRS };
        search.run(&mut Pilot::new(&EXECUTOR), &[(Order::AS_GIVEN, follow)]).unwrap().remove(0)
    }

    #[test]
    fn it_arrives_in_a_region_with_a_probability_of_1e_minus_14() {
        let cut = "3.999<X<4.001 and -4.001<Y<-3.999";
        let (Outcome::Found(peaks), estimate) = search(cut, Follow::CrossSection) else { panic!() };
        assert_near(estimate, total() * 4e-6 * (-16f64).exp() / std::f64::consts::TAU, 0.3);
        let effort = Effort { events: 100, candidates: 1 << 12 };
        assert!(Pilot::new(&EXECUTOR).passing_points(&toy::kernel(cut), &peaks, &[], effort).unwrap().len() >= 100);
    }

    #[test]
    fn it_names_the_cut_that_lies_beyond_the_edge() {
        assert!(matches!(search("X>1 and Y>20", Follow::InitialChannels), (Outcome::StuckAt(Some(1)), 0.0)));
    }
}
