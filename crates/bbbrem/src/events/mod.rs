//! Events, and what can be said about them: columns, observables, expressions, cuts and histograms.

mod axis;
mod binning;
mod choice;
pub(crate) mod column;
mod column_set;
mod cut;
mod evaluate;
mod event;
mod expression;
mod histogram;
mod layout;
mod observable;
mod particle;
mod table;

pub(crate) use axis::Axis;
pub use axis::AxisLabel;
pub(crate) use binning::{BinSelection, Binning, Entries};
pub use choice::ColumnChoice;
pub use column::ColumnType;
pub(crate) use column_set::ColumnSet;
pub(crate) use cut::{Branch, Cut};
pub use event::{Event, FourMomentum};
pub(crate) use event::{EventColumns, Filter};
pub(crate) use expression::{Condition, Expression, Interval, Probe, in_words};
pub(crate) use histogram::{Binned, Cells, Contents, Unit};
pub use histogram::{Histogram, Map};
pub(crate) use layout::Layout;
pub(crate) use observable::Formula;
pub use observable::Observable;
pub(crate) use particle::Particle;
pub(crate) use table::Table;
