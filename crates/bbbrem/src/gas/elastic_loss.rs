//! The cross section for a loss by elastic scattering, from a ring's acceptances. It is one integral over τ.

use std::f64::consts::FRAC_2_PI;

use super::Gas;
use super::atom::{Constituent, CoulombCorrection};
use crate::basics::constants::M2;
use crate::process::{Collision, Deflecting, Spectator, Structure};
use crate::simd::{Real, Scalar, scalar};

/// In GeV². No ring loses a particle by less.
const LEAST_TAU: f64 = 1e-30;
/// In each piece of the integral.
const FIRST_POINTS: u32 = 256;
const MOST_POINTS: u32 = 1 << 20;

/// What a ring holds.
#[derive(Clone, Copy)]
pub(crate) struct Acceptances {
    /// The largest relative loss of momentum.
    pub momentum: f64,
    /// The half axes of an ellipse of scattering angles, √(A/β), in rad.
    pub angles: [f64; 2],
}

/// Of the mean molecule, in mb.
#[derive(Clone, Copy, Default)]
pub(crate) struct ElasticLoss {
    pub value: f64,
    pub error: f64,
    /// The same, with each event weighted by how much it depends on the screening: −d ln σ/d ln t_c.
    pub screened: f64,
}

/// A lepton of one energy, and one kind of spectator at rest.
struct Passage {
    energy: f64,
    spectator: Constituent,
    collision: Collision<Scalar>,
}

fn lane(value: f64) -> Real<Scalar> {
    Real::splat(Scalar, value)
}

impl Passage {
    fn new(energy: f64, spectator: Constituent) -> Self {
        let Constituent { mass, screening, size2, .. } = spectator;
        let own = Spectator { is_lepton: false, mass: lane(mass), screening: lane(screening), size2: lane(size2) };
        let collision = Collision::new(own, Collision::energy_from(&own, lane(M2 + energy * mass)));
        Self { energy, spectator, collision }
    }

    /// The lepton's relative loss of momentum, and its angle.
    fn outcome(&self, tau: f64) -> (f64, f64) {
        let loss = tau / (2.0 * self.spectator.mass);
        let [before, after] = [self.energy, self.energy - loss].map(|energy| (energy * energy - M2).max(0.0).sqrt());
        let change = loss * (2.0 * self.energy - loss) / (before + after);
        let sin2 = ((tau + loss * loss - change * change) / (4.0 * before * after)).clamp(0.0, 1.0);
        (change / before, 2.0 * lane(sin2.sqrt()).atan2(lane((1.0 - sin2).sqrt())).value())
    }

    /// The part of the azimuths in which the lepton is lost.
    fn lost_share(&self, ring: Acceptances, tau: f64) -> f64 {
        let (loss, angle) = self.outcome(tau);
        let [narrow, wide] = ring.sorted_angles();
        if loss > ring.momentum || angle >= wide {
            return 1.0;
        }
        let beyond = (1.0 / (narrow * narrow) - 1.0 / (angle * angle)).max(0.0);
        let within = 1.0 / (angle * angle) - 1.0 / (wide * wide);
        FRAC_2_PI * lane(beyond.sqrt()).atan2(lane(within.sqrt())).value()
    }

    /// The ln τ at which the lost share starts, has a kink or a step, and ends.
    fn edges(&self, ring: Acceptances, most_tau: f64) -> [f64; 4] {
        let first_with = |is_beyond: &dyn Fn((f64, f64)) -> bool| {
            let (mut lo, mut hi) = (scalar::ln(LEAST_TAU), scalar::ln(most_tau));
            for _ in 0..60 {
                let middle = 0.5 * (lo + hi);
                if is_beyond(self.outcome(scalar::exp(middle))) { hi = middle } else { lo = middle }
            }
            hi
        };
        let [narrow, wide] = ring.sorted_angles().map(|limit| first_with(&|(_, angle)| angle > limit));
        let mut edges = [narrow, wide, first_with(&|(loss, _)| loss > ring.momentum), scalar::ln(most_tau)];
        edges.sort_by(f64::total_cmp);
        edges
    }

    /// By the midpoint rule, for unit strength. The points crowd towards the ends of each piece, where the share has roots.
    fn integral(&self, deflecting: &Deflecting, ring: Acceptances, points: u32) -> ElasticLoss {
        let mut sum = ElasticLoss::default();
        for piece in self.edges(ring, deflecting.most_tau(&self.collision).value()).windows(2) {
            for t in (0..points).map(|point| (f64::from(point) + 0.5) / f64::from(points)) {
                let tau = scalar::exp(piece[0] + (piece[1] - piece[0]) * t * t * (3.0 - 2.0 * t));
                let step = tau * (piece[1] - piece[0]) * 6.0 * t * (1.0 - t) / f64::from(points);
                let unscreened = tau / (tau + self.spectator.screening);
                let density = deflecting.differential_cross_section(&Structure::Atoms, &self.collision, lane(tau));
                let term = density.max(0.0).value() * unscreened * unscreened * self.lost_share(ring, tau) * step;
                sum.value += term;
                sum.screened += term * 2.0 * (1.0 - unscreened);
            }
        }
        sum
    }
}

impl Acceptances {
    fn sorted_angles(self) -> [f64; 2] {
        let [x, y] = self.angles;
        [x.min(y), x.max(y)]
    }
}

impl Gas {
    /// For leptons of this energy in GeV. The points double until that changes it by less than the `precision`, and the
    /// last change is its error.
    pub fn elastic_loss(&self, energy: f64, deflecting: &Deflecting, ring: Acceptances, precision: f64) -> ElasticLoss {
        let ingredients = self.ingredients(CoulombCorrection::InTheScreening);
        let mut loss = ElasticLoss::default();
        for points in (FIRST_POINTS.ilog2()..=MOST_POINTS.ilog2()).map(|power| 1 << power) {
            let earlier = std::mem::take(&mut loss).value;
            for ingredient in &ingredients {
                let own = Passage::new(energy, ingredient.constituent).integral(deflecting, ring, points);
                let factor = ingredient.count * ingredient.constituent.strength;
                loss.value += factor * own.value;
                loss.screened += factor * own.screened;
            }
            loss.error = (loss.value - earlier).abs();
            if loss.error <= precision * loss.value {
                break;
            }
        }
        loss
    }
}
