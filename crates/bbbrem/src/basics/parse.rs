//! Reading the arguments of a run from text, as the command does.

use std::ops::RangeInclusive;

use crate::basics::{Error, Result, limits, quantity};

/// A number of events, such as `1000` or `1e6`.
pub fn events(text: &str) -> Result<u64> {
    count("events", text, 0..=limits::MAX_EVENTS)
}

/// A number of bunch crossings.
pub fn crossings(text: &str) -> Result<u64> {
    count("crossings", text, 0..=limits::MAX_EVENTS)
}

/// A relative error, such as `1e-5` or `0.1%`.
pub fn precision(text: &str) -> Result<f64> {
    limits::PRECISION.read(text).map_err(|problem| Error::setting("precision", problem))
}

pub(crate) fn count(name: &'static str, text: &str, range: RangeInclusive<u64>) -> Result<u64> {
    quantity::parse_count(text).filter(|count| range.contains(count)).ok_or_else(|| {
        let (lo, hi) = range.into_inner();
        Error::setting(name, format!("'{}' is not allowed; give a whole number from {lo} to {hi}", text.trim()))
    })
}

pub(crate) fn flag(name: &'static str, text: &str) -> Result<bool> {
    match text.trim().to_lowercase().as_str() {
        "true" | "1" | "1.0" => Ok(true),
        "false" | "0" | "0.0" => Ok(false),
        _ => Err(Error::setting(name, format!("'{text}' is neither true nor false"))),
    }
}
