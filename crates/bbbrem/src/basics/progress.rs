//! Following a long run, and stopping it.

use std::ops::ControlFlow;
use std::sync::Arc;

pub(crate) type Watcher = Arc<dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync>;

/// What a run is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Adapting to the cuts, finding the cross section and the bound that events need, or sizing a note.
    SetUp,
    /// Integrating towards a precision.
    Integration,
    /// Making events.
    Events,
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it is busy with.
    pub stage: Stage,
    /// The events so far, or in the other stages the points.
    pub done: u64,
    /// Their number at the end of the stage: exact for events, an estimate otherwise.
    pub total: u64,
    #[doc(hidden)]
    pub so_far: Option<Estimate>,
}

/// What is measured, as far as it is known.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "it is hidden, and the names say what each is")]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
    pub unit: &'static str,
}
