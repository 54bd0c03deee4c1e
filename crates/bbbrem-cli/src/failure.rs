//! How a command ends when it cannot finish: the message and the exit status.

use std::io::{self, ErrorKind, Write};

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

pub(crate) enum Failure {
    BadInput(String),
    Other(String),
    /// The reader has all that it wants, as with `| head`.
    ClosedPipe,
}

/// The libraries put settings in backticks; here they are flags.
fn with_flags(message: &str) -> String {
    let names = bbbrem::Settings::NAMES.iter().chain(&["precision", "crossings", "output", "format", "plot", "json"]);
    let message = message.replace("`events`", "-n/--events");
    names.fold(message, |message, name| message.replace(&format!("`{name}`"), &format!("--{}", name.replace('_', "-"))))
}

/// A message on standard error. If that is closed, there is nobody left to tell.
pub(crate) fn tell(message: &str) {
    let lines: Vec<_> = with_flags(message).lines().map(bbbrem_io::printable).collect();
    let _ = writeln!(io::stderr(), "{}", lines.join("\n"));
}

impl Failure {
    /// Prints the message, and gives the exit status.
    pub fn announce(self) -> u8 {
        let (message, status) = match self {
            Self::BadInput(message) => (message, 2),
            Self::Other(message) => (message, 1),
            Self::ClosedPipe => return 0,
        };
        tell(&format!("error: {message}"));
        status
    }
}

impl From<bbbrem::Error> for Failure {
    fn from(error: bbbrem::Error) -> Self {
        Self::BadInput(error.to_string())
    }
}

impl From<bbbrem_io::Error> for Failure {
    fn from(error: bbbrem_io::Error) -> Self {
        match &error {
            bbbrem_io::Error::Write { cause, .. } if cause.kind() == ErrorKind::BrokenPipe => Self::ClosedPipe,
            bbbrem_io::Error::Write { .. } => Self::Other(error.to_string()),
            _ => Self::BadInput(error.to_string()),
        }
    }
}

/// From printing a result.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Other(format!("printing the result failed: {error}")),
        }
    }
}
