//! Which searches to run: for the cuts, for bins that no point reaches, and for photons below κ.

use std::collections::BTreeSet;

use super::explorer::{all_plain, explorer};
use super::scout::{Effort, Scout};
use super::search::{Follow, Order, Outcome, Search};
use super::steering::Steering;
use crate::basics::{Result, limits};
use crate::engine::{Crew, Kernel};
use crate::events::{Binning, Branch, Cut, Formula, Interval};
use crate::sampling::mixture::{Channel, levelled, pair, sharing};

/// The first look at a cut.
const SURVEY: Effort = Effort { events: 300, candidates: 1 << 15 };
/// A branch is reached if it gets so many events.
const REACH: Effort = Effort { events: 3, candidates: 1 << 18 };
/// For the bins of one radiator that no point has reached.
const MOST_GAP_SEARCHES: usize = 16;
/// Up to this many branches get every kind of search. More get one each, and only if points are rare there.
const FEW_BRANCHES: usize = 8;

/// The pairs of Gaussian numbers on which the weight, the cuts or the histograms may depend.
pub(super) fn pairs_that_matter(kernel: &Kernel, steering: &Steering) -> Vec<usize> {
    let axes = steering.ranges();
    let mut formulas =
        kernel.cuts.iter().flat_map(Cut::formulas).chain(axes.iter().flat_map(|axis| axis.observable.formulas()));
    let needs_vertex = kernel.encounter.is_some() || !kernel.filters.is_empty() || formulas.any(Formula::needs_vertex);
    kernel.pairs().filter(|&pair| pair < pair::VERTEX || needs_vertex).collect()
}

/// The channels that reach the events of one radiator.
pub(super) struct Scouts {
    pub channels: Vec<Channel>,
    pub has_found: bool,
    /// The first cut that no search got past.
    pub stuck_at: Option<usize>,
    /// The branches that were searched, each with the cross section that the searches suggest, in mb.
    pub sightings: Vec<(Vec<Interval>, f64)>,
}

fn ranges(branch: &Branch) -> Vec<Interval> {
    branch.iter().map(|part| part.1.clone()).collect()
}

/// The peaks of the first of these searches that arrives.
fn first_found(search: &Search, orders: &[Order], scout: &mut Scout) -> Result<Option<Vec<Channel>>> {
    for &order in orders {
        if let (Outcome::Found(peaks), _) = search.run(scout, (order, Follow::Explorer))? {
            return Ok(Some(peaks));
        }
    }
    Ok(None)
}

pub(super) fn find(kernel: &Kernel, radiator: f64, steering: &Steering, scout: &mut Scout) -> Result<Scouts> {
    let pairs = &pairs_that_matter(kernel, steering);
    let (explorer, branches) = (&explorer(kernel, radiator, pairs), Cut::branches(&kernel.cuts));
    let (mut found, mut stuck_at, mut has_hits) = (Vec::new(), None, false);
    let mut sightings = Vec::new();
    for branch in &branches {
        let search = Search { kernel, cuts: &ranges(branch), explorer, pairs };
        let (hits, known) = (scout.catch(&search.under(search.cuts), explorer, &[], SURVEY)?.len(), found.len());
        let is_thorough = branches.len() <= FEW_BRANCHES;
        let mut estimates = Vec::new();
        for way in search.ways().into_iter().filter(|_| hits < SURVEY.events || is_thorough && search.sides() > 1) {
            let (outcome, estimate) = search.run(scout, way)?;
            estimates.push(estimate);
            match outcome {
                Outcome::Found(peaks) => found.extend(peaks),
                Outcome::StuckAt(part) if way.0 == Order::AS_GIVEN => {
                    stuck_at = stuck_at.max(part.map(|part| branch[part].0));
                }
                Outcome::StuckAt(_) => {}
            }
            if !is_thorough && found.len() > known {
                break;
            }
        }
        has_hits |= hits > 0;
        // A search that gets stuck early has seen far more than passes, so the middle estimate counts.
        estimates.sort_by(f64::total_cmp);
        let middle = estimates.get(estimates.len().saturating_sub(1) / 2).filter(|&&estimate| estimate > 0.0);
        sightings.extend(middle.map(|&estimate| (ranges(branch), estimate)));
    }
    // A search reaches only the nearest bins of a gap, which leaves a narrower one.
    let mut tried: Vec<Vec<Interval>> = Vec::new();
    while (has_hits || !found.is_empty() || kernel.windows.is_some()) && tried.len() < MOST_GAP_SEARCHES {
        let mut gaps = steering.gaps(kernel, &[sharing(0.3, explorer), sharing(0.7, &found)].concat(), scout)?;
        gaps.retain(|gap| !tried.contains(gap));
        let (known, kernel) = (found.len(), &Kernel { windows: None, ..kernel.clone() });
        for (gap, branch) in
            gaps.iter().flat_map(|gap| branches.iter().take(FEW_BRANCHES).map(move |branch| (gap, branch)))
        {
            let cuts = &[&ranges(branch)[..], gap].concat();
            let orders = [Order::Forwards(branch.len()), Order::AS_GIVEN, Order::AllAtOnce];
            let orders = &orders[..(branch.len() + 1).min(3)];
            found.extend(first_found(&Search { kernel, cuts, explorer, pairs }, orders, scout)?.into_iter().flatten());
        }
        tried.extend(gaps);
        if found.len() == known {
            break;
        }
    }
    let has_found = has_hits || !found.is_empty();
    Ok(Scouts { channels: [sharing(0.5, explorer), sharing(0.5, &found)].concat(), has_found, stuck_at, sightings })
}

/// The cross section, in mb, of the `sightings` in which these channels of one radiator make no event.
pub(super) fn unreached(
    kernel: &Kernel,
    channels: &[Channel],
    sightings: &[(Vec<Interval>, f64)],
    scout: &mut Scout,
) -> Result<f64> {
    let mut sum = 0.0;
    for (ranges, estimate) in sightings {
        let branch = Kernel { cuts: ranges.iter().cloned().map(Cut::from).collect(), ..kernel.clone() };
        if scout.catch(&branch, channels, &[], REACH)?.len() < REACH.events {
            sum += estimate;
        }
    }
    Ok(sum)
}

/// By binning, the cells in which a short look all over phase space finds events. `kernel` may be adapted.
pub(crate) fn reached_cells(kernel: &Kernel, binnings: &[Binning], crew: &Crew) -> Result<Vec<BTreeSet<usize>>> {
    let steering = Steering::new(binnings);
    let pairs = pairs_that_matter(kernel, &steering);
    let explorers: Vec<_> = kernel.radiators().into_iter().flat_map(|beam| explorer(kernel, beam, &pairs)).collect();
    let own = kernel.mixture().map_or_else(|| all_plain(kernel), |mixture| levelled(mixture.channels()));
    let source = [sharing(0.5, &explorers), sharing(0.5, &own)].concat();
    let effort = Effort { events: 1 << 15, candidates: 1 << 17 };
    let catch = Scout::new(crew).catch(kernel, &source, &steering.probes(), effort)?;
    Ok(catch.values.iter().map(|cells| cells.iter().map(|&cell| cell as usize).collect()).collect())
}

/// Whether events would pass with the least κ.
pub(super) fn softer_ones_pass(kernel: &Kernel, scout: &mut Scout) -> Result<bool> {
    if kernel.filters.is_empty() && !kernel.cuts.iter().flat_map(Cut::formulas).any(Formula::tells_hardness) {
        return Ok(false);
    }
    let kernel = &Kernel { sampler: kernel.sampler.with_kappa(limits::KAPPA.least()), ..kernel.clone() };
    let pairs = &pairs_that_matter(kernel, &Steering::default());
    for radiator in kernel.radiators() {
        let explorer = &explorer(kernel, radiator, pairs);
        for branch in Cut::branches(&kernel.cuts) {
            let search = Search { kernel, cuts: &ranges(&branch), explorer, pairs };
            if first_found(&search, &[Order::AS_GIVEN], scout)?.is_some() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
