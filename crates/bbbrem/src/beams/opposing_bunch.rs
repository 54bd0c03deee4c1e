//! Tracking through the field of the opposing bunch, in the weak-strong model. See `docs/field-model.md`.
//!
//! The bunch moves at c along n, so its field depends on the time only through the lag ℓ = ct − n·r. A particle then
//! keeps h = E − n·p, and its momentum across n changes as dp/dℓ = 2 N Z z α ħc λ(ℓ) F. We integrate that by drift, kick,
//! drift, on steps that grow as a sinh from where the particle is nearest to the bunch's centre. Its path is always held
//! as a straight line, so only the kicks take any work.

use std::f64::consts::TAU;

use super::gaussian_field::gaussian_field;
use super::{Crossing, Momentum, NominalBeams};
use crate::basics::constants::{ALPHA, HBAR_C};
use crate::process::Transverse;
use crate::simd::{Isa, MAX_LANES, Real, Simd, scalar, vectorized};

/// The bunch ends this many rms lengths from its centre.
const END: f64 = 4.0;
/// For each e-fold of the distance, if the particle is stiff. These give kicks to 0.3 % of their rms.
const STEPS_PER_E_FOLD: f64 = 2.0;
const FEWEST_STEPS: f64 = 10.0;
const MOST_STEPS: f64 = 1000.0;
/// The vertex ends the range within the bunch. These weights of the nearest steps cancel the midpoint rule's error there.
const END_WEIGHTS: [f64; 3] = [26.0 / 24.0, 21.0 / 24.0, 25.0 / 24.0];
/// The bunch's potential is less deep than this many times 2 N Z α ħc λ.
const DEPTH: f64 = 8.0;

/// Which part of its way a particle is tracked on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Leg {
    /// From where the bunch begins to the vertex's time.
    Inbound,
    /// From the vertex to where the bunch ends.
    Outbound,
}

/// A particle in the lab at the vertex's time. Before its inbound leg, it is as it would be without the field.
#[derive(Clone, Copy)]
pub(crate) struct Track {
    /// (x, y, z, ct) in m.
    pub position: [f64; 4],
    /// (px, py, pz, E) in GeV.
    pub momentum: [f64; 4],
    /// What the leg has done, for [`OpposingBunch::turned`]: what it has added to p/h in each plane across the bunch, and the
    /// share that it has added to p².
    pub turn: [f64; 3],
}

impl Track {
    pub fn new(position: [f64; 4], momentum: [f64; 4]) -> Self {
        Self { position, momentum, turn: [0.0; 3] }
    }
}

/// One bunch, as the particles of the other beam feel it.
#[derive(Clone, Debug)]
pub(crate) struct OpposingBunch {
    /// The x and z of n, and of the bunch's horizontal axis.
    along: [f64; 2],
    across: [f64; 2],
    /// Of its centre at the time zero: across it in each plane, and along it.
    centre: [f64; 3],
    sizes2: [f64; 2],
    inverse_beta: [f64; 2],
    waist_slope: f64,
    /// From the crab cavities.
    shear: f64,
    length: f64,
    /// 2 N Z z α ħc λ(0), in GeV.
    strength: f64,
    /// Of the particles that feel it.
    mass2: f64,
}

/// A straight line in the bunch's frame, as it is at the vertex's lag.
struct Path<I: Isa> {
    lag: Real<I>,
    /// From the waist.
    along: Real<I>,
    place: Transverse<I>,
    /// The derivative of the place with respect to the lag: p/h.
    slope: Transverse<I>,
    inverse_h: Real<I>,
}

/// Step k is at the lag `middle` + `scale` · sinh(u), with exp(u) = `start` · exp(±(k + ½) `width`).
struct Steps<I: Isa> {
    middle: Real<I>,
    scale: Real<I>,
    start: Real<I>,
    width: Real<I>,
    count: Real<I>,
}

/// exp(asinh(x)).
#[inline(always)]
fn grown<I: Isa>(x: Real<I>) -> Real<I> {
    let sum = x.abs() + x.mul_add(x, 1.0).sqrt();
    x.lt(0.0).select(1.0 / sum, sum)
}

impl OpposingBunch {
    /// The bunch of the beam `side`, with so many particles.
    pub(super) fn new(crossing: &Crossing, beams: &NominalBeams, side: usize, population: f64, length: f64) -> Self {
        let (bunch, direction) = (crossing.bunches[side], beams.direction(side));
        let (sin, cos) = scalar::sin_cos(0.5 * crossing.angle);
        let [x, y] = crossing.separation.map(|apart| (side as f64 - 0.5) * apart);
        let charges = population * f64::from(beams.species[0].charge * beams.species[1].charge);
        Self {
            along: [beams.sin[side], direction * beams.cos[side]],
            across: [beams.cos[side], -direction * beams.sin[side]],
            centre: [cos * x, y, sin * x],
            sizes2: bunch.sigma.map(|sigma| sigma * sigma),
            inverse_beta: bunch.inverse_beta,
            waist_slope: bunch.waist_slope(sin, cos),
            shear: bunch.crab_cavity * sin / cos,
            length,
            strength: 2.0 * charges * ALPHA * HBAR_C / (TAU.sqrt() * length),
            mass2: beams.masses2()[1 - side],
        }
    }

    /// A vector's parts across the bunch.
    pub fn across(&self, [x, y, z, _]: [f64; 4]) -> [f64; 2] {
        [x * self.across[0] + z * self.across[1], y]
    }

    /// A vector's parts across the bunch, and along it.
    #[inline(always)]
    fn project<I: Isa>(&self, [x, y, z, _]: [Real<I>; 4]) -> (Transverse<I>, Real<I>) {
        let across = Transverse { x: x.mul_add(self.across[0], z * self.across[1]), y };
        (across, x.mul_add(self.along[0], z * self.along[1]))
    }

    /// A momentum that is turned and stretched as a track's was. Its particle stays on its mass shell.
    #[inline(always)]
    pub fn turned<I: Isa>(&self, momentum: Momentum<I>, [x, y, growth]: [Real<I>; 3]) -> Momentum<I> {
        let ((across, along), turn, energy) = (self.project(momentum.0), Transverse { x, y }, momentum.0[3]);
        let (kicked, length2) =
            (self.kicked(momentum.0, across, turn * (energy - along), turn), momentum.dot3(&momentum));
        let (added, [x, y, z, _]) = (length2 * growth, kicked.0);
        let scale = ((length2 + added) / kicked.dot3(&kicked)).sqrt();
        Momentum([x * scale, y * scale, z * scale, energy + added / (energy + (energy.squared() + added).sqrt())])
    }

    /// With `kick` = h · `turn` added across the bunch, and h and the mass kept.
    #[inline(always)]
    fn kicked<I: Isa>(
        &self,
        [x, y, z, energy]: [Real<I>; 4],
        across: Transverse<I>,
        kick: Transverse<I>,
        turn: Transverse<I>,
    ) -> Momentum<I> {
        let gain = turn.x * kick.x.mul_add(0.5, across.x) + turn.y * kick.y.mul_add(0.5, across.y);
        Momentum([
            x + (kick.x * self.across[0] + gain * self.along[0]),
            y + kick.y,
            z + (kick.x * self.across[1] + gain * self.along[1]),
            energy + gain,
        ])
    }

    /// A tracked particle's momentum across the bunch, and its h, which keeps its digits even if it runs along n.
    #[inline(always)]
    fn light_cone<I: Isa>(&self, momentum: [Real<I>; 4]) -> (Transverse<I>, Real<I>) {
        let ((across, along), energy) = (self.project(momentum), momentum[3]);
        (across, along.gt(0.0).select((across.norm2() + self.mass2) / (energy + along), energy - along))
    }

    #[inline(always)]
    fn path<I: Isa>(&self, position: [Real<I>; 4], momentum: [Real<I>; 4]) -> Path<I> {
        let ((place, along), (across, h)) = (self.project(position), self.light_cone(momentum));
        let (along, inverse_h) = (along - self.centre[2], 1.0 / h);
        let place = Transverse { x: place.x - self.centre[0], y: place.y - self.centre[1] };
        Path { lag: position[3] - along, along, place, slope: across * inverse_h, inverse_h }
    }

    /// σ(s)² = σ*² (1 + s²/β*²), at x from the beam's axis.
    #[inline(always)]
    fn sizes2_at<I: Isa>(&self, along: Real<I>, x: Real<I>) -> Transverse<I> {
        let phases = [along * self.inverse_beta[0], x.mul_add(self.waist_slope, along) * self.inverse_beta[1]];
        Transverse {
            x: phases[0].squared().mul_add(self.sizes2[0], self.sizes2[0]),
            y: phases[1].squared().mul_add(self.sizes2[1], self.sizes2[1]),
        }
    }

    /// λ(ℓ)/λ(0).
    #[inline(always)]
    fn density<I: Isa>(&self, lag: Real<I>) -> Real<I> {
        // exp(x/32) to the 32nd power is within 1e-6 of the peak's density, at half the cost.
        let root = (lag.squared() * (-1.0 / 64.0 / (self.length * self.length))).max(-1.0);
        let root = root.polynomial(&[1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0]);
        root.squared().squared().squared().squared().squared()
    }

    /// `sign` is that of the lag, counted from the vertex's.
    #[inline(always)]
    fn steps<I: Isa>(&self, path: &Path<I>, sign: f64) -> Steps<I> {
        let sizes2 = self.sizes2_at(path.along, Real::splat(path.lag.isa(), 0.0));
        let (x, slope_x) = (path.place.x - self.shear * path.lag, path.slope.x - self.shear);
        let (rate_x, rate_y) = (slope_x / sizes2.x, path.slope.y / sizes2.y);
        // The field changes as the particle crosses the bunch, as the bunch's height changes, and as it ends.
        let hourglass = 0.25 * self.inverse_beta[1] * self.inverse_beta[1] * self.sizes2[1] / sizes2.y;
        let scale2 = 1.0 / (rate_x * slope_x + rate_y * path.slope.y + hourglass + 1.0 / (self.length * self.length));
        let (middle, scale) = (path.lag - (x * rate_x + path.place.y * rate_y) * scale2, scale2.sqrt());
        let end = sign * ((sign * path.lag).max(0.0).squared() + (END * self.length) * (END * self.length)).sqrt();
        let start = grown((path.lag - middle) / scale);
        let range = grown((end - middle) / scale).ln_over(start).abs();

        // A soft particle oscillates in the bunch. This is the square of its phase over that scale.
        let (width, height) = (sizes2.x.sqrt(), sizes2.y.sqrt());
        let gradient = self.strength.abs() * self.density(middle) / (width.min(height) * (width + height));
        let phase2 = gradient * path.inverse_h * scale2;
        // It needs more steps if it stays within the bunch for all of that one's length, as it does head on.
        let softness = phase2 * scale2.mul_add(8.0 / (self.length * self.length), 4.0);
        let per_e_fold = STEPS_PER_E_FOLD * softness.mul_add(phase2.sqrt().mul_add(2.0, 1.0), 1.0).sqrt();
        let count = (range * per_e_fold).max(FEWEST_STEPS).min(MOST_STEPS);
        Steps { middle, scale, start, width: range / count, count: count.rounded() }
    }

    /// What one leg adds to the path's place and to its slope. No lane has more than `most_steps`. Unless the bunch
    /// `GROWS` by the hourglass effect, all that follows from its sizes is computed only once.
    #[inline(always)]
    fn integrate<I: Isa, const GROWS: bool>(&self, path: &Path<I>, leg: Leg, most_steps: usize) -> [Transverse<I>; 2] {
        let Steps { middle, scale, start, width, count } = self.steps(path, leg.sign());
        let zero = Real::splat(start.isa(), 0.0);
        let (mut shift, mut turn) = (Transverse { x: zero, y: zero }, Transverse { x: zero, y: zero });
        let first = if leg == Leg::Inbound { 0.5 - count } else { zero + 0.5 };
        let mut rising = start * (first * width).exp();
        let (mut falling, growth, decay) = (1.0 / rising, width.exp(), (-width).exp());
        let (half_scale, pull) = (0.5 * scale, 0.5 * scale * width * self.strength * path.inverse_h);
        // ds/dℓ = p·n/h, but for the slope's part.
        let drift = 0.5 * self.mass2 * path.inverse_h.squared() - 0.5;
        // A particle that rides with the bunch outruns any step, but can gain no more than the potential's depth.
        let most_kick2 = 2.0 * DEPTH * self.strength.abs() * path.inverse_h;
        let waist = self.sizes2_at(zero, zero);
        for step in 0..most_steps {
            let step = if leg == Leg::Inbound { most_steps - 1 - step } else { step };
            let is_on = count.gt(step as f64);
            let lag = (rising - falling).mul_add(half_scale, middle);
            let (way, slope) = (lag - path.lag, Transverse { x: path.slope.x + turn.x, y: path.slope.y + turn.y });
            let (x, y) = (slope.x.mul_add(way, path.place.x + shift.x), slope.y.mul_add(way, path.place.y + shift.y));
            let along = slope.norm2().mul_add(0.5, drift).mul_add(way, path.along);
            let sizes2 = if GROWS { self.sizes2_at(along, x) } else { waist };
            let field = gaussian_field(Transverse { x: lag.mul_add(-self.shear, x), y }, sizes2);
            let weight = END_WEIGHTS.get(step).copied().unwrap_or(1.0);
            let mut kick = field * (pull * weight * (rising + falling) * self.density(lag));
            let is_too_hard = kick.norm2().gt(most_kick2);
            if is_too_hard.any() {
                kick = kick * is_too_hard.select((most_kick2 / kick.norm2()).sqrt(), 1.0);
            }
            let kick = Transverse { x: is_on.select(kick.x, 0.0), y: is_on.select(kick.y, 0.0) };
            turn = Transverse { x: turn.x + kick.x, y: turn.y + kick.y };
            shift = Transverse { x: shift.x - kick.x * way, y: shift.y - kick.y * way };
            (rising, falling) = (is_on.select(rising * growth, rising), is_on.select(falling * decay, falling));
        }
        [shift, turn]
    }

    /// Takes each particle along one leg. Its position is then where its new straight line is at the vertex's lag.
    pub fn track(&self, simd: Simd, leg: Leg, tracks: &mut [Track]) {
        // Particles share their lanes with those that take about as many steps. That changes no bit of any.
        let mut order: Vec<(u32, u32)> = (0..tracks.len() as u32).map(|track| (0, track)).collect();
        vectorized!(narrow simd, isa => for group in order.chunks_mut(lanes(isa)) {
            let [position, momentum] = gather(isa, tracks, group);
            let counts = spill(self.steps(&self.path(position, momentum), leg.sign()).count);
            for (entry, count) in group.iter_mut().zip(counts) {
                entry.0 = count as u32;
            }
        });
        order.sort_unstable_by_key(|entry| entry.0);
        vectorized!(simd, isa => for group in order.chunks(lanes(isa)) {
            let [[x, y, z, ct], momentum] = gather(isa, tracks, group);
            let path = self.path([x, y, z, ct], momentum);
            let most_steps = group[group.len() - 1].0 as usize;
            let [shift, turn] = match self.inverse_beta {
                [0.0, 0.0] => self.integrate::<_, false>(&path, leg, most_steps),
                _ => self.integrate::<_, true>(&path, leg, most_steps),
            };
            let (across, h) = self.light_cone(momentum);
            let [px, py, pz, energy] = self.kicked(momentum, across, turn * h, turn).0;
            let growth = (energy - momentum[3]) * (energy + momentum[3]) / Momentum(momentum).dot3(&Momentum(momentum));
            let (x, z) = (shift.x.mul_add(self.across[0], x), shift.x.mul_add(self.across[1], z));
            let position = [spill(x), spill(y + shift.y), spill(z), spill(ct)];
            let (momentum, turn) = ([spill(px), spill(py), spill(pz), spill(energy)], [spill(turn.x), spill(turn.y), spill(growth)]);
            for (lane, &(_, track)) in group.iter().enumerate() {
                tracks[track as usize] = Track {
                    position: std::array::from_fn(|part| position[part][lane]),
                    momentum: std::array::from_fn(|part| momentum[part][lane]),
                    turn: std::array::from_fn(|part| turn[part][lane]),
                };
            }
        });
    }
}

impl Leg {
    fn sign(self) -> f64 {
        if self == Self::Inbound { -1.0 } else { 1.0 }
    }
}

#[inline(always)]
fn lanes<I: Isa>(_: I) -> usize {
    I::LANES
}

/// The positions and the momenta of a group. Its last particle fills any lanes that are left.
#[inline(always)]
fn gather<I: Isa>(isa: I, tracks: &[Track], group: &[(u32, u32)]) -> [[Real<I>; 4]; 2] {
    let mut columns = [[[0.0; MAX_LANES]; 4]; 2];
    for lane in 0..I::LANES {
        let track = &tracks[group[lane.min(group.len() - 1)].1 as usize];
        for (column, value) in
            columns.as_flattened_mut().iter_mut().zip([track.position, track.momentum].as_flattened())
        {
            column[lane] = *value;
        }
    }
    let mut vectors = [[Real::splat(isa, 0.0); 4]; 2];
    for (value, column) in vectors.as_flattened_mut().iter_mut().zip(columns.as_flattened()) {
        *value = Real::load(isa, column, 0);
    }
    vectors
}

#[inline(always)]
fn spill<I: Isa>(values: Real<I>) -> [f64; MAX_LANES] {
    let mut lanes = [0.0; MAX_LANES];
    values.store(&mut lanes, 0);
    lanes
}
