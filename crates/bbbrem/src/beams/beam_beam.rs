//! The fields of both bunches, and how far those move the particles.

use super::crossing::Orientation;
use super::opposing_bunch::{OpposingBunch, Track};
use super::{Accuracy, Bunches, Crossing, Encounter, Leg, NominalBeams, Numbers};
use crate::process::Transverse;
use crate::sampling::gaussian::gaussians;
use crate::sampling::sobol::SobolAxis;
use crate::simd::{BLOCK, Column, Philox, Purpose, Real, Scalar, Simd};

/// These give the displacement to about 1 %.
const POINTS: u64 = 1 << 12;

#[derive(Clone, Debug)]
pub(crate) struct BeamBeam {
    /// By the beam that feels it.
    pub opposing: [OpposingBunch; 2],
    crossing: Crossing,
    orientation: Orientation,
}

impl BeamBeam {
    /// The populations and the lengths are by beam.
    pub fn new(crossing: Crossing, beams: &NominalBeams, populations: [f64; 2], lengths: [f64; 2]) -> Self {
        let opposing = [1, 0].map(|side| OpposingBunch::new(&crossing, beams, side, populations[side], lengths[side]));
        Self { opposing, crossing, orientation: Orientation::of(beams) }
    }

    pub fn with_accuracy(&self, accuracy: Accuracy) -> Self {
        Self { opposing: self.opposing.each_ref().map(|bunch| bunch.with_accuracy(accuracy)), ..self.clone() }
    }

    /// An impact parameter as a vector in the lab.
    pub fn in_the_lab(&self, [x, y]: [f64; 2]) -> [f64; 4] {
        self.orientation.to_lab([x, y, 0.0, 0.0].map(|value| Real::splat(Scalar, value))).map(Real::value)
    }

    /// The rms distance by which the inbound leg moves a particle that collides, over the other bunch's size at its
    /// waist. That is the largest for either beam, and either plane.
    pub fn displacement(&self, beams: &NominalBeams, bunches: &Bunches) -> f64 {
        let (weights, tracks) = self.colliding_pairs(beams, bunches);
        let mut largest: f64 = 0.0;
        for (side, straight) in tracks.iter().enumerate() {
            let mut bent = straight.clone();
            self.opposing[side].with_accuracy(Accuracy::Rough).track(Simd::fastest(), Leg::Inbound, &mut bent);
            for (plane, size) in self.crossing.bunches[1 - side].sigma.into_iter().enumerate() {
                let shifts = bent.iter().zip(straight).map(|(a, b)| (a.position[plane] - b.position[plane]) / size);
                let squares: f64 = shifts.zip(&weights).map(|(shift, weight)| weight * shift * shift).sum();
                // Beams that miss each other give 0/0, which `max` passes over.
                largest = largest.max((squares / weights.iter().sum::<f64>()).sqrt());
            }
        }
        largest
    }

    /// Weighted with their share of the luminosity.
    fn colliding_pairs(&self, beams: &NominalBeams, bunches: &Bunches) -> (Vec<f64>, [Vec<Track>; 2]) {
        let encounter = Encounter::new(Some(&self.crossing), beams, false, false);
        let lane = |x| Real::splat(Scalar, x);
        let sobol: [_; 8] = std::array::from_fn(|axis| SobolAxis::new(axis, 0, &Philox::new(0, Purpose::SetUp)));
        let mut weights = Vec::new();
        let mut tracks = [Vec::new(), Vec::new()];
        let mut cube = <[Column; 8]>::default();
        for first in (0..POINTS).step_by(BLOCK) {
            sobol.iter().zip(&mut cube).for_each(|(axis, column)| axis.fill(Scalar, first, column));
            for point in (0..BLOCK).map(|row| cube.each_ref().map(|column| lane(column[row]))) {
                let [a, b, c, d] = [0, 2, 4, 6].map(|axis| gaussians(point[axis], point[axis + 1]));
                let numbers = Numbers { vertex: [a.x, a.y, b.x, b.y], odds: lane(1.0), choice: lane(1.0) };
                let met = encounter.meet(lane(1.0), lane(0.0), lane(1.0), &numbers);
                let slopes = |side: usize, drawn| met.places[side].slopes(&self.crossing.bunches[side], drawn);
                let pair = bunches.pair([Transverse { x: lane(0.0), y: lane(0.0) }, slopes(0, c), slopes(1, d)]);
                weights.push(met.weight.value());
                for (tracks, momentum) in tracks.iter_mut().zip(pair) {
                    tracks.push(Track::new(met.vertex.map(Real::value), momentum.0.map(Real::value)));
                }
            }
        }
        (weights, tracks)
    }
}
