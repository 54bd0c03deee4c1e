//! Numbers as notes give them.

use crate::basics::quantity::Dimension::Ratio;
use crate::basics::quantity::{rounded, show_roughly};
use crate::setup::Plan;

pub(super) fn percent_to(digits: usize, share: f64) -> String {
    format!("{} %", show_roughly(100.0 * share, digits, Ratio))
}

pub(super) fn percent(share: f64) -> String {
    percent_to(1, share)
}

/// Such as "the cross section".
pub(super) fn name_of_total(plan: &Plan) -> String {
    format!("the {}", plan.choices.record.measure.words()[0])
}

/// What is measured, from its size in mb, or for a power in mb GeV.
pub(super) fn in_its_unit(plan: &Plan, size: f64, digits: usize) -> String {
    let run = &plan.choices.record;
    let factor = run.scale(run.measure.unit()).unwrap_or(f64::NAN);
    format!("{} {}", rounded(factor * size, digits), run.measure.words()[1])
}
