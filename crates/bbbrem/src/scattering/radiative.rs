//! The radiative process: the lepton scatters, and radiates one photon above κ.

use super::interface::{FinalState, Lump, Photon, Placed, Scattering, Spread, Surroundings};
use super::radiative_mappings;
use crate::basics::constants::{M, M2};
use crate::process::{
    Collision, CutoffModel, Kinematics, LightCone, Point, Spectator, Structure, Transverse, differential_cross_section,
    interference_factor,
};
use crate::sampling::multichannel::{COORDINATES, Mapping, Slide};
use crate::sampling::{Region, Sampled, Sampler, axis};
use crate::simd::scalar::ln;
use crate::simd::{Isa, Real};

/// Of the direction that leads from one separated beam to the other: the offset of each lump and its scale, in that
/// direction's rms. Those beside the middle are for a mapping's seam, and for taller bunches.
const ACROSS_THE_GAP: [(f64, f64); 4] = [(0.0, 1.5), (-1.5, 1.0), (1.5, 1.0), (0.0, 10.0)];

#[derive(Clone)]
pub(crate) struct Radiative {
    pub sampler: Sampler,
    /// Whether the weight has that of the two beams' radiation.
    pub interference: bool,
}

/// The spreads of the photon's two first coordinates: the logit of x, and the logarithm of the length of v.
#[derive(Clone, Copy)]
struct Emission {
    fraction: Spread,
    angle: Spread,
}

fn lump(mapping: Mapping, transfer: Spread, Emission { fraction, angle }: Emission, azimuth: Spread) -> Lump {
    Lump { mapping, spreads: [transfer, fraction, angle, Spread::UNIFORM, azimuth] }
}

impl Radiative {
    /// About the first coordinate of a mapping.
    fn logit_of_transfer(&self, tau: f64) -> f64 {
        let top = self.region().top;
        let whole = 2.0 * top.sqrt_s() * top.energy;
        ln(tau / (whole - tau).max(1e-2 * tau))
    }

    /// From this τ up to the largest.
    fn transfers_from(&self, tau: f64) -> Spread {
        let (least_tau, most_tau) = self.region().open_tau();
        Spread::across(self.logit_of_transfer(least_tau.max(tau)), self.logit_of_transfer(most_tau))
    }

    fn large_transfers(&self) -> Spread {
        self.transfers_from(1e-2 * M2.min(self.region().open_tau().1))
    }

    /// ln x of the softest forward photon.
    fn softest(&self) -> f64 {
        ln(self.region().least_fraction())
    }

    /// A photon that goes backwards has a small x, and a large v, whatever its energy.
    fn wide_emission(&self) -> Emission {
        let widest = ln(self.region().top.energy) - self.softest() + 3.0;
        Emission { fraction: Spread::across(self.softest() - 6.0, 9.0), angle: Spread::across(ln(M), widest) }
    }

    /// Between beams that are far apart, few directions lead from one to the other.
    fn lumps_across(&self, (distance, azimuth, width): (f64, f64, f64)) -> [Lump; ACROSS_THE_GAP.len()] {
        let (least_tau, most_tau) = self.region().open_tau();
        let tau = CutoffModel::scale_of(distance).clamp(least_tau, most_tau);
        let transfer = Spread { centre: self.logit_of_transfer(tau), scale: 2.0 };
        let fraction = Spread { centre: self.softest() + 1.0, scale: 3.0 };
        let emission = Emission { fraction, angle: Spread { centre: ln(M), scale: 2.0 } };
        ACROSS_THE_GAP.map(|(offset, scale)| {
            let (centre, slope) = Mapping::azimuth_coordinate(azimuth + offset * width.min(0.1));
            let turn = Spread { centre, scale: (scale * width * slope).min(Spread::UNIFORM.scale) };
            lump(Mapping::Outgoing, transfer, emission, turn)
        })
    }
}

impl Scattering for Radiative {
    const COORDINATES: &[usize] =
        &[axis::TRANSFER, axis::DIPOLE_RAPIDITY, axis::DIPOLE_ANGLE, axis::FRACTION, axis::AZIMUTH];
    const MAPPINGS: &[Mapping] = &Mapping::ALL;

    #[inline(always)]
    fn region(&self) -> &Region {
        &self.sampler.region
    }

    #[inline(always)]
    fn sample<I: Isa>(&self, collision: &Collision<I>, cube: [Real<I>; COORDINATES]) -> Sampled<I> {
        self.sampler.sample(collision, cube)
    }

    #[inline(always)]
    fn locate<I: Isa>(&self, collision: &Collision<I>, placed: &Placed<I>) -> ([Real<I>; COORDINATES], Real<I>) {
        self.sampler.locate(collision, &placed.point, placed.azimuth)
    }

    #[inline(always)]
    fn survival<I: Isa>(&self, spectator: &Spectator<I>, Placed { point, azimuth }: &Placed<I>) -> Real<I> {
        point.x.lt(1.0).select(self.sampler.survival(spectator, point.tau, *azimuth), 0.0)
    }

    #[inline(always)]
    fn place<I: Isa>(
        &self,
        collision: &Collision<I>,
        beam: Transverse<I>,
        mapping: Real<I>,
        coordinates: [Real<I>; COORDINATES],
    ) -> Placed<I> {
        radiative_mappings::place(&self.sampler, collision, beam, mapping, coordinates)
    }

    #[inline(always)]
    fn locate_in<I: Isa>(
        &self,
        collision: &Collision<I>,
        beam: Transverse<I>,
        mapping: Mapping,
        placed: &Placed<I>,
    ) -> ([Real<I>; COORDINATES], Real<I>) {
        radiative_mappings::locate(self.region(), collision, beam, mapping, placed)
    }

    #[inline(always)]
    fn weigh<I: Isa>(
        &self,
        structure: &Structure,
        collision: &Collision<I>,
        point: &Point<I>,
        volume: Real<I>,
    ) -> (Real<I>, FinalState<I>) {
        let kinematics = Kinematics::new(collision, point);
        let mut weight = volume * differential_cross_section(structure, collision, point, &kinematics);
        if self.interference {
            weight = weight * interference_factor(&kinematics);
        }
        let is_event = kinematics.physical & self.sampler.is_hard_enough(collision, &kinematics.photon);
        let Kinematics { lepton, spectator, photon, delta1, delta2, beta, eta, .. } = kinematics;
        let recoil = LightCone { plus: eta * collision.lambda, minus: -beta * collision.spectator_lambda, ..spectator };
        let photon = Some(Photon { momentum: photon, delta1, delta2 });
        (is_event.select(weight, 0.0), FinalState { lepton, spectator, recoil, photon })
    }

    fn initial_lumps(&self, surroundings: Surroundings) -> Vec<Lump> {
        let fraction = Spread::across(self.softest() - 1.0, 5.0);
        let forward = Emission { fraction, angle: Spread { centre: ln(M), scale: 5.0 } };
        let along_the_beam = if surroundings.has_divergence { Mapping::Photon } else { Mapping::Incoming };
        let emissions = [
            (Mapping::Outgoing, forward),
            (along_the_beam, forward),
            (Mapping::Lepton, forward),
            (Mapping::Incoming, self.wide_emission()),
        ];
        let mut lumps = Vec::new();
        for transfer in [self.transfers_from(0.0), self.large_transfers()] {
            lumps.extend(emissions.map(|(mapping, emission)| lump(mapping, transfer, emission, Spread::UNIFORM)));
        }
        lumps.extend(surroundings.way_across.into_iter().flat_map(|way| self.lumps_across(way)));
        lumps
    }

    fn widest_lump(&self) -> Lump {
        lump(Mapping::Incoming, self.large_transfers(), self.wide_emission(), Spread::UNIFORM)
    }

    fn slide(&self, is_in_an_energy: bool) -> Slide {
        // Moving τ would spoil a narrow range of it. Below m², it hardly adds to any angle of the radiating side.
        let (least_tau, most_tau) = self.region().tau;
        let is_tau_fixed = most_tau < 3.0 * least_tau;
        match (is_in_an_energy, is_tau_fixed) {
            (false, false) => Slide::Spread,
            (false, true) if most_tau < M2 => Slide::Emission,
            _ => Slide::Fraction,
        }
    }
}
