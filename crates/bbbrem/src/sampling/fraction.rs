//! Step 3: the photon's light-cone fraction x, as 1/(x (1 + 3x/8)), between bounds that depend on
//! the first two steps and exclude no event.

use super::Region;
use super::transfer::Transfer;
use crate::basics::constants::{M, M2};
use crate::process::Collision;
use crate::simd::{Isa, Real, scalar};

/// With this the density has about the spectrum's own ratio of soft photons to the hardest.
const TILT: f64 = 0.375;
/// Photons this many e-folds below the end point count as soft.
const SOFT_DEPTH: f64 = 1.9;

#[derive(Clone, Debug)]
pub(super) struct FractionMap {
    /// The range of ln(1/x + `TILT`) in forward events, over `SOFT_DEPTH`.
    depth: f64,
    /// The hardest photons come 1 + this times as often as they would, and the softest as much more rarely.
    lean: f64,
}

impl FractionMap {
    pub fn new(region: &Region) -> Self {
        Self { depth: scalar::ln((1.0 / region.least_fraction() + TILT) / (1.0 + TILT)) / SOFT_DEPTH, lean: 0.0 }
    }

    /// For the photons' power, most of which is in the last two e-folds.
    pub fn leaning_to_hard_photons(self) -> Self {
        Self { lean: (0.5 * self.depth * SOFT_DEPTH - 1.0).max(0.0), ..self }
    }

    pub fn leans(&self) -> bool {
        self.lean > 0.0
    }

    /// The number that the other steps take in the place of the uniform one.
    #[inline(always)]
    pub fn leant<I: Isa>(&self, u: Real<I>) -> Real<I> {
        u / (1.0 - u).mul_add(self.lean, 1.0)
    }

    /// The inverse of that, and the slope of the leant number.
    #[inline(always)]
    pub fn upright<I: Isa>(&self, leant: Real<I>) -> (Real<I>, Real<I>) {
        let stretch = leant.mul_add(self.lean, 1.0);
        ((1.0 + self.lean) * leant / stretch, stretch.squared() * (1.0 / (1.0 + self.lean)))
    }

    /// Step 2 needs to know how soft the photon will be: 0 at the end point, 1 far below it.
    #[inline(always)]
    pub fn softness<I: Isa>(&self, u: Real<I>) -> Real<I> {
        1.0 - u.mul_add(-self.depth, 1.0).max(0.0).squared()
    }
}

/// The x that are open after the first two steps. 1/x + `TILT` is log-uniform from `start`/`top` on.
pub(super) struct FractionRange<I: Isa> {
    top: Real<I>,
    start: Real<I>,
    /// In e-folds.
    span: Real<I>,
}

impl<I: Isa> FractionRange<I> {
    /// `energies` bound the photon's, and `room` is about 1 − τ/S.
    #[inline(always)]
    pub fn new(
        collision: &Collision<I>,
        transfer: &Transfer<I>,
        relative2: Real<I>,
        room: Real<I>,
        energies: (Real<I>, f64),
    ) -> Self {
        let Transfer { tau, root_tau, .. } = *transfer;

        // Each bound is a pair with x = pair.0/pair.1, which saves the divisions.
        // With R⁺ the plus momentum of p2 + k, 2k⁰/x = R⁺ + (κ̃ + q)²/R⁺, and least_plus ≤ R⁺ ≤ Λ.
        let mu = collision.spectator.mass;
        let inverse = collision.inverse_spectator_lambda;
        let least_plus = (collision.lambda - (tau + mu * root_tau.max(M).min(mu)) * inverse).max(M2 * inverse);
        let lo = (energies.0 * least_plus, 0.5 * collision.lambda * least_plus + (relative2 + tau));

        // q_T² > 0 bounds x/(1 − x).
        let damping = (tau * root_tau).mul_add(1.0 / (mu * M2), 1.0);
        let odds = (collision.d() * root_tau * damping, mu * (M2 * damping + relative2 * room));
        let mut hi = (odds.0, odds.0 + odds.1);
        if energies.1.is_finite() {
            hi.1 = hi.1.max(hi.0 * least_plus * (0.5 / energies.1));
        }

        let start = hi.0.mul_add(TILT, hi.1);
        Self { top: hi.0, start, span: (lo.1 * hi.0 - hi.1 * lo.0).max(0.0).ln_1p_over(start * lo.0) }
    }

    /// x, which falls with u.
    #[inline(always)]
    pub fn sample(&self, u: Real<I>) -> Real<I> {
        self.top / self.start.mul_add((self.span * u).exp(), -TILT * self.top)
    }

    /// The uniform number that gives this x.
    #[inline(always)]
    pub fn locate(&self, x: Real<I>) -> Real<I> {
        (self.top * x.mul_add(TILT, 1.0)).ln_over(self.start * x) / self.span
    }

    /// |dx/du|.
    #[inline(always)]
    pub fn volume(&self, x: Real<I>) -> Real<I> {
        self.span * x * x.mul_add(TILT, 1.0)
    }
}
