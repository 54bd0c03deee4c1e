//! The settings that a run on the gas refuses.

use super::cutoff::Resolved;
use crate::basics::{Error, Result};
use crate::process::CutoffModel;
use crate::settings::{Cutoff, Radiator, Settings};

/// Refuses what means nothing on gas. The sizes of the bunches, which would choose a cut-off, are left aside.
pub(super) fn resolve(settings: &Settings) -> Result<Resolved> {
    let no_machine = "gas needs a `machine` with a [gas], or keys as with `set` energy=3GeV `set` gas.composition=CO";
    let machine = settings.machine.as_ref().ok_or_else(|| Error::setting("target", no_machine))?;
    let screening = "the atoms' electrons screen the field, and take the place of any cut-off";
    let refusals = [
        ("cutoff", settings.cutoff.is_some_and(|cutoff| cutoff != Cutoff::None), screening),
        ("cutoff_distance", settings.cutoff_distance.is_some(), screening),
        ("cutoff_t", settings.cutoff_t.is_some(), screening),
        ("sigma_x", settings.sigma_x.is_some(), "the beam has its sizes from the `machine`"),
        ("sigma_y", settings.sigma_y.is_some(), "the beam has its sizes from the `machine`"),
        ("interference", settings.interference == Some(true), "only one beam radiates"),
        ("impact_parameter", settings.impact_parameter == Some(true), "the spectator is within an atom's size"),
    ];
    if let Some((name, _, reason)) = refusals.into_iter().find(|refusal| refusal.1) {
        return Err(Error::setting(name, format!("this means nothing on gas, where {reason}; leave it out")));
    }
    if settings.radiator == Some(Radiator::Both) {
        return Err(Error::setting(
            "radiator",
            "each beam meets the gas by itself; run electron and positron one at a time",
        ));
    }
    if machine.has_beam_beam() {
        let problem =
            "beam_beam means nothing on gas, where there is no opposing bunch; `set` beam_beam=false for this run";
        return Err(Error::setting("machine", problem));
    }
    machine.check_columns()?;
    machine.gas()?;
    Ok(Resolved { cutoff: Cutoff::None, cutoff_model: CutoffModel::Screening, distance: None, crossing: None })
}
