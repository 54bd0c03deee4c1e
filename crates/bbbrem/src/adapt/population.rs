//! Population Monte Carlo (O. Cappé, R. Douc, A. Guillin, J.-M. Marin and C. P. Robert, Stat. Comput. 18 (2008) 447),
//! which fits the channels of one radiator to the bulk of the objective.
//!
//! Each round draws a fresh population from the channels so far, weighs it, and updates them by EM steps. A quarter of
//! each population comes from fixed channels, so that no region dies out. Their update maximises the likelihood, which
//! ignores rare large weights. Ours leans towards those, as the optimal weights of Kleiss and Pittau do.

use super::effort::Effort;
use super::em_fit::{EmFit, effective_count};
use super::initial_channels::plain;
use super::objective::Objective;
use super::pilot::{Pilot, WeightedSample};
use super::rounds::{Learner, Learnt, Lesson, learn};
use super::tuning::Fitting;
use super::tuning::population::*;
use crate::basics::Result;
use crate::kernel::Kernel;
use crate::sampling::multichannel::{Channel, levelled, scaled_to};

/// What the samples of one radiator are drawn and judged with.
pub(super) struct Population<'a> {
    pub kernel: &'a Kernel,
    /// The pairs of Gaussian numbers that peaks may shape.
    pub pairs: &'a [usize],
    /// Those that the fit does not change. They have one radiator.
    pub fixed_channels: Vec<Channel>,
    /// Further channels in every sample, which watch for regions that the others miss.
    pub lookouts: &'a [Channel],
    pub objective: &'a Objective<'a>,
}

/// How well some channels suit a sample.
pub(super) struct Verdict {
    /// The share of each point in the objective.
    pub shares: Vec<f64>,
    /// Its weight under the channels, in mb.
    pub weights: Vec<f64>,
    /// The same times its importance, so that the mean is 1.
    pub ratios: Vec<f64>,
}

impl Verdict {
    /// The mean square of the ratios, to which the time of an integration is proportional, with each clipped.
    pub fn cost(&self, clip: f64) -> f64 {
        self.shares.iter().zip(&self.ratios).map(|(share, ratio)| share * ratio.min(clip)).sum()
    }
}

impl Population<'_> {
    pub fn with_plain(&self, peaks: &[Channel]) -> Vec<Channel> {
        [scaled_to(1.0 - PLAIN_WEIGHT, peaks), scaled_to(PLAIN_WEIGHT, &[plain(self.fixed_channels[0].radiator)])]
            .concat()
    }

    pub fn weighted_sample(&self, pilot: &mut Pilot, source: &[Channel], events: usize) -> Result<WeightedSample> {
        pilot.weighted_sample(
            self.kernel,
            &[source, self.lookouts].concat(),
            &self.objective.probes(),
            Effort { events, candidates: CANDIDATES_PER_EVENT * events as u64 },
        )
    }

    pub fn judge(&self, pilot: &Pilot, sample: &WeightedSample, channels: &[Channel]) -> Result<Verdict> {
        let importance = self.objective.importance(&sample.weights, &sample.values);
        let scaled = |values: &[f64]| {
            values.iter().zip(&importance).map(|(value, scale)| (value * scale).clamp(0.0, 1e100)).collect()
        };
        let densities = pilot.densities(self.kernel, channels, &sample.points)?;
        let weight = |(cross_section, density): (&f64, f64)| (cross_section / density).min(1e100);
        let weights: Vec<f64> = sample.cross_sections.iter().zip(densities).map(weight).collect();
        Ok(Verdict { shares: scaled(&sample.weights), ratios: scaled(&weights), weights })
    }

    /// Empty if no point passes.
    pub fn fit_core(&mut self, pilot: &mut Pilot) -> Result<Vec<Channel>> {
        let Self { kernel, pairs, .. } = *self;
        let mut core = Core {
            population: self,
            peaks: Vec::new(),
            new_peaks: Vec::new(),
            cost: f64::INFINITY,
            least_cost: f64::INFINITY,
            idle_rounds: 0,
            is_done: false,
        };
        learn(std::slice::from_mut(&mut core), kernel, pairs, pilot)?;
        Ok(core.peaks)
    }
}

/// The peaks for the bulk, while they are fitted.
struct Core<'a, 'b> {
    population: &'a mut Population<'b>,
    peaks: Vec<Channel>,
    /// Those that join them in the next round.
    new_peaks: Vec<Channel>,
    /// Of the peaks that the latest round began with.
    cost: f64,
    least_cost: f64,
    idle_rounds: usize,
    is_done: bool,
}

impl Core<'_, '_> {
    fn judge(&self, pilot: &Pilot, sample: &WeightedSample) -> Result<Verdict> {
        self.population.judge(pilot, sample, &self.population.with_plain(&self.peaks))
    }
}

impl Learner for Core<'_, '_> {
    const FITTING: Fitting = FITTING;
    const MOST_ROUNDS: usize = MOST_ROUNDS;

    fn is_done(&self) -> bool {
        self.is_done
    }

    fn draw(&mut self, round: usize, pilot: &mut Pilot) -> Result<Option<Lesson>> {
        let population = &*self.population;
        let source = [
            scaled_to(PEAKS_SHARE, &levelled(&self.peaks)),
            scaled_to(NEW_PEAKS_SHARE, &self.new_peaks),
            scaled_to(FIXED_SHARE, &population.fixed_channels),
        ]
        .concat();
        let mut sample = population.weighted_sample(pilot, &source, EVENTS + EVENTS_PER_PEAK * self.peaks.len())?;
        if round == 0 && sample.weights.len() < PATIENCE.events {
            sample = pilot.weighted_sample(population.kernel, &source, &population.objective.probes(), PATIENCE)?;
        }
        if !sample.weights.iter().any(|&weight| weight > 0.0) {
            self.is_done = true;
            return Ok(None);
        }
        let verdict = self.judge(pilot, &sample)?;
        self.cost = verdict.cost(COST_CLIP * self.least_cost);

        // Leaning towards the large weights lowers their variance, which the likelihood alone ignores.
        let Verdict { shares: mut wanted, ratios, .. } = verdict;
        if round > 0 && effective_count(wanted.iter().copied()) > LEAST_CARRYING * wanted.len() as f64 {
            wanted
                .iter_mut()
                .zip(ratios)
                .for_each(|(share, ratio)| *share *= ratio.clamp(LEAST_LEAN, MOST_LEAN).sqrt());
        }
        let least_carrying = if round < EARLY_ROUNDS { LEAST_CARRYING_EARLY } else { LEAST_CARRYING };
        Ok(Some(Lesson { source, sample, wanted, least_carrying }))
    }

    fn start(&self, round: usize, _: &Lesson, fit: &EmFit) -> Vec<Channel> {
        match round {
            0 => [scaled_to(OLD_START, &fit.first_peaks()), scaled_to(NEW_START, &self.population.fixed_channels)],
            _ => [scaled_to(OLD_START, &self.peaks), scaled_to(NEW_START, &self.new_peaks)],
        }
        .concat()
    }

    fn take(
        &mut self,
        round: usize,
        lesson: &Lesson,
        fit: &EmFit,
        Learnt { peaks, is_tempered }: Learnt,
    ) -> Result<()> {
        let cost = self.cost;
        self.peaks = peaks;
        self.idle_rounds = if is_tempered || cost < PROGRESS * self.least_cost { 0 } else { self.idle_rounds + 1 };
        self.least_cost = self.least_cost.min(cost);
        let most_idle_rounds = if cost < FAIR_COST { 1 } else { MOST_IDLE_ROUNDS };
        let is_settled = cost < GOOD_COST || self.idle_rounds >= most_idle_rounds;
        self.is_done = self.peaks.is_empty() || round >= EARLY_ROUNDS && is_settled && !is_tempered;
        if self.is_done {
            return Ok(());
        }
        let Verdict { shares, ratios, .. } = self.judge(fit.pilot, &lesson.sample)?;
        let needs: Vec<f64> =
            shares.iter().zip(ratios).map(|(share, ratio)| share * ratio.min(NEED_CLIP * cost)).collect();
        self.new_peaks = fit.new_peaks(&self.peaks, &needs, NEW_PEAKS);
        if round + 1 == EARLY_ROUNDS {
            let fixed = &mut self.population.fixed_channels;
            *fixed = [scaled_to(STILL_FIXED_SHARE, fixed), scaled_to(EARLY_PEAKS_SHARE, &self.peaks)].concat();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::initial_channels::initial_channels;
    use crate::adapt::toy::{self, *};
    use crate::integrate::Stratum;
    use crate::kernel::Proposal;
    use crate::sampling::multichannel::Multichannel;

    #[test]
    fn the_fitted_channels_integrate_a_far_tail_well() {
        let (kernel, objective) = (&toy::kernel("X>4"), &Objective::default());
        let fixed_channels = initial_channels(kernel, RADIATOR, PAIRS);
        let mut population = Population { kernel, pairs: PAIRS, fixed_channels, lookouts: &[], objective };
        let core = population.fit_core(&mut Pilot::new(&EXECUTOR)).unwrap();
        let fitted = kernel.with_proposal(Proposal::Multichannel(Multichannel::new(&population.with_plain(&core))));
        // As many plain points would give a third.
        assert_integrates_to(&Stratum::new(fitted), TAIL[4] * total(), 3e-3);
    }
}
