//! Notes: what a result says of itself when it is not what it seems.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::machine::Machine;

/// A warning that goes with a result. Ordinary runs have none. `docs/reference/notes.md` lists the codes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    /// For programs, such as `below_kappa`. Later releases add codes.
    pub code: String,
    /// For people: the cause, the size of the effect if it is known, and the remedy. Settings are in backticks.
    pub message: String,
}

macro_rules! codes {
    ($($code:ident = $name:literal,)*) => {
        /// The kinds of note.
        #[derive(Clone, Copy)]
        pub(crate) enum Code { $($code),* }

        impl Code {
            fn name(self) -> &'static str {
                match self { $(Self::$code => $name),* }
            }
        }
    };
}

codes! {
    BelowKappa = "below_kappa",
    UnreliableError = "unreliable_error",
    ShortPeriod = "short_period",
    NoVertex = "no_vertex",
    NoWeights = "no_weights",
    SuspectMachine = "suspect_machine",
    HigherOrders = "higher_orders",
    Annihilation = "annihilation",
    Interference = "interference",
    BeamBeam = "beam_beam",
    Pinch = "pinch",
    UnconvergedTracks = "unconverged_tracks",
    PartialProfile = "partial_profile",
    AtomicElectrons = "atomic_electrons",
    Screening = "screening",
    ElasticScattering = "elastic_scattering",
}

impl Note {
    pub(crate) fn new(code: Code, message: String) -> Self {
        Self { code: code.name().into(), message }
    }

    pub(crate) fn is(&self, code: Code) -> bool {
        self.code == code.name()
    }

    pub(crate) fn on_suspicions(causes: &[String]) -> Option<Self> {
        (!causes.is_empty()).then(|| Self::new(Code::SuspectMachine, causes.join(". And ")))
    }

    /// For a machine that is valid, but likely not what was meant.
    #[doc(hidden)]
    pub fn on_machine(machine: &Machine) -> Option<Self> {
        let mut causes = machine.suspicions();
        causes.extend(machine.suspicions_on_gas().into_iter().filter(|cause| !machine.suspicions().contains(cause)));
        Self::on_suspicions(&causes)
    }

    /// Each of these notes once, in an order that does not depend on theirs.
    pub(crate) fn distinct<'a>(notes: impl IntoIterator<Item = &'a Self>) -> Vec<Self> {
        notes.into_iter().collect::<std::collections::BTreeSet<_>>().into_iter().cloned().collect()
    }
}

impl fmt::Display for Note {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.code, self.message)
    }
}
