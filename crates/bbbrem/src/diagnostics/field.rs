//! How much the field of the opposing bunch would change a run that leaves it out, and finer steps one that has it.

use super::paired_runs::{Care, Changes, compare};
use super::rough_total::rough_total;
use crate::adapt;
use crate::basics::{Executor, Result};
use crate::beams::{Accuracy, BeamBeam};
use crate::events::Binning;
use crate::integrate::Stratum;
use crate::kernel::Kernel;

const FOR_THE_FIELD: Care = Care { least_change: 0.02, least_share: 0.01, most_candidates: 1 << 20, budget: 0 };
const FOR_THE_STEPS: Care = Care { least_change: 0.01, least_share: 0.0, most_candidates: 1 << 16, budget: 0 };
/// Soft tracks count as unchecked if the noise of their comparison could hide a change by this share.
const UNCHECKED: f64 = 0.1;

/// `adapted` is the `plain` kernel after any adaptation.
pub(crate) fn missing_field(
    [plain, adapted]: [&Kernel; 2],
    field: &BeamBeam,
    binnings: &[Binning],
    budget: u64,
    executor: &Executor,
) -> Result<Changes> {
    let without = adapt::widened(&adapted.with_bins(None), binnings).in_its_measure();
    let kernels = [without.clone(), without.with_field(field, binnings)];
    let (mut total, bins) = compare(&kernels, binnings, Care { budget: budget / 2, ..FOR_THE_FIELD }, executor)?;
    let mut is_open = total.is_open();
    if total.is_out_of_reach(1) {
        let found = rough_total(&plain.with_field(field, &[]), &executor.with_budget(budget / 2))?;
        is_open = found.is_none();
        if let Some(found) = found {
            total.with = found.value_mb;
            total.error = found.error_mb;
        }
    }
    Ok(Changes { total: (total.matters() && !is_open).then_some(total), is_open, bins })
}

/// What half the steps would do, if every track that runs out of steps were dropped. The first stratum has the bulk.
pub(crate) fn halved_steps(
    strata: &[Stratum],
    binnings: &[Binning],
    budget: u64,
    executor: &Executor,
) -> Result<Changes> {
    let care = Care { budget: budget / strata.len() as u64, ..FOR_THE_STEPS };
    let mut changes = Changes { total: None, is_open: false, bins: vec![None; binnings.len()] };
    for (place, Stratum { kernel, .. }) in strata.iter().enumerate().filter(|stratum| stratum.1.kernel.tracks()) {
        let kernel = kernel.in_its_measure();
        let (total, bins) =
            compare(&[kernel.clone(), kernel.with_accuracy(Accuracy::Halved)], binnings, care, executor)?;
        // Only soft leptons end the look early. The noise of a very thin cut on stiff ones is no doubt about their tracks.
        let is_cut_short = 2 * total.candidates < care.most_candidates;
        changes.is_open |= place == 0 && is_cut_short && total.may_hide(UNCHECKED);
        changes.total = changes.total.or((place == 0 && total.matters()).then_some(total));
        changes.bins.iter_mut().zip(bins).for_each(|(earlier, own)| *earlier = earlier.or(own));
    }
    Ok(changes)
}
