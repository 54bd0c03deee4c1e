//! Events, and what can be said about them: columns, observables, cuts and histograms.

mod columns;
mod cut;
mod evaluate;
mod histogram;
mod layout;
mod observable;
mod table;

pub use columns::{Event, FourMomentum};
pub(crate) use columns::{EventColumns, Filter};
pub(crate) use cut::{Cut, Windows};
pub(crate) use evaluate::evaluate;
pub use histogram::Histogram;
pub(crate) use histogram::{Binning, Entries};
pub(crate) use layout::Layout;
pub(crate) use observable::Formula;
pub use observable::{ColumnType, Observable};
pub(crate) use table::{Table, column};
