//! What follows from the process, outside the kernel.

use super::{Diagnostic, Process, RunSettings, Target};
use crate::events::Particle;

impl Process {
    pub(crate) fn outgoing(self) -> &'static [Particle] {
        match self {
            Self::Radiative => &[Particle::Beam(0), Particle::Beam(1), Particle::Photon],
            Self::Elastic => &[Particle::Beam(0), Particle::Beam(1)],
        }
    }

    pub(crate) fn diagnostics(self) -> &'static [Diagnostic] {
        match self {
            Self::Radiative => &[Diagnostic::BelowKappa, Diagnostic::MissingDiagrams],
            Self::Elastic => &[Diagnostic::BeyondBorn],
        }
    }

    /// Why it cannot be had on this target, if so.
    pub(crate) fn refuses(self, target: Target) -> Option<&'static str> {
        (self == Self::Elastic && target == Target::Beam).then_some(
            "elastic scattering is there only on the gas, whose atoms screen it; set `target` to gas, or leave this out",
        )
    }

    /// For the heads of event files.
    #[doc(hidden)]
    pub fn title(self) -> &'static str {
        match self {
            Self::Radiative => "radiative Bhabha scattering",
            Self::Elastic => "elastic scattering on gas",
        }
    }
}

impl RunSettings {
    /// The prefixes of the columns of its outgoing particles.
    #[doc(hidden)]
    pub fn outgoing_particles(&self) -> Vec<&'static str> {
        self.process.outgoing().iter().map(|particle| particle.name(self.observables().beams)).collect()
    }
}
