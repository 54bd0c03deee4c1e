//! The spectator's form factors. See `docs/physics/radiative-process.md`.

use super::Spectator;
use crate::basics::constants::{ALPHA, HBAR_C, M, M2, PROTON_MASS, PROTON_MOMENT};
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
    /// Each lane has an electron, a proton or a nucleus, with a charge of 1. Its mass tells which.
    Atoms,
}

/// The Coulomb correction of Davies, Bethe and Maximon: ν² Σ 1/(n (n² + ν²)), with ν = Zα.
pub(crate) fn coulomb_correction(charge: f64) -> f64 {
    const TERMS: u32 = 1000;
    let nu2 = charge * charge * ALPHA * ALPHA;
    let end = f64::from(TERMS) + 0.5;
    nu2 * ((1..=TERMS).map(f64::from).map(|n| 1.0 / (n * (n * n + nu2))).sum::<f64>() + 0.5 / (end * end))
}

/// R²/3 of a nucleus, in 1/GeV².
pub(crate) fn nuclear_size2(nucleons: u32) -> f64 {
    let radius = (0.82 * scalar::exp(scalar::ln(nucleons.into()) / 3.0) + 0.58) * 1e-15 / HBAR_C;
    radius * radius / 3.0
}

/// (4μ²G_E² + τG_M²)/(4μ² + τ), and G_M².
#[inline(always)]
fn proton_factors<I: Isa>(tau: Real<I>) -> (Real<I>, Real<I>) {
    let four_mu2 = 4.0 * PROTON_MASS * PROTON_MASS;
    let moment2 = PROTON_MOMENT * PROTON_MOMENT;
    let scale = 1.0 / (tau.mul_add(1.0 / DIPOLE_MASS2, 1.0).squared().squared() * (four_mu2 + tau));
    (tau.mul_add(moment2, four_mu2) * scale, moment2 * (four_mu2 + tau) * scale)
}

/// `factor` · exp(`exponent`), which is zero where that would underflow.
#[inline(always)]
fn faded<I: Isa>(factor: Real<I>, exponent: Real<I>) -> Real<I> {
    exponent.gt(-600.0).select(factor * exponent.max(-600.0).exp(), 0.0)
}

impl Structure {
    /// Of a particle with so many nucleons. A lepton has none.
    pub fn new(charge: i32, nucleons: u32) -> Self {
        let charge = f64::from(charge);
        match nucleons {
            0 => Self::Point,
            1 => Self::Proton,
            _ => Self::Nucleus {
                charge2: charge * charge,
                size2: nuclear_size2(nucleons),
                coulomb: coulomb_correction(charge),
            },
        }
    }

    /// The electric and the magnetic factor, unless both are 1.
    #[inline(always)]
    pub fn factors<I: Isa>(&self, spectator: &Spectator<I>, tau: Real<I>) -> Option<(Real<I>, Real<I>)> {
        match *self {
            Self::Point => None,
            Self::Proton => Some(proton_factors(tau)),
            Self::Nucleus { charge2, size2, coulomb } => {
                // The dip takes 2f e-folds of τ, which lowers the spectrum's logarithm by f.
                let dip = 1.0 - 2.0 * coulomb * DIP_TAU * tau / (tau + DIP_TAU).squared();
                Some((faded(charge2 * dip, -size2 * tau), Real::splat(tau.isa(), 0.0)))
            }
            Self::Atoms => {
                let is_nucleus = spectator.mass.gt(PROTON_MASS);
                let is_hadron = spectator.mass.gt(M);
                let (electric, magnetic) = proton_factors(tau);
                let nuclear = faded(Real::splat(tau.isa(), 1.0), -spectator.size2 * tau);
                Some((
                    is_nucleus.select(nuclear, is_hadron.select(electric, 1.0)),
                    is_nucleus.select(0.0, is_hadron.select(magnetic, 1.0)),
                ))
            }
        }
    }
}
