//! Defensive components (T. Hesterberg, Technometrics 37 (1995) 185): wide channels that bound the weights where the
//! fitted ones are thin.
//!
//! Hesterberg mixes in one fixed density, and so do we, with the plain sampler. Under a tight cut that bound is too high
//! to be of use. So fresh validation samples judge the channels, and each adds wide peaks where it finds large weights.
//! The last sample only judges, and goes on to tell whether an error can be trusted.

use super::em_fit::EmFit;
use super::pilot::Pilot;
use super::population::{Population, Verdict};
use super::rounds::{Learner, Learnt, Lesson, learn};
use super::tuning::Fitting;
use super::tuning::defensive::*;
use crate::basics::Result;
use crate::integrate::ValidationSample;
use crate::sampling::multichannel::{Channel, levelled, scaled_to};

#[derive(Default)]
pub(super) struct Defended {
    pub channels: Vec<Channel>,
    pub validation: ValidationSample,
}

/// Whether the thin places hold less than unweighting leaves above its bound, and add little to the variance.
fn is_sound(verdict: &Verdict) -> bool {
    let usual = verdict.cost(THIN);
    let thin = verdict.shares.iter().zip(&verdict.ratios).filter(|point| *point.1 > THIN * usual);
    thin.map(|point| point.0).sum::<f64>() < MOST_THIN && verdict.cost(f64::INFINITY) < MOST_EXTRA_COST * usual
}

/// The points that add most to the variance, each with what it adds.
fn worst_points(verdict: &Verdict) -> (Vec<usize>, Vec<f64>) {
    let usual = verdict.cost(THIN);
    let need = |point: usize| verdict.shares[point] * verdict.ratios[point];
    let mut worst: Vec<usize> =
        (0..verdict.ratios.len()).filter(|&point| verdict.ratios[point] > BAD * usual).collect();
    worst.sort_by(|&a, &b| need(b).total_cmp(&need(a)));
    worst.truncate(WORST_EVENTS);
    worst.into_iter().map(|point| (point, need(point))).unzip()
}

/// The `core` from population Monte Carlo, with its defensive components.
pub(super) fn defend(population: &Population, core: &[Channel], pilot: &mut Pilot) -> Result<Defended> {
    let widened = |channel: &Channel| Channel {
        peak: channel.peak.as_ref().map(|peak| peak.moved(peak.centre, WIDENING)),
        ..*channel
    };
    let about_core = levelled(core).iter().flat_map(|channel| [channel.clone(), widened(channel)]).collect();
    let mut defence =
        Defence { population, core, about_core, components: Vec::new(), latest: Defended::default(), is_done: false };
    learn(std::slice::from_mut(&mut defence), population.kernel, population.pairs, pilot)?;
    Ok(defence.latest)
}

struct Defence<'a> {
    population: &'a Population<'a>,
    core: &'a [Channel],
    /// The core's peaks, and wider ones.
    about_core: Vec<Channel>,
    components: Vec<Channel>,
    /// The channels that the latest sample has judged.
    latest: Defended,
    is_done: bool,
}

/// Each round is a validation.
impl Learner for Defence<'_> {
    const FITTING: Fitting = FITTING;
    const MOST_ROUNDS: usize = MOST_VALIDATIONS;

    fn is_done(&self) -> bool {
        self.is_done
    }

    fn draw(&mut self, round: usize, pilot: &mut Pilot) -> Result<Option<Lesson>> {
        let population = self.population;
        let weight = DEFENSIVE_WEIGHT * (round as f64).sqrt();
        let channels =
            population.with_plain(&[scaled_to(1.0 - weight, self.core), scaled_to(weight, &self.components)].concat());
        let source = [
            scaled_to(CORE_SHARE, &self.about_core),
            scaled_to(DEFENSIVE_SHARE, &self.components),
            scaled_to(FIXED_SHARE, &population.fixed_channels),
        ]
        .concat();
        let sample = population.weighted_sample(pilot, &source, VALIDATION_EVENTS)?;
        let verdict = population.judge(pilot, &sample, &channels)?;

        let (worst, wanted) = worst_points(&verdict);
        // Histograms need no bound on the weights, so they spare some tracks.
        let is_rough = population.objective.has_targeted_bins() && population.kernel.tracks();
        let most_validations = if is_rough { ROUGH_VALIDATIONS } else { MOST_VALIDATIONS };
        self.is_done = round > 0 && is_sound(&verdict) || round + 1 >= most_validations || worst.is_empty();
        let picked = (!self.is_done).then(|| pilot.pick(population.kernel, &sample, &worst)).transpose()?;
        let validation = ValidationSample {
            masses: sample.weights,
            weights: verdict.weights,
            values: sample.values,
            ..ValidationSample::default()
        };
        self.latest = Defended { channels, validation };
        Ok(picked.map(|sample| Lesson { source, sample, wanted, least_carrying: LEAST_CARRYING }))
    }

    fn start(&self, _: usize, lesson: &Lesson, fit: &EmFit) -> Vec<Channel> {
        [fit.first_peaks(), fit.new_peaks(&lesson.source, fit.weights, NEW_PEAKS)].concat()
    }

    fn take(&mut self, _: usize, _: &Lesson, _: &EmFit, Learnt { peaks, .. }: Learnt) -> Result<()> {
        self.is_done = peaks.is_empty();
        self.components.extend(scaled_to(1.0, &levelled(&peaks)));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::initial_channels::initial_channels;
    use crate::adapt::objective::Objective;
    use crate::adapt::toy::{self, *};
    use crate::integrate::Stratum;
    use crate::kernel::Proposal;
    use crate::sampling::multichannel::Multichannel;

    #[test]
    fn components_cover_an_island_that_the_core_has_missed() {
        let (kernel, objective, pilot) =
            (&toy::kernel("X>4 or X<-5"), &Objective::default(), &mut Pilot::new(&EXECUTOR));
        let fixed_channels = initial_channels(kernel, RADIATOR, PAIRS);
        let half = &toy::kernel("X>4");
        let core =
            Population { kernel: half, pairs: PAIRS, fixed_channels: fixed_channels.clone(), lookouts: &[], objective }
                .fit_core(pilot);
        let population = Population { kernel, pairs: PAIRS, fixed_channels, lookouts: &[], objective };
        let core = core.unwrap();

        // The island has 0.9 % of the integral, and 1e4 points of the core alone would not see it.
        let sample = population.weighted_sample(pilot, &population.fixed_channels, VALIDATION_EVENTS).unwrap();
        let verdict = population.judge(pilot, &sample, &population.with_plain(&core)).unwrap();
        assert!(!is_sound(&verdict));
        let Defended { channels, validation } = defend(&population, &core, pilot).unwrap();
        assert!(validation.unseen(100_000) < 0.1 * TAIL[5] * total());
        let kernel = toy::kernel("X<-5").with_proposal(Proposal::Multichannel(Multichannel::new(&channels)));
        assert_integrates_to(&Stratum::new(kernel), TAIL[5] * total(), 0.03);
    }
}
