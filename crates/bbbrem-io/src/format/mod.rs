//! The event formats. `docs/reference/event-files.md` describes them. Each is a row of the `table`, and a file with its `Encoding`.

mod csv;
mod decimal;
mod encoding;
mod hepevt;
mod hepmc3;
mod lhe;
mod metadata;
mod parquet;
mod particles;
mod record;
mod root;
mod row_group;
mod table;
mod template;

pub(crate) use decimal::{DIGITS, Digits};
pub(crate) use encoding::{Contents, Encoding};
use metadata::metadata;
pub(crate) use particles::Outgoing;
use record::{PB_PER_MB, Record};
pub(crate) use row_group::bytes_of_a_group;
pub use table::Format;
pub(crate) use table::Holds;
