//! Mappings: five unbounded coordinates for a point of phase space. What a cut leaves is a thin, curved
//! ridge in most of them, and a plain lump in one.
//!
//! The first mapping has the logits of the plain sampler's uniform numbers. The others have the logits of τ/D and
//! of x, the logarithm and the direction of a transverse vector v, and the azimuth.

use std::f64::consts::TAU;

use super::sites::{Sites, pair};
use crate::process::{Collision, Point, Transverse};
use crate::sampling::Sampler;
use crate::sampling::sampler::shrinkage;
use crate::simd::{Column, Isa, Mask, Real, Scalar, Simd, load, steps, store, vectorized};

/// The coordinates of a mapping.
pub(crate) const COORDINATES: usize = 5;
/// Angles are cut open here, in turns: away from the planes about which events and cuts are symmetric.
const SEAM: f64 = 0.135;
/// Stands in for a distance from an edge that rounding has made zero. Weights there are next to zero either way.
const LEAST_DISTANCE: f64 = 1e-17;
/// No event lies this many e-folds out, and nothing overflows there.
const FURTHEST_COORDINATE: f64 = 250.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mapping {
    Cube,
    /// v = κ̃: the photon's direction from the outgoing lepton's, turned with q_T.
    Outgoing,
    /// v = k_T/x: its direction from the incoming lepton's, turned with q_T.
    Incoming,
    /// The photon's direction from the beam's nominal axis, as the lab sees it.
    Photon,
    /// The same for the outgoing lepton.
    Lepton,
}

impl Mapping {
    pub const ALL: [Self; 5] = [Self::Cube, Self::Outgoing, Self::Incoming, Self::Photon, Self::Lepton];

    pub fn number(self) -> f64 {
        f64::from(self as u8)
    }

    /// The last coordinate of all but the cube, for an azimuth in turns, and its derivative.
    pub fn azimuth_coordinate(azimuth: f64) -> (f64, f64) {
        let (coordinate, slope) = logit(wrapped(Real::splat(Scalar, azimuth - SEAM)));
        (coordinate.value(), 1.0 / slope.value())
    }
}

/// In the place of a mapping's number, for coordinates that are the plain sampler's uniform numbers themselves.
pub(super) const UNIFORM: f64 = -1.0;

/// v = `scale` κ̃ + `offset`, and in the lab's mappings turned by `turn` and moved by `beam`. None of these
/// depends on κ̃, so d²v = `scale`² d²κ̃.
struct Shift<I: Isa> {
    scale: Real<I>,
    offset: Real<I>,
    turn: Transverse<I>,
    beam: Transverse<I>,
}

impl<I: Isa> Shift<I> {
    /// Each lane has its own `mapping`. `point.relative` does not matter.
    #[inline(always)]
    fn new(mapping: Real<I>, collision: &Collision<I>, point: &Point<I>, azimuth: Real<I>, beam: [Real<I>; 2]) -> Self {
        let Point { tau, x, .. } = *point;
        let in_lab = mapping.ge(Mapping::Photon.number());
        Self {
            scale: mapping.ge(Mapping::Lepton.number()).select(x / (x - 1.0), 1.0),
            offset: mapping.ge(Mapping::Incoming.number()).select((tau * shrinkage(collision, tau, x)).sqrt(), 0.0),
            turn: Transverse::unit(in_lab.select(azimuth, 0.0)),
            beam: Transverse { x: in_lab.select(beam[0], 0.0), y: in_lab.select(beam[1], 0.0) },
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

/// ln(u/(1 − u)), and the inverse of its derivative.
#[inline(always)]
fn logit<I: Isa>(u: Real<I>) -> (Real<I>, Real<I>) {
    let (below, above) = (u.max(LEAST_DISTANCE), (1.0 - u).max(LEAST_DISTANCE));
    (below.ln_over(above), below * above)
}

#[inline(always)]
fn wrapped<I: Isa>(turns: Real<I>) -> Real<I> {
    turns.lt(0.0).select(turns + 1.0, turns.gt(1.0).select(turns - 1.0, turns))
}

#[inline(always)]
fn either<I: Isa>(first: Mask<I>, mut a: [Real<I>; 5], b: [Real<I>; 5]) -> [Real<I>; 5] {
    for i in 0..5 {
        a[i] = first.select(a[i], b[i]);
    }
    a
}

/// Gives each site the point that has its `coordinates` in its own mapping. The incoming pairs must be there.
pub(super) fn place(simd: Simd, sampler: &Sampler, mappings: &Column, coordinates: &[Column], sites: &mut Sites) {
    vectorized!(simd, isa => for at in steps(isa, sites.count()) {
        let (mapping, z) = (Real::load(isa, mappings, at), load::<_, COORDINATES>(isa, coordinates, at));
        let collision = sites.load_collision(isa, at);
        let (mut grown, mut u) = (z, z);
        for i in 0..COORDINATES {
            grown[i] = z[i].max(-FURTHEST_COORDINATE).min(FURTHEST_COORDINATE).exp();
            u[i] = grown[i] / (1.0 + grown[i]);
        }

        let azimuth = wrapped(u[4] + SEAM);
        let point = Point { tau: u[0] * sampler.transfer_bound(&collision).0, x: u[1], relative: Transverse::unit(u[3] + SEAM) * grown[2] };
        let shift = Shift::new(mapping, &collision, &point, azimuth, load(isa, &sites.beam_momentum, at));
        let relative = shift.undo(point.relative);
        let mut placed = [point.tau, point.x, relative.x, relative.y, azimuth];

        let in_cube = mapping.lt(Mapping::Outgoing.number());
        if in_cube.any() {
            let sampled = sampler.sample(&collision, either(mapping.lt(Mapping::Cube.number()), z, u));
            let [tau, x, along, across] = sampled.point.lanes();
            // Where no x is open there is no point, and x = 0 says so.
            placed = either(in_cube, [tau, sampled.volume.gt(0.0).select(x, 0.0), along, across, sampled.azimuth], placed);
        }
        let [tau, x, along, across, azimuth] = placed;
        sites.point.store(&Point::from_lanes([tau, x, along, across]), at);
        azimuth.store(&mut sites.azimuth, at);
    });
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
    /// Fills in these mappings and pairs, and always the cube.
    pub fn locate(&mut self, simd: Simd, sampler: &Sampler, mappings: &[Mapping], pairs: &[usize]) {
        self.locate_in_cube(simd, sampler);
        for &mapping in mappings.iter().filter(|&&mapping| mapping != Mapping::Cube) {
            self.locate_in(simd, sampler, mapping);
        }
        for &pair in pairs {
            vectorized!(simd, isa => for at in steps(isa, self.sites.count()) {
                (TAU * (0.5 * self.sites.load_pair(isa, pair, at).norm2()).exp()).store(&mut self.rarity[pair], at);
            });
        }
    }

    fn locate_in_cube(&mut self, simd: Simd, sampler: &Sampler) {
        let sites = &self.sites;
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let collision = sites.load_collision(isa, at);
            let (u, mut volume) = sampler.locate(&collision, &sites.load_point(isa, at), Real::load(isa, &sites.azimuth, at));
            (1.0 / volume).store(&mut self.plain_density, at);
            for (u, column) in u.into_iter().zip(&mut self.coordinates[Mapping::Cube as usize]) {
                let (coordinate, slope) = logit(u);
                coordinate.store(column, at);
                volume = volume * slope;
            }
            (1.0 / volume).store(&mut self.stretch[Mapping::Cube as usize], at);
        });
    }

    fn locate_in(&mut self, simd: Simd, sampler: &Sampler, mapping: Mapping) {
        let sites = &self.sites;
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let (collision, point) = (sites.load_collision(isa, at), sites.load_point(isa, at));
            let (one, azimuth) = (Real::splat(isa, 1.0), Real::load(isa, &sites.azimuth, at));
            let shift = Shift::new(one * mapping.number(), &collision, &point, azimuth, load(isa, &sites.beam_momentum, at));
            let v = shift.apply(point.relative);
            let v2 = v.norm2().max(1e-150);
            let (fraction, direction, turn) = (logit(point.x), logit(wrapped(v.turns() - SEAM)), logit(wrapped(azimuth - SEAM)));
            let (bound, inverse_bound) = sampler.transfer_bound(&collision);
            let room = (bound - point.tau).max(LEAST_DISTANCE * point.tau);
            let coordinates = [point.tau.ln_over(room), fraction.0, 0.5 * v2.ln_over(one), direction.0, turn.0];
            store(coordinates, &mut self.coordinates[mapping as usize], at);
            let volume = point.tau * room * inverse_bound * fraction.1 * TAU * v2 * direction.1 * turn.1;
            (shift.scale.squared() / volume).store(&mut self.stretch[mapping as usize], at);
        });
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
