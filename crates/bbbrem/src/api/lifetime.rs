//! The lifetimes of a ring whose machine says all that they need.

use serde::Serialize;

use super::losses::{BeamLosses, Comparison, FORMAT, Known, Losses, losses, machine_of};
use crate::basics::{Error, Result, VERSION};
use crate::machine::missing;
use crate::settings::{RunSettings, Settings};
use crate::summary::{CrossSection, Note, Run};

/// A loss cross section and the lifetime that follows from it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Loss {
    /// For radiating more than the acceptance.
    pub cross_section: CrossSection,
    /// Bunches × population / (interaction points × luminosity × σ).
    pub lifetime_s: f64,
}

/// The losses of one beam.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BeamLifetime {
    /// For radiating more than the acceptance.
    pub cross_section: CrossSection,
    /// The relative loss of momentum beyond which a particle is lost.
    pub acceptance: f64,
    /// At all interaction points together.
    pub loss_rate_per_s: f64,
    /// Of photons of all energies, at one interaction point or from the gas's stretch of pipe.
    pub photon_power_w: f64,
    /// Bunches × population / loss rate.
    pub lifetime_s: f64,
    /// For comparison: with no cut-off.
    pub no_cutoff: Loss,
    /// For comparison: with the customary hard cut-off at the smaller beam's σ_y, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hard_at_sigma_y: Option<Loss>,
    /// On the gas alone, if the target is the other beam and the machine has a gas with a pressure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gas_lifetime_s: Option<f64>,
    /// From the collisions and that gas together.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub combined_lifetime_s: Option<f64>,
    /// The part of the losses on the gas that radiates more than the acceptance, if the other part is known too.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gas_radiative: Option<Loss>,
    /// The part that is scattered elastically, if the beam has its transverse acceptances and its mean β.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gas_elastic: Option<Loss>,
}

/// The lifetimes of both beams.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Lifetime {
    format: &'static str,
    format_version: u32,
    version: &'static str,
    /// All that is needed to repeat the run.
    pub settings: RunSettings,
    /// The electron beam.
    pub electron: BeamLifetime,
    /// The positron beam.
    pub positron: BeamLifetime,
    /// Why the result is not what it seems. An ordinary run has none.
    pub notes: Vec<Note>,
    /// How the run went.
    pub run: Run,
}

fn whole(beam: BeamLosses) -> Option<BeamLifetime> {
    let loss = |loss: Comparison| Some(Loss { cross_section: loss.cross_section, lifetime_s: loss.lifetime_s? });
    Some(BeamLifetime {
        cross_section: beam.cross_section?,
        acceptance: beam.acceptance?,
        loss_rate_per_s: beam.loss_rate_per_s?,
        photon_power_w: beam.photon_power_w?,
        lifetime_s: beam.lifetime_s?,
        no_cutoff: loss(beam.no_cutoff?)?,
        hard_at_sigma_y: beam.hard_at_sigma_y.and_then(loss),
        gas_lifetime_s: beam.gas_lifetime_s,
        combined_lifetime_s: beam.combined_lifetime_s,
        gas_radiative: beam.gas_radiative.and_then(loss),
        gas_elastic: beam.gas_elastic.and_then(loss),
    })
}

/// The lifetimes in the settings' machine, to a relative error of `precision`.
///
/// It refuses a machine that lacks any of these numbers. [`losses`] gives those that follow.
///
/// ```
/// use bbbrem::{Machine, Settings};
/// let result = bbbrem::lifetime(&Settings::new().machine(Machine::preset("fcc-ee-z-cdr")?), 1e-4)?;
/// assert!((result.electron.lifetime_s / 60.0 - 67.05).abs() < 0.05);
/// # Ok::<(), bbbrem::Error>(())
/// ```
pub fn lifetime(settings: &Settings, precision: f64) -> Result<Lifetime> {
    let machine = machine_of(settings)?;
    for side in (0..2).filter(|&side| machine.beams[side].species.is_lepton()) {
        if let Some(&key) = Known::new(&machine, side, settings).missing.first() {
            return Err(missing(key.name(), &machine.beams[side].place_of(key), "a lifetime"));
        }
    }
    let Losses { settings, electron, positron, notes, run, .. } = losses(settings, precision)?;
    let problem =
        "only a ring in which electrons meet positrons has two lifetimes; call `losses` for what this one has";
    let (electron, positron) =
        electron.and_then(whole).zip(positron.and_then(whole)).ok_or_else(|| Error::setting("machine", problem))?;
    Ok(Lifetime {
        format: FORMAT.0,
        format_version: FORMAT.1,
        version: VERSION,
        settings,
        electron,
        positron,
        notes,
        run,
    })
}
