//! Cuts on the photon's energy or the momentum transfer narrow the region that is sampled.
//!
//! The region only has to hold every event that passes: the cuts themselves still apply.

use crate::beams::NominalBeams;
use crate::events::{Condition, Cut, Formula, Interval, column};
use crate::sampling::Region;
use crate::settings::Radiator;

type Bounds = (f64, f64);

const UNBOUNDED: Bounds = (f64::NEG_INFINITY, f64::INFINITY);

fn common(a: Bounds, b: Bounds) -> Bounds {
    (a.0.max(b.0), a.1.min(b.1))
}

/// Those that a condition sets on a quantity, from those that each of its ranges sets.
fn bounds(condition: &Condition, of_range: &dyn Fn(Formula, f64, f64) -> Bounds) -> Bounds {
    match condition {
        &Condition::Within(Interval { ref observable, lo, hi }) => {
            observable.formula().map_or(UNBOUNDED, |formula| of_range(formula, lo, hi))
        }
        Condition::All(parts) => parts.iter().map(|part| bounds(part, of_range)).fold(UNBOUNDED, common),
        Condition::Any(options) => {
            let each = options.iter().map(|option| bounds(option, of_range));
            each.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or(UNBOUNDED)
        }
    }
}

/// The cuts of a run, and the beams that they refer to.
#[derive(Clone, Copy)]
pub(super) struct Narrowing<'a> {
    pub cuts: &'a [Cut],
    pub beams: &'a NominalBeams,
    pub radiator: Radiator,
}

impl Narrowing<'_> {
    /// `doppler` bounds the ratio of a photon's energies in the lab and in its pair's rest frame. Without it, only τ is narrowed.
    pub fn apply(self, whole: Region, doppler: Option<f64>) -> Region {
        let Self { cuts, beams, radiator } = self;
        let energies = radiator.sides().iter().map(|&side| beams.energy[side]);
        let least_beam = energies.clone().fold(f64::INFINITY, f64::min);
        let most_beam = energies.fold(0.0, f64::max);
        let on_energy = |formula, lo: f64, hi: f64| match (formula, doppler) {
            (Formula::Column(column::PHOTON_ENERGY), Some(doppler)) => (lo / doppler, hi * doppler),
            (Formula::PhotonFraction, Some(doppler)) => (lo * least_beam / doppler, hi * most_beam * doppler),
            _ => UNBOUNDED,
        };
        let on_tau = |formula, lo: f64, hi: f64| match formula {
            Formula::Column(column::T) => (-hi, -lo),
            Formula::MomentumTransfer => (lo * lo.abs(), hi * hi.abs()),
            _ => UNBOUNDED,
        };
        let mut region = whole;
        for Cut { condition, .. } in cuts {
            region.photon_energy = common(region.photon_energy, bounds(condition, &on_energy));
            region.tau = common(region.tau, bounds(condition, &on_tau));
        }
        // Cuts that leave nothing are for the search to name.
        let least_photon_energy = region.kappa * beams.rest_frame().energy / doppler.unwrap_or(1.0);
        if region.is_empty() || region.photon_energy.1 <= least_photon_energy { whole } else { region }
    }
}
