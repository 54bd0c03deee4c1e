//! The initial channels, which look everywhere. They ignore the cross section, and spread their points evenly over
//! the e-folds of every scale, so that a region is not missed merely because events are rare there.

use super::tuning::initial_channels::*;
use crate::beams::side_of;
use crate::kernel::Kernel;
use crate::sampling::multichannel::{AXES, COORDINATES, Channel, Mapping, Peak, pair, scaled_to};
use crate::scattering::{Lump, Scattering, Spread, Surroundings, with_scattering};

/// It has the scale `beam_scale` along the Gaussian numbers of these `pairs`.
fn peak(kernel: &Kernel, lump: Lump, pairs: &[usize], beam_scale: f64) -> Option<Peak> {
    let spread = |axis: usize| lump.spreads.get(axis).copied().unwrap_or(Spread { centre: 0.0, scale: beam_scale });
    let mut square = [[0.0; AXES]; AXES];
    (0..AXES).for_each(|axis| square[axis][axis] = spread(axis).scale * spread(axis).scale);
    let centre = std::array::from_fn(|axis| spread(axis).centre);
    Peak::new(lump.mapping, kernel.scattering().coordinates(), pairs.to_vec(), centre, &square)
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
    let surroundings = Surroundings {
        has_divergence: kernel.target().has_spreads(),
        way_across: kernel.target().encounter().and_then(|encounter| encounter.way_across(side_of(radiator))),
    };
    let lumps = with_scattering!(kernel.scattering(), |own| own.initial_lumps(surroundings));
    let mut peaks: Vec<Peak> = lumps.into_iter().filter_map(|lump| peak(kernel, lump, &[], 0.0)).collect();

    let as_plain = Lump { mapping: Mapping::Cube, spreads: [Spread::UNIFORM; COORDINATES] };
    let tails = pairs.chunk_by(|&a, _| a >= pair::VERTEX);
    peaks.extend(tails.filter_map(|pairs| peak(kernel, as_plain, pairs, TAIL_SCALE)));
    if !pairs.is_empty() {
        let widest = with_scattering!(kernel.scattering(), |own| own.widest_lump());
        peaks.extend(peak(kernel, widest, pairs, WIDE_TAIL_SCALE));
    }
    let peaks: Vec<_> = peaks.into_iter().map(|peak| Channel { peak: Some(peak), ..plain(radiator) }).collect();
    [scaled_to(LUMPS_SHARE, &peaks), scaled_to(PLAIN_SHARE, &[plain(radiator)])].concat()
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
