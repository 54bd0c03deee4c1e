//! Defensive components (T. Hesterberg, Technometrics 37 (1995) 185): wide channels that bound the weights where the
//! fitted ones are thin.
//!
//! Hesterberg mixes in one fixed density, and so do we, with the plain sampler. Under a tight cut that bound is too high
//! to be of use. So fresh validation samples judge the channels, and each adds wide peaks where it finds large weights.
//! The last sample only judges, and goes on to tell whether an error can be trusted.

use super::em_fit::{EmFit, Reach, tempered};
use super::pilot::{Pilot, WeightedSample};
use super::population::{PopulationMonteCarlo, Verdict};
use crate::basics::Result;
use crate::basics::sorting::sort_by;
use crate::integrate::ValidationSample;
use crate::sampling::multichannel::{Channel, levelled, scaled_to};

/// The a-priori weight of the first sample's components. It grows with the root of the number of samples.
const DEFENSIVE_WEIGHT: f64 = 0.15;
const MOST_VALIDATIONS: usize = 5;
const VALIDATION_EVENTS: usize = 30_000;
/// Of each sample: the worst events, and the components that are fitted to them.
const WORST_EVENTS: usize = 1500;
const MOST_COMPONENTS: usize = 12;
/// The channels are thin where a weight is this many times the usual one.
const THIN: f64 = 20.0;

pub(super) struct Defended {
    pub channels: Vec<Channel>,
    pub validation: ValidationSample,
}

/// Whether the thin places hold less than unweighting leaves above its bound, and add little to the variance.
fn is_sound(verdict: &Verdict) -> bool {
    let usual = verdict.cost(THIN);
    let thin = verdict.shares.iter().zip(&verdict.ratios).filter(|point| *point.1 > THIN * usual);
    thin.map(|point| point.0).sum::<f64>() < 1e-4 && verdict.cost(f64::INFINITY) < 1.15 * usual
}

/// The `core` from population Monte Carlo, with its defensive components.
pub(super) fn defend(population: &PopulationMonteCarlo, core: &[Channel], pilot: &mut Pilot) -> Result<Defended> {
    let widened = |channel: &Channel| Channel {
        peak: channel.peak.as_ref().map(|peak| peak.moved(peak.centre, 1.8)),
        ..*channel
    };
    let about_core = levelled(core).iter().flat_map(|channel| [channel.clone(), widened(channel)]).collect::<Vec<_>>();
    let (mut defensive, mut validations) = (Vec::new(), 0);
    loop {
        let defensive_weight = DEFENSIVE_WEIGHT * (validations as f64).sqrt();
        let channels = population
            .with_plain(&[scaled_to(1.0 - defensive_weight, core), scaled_to(defensive_weight, &defensive)].concat());
        let source =
            [scaled_to(0.35, &about_core), scaled_to(0.15, &defensive), scaled_to(0.5, &population.fixed_channels)]
                .concat();
        let sample = population.weighted_sample(pilot, &source, VALIDATION_EVENTS)?;
        let verdict = population.judge(pilot, &sample, &channels)?;
        validations += 1;

        let is_last = is_sound(&verdict) && validations > 1 || validations == MOST_VALIDATIONS;
        let more = if is_last { Vec::new() } else { fit_components(population, pilot, &sample, &verdict, &source)? };
        if more.is_empty() {
            let validation = ValidationSample {
                masses: sample.weights,
                weights: verdict.weights,
                values: sample.values,
                unreached: 0.0,
            };
            return Ok(Defended { channels, validation });
        }
        defensive.extend(scaled_to(1.0, &more));
    }
}

/// Peaks across the points that add most to the variance, which came from `source`.
fn fit_components(
    population: &PopulationMonteCarlo,
    pilot: &Pilot,
    sample: &WeightedSample,
    verdict: &Verdict,
    source: &[Channel],
) -> Result<Vec<Channel>> {
    let (usual, need) = (verdict.cost(THIN), |point: usize| verdict.shares[point] * verdict.ratios[point]);
    let mut worst: Vec<usize> =
        (0..verdict.ratios.len()).filter(|&point| verdict.ratios[point] > 2.0 * usual).collect();
    if worst.is_empty() {
        return Ok(Vec::new());
    }
    sort_by(&mut worst, |&a, &b| need(b).total_cmp(&need(a)));
    worst.truncate(WORST_EVENTS);
    let needs: Vec<f64> = worst.iter().map(|&point| need(point)).collect();
    let (weights, _) = tempered(&needs, 0.1 * needs.len() as f64);
    let points = pilot.pick(population.kernel, sample, &worst)?;
    let PopulationMonteCarlo { kernel, pairs, .. } = *population;
    let fit = EmFit { kernel, pilot, pairs, points: &points, weights: &weights, reach: Reach::All };
    let start = [fit.first_peaks(), fit.new_peaks(source, &weights, 10)].concat();
    Ok(levelled(&fit.improve(&start, 4, MOST_COMPONENTS)?))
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
        let core = PopulationMonteCarlo {
            kernel: half,
            pairs: PAIRS,
            fixed_channels: fixed_channels.clone(),
            lookouts: &[],
            objective,
        }
        .fit_core(pilot);
        let population = PopulationMonteCarlo { kernel, pairs: PAIRS, fixed_channels, lookouts: &[], objective };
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
