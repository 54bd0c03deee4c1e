//! Quick trials, which decide whether to train at all, and which window to follow.

use super::explorer::{all_plain, explorer};
use super::scout::{Effort, Scout};
use super::steering::Steering;
use super::survey::pairs_that_matter;
use crate::basics::Result;
use crate::basics::constants::M2;
use crate::engine::Kernel;
use crate::engine::lens::Lens;
use crate::events::{Cut, Formula, Interval};
use crate::sampling::mixture::{Slide, sharing};

/// The plain sampler is kept where unweighting with it takes fewer candidates an event.
const LOOSE: f64 = 16.0;

/// Whether the plain sampler does so well under the cuts that training does not pay.
pub(super) fn is_loose(kernel: &Kernel, scout: &mut Scout) -> Result<bool> {
    let plain = all_plain(kernel);
    let explorers: Vec<_> =
        kernel.radiators().into_iter().flat_map(|radiator| explorer(kernel, radiator, &[])).collect();
    let source = [sharing(0.6, &plain), sharing(0.4, &explorers)].concat();
    let harvest = scout.harvest(kernel, &source, &[], Effort { events: 1 << 14, candidates: 1 << 14 })?;
    let (total, densities) = (harvest.weights.iter().sum::<f64>(), scout.densities(kernel, &plain, &harvest.points)?);
    let excess = |point: usize| (1.0 - LOOSE * total * densities[point] / harvest.cross_sections[point]).max(0.0);
    Ok((0..densities.len()).map(|point| harvest.weights[point] * excess(point)).sum::<f64>() < 1e-4 * total)
}

/// The ranges with both limits in any branch, by observable. The `ranges` count as cuts.
fn windows(kernel: &Kernel, ranges: &[Interval]) -> Vec<Vec<Interval>> {
    let mut sets: Vec<Vec<Interval>> = Vec::new();
    for branch in Cut::branches(&kernel.cuts) {
        let merged = Interval::merged(ranges.iter().cloned().chain(branch.into_iter().map(|part| part.1)));
        for window in merged.into_iter().filter(|window| (window.hi - window.lo).is_finite() && window.lo < window.hi) {
            match sets.iter_mut().find(|set| set[0].observable == window.observable) {
                Some(set) if set.contains(&window) => {}
                Some(set) => set.push(window),
                None => sets.push(vec![window]),
            }
        }
    }
    sets
}

/// A lens for the thinnest windows that it opens, if there are any. The `ranges` count as cuts.
pub(super) fn lens_for(kernel: &Kernel, ranges: &[Interval], scout: &mut Scout) -> Result<Option<Lens>> {
    const TRIAL: Effort = Effort { events: 100, candidates: 1 << 14 };
    let pairs = pairs_that_matter(kernel, &Steering::default());
    let source: Vec<_> =
        kernel.radiators().into_iter().flat_map(|radiator| explorer(kernel, radiator, &pairs)).collect();
    let (mut best, mut best_gain) = (None, 8.0);
    for windows in windows(kernel, ranges) {
        // A wide window beside a thin one must not hide what the lens does for that.
        let relative_width = |window: &&Interval| (window.hi - window.lo) / window.lo.abs().max(window.hi.abs());
        let Some(thinnest) = windows.iter().min_by(|a, b| relative_width(a).total_cmp(&relative_width(b))) else {
            continue;
        };
        let mut share_passing = |lens| {
            let cuts = vec![Cut::from(thinnest.clone())];
            let alone = Kernel { cuts, filters: Vec::new(), windows: None, lens, ..kernel.clone() };
            scout.catch(&alone, &source, &[], TRIAL).map(|catch| (catch.len() + 1) as f64 / catch.candidates as f64)
        };
        // Moving τ would spoil a narrow range of it. Below m², it hardly adds to any angle of the radiating side.
        let (least_tau, most_tau) = kernel.sampler.region.tau;
        let slide = match (thinnest.observable.formulas().all(Formula::is_longitudinal), most_tau < 3.0 * least_tau) {
            (false, false) => Slide::Spread,
            (false, true) if most_tau < M2 => Slide::Emission,
            _ => Slide::Fraction,
        };
        let lens = Lens { windows: windows.clone(), slide };
        let gain = share_passing(Some(lens.clone()))? / share_passing(None)?;
        if gain > best_gain {
            (best, best_gain) = (Some(lens), gain);
        }
    }
    Ok(best)
}
