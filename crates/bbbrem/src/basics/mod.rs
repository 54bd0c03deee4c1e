//! What every layer needs: errors, constants, quantities with their limits, progress, and threads.

pub(crate) mod constants;
mod error;
mod executor;
pub(crate) mod limits;
pub(crate) mod memory;
pub mod parse;
mod progress;
pub(crate) mod quantity;
mod spelling;
pub(crate) mod sums;

pub use error::{Error, Result};
pub(crate) use executor::{Executor, Steps};
pub(crate) use progress::Watcher;
pub use progress::{Estimate, Progress, Stage};
pub(crate) use spelling::{did_you_mean, meant_or_listed};

/// The version of this release.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
