//! The keys of a machine, and the values that a table of them holds.

mod table;
mod units;
mod values;

pub(crate) use table::Key;
pub(in crate::machine) use table::{MAX_DIVERGENCE, PLANES, PlaneKeys};
pub(in crate::machine) use units::per_nucleon;
pub(in crate::machine) use values::{Entry, Item, Typed, Value, Values, at_line, read_profile};
