//! The part of phase space that a run samples.

use crate::basics::constants::M2;
use crate::process::{Collision, CutoffModel, LightCone, RestFrame};
use crate::simd::{Isa, Real};

/// The part of phase space to sample, in the pair's rest frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region {
    pub kappa: f64,
    /// That of the pair with the most energy.
    pub top: RestFrame,
    /// Bounds on the photon's energy beside κ, in GeV.
    pub photon_energy: (f64, f64),
    /// Bounds on τ, in GeV².
    pub tau: (f64, f64),
    /// Whether the spectators are at rest in the lab, where κ then counts. `top` has the heaviest of them.
    pub is_at_rest: bool,
}

impl Region {
    /// All that κ and the cut-off leave.
    pub fn new(kappa: f64, top: RestFrame, cutoff_model: CutoffModel) -> Self {
        let tau = (cutoff_model.least_tau(), 4.0 * top.energy * top.energy);
        Self { kappa, top, photon_energy: (0.0, f64::INFINITY), tau, is_at_rest: false }
    }

    /// The least photon energy of any event, as a share of its lepton's.
    pub fn least_fraction(&self) -> f64 {
        self.kappa.max(self.photon_energy.0 / self.top.energy)
    }

    /// The least τ with which such a photon can be made.
    pub(super) fn threshold_tau(&self) -> f64 {
        let root = self.least_fraction() / (1.0 - self.least_fraction()) * M2 / self.top.d();
        // At rest the threshold is about the same for every mass, and a quarter of it is below them all.
        self.top.mu * self.top.mu * root * root * if self.is_at_rest { 0.25 } else { 1.0 }
    }

    /// The range of τ, in GeV².
    pub fn open_tau(&self) -> (f64, f64) {
        (self.tau.0.max(self.threshold_tau()), self.tau.1)
    }

    /// The photon's energy and the radiating lepton's, in the frame in which κ counts and up to a common factor.
    #[inline(always)]
    pub fn energies<I: Isa>(&self, collision: &Collision<I>, photon: &LightCone<I>) -> [Real<I>; 2] {
        if !self.is_at_rest {
            return [photon.energy(), collision.energy];
        }
        // Twice their products with the spectator's momentum.
        let minus = collision.spectator_lambda;
        let plus = collision.mu2() * collision.inverse_spectator_lambda;
        [photon.plus * minus + photon.minus * plus, collision.lambda * minus + M2 * collision.inverse_lambda * plus]
    }

    /// A bound on τ, and its inverse. All the spectators at rest share one, so that one peak can serve them all.
    #[inline(always)]
    pub fn transfer_bound<I: Isa>(&self, collision: &Collision<I>) -> (Real<I>, Real<I>) {
        if !self.is_at_rest {
            return (collision.d(), collision.inverse_d);
        }
        let isa = collision.energy.isa();
        let bound = self.top.d();
        (Real::splat(isa, bound), Real::splat(isa, 1.0 / bound))
    }

    pub fn is_empty(&self) -> bool {
        self.least_fraction() >= self.top.end_point()
            || self.photon_energy.0 >= self.photon_energy.1
            || self.open_tau().0 >= self.tau.1
    }
}
