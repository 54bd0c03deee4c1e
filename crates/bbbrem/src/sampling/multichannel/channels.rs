//! The channels together: drawing from them, and their density g = Σ αᵢ gᵢ.

use super::mapping::{COORDINATES, Located, Mapping};
use super::peak::{self, AXES, Peak};
use super::sites::{Sites, pair};
use crate::sampling::gaussian::gaussians;
use crate::simd::{Column, Real, Simd, for_lanes};

/// One way to draw points.
#[derive(Clone, Debug)]
pub(crate) struct Channel {
    /// αᵢ: its share of the candidates.
    pub a_priori_weight: f64,
    /// The PDG code of the radiating beam.
    pub radiator: f64,
    /// None for the plain sampler.
    pub peak: Option<Peak>,
}

/// These channels, with their shares scaled to add up to `total`.
pub(crate) fn scaled_to(total: f64, channels: &[Channel]) -> Vec<Channel> {
    let sum: f64 = channels.iter().map(|channel| channel.a_priori_weight).sum();
    channels
        .iter()
        .map(|channel| Channel { a_priori_weight: total * channel.a_priori_weight / sum, ..channel.clone() })
        .collect()
}

/// With a third of the shares spread evenly, so that the small channels get points too.
pub(crate) fn levelled(channels: &[Channel]) -> Vec<Channel> {
    let level = |channel: Channel| Channel {
        a_priori_weight: channel.a_priori_weight + 0.5 / channels.len() as f64,
        ..channel
    };
    scaled_to(1.0, channels).into_iter().map(level).collect()
}

/// The points of a block while they are drawn.
#[derive(Default)]
pub(crate) struct Draft {
    /// Student's numbers.
    t: [Column; AXES],
    /// The number of each one's mapping, and its coordinates there.
    pub mappings: Column,
    pub coordinates: [Column; COORDINATES],
}

#[derive(Clone, Debug)]
pub(crate) struct Multichannel {
    channels: Vec<Channel>,
    /// The sum of the shares up to each channel but the last.
    thresholds: Vec<f64>,
    /// Those that any peak uses.
    pub mappings: Vec<Mapping>,
    pub pairs: Vec<usize>,
    axes: Vec<usize>,
}

impl Multichannel {
    pub fn new(channels: &[Channel]) -> Self {
        let channels = scaled_to(1.0, channels);
        let peaks = || channels.iter().filter_map(|channel| channel.peak.as_ref());
        let sums = channels.iter().scan(0.0, |sum, channel| {
            *sum += channel.a_priori_weight;
            Some(*sum)
        });
        Self {
            thresholds: sums.take(channels.len() - 1).collect(),
            mappings: Mapping::ALL.into_iter().filter(|&mapping| peaks().any(|peak| peak.mapping == mapping)).collect(),
            pairs: (0..pair::COUNT).filter(|pair| peaks().any(|peak| peak.pairs.contains(pair))).collect(),
            axes: (0..AXES).filter(|axis| peaks().any(|peak| peak.axes.contains(axis))).collect(),
            channels,
        }
    }

    /// Whether any point depends on its sites' `beam_momentum`.
    pub fn looks_from_the_lab(&self) -> bool {
        self.mappings.iter().any(|mapping| matches!(mapping, Mapping::Photon | Mapping::Lepton))
    }

    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// The first half of drawing: each site's channel, from `choice`, its coordinates, and its Gaussian numbers in these
    /// `pairs`. `uniform` has a column for each axis of a peak. The process then turns the coordinates into points.
    pub fn choose(
        &self,
        simd: Simd,
        pairs: std::ops::Range<usize>,
        choice: &Column,
        uniform: [&Column; AXES],
        draft: &mut Draft,
        sites: &mut Sites,
    ) {
        for pair in pairs {
            let [radius, angle] = [0, 1].map(|i| uniform[COORDINATES + 2 * pair + i]);
            for_lanes!(simd, sites.count(), |isa, at| {
                sites.store_pair(gaussians(Real::load(isa, radius, at), Real::load(isa, angle, at)), pair, at);
            });
        }
        for &axis in &self.axes {
            for_lanes!(simd, sites.count(), |isa, at| {
                peak::student(Real::load(isa, uniform[axis], at)).store(&mut draft.t[axis], at);
            });
        }
        for row in 0..sites.count() {
            let channel = &self.channels[self.thresholds.partition_point(|&threshold| threshold <= choice[row])];
            sites.radiator[row] = channel.radiator;
            draft.mappings[row] = channel.peak.as_ref().map_or(Mapping::UNIFORM, |peak| peak.mapping.number());
            match &channel.peak {
                Some(peak) => peak.shape_row(row, &draft.t, &mut draft.coordinates, &mut sites.gaussians),
                None => draft.coordinates.iter_mut().zip(uniform).for_each(|(column, u)| column[row] = u[row]),
            }
        }
    }

    pub fn density(&self, simd: Simd, located: &Located, density: &mut Column) {
        let sites = &located.sites;
        let mut own = Column::default();
        let mut distances2 = Column::default();
        density.fill(0.0);
        let has = [1.0, -1.0].map(|sign| sites.radiator[..sites.len].iter().any(|radiator| radiator * sign > 0.0));
        for channel in self.channels.iter().filter(|channel| has[usize::from(channel.radiator < 0.0)]) {
            let own = match &channel.peak {
                Some(peak) => {
                    peak.densities(simd, located, &mut own, &mut distances2);
                    &own
                }
                None => &located.plain_density,
            };
            for_lanes!(simd, sites.count(), |isa, at| {
                let is_own = (Real::load(isa, &sites.radiator, at) * channel.radiator).gt(0.0);
                let sum = Real::load(isa, density, at);
                is_own.select(Real::load(isa, own, at).mul_add(channel.a_priori_weight, sum), sum).store(density, at);
            });
        }
    }
}
