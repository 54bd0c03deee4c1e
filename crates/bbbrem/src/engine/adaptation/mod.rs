//! Adapting the sampler to the cuts, and to the histograms. See `docs/physics.md`.
//!
//! For each radiating beam, the `explorer` and the `search` find where events pass, and the `training` fits
//! peaks to those places and audits them. The mixture is then frozen, so every result is unbiased.

mod explorer;
mod fit;
mod grid;
mod groups;
mod scout;
mod search;
mod softening;
mod steering;
mod survey;
mod training;
mod trials;

pub(crate) use softening::{Softer, Taker, softer_photons};
pub(crate) use survey::reached_cells;

use explorer::{all_plain, plain};
use scout::{Effort, Scout};
use steering::Steering;
use survey::{find, pairs_that_matter, softer_ones_pass, unreached};
use training::{Trained, Training};
use trials::{is_loose, lens_for};

use super::audit::Audit;
use super::{Adapted, Crew, Kernel, normalise};
use crate::basics::{Error, Result};
use crate::events::{Binning, Expression};
use crate::sampling::mixture::{Channel, Mixture, sharing};

/// Neither radiator gets less of the candidates than this.
const LEAST_SHARE: f64 = 0.01;
/// The plain candidates that give the upper limit when nothing passes.
const LAST_RESORT: u64 = 1 << 23;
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

    /// For integrating the photon's energy over the cross section.
    pub fn for_photon_energy(kernel: &Kernel, crew: &Crew) -> Result<Self> {
        let (mut scout, steering) = (Scout::new(crew), Steering::for_integral_of(Expression::photon_energy()));
        if is_loose(kernel, &mut scout)? {
            return Ok(Self::unadapted(kernel.clone()));
        }
        let mut stratum = adapt(kernel, &steering, &mut scout)?.or_refuse(kernel, &mut scout)?;
        let Audit { masses, weights, values, .. } = &mut stratum.audit;
        for ((mass, weight), energy) in masses.iter_mut().zip(weights).zip(values.pop().unwrap_or_default()) {
            (*mass, *weight) = (*mass * energy, *weight * energy);
        }
        Ok(stratum)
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
        if steering.steers_any()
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
        let last_resort = Effort { events: 1, candidates: LAST_RESORT };
        if !kernel.has_cuts() || scout.catch(kernel, &all_plain(kernel), &[], last_resort)?.len() > 0 {
            return Ok(Stratum::unadapted(kernel.clone()));
        }
        // Had 3 candidates been expected to pass, 95 % of searches would have seen one.
        let uncut = Kernel { cuts: Vec::new(), filters: Vec::new(), ..kernel.clone() };
        let upper_limit_mb = 3.0 * normalise(&Stratum::unadapted(uncut), scout.crew, 1e-6)?.bound / LAST_RESORT as f64;
        let stuck_at = stuck_at.or(kernel.filters.is_empty().then_some(0));
        let culprit = stuck_at.map_or("the filter".into(), |cut| format!("the cut '{}'", kernel.cuts[cut].text));
        let others = if kernel.cuts.len() + kernel.filters.len() > 1 { " together with the other cuts" } else { "" };

        let needs_softer_photons = softer_ones_pass(kernel, scout)?;
        Err(Error::NothingPasses { cut: format!("{culprit}{others}"), upper_limit_mb, needs_softer_photons })
    }
}

fn adapt(kernel: &Kernel, steering: &Steering, scout: &mut Scout) -> Result<Adaptation> {
    let ranges = if kernel.windows.is_some() { steering.ranges() } else { Vec::new() };
    let kernel = Kernel { lens: lens_for(kernel, &ranges, scout)?, ..kernel.clone() };
    let (mut beams, mut barren, mut stuck_at) = (Vec::new(), Vec::new(), None);
    let mut missed = 0.0;
    for radiator in kernel.radiators() {
        let scouts = find(&kernel, radiator, steering, scout)?;
        stuck_at = stuck_at.max(scouts.stuck_at);
        let pairs = &pairs_that_matter(&kernel, steering);
        let training = Training { kernel: &kernel, pairs, scouts: scouts.channels, steering };
        // No search can follow a filter, so that needs patience.
        let trained = if scouts.has_found || !kernel.filters.is_empty() { training.run(scout)? } else { None };
        let channels = trained.as_ref().map_or_else(|| vec![plain(radiator)], |trained| trained.channels.clone());
        // A part of a histogram has a stratum of its own, in which most branches are rightly empty.
        if kernel.windows.is_none() {
            missed += unreached(&kernel, &channels, &scouts.sightings, &mut Scout::new(scout.crew))?;
        }
        match trained {
            Some(trained) => beams.push(trained),
            None => barren.push(Channel { share: LEAST_SHARE, ..plain(radiator) }),
        }
    }
    if beams.is_empty() {
        return Ok(Adaptation::NothingFound(stuck_at));
    }

    // Each beam gets the share of the candidates that it has in what was trained for.
    let mut audit = Audit { unreached: missed, ..Audit::joined(beams.iter().map(|beam| &beam.audit)) };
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
