//! Which of `beam` and `gas` sets up a run.

use super::cutoff::Resolved;
use super::{Choices, Narrowing, beam, gas};
use crate::basics::Result;
use crate::beams::NominalBeams;
use crate::kernel::Kernel;
use crate::process::CutoffModel;
use crate::settings::{Settings, Target};

/// The cut-off, if the machine has what the target needs, and the settings suit it.
fn resolve(settings: &Settings) -> Result<Resolved> {
    match settings.target.unwrap_or_default() {
        Target::Beam => beam::resolve(settings),
        Target::Gas => gas::resolve(settings),
    }
}

/// The cut-off alone, or what the bunches lack for it.
pub(crate) fn cutoff_model_of(settings: &Settings) -> Result<CutoffModel> {
    settings.check()?;
    Ok(resolve(settings)?.cutoff_model)
}

impl Choices {
    pub fn new(settings: &Settings) -> Result<Self> {
        Self::with_cutoff(settings, resolve)
    }

    /// Without cuts, but for the part of phase space that those leave.
    pub(super) fn kernel(&self, nominal: NominalBeams, narrowing: Narrowing) -> Result<Kernel> {
        match self.record.target {
            Target::Beam => beam::kernel(self, nominal, narrowing),
            Target::Gas => gas::kernel(self, nominal, narrowing),
        }
    }
}
