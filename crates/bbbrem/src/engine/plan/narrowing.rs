//! Cuts on the photon's energy or the momentum transfer narrow the region that is sampled.
//!
//! The region only has to hold every event that passes: the cuts themselves still apply.

use crate::events::{Cut, Formula, column};
use crate::machine::NominalBeams;
use crate::sampling::Region;
use crate::settings::Radiator;

/// `doppler` bounds the ratio of a photon's energies in the lab and in its pair's rest frame.
pub(super) fn narrowed(whole: Region, cuts: &[Cut], beams: &NominalBeams, radiator: Radiator, doppler: f64) -> Region {
    let energies = radiator.sides().iter().map(|&side| beams.energy[side]);
    let (least_beam, most_beam) = (energies.clone().fold(f64::INFINITY, f64::min), energies.fold(0.0, f64::max));
    let mut region = whole;
    for &Cut { observable, lo, hi, .. } in cuts {
        let (range, lo, hi) = match observable.formula {
            Formula::Column(column::PHOTON_ENERGY) => (&mut region.photon_energy, lo / doppler, hi * doppler),
            Formula::PhotonFraction => (&mut region.photon_energy, lo * least_beam / doppler, hi * most_beam * doppler),
            Formula::Column(column::T) => (&mut region.tau, -hi, -lo),
            Formula::MomentumTransfer => (&mut region.tau, lo * lo.abs(), hi * hi.abs()),
            _ => continue,
        };
        *range = (range.0.max(lo), range.1.min(hi));
    }
    // Cuts that leave nothing are for the search to name.
    let least_photon_energy = region.kappa * beams.rest_frame().energy / doppler;
    if region.is_empty() || region.photon_energy.1 <= least_photon_energy { whole } else { region }
}
