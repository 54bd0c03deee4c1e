//! Tracking a soft particle, which the bunch traps and swings to and fro, up to thousands of times.
//!
//! The vertical force of a flat bunch flips within its height, so each step is fitted to the particle's distance from the
//! planes of symmetry. A step has three kicks, with the weights of Simpson's rule. Its length follows from the state at
//! its middle, so nearly the same step would lead back again. The errors in the energy then all but cancel.

use super::bunch_field::{BunchField, Deflected, Leg, Path};
use super::gaussian_field::LineCharge;
use crate::process::Transverse;
use crate::simd::{Isa, Real, Scalar, Simd, gather, lanes, spill, vectorized_narrow};

/// The bunch ends this many rms lengths from its centre. Even its thin tail holds on to a trapped particle.
const END: f64 = 6.0;
/// In rad of a swing, or in e-folds of a distance. Half of it changes the quantiles of the kicks by under 1 %.
const STEP: f64 = 0.6;
/// Each round finds a step's middle from its length, and then its length from its middle.
const ROUNDS: usize = 2;
/// At FCC-ee Z most leptons need a few hundred, and one at rest 10⁴. One that rides with the bunch may never end.
const MOST_STEPS: f64 = 65_536.0;
const MOST_ROUGH_STEPS: f64 = 1024.0;
/// After so many steps, the particles that are still on their way close up in the lanes.
const STEPS_IN_A_STINT: usize = 32;

/// A particle on its way, as the numbers of a [`Path`].
#[derive(Clone, Copy)]
pub(super) struct Flight {
    state: [f64; 7],
    /// The lag at which it ends.
    end: f64,
    /// Those in which it has taken part.
    stints: u64,
}

impl Flight {
    /// A step needs the field twice, and its length costs as much again.
    pub fn work(&self) -> u64 {
        4 * STEPS_IN_A_STINT as u64 * self.stints
    }

    fn has_ended(&self) -> bool {
        Path::from_lanes(self.state.map(|part| Real::splat(Scalar, part))).lag.value() >= self.end
    }
}

impl<I: Isa> Path<I> {
    #[inline(always)]
    fn from_lanes([lag, along, x, y, slope_x, slope_y, inverse_h]: [Real<I>; 7]) -> Self {
        Self { lag, along, place: Transverse { x, y }, slope: Transverse { x: slope_x, y: slope_y }, inverse_h }
    }

    #[inline(always)]
    fn lanes(&self) -> [Real<I>; 7] {
        [self.lag, self.along, self.place.x, self.place.y, self.slope.x, self.slope.y, self.inverse_h]
    }
}

/// `start` + `rate` · `way`.
#[inline(always)]
fn advanced<I: Isa>(start: Transverse<I>, rate: Transverse<I>, way: Real<I>) -> Transverse<I> {
    Transverse { x: rate.x.mul_add(way, start.x), y: rate.y.mul_add(way, start.y) }
}

/// The field where a particle is.
#[derive(Clone, Copy)]
struct Local<I: Isa> {
    /// The derivative of its slope with respect to the lag.
    force: Transverse<I>,
    /// That force over F.
    pull: Real<I>,
    sizes2: Transverse<I>,
}

impl BunchField {
    /// The square of the phase through which a particle would swing: while it is within the bunch's width, or else about
    /// the whole bunch, if that holds on to it.
    #[inline(always)]
    pub(super) fn phase2<I: Isa>(&self, path: &Path<I>) -> Real<I> {
        let sizes2 = self.sizes2_at(path.along, Real::splat(path.lag.isa(), 0.0));
        let wide2 = sizes2.x.max(sizes2.y);
        let thin2 = sizes2.x.min(sizes2.y);
        let pull = self.strength.abs() * path.inverse_h;
        let length2 = self.length * self.length;
        let speed2 = (path.slope + Real::splat(path.lag.isa(), -self.shear)).norm2();
        let within = pull / (((wide2 * thin2).sqrt() + thin2) * (speed2 / wide2 + 1.0 / length2));
        // Against the force pull/r it gets as far as r² = width² exp(speed²/pull). This power is less than that exponential.
        let reach2 = wide2 * (speed2 / pull).mul_add(0.125, 1.0).squared().squared().squared();
        // Such a swing counts double, since the stiff steps do not resolve its passes through the bunch.
        within.max(4.0 * pull * length2 / reach2)
    }

    /// The start of a leg of the particle that is on this path at the vertex.
    pub(super) fn launch(&self, path: &Path<Scalar>, leg: Leg) -> Flight {
        let edge = leg.sign()
            * ((leg.sign() * path.lag).max(0.0).squared() + (END * self.length) * (END * self.length)).sqrt();
        let (start, end) = match leg {
            Leg::Inbound => (self.drifted(path, edge - path.lag), path.lag),
            Leg::Outbound => (*path, edge),
        };
        Flight { state: start.lanes().map(Real::value), end: end.value(), stints: 0 }
    }

    /// What the flight has done to the path from which it was launched.
    pub(super) fn land(&self, path: &Path<Scalar>, flight: &Flight) -> Deflected<Scalar> {
        let is_void = self.is_halved && !flight.has_ended();
        let last =
            Path::from_lanes(flight.state.map(|part| Real::splat(Scalar, if is_void { f64::NAN } else { part })));
        let place = advanced(last.place, last.slope, path.lag - last.lag);
        Deflected {
            shift: Transverse { x: place.x - path.place.x, y: place.y - path.place.y },
            turn: Transverse { x: last.slope.x - path.slope.x, y: last.slope.y - path.slope.y },
        }
    }

    /// Takes each flight to its end, or as far as its steps last.
    pub(super) fn fly(&self, simd: Simd, flights: &mut [Flight]) {
        let mut flying: Vec<&mut Flight> = flights.iter_mut().collect();
        let most_steps = (self.fineness() * if self.is_rough { MOST_ROUGH_STEPS } else { MOST_STEPS }) as usize;
        for _ in 0..most_steps / STEPS_IN_A_STINT {
            flying.retain(|flight| !flight.has_ended());
            if flying.is_empty() {
                break;
            }
            flying.iter_mut().for_each(|flight| flight.stints += 1);
            vectorized_narrow!(simd, |isa| {
                for group in flying.chunks_mut(lanes(isa)) {
                    self.fly_a_stint(isa, group);
                }
            });
        }
    }

    #[inline(always)]
    fn fly_a_stint<I: Isa>(&self, isa: I, group: &mut [&mut Flight]) {
        let mut path = Path::from_lanes(gather(isa, group, |flight| flight.state));
        let [end] = gather(isa, group, |flight| [flight.end]);
        let waist = self.waist(isa);
        let mut local = self.local(&path, &waist);
        for _ in 0..STEPS_IN_A_STINT {
            let step = self.step_length(&path, &local);
            let left = end - path.lag;
            let is_last = step.ge(left);
            let step = step.min(left);
            path.slope = advanced(path.slope, local.force, step * (1.0 / 6.0));
            path = self.drifted(&path, 0.5 * step);
            path.slope = advanced(path.slope, self.local(&path, &waist).force, step * (2.0 / 3.0));
            path = self.drifted(&path, 0.5 * step);
            path.lag = is_last.select(end, path.lag);
            local = self.local(&path, &waist);
            path.slope = advanced(path.slope, local.force, step * (1.0 / 6.0));
            if !path.lag.lt(end).any() {
                break;
            }
        }
        for (part, values) in path.lanes().into_iter().enumerate() {
            group.iter_mut().zip(spill(values)).for_each(|(flight, value)| flight.state[part] = value);
        }
    }

    /// ds/dℓ = p·n/h.
    #[inline(always)]
    fn speed_along<I: Isa>(&self, slope: Transverse<I>, inverse_h: Real<I>) -> Real<I> {
        0.5 * (inverse_h.squared().mul_add(self.mass2, slope.norm2()) - 1.0)
    }

    #[inline(always)]
    fn drifted<I: Isa>(&self, path: &Path<I>, way: Real<I>) -> Path<I> {
        let along = self.speed_along(path.slope, path.inverse_h).mul_add(way, path.along);
        Path { lag: path.lag + way, along, place: advanced(path.place, path.slope, way), ..*path }
    }

    #[inline(always)]
    fn local<I: Isa>(&self, path: &Path<I>, waist: &LineCharge<I>) -> Local<I> {
        let charge = if self.grows() { LineCharge::new(self.sizes2_at(path.along, path.place.x)) } else { *waist };
        let pull = self.strength * path.inverse_h * self.density(path.lag);
        Local { force: charge.quick_field(path.place + path.lag * -self.shear) * pull, pull, sizes2: charge.sizes2 }
    }

    /// That in which the field changes by about the same share, wherever the particle is.
    #[inline(always)]
    fn step_length<I: Isa>(&self, path: &Path<I>, local: &Local<I>) -> Real<I> {
        let place = path.place + path.lag * -self.shear;
        let slope = path.slope + Real::splat(path.lag.isa(), -self.shear);
        let slow_rates2 = self.slow_rates2(path, local.sizes2);
        let mut step = self.step_about(place, slope, local, slow_rates2);
        for _ in 1..ROUNDS {
            let middle = advanced(place, advanced(slope, local.force, step * (1.0 / 6.0)), 0.5 * step);
            step = self.step_about(middle, advanced(slope, local.force, 0.5 * step), local, slow_rates2);
        }
        step
    }

    /// The squares of the rates at which the bunch's density changes as it ends, and its sizes beyond the waists.
    #[inline(always)]
    fn slow_rates2<I: Isa>(&self, path: &Path<I>, sizes2: Transverse<I>) -> Real<I> {
        let ending2 = Real::splat(path.lag.isa(), 2.0 / (self.length * self.length));
        if !self.grows() {
            return ending2;
        }
        let along = self.speed_along(path.slope, path.inverse_h);
        let rates =
            [along * self.inverse_beta[0], path.slope.x.mul_add(self.waist_slope, along) * self.inverse_beta[1]];
        rates[0].squared() * self.sizes2[0] / sizes2.x + rates[1].squared() * self.sizes2[1] / sizes2.y + ending2
    }

    /// The length of a step that has this place and slope at its middle.
    #[inline(always)]
    fn step_about<I: Isa>(
        &self,
        place: Transverse<I>,
        slope: Transverse<I>,
        local: &Local<I>,
        slow_rates2: Real<I>,
    ) -> Real<I> {
        let x2 = place.x.mul_add(place.x, local.sizes2.x);
        let y2 = place.y.mul_add(place.y, local.sizes2.y);
        // These are the squares of three rates, all times x² y²: of crossing either distance, and of swinging.
        let area2 = x2 * y2;
        let crossing = slope.x.squared().mul_add(y2, slope.y.squared() * x2);
        let swinging = local.pull.abs() * area2.sqrt();
        (STEP / self.fineness()) * (area2 / slow_rates2.mul_add(area2, crossing + swinging)).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A lepton of 50 MeV in a bunch of FCC-ee that is so long that its field does not change.
    #[test]
    fn the_energy_is_kept_over_a_thousand_crossings_of_a_flat_bunch() {
        let (lane, sizes2) = (|value| Real::splat(Scalar, value), [8.8e-6 * 8.8e-6, 38e-9 * 38e-9]);
        let bunch = BunchField {
            sizes2,
            inverse_beta: [0.0; 2],
            waist_slope: 0.0,
            shear: 0.0,
            length: 1e3,
            strength: -1.6e-5,
            mass2: 0.0,
            is_halved: false,
            is_rough: false,
        };
        // The slope at the mid-plane, from within the bunch's height to twenty times that.
        for slope in [1e-4, 1e-3, 6e-3] {
            let mut flights =
                [Flight { state: [0.0, 0.0, 0.0, 0.0, 0.0, slope, 10.0], end: 0.05 + 70.0 * slope, stints: 0 }];
            bunch.fly(Simd::fastest(), &mut flights);
            let last = Path::from_lanes(flights[0].state.map(lane));
            let work = |part: u32| {
                let place = Transverse { x: lane(0.0), y: last.place.y * ((f64::from(part) + 0.5) / 1000.0) };
                (bunch.local(&Path { place, ..last }, &bunch.waist(Scalar)).force.y * last.place.y).value() / 1000.0
            };
            let energy = 0.5 * last.slope.y.squared().value() - (0..1000).map(work).sum::<f64>();
            assert!(
                flights[0].has_ended() && (energy / (0.5 * slope * slope) - 1.0).abs() < 0.04,
                "{slope}: {energy:e}"
            );
        }
    }
}
