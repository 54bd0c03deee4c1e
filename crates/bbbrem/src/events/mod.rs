//! Events, and what can be said about them: columns, observables, expressions, cuts and histograms.

mod axis;
mod binning;
mod choice;
mod columns;
mod condition;
mod cut;
mod evaluate;
mod expression;
mod histogram;
mod layout;
mod observable;
mod table;

pub(crate) use axis::Axis;
pub use axis::AxisLabel;
pub(crate) use binning::{Binning, Entries, Windows};
pub use choice::ColumnChoice;
pub(crate) use choice::ColumnSet;
pub use columns::{Event, FourMomentum};
pub(crate) use columns::{EventColumns, Filter};
pub(crate) use condition::{Condition, Interval};
pub(crate) use cut::{Branch, Cut};
use evaluate::evaluate;
pub(crate) use expression::{Expression, Probe};
pub(crate) use histogram::Binned;
pub use histogram::{Histogram, Map};
pub(crate) use layout::Layout;
pub(crate) use observable::Formula;
pub use observable::{ColumnType, Observable};
pub(crate) use table::{Table, column};
