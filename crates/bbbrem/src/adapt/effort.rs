//! How far a pilot run goes.

/// The work of a candidate's tracks, up to which nothing is saved.
const USUAL_TRACKS: u64 = 50;
/// No effort is divided by more, nor below these.
const MOST_THRIFT: u64 = 16;
const FEWEST_EVENTS: usize = 400;
const FEWEST_CANDIDATES: u64 = 1 << 11;

#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// Enough events.
    pub events: usize,
    /// The most candidates.
    pub candidates: u64,
}

impl Effort {
    /// Less of it, if the tracks of each candidate take much work. The channels are then rougher, which costs only time.
    pub fn for_tracks_of(self, work: u64) -> Self {
        let divisor = (work / USUAL_TRACKS).clamp(1, MOST_THRIFT);
        Self {
            events: (self.events / divisor as usize).max(self.events.min(FEWEST_EVENTS)),
            candidates: (self.candidates / divisor).max(self.candidates.min(FEWEST_CANDIDATES)),
        }
    }
}
