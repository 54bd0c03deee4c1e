//! Population Monte Carlo (O. Cappé, R. Douc, A. Guillin, J.-M. Marin and C. P. Robert, Stat. Comput. 18 (2008) 447),
//! which fits the channels of one radiator to the bulk of the objective.
//!
//! Each round draws a fresh population from the channels so far, weighs it, and updates them by EM steps. A quarter of
//! each population comes from fixed channels, so that no region dies out. Their update maximises the likelihood, which
//! ignores rare large weights. Ours leans towards those, as the optimal weights of Kleiss and Pittau do.

use super::em_fit::{EmFit, Reach, effective_count, tempered};
use super::initial_channels::plain;
use super::objective::Objective;
use super::pilot::{Effort, Pilot, WeightedSample};
use crate::basics::Result;
use crate::kernel::Kernel;
use crate::sampling::multichannel::{Channel, levelled, scaled_to};

/// The plain sampler's a-priori weight. No weight exceeds the plain ones by more than its inverse.
const PLAIN_WEIGHT: f64 = 0.02;
const MOST_ROUNDS: usize = 25;
const MOST_PEAKS: usize = 48;
/// The candidates in which the first round must find an event.
const PATIENCE: u64 = 1 << 22;

pub(super) struct PopulationMonteCarlo<'a> {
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

impl PopulationMonteCarlo<'_> {
    pub fn with_plain(&self, peaks: &[Channel]) -> Vec<Channel> {
        [scaled_to(1.0 - PLAIN_WEIGHT, peaks), scaled_to(PLAIN_WEIGHT, &[plain(self.fixed_channels[0].radiator)])]
            .concat()
    }

    pub fn weighted_sample(&self, pilot: &mut Pilot, source: &[Channel], events: usize) -> Result<WeightedSample> {
        pilot.weighted_sample(
            self.kernel,
            &[source, self.lookouts].concat(),
            &self.objective.probes(),
            Effort { events, candidates: 32 * events as u64 },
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
        let (mut peaks, mut new_peaks) = (Vec::new(), Vec::new());
        let (mut least_cost, mut idle_rounds) = (f64::INFINITY, 0);
        for round in 0..MOST_ROUNDS {
            let source =
                [scaled_to(0.6, &levelled(&peaks)), scaled_to(0.15, &new_peaks), scaled_to(0.25, &self.fixed_channels)]
                    .concat();
            let mut sample = self.weighted_sample(pilot, &source, 3000 + 250 * peaks.len())?;
            if round == 0 && sample.weights.len() < 100 {
                let effort = Effort { events: 100, candidates: PATIENCE };
                sample = pilot.weighted_sample(self.kernel, &source, &self.objective.probes(), effort)?;
            }
            if !sample.weights.iter().any(|&weight| weight > 0.0) {
                break;
            }
            let verdict = self.judge(pilot, &sample, &self.with_plain(&peaks))?;
            let (cost, count) = (verdict.cost(3.0 * least_cost), verdict.shares.len() as f64);

            // Leaning towards the large weights lowers their variance, which the likelihood alone ignores.
            let leans = round > 0 && effective_count(verdict.shares.iter().copied()) > 0.1 * count;
            let lean =
                |(share, ratio): (&f64, &f64)| if leans { share * ratio.clamp(0.1, 100.0).sqrt() } else { *share };
            let wanted: Vec<f64> = verdict.shares.iter().zip(&verdict.ratios).map(lean).collect();
            let (weights, is_tempered) = tempered(&wanted, if round < 2 { 0.3 } else { 0.1 } * count);
            let Self { kernel, pairs, .. } = *self;
            let fit = EmFit { kernel, pilot, pairs, points: &sample.points, weights: &weights, reach: Reach::Bulk };
            let start = match round {
                0 => [scaled_to(0.9, &fit.first_peaks()), scaled_to(0.1, &self.fixed_channels)],
                _ => [scaled_to(0.9, &peaks), scaled_to(0.1, &new_peaks)],
            };
            peaks = fit.improve(&start.concat(), 3, MOST_PEAKS)?;

            idle_rounds = if is_tempered || cost < 0.9 * least_cost { 0 } else { idle_rounds + 1 };
            least_cost = least_cost.min(cost);
            let is_settled = cost < 1.8 || idle_rounds >= if cost < 3.0 { 1 } else { 3 };
            if peaks.is_empty() || round > 1 && is_settled && !is_tempered {
                break;
            }
            let Verdict { shares, ratios, .. } = self.judge(pilot, &sample, &self.with_plain(&peaks))?;
            let needs: Vec<f64> =
                shares.iter().zip(ratios).map(|(share, ratio)| share * ratio.min(100.0 * cost)).collect();
            new_peaks = fit.new_peaks(&peaks, &needs, 4);
            if round == 1 {
                // These peaks are still wide, and still cover the minor regions.
                self.fixed_channels = [scaled_to(0.7, &self.fixed_channels), scaled_to(0.3, &peaks)].concat();
            }
        }
        Ok(peaks)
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
        let mut population = PopulationMonteCarlo { kernel, pairs: PAIRS, fixed_channels, lookouts: &[], objective };
        let core = population.fit_core(&mut Pilot::new(&EXECUTOR)).unwrap();
        let fitted = kernel.with_proposal(Proposal::Multichannel(Multichannel::new(&population.with_plain(&core))));
        // As many plain points would give a third.
        assert_integrates_to(&Stratum::new(fitted), TAIL[4] * total(), 3e-3);
    }
}
