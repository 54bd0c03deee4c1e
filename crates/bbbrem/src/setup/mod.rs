//! The one place where settings are checked against each other, and become a kernel.

mod choices;
mod cutoff;
mod gas;
mod kappa;
mod memory;
mod narrowing;
mod plan;

pub(crate) use choices::{Choices, cutoff_model_of};
pub(crate) use plan::{Adaptation, NO_CROSS_SECTION_MB, Plan};
