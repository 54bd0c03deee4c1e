//! A run on the gas: what it refuses, and its kernel.

use super::cutoff::Resolved;
use super::{Choices, Narrowing};
use crate::basics::quantity::Dimension::Energy;
use crate::basics::quantity::show_roughly;
use crate::basics::{Error, Result};
use crate::beams::NominalBeams;
use crate::events::Layout;
use crate::gas::{Constituent, CoulombCorrection, Mixture};
use crate::kernel::{GasTarget, Kernel};
use crate::machine::Machine;
use crate::process::CutoffModel;
use crate::sampling::Region;
use crate::settings::{Cutoff, Process, Radiator, Settings};

/// In GeV. On an electron at rest, √s is then at its own limit.
const LEAST_ENERGY: f64 = 0.1;

fn machine_in(machine: &Option<Machine>) -> Result<&Machine> {
    let problem = "gas needs a `machine` with a [gas], or keys as with `set` energy=3GeV `set` gas.composition=CO";
    machine.as_ref().ok_or_else(|| Error::setting("target", problem))
}

/// Refuses what means nothing on gas. The sizes of the bunches, which would choose a cut-off, are left aside.
pub(super) fn resolve(settings: &Settings) -> Result<Resolved> {
    let machine = machine_in(&settings.machine)?;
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

/// Without cuts.
pub(super) fn kernel(choices: &Choices, nominal: NominalBeams, narrowing: Narrowing) -> Result<Kernel> {
    let Choices { record, simd, .. } = choices;
    let machine = machine_in(&record.machine)?;
    let side = record.radiator.sides()[0];
    if nominal.energy[side] < LEAST_ENERGY {
        let [own, least] = [nominal.energy[side], LEAST_ENERGY].map(|energy| show_roughly(energy, 6, Energy));
        return Err(Error::setting("machine", format!("on gas a beam needs at least {least}, and this one has {own}")));
    }
    let bunch = machine.passing_bunch(nominal, side, record.ideal_beams)?;
    let gas = machine.gas()?;
    let whole = Region { is_at_rest: true, ..choices.region(nominal.rest_frame(), bunch.spreads.top())? };
    let region = narrowing.apply(whole, None);
    let scattering = choices.scattering(region, choices.cutoff_model);
    let has_vertex = gas.ends().is_some() && !record.ideal_beams;
    let layout = Layout { incoming: true, vertex: has_vertex, ..choices.layout(nominal) };
    let mixture = match record.process {
        Process::Radiative => Mixture::new(gas, CoulombCorrection::InTheStrength, Constituent::e_folds),
        Process::Elastic => {
            Mixture::new(gas, CoulombCorrection::InTheScreening, |own| 1.0 / (own.screening + region.tau.0))
        }
    };
    let target = GasTarget { simd: *simd, bunch, mixture, has_vertex };
    Ok(Kernel::new(layout, scattering, target, record.radiator))
}
