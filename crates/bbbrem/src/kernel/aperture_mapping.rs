//! An aperture mapping: a change of variables that steers the incoming particle, so that an outgoing one hits an aperture.
//!
//! Where a particle lands is all but linear in the two slopes of the beam particle that it comes from. So each candidate
//! solves for the box of slopes that hits each aperture. Its own Gaussian numbers then choose a box, and a point in it.
//! The last box is the whole plane, and a point counts only in the first box that holds it. So every pair of slopes is
//! reached just once, and the result is right wherever the apertures really lie.
//!
//! What the channels have to follow is then smooth, and as wide as the beam's divergence.

use std::ops::Range;

use super::Batch;
use super::block::Block;
use super::model::Model;
use crate::events::{Expression, Formula, Interval, column};
use crate::sampling::gaussian::FURTHEST;
use crate::sampling::multichannel::{Mapping, Sites, pair};
use crate::sampling::reach::odds_of_gaussian;
use crate::simd::{Column, Isa, Real, Simd, load, steps, store, vectorized};

/// Within a box, the numbers follow the logistic distribution of this scale, which is near the unit Gaussian.
const SCALE: f64 = 0.6;

/// How closely an aperture is followed.
struct Care {
    /// Steps of the secant method, after a straight line through two points.
    secant_steps: usize,
    /// The aperture is taken this much wider.
    margin: f64,
    /// The candidates for the whole plane, over those for the apertures.
    rest: f64,
}

const STRAIGHT: Care = Care { secant_steps: 0, margin: 1.002, rest: 0.005 };
/// The field of the opposing bunch is not linear.
const BENT: Care = Care { secant_steps: 2, margin: 1.05, rest: 0.05 };

#[derive(Clone, Debug)]
pub(crate) struct ApertureMapping {
    /// For each aperture, the range of a horizontal observable and then that of a vertical one.
    sides: Vec<Interval>,
    /// Its first column.
    particle: usize,
}

/// The search for the Gaussian numbers that hit one side's range.
#[derive(Default)]
struct Solution {
    /// The number that was last tried, and the observable and its slope there.
    number: Column,
    value: Column,
    slope: Column,
    /// The number to try next.
    next: Column,
    /// The logistic distribution function at both ends.
    ends: [Column; 2],
}

impl Solution {
    fn learn(&mut self, values: &Column, range: &Interval, rows: usize) {
        for row in 0..rows {
            // Across a shorter way the slope would be rounding.
            let way = self.next[row] - self.number[row];
            let slope = if way.abs() > 1e-4 { (values[row] - self.value[row]) / way } else { self.slope[row] };
            (self.number[row], self.value[row], self.slope[row]) = (self.next[row], values[row], slope);
            let root = self.number[row] + (0.5 * (range.lo + range.hi) - values[row]) / slope;
            self.next[row] = if root.is_nan() { 0.0 } else { root.clamp(-FURTHEST, FURTHEST) };
        }
    }

    /// Where the slopes do not move the particle, the range is all of them or none. Where it has no place, it is none.
    fn conclude(&mut self, simd: Simd, range: &Interval, margin: f64, rows: usize) {
        let (middle, reach) = (0.5 * (range.lo + range.hi), 0.5 * margin * (range.hi - range.lo));
        vectorized!(simd, isa => for at in steps(isa, rows) {
            let (number, slope) = (Real::load(isa, &self.number, at), Real::load(isa, &self.slope, at));
            let miss = (middle - Real::load(isa, &self.value, at)).flip_sign(slope.bits());
            for (end, reach) in self.ends.iter_mut().zip([-reach, reach]) {
                let edge = (number + (miss + reach) / slope.abs()).max(-FURTHEST).min(FURTHEST);
                (1.0 / (1.0 + (edge * (-1.0 / SCALE)).exp())).store(end, at);
            }
        });
    }
}

impl ApertureMapping {
    /// For the aperture among these windows, if there is one: two ranges of where one particle goes, in x and in y.
    pub fn among(windows: &[Interval]) -> Option<Self> {
        windows.iter().find_map(|horizontal| {
            let (particle, across) = match horizontal.observable.linear_in()? {
                Formula::AtPlane { particle, axis: 0, distance } => {
                    (particle, Formula::AtPlane { particle, axis: 1, distance })
                }
                Formula::Slope { particle, axis: 0 } => (particle, Formula::Slope { particle, axis: 1 }),
                _ => return None,
            };
            let vertical = windows.iter().find(|window| window.observable.linear_in() == Some(across))?;
            Some(Self { sides: vec![horizontal.clone(), vertical.clone()], particle })
        })
    }

    /// For the apertures of both, if they are for the same particle.
    pub fn joined(mut self, other: Self) -> Option<Self> {
        if !self.sides.chunks(2).any(|sides| sides == other.sides) {
            self.sides.extend(other.sides);
        }
        (self.particle == other.particle).then_some(self)
    }

    pub fn opens(&self, observable: &Expression) -> bool {
        self.sides.iter().any(|side| side.observable == *observable)
    }

    pub(super) fn lab_mapping(&self) -> Mapping {
        if self.particle == column::PHOTON { Mapping::Photon } else { Mapping::Lepton }
    }

    pub fn count(&self) -> usize {
        self.sides.len() / 2
    }

    /// Exchanges these columns with the slopes of the beam particles that are steered.
    pub(super) fn swap_slopes(&self, model: &Model, sites: &mut Sites, slopes: &mut [Column; 2]) {
        for row in 0..sites.count() {
            let is_first = match self.particle {
                column::PHOTON => sites.radiator[row] > 0.0,
                own => own == column::OUTGOING[0],
            };
            // On gas, the one beam has the first pair.
            let pair = pair::SLOPES + usize::from(!is_first && !model.layout.has_gas());
            for (axis, column) in slopes.iter_mut().enumerate() {
                std::mem::swap(&mut sites.gaussians[2 * pair + axis][row], &mut column[row]);
            }
        }
    }

    /// Gives `moved` the sites with their new slopes, and the block their incoming pairs, and as its volumes the Jacobian.
    pub(super) fn apply(&self, model: &Model, sites: &Sites, moved: &mut Sites, block: &mut Block, batch: &mut Batch) {
        let (simd, care) = (model.layout.simd, if model.deflection.is_some() { BENT } else { STRAIGHT });
        let mut solutions: Vec<Solution> = self.sides.iter().map(|_| Solution::default()).collect();
        let (mut values, mut own) = (vec![Column::default(); self.sides.len()], Default::default());
        moved.clone_from(sites);
        self.swap_slopes(model, moved, &mut own);
        block.radiating.clear();

        // Nothing that is tried depends on a site's own slopes, or the map would not be the same for all of them.
        let mut try_at = |number: Option<f64>, sides: Range<usize>| {
            let (solutions, sides) = (&mut solutions[sides.clone()], &self.sides[sides]);
            if let Some(number) = number {
                solutions.iter_mut().for_each(|solution| solution.next.fill(number));
            }
            self.swap_slopes(model, moved, &mut [solutions[0].next.clone(), solutions[1].next.clone()]);
            model.target.collide_sites(block, moved);
            model.observe(moved, sides, block, batch, &mut values);
            for ((solution, values), side) in solutions.iter_mut().zip(&values).zip(sides) {
                solution.learn(values, side, sites.count());
            }
        };
        try_at(Some(0.0), 0..self.sides.len());
        try_at(Some(1.0), 0..self.sides.len());
        for aperture in 0..self.count() {
            (0..care.secant_steps).for_each(|_| try_at(None, 2 * aperture..2 * aperture + 2));
        }
        for (solution, side) in solutions.iter_mut().zip(&self.sides) {
            solution.conclude(simd, side, care.margin, sites.count());
        }

        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let (slopes, jacobian) = steered(load(isa, &own, at), solutions.as_chunks().0, care.rest, at);
            store(slopes, &mut own, at);
            jacobian.store(&mut block.volume, at);
        });
        self.swap_slopes(model, moved, &mut own);
        model.target.collide_sites(block, moved);
    }
}

/// A box's lower corner, its width and its height, in the logistic distribution functions.
#[inline(always)]
fn load_box<I: Isa>(isa: I, [horizontal, vertical]: &[Solution; 2], at: usize) -> [Real<I>; 4] {
    let ([left, right], [bottom, top]) = (load(isa, &horizontal.ends, at), load(isa, &vertical.ends, at));
    [left, bottom, right - left, top - bottom]
}

/// Where two Gaussian numbers go, and the probability about them there over that here.
#[inline(always)]
fn steered<I: Isa>(own: [Real<I>; 2], boxes: &[[Solution; 2]], rest: f64, at: usize) -> ([Real<I>; 2], Real<I>) {
    let (isa, zero) = (own[0].isa(), Real::splat(own[0].isa(), 0.0));
    let ((odds_x, even_x), (odds_y, even_y)) = (odds_of_gaussian(own[0]), odds_of_gaussian(own[1]));
    let mut area = zero;
    for solutions in boxes {
        let [_, _, width, height] = load_box(isa, solutions, at);
        area = width.mul_add(height, area);
    }
    // The first number runs through the boxes, each by its area, and then through the plane.
    let for_plane = area.mul_add(rest, 1e-100);
    let (mut way, up) = ((area + for_plane) * odds_x / (1.0 + odds_x), odds_y / (1.0 + odds_y));
    let (mut x, mut y, mut chosen) = ((way - area) / for_plane, up, zero + f64::INFINITY);
    for (place, solutions) in boxes.iter().enumerate() {
        let [left, bottom, width, height] = load_box(isa, solutions, at);
        let is_own = way.ge(0.0) & way.lt(width * height);
        (x, y) = (is_own.select(left + way / height, x), is_own.select(up.mul_add(height, bottom), y));
        (chosen, way) = (is_own.select(place as f64, chosen), way - width * height);
    }
    let mut jacobian = even_x * even_y * (area + for_plane) / chosen.lt(f64::INFINITY).select(1.0, for_plane);
    for (place, solutions) in boxes.iter().enumerate() {
        let [left, bottom, width, height] = load_box(isa, solutions, at);
        let holds = x.ge(left) & x.lt(left + width) & y.ge(bottom) & y.lt(bottom + height);
        jacobian = (holds & chosen.gt(place as f64)).select(0.0, jacobian);
    }
    let mut slopes = [x, y];
    for slope in &mut slopes {
        let (below, above) = (slope.max(1e-20), (1.0 - *slope).max(1e-20));
        *slope = SCALE * below.ln_over(above);
        let gaussian = (-0.5 * slope.squared()).exp() * (1.0 / std::f64::consts::TAU.sqrt());
        jacobian = jacobian * SCALE * gaussian / (below * above);
    }
    (slopes, jacobian)
}
