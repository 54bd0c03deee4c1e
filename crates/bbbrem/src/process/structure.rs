//! The spectator's form factors. See `docs/physics.md`.

use crate::basics::constants::{ALPHA, HBAR_C, M2, PROTON_MASS, PROTON_MOMENT};
use crate::simd::{Isa, Real, scalar};

/// Of the proton's dipoles, in GeV².
const DIPOLE_MASS2: f64 = 0.71;
/// Where the Coulomb correction is taken out, in GeV²: far from both ends of the plateau in ln τ.
const DIP_TAU: f64 = 1e-5 * M2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Structure {
    /// A lepton: both factors are 1.
    Point,
    Proton,
    /// Without spin, and with a Gaussian charge.
    Nucleus {
        charge2: f64,
        /// R²/3, in 1/GeV².
        size2: f64,
        /// f(Z).
        coulomb: f64,
    },
}

/// The Coulomb correction of Davies, Bethe and Maximon: ν² Σ 1/(n (n² + ν²)), with ν = Zα.
fn coulomb_correction(charge: f64) -> f64 {
    const TERMS: u32 = 1000;
    let (nu2, end) = (charge * charge * ALPHA * ALPHA, f64::from(TERMS) + 0.5);
    nu2 * ((1..=TERMS).map(f64::from).map(|n| 1.0 / (n * (n * n + nu2))).sum::<f64>() + 0.5 / (end * end))
}

impl Structure {
    /// Of a particle with so many nucleons. A lepton has none.
    pub fn new(charge: i32, nucleons: u32) -> Self {
        match nucleons {
            0 => Self::Point,
            1 => Self::Proton,
            _ => {
                let radius = (0.82 * scalar::exp(scalar::ln(nucleons.into()) / 3.0) + 0.58) * 1e-15 / HBAR_C;
                let charge = f64::from(charge);
                Self::Nucleus {
                    charge2: charge * charge,
                    size2: radius * radius / 3.0,
                    coulomb: coulomb_correction(charge),
                }
            }
        }
    }

    /// The electric and the magnetic factor, unless both are 1.
    #[inline(always)]
    pub fn factors<I: Isa>(&self, tau: Real<I>) -> Option<(Real<I>, Real<I>)> {
        match *self {
            Self::Point => None,
            Self::Proton => {
                // (4μ²G_E² + τG_M²)/(4μ² + τ), and G_M².
                let (four_mu2, moment2) = (4.0 * PROTON_MASS * PROTON_MASS, PROTON_MOMENT * PROTON_MOMENT);
                let scale = 1.0 / (tau.mul_add(1.0 / DIPOLE_MASS2, 1.0).squared().squared() * (four_mu2 + tau));
                Some((tau.mul_add(moment2, four_mu2) * scale, moment2 * (four_mu2 + tau) * scale))
            }
            Self::Nucleus { charge2, size2, coulomb } => {
                // The dip takes 2f e-folds of τ, which lowers the spectrum's logarithm by f.
                let dip = 1.0 - 2.0 * coulomb * DIP_TAU * tau / (tau + DIP_TAU).squared();
                let (exponent, zero) = (-size2 * tau, Real::splat(tau.isa(), 0.0));
                Some((exponent.gt(-600.0).select(charge2 * dip * exponent.max(-600.0).exp(), 0.0), zero))
            }
        }
    }
}
