//! The whole adaptation, from a kernel to the strata that an integration or a run of events uses.

use super::defensive::{Defended, defend};
use super::effort::Effort;
use super::initial_channels::{all_plain, plain};
use super::objective::Objective;
use super::opening_check::checked;
use super::pilot::Pilot;
use super::population::Population;
use super::region_search::{find, pairs_that_matter, softer_ones_pass, unreached};
use super::strategy::{Plain, opening_for, try_plain};
use super::tuning::strata::*;
use crate::basics::{Error, Executor, Result};
use crate::events::Binning;
use crate::integrate::{Stratum, ValidationSample, normalise};
use crate::kernel::{Cuts, Kernel, Opening, Proposal};
use crate::sampling::multichannel::{Channel, Multichannel, scaled_to};

/// Adapted to the kernel's cuts, or the error that names the cut which nothing passes.
pub(crate) fn under_cuts(kernel: &Kernel, executor: &Executor) -> Result<Stratum> {
    let mut pilot = Pilot::new(executor);
    match try_plain(kernel, &mut pilot)? {
        Plain::Suffices(plain) => Ok(*plain),
        Plain::FallsShort(steering) => {
            adapt(kernel, steering, &Objective::of(kernel, &[]), &mut pilot)?.or_refuse(kernel, &mut pilot)
        }
    }
}

/// For an integration that gives each bin enough points. The strata add up to the whole.
pub(crate) fn for_histograms(kernel: &Kernel, binnings: &[Binning], executor: &Executor) -> Result<Vec<Stratum>> {
    let kernel = &kernel.aiming_at(binnings);
    let mut pilot = Pilot::new(executor);
    let objective = Objective::of(kernel, binnings);
    let plain = match try_plain(kernel, &mut pilot)? {
        Plain::Suffices(plain) => *plain,
        Plain::FallsShort(steering) => {
            return Ok(vec![adapt(kernel, steering, &objective, &mut pilot)?.or_refuse(kernel, &mut pilot)?]);
        }
    };
    let kernel = &plain.kernel;
    // Sobol points do best with the plain sampler's smooth weights, so that keeps all the bins that it fills.
    let objective = objective.only_rare(kernel, executor)?;
    let part = |inside| kernel.with_bins(Some(objective.bin_selection(inside)));
    if objective.has_targeted_bins()
        && let Attempt::Done(rare) = adapt(&part(true), kernel.opening().cloned(), &objective, &mut pilot)?
    {
        return Ok(vec![
            Stratum { kernel: part(false), ..plain.clone() },
            Stratum { thinning: RARE_THINNING, ..*rare },
        ]);
    }
    Ok(vec![plain])
}

/// What has come of fitting channels.
enum Attempt {
    Done(Box<Stratum>),
    /// With the cut at which the search got stuck, unless it was a filter.
    NothingFound(Option<usize>),
}

impl Attempt {
    fn or_refuse(self, kernel: &Kernel, pilot: &mut Pilot) -> Result<Stratum> {
        let stuck_at = match self {
            Self::Done(stratum) => return Ok(*stratum),
            Self::NothingFound(stuck_at) => stuck_at,
        };
        let last_resort = Effort { events: 1, candidates: LAST_RESORT };
        if !kernel.has_cuts() || pilot.passing_points(kernel, &all_plain(kernel), &[], last_resort)?.len() > 0 {
            return Ok(Stratum::new(kernel.clone()));
        }
        // Had 3 candidates been expected to pass, 95 % of searches would have seen one.
        let uncut = kernel.with_cuts(Cuts::default());
        let upper_limit_mb =
            3.0 * normalise(&Stratum::new(uncut.without_measure()), pilot.executor, 1e-6)?.bound / LAST_RESORT as f64;
        let stuck_at = stuck_at.or(kernel.cuts().filters.is_empty().then_some(0));
        let culprit =
            stuck_at.map_or("the filter".into(), |cut| format!("the cut '{}'", kernel.cuts().typed[cut].text));
        let others = if kernel.cuts().typed.len() + kernel.cuts().filters.len() > 1 {
            " together with the other cuts"
        } else {
            ""
        };

        let needs_softer_photons = softer_ones_pass(kernel, pilot)?;
        Err(Error::NothingPasses { cut: format!("{culprit}{others}"), upper_limit_mb, needs_softer_photons })
    }
}

/// Behind an opening, unless that proves to miss more than it gains.
fn adapt(kernel: &Kernel, steering: Option<Opening>, objective: &Objective, pilot: &mut Pilot) -> Result<Attempt> {
    let ranges = if kernel.cuts().bins.is_some() { objective.ranges() } else { Vec::new() };
    let opening = opening_for(kernel, steering, &ranges, pilot)?;
    match fit_channels(kernel.with_opening(opening), objective, pilot)? {
        Attempt::Done(stratum) => match checked(*stratum, pilot)? {
            Some(stratum) => Ok(Attempt::Done(stratum.into())),
            None => fit_channels(kernel.with_opening(None), objective, pilot),
        },
        nothing => Ok(nothing),
    }
}

fn fit_channels(kernel: Kernel, objective: &Objective, pilot: &mut Pilot) -> Result<Attempt> {
    let mut beams = Vec::new();
    let mut barren = Vec::new();
    let mut stuck_at = None;
    let mut missed = 0.0;
    for radiator in kernel.radiators() {
        let regions = find(&kernel, radiator, objective, pilot)?;
        stuck_at = stuck_at.max(regions.stuck_at);
        let pairs = &pairs_that_matter(&kernel, objective);
        let mut population = Population {
            kernel: &kernel,
            pairs,
            fixed_channels: regions.channels,
            lookouts: &regions.lookouts,
            objective,
        };
        // No search can follow a filter, so that needs patience.
        let is_worth_fitting = regions.has_found || !kernel.cuts().filters.is_empty();
        let core = if is_worth_fitting { population.fit_core(pilot)? } else { Vec::new() };
        let fitted = if core.is_empty() { None } else { Some(defend(&population, &core, pilot)?) };
        let channels = fitted.as_ref().map_or_else(|| vec![plain(radiator)], |fitted| fitted.channels.clone());
        // A part of a histogram has a stratum of its own, in which most branches are rightly empty.
        if kernel.cuts().bins.is_none() {
            missed += unreached(&kernel, &channels, &regions.sightings, &mut Pilot::new(pilot.executor))?;
        }
        match fitted {
            Some(fitted) => beams.push(fitted),
            None => barren.push(Channel { a_priori_weight: LEAST_SHARE, ..plain(radiator) }),
        }
    }
    if beams.is_empty() {
        return Ok(Attempt::NothingFound(stuck_at));
    }

    // Each beam gets the share of the candidates that it has in the objective.
    let mut validation =
        ValidationSample { unreached: missed, ..ValidationSample::joined(beams.iter().map(|beam| &beam.validation)) };
    let mut importance =
        objective.importance(&validation.masses, &validation.values).into_iter().zip(&validation.masses);
    let mut share_of =
        |beam: &Defended| importance.by_ref().take(beam.validation.masses.len()).map(|(a, b)| a * b).sum::<f64>();
    let shares: Vec<f64> = beams.iter().map(|beam| share_of(beam).max(LEAST_SHARE)).collect();
    let sum = shares.iter().sum::<f64>() + barren.len() as f64 * LEAST_SHARE;
    let scales =
        beams.iter().zip(&shares).flat_map(|(beam, share)| beam.validation.weights.iter().map(move |_| sum / share));
    validation.weights.iter_mut().zip(scales).for_each(|(weight, scale)| *weight *= scale);
    validation.energies = kernel.energy().and_then(|_| validation.values.pop()).unwrap_or_default();
    let channels: Vec<_> =
        beams.iter().zip(shares).flat_map(|(beam, share)| scaled_to(share, &beam.channels)).chain(barren).collect();
    let kernel = kernel.with_proposal(Proposal::Multichannel(Multichannel::new(&channels)));
    Ok(Attempt::Done(Box::new(Stratum { validation, ..Stratum::new(kernel) })))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::toy::{self, *};
    use crate::integrate::integrate;
    use crate::summary::CrossSection;

    /// Every seed has the same adaptation, so one serves them all.
    #[test]
    fn results_under_cuts_are_unbiased_and_their_errors_honest() {
        const SEEDS: u64 = 60;
        let reference: serde_json::Value =
            serde_json::from_str(include_str!("../../tests/physics/reference.json")).unwrap();
        let (expected, doubt): (f64, f64) =
            serde_json::from_value(reference["cuts"]["91.2, photon_angle>1mrad"].clone()).unwrap();
        let strata = [under_cuts(&toy::kernel("photon_angle>1mrad"), &EXECUTOR).unwrap()];
        let of_seed = |seed| integrate(&strata, &EXECUTOR, seed, &[], 1e-3).unwrap().cross_section;
        let results = Vec::from_iter((0..SEEDS).map(of_seed));
        let mean = |value: &dyn Fn(&CrossSection) -> f64| results.iter().map(value).sum::<f64>() / SEEDS as f64;
        let (centre, error, root) = (mean(&|own| own.value_mb), mean(&|own| own.error_mb), (SEEDS as f64).sqrt());
        assert!(doubt < 0.5 * error && (centre - expected).abs() < 3.5 * doubt.hypot(error / root), "{centre:e}");
        let pull = |own: &CrossSection| (own.value_mb - centre) / own.error_mb;
        let width = mean(&|own| pull(own).powi(2)).sqrt();
        assert!((width - 1.0).abs() < 2.5 / root && results.iter().all(|own| pull(own).abs() < 5.0), "{width}");
    }

    #[test]
    fn the_strata_add_up_and_fill_each_bin_of_a_tail() {
        let binnings = [binning("X:6:0:6")];
        let strata = for_histograms(&toy::kernel(""), &binnings, &EXECUTOR).unwrap();
        let found = integrate(&strata, &EXECUTOR, 1, &binnings, 1e-2).unwrap();
        assert_near(found.cross_section.value_mb, total(), 1e-4);
        for (bin, &(value, _)) in found.bins.mb[0][1..7].iter().enumerate() {
            assert_near(value, (TAIL[bin] - TAIL[bin + 1]) * total(), 0.05);
        }
    }
}
