//! Which searches to run: for the cuts, for bins that no point reaches, and for photons below κ.

use super::explorer::explorer;
use super::scout::{Effort, Scout};
use super::search::{Follow, Order, Outcome, Search};
use super::steering::Steering;
use crate::basics::{Result, limits};
use crate::engine::Kernel;
use crate::events::Cut;
use crate::sampling::mixture::{Channel, pair, sharing};

/// The first look at a cut.
const SURVEY: Effort = Effort { events: 300, candidates: 1 << 15 };
/// For the bins of one radiator that no point has reached.
const MOST_GAP_SEARCHES: usize = 16;

/// The pairs of Gaussian numbers on which the weight, the cuts or the histograms may depend.
pub(super) fn pairs_that_matter(kernel: &Kernel, steering: &Steering) -> Vec<usize> {
    let mut formulas = kernel.cuts.iter().map(|cut| cut.observable.formula).chain(steering.formulas());
    let needs_vertex =
        kernel.encounter.is_some() || !kernel.filters.is_empty() || formulas.any(|formula| formula.needs_vertex());
    kernel.pairs().filter(|&pair| pair < pair::VERTEX || needs_vertex).collect()
}

/// The channels that reach the events of one radiator.
pub(super) struct Scouts {
    pub channels: Vec<Channel>,
    pub has_found: bool,
    /// The first cut that no search got past.
    pub stuck_at: Option<usize>,
}

pub(super) fn find(kernel: &Kernel, radiator: f64, steering: &Steering, scout: &mut Scout) -> Result<Scouts> {
    let pairs = &pairs_that_matter(kernel, steering);
    let explorer = &explorer(kernel, radiator, pairs);
    let search = Search { kernel, explorer, pairs };
    let hits = scout.catch(kernel, explorer, &[], SURVEY)?.len();
    let (mut found, mut stuck_at) = (Vec::new(), None);
    if hits < SURVEY.events || search.sides() > 1 {
        for way in search.ways() {
            match search.run(scout, way)? {
                Outcome::Found(peaks) => found.extend(peaks),
                Outcome::StuckAt(cut) if way.0 == Order::AS_GIVEN => stuck_at = stuck_at.max(cut),
                Outcome::StuckAt(_) => {}
            }
        }
    }
    // A search reaches only the nearest bins of a gap, which leaves a narrower one.
    let mut tried: Vec<Cut> = Vec::new();
    while (hits > 0 || !found.is_empty() || kernel.windows.is_some()) && tried.len() < MOST_GAP_SEARCHES {
        let mut gaps = steering.gaps(kernel, &[sharing(0.3, explorer), sharing(0.7, &found)].concat(), scout)?;
        gaps.retain(|gap| {
            !tried.iter().any(|old| (old.observable, old.lo, old.hi) == (gap.observable, gap.lo, gap.hi))
        });
        let known = found.len();
        for gap in &gaps {
            let kernel = &Kernel {
                cuts: [&kernel.cuts[..], std::slice::from_ref(gap)].concat(),
                windows: None,
                ..kernel.clone()
            };
            let orders = [Order::Forwards(kernel.cuts.len() - 1), Order::AS_GIVEN, Order::AllAtOnce];
            for &order in &orders[..kernel.cuts.len().min(3)] {
                if let Outcome::Found(peaks) =
                    (Search { kernel, explorer, pairs }).run(scout, (order, Follow::Explorer))?
                {
                    found.extend(peaks);
                    break;
                }
            }
        }
        tried.extend(gaps);
        if found.len() == known {
            break;
        }
    }
    let has_found = hits > 0 || !found.is_empty();
    Ok(Scouts { channels: [sharing(0.5, explorer), sharing(0.5, &found)].concat(), has_found, stuck_at })
}

/// Whether events would pass with the least κ.
pub(super) fn softer_ones_pass(kernel: &Kernel, scout: &mut Scout) -> Result<bool> {
    if kernel.filters.is_empty() && !kernel.cuts.iter().any(|cut| cut.observable.formula.tells_hardness()) {
        return Ok(false);
    }
    let kernel = &Kernel { sampler: kernel.sampler.with_kappa(limits::KAPPA.least()), ..kernel.clone() };
    let pairs = &pairs_that_matter(kernel, &Steering::default());
    for radiator in kernel.radiators() {
        let search = Search { kernel, explorer: &explorer(kernel, radiator, pairs), pairs };
        if let Outcome::Found(_) = search.run(scout, (Order::AS_GIVEN, Follow::Explorer))? {
            return Ok(true);
        }
    }
    Ok(false)
}
