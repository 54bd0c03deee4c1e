//! Events in order, from all threads: so many of them, or those of so many bunch crossings.

mod pile_up;
mod stream;
mod totals;

pub(crate) use pile_up::{PileUp, most_events};
pub(crate) use stream::{Handlers, Request, Stream};
pub(crate) use totals::Bins;
