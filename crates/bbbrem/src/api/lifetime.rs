//! Beam lifetimes: a beam loses each particle that radiates more than its momentum acceptance.

use std::time::Instant;

use serde::Serialize;

use super::Generator;
use crate::basics::constants::JOULE_PER_GEV;
use crate::basics::{Error, Result};
use crate::engine::Integrand;
use crate::machine::{Key, Machine, missing};
use crate::settings::{Cutoff, Radiator, RunSettings, Settings};
use crate::summary::{CrossSection, Note, Run};

/// Photons below this share of the beam energy carry about 2e-7 of the power.
const KAPPA_FOR_POWER: f64 = 1e-7;
const NEED: &str = "a lifetime";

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
    /// Of photons of all energies, at one interaction point.
    pub photon_power_w: f64,
    /// Bunches × population / loss rate.
    pub lifetime_s: f64,
    /// For comparison: with no cut-off.
    pub no_cutoff: Loss,
    /// For comparison: with the customary hard cut-off at the smaller beam's σ_y, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hard_at_sigma_y: Option<Loss>,
}

/// The lifetimes of both beams. Serialised, it is the JSON of `bbbrem lifetime`.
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

/// The numbers that a beam's lifetime needs.
struct Ring {
    radiator: Radiator,
    acceptance: f64,
    particles: f64,
    luminosity: f64,
    interaction_points: f64,
}

impl Ring {
    fn new(machine: &Machine, side: usize, acceptance: Option<f64>) -> Result<Self> {
        let beam = &machine.beams[side];
        let at_top = |key: Key| machine.top.number(key).ok_or_else(|| missing(key.name(), "at the top", NEED));
        let own = |key: Key, or| beam.stated.number(key).ok_or_else(|| missing(key.name(), &(beam.place() + or), NEED));
        Ok(Self {
            radiator: Radiator::at(side),
            luminosity: at_top(Key::Luminosity)?,
            interaction_points: at_top(Key::InteractionPoints)?,
            particles: own(Key::Bunches, "")? * own(Key::BunchPopulation, "")?,
            acceptance: acceptance.map_or_else(|| own(Key::Acceptance, ", or give `acceptance`"), Ok)?,
        })
    }

    fn loss(&self, settings: &Settings, precision: f64, notes: &mut Vec<Note>) -> Result<Loss> {
        let settings = settings.clone().radiator(self.radiator).kappa(self.acceptance);
        let summary = Generator::new(&settings)?.integrate(precision)?;
        let cross_section = summary.cross_section;
        notes.extend(summary.notes);
        Ok(Loss {
            cross_section,
            lifetime_s: self.particles / (self.interaction_points * cross_section.rate_per_s(self.luminosity)),
        })
    }

    fn lifetime(
        &self,
        settings: &Settings,
        has_height: bool,
        precision: f64,
        notes: &mut Vec<Note>,
    ) -> Result<BeamLifetime> {
        let Loss { cross_section, lifetime_s } = self.loss(settings, precision, notes)?;
        let mut with = |cutoff| {
            self.loss(
                &Settings { cutoff_t: None, cutoff_distance: None, ..settings.clone() }.cutoff(cutoff),
                precision,
                notes,
            )
        };
        let mut all_photons = Generator::new(&settings.clone().radiator(self.radiator).kappa(KAPPA_FOR_POWER))?;
        let mb_gev = all_photons.integral(Integrand::PhotonEnergy, precision)?.cross_section;
        Ok(BeamLifetime {
            cross_section,
            acceptance: self.acceptance,
            loss_rate_per_s: self.particles / lifetime_s,
            photon_power_w: mb_gev.rate_per_s(self.luminosity) * JOULE_PER_GEV,
            lifetime_s,
            no_cutoff: with(Cutoff::None)?,
            hard_at_sigma_y: has_height.then(|| with(Cutoff::Hard)).transpose()?,
        })
    }
}

/// The lifetimes in the settings' machine, to a relative error of `precision`.
///
/// ```
/// use bbbrem::{Machine, Settings};
/// let result = bbbrem::lifetime(&Settings::new().machine(Machine::preset("fcc-ee-z-cdr")?), 1e-4)?;
/// assert!((result.electron.lifetime_s / 60.0 - 67.05).abs() < 0.05);
/// # Ok::<(), bbbrem::Error>(())
/// ```
pub fn lifetime(settings: &Settings, precision: f64) -> Result<Lifetime> {
    let start = Instant::now();
    let machine = settings.machine.as_ref().ok_or_else(|| Error::Input("a lifetime needs a `machine`".into()))?;
    if let Some(name) = settings.refused_by("lifetime") {
        return Err(Error::setting(
            name,
            "a lifetime counts every loss beyond `acceptance`, in both beams; leave this out",
        ));
    }
    settings.check()?;
    let acceptance = settings.acceptance;
    let (electrons, positrons) = (Ring::new(machine, 0, acceptance)?, Ring::new(machine, 1, acceptance)?);

    // One generator checks the settings, and draws the seed that all the others share.
    let settings = Settings { acceptance: None, ..settings.clone() };
    let checked = Generator::new(&settings)?;
    let settings = Settings { seed: checked.settings().seed, ..settings };
    let has_height = machine.least_sigma_y().is_some();
    let mut notes = Vec::new();
    Ok(Lifetime {
        format: "bbbrem-lifetime",
        format_version: 1,
        version: crate::basics::VERSION,
        settings: RunSettings {
            kappa: None,
            radiator: Radiator::Both,
            acceptance,
            precision: Some(precision),
            ..checked.settings().clone()
        },
        electron: electrons.lifetime(&settings, has_height, precision, &mut notes)?,
        positron: positrons.lifetime(&settings, has_height, precision, &mut notes)?,
        notes: Note::distinct(&notes),
        run: checked.run_since(start),
    })
}
