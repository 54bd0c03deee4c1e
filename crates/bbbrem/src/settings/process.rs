//! What follows from the process, outside the kernel.

use super::{Diagnostic, RunSettings};
use crate::events::Particle;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Process {
    #[default]
    Radiative,
}

impl Process {
    pub(crate) fn outgoing(self) -> &'static [Particle] {
        match self {
            Self::Radiative => &[Particle::Beam(0), Particle::Beam(1), Particle::Photon],
        }
    }

    pub(crate) fn diagnostics(self) -> &'static [Diagnostic] {
        match self {
            Self::Radiative => &[Diagnostic::BelowKappa, Diagnostic::MissingDiagrams],
        }
    }
}

impl RunSettings {
    pub(crate) fn process(&self) -> Process {
        Process::default()
    }

    /// The prefixes of the columns of its outgoing particles.
    #[doc(hidden)]
    pub fn outgoing_particles(&self) -> Vec<&'static str> {
        self.process().outgoing().iter().map(|particle| particle.name(self.observables().beams)).collect()
    }
}
