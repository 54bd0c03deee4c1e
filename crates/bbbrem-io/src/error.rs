//! What can go wrong with files.

use std::io;
use std::path::PathBuf;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file cannot be read or written. Messages put the names of settings in backticks.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The generator refused or stopped.
    #[error(transparent)]
    Generator(#[from] bbbrem::Error),
    /// A path, a format or the contents of a file are unusable. Nothing has been written.
    #[error("{0}")]
    Input(String),
    /// A file cannot be read, or cannot be created. Nothing has been written.
    #[error("{problem}")]
    #[non_exhaustive]
    Open {
        /// The path, the system's reason, and the remedy.
        problem: String,
        /// The system's reason.
        kind: io::ErrorKind,
    },
    /// Writing failed on the way. Any earlier file of that name is as it was.
    #[error("writing {} failed: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// As it was given.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
}

impl Error {
    pub(crate) fn writing(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::Write { path: path.into(), cause }
    }
}
