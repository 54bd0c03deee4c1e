//! Numbers as notes give them.

use crate::basics::quantity::Dimension::Ratio;
use crate::basics::quantity::show_roughly;

pub(super) fn percent_to(digits: usize, share: f64) -> String {
    format!("{} %", show_roughly(100.0 * share, digits, Ratio))
}

pub(super) fn percent(share: f64) -> String {
    percent_to(1, share)
}
