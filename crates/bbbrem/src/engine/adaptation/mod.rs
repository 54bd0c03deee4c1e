//! Adapting the sampler to the cuts, and to the histograms. See `docs/physics.md`.
//!
//! For each radiating beam, the `explorer` and the `search` find where events pass, and the `training` fits
//! peaks to those places and audits them. The mixture is then frozen, so every result is unbiased.

mod explorer;
mod fit;
mod grid;
mod scout;
mod search;
mod softening;
mod steering;
mod training;

pub(crate) use softening::{Softer, Taker, softer_photons};

use explorer::{explorer, plain};
use scout::{Effort, Scout};
use search::{Follow, Order, Outcome, Search};
use steering::Steering;
use training::{Trained, Training};

use super::audit::Audit;
use super::lens::Lens;
use super::{Adapted, Crew, Kernel, normalise};
use crate::analysis::{Binning, Cut};
use crate::sampling::mixture::{Channel, Mixture, Slide, pair, sharing};
use crate::{Error, Result, limits};

/// The plain sampler is kept where unweighting with it takes fewer candidates an event.
const LOOSE: f64 = 16.0;
/// Neither radiator gets less of the candidates than this.
const LEAST_SHARE: f64 = 0.01;
/// The first look at a cut.
const SURVEY: Effort = Effort { events: 300, candidates: 1 << 15 };
/// The plain candidates that give the upper limit when nothing passes.
const LAST_RESORT: u64 = 1 << 23;
/// For the bins of one radiator that no point has reached.
const MOST_GAP_SEARCHES: usize = 16;
/// The rare bins get this many times fewer points than the rest.
const RARE_THINNING: u64 = 8;

/// A kernel that is ready to run, for all the events or for a part of them.
#[derive(Clone)]
pub(crate) struct Stratum {
    pub kernel: Kernel,
    pub(super) audit: Audit,
    /// It gets this many times fewer points than an integration has.
    pub(super) thinning: u64,
}

impl Stratum {
    pub fn unadapted(kernel: Kernel) -> Self {
        Self { kernel, audit: Audit::default(), thinning: 1 }
    }

    /// With the grid of a run without cuts.
    pub fn with_grid(kernel: &Kernel, crew: &Crew) -> Result<Self> {
        Ok(Self::unadapted(Kernel { adapted: Adapted::Grid(grid::train(kernel, crew)?), ..kernel.clone() }))
    }

    /// Adapted to the kernel's cuts, or the error that names the cut which nothing passes.
    pub fn under_cuts(kernel: &Kernel, crew: &Crew) -> Result<Self> {
        let mut scout = Scout::new(crew);
        if is_loose(kernel, &mut scout)? {
            return Ok(Self::unadapted(kernel.clone()));
        }
        adapt(kernel, &Steering::default(), &mut scout)?.or_refuse(kernel, &mut scout)
    }

    /// For an integration that gives each bin enough points. The strata add up to the whole.
    pub fn for_histograms(kernel: &Kernel, binnings: &[Binning], crew: &Crew) -> Result<Vec<Self>> {
        let mut scout = Scout::new(crew);
        let steering = Steering::new(binnings);
        if !is_loose(kernel, &mut scout)? {
            return Ok(vec![adapt(kernel, &steering, &mut scout)?.or_refuse(kernel, &mut scout)?]);
        }
        // Sobol points do best with the plain sampler's smooth weights, so that keeps all the bins that it fills.
        let steering = steering.only_rare(kernel, crew)?;
        let part = |inside| Kernel { windows: Some(steering.windows(inside)), ..kernel.clone() };
        if !steering.windows(true).ranges.is_empty()
            && let Adaptation::Done(rare) = adapt(&part(true), &steering, &mut scout)?
        {
            return Ok(vec![Self::unadapted(part(false)), Self { thinning: RARE_THINNING, ..*rare }]);
        }
        Ok(vec![Self::unadapted(kernel.clone())])
    }
}

enum Adaptation {
    Done(Box<Stratum>),
    /// With the cut at which the search got stuck, unless it was a filter.
    NothingFound(Option<usize>),
}

impl Adaptation {
    fn or_refuse(self, kernel: &Kernel, scout: &mut Scout) -> Result<Stratum> {
        let stuck_at = match self {
            Self::Done(stratum) => return Ok(*stratum),
            Self::NothingFound(stuck_at) => stuck_at,
        };
        if scout.catch(kernel, &all_plain(kernel), &[], Effort { events: 1, candidates: LAST_RESORT })?.len() > 0 {
            return Ok(Stratum::unadapted(kernel.clone()));
        }
        // Had 3 candidates been expected to pass, 95 % of searches would have seen one.
        let uncut = Kernel { cuts: Vec::new(), filters: Vec::new(), ..kernel.clone() };
        let upper_limit_mb = 3.0 * normalise(&Stratum::unadapted(uncut), scout.crew, 1e-6)?.bound / LAST_RESORT as f64;
        let culprit = stuck_at.map_or("the filter".into(), |cut| format!("the cut '{}'", kernel.cuts[cut].text));
        let others = if kernel.cuts.len() + kernel.filters.len() > 1 { " together with the other cuts" } else { "" };

        let needs_softer_photons = softer_ones_pass(kernel, scout)?;
        Err(Error::NothingPasses { cut: format!("{culprit}{others}"), upper_limit_mb, needs_softer_photons })
    }
}

/// Whether events would pass with the least κ.
fn softer_ones_pass(kernel: &Kernel, scout: &mut Scout) -> Result<bool> {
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

fn all_plain(kernel: &Kernel) -> Vec<Channel> {
    kernel.radiators().into_iter().map(plain).collect()
}

/// The pairs of Gaussian numbers on which the cuts or the histograms may depend.
fn pairs_that_matter(kernel: &Kernel, steering: &Steering) -> Vec<usize> {
    let mut formulas = kernel.cuts.iter().map(|cut| cut.observable.formula).chain(steering.formulas());
    let needs_vertex = !kernel.filters.is_empty() || formulas.any(|formula| formula.needs_vertex());
    kernel.pairs().into_iter().filter(|&pair| pair < pair::VERTEX || needs_vertex).collect()
}

/// Whether the plain sampler does so well under the cuts that training does not pay.
fn is_loose(kernel: &Kernel, scout: &mut Scout) -> Result<bool> {
    let plain = all_plain(kernel);
    let explorers: Vec<_> =
        kernel.radiators().into_iter().flat_map(|radiator| explorer(kernel, radiator, &[])).collect();
    let source = [sharing(0.6, &plain), sharing(0.4, &explorers)].concat();
    let harvest = scout.harvest(kernel, &source, &[], Effort { events: 1 << 14, candidates: 1 << 14 })?;
    let (total, densities) = (harvest.weights.iter().sum::<f64>(), scout.densities(kernel, &plain, &harvest.points)?);
    let excess = |point: usize| (1.0 - LOOSE * total * densities[point] / harvest.cross_sections[point]).max(0.0);
    Ok((0..densities.len()).map(|point| harvest.weights[point] * excess(point)).sum::<f64>() < 1e-4 * total)
}

/// A lens for the thinnest window that it opens, if there is one. The `ranges` count as cuts.
fn lens_for(kernel: &Kernel, ranges: Vec<Cut>, scout: &mut Scout) -> Result<Option<Lens>> {
    const TRIAL: Effort = Effort { events: 100, candidates: 1 << 14 };
    let mut windows = ranges;
    for cut in &kernel.cuts {
        match windows.iter_mut().find(|window| window.observable == cut.observable) {
            Some(window) => (window.lo, window.hi) = (window.lo.max(cut.lo), window.hi.min(cut.hi)),
            None => windows.push(cut.clone()),
        }
    }
    let pairs = pairs_that_matter(kernel, &Steering::default());
    let source: Vec<_> =
        kernel.radiators().into_iter().flat_map(|radiator| explorer(kernel, radiator, &pairs)).collect();
    let (mut best, mut best_gain) = (None, 8.0);
    for window in windows.into_iter().filter(|window| (window.hi - window.lo).is_finite() && window.lo < window.hi) {
        let mut share_passing = |lens| {
            let alone =
                Kernel { cuts: vec![window.clone()], filters: Vec::new(), windows: None, lens, ..kernel.clone() };
            scout.catch(&alone, &source, &[], TRIAL).map(|catch| (catch.len() + 1) as f64 / catch.candidates as f64)
        };
        // Moving τ would spoil a narrow range of it.
        let (least_tau, most_tau) = kernel.sampler.region.tau;
        let slide = if window.observable.formula.is_longitudinal() || most_tau < 3.0 * least_tau {
            Slide::Fraction
        } else {
            Slide::Spread
        };
        let lens = Lens { window: window.clone(), slide };
        let gain = share_passing(Some(lens.clone()))? / share_passing(None)?;
        if gain > best_gain {
            (best, best_gain) = (Some(lens), gain);
        }
    }
    Ok(best)
}

/// The channels that reach the events of one radiator.
struct Scouts {
    channels: Vec<Channel>,
    has_found: bool,
    /// The first cut that no search got past.
    stuck_at: Option<usize>,
}

fn find(kernel: &Kernel, radiator: f64, steering: &Steering, scout: &mut Scout) -> Result<Scouts> {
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

fn adapt(kernel: &Kernel, steering: &Steering, scout: &mut Scout) -> Result<Adaptation> {
    let ranges = if kernel.windows.is_some() { steering.ranges() } else { Vec::new() };
    let kernel = Kernel { lens: lens_for(kernel, ranges, scout)?, ..kernel.clone() };
    let (mut beams, mut barren, mut stuck_at) = (Vec::new(), Vec::new(), None);
    for radiator in kernel.radiators() {
        let scouts = find(&kernel, radiator, steering, scout)?;
        stuck_at = stuck_at.max(scouts.stuck_at);
        let pairs = &pairs_that_matter(&kernel, steering);
        let training = Training { kernel: &kernel, pairs, scouts: scouts.channels, steering };
        // No search can follow a filter, so that needs patience.
        let trained = if scouts.has_found || !kernel.filters.is_empty() { training.run(scout)? } else { None };
        match trained {
            Some(trained) => beams.push(trained),
            None => barren.push(Channel { share: LEAST_SHARE, ..plain(radiator) }),
        }
    }
    if beams.is_empty() {
        return Ok(Adaptation::NothingFound(stuck_at));
    }

    // Each beam gets the share of the candidates that it has in what was trained for.
    let mut audit = Audit::joined(beams.iter().map(|beam| &beam.audit));
    let mut importance = steering.importance(&audit.masses, &audit.values).into_iter().zip(&audit.masses);
    let mut share_of =
        |beam: &Trained| importance.by_ref().take(beam.audit.masses.len()).map(|(a, b)| a * b).sum::<f64>();
    let shares: Vec<f64> = beams.iter().map(|beam| share_of(beam).max(LEAST_SHARE)).collect();
    let sum = shares.iter().sum::<f64>() + barren.len() as f64 * LEAST_SHARE;
    let scales =
        beams.iter().zip(&shares).flat_map(|(beam, share)| beam.audit.weights.iter().map(move |_| sum / share));
    audit.weights.iter_mut().zip(scales).for_each(|(weight, scale)| *weight *= scale);
    let channels: Vec<_> =
        beams.iter().zip(shares).flat_map(|(beam, share)| sharing(share, &beam.channels)).chain(barren).collect();
    let kernel = Kernel { adapted: Adapted::Mixture(Mixture::new(&channels)), ..kernel };
    Ok(Adaptation::Done(Box::new(Stratum { kernel, audit, thinning: 1 })))
}
