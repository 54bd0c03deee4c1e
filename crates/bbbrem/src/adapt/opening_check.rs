//! Measuring what an opening misses, on events that did not come through it.
//!
//! Its regions may be far too thin for such events to hit. So we take events *beside* a region, and move the region onto
//! each in turn. The opening then solves for that region as it always does, and tells the Jacobian with which it would
//! have arrived at that event. Where it has aimed wrongly, that is far above the usual one.

use super::objective::Objective;
use super::pilot::{PassingPoints, Pilot};
use super::region_search::with_initial_channels;
use super::tuning::opening_check::*;
use crate::basics::{Executor, Result};
use crate::events::{Cut, Interval, Probe};
use crate::integrate::{Stratum, ValidationSample};
use crate::kernel::{CAUTIONS, Cuts, Displaced, Kernel, Opening, Stretches};
use crate::simd::BLOCK;

/// An event beside a region.
struct Neighbour {
    /// The cross section within the region that it stands for, in mb.
    mass: f64,
    stretches: Stretches,
}

/// The kernel without its opening, and without the cuts that this opens.
fn unopened(kernel: &Kernel, opening: &Opening) -> Kernel {
    let is_opened = |range: &Interval| {
        range.pieces().iter().flat_map(Interval::bounds).any(|bound| opening.opens(&bound.observable))
    };
    let relaxed = |cut: &Cut| Cut { condition: cut.condition.without(&is_opened), ..cut.clone() };
    let Cuts { typed, filters, .. } = kernel.cuts();
    let cuts = Cuts { typed: typed.iter().map(relaxed).collect(), filters: filters.clone(), bins: None };
    kernel.with_opening(None).with_cuts(cuts)
}

fn distance(side: &Interval, value: f64) -> f64 {
    if value.is_nan() { f64::INFINITY } else { (side.lo - value).max(value - side.hi).max(0.0) }
}

/// The events nearest to a region, and for each side how far beyond it they reach. `values` are by side.
fn nearest(sides: &[Interval], values: &[Vec<f64>], regions: usize) -> (Vec<usize>, Vec<f64>) {
    let mut events = Vec::from_iter(0..values[0].len());
    let mut reaches = Vec::new();
    // The events are shared between the regions.
    let mut share = NEAREST / regions as f64;
    for (side, values) in sides.iter().zip(values) {
        let mut distances: Vec<f64> = events.iter().map(|&event| distance(side, values[event])).collect();
        distances.retain(|distance| distance.is_finite());
        distances.sort_by(f64::total_cmp);
        let reach = distances.get((share * distances.len() as f64) as usize).copied().unwrap_or(0.0);
        events.retain(|&event| distance(side, values[event]) <= reach);
        reaches.push(reach);
        share = NEAREST;
    }
    (events, reaches)
}

/// The shift that takes a side onto a value. The value is then this `share` of the way from one edge to the other.
fn shift_onto(value: f64, side: &Interval, reach: f64, share: f64) -> f64 {
    let depth = share * (side.hi - side.lo).min(reach);
    match value {
        _ if value < side.lo => value - (side.lo + depth),
        _ if value > side.hi => value - (side.hi - depth),
        _ => 0.0,
    }
}

/// One round of them, for each region.
fn neighbours(kernel: &Kernel, opening: &Opening, pilot: &mut Pilot) -> Result<Vec<Neighbour>> {
    let unopened = &unopened(kernel, opening);
    let regions = opening.regions();
    let source = with_initial_channels(kernel, &Objective::default());
    let probes: Vec<&dyn Probe> =
        regions.iter().copied().flatten().map(|side| &side.observable as &dyn Probe).collect();
    let passing: PassingPoints = pilot.passing_points(unopened, &source, &probes, ROUND)?;
    let mut neighbours = Vec::new();
    for (region, (sides, values)) in regions.iter().zip(passing.values.chunks(regions[0].len())).enumerate() {
        let (events, reaches) = nearest(sides, values, regions.len());
        let displaced = |&event: &usize| {
            let mut by = [0.0; 2];
            for (plane, side) in sides.iter().enumerate() {
                // These steps spread the shares evenly, and independently in the two planes.
                let share = (0.5 + event as f64 * [0.754_877_666_2, 0.569_840_291][plane]).fract();
                by[plane] = shift_onto(values[plane][event], side, reaches[plane], share);
            }
            Displaced { region, by }
        };
        let displaced: Vec<Displaced> = events.iter().map(displaced).collect();
        let sample = pilot.weigh(unopened, &source, passing.only(&events))?;
        let of_block =
            |block: usize| kernel.stretches(opening, &sample.points[block].sites, &displaced[block * BLOCK..]);
        let stretches = pilot.map(sample.points.len(), of_block)?.concat();
        let within: f64 =
            sides.iter().zip(reaches).map(|(side, reach)| 1.0 / (1.0 + 2.0 * reach / (side.hi - side.lo))).product();
        let neighbour = |(weight, stretches): (&f64, Stretches)| Neighbour { mass: within * weight, stretches };
        neighbours.extend(sample.weights.iter().zip(stretches).map(neighbour).filter(|own| own.mass > 0.0));
    }
    Ok(neighbours)
}

/// The mean Jacobian under one of the cautions. The time of an integration is proportional to it.
fn mean_stretch(neighbours: &[Neighbour], caution: usize) -> f64 {
    let sum: f64 = neighbours.iter().map(|own| own.mass * own.stretches[caution]).sum();
    sum / neighbours.iter().map(|own| own.mass).sum::<f64>()
}

fn median_stretch(neighbours: &mut [Neighbour], caution: usize) -> f64 {
    neighbours.sort_by(|a, b| a.stretches[caution].total_cmp(&b.stretches[caution]));
    let mut left = 0.5 * neighbours.iter().map(|own| own.mass).sum::<f64>();
    let middle = neighbours.iter().find(|own| {
        left -= own.mass;
        left <= 0.0
    });
    middle.map_or(1.0, |own| own.stretches[caution])
}

/// The stratum with the caution that suits these neighbours, and with them to tell what it has missed.
fn tuned(stratum: Stratum, opening: &Opening, neighbours: &mut [Neighbour]) -> Stratum {
    let caution = best_caution(neighbours);
    let usual = median_stretch(neighbours, caution);
    let whole = neighbours.iter().map(|own| own.mass).sum::<f64>();
    let beside = ValidationSample {
        masses: neighbours.iter().map(|own| own.mass / whole).collect(),
        weights: neighbours.iter().map(|own| own.stretches[caution] / usual).collect(),
        ..ValidationSample::default()
    };
    let mut opening = opening.clone();
    opening.caution = CAUTIONS[caution];
    Stratum { kernel: stratum.kernel.with_opening(Some(opening)), beside, ..stratum }
}

/// Where nothing is known, it is the middle one.
fn best_caution(neighbours: &[Neighbour]) -> usize {
    let cautions = (0..CAUTIONS.len()).filter(|_| !neighbours.is_empty());
    cautions.min_by(|&a, &b| mean_stretch(neighbours, a).total_cmp(&mean_stretch(neighbours, b))).unwrap_or(1)
}

/// The share of the cross section at which the opening has not aimed at all.
fn lost_share(neighbours: &mut [Neighbour]) -> f64 {
    let most = FAR_OFF * median_stretch(neighbours, 1);
    let lost: f64 = neighbours.iter().filter(|own| own.stretches[1] > most).map(|own| own.mass).sum();
    lost / neighbours.iter().map(|own| own.mass).sum::<f64>()
}

/// The opening, or a more thorough one if that does much better, and its neighbours.
fn thorough_enough(kernel: &Kernel, opening: Opening, pilot: &mut Pilot) -> Result<(Opening, Vec<Neighbour>)> {
    let mut found = neighbours(kernel, &opening, pilot)?;
    if let Some(other) = opening.more_thorough().filter(|_| lost_share(&mut found) > MOST_LOST) {
        let mut theirs = neighbours(kernel, &other, pilot)?;
        let least_mean = |neighbours: &[Neighbour]| mean_stretch(neighbours, best_caution(neighbours));
        if lost_share(&mut theirs) < LESS_LOST * lost_share(&mut found)
            || least_mean(&theirs) < LESS_TIME * least_mean(&found)
        {
            return Ok((other, theirs));
        }
    }
    Ok((opening, found))
}

/// The stratum with any opening as wide as its misses need. None if it does better without that opening.
pub(super) fn checked(stratum: Stratum, pilot: &mut Pilot) -> Result<Option<Stratum>> {
    let Some(opening) = stratum.kernel.opening() else { return Ok(Some(stratum)) };
    let (opening, mut neighbours) = thorough_enough(&stratum.kernel, opening.clone(), pilot)?;
    let neighbours = &mut neighbours[..];
    let caution = best_caution(neighbours);
    let is_idle = LEAST_GAIN * mean_stretch(neighbours, caution) > 1.0;
    let stands_aside = is_idle && median_stretch(neighbours, caution) > THINNEST_TO_COUNT;
    Ok((!stands_aside).then(|| tuned(stratum, &opening, neighbours)))
}

/// The same strata, with their openings checked finely enough for an integration to this precision.
pub(crate) fn checked_to(precision: f64, strata: &[Stratum], executor: &Executor) -> Result<Vec<Stratum>> {
    let rounds = (RESOLUTION / precision).min(MOST_ROUNDS) as usize;
    let pilot = &mut Pilot::new(executor);
    let mut checked = Vec::new();
    for stratum in strata {
        checked.push(match stratum.kernel.opening().filter(|_| rounds > 1) {
            Some(opening) => {
                let mut all = Vec::new();
                for _ in 0..rounds {
                    all.extend(neighbours(&stratum.kernel, opening, pilot)?);
                }
                tuned(stratum.clone(), opening, &mut all)
            }
            None => stratum.clone(),
        });
    }
    Ok(checked)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::all_plain;
    use crate::adapt::toy::{self, *};
    use crate::integrate::integrate;
    use crate::kernel::{OpeningKind, Proposal, WindowMapping};
    use crate::sampling::multichannel::{Multichannel, Slide};

    fn opened(cut: &str) -> Stratum {
        let (kernel, windows) = (toy::kernel(cut), ranges(cut));
        let opening = Opening::new(OpeningKind::Window(WindowMapping { windows, slide: Slide::Fraction }));
        let plain = Proposal::Multichannel(Multichannel::new(&all_plain(&kernel)));
        Stratum::new(kernel.with_opening(Some(opening)).with_proposal(plain))
    }

    #[test]
    fn an_opening_that_aims_well_gets_bold_and_one_that_cannot_aim_stands_aside() {
        let sound = checked(opened("0.3<photon_fraction<0.3000001"), &mut Pilot::new(&EXECUTOR)).unwrap().unwrap();
        assert!(sound.kernel.opening().unwrap().caution == CAUTIONS[0] && sound.beside.unseen(100_000) < 1e-4);
        // No change of the photon's energy moves the vertex.
        assert!(checked(opened("0<X<0.01"), &mut Pilot::new(&EXECUTOR)).unwrap().is_none());
    }

    #[test]
    fn what_an_opening_misses_is_in_the_error_and_in_a_doubt() {
        // Where X > 1 the window is one in Y, which the slide cannot reach. Its density there is that of a Gaussian at 0.
        let blind = opened("0.3<photon_fraction*min(1,max(0,1e9*(1-X)))+(Y+0.3)*min(1,max(0,1e9*(X-1)))<0.30000001");
        let found_part = (1.0 - TAIL[1]) * spectrum(0.3, 0.300_000_01);
        let missed_part = TAIL[1] * total() * 1e-8 / std::f64::consts::TAU.sqrt();
        let stratum = checked(blind, &mut Pilot::new(&EXECUTOR)).unwrap().unwrap();
        let integral = integrate(&[stratum], &EXECUTOR, 1, &[], 0.02).unwrap();
        assert_near(integral.cross_section.value_mb, found_part, 0.03);
        assert_near(integral.cross_section.error_mb, missed_part, 0.4);
        assert!(integral.doubts.total.is_some());
    }
}
