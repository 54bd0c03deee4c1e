//! Files for the [`bbbrem`] generator: events, machine files, summaries and plots.
//!
//! ```
//! use bbbrem::{Generator, Settings};
//! use bbbrem_io::{Output, write_events};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("events.hepmc3.gz");
//! let mut generator = Generator::new(&Settings::new().sqrt_s(91.2).seed(1))?;
//! let summary = write_events(&mut generator, 1000, &[Output::new(path, None)?])?;
//! assert_eq!(summary.sample.events, 1000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod buffers;
mod describe;
mod destination;
mod error;
mod format;
mod output;
pub mod plot;
mod read;
mod sink;
mod write;

#[doc(hidden)]
pub use describe::name_beams;
pub use describe::{describe, printable};
#[doc(hidden)]
pub use destination::remove_leftovers;
pub use destination::{Destination, discard_unfinished_files, refuse_to_overwrite};
pub use error::{Error, Result};
pub use format::Format;
pub use output::Output;
#[doc(hidden)]
pub use read::{files_of, machine_toml_under, profile_text, set, set_all};
pub use read::{load_machine, load_machine_toml, parse_summary, read_summary, read_text};
#[doc(hidden)]
pub use write::write_amount;
pub use write::{write_crossings, write_events};
