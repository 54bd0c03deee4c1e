//! The luminosity of two bunches, by quadrature over the points where they meet.

use super::overlap::{Overlap, OverlapPoint};
use crate::process::Transverse;
use crate::simd::scalar::{exp, ln};
use crate::simd::{Real, Scalar};

/// The trapezoid rule with this step is good to about 1e-10 on these smooth integrands.
const STEP: f64 = 0.4;
/// How many standard deviations out centred bunches meet, and separated ones whose overlap does not underflow.
const REACH: [f64; 2] = [9.0, 40.0];

/// Of one pair of particles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PairLuminosity {
    /// Of centred beams, in 1/m².
    pub centred: f64,
    /// The logarithm of that of the separated beams over it.
    pub ln_overlap: f64,
    /// The rms of the Gaussian numbers with which the separated beams meet. Only the hourglass effect takes it above √2.
    pub remoteness: f64,
}

fn sinh(x: f64) -> f64 {
    0.5 * (exp(x) - exp(-x))
}

fn asinh(x: f64) -> f64 {
    ln(x.abs() + (x * x + 1.0).sqrt()).copysign(x)
}

/// (g, dg) from −`reach` to `reach`. The steps shrink by the factor `fineness` towards a `waist`.
fn nodes(reach: f64, waist: f64, fineness: f64) -> impl Iterator<Item = (f64, f64)> {
    let waist = waist.clamp(-2.0 * reach, 2.0 * reach);
    let fineness = fineness.clamp(1e-9, 1.0);
    let [first, last] = [-reach, reach].map(|end| (asinh(sinh(end - waist) / fineness) / STEP) as i32);
    (first..=last).map(move |node| {
        let far = sinh(f64::from(node) * STEP);
        let near = fineness * far;
        (waist + asinh(near), STEP * fineness * ((1.0 + far * far) / (1.0 + near * near)).sqrt())
    })
}

/// The logarithm of the luminosity with this shift, and the rms of the Gaussian numbers that give it.
fn integrate(overlap: &Overlap, [x, y]: [f64; 2]) -> (f64, f64) {
    let lane = |value| Real::splat(Scalar, value);
    let meet = |for_z, [for_u, for_v]: [f64; 2]| {
        overlap.meet(Transverse { x: lane(x), y: lane(y) }, [for_z, for_u, for_v, 0.0].map(lane))
    };
    if !overlap.crossing.has_hourglass() {
        let OverlapPoint { factor, exponent, .. } = meet(0.0, [0.0; 2]);
        return (ln(factor.value()) + exponent.value(), 0.0);
    }
    let reach = REACH[usize::from([x, y] != [0.0; 2])];
    let inverse_beta = overlap.crossing.bunches.iter().flat_map(|bunch| bunch.inverse_beta).fold(0.0, f64::max);
    let mut terms = Vec::new();
    for (for_z, dz) in nodes(reach, -overlap.z_slope * x / overlap.z_width, 1.0 / (inverse_beta * overlap.z_width)) {
        // The other two numbers matter only through x, in which Σy² is a parabola.
        let middle = meet(for_z, [0.0; 2]);
        let [a, b] = [[1.0, 0.0], [0.0, 1.0]].map(|numbers| (meet(for_z, numbers).point[0] - middle.point[0]).value());
        let length = (a * a + b * b).sqrt().max(f64::MIN_POSITIVE);
        let along_x = |for_x: f64| meet(for_z, [for_x * a / length, for_x * b / length]);
        let [low, centre, high] = [along_x(-1.0).height2, middle.height2, along_x(1.0).height2].map(Real::value);
        let curvature = (0.5 * (low + high) - centre).max(1e-12 * centre);
        let slope = 0.5 * (high - low);
        let least = (centre - 0.25 * slope * slope / curvature).abs();
        for (for_x, dx) in nodes(reach, -0.5 * slope / curvature, (least / curvature).sqrt()) {
            let OverlapPoint { factor, exponent, .. } = along_x(for_x);
            let radius2 = for_z * for_z + for_x * for_x;
            terms.push((factor.value() * dz * dx / std::f64::consts::TAU, exponent.value() - 0.5 * radius2, radius2));
        }
    }
    let peak = terms.iter().map(|term| term.1).fold(f64::NEG_INFINITY, f64::max);
    let (sum, moment) = terms.iter().fold((0.0, 0.0), |(sum, moment), &(factor, exponent, radius2)| {
        let term = factor * exp((exponent - peak).max(-600.0));
        (sum + term, moment + term * radius2)
    });
    (ln(sum) + peak, (moment / sum).sqrt())
}

impl PairLuminosity {
    pub fn of(overlap: &Overlap) -> Self {
        let centred = integrate(overlap, [0.0; 2]);
        let separation = overlap.crossing.separation;
        let separated = if separation == [0.0; 2] { centred } else { integrate(overlap, separation) };
        Self { centred: exp(centred.0), ln_overlap: separated.0 - centred.0, remoteness: separated.1 }
    }

    /// The luminosity of the separated beams over that of the centred ones. It may underflow to zero.
    pub fn overlap(&self) -> f64 {
        if self.ln_overlap > -700.0 { exp(self.ln_overlap) } else { 0.0 }
    }
}
