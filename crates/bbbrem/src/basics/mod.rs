//! What every layer needs: errors, constants, quantities with their limits, and progress.

pub(crate) mod constants;
mod error;
pub(crate) mod limits;
pub mod parse;
mod progress;
pub(crate) mod quantity;
mod spelling;

pub use error::{Error, Result};
pub(crate) use progress::Watcher;
pub use progress::{Progress, Stage};
pub(crate) use spelling::{did_you_mean, meant_or_listed};

/// The version of this release.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
