//! From settings to a kernel, with the checks that need the beams. Those of the settings alone are in `settings/`.

mod beam;
mod choices;
mod cutoff;
mod gas;
mod kappa;
mod memory;
mod narrowing;
mod plan;
mod target;

pub(crate) use beam::kernel_on_beam;
pub(crate) use choices::Choices;
use narrowing::Narrowing;
pub(crate) use plan::{Adaptation, NO_CROSS_SECTION_MB, Plan};
pub(crate) use target::cutoff_model_of;
