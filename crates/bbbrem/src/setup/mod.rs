//! From settings to a kernel, with the checks that need the beams. Those of the settings alone are in `settings/`.

mod choices;
mod cutoff;
mod gas;
mod kappa;
mod memory;
mod narrowing;
mod plan;

pub(crate) use choices::{Choices, cutoff_model_of};
pub(crate) use plan::{Adaptation, NO_CROSS_SECTION_MB, Plan};
