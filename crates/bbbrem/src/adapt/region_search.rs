//! The region search: which cross-entropy searches to run, for the cuts, for bins that no point reaches, and for
//! photons below κ.

use std::collections::BTreeSet;

use super::cross_entropy::{CrossEntropySearch, Follow, Order, Outcome};
use super::initial_channels::{all_initial_channels, all_plain, initial_channels};
use super::objective::Objective;
use super::pilot::Pilot;
use super::tuning::region_search::*;
use crate::basics::{Executor, Result, limits};
use crate::events::{Binning, Branch, Cut, Formula, Interval, column};
use crate::kernel::{Kernel, Proposal};
use crate::sampling::multichannel::{Channel, Multichannel, levelled, pair, scaled_to};

/// The pairs of Gaussian numbers on which the weight, the cuts or the histograms may depend.
pub(super) fn pairs_that_matter(kernel: &Kernel, objective: &Objective) -> Vec<usize> {
    let axes = objective.ranges();
    let mut formulas = kernel.cuts().formulas().chain(axes.iter().flat_map(|axis| axis.observable.formulas()));
    let needs_vertex = kernel.target().encounter().is_some()
        || kernel.aims()
        || !kernel.cuts().filters.is_empty()
        || formulas.any(Formula::needs_vertex);
    kernel.target().gaussian_pairs().filter(|&pair| pair < pair::VERTEX || needs_vertex).collect()
}

/// The channels that reach the events of one radiator.
pub(super) struct Regions {
    pub channels: Vec<Channel>,
    /// The initial channels, with the a-priori weight that they get on top of a pilot run's other channels.
    pub lookouts: Vec<Channel>,
    pub has_found: bool,
    /// The first cut that no search got past.
    pub stuck_at: Option<usize>,
    /// The branches that were searched, each with the cross section that the searches suggest, in mb.
    pub sightings: Vec<(Vec<Interval>, f64)>,
}

fn half_and_half(first: &[Channel], second: &[Channel]) -> Vec<Channel> {
    [scaled_to(0.5, first), scaled_to(0.5, second)].concat()
}

fn ranges(branch: &Branch) -> Vec<Interval> {
    branch.iter().map(|part| part.1.clone()).collect()
}

/// The peaks of the first of these searches that arrives.
fn first_found(search: &CrossEntropySearch, orders: &[Order], pilot: &mut Pilot) -> Result<Option<Vec<Channel>>> {
    for &order in orders {
        if let Some((Outcome::Found(peaks), _)) = search.run(pilot, &[(order, Follow::InitialChannels)])?.pop() {
            return Ok(Some(peaks));
        }
    }
    Ok(None)
}

pub(super) fn find(kernel: &Kernel, radiator: f64, objective: &Objective, pilot: &mut Pilot) -> Result<Regions> {
    let pairs = &pairs_that_matter(kernel, objective);
    let initial_channels = &initial_channels(kernel, radiator, pairs);
    let branches = Cut::branches(&kernel.cuts().typed);
    let mut found = Vec::new();
    let mut stuck_at = None;
    let mut share_passing = 0.0;
    let mut sightings = Vec::new();
    for branch in &branches {
        let search = CrossEntropySearch { kernel, cuts: &ranges(branch), initial_channels, pairs };
        let first_look = pilot.passing_points(&kernel.within(search.cuts), initial_channels, &[], FIRST_LOOK)?;
        let hits = first_look.len();
        let known = found.len();
        share_passing += hits as f64 / first_look.candidates as f64;
        let is_thorough = branches.len() <= FEW_BRANCHES;
        let mut estimates = Vec::new();
        // Several limits may leave islands that the first look has missed. An aperture that is steered into counts as one.
        let may_have_islands =
            search.sides() > if kernel.steered_mapping().is_some() && search.cuts.len() == 2 { 4 } else { 1 };
        let ways = if hits < FIRST_LOOK.events || is_thorough && may_have_islands { search.ways() } else { Vec::new() };
        for ways in ways.chunks(if is_thorough { usize::MAX } else { 1 }) {
            for (way, (outcome, estimate)) in ways.iter().zip(search.run(pilot, ways)?) {
                estimates.push(estimate);
                match outcome {
                    Outcome::Found(peaks) => found.extend(peaks),
                    Outcome::StuckAt(part) if way.0 == Order::AS_GIVEN => {
                        stuck_at = stuck_at.max(part.map(|part| branch[part].0));
                    }
                    Outcome::StuckAt(_) => {}
                }
            }
            if !is_thorough && found.len() > known {
                break;
            }
        }
        // A search that gets stuck early has seen far more than passes, so the middle estimate counts.
        estimates.sort_by(f64::total_cmp);
        let middle = estimates.get(estimates.len().saturating_sub(1) / 2).filter(|&&estimate| estimate > 0.0);
        sightings.extend(middle.map(|&estimate| (ranges(branch), estimate)));
    }
    let has_hits = share_passing > 0.0;
    // A search reaches only the nearest bins of a gap, which leaves a narrower one.
    let mut tried: Vec<Vec<Interval>> = Vec::new();
    while (has_hits || !found.is_empty() || kernel.cuts().bins.is_some()) && tried.len() < MOST_GAP_SEARCHES {
        let mut gaps = objective.gaps(
            kernel,
            &[scaled_to(GAP_INITIAL_SHARE, initial_channels), scaled_to(GAP_FOUND_SHARE, &found)].concat(),
            pilot,
        )?;
        gaps.retain(|gap| !tried.contains(gap));
        let known = found.len();
        let kernel = &kernel.with_bins(None);
        for (gap, branch) in
            gaps.iter().flat_map(|gap| branches.iter().take(FEW_BRANCHES).map(move |branch| (gap, branch)))
        {
            let cuts = &[&ranges(branch)[..], gap].concat();
            let orders = [Order::Forwards(branch.len()), Order::AS_GIVEN, Order::AllAtOnce];
            let orders = &orders[..(branch.len() + 1).min(3)];
            found.extend(
                first_found(&CrossEntropySearch { kernel, cuts, initial_channels, pairs }, orders, pilot)?
                    .into_iter()
                    .flatten(),
            );
        }
        tried.extend(gaps);
        if found.len() == known {
            break;
        }
    }
    let has_found = has_hits || !found.is_empty();
    Ok(Regions {
        channels: half_and_half(initial_channels, &found),
        // Runs without cuts have none, and keep their events.
        lookouts: match kernel.has_cuts() && has_hits {
            true => scaled_to((LOOKOUT_EVENTS / share_passing).min(MOST_LOOKOUTS), initial_channels),
            false => Vec::new(),
        },
        has_found,
        stuck_at,
        sightings,
    })
}

/// The cross section, in mb, of the `sightings` in which these channels of one radiator make no event.
pub(super) fn unreached(
    kernel: &Kernel,
    channels: &[Channel],
    sightings: &[(Vec<Interval>, f64)],
    pilot: &mut Pilot,
) -> Result<f64> {
    let mut sum = 0.0;
    for (ranges, estimate) in sightings {
        if pilot.passing_points(&kernel.within(ranges), channels, &[], REACH)?.len() < REACH.events {
            sum += estimate;
        }
    }
    Ok(sum)
}

/// The channels of a kernel that may be adapted, together with those that look everywhere.
pub(super) fn with_initial_channels(kernel: &Kernel, objective: &Objective) -> Vec<Channel> {
    let initial = all_initial_channels(kernel, &pairs_that_matter(kernel, objective));
    let own = kernel.multichannel().map_or_else(|| all_plain(kernel), |multichannel| levelled(multichannel.channels()));
    half_and_half(&initial, &own)
}

/// An adapted kernel that also reaches events beside those that it was fitted to.
pub(crate) fn widened(kernel: &Kernel, binnings: &[Binning]) -> Kernel {
    let Some(own) = kernel.multichannel() else { return kernel.clone() };
    let wide = with_initial_channels(kernel, &Objective::new(binnings));
    let channels = [
        scaled_to(OWN_SHARE, own.channels()),
        scaled_to(WIDE_SHARE, &wide),
        scaled_to(PLAIN_SHARE, &all_plain(kernel)),
    ];
    kernel.with_proposal(Proposal::Multichannel(Multichannel::new(&channels.concat())))
}

/// By binning, the cells in which a short look all over phase space finds events. `kernel` may be adapted.
pub(crate) fn reached_cells(
    kernel: &Kernel,
    binnings: &[Binning],
    executor: &Executor,
) -> Result<Vec<BTreeSet<usize>>> {
    let objective = Objective::new(binnings);
    let source = with_initial_channels(kernel, &objective);
    let passing = Pilot::new(executor).passing_points(kernel, &source, &objective.probes(), CELL_LOOK)?;
    Ok(passing.values.iter().map(|cells| cells.iter().map(|&cell| cell as usize).collect()).collect())
}

/// Whether events would pass with the least κ.
pub(super) fn softer_ones_pass(kernel: &Kernel, pilot: &mut Pilot) -> Result<bool> {
    let may_want_them = !kernel.cuts().filters.is_empty() || kernel.cuts().formulas().any(Formula::tells_hardness);
    if !(may_want_them && kernel.layout().has(column::PHOTON)) {
        return Ok(false);
    }
    let kernel = &kernel.with_kappa(limits::KAPPA.least());
    let pairs = &pairs_that_matter(kernel, &Objective::default());
    for radiator in kernel.radiators() {
        let initial_channels = &initial_channels(kernel, radiator, pairs);
        for branch in Cut::branches(&kernel.cuts().typed) {
            let search = CrossEntropySearch { kernel, cuts: &ranges(&branch), initial_channels, pairs };
            if first_found(&search, &[Order::AS_GIVEN], pilot)?.is_some() {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::toy::{self, *};

    #[test]
    fn each_of_two_remote_spots_gets_channels() {
        let spots = ["4<X<4.001 and 0<Y<0.001", "-3.001<X<-3 and 3<Y<3.001"];
        let (kernel, pilot) = (&toy::kernel(&spots.join(" or ")), &mut Pilot::new(&EXECUTOR));
        let regions = find(kernel, RADIATOR, &Objective::default(), pilot).unwrap();
        assert!(regions.has_found && regions.sightings.len() == 2);
        assert_eq!(unreached(kernel, &regions.channels, &regions.sightings, pilot).unwrap(), 0.0);

        // The plain sampler reaches neither. The searches size them only roughly.
        let expected = total() * 1e-6 * ((-8f64).exp() + (-9f64).exp()) / std::f64::consts::TAU;
        let missed = unreached(kernel, &all_plain(kernel), &regions.sightings, pilot).unwrap();
        assert!((0.1..10.0).contains(&(missed / expected)), "{missed:e}, not {expected:e}");
    }

    #[test]
    fn only_cells_that_pass_the_cut_are_reached() {
        let reached = reached_cells(&toy::kernel("X>2"), &[binning("X:6:0:6")], &EXECUTOR).unwrap();
        assert_eq!(reached, [BTreeSet::from_iter(3..8)]);
    }
}
