//! Notes: what a result says of itself when it is not what it seems.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::machine::Machine;

/// A warning that goes with a result. Ordinary runs have none. `docs/notes.md` lists the codes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    /// For programs, such as `below_kappa`. Later releases add codes.
    pub code: String,
    /// For people: the cause, the size of the effect if it is known, and the remedy. Settings are in backticks.
    pub message: String,
}

/// The kinds of note.
#[derive(Clone, Copy)]
pub(crate) enum Code {
    BelowKappa,
    UnreliableError,
    ShortPeriod,
    NoVertex,
    NoWeights,
    SuspectMachine,
    HigherOrders,
    Annihilation,
    Interference,
    BeamBeam,
    Pinch,
}

impl Note {
    pub(crate) fn new(code: Code, message: String) -> Self {
        let code = match code {
            Code::BelowKappa => "below_kappa",
            Code::UnreliableError => "unreliable_error",
            Code::ShortPeriod => "short_period",
            Code::NoVertex => "no_vertex",
            Code::NoWeights => "no_weights",
            Code::SuspectMachine => "suspect_machine",
            Code::HigherOrders => "higher_orders",
            Code::Annihilation => "annihilation",
            Code::Interference => "interference",
            Code::BeamBeam => "beam_beam",
            Code::Pinch => "pinch",
        };
        Self { code: code.into(), message }
    }

    pub(crate) fn is(&self, code: Code) -> bool {
        self.code == Self::new(code, String::new()).code
    }

    /// For a machine that is valid, but likely not what was meant.
    #[doc(hidden)]
    pub fn on_machine(machine: &Machine) -> Option<Self> {
        let causes = machine.suspicions();
        (!causes.is_empty()).then(|| Self::new(Code::SuspectMachine, causes.join(". And ")))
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
