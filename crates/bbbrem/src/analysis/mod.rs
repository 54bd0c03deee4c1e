//! What can be said about an event: observables, and cuts and histograms on them.

mod cut;
mod evaluate;
mod histogram;
mod observable;

pub(crate) use cut::{Cut, Windows};
pub(crate) use evaluate::evaluate;
pub use histogram::Histogram;
pub(crate) use histogram::{Binning, Entries};
pub use observable::Observable;
pub(crate) use observable::{Formula, column};
