//! What lies behind the notes: short runs that size what a result leaves out.

mod below_kappa;
mod beyond_born;
mod field;
mod missing_diagrams;
mod paired_runs;
mod rough_total;

pub(crate) use below_kappa::{Softer, Taker, softer_photons};
pub(crate) use beyond_born::{BeyondBorn, NO_RADIATION, beyond_born};
pub(crate) use field::{halved_steps, missing_field};
pub(crate) use missing_diagrams::{HARD_SCALE2, MissingDiagrams, missing_diagrams};
pub(crate) use paired_runs::{Change, Changes};
pub(crate) use rough_total::rough_total;
