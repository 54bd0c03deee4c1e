//! The mappings of the radiative process.
//!
//! All but the cube have the logits of τ/D and of x, the logarithm and the direction of a transverse vector v, and the
//! azimuth. In `Outgoing`, v = κ̃. In `Incoming`, v = k_T/x. In the other two it is that particle's direction in the lab.

use std::f64::consts::TAU;

use super::interface::Placed;
use crate::process::{Collision, Point, Transverse};
use crate::sampling::multichannel::{COORDINATES, LEAST_DISTANCE, Mapping, SEAM, logit, odds_and_share, wrapped};
use crate::sampling::{Region, Sampler, shrinkage};
use crate::simd::{Isa, Real};

/// v = `scale` κ̃ + `offset`, and in the lab's mappings turned by `turn` and moved by `beam`. None of these
/// depends on κ̃, so d²v = `scale`² d²κ̃.
struct Shift<I: Isa> {
    scale: Real<I>,
    offset: Real<I>,
    turn: Transverse<I>,
    beam: Transverse<I>,
}

impl<I: Isa> Shift<I> {
    /// Each lane has its own `mapping`. The point's κ̃ does not matter.
    #[inline(always)]
    fn new(mapping: Real<I>, collision: &Collision<I>, placed: &Placed<I>, beam: Transverse<I>) -> Self {
        let Point { tau, x, .. } = placed.point;
        let in_lab = mapping.ge(Mapping::Photon.number());
        Self {
            scale: mapping.ge(Mapping::Lepton.number()).select(x / (x - 1.0), 1.0),
            offset: mapping.ge(Mapping::Incoming.number()).select((tau * shrinkage(collision, tau, x)).sqrt(), 0.0),
            turn: Transverse::unit(in_lab.select(placed.azimuth, 0.0)),
            beam: Transverse { x: in_lab.select(beam.x, 0.0), y: in_lab.select(beam.y, 0.0) },
        }
    }

    #[inline(always)]
    fn apply(&self, relative: Transverse<I>) -> Transverse<I> {
        let turned = (relative * self.scale + self.offset).turned(self.turn);
        Transverse { x: turned.x + self.beam.x, y: turned.y + self.beam.y }
    }

    #[inline(always)]
    fn undo(&self, v: Transverse<I>) -> Transverse<I> {
        let back = Transverse { x: self.turn.x, y: -self.turn.y };
        (Transverse { x: v.x - self.beam.x, y: v.y - self.beam.y }.turned(back) + -self.offset) * (1.0 / self.scale)
    }
}

#[inline(always)]
pub(super) fn place<I: Isa>(
    sampler: &Sampler,
    collision: &Collision<I>,
    beam: Transverse<I>,
    mapping: Real<I>,
    coordinates: [Real<I>; COORDINATES],
) -> Placed<I> {
    let mut odds = coordinates;
    let mut shares = coordinates;
    for i in 0..COORDINATES {
        (odds[i], shares[i]) = odds_and_share(coordinates[i]);
    }
    let [transfer, x, _, direction, turn] = shares;
    let [_, _, length, ..] = odds;
    let v = Transverse::unit(direction + SEAM) * length;
    let point = Point { tau: transfer * sampler.region.transfer_bound(collision).0, x, relative: v };
    let mut placed = Placed { point, azimuth: wrapped(turn + SEAM) };
    placed.point.relative = Shift::new(mapping, collision, &placed, beam).undo(v);

    let in_cube = mapping.lt(Mapping::Outgoing.number());
    if in_cube.any() {
        let is_uniform = mapping.lt(Mapping::Cube.number());
        for i in 0..COORDINATES {
            shares[i] = is_uniform.select(coordinates[i], shares[i]);
        }
        let sampled = sampler.sample(collision, shares);
        // Where no x is open there is no point, and x = 0 says so.
        let point = Point { x: sampled.volume.gt(0.0).select(sampled.point.x, 0.0), ..sampled.point };
        placed.point = point.or(in_cube, placed.point);
        placed.azimuth = in_cube.select(sampled.azimuth, placed.azimuth);
    }
    placed
}

#[inline(always)]
pub(super) fn locate<I: Isa>(
    region: &Region,
    collision: &Collision<I>,
    beam: Transverse<I>,
    mapping: Mapping,
    placed: &Placed<I>,
) -> ([Real<I>; COORDINATES], Real<I>) {
    let Point { tau, x, relative } = placed.point;
    let one = Real::splat(tau.isa(), 1.0);
    let shift = Shift::new(one * mapping.number(), collision, placed, beam);
    let v = shift.apply(relative);
    let v2 = v.norm2().max(1e-150);
    let (fraction, fraction_slope) = logit(x);
    let (direction, direction_slope) = logit(wrapped(v.turns() - SEAM));
    let (turn, turn_slope) = logit(wrapped(placed.azimuth - SEAM));
    let (bound, inverse_bound) = region.transfer_bound(collision);
    let room = (bound - tau).max(LEAST_DISTANCE * tau);
    let volume = tau * room * inverse_bound * fraction_slope * TAU * v2 * direction_slope * turn_slope;
    ([tau.ln_over(room), fraction, 0.5 * v2.ln_over(one), direction, turn], shift.scale.squared() / volume)
}
