//! The initial channels, which look everywhere. They ignore the cross section, and spread their points evenly over
//! the e-folds of every scale, so that a region is not missed merely because events are rare there.

use crate::basics::constants::M;
use crate::beams::side_of;
use crate::kernel::Kernel;
use crate::process::CutoffModel;
use crate::sampling::multichannel::{AXES, COORDINATES, Channel, Mapping, Peak, pair, scaled_to};
use crate::simd::scalar::ln;

/// A centre, and the scale of t about it.
type Spread = (f64, f64);

/// The logit of a uniform number.
const UNIFORM: Spread = (0.0, 2.9);

fn across(lo: f64, hi: f64) -> Spread {
    (0.5 * (lo + hi), 0.5 * (hi - lo).max(1e-12))
}

fn peak(mapping: Mapping, spreads: [Spread; COORDINATES], pairs: &[usize], beam_scale: f64) -> Option<Peak> {
    let spread = |axis: usize| spreads.get(axis).copied().unwrap_or((0.0, beam_scale));
    let mut square = [[0.0; AXES]; AXES];
    (0..AXES).for_each(|axis| square[axis][axis] = spread(axis).1 * spread(axis).1);
    Peak::new(mapping, pairs.to_vec(), std::array::from_fn(|axis| spread(axis).0), &square)
}

pub(super) fn plain(radiator: f64) -> Channel {
    Channel { a_priori_weight: 1.0, radiator, peak: None }
}

/// For each beam that radiates.
pub(crate) fn all_plain(kernel: &Kernel) -> Vec<Channel> {
    kernel.radiators().into_iter().map(plain).collect()
}

/// `pairs` are those of the Gaussian numbers on which the cuts may depend.
pub(super) fn initial_channels(kernel: &Kernel, radiator: f64, pairs: &[usize]) -> Vec<Channel> {
    let region = kernel.sampler().region;
    let (least_tau, most_tau) = region.open_tau();
    let whole = 2.0 * region.top.sqrt_s() * region.top.energy;
    let logit = |tau: f64| ln(tau / (whole - tau).max(1e-2 * tau));
    let all_transfers = across(logit(least_tau), logit(most_tau));
    let large_transfers = across(logit(least_tau.max(1e-2 * (M * M).min(most_tau))), logit(most_tau));
    let softest = ln(region.least_fraction());
    // A photon that goes backwards has a small x, and a large v, whatever its energy.
    let forward = (across(softest - 1.0, 5.0), (ln(M), 5.0));
    let wide = (across(softest - 6.0, 9.0), across(ln(M), ln(region.top.energy) - softest + 3.0));

    let mut peaks = Vec::new();
    let has_divergence = kernel.target().has_spreads();
    let incoming = if has_divergence { Mapping::Photon } else { Mapping::Incoming };
    for transfer in [all_transfers, large_transfers] {
        for (mapping, (fraction, v)) in
            [(Mapping::Outgoing, forward), (incoming, forward), (Mapping::Lepton, forward), (Mapping::Incoming, wide)]
        {
            peaks.extend(peak(mapping, [transfer, fraction, v, UNIFORM, UNIFORM], &[], 0.0));
        }
    }
    // Between beams that are far apart, few directions lead from one to the other.
    let way = kernel.target().encounter().and_then(|encounter| encounter.way_across(side_of(radiator)));
    if let Some((distance, azimuth, width)) = way {
        let transfer = (logit(CutoffModel::scale_of(distance).clamp(least_tau, most_tau)), 2.0);
        // Those beside the middle are for a mapping's seam, and for taller bunches.
        for (offset, scale) in [(0.0, 1.5), (-1.5, 1.0), (1.5, 1.0), (0.0, 10.0)] {
            let (centre, slope) = Mapping::azimuth_coordinate(azimuth + offset * width.min(0.1));
            let turn = (centre, (scale * width * slope).min(UNIFORM.1));
            peaks.extend(peak(
                Mapping::Outgoing,
                [transfer, (softest + 1.0, 3.0), (ln(M), 2.0), UNIFORM, turn],
                &[],
                0.0,
            ));
        }
    }
    let tails = pairs.chunk_by(|&a, _| a >= pair::VERTEX);
    peaks.extend(tails.filter_map(|pairs| peak(Mapping::Cube, [UNIFORM; COORDINATES], pairs, 6.0)));
    if !pairs.is_empty() {
        peaks.extend(peak(Mapping::Incoming, [large_transfers, wide.0, wide.1, UNIFORM, UNIFORM], pairs, 4.0));
    }
    let peaks: Vec<_> = peaks.into_iter().map(|peak| Channel { peak: Some(peak), ..plain(radiator) }).collect();
    [scaled_to(0.9, &peaks), scaled_to(0.1, &[plain(radiator)])].concat()
}

/// The same for each beam that radiates.
pub(super) fn all_initial_channels(kernel: &Kernel, pairs: &[usize]) -> Vec<Channel> {
    kernel.radiators().into_iter().flat_map(|radiator| initial_channels(kernel, radiator, pairs)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::adapt::toy::{self, *};
    use crate::adapt::{Effort, Pilot};

    #[test]
    fn they_reach_where_the_plain_sampler_never_goes() {
        for cut in ["X>6", "photon_angle>1", "momentum_transfer>10"] {
            let (kernel, effort) = (toy::kernel(cut), Effort { events: 20, candidates: 1 << 15 });
            let hits = |channels: &[Channel]| {
                Pilot::new(&EXECUTOR).passing_points(&kernel, channels, &[], effort).unwrap().len()
            };
            assert!(hits(&initial_channels(&kernel, RADIATOR, PAIRS)) >= 20 && hits(&all_plain(&kernel)) == 0, "{cut}");
        }
    }
}
