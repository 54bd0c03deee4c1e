//! Step 1: the momentum transfer, τ = 4m² sinh²ψ.
//!
//! y = tanh(ψ/2) is log-uniform, which is dτ/τ below m² and falls off above. At the low end the
//! density follows whatever suppresses the cross section there: the threshold, or a cut-off.

use super::Region;
use crate::basics::constants::{M, M2};
use crate::process::{CutoffModel, Spectator};
use crate::simd::{Isa, Real, Scalar, scalar};

/// A momentum transfer, in the forms that the later steps need.
pub(super) struct Transfer<I: Isa> {
    pub tau: Real<I>,
    pub root_tau: Real<I>,
    pub psi: Real<I>,
    pub sinh: Real<I>,
    pub cosh: Real<I>,
    /// e^−ψ.
    pub decay: Real<I>,
}

#[derive(Clone, Debug)]
pub(super) struct TransferMap {
    pub cutoff_model: CutoffModel,
    y_threshold: f64,
    y_lo: f64,
    y_hi: f64,
    ramp: Ramp,
    /// The range of the ramp's uniform variable.
    area: (f64, f64),
}

/// Above the threshold ever harder photons come within reach, so the cross section rises about
/// linearly in ℓ = ln(y/y_threshold) before it levels off. ℓ = a + lead (1 − (1 − a/length)³) up to
/// a = length, with uniform a, has such a density and needs no root.
#[derive(Clone, Copy, Debug)]
struct Ramp {
    lead: f64,
    length: f64,
}

impl Ramp {
    fn new(least_fraction: f64) -> Self {
        // The factors give the best unweighting efficiency over the allowed range of κ.
        let e_folds = 1.0 - scalar::ln(least_fraction);
        Self { lead: 0.35 * e_folds, length: 0.5 * e_folds }
    }

    /// ℓ and dℓ/da.
    #[inline(always)]
    fn height<I: Isa>(self, a: Real<I>) -> (Real<I>, Real<I>) {
        let left = a.mul_add(-1.0 / self.length, 1.0).max(0.0);
        let square = left.squared();
        ((square * left).mul_add(-self.lead, a + self.lead), square.mul_add(3.0 * self.lead / self.length, 1.0))
    }

    /// The inverse, by Newton's method, which converges from below on a concave function.
    fn area(self, height: f64) -> f64 {
        (0..20).fold(0.0, |a, _| {
            let (reached, slope) = self.height(Real::splat(Scalar, a));
            a + (height - reached.value()) / slope.value()
        })
    }

    /// The same in fewer steps, from the tangents at both ends.
    #[inline(always)]
    fn area_in_lanes<I: Isa>(self, height: Real<I>) -> Real<I> {
        let mut a = (height * (self.length / (self.length + 3.0 * self.lead))).max(height - self.lead);
        for _ in 0..4 {
            let (reached, slope) = self.height(a);
            a = a + (height - reached) / slope;
        }
        a
    }
}

fn half_tanh(tau: f64) -> f64 {
    let sinh = tau.sqrt() / (2.0 * M);
    sinh / (1.0 + (1.0 + sinh * sinh).sqrt())
}

impl TransferMap {
    pub fn new(region: &Region, cutoff_model: CutoffModel) -> Self {
        let y_threshold = half_tanh(region.threshold_tau());
        let y_lo = half_tanh(region.tau.0).max(y_threshold);
        let y_hi = half_tanh(region.tau.1);
        let ramp = Ramp::new(region.least_fraction());
        let area_at = |y: f64| ramp.area(scalar::ln(y / y_threshold));
        Self { cutoff_model, y_threshold, y_lo, y_hi, ramp, area: (area_at(y_lo), area_at(y_hi)) }
    }

    /// y with the density of the ramp, and d ln y/du.
    #[inline(always)]
    fn above_threshold<I: Isa>(&self, u: Real<I>) -> (Real<I>, Real<I>) {
        let span = self.area.1 - self.area.0;
        let (height, slope) = self.ramp.height(u.mul_add(span, self.area.0));
        (self.y_threshold * height.exp(), span * slope)
    }

    /// y with the density τ/(τ + knee) in ln y, and d ln y/du. Far below m², τ = 16m²y².
    #[inline(always)]
    fn above_knee<I: Isa>(&self, u: Real<I>, knee: Real<I>) -> (Real<I>, Real<I>) {
        let knee = knee * (1.0 / (16.0 * M2));
        let start = knee + self.y_lo * self.y_lo;
        let width = Real::splat(u.isa(), (self.y_hi - self.y_lo) * (self.y_hi + self.y_lo));
        let span = width.ln_1p_over(start);
        let y2 = start.mul_add((span * u).exp_m1(), self.y_lo * self.y_lo);
        (y2.sqrt(), 0.5 * span * (y2 + knee) / y2)
    }

    /// The transfer, and dτ/du over sinh ψ cosh ψ, times the weight of the cut-off.
    #[inline(always)]
    pub fn sample<I: Isa>(&self, spectator: &Spectator<I>, u: Real<I>, azimuth: Real<I>) -> (Transfer<I>, Real<I>) {
        let knee = self.cutoff_model.knee(spectator, azimuth);
        let (y, slope) = match knee {
            None => self.above_threshold(u),
            Some(knee) => self.above_knee(u, knee),
        };
        let scale = 1.0 / ((1.0 - y) * (1.0 + y));
        let sinh = 2.0 * y * scale;
        let root_tau = 2.0 * M * sinh;
        let transfer = Transfer {
            tau: root_tau.squared(),
            root_tau,
            psi: (2.0 * y).ln_1p_over(1.0 - y),
            sinh,
            cosh: y.mul_add(y, 1.0) * scale,
            decay: (1.0 - y).squared() * scale,
        };
        let mut volume = 8.0 * M2 * sinh * slope;
        if let Some(knee) = knee {
            volume = volume * self.cutoff_model.survival(knee / transfer.tau);
        }
        (transfer, volume)
    }

    /// The inverse: the transfer of this τ, its uniform number, and the same volume without the cut-off.
    #[inline(always)]
    pub fn locate<I: Isa>(
        &self,
        spectator: &Spectator<I>,
        tau: Real<I>,
        azimuth: Real<I>,
    ) -> (Transfer<I>, Real<I>, Real<I>) {
        let one = Real::splat(tau.isa(), 1.0);
        let root_tau = tau.sqrt();
        let sinh = root_tau * (0.5 / M);
        let cosh = sinh.mul_add(sinh, 1.0).sqrt();
        let y = sinh / (1.0 + cosh);
        let (u, slope) = match self.cutoff_model.knee(spectator, azimuth) {
            None => {
                let span = self.area.1 - self.area.0;
                let height = y.ln_over(one * self.y_threshold).max(0.0);
                let area = self.ramp.area_in_lanes(height);
                ((area - self.area.0) * (1.0 / span), span * self.ramp.height(area).1)
            }
            Some(knee) => {
                let knee = knee * (1.0 / (16.0 * M2));
                let start = knee + self.y_lo * self.y_lo;
                let y2 = y.squared();
                let span = (one * ((self.y_hi - self.y_lo) * (self.y_hi + self.y_lo))).ln_1p_over(start);
                ((y2 - self.y_lo * self.y_lo).max(0.0).ln_1p_over(start) / span, 0.5 * span * (y2 + knee) / y2)
            }
        };
        let psi = sinh.mul_add(y, sinh).ln_1p_over(one);
        (Transfer { tau, root_tau, psi, sinh, cosh, decay: 1.0 / (cosh + sinh) }, u, 8.0 * M2 * sinh * slope)
    }

    /// The weight of the cut-off.
    #[inline(always)]
    pub fn survival<I: Isa>(&self, spectator: &Spectator<I>, tau: Real<I>, azimuth: Real<I>) -> Real<I> {
        match self.cutoff_model.knee(spectator, azimuth) {
            None => Real::splat(tau.isa(), 1.0),
            Some(knee) => self.cutoff_model.survival(knee / tau),
        }
    }
}
