//! How far a pilot run goes.

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// Enough events.
    pub events: usize,
    /// The most candidates.
    pub candidates: u64,
}
