//! Mappings: unbounded coordinates for a point of phase space. What a cut leaves is a thin, curved ridge in most of
//! them, and a plain lump in one. Each process says which it has, and gives their formulas.

use std::f64::consts::TAU;

use super::sites::{Sites, pair};
use crate::simd::{Column, Isa, Real, Scalar, Simd, for_lanes};

/// No process has more coordinates. One with fewer leaves the others at zero.
pub(crate) const COORDINATES: usize = 5;
/// Angles are cut open here, in turns: away from the planes about which events and cuts are symmetric.
pub(crate) const SEAM: f64 = 0.135;
/// Stands in for a distance from an edge that rounding has made zero. Weights there are next to zero either way.
pub(crate) const LEAST_DISTANCE: f64 = 1e-17;
/// No event lies this many e-folds out, and nothing overflows there.
const FURTHEST_COORDINATE: f64 = 250.0;

/// The first has the logits of the plain sampler's uniform numbers. The others are named for the particle that they follow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mapping {
    Cube,
    /// Seen from the outgoing lepton, and turned with q_T.
    Outgoing,
    /// Seen from the incoming lepton, and turned with q_T.
    Incoming,
    /// The photon's direction from the beam's nominal axis, as the lab sees it.
    Photon,
    /// The same for the outgoing lepton.
    Lepton,
}

impl Mapping {
    pub const ALL: [Self; 5] = [Self::Cube, Self::Outgoing, Self::Incoming, Self::Photon, Self::Lepton];
    /// In the place of a mapping's number, for coordinates that are the plain sampler's uniform numbers themselves.
    pub const UNIFORM: f64 = -1.0;

    pub fn number(self) -> f64 {
        f64::from(self as u8)
    }

    /// The coordinate of an azimuth in turns, and its derivative.
    pub fn azimuth_coordinate(azimuth: f64) -> (f64, f64) {
        let (coordinate, slope) = logit(wrapped(Real::splat(Scalar, azimuth - SEAM)));
        (coordinate.value(), 1.0 / slope.value())
    }
}

/// ln(u/(1 − u)), and the inverse of its derivative.
#[inline(always)]
pub(crate) fn logit<I: Isa>(u: Real<I>) -> (Real<I>, Real<I>) {
    let below = u.max(LEAST_DISTANCE);
    let above = (1.0 - u).max(LEAST_DISTANCE);
    (below.ln_over(above), below * above)
}

/// The exponential of a coordinate, and the number of which it is the logit.
#[inline(always)]
pub(crate) fn odds_and_share<I: Isa>(coordinate: Real<I>) -> (Real<I>, Real<I>) {
    let odds = coordinate.max(-FURTHEST_COORDINATE).min(FURTHEST_COORDINATE).exp();
    (odds, odds / (1.0 + odds))
}

/// Into the range from 0 to 1.
#[inline(always)]
pub(crate) fn wrapped<I: Isa>(turns: Real<I>) -> Real<I> {
    turns.lt(0.0).select(turns + 1.0, turns.gt(1.0).select(turns - 1.0, turns))
}

/// Sites with their coordinates in the mappings.
#[derive(Clone, Default)]
pub(crate) struct Located {
    pub sites: Sites,
    /// By mapping.
    pub coordinates: [[Column; COORDINATES]; Mapping::ALL.len()],
    /// By mapping: the volume in its coordinates over that of phase space.
    pub stretch: [Column; Mapping::ALL.len()],
    /// The density of the plain sampler.
    pub plain_density: Column,
    /// By pair: the inverse of the density of its Gaussian numbers.
    pub rarity: [Column; pair::COUNT],
}

impl Located {
    /// Fills in the rarity of these pairs.
    pub fn find_rarities(&mut self, simd: Simd, pairs: &[usize]) {
        for &pair in pairs {
            for_lanes!(simd, self.sites.count(), |isa, at| {
                let exponent = 0.5 * self.sites.load_pair(isa, pair, at).norm2();
                (TAU * exponent.exp()).store(&mut self.rarity[pair], at);
            });
        }
    }

    /// A mapping's coordinates, and then the Gaussian numbers.
    #[inline(always)]
    pub fn axis(&self, mapping: Mapping, axis: usize) -> &Column {
        match axis.checked_sub(COORDINATES) {
            None => &self.coordinates[mapping as usize][axis],
            Some(gaussian) => &self.sites.gaussians[gaussian],
        }
    }
}
