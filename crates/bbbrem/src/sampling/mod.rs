//! From the unit cube to phase space, with no rejection and no loop. See `docs/physics.md`.

mod azimuth;
mod dipole;
mod fraction;
pub(crate) mod grid;
pub(crate) mod sobol;
mod transfer;
pub(crate) mod unweighting;

use crate::constants::{M, M2};
use crate::process::{Collision, Point, Screening};
use crate::simd::{Isa, Real};
use azimuth::AzimuthMap;
use fraction::FractionMap;
use transfer::TransferMap;

/// Step 4 is skipped where it would move the peak by less than about this share of its width.
const LEAST_SHIFT: f64 = 0.02;

/// The axes of the unit cube. A run uses the first five, six or all twelve.
pub(crate) mod axis {
    pub const TRANSFER: usize = 0;
    pub const DIPOLE_RAPIDITY: usize = 1;
    pub const DIPOLE_ANGLE: usize = 2;
    pub const FRACTION: usize = 3;
    pub const AZIMUTH: usize = 4;
    pub const RADIATOR: usize = 5;
    /// The first of six for the incoming pair.
    pub const BEAMS: usize = 6;
    pub const COUNT: usize = 12;
}

/// The part of phase space to sample, in the pair's rest frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region {
    pub kappa: f64,
    /// No pair has more energy for each particle than this, in GeV.
    pub top_energy: f64,
    /// Bounds on the photon's energy beside κ, in GeV.
    pub photon_energy: (f64, f64),
    /// Bounds on τ, in GeV².
    pub tau: (f64, f64),
}

impl Region {
    /// All that κ and the cut-off leave.
    pub fn new(kappa: f64, top_energy: f64, screening: Screening) -> Self {
        let tau = (screening.least_tau(), 4.0 * top_energy * top_energy);
        Self { kappa, top_energy, photon_energy: (0.0, f64::INFINITY), tau }
    }

    /// The least photon energy of any event, as a share of its pair's energy.
    fn least_fraction(&self) -> f64 {
        self.kappa.max(self.photon_energy.0 / self.top_energy)
    }

    /// The least τ with which such a photon can be made.
    fn threshold_tau(&self) -> f64 {
        let d = 4.0 * self.top_energy * (self.top_energy * self.top_energy - M2).sqrt();
        let root = self.least_fraction() / (1.0 - self.least_fraction()) * M2 / d;
        M2 * root * root
    }

    pub fn is_empty(&self) -> bool {
        self.least_fraction() >= 1.0 - M2 / (self.top_energy * self.top_energy)
            || self.photon_energy.0 >= self.photon_energy.1
            || self.tau.0.max(self.threshold_tau()) >= self.tau.1
    }
}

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
    region: Region,
    azimuth: AzimuthMap,
    transfer: TransferMap,
    fraction: FractionMap,
}

impl Sampler {
    /// `region` must not be empty.
    pub fn new(region: Region, screening: Screening) -> Self {
        Self {
            region,
            azimuth: AzimuthMap::new(screening),
            transfer: TransferMap::new(&region, screening),
            fraction: FractionMap::new(&region),
        }
    }

    /// The least photon energy of an event, in GeV.
    #[inline(always)]
    pub fn least_photon_energy<I: Isa>(&self, collision: &Collision<I>) -> Real<I> {
        (self.region.kappa * collision.energy).max(self.region.photon_energy.0)
    }

    /// From the cube's first five coordinates.
    #[inline(always)]
    pub fn sample<I: Isa>(&self, collision: &Collision<I>, u: [Real<I>; 5]) -> Sampled<I> {
        let (azimuth, azimuth_volume) = self.azimuth.sample(u[axis::AZIMUTH]);
        let (transfer, mut volume) = self.transfer.sample(u[axis::TRANSFER], azimuth);
        if let Some(azimuth_volume) = azimuth_volume {
            volume = volume * azimuth_volume;
        }
        let tau = transfer.tau;

        let softness = self.fraction.softness(u[axis::FRACTION]);
        let (relative, dipole_volume) =
            dipole::sample(&transfer, softness, u[axis::DIPOLE_RAPIDITY], u[axis::DIPOLE_ANGLE]);

        let room = (1.0 - tau * collision.inverse_s()).max(M2 * collision.inverse_s());
        let energies = (self.least_photon_energy(collision), self.region.photon_energy.1);
        let (x, fraction_volume) =
            fraction::sample(collision, &transfer, relative.norm2(), room, energies, u[axis::FRACTION]);

        let mut point = Point { tau, x, relative };
        volume = volume * dipole_volume * fraction_volume;

        // At wide angles q_T falls below √τ: move the incoming leg's peak with it. That is rare, and
        // so worth a branch; each lane's result is the same whether or not it is taken.
        let recoil = tau * collision.inverse_d;
        let is_wide = (recoil * (transfer.root_tau + M)).gt(LEAST_SHIFT * M * (1.0 - x));
        if is_wide.any() {
            let shrink = is_wide.select(room * (1.0 - x) / (1.0 - x + recoil * x), 1.0);
            point.relative = relative * shrink.sqrt();
            volume = volume * shrink;
        }
        Sampled { point, azimuth, volume: tau.gt(self.region.tau.0).select(volume, 0.0) }
    }
}
