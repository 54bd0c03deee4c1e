//! Cross sections and histograms to a precision, and the bound that unweighting needs.

mod integrator;
mod normalisation;
mod sums;
mod validation;

pub(crate) use integrator::{Integral, Stratum, integrate};
pub(crate) use normalisation::{Normalisation, normalise};
pub(crate) use validation::{Doubt, Doubts, ValidationSample};
