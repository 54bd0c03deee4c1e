//! Tracking a stiff particle, which passes through the bunch without swinging to and fro in it.
//!
//! It takes drift, kick, drift, on steps that grow as a sinh from where it is nearest to the bunch's centre. Its path is
//! always held as a straight line, so only the kicks take any work.

use super::bunch_field::{BunchField, Deflected, Leg, Path};
use super::gaussian_field::LineCharge;
use crate::process::Transverse;
use crate::simd::{Isa, Real};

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

/// Step k is at the lag `middle` + `scale` · sinh(u), with exp(u) = `start` · exp(±(k + ½) `width`).
struct Steps<I: Isa> {
    middle: Real<I>,
    scale: Real<I>,
    start: Real<I>,
    width: Real<I>,
    count: Real<I>,
    /// The count before it is limited and rounded.
    need: Real<I>,
}

/// exp(asinh(x)).
#[inline(always)]
fn grown<I: Isa>(x: Real<I>) -> Real<I> {
    let sum = x.abs() + x.mul_add(x, 1.0).sqrt();
    x.lt(0.0).select(1.0 / sum, sum)
}

impl BunchField {
    /// And how many it would need.
    #[inline(always)]
    pub(super) fn count_stiff_steps<I: Isa>(&self, path: &Path<I>, leg: Leg) -> [Real<I>; 2] {
        let Steps { count, need, .. } = self.steps(path, leg.sign());
        [count, need]
    }

    /// No lane has more than `most_steps`.
    #[inline(always)]
    pub(super) fn take_stiff_steps<I: Isa>(&self, path: &Path<I>, leg: Leg, most_steps: usize) -> Deflected<I> {
        match self.grows() {
            false => self.integrate::<_, false>(path, leg, most_steps),
            true => self.integrate::<_, true>(path, leg, most_steps),
        }
    }

    /// `sign` is that of the lag, counted from the vertex's.
    #[inline(always)]
    fn steps<I: Isa>(&self, path: &Path<I>, sign: f64) -> Steps<I> {
        let sizes2 = self.sizes2_at(path.along, Real::splat(path.lag.isa(), 0.0));
        let x = path.place.x - self.shear * path.lag;
        let slope_x = path.slope.x - self.shear;
        let rate_x = slope_x / sizes2.x;
        let rate_y = path.slope.y / sizes2.y;
        // The field changes as the particle crosses the bunch, as the bunch's height changes, and as it ends.
        let hourglass = 0.25 * self.inverse_beta[1] * self.inverse_beta[1] * self.sizes2[1] / sizes2.y;
        let scale2 = 1.0 / (rate_x * slope_x + rate_y * path.slope.y + hourglass + 1.0 / (self.length * self.length));
        let middle = path.lag - (x * rate_x + path.place.y * rate_y) * scale2;
        let scale = scale2.sqrt();
        let end = sign * ((sign * path.lag).max(0.0).squared() + (END * self.length) * (END * self.length)).sqrt();
        let start = grown((path.lag - middle) / scale);
        let range = grown((end - middle) / scale).ln_over(start).abs();

        // A softer particle is focused in the bunch. This is the square of its phase over that scale.
        let (width, height) = (sizes2.x.sqrt(), sizes2.y.sqrt());
        let gradient = self.strength.abs() * self.density(middle) / (width.min(height) * (width + height));
        let phase2 = gradient * path.inverse_h * scale2;
        // It needs more steps if it stays within the bunch for all of that one's length, as it does head on.
        let softness = phase2 * scale2.mul_add(8.0 / (self.length * self.length), 4.0);
        let per_e_fold = STEPS_PER_E_FOLD * softness.mul_add(phase2.sqrt().mul_add(2.0, 1.0), 1.0).sqrt();
        let need = range * per_e_fold;
        let count = need.max(FEWEST_STEPS).min(MOST_STEPS) * self.fineness();
        Steps { middle, scale, start, width: range / count, count: count.rounded(), need }
    }

    #[inline(always)]
    fn integrate<I: Isa, const GROWS: bool>(&self, path: &Path<I>, leg: Leg, most_steps: usize) -> Deflected<I> {
        let Steps { middle, scale, start, width, count, .. } = self.steps(path, leg.sign());
        let zero = Real::splat(start.isa(), 0.0);
        let mut shift = Transverse { x: zero, y: zero };
        let mut turn = Transverse { x: zero, y: zero };
        let first = if leg == Leg::Inbound { 0.5 - count } else { zero + 0.5 };
        let mut rising = start * (first * width).exp();
        let mut falling = 1.0 / rising;
        let growth = width.exp();
        let decay = (-width).exp();
        let half_scale = 0.5 * scale;
        let pull = 0.5 * scale * width * self.strength * path.inverse_h;
        // ds/dℓ = p·n/h, but for the slope's part.
        let drift = 0.5 * self.mass2 * path.inverse_h.squared() - 0.5;
        // A particle that rides with the bunch outruns any step, but can gain no more than the potential's depth.
        let most_kick2 = 2.0 * DEPTH * self.strength.abs() * path.inverse_h;
        let waist = self.waist(start.isa());
        for step in 0..most_steps {
            let step = if leg == Leg::Inbound { most_steps - 1 - step } else { step };
            let is_on = count.gt(step as f64);
            let lag = (rising - falling).mul_add(half_scale, middle);
            let way = lag - path.lag;
            let slope = Transverse { x: path.slope.x + turn.x, y: path.slope.y + turn.y };
            let (x, y) = (slope.x.mul_add(way, path.place.x + shift.x), slope.y.mul_add(way, path.place.y + shift.y));
            let along = slope.norm2().mul_add(0.5, drift).mul_add(way, path.along);
            let charge = if GROWS { LineCharge::new(self.sizes2_at(along, x)) } else { waist };
            let field = charge.field(Transverse { x: lag.mul_add(-self.shear, x), y });
            let weight = END_WEIGHTS.get(step).copied().unwrap_or(1.0);
            let mut kick = field * (pull * weight * (rising + falling) * self.density(lag));
            let is_too_hard = kick.norm2().gt(most_kick2);
            if is_too_hard.any() {
                kick = kick * is_too_hard.select((most_kick2 / kick.norm2()).sqrt(), 1.0);
            }
            let kick = Transverse { x: is_on.select(kick.x, 0.0), y: is_on.select(kick.y, 0.0) };
            turn = Transverse { x: turn.x + kick.x, y: turn.y + kick.y };
            shift = Transverse { x: shift.x - kick.x * way, y: shift.y - kick.y * way };
            rising = is_on.select(rising * growth, rising);
            falling = is_on.select(falling * decay, falling);
        }
        Deflected { shift, turn }
    }
}
