//! The choice of strategy, from short pilot runs: whether to adapt at all, and which window or aperture to map.

use super::initial_channels::{all_initial_channels, all_plain};
use super::objective::Objective;
use super::opening_check::checked;
use super::pilot::Pilot;
use super::region_search::pairs_that_matter;
use super::tuning::strategy::*;
use crate::basics::{Executor, Result};
use crate::events::{Branch, Cut, Formula, Interval};
use crate::integrate::{Stratum, ValidationSample};
use crate::kernel::{ApertureMapping, Cuts, Kernel, Opening, OpeningKind, Proposal, WindowMapping};
use crate::sampling::multichannel::{Multichannel, scaled_to};
use crate::scattering::{Scattering, with_scattering};

/// The plain sampler's validation sample, and the share of σ that unweighting with it would leave above its bound.
fn judge_plain(kernel: &Kernel, pilot: &mut Pilot) -> Result<(ValidationSample, f64)> {
    let plain = all_plain(kernel);
    let source =
        [scaled_to(PLAIN_SHARE, &plain), scaled_to(INITIAL_SHARE, &all_initial_channels(kernel, &[]))].concat();
    let sample = pilot.weighted_sample(kernel, &source, &Objective::of(kernel, &[]).probes(), JUDGEMENT)?;
    let total = sample.weights.iter().sum::<f64>();
    let densities = pilot.densities(kernel, &plain, &sample.points)?;
    let excess = |point: usize| (1.0 - LOOSE * total * densities[point] / sample.cross_sections[point]).max(0.0);
    let above = (0..densities.len()).map(|point| sample.weights[point] * excess(point)).sum::<f64>() / total;
    let weights = sample.cross_sections.iter().zip(densities).map(|(sigma, density)| (sigma / density).min(1e100));
    Ok((
        ValidationSample {
            weights: weights.collect(),
            masses: sample.weights,
            energies: sample.values.concat(),
            ..ValidationSample::default()
        },
        above,
    ))
}

/// Whether the plain sampler does so well under the cuts that adapting does not pay.
fn is_loose(kernel: &Kernel, pilot: &mut Pilot) -> Result<bool> {
    Ok(judge_plain(kernel, pilot)?.1 < MOST_EXCESS)
}

/// The plain sampler, if to count its points would reach a precision with less work than it takes to adapt.
pub(crate) fn for_counting(kernel: &Kernel, precision: f64, executor: &Executor) -> Result<Option<Stratum>> {
    // Not even an uncut run could.
    if POINTS_TO_ADAPT as f64 * precision * precision < 0.25 {
        return Ok(None);
    }
    let pilot = &mut Pilot::new(executor);
    let plain = all_plain(kernel);
    let objective = Objective::of(kernel, &[]);
    let passing = pilot.passing_points(kernel, &plain, &objective.probes(), COUNT)?;
    let tracking = passing.tracking / passing.candidates;
    let (is_known, candidates) = (2 * passing.len() >= COUNT.events, passing.candidates as f64);
    let sample = pilot.weigh(kernel, &plain, passing)?;
    let shares =
        objective.importance(&sample.weights, &sample.values).into_iter().zip(&sample.weights).map(|(a, b)| a * b);
    // With shares that add up to 1, the square of the relative error is the sum of their squares.
    let points = candidates * shares.map(|share| share * share).sum::<f64>() / (precision * precision);
    let work = |points: u64| kernel.work_of(points) + tracking * points;
    if !(is_known && points < 1e9 && work(points as u64) < FIXED_WORK_TO_ADAPT + work(POINTS_TO_ADAPT)) {
        return Ok(None);
    }
    // Those points may have missed a part of the cross section where the plain sampler hardly goes.
    let (validation, _) = judge_plain(kernel, pilot)?;
    let whole: f64 = sample.weights.iter().sum();
    let is_sound = validation.unseen(points as u64) < 0.3 * precision * whole;
    Ok(is_sound.then(|| Stratum { validation, ..Stratum::new(kernel.clone()) }))
}

/// How far the plain sampler gets under a kernel's cuts.
pub(super) enum Plain {
    /// As it is, or when it is steered into apertures.
    Suffices(Box<Stratum>),
    /// With the mapping for the apertures, if that pays.
    FallsShort(Option<Opening>),
}

pub(super) fn try_plain(kernel: &Kernel, pilot: &mut Pilot) -> Result<Plain> {
    if is_loose(kernel, pilot)? {
        return Ok(Plain::Suffices(Stratum::new(kernel.clone()).into()));
    }
    let Some(steering) = steering_for(kernel) else { return Ok(Plain::FallsShort(None)) };
    let plain = Proposal::Multichannel(Multichannel::new(&all_plain(kernel)));
    let steered = Stratum::new(kernel.with_opening(Some(steering)).with_proposal(plain));
    let Some(steered) = checked(steered, pilot)? else { return Ok(Plain::FallsShort(None)) };
    // Channels would do little for the large weights that come from aiming badly.
    let beside = steered.beside.masses.iter().zip(&steered.beside.weights);
    let badly_aimed: f64 = beside.filter(|event| *event.1 > BAD_AIM).map(|event| event.0).sum();
    Ok(match judge_plain(&steered.kernel, pilot)? {
        (validation, above) if above < MOST_EXCESS + BAD_AIM_ALLOWANCE * badly_aimed => {
            Plain::Suffices(Stratum { validation, ..steered }.into())
        }
        _ => Plain::FallsShort(steered.kernel.opening().cloned()),
    })
}

fn windows_among(ranges: impl Iterator<Item = Interval>) -> Vec<Interval> {
    let mut merged = Interval::merged(ranges);
    merged.retain(Interval::is_window);
    merged
}

/// A mapping for the apertures, if each branch has one.
fn steering_for(kernel: &Kernel) -> Option<Opening> {
    let of_branch =
        |branch: Branch| ApertureMapping::among(&Interval::merged(branch.iter().flat_map(|part| part.1.bounds())));
    let all = Cut::branches(&kernel.cuts().typed).into_iter().map(of_branch).reduce(|a, b| a?.joined(b?))??;
    (kernel.target().has_spreads() && all.count() <= MOST_APERTURES).then(|| Opening::new(OpeningKind::Aperture(all)))
}

/// The windows of all branches, by observable. The `ranges` count as cuts.
fn windows(kernel: &Kernel, ranges: &[Interval]) -> Vec<Vec<Interval>> {
    let mut sets: Vec<Vec<Interval>> = Vec::new();
    let of_branch = |branch: Branch| windows_among(ranges.iter().cloned().chain(branch.into_iter().map(|part| part.1)));
    for window in Cut::branches(&kernel.cuts().typed).into_iter().flat_map(of_branch) {
        match sets.iter_mut().find(|set| set[0].observable == window.observable) {
            Some(set) if set.contains(&window) => {}
            Some(set) => set.push(window),
            None => sets.push(vec![window]),
        }
    }
    sets
}

/// A mapping for the thinnest windows that any `steering` leaves, if one is of use, or else that. The `ranges` count as cuts.
pub(super) fn opening_for(
    kernel: &Kernel,
    steering: Option<Opening>,
    ranges: &[Interval],
    pilot: &mut Pilot,
) -> Result<Option<Opening>> {
    let mut windows = windows(kernel, ranges);
    windows.retain(|set| !steering.as_ref().is_some_and(|steering| steering.opens(&set[0].observable)));
    Ok(window_mapping_for(kernel, windows, pilot)?.or(steering))
}

/// For the one of these sets of windows that it opens most.
fn window_mapping_for(kernel: &Kernel, sets: Vec<Vec<Interval>>, pilot: &mut Pilot) -> Result<Option<Opening>> {
    let pairs = pairs_that_matter(kernel, &Objective::default());
    let source = all_initial_channels(kernel, &pairs);
    let mut best = None;
    let mut best_gain = LEAST_WINDOW_GAIN;
    for windows in sets {
        // A wide window beside a thin one must not hide what the mapping does for that.
        let relative_width = |window: &&Interval| (window.hi - window.lo) / window.lo.abs().max(window.hi.abs());
        let Some(thinnest) = windows.iter().min_by(|a, b| relative_width(a).total_cmp(&relative_width(b))) else {
            continue;
        };
        let mut share_passing = |opening| {
            let cuts = Cuts { typed: vec![Cut::from(thinnest.clone())], ..Cuts::default() };
            let alone = kernel.with_cuts(cuts).with_opening(opening);
            pilot
                .passing_points(&alone, &source, &[], WINDOW_TRIAL)
                .map(|passing| (passing.len() + 1) as f64 / passing.candidates as f64)
        };
        let is_in_an_energy = thinnest.observable.formulas().all(Formula::is_longitudinal);
        let slide = with_scattering!(kernel.scattering(), |own| own.slide(is_in_an_energy));
        let window_mapping = Opening::new(OpeningKind::Window(WindowMapping { windows: windows.clone(), slide }));
        let gain = share_passing(Some(window_mapping.clone()))? / share_passing(None)?;
        if gain > best_gain {
            best = Some(window_mapping);
            best_gain = gain;
        }
    }
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::toy::{self, *};

    #[test]
    fn a_cut_is_loose_if_it_keeps_a_sixteenth() {
        let is_loose = |cut| is_loose(&toy::kernel(cut), &mut Pilot::new(&EXECUTOR)).unwrap();
        assert!(is_loose("X>1") && !is_loose("X>2"));
    }

    #[test]
    fn a_thin_window_gets_a_mapping_that_keeps_its_integral() {
        let mapping_for = |kernel: &Kernel| opening_for(kernel, None, &[], &mut Pilot::new(&EXECUTOR)).unwrap();
        assert!(mapping_for(&toy::kernel("0.3<photon_fraction<0.4")).is_none());
        let thin = toy::kernel("0.3<photon_fraction<0.3000001");
        let plain = Proposal::Multichannel(Multichannel::new(&all_plain(&thin)));
        let mapped = thin.with_opening(mapping_for(&thin)).with_proposal(plain);
        assert_integrates_to(&Stratum::new(mapped), spectrum(0.3, 0.300_000_1), 0.01);
    }
}
