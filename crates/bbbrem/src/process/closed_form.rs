//! The photon spectrum of one radiating beam in closed form, with no cut-off.
//!
//! It is good to O(m²/s) away from the end point x = 1, and shares only constants with the engine.
//!
//! ```
//! let spectrum = bbbrem::closed_form::Spectrum::new(91.2)?;
//! assert!((spectrum.cross_section_mb(0.01, 1.0)? - 318.7953).abs() < 1e-4);
//! # Ok::<(), bbbrem::Error>(())
//! ```

use crate::basics::constants::{ALPHA, M2, MB_GEV2};
use crate::basics::{Error, Result, limits};

/// dσ/dx, where x is the photon's energy over the beam energy.
#[derive(Clone, Copy, Debug)]
pub struct Spectrum {
    ln_s_over_m2: f64,
}

impl Spectrum {
    /// The spectrum at a centre-of-mass energy in GeV.
    pub fn new(sqrt_s: f64) -> Result<Self> {
        limits::SQRT_S.check("sqrt_s", sqrt_s)?;
        Ok(Self { ln_s_over_m2: (sqrt_s * sqrt_s / M2).ln() })
    }

    /// dσ/dx = (4α³/m²) (4(1 − x)/3 + x²)/x · (ln(s(1 − x)/(m²x)) − 1/2) in mb, for 0 < x < 1.
    pub fn density_mb(&self, x: f64) -> Result<f64> {
        if !(x > 0.0 && x < 1.0) {
            return Err(Error::Input(format!("the spectrum needs 0 < x < 1, not {x}")));
        }
        Ok(self.density_in_logit((x / (1.0 - x)).ln()) / (x * (1.0 - x)))
    }

    /// The cross section in mb between two values of x, for 0 < `lo` < `hi` ≤ 1.
    pub fn cross_section_mb(&self, lo: f64, hi: f64) -> Result<f64> {
        if !(0.0 < lo && lo < hi && hi <= 1.0) {
            return Err(Error::Input(format!("the spectrum needs 0 < lo < hi ≤ 1, not {lo} and {hi}")));
        }
        const INTERVALS: u32 = 4000;
        let logit = |x: f64| (x / (1.0 - x)).ln().min(40.0);
        let step = (logit(hi) - logit(lo)) / f64::from(INTERVALS);
        let at = |i: f64| self.density_in_logit(logit(lo) + i * step);
        let simpson = |i: f64| (at(i) + 4.0 * at(i + 0.5) + at(i + 1.0)) * step / 6.0;
        Ok((0..INTERVALS).map(f64::from).map(simpson).sum())
    }

    /// dσ/dv with v = ln(x/(1 − x)), which is smooth at both ends.
    fn density_in_logit(&self, v: f64) -> f64 {
        let x = 1.0 / (1.0 + (-v).exp());
        let rest = 1.0 / (1.0 + v.exp());
        let unit = 4.0 * MB_GEV2 * ALPHA.powi(3) / M2;
        unit * (4.0 / 3.0 * rest + x * x) * rest * (self.ln_s_over_m2 - v - 0.5)
    }
}
