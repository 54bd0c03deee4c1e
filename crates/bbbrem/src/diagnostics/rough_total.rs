//! A rough cross section of a run that differs from the user's, for a note to quote.

use crate::adapt;
use crate::basics::{Error, Executor, Result};
use crate::integrate::integrate;
use crate::kernel::Kernel;
use crate::summary::CrossSection;

/// In the kernel's measure, to 2 %, with a sampler of its own. None if that fails, since a note must not cost the result.
pub(crate) fn rough_total(kernel: &Kernel, executor: &Executor) -> Result<Option<CrossSection>> {
    let adapted = adapt::under_cuts(kernel, executor);
    match adapted.and_then(|stratum| integrate(&[stratum], &executor.for_set_up(), 0, &[], 0.02)) {
        Err(Error::Interrupted) => Err(Error::Interrupted),
        found => Ok(found.ok().map(|integral| integral.measured)),
    }
}
