//! Physical constants: CODATA 2022.

/// The fine-structure constant.
pub(crate) const ALPHA: f64 = 1.0 / 137.035_999_177;
/// The electron's mass in GeV, as the modern engine has it.
pub const ELECTRON_MASS: f64 = 0.510_998_950_69e-3;
/// m, in formulas.
pub(crate) const M: f64 = ELECTRON_MASS;
/// m², in formulas.
pub(crate) const M2: f64 = M * M;
/// (ħc)² in mb GeV².
pub(crate) const MB_GEV2: f64 = 0.389_379_372_171_9;
/// ħc in GeV m.
pub(crate) const HBAR_C: f64 = 1.973_269_804_593e-16;
pub(crate) const CM2_PER_MB: f64 = 1e-27;
pub(crate) const M2_PER_MB: f64 = 1e-31;
pub(crate) const JOULE_PER_GEV: f64 = 1.602_176_634e-10;
/// In C.
pub(crate) const ELEMENTARY_CHARGE: f64 = 1.602_176_634e-19;
/// In m/s.
pub(crate) const LIGHT_SPEED: f64 = 299_792_458.0;
/// In GeV.
pub(crate) const PROTON_MASS: f64 = 0.938_272_089_43;
/// In nuclear magnetons.
pub(crate) const PROTON_MOMENT: f64 = 2.792_847_344_63;
/// In GeV.
pub(crate) const ATOMIC_MASS_UNIT: f64 = 0.931_494_103_72;
/// In J/K.
pub(crate) const BOLTZMANN: f64 = 1.380_649e-23;
