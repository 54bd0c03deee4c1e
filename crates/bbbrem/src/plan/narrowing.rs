//! Cuts on the photon's energy or the momentum transfer narrow the region that is sampled.
//!
//! The region only has to hold every event that passes: the cuts themselves still apply.

use crate::Radiator;
use crate::analysis::{Cut, Formula, column};
use crate::machine::NominalBeams;
use crate::sampling::Region;

/// `doppler` bounds the ratio of a photon's energies in the lab and in its pair's rest frame.
pub(super) fn narrowed(whole: Region, cuts: &[Cut], beams: &NominalBeams, radiator: Radiator, doppler: f64) -> Region {
    let [electron, positron] = beams.energy;
    let (least_beam, most_beam) = match radiator {
        Radiator::Electron => (electron, electron),
        Radiator::Positron => (positron, positron),
        Radiator::Both => (electron.min(positron), electron.max(positron)),
    };
    let mut region = whole;
    for &Cut { observable, lo, hi, .. } in cuts {
        let (range, lo, hi) = match observable.formula {
            Formula::Column(place) if place == column::PHOTON + 3 => {
                (&mut region.photon_energy, lo / doppler, hi * doppler)
            }
            Formula::PhotonFraction => (&mut region.photon_energy, lo * least_beam / doppler, hi * most_beam * doppler),
            Formula::Column(column::T) => (&mut region.tau, -hi, -lo),
            Formula::MomentumTransfer => (&mut region.tau, lo * lo.abs(), hi * hi.abs()),
            _ => continue,
        };
        *range = (range.0.max(lo), range.1.min(hi));
    }
    // Cuts that leave nothing are for the search to name.
    let least_photon_energy = region.kappa * 0.5 * beams.sqrt_s() / doppler;
    if region.is_empty() || region.photon_energy.1 <= least_photon_energy { whole } else { region }
}
