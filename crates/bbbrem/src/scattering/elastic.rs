//! Elastic scattering on the atoms of a gas. A point has only τ and the azimuth.
//!
//! The plain sampler draws τ as 1/(τ + t_c)², which is the screened cross section but for factors near 1. The mapping
//! `Outgoing` has the logits of τ/D and of the azimuth. `Lepton` has the logarithm and the direction of the lepton's
//! momentum across its beam's axis.

use super::interface::{FinalState, Lump, Placed, Scattering, Spread, Surroundings};
use crate::basics::constants::M2;
use crate::process::{Collision, Deflecting, Point, Radiating, Spectator, Structure, Transverse, TwoBodies};
use crate::sampling::multichannel::{
    COORDINATES, LEAST_DISTANCE, Mapping, SEAM, Slide, logit, odds_and_share, wrapped,
};
use crate::sampling::{Region, Sampled, axis};
use crate::simd::scalar::ln;
use crate::simd::{Isa, Real};

/// In GeV². The initial channels start here, far below the screening of any atom.
const SMALL_TAU: f64 = 1e-10 * M2;
/// In GeV². No form factor of a nucleus leaves much beyond this.
const LARGE_TAU: f64 = 10.0;

#[derive(Clone, Copy)]
pub(crate) struct Elastic {
    region: Region,
    deflecting: Deflecting,
}

#[inline(always)]
fn point_at<I: Isa>(tau: Real<I>) -> Point<I> {
    let zero = Real::splat(tau.isa(), 0.0);
    Point { tau, x: zero, relative: Transverse { x: zero, y: zero } }
}

#[inline(always)]
fn coordinates<I: Isa>(size: Real<I>, direction: Real<I>) -> [Real<I>; COORDINATES] {
    let mut all = [Real::splat(size.isa(), 0.0); COORDINATES];
    all[axis::TRANSFER] = size;
    all[axis::AZIMUTH] = direction;
    all
}

impl Elastic {
    pub fn new(region: Region, is_electron: bool) -> Self {
        Self { region, deflecting: Deflecting { radiating: Radiating::above(region.kappa), is_electron } }
    }

    pub fn with_kappa(&self, kappa: f64) -> Self {
        Self::new(Region { kappa, ..self.region }, self.deflecting.is_electron)
    }

    /// The largest τ that is sampled. It is the least one if the region leaves this spectator none.
    #[inline(always)]
    fn most_tau<I: Isa>(&self, collision: &Collision<I>) -> Real<I> {
        self.deflecting.most_tau(collision).min(self.region.tau.1).max(self.region.tau.0)
    }

    /// In both mappings, from this τ up to that.
    fn lumps_between(&self, lo: f64, hi: f64) -> [Lump; 2] {
        let (least_tau, most_tau) = self.region.tau;
        let [lo, hi] = [lo, hi].map(|tau| tau.clamp(least_tau, most_tau));
        let logit = |tau: f64| ln(tau / (self.region.top.d() - tau).max(1e-2 * tau));
        let lump = |mapping, size| {
            let mut spreads = [Spread::UNIFORM; COORDINATES];
            spreads[axis::TRANSFER] = size;
            Lump { mapping, spreads }
        };
        [
            lump(Mapping::Outgoing, Spread::across(logit(lo), logit(hi))),
            lump(Mapping::Lepton, Spread::across(0.5 * ln(lo), 0.5 * ln(hi))),
        ]
    }
}

impl Scattering for Elastic {
    const COORDINATES: &[usize] = &[axis::TRANSFER, axis::AZIMUTH];
    const MAPPINGS: &[Mapping] = &[Mapping::Cube, Mapping::Outgoing, Mapping::Lepton];

    #[inline(always)]
    fn region(&self) -> &Region {
        &self.region
    }

    #[inline(always)]
    fn sample<I: Isa>(&self, collision: &Collision<I>, cube: [Real<I>; COORDINATES]) -> Sampled<I> {
        let u = cube[axis::TRANSFER];
        let least = self.region.tau.0;
        let width = self.most_tau(collision) - least;
        let start = collision.spectator.screening + least;
        let tau = least + width * start * u / width.mul_add(1.0 - u, start);
        // The screening τ²/(τ + t_c)² cancels the density's denominator.
        let volume = tau.squared() * width / (start * (start + width));
        Sampled { point: point_at(tau), azimuth: cube[axis::AZIMUTH], volume }
    }

    #[inline(always)]
    fn locate<I: Isa>(&self, collision: &Collision<I>, placed: &Placed<I>) -> ([Real<I>; COORDINATES], Real<I>) {
        let least = self.region.tau.0;
        let width = self.most_tau(collision) - least;
        let start = collision.spectator.screening + least;
        let screened = placed.point.tau + collision.spectator.screening;
        let u = (placed.point.tau - least) * (start + width) / (screened * width);
        let volume = screened.squared() * width / (start * (start + width));
        // The margin is for rounding.
        let is_reached = placed.point.tau.lt((least + width) * (1.0 + 1e-12)) & u.gt(-1e-12);
        (coordinates(u.max(0.0).min(1.0), placed.azimuth), is_reached.select(volume, f64::INFINITY))
    }

    #[inline(always)]
    fn survival<I: Isa>(&self, spectator: &Spectator<I>, placed: &Placed<I>) -> Real<I> {
        let tau = placed.point.tau;
        tau.gt(self.region.tau.0).select((tau / (tau + spectator.screening)).squared(), 0.0)
    }

    #[inline(always)]
    fn place<I: Isa>(
        &self,
        collision: &Collision<I>,
        beam: Transverse<I>,
        mapping: Real<I>,
        given: [Real<I>; COORDINATES],
    ) -> Placed<I> {
        let (length, share) = odds_and_share(given[axis::TRANSFER]);
        let (_, turn) = odds_and_share(given[axis::AZIMUTH]);
        let in_lab = mapping.ge(Mapping::Lepton.number());
        let lepton = Transverse::unit(turn + SEAM) * length;
        let kick = Transverse { x: lepton.x - beam.x, y: lepton.y - beam.y };
        let tau = in_lab.select(kick.norm2(), share * self.region.transfer_bound(collision).0);
        let azimuth = in_lab.select(kick.turns(), wrapped(turn + SEAM));

        let is_uniform = mapping.lt(Mapping::Cube.number());
        let cube =
            coordinates(is_uniform.select(given[axis::TRANSFER], share), is_uniform.select(given[axis::AZIMUTH], turn));
        let sampled = self.sample(collision, cube);
        let in_cube = mapping.lt(Mapping::Outgoing.number());
        Placed {
            point: point_at(in_cube.select(sampled.point.tau, tau)),
            azimuth: in_cube.select(sampled.azimuth, azimuth),
        }
    }

    #[inline(always)]
    fn locate_in<I: Isa>(
        &self,
        collision: &Collision<I>,
        beam: Transverse<I>,
        mapping: Mapping,
        placed: &Placed<I>,
    ) -> ([Real<I>; COORDINATES], Real<I>) {
        let tau = placed.point.tau;
        if mapping == Mapping::Lepton {
            let kick = Transverse::unit(placed.azimuth) * tau.sqrt();
            let lepton = Transverse { x: kick.x + beam.x, y: kick.y + beam.y };
            let length2 = lepton.norm2().max(1e-150);
            let (direction, slope) = logit(wrapped(lepton.turns() - SEAM));
            // dτ dφ/2π = d²q/π.
            let size = 0.5 * length2.ln_over(Real::splat(tau.isa(), 1.0));
            return (coordinates(size, direction), 0.5 / (length2 * slope));
        }
        let (turn, slope) = logit(wrapped(placed.azimuth - SEAM));
        let (bound, _) = self.region.transfer_bound(collision);
        let room = (bound - tau).max(LEAST_DISTANCE * tau);
        (coordinates(tau.ln_over(room), turn), bound / (tau * room * slope))
    }

    #[inline(always)]
    fn weigh<I: Isa>(
        &self,
        structure: &Structure,
        collision: &Collision<I>,
        point: &Point<I>,
        volume: Real<I>,
    ) -> (Real<I>, FinalState<I>) {
        let weight = volume * self.deflecting.differential_cross_section(structure, collision, point.tau);
        let is_event = point.tau.lt(self.deflecting.most_tau(collision));
        let TwoBodies { lepton, spectator, recoil } = TwoBodies::new(collision, point.tau);
        (is_event.select(weight, 0.0), FinalState { lepton, spectator, recoil, photon: None })
    }

    fn initial_lumps(&self, _: Surroundings) -> Vec<Lump> {
        [self.lumps_between(SMALL_TAU, f64::MAX), self.lumps_between(M2, LARGE_TAU)].concat()
    }

    fn widest_lump(&self) -> Lump {
        self.lumps_between(SMALL_TAU, f64::MAX)[0]
    }

    /// Its energies and its angles all follow from τ.
    fn slide(&self, _: bool) -> Slide {
        Slide::Transfer
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::{CutoffModel, RestFrame};
    use crate::simd::Scalar;

    /// The Jacobian that a mapping states is that of finite differences, and locating undoes placing.
    #[test]
    fn each_mapping_has_its_inverse_and_its_volume() {
        let lane = |value| Real::splat(Scalar, value);
        let elastic =
            Elastic::new(Region::new(0.01, RestFrame { mu: 11.2, energy: 2.5 }, CutoffModel::Screening), true);
        let collision =
            Collision::new(Spectator { screening: lane(1e-10), ..Spectator::free(Scalar, 11.2) }, lane(2.5));
        let beam = Transverse { x: lane(3e-5), y: lane(-1e-5) };
        for (mapping, size, direction) in
            [(Mapping::Cube, 3.0, 0.4), (Mapping::Outgoing, -20.0, -1.0), (Mapping::Lepton, -10.0, 0.7)]
        {
            let at =
                |a: f64, b: f64| elastic.place(&collision, beam, lane(mapping.number()), coordinates(lane(a), lane(b)));
            let [here, along, round] = [at(size, direction), at(size + 1e-6, direction), at(size, direction + 1e-6)];
            let step =
                |to: &Placed<Scalar>| [to.point.tau - here.point.tau, to.azimuth - here.azimuth].map(Real::value);
            let volume = 1e12 * (step(&along)[0] * step(&round)[1] - step(&along)[1] * step(&round)[0]).abs();
            let (found, stretch) = if mapping == Mapping::Cube {
                let (cube, volume) = elastic.locate(&collision, &here);
                let [(size, first), (direction, second)] =
                    [axis::TRANSFER, axis::AZIMUTH].map(|axis| logit(cube[axis]));
                (coordinates(size, direction), 1.0 / (volume * first * second))
            } else {
                elastic.locate_in(&collision, beam, mapping, &here)
            };
            assert!(
                (found[axis::TRANSFER].value() - size).abs() + (found[axis::AZIMUTH].value() - direction).abs() < 1e-9
            );
            assert!((stretch.value() * volume - 1.0).abs() < 1e-4, "{mapping:?}");
        }
    }
}
