//! What a process must provide: its phase space, its weight, and its particles in the pair's rest frame.

use crate::process::{Collision, LightCone, Point, Spectator, Structure, Transverse};
use crate::sampling::multichannel::{COORDINATES, Mapping, Slide};
use crate::sampling::{Region, Sampled};
use crate::simd::{Isa, Real};

/// The outgoing particles in the pair's rest frame, with q_T along x.
pub(crate) struct FinalState<I: Isa> {
    pub lepton: LightCone<I>,
    pub spectator: LightCone<I>,
    /// The spectator's momentum less its incoming one. For one at rest, its mass would swamp this in rounding.
    pub recoil: LightCone<I>,
    pub photon: Option<Photon<I>>,
}

pub(crate) struct Photon<I: Isa> {
    pub momentum: LightCone<I>,
    /// Its products with the incoming lepton's momentum and the outgoing one's, in GeV².
    pub delta1: Real<I>,
    pub delta2: Real<I>,
}

/// A point with its azimuth in turns.
pub(crate) struct Placed<I: Isa> {
    pub point: Point<I>,
    pub azimuth: Real<I>,
}

/// A centre along one coordinate, and the scale of Student's t about it.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    pub centre: f64,
    pub scale: f64,
}

impl Spread {
    /// The logit of a uniform number.
    pub const UNIFORM: Self = Self { centre: 0.0, scale: 2.9 };

    pub fn across(lo: f64, hi: f64) -> Self {
        Self { centre: 0.5 * (lo + hi), scale: 0.5 * (hi - lo).max(1e-12) }
    }
}

/// The outline of an initial channel.
#[derive(Clone, Copy)]
pub(crate) struct Lump {
    pub mapping: Mapping,
    pub spreads: [Spread; COORDINATES],
}

/// What the initial channels must know of the target.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings {
    pub has_divergence: bool,
    /// Between separated beams: their distance in m, and the direction from one to the other with its rms, in turns.
    pub way_across: Option<(f64, f64, f64)>,
}

/// A process. Its functions on lanes are `#[inline(always)]`.
pub(crate) trait Scattering {
    /// The axes of the cube that it reads. They are the coordinates of its mappings too.
    const COORDINATES: &[usize];
    /// The first is the cube.
    const MAPPINGS: &[Mapping];

    fn region(&self) -> &Region;

    /// The plain sampler: from the cube to a point, with its volume.
    fn sample<I: Isa>(&self, collision: &Collision<I>, cube: [Real<I>; COORDINATES]) -> Sampled<I>;

    /// The inverse: where a point lies in the cube, and its volume there without [`Self::survival`]. That is infinite
    /// for a point which the plain sampler never gives.
    fn locate<I: Isa>(&self, collision: &Collision<I>, placed: &Placed<I>) -> ([Real<I>; COORDINATES], Real<I>);

    /// The weight of the cut-off, and zero outside the region.
    fn survival<I: Isa>(&self, spectator: &Spectator<I>, placed: &Placed<I>) -> Real<I>;

    /// The point with these coordinates, where each lane has the number of its own `mapping`. `beam` is the incoming
    /// lepton's momentum across the axis of its beam.
    fn place<I: Isa>(
        &self,
        collision: &Collision<I>,
        beam: Transverse<I>,
        mapping: Real<I>,
        coordinates: [Real<I>; COORDINATES],
    ) -> Placed<I>;

    /// The inverse, for any mapping but the cube. With the coordinates comes their volume over that of phase space.
    fn locate_in<I: Isa>(
        &self,
        collision: &Collision<I>,
        beam: Transverse<I>,
        mapping: Mapping,
        placed: &Placed<I>,
    ) -> ([Real<I>; COORDINATES], Real<I>);

    /// dσ times the `volume`, in mb, which is zero where the point is no event; and its particles. Beyond the edges of
    /// phase space those must go on smoothly, so that a window can be followed up to an edge.
    fn weigh<I: Isa>(
        &self,
        structure: &Structure,
        collision: &Collision<I>,
        point: &Point<I>,
        volume: Real<I>,
    ) -> (Real<I>, FinalState<I>);

    /// Channels that ignore the cross section, and spread their points evenly over the e-folds of every scale.
    fn initial_lumps(&self, surroundings: Surroundings) -> Vec<Lump>;

    /// One more, for wide angles, which is combined with the far tails of the beams.
    fn widest_lump(&self) -> Lump;

    /// The line along which a thin window is looked for: one in an energy, or else in an angle.
    fn slide(&self, is_in_an_energy: bool) -> Slide;
}
