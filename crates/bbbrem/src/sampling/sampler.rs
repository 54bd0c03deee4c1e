//! The plain sampler: from the unit cube to phase space, with no rejection and no loop. See `docs/physics/sampling.md`.

use super::azimuth::AzimuthMap;
use super::fraction::{FractionMap, FractionRange};
use super::transfer::{Transfer, TransferMap};
use super::{Region, axis, dipole};
use crate::basics::constants::{M, M2};
use crate::process::{Collision, CutoffModel, LightCone, Point, Spectator, Transverse};
use crate::simd::{Isa, Mask, Real};

/// Step 4 is skipped where it would move the peak by less than about this share of its width.
const LEAST_SHIFT: f64 = 0.02;

pub(crate) struct Sampled<I: Isa> {
    pub point: Point<I>,
    /// In turns.
    pub azimuth: Real<I>,
    /// dx dτ d²κ̃ dφ/2π, times the weight of the cut-off. Zero where there is no point.
    pub volume: Real<I>,
}

/// The four steps that make a [`Point`].
#[derive(Clone, Debug)]
pub(crate) struct Sampler {
    pub region: Region,
    azimuth: AzimuthMap,
    transfer: TransferMap,
    fraction: FractionMap,
}

impl Sampler {
    /// `region` must not be empty.
    pub fn new(region: Region, cutoff_model: CutoffModel) -> Self {
        Self {
            region,
            azimuth: AzimuthMap::new(cutoff_model),
            transfer: TransferMap::new(&region, cutoff_model),
            fraction: FractionMap::new(&region),
        }
    }

    /// The same for another κ, which is lower.
    pub fn with_kappa(&self, kappa: f64) -> Self {
        let sampler = Self::new(Region { kappa, ..self.region }, self.transfer.cutoff_model);
        if self.fraction.leans() { sampler.leaning_to_hard_photons() } else { sampler }
    }

    pub fn leaning_to_hard_photons(&self) -> Self {
        Self { fraction: self.fraction.clone().leaning_to_hard_photons(), ..self.clone() }
    }

    /// The least photon energy of an event in the pair's rest frame, in GeV.
    #[inline(always)]
    fn least_photon_energy<I: Isa>(&self, collision: &Collision<I>) -> Real<I> {
        let beam = if self.region.is_at_rest { 0.5 * collision.lambda } else { collision.energy };
        (self.region.kappa * beam).max(self.region.photon_energy.0)
    }

    #[inline(always)]
    pub fn is_hard_enough<I: Isa>(&self, collision: &Collision<I>, photon: &LightCone<I>) -> Mask<I> {
        let [photon, lepton] = self.region.energies(collision, photon);
        photon.ge((self.region.kappa * lepton).max(self.region.photon_energy.0))
    }

    /// From the cube's first five coordinates.
    #[inline(always)]
    pub fn sample<I: Isa>(&self, collision: &Collision<I>, u: [Real<I>; 5]) -> Sampled<I> {
        let (azimuth, azimuth_volume) = self.azimuth.sample(u[axis::AZIMUTH]);
        let (transfer, mut volume) = self.transfer.sample(&collision.spectator, u[axis::TRANSFER], azimuth);
        if let Some(azimuth_volume) = azimuth_volume {
            volume = volume * azimuth_volume;
        }
        let tau = transfer.tau;

        let mut u_fraction = u[axis::FRACTION];
        if self.fraction.leans() {
            u_fraction = self.fraction.leant(u_fraction);
            volume = volume * self.fraction.upright(u_fraction).1;
        }
        let softness = self.fraction.softness(u_fraction);
        let (relative, dipole_volume) =
            dipole::sample(&transfer, softness, u[axis::DIPOLE_RAPIDITY], u[axis::DIPOLE_ANGLE]);

        let fractions = self.fractions(collision, &transfer, relative);
        let x = fractions.sample(u_fraction);

        let mut point = Point { tau, x, relative };
        volume = volume * dipole_volume * fractions.volume(x);

        // Step 4 is rare, and so worth a branch; each lane's result is the same whether or not it is taken.
        let is_wide = is_wide(collision, &transfer, x);
        if is_wide.any() {
            let shrink = is_wide.select(shrinkage(collision, tau, x), 1.0);
            point.relative = relative * shrink.sqrt();
            volume = volume * shrink;
        }
        Sampled { point, azimuth, volume: tau.gt(self.region.tau.0).select(volume, 0.0) }
    }

    /// The inverse: where a point lies in the cube, and its volume there without the cut-off's weight. That is
    /// infinite for a point which this sampler never gives.
    #[inline(always)]
    pub fn locate<I: Isa>(
        &self,
        collision: &Collision<I>,
        point: &Point<I>,
        azimuth: Real<I>,
    ) -> ([Real<I>; 5], Real<I>) {
        let u_azimuth = self.azimuth.locate(azimuth);
        let (transfer, u_transfer, mut volume) = self.transfer.locate(&collision.spectator, point.tau, azimuth);
        if let Some(azimuth_volume) = self.azimuth.sample(u_azimuth).1 {
            volume = volume * azimuth_volume;
        }
        let shrink = is_wide(collision, &transfer, point.x).select(shrinkage(collision, point.tau, point.x), 1.0);
        let relative = point.relative * (1.0 / shrink.sqrt());
        let fractions = self.fractions(collision, &transfer, relative);
        let u_fraction = fractions.locate(point.x);
        let (least_tau, most_tau) = self.region.open_tau();
        // The margins are for rounding.
        let is_reached = (u_fraction - 0.5).abs().lt(0.5 + 1e-6)
            & point.tau.gt(least_tau * (1.0 - 1e-12))
            & point.tau.lt(most_tau * (1.0 + 1e-12));
        let u_fraction = u_fraction.max(0.0).min(1.0);
        let ([u_rapidity, u_angle], dipole_volume) =
            dipole::locate(&transfer, self.fraction.softness(u_fraction), relative);
        let (u_fraction, slope) = self.fraction.upright(u_fraction);
        let volume = volume * dipole_volume * fractions.volume(point.x) * shrink * slope;
        ([u_transfer, u_rapidity, u_angle, u_fraction, u_azimuth], is_reached.select(volume, f64::INFINITY))
    }

    /// The weight of the cut-off alone, and zero below the region's τ.
    #[inline(always)]
    pub fn survival<I: Isa>(&self, spectator: &Spectator<I>, tau: Real<I>, azimuth: Real<I>) -> Real<I> {
        tau.gt(self.region.tau.0).select(self.transfer.survival(spectator, tau, azimuth), 0.0)
    }

    #[inline(always)]
    fn fractions<I: Isa>(
        &self,
        collision: &Collision<I>,
        transfer: &Transfer<I>,
        relative: Transverse<I>,
    ) -> FractionRange<I> {
        let energies = (self.least_photon_energy(collision), self.region.photon_energy.1);
        FractionRange::new(collision, transfer, relative.norm2(), room(collision, transfer.tau), energies)
    }
}

/// About 1 − τ/S.
#[inline(always)]
fn room<I: Isa>(collision: &Collision<I>, tau: Real<I>) -> Real<I> {
    (1.0 - tau * collision.inverse_s()).max(M2 * collision.inverse_s())
}

/// q_T²/τ for a photon along the incoming leg. At wide angles it falls below 1, and step 4 moves that peak with it.
#[inline(always)]
pub(crate) fn shrinkage<I: Isa>(collision: &Collision<I>, tau: Real<I>, x: Real<I>) -> Real<I> {
    room(collision, tau) * (1.0 - x) / (1.0 - x + tau * collision.inverse_d * x)
}

#[inline(always)]
fn is_wide<I: Isa>(collision: &Collision<I>, transfer: &Transfer<I>, x: Real<I>) -> Mask<I> {
    (transfer.tau * collision.inverse_d * (transfer.root_tau + M)).gt(LEAST_SHIFT * M * (1.0 - x))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::RestFrame;
    use crate::simd::{Philox, Purpose, Scalar};

    #[test]
    fn locating_a_point_undoes_sampling_it() {
        let philox = Philox::new(1, Purpose::Events);
        let flat_beams = CutoffModel::BeamSize { t_x: 1e-24, t_y: 1e-17 };
        for (mu, energy, cutoff_model) in [
            (M, 45.6, CutoffModel::None),
            (M, 45.6, flat_beams),
            (M, 0.51, CutoffModel::Soft { t_c: 1e-12 }),
            (M, 5.29, CutoffModel::Hard { t_c: 1.0 }),
            (0.938, 14.0, CutoffModel::None),
            (11.2, 2.5, CutoffModel::Screening),
        ] {
            let sampler = Sampler::new(Region::new(0.01, RestFrame { mu, energy }, cutoff_model), cutoff_model);
            let sampler = if mu > 10.0 || energy < 1.0 { sampler.leaning_to_hard_photons() } else { sampler };
            let collision = Collision::new(
                Spectator { screening: Real::splat(Scalar, 1e-4 * M2), ..Spectator::free(Scalar, mu) },
                Real::splat(Scalar, energy),
            );
            for index in 0..20_000 {
                let u =
                    [0, 1, 2, 3, 4].map(|axis| Real::splat(Scalar, philox.word(index, axis) as f64 / 2f64.powi(64)));
                let Sampled { point, azimuth, volume } = sampler.sample(&collision, u);
                if volume.value() > 0.0 {
                    let (found, found_volume) = sampler.locate(&collision, &point, azimuth);
                    let miss = (0..5).map(|axis| (found[axis] - u[axis]).value().abs()).fold(0.0, f64::max);
                    let ratio =
                        (found_volume * sampler.survival(&collision.spectator, point.tau, azimuth) / volume).value();
                    assert!(miss < 1e-8 && (ratio - 1.0).abs() < 1e-7, "{cutoff_model:?} {index}: {miss:e}, {ratio}");
                }
            }
        }
    }
}
