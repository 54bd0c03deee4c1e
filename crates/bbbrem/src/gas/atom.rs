//! An atom as two spectators at rest: its nucleus, and its electrons.
//!
//! Each is screened by the simplest form factor that has its radiation logarithm L (Y.-S. Tsai, Rev. Mod. Phys. 46
//! (1974) 815). That is the soft cut-off τ²/(τ + t_c)², with t_c = m² exp(1 − 2L).

use super::Element;
use crate::basics::constants::{ATOMIC_MASS_UNIT, M, M2, PROTON_MASS};
use crate::beams::{GAS, LEPTONS, Species};
use crate::process::{coulomb_correction, nuclear_size2};
use crate::simd::scalar;

/// Tsai's L and L′ for the lightest atoms, for which the Thomas–Fermi model fails.
const LIGHT_LOGARITHMS: [[f64; 2]; 4] = [[5.31, 6.144], [4.79, 5.621], [4.74, 5.805], [4.71, 5.924]];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Constituent {
    pub pdg: f64,
    /// In GeV.
    pub mass: f64,
    /// t_c, in GeV².
    pub screening: f64,
    /// R²/3 of a nucleus, in 1/GeV².
    pub size2: f64,
    /// The factor on the matrix element: about Z² for the nucleus, and Z for the electrons.
    pub strength: f64,
    pub logarithm: f64,
}

impl Constituent {
    /// Of ln τ that the radiative process covers above the screening.
    pub fn e_folds(&self) -> f64 {
        2.0 * self.logarithm + 1.0
    }
}

/// How the Coulomb correction f of a nucleus enters. Either way it lowers a spectrum's logarithm L by f.
#[derive(Clone, Copy)]
pub(crate) enum CoulombCorrection {
    /// As the factor 1 − f/L.
    InTheStrength,
    /// With L − f in the place of L, which leaves Rutherford's cross section as it is at wide angles.
    InTheScreening,
}

impl Element {
    pub fn nucleus(self) -> Species {
        let charge = self.charge();
        let nucleons = self.nucleons();
        let (pdg, mass) = match charge {
            1 => (2212, PROTON_MASS),
            _ => (1_000_000_000 + 10_000 * charge + 10 * nucleons as i32, self.weight() * ATOMIC_MASS_UNIT),
        };
        Species { mass, charge, nucleons, pdg, ..GAS }
    }

    /// Tsai's L of the nucleus, and L′ of the electrons.
    fn logarithms(self) -> [f64; 2] {
        let z = f64::from(self.charge());
        let thomas_fermi = [scalar::ln(184.15) - scalar::ln(z) / 3.0, scalar::ln(1194.0) - scalar::ln(z) * 2.0 / 3.0];
        LIGHT_LOGARITHMS.get(self.charge() as usize - 1).copied().unwrap_or(thomas_fermi)
    }

    pub(super) fn constituents(self, coulomb: CoulombCorrection) -> [Constituent; 2] {
        let nucleus = self.nucleus();
        let z = f64::from(self.charge());
        let [of_nucleus, of_electrons] = self.logarithms();
        let (strength, of_nucleus) = match coulomb {
            CoulombCorrection::InTheStrength => (z * z * (1.0 - coulomb_correction(z) / of_nucleus), of_nucleus),
            CoulombCorrection::InTheScreening => (z * z, of_nucleus - coulomb_correction(z)),
        };
        let constituent = |pdg: i32, mass, size2, strength, logarithm: f64| {
            let screening = M2 * scalar::exp(1.0 - 2.0 * logarithm);
            Constituent { pdg: pdg.into(), mass, screening, size2, strength, logarithm }
        };
        [
            constituent(nucleus.pdg, nucleus.mass, nuclear_size2(nucleus.nucleons), strength, of_nucleus),
            constituent(LEPTONS[0].pdg, M, 0.0, z, of_electrons),
        ]
    }
}
