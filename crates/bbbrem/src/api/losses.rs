//! Beam losses: a beam loses each particle that radiates more than its momentum acceptance.

use std::time::Instant;

use serde::Serialize;

use super::Generator;
use crate::basics::constants::JOULE_PER_GEV;
use crate::basics::{Error, Result, VERSION};
use crate::integrate::Integrand;
use crate::machine::{Key, Machine};
use crate::settings::{Cutoff, Radiator, RunSettings, Settings};
use crate::setup::cutoff_model_of;
use crate::summary::{CollisionSummary, CrossSection, Note, Run};

/// Photons below this share of the beam energy carry about 2e-7 of the power.
const KAPPA_FOR_POWER: f64 = 1e-7;
pub(super) const FORMAT: (&str, u32) = ("bbbrem-lifetime", 1);

/// The losses under another cut-off.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// For radiating more than the acceptance.
    pub cross_section: CrossSection,
    /// Where it follows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lifetime_s: Option<f64>,
}

/// Of the fields of a [`BeamLifetime`](crate::BeamLifetime), those that follow from what is known of one beam.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the fields are those of the same names there")]
pub struct BeamLosses {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cross_section: Option<CrossSection>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub acceptance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss_rate_per_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub photon_power_w: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lifetime_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub no_cutoff: Option<Comparison>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hard_at_sigma_y: Option<Comparison>,
}

/// The losses of each beam that radiates. Serialised, it is the JSON of `bbbrem lifetime`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Losses {
    format: &'static str,
    format_version: u32,
    version: &'static str,
    /// All that is needed to repeat the run.
    pub settings: RunSettings,
    /// The electron beam, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub electron: Option<BeamLosses>,
    /// The positron beam, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub positron: Option<BeamLosses>,
    /// What follows from the bunches alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub collision: Option<CollisionSummary>,
    /// The keys of the machine that the absent numbers need.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<&'static str>,
    /// Why the result is not what it seems. An ordinary run has none.
    pub notes: Vec<Note>,
    /// How the run went.
    pub run: Run,
}

/// What is known of one beam.
pub(super) struct Known {
    side: usize,
    acceptance: Option<f64>,
    /// None in a linear collider, which stores none.
    particles: Option<f64>,
    luminosity: Option<f64>,
    interaction_points: Option<f64>,
    /// The keys that would complete it.
    pub missing: Vec<Key>,
}

impl Known {
    pub fn new(machine: &Machine, side: usize, acceptance: Option<f64>) -> Self {
        let (beam, is_ring) = (&machine.beams[side], !machine.is_linear());
        let acceptance = acceptance.or(beam.stated.number(Key::Acceptance));
        let (particles, luminosity) = (machine.particles(beam).filter(|_| is_ring), machine.effective_luminosity());
        let interaction_points = machine.top.number(Key::InteractionPoints).or((!is_ring).then_some(1.0));
        let (lacks, has_current) =
            (|key| beam.stated.number(key).is_none(), beam.stated.number(Key::Current).is_some());
        let needs = [
            (Key::Luminosity, luminosity.is_none()),
            (Key::InteractionPoints, interaction_points.is_none()),
            (Key::Circumference, is_ring && has_current && particles.is_none()),
            (Key::Bunches, is_ring && !has_current && lacks(Key::Bunches)),
            (Key::BunchPopulation, is_ring && !has_current && beam.stated_population().is_none()),
            (Key::Acceptance, acceptance.is_none()),
        ];
        let missing = needs.into_iter().filter(|need| need.1).map(|need| need.0).collect();
        Self { side, acceptance, particles, luminosity, interaction_points, missing }
    }

    fn loss_rate(&self, cross_section: CrossSection) -> Option<f64> {
        Some(self.interaction_points? * cross_section.rate_per_s(self.luminosity?))
    }

    fn loss(&self, settings: &Settings, precision: f64, notes: &mut Vec<Note>) -> Result<Option<Comparison>> {
        let Some(acceptance) = self.acceptance else { return Ok(None) };
        let summary = Generator::new(&settings.clone().kappa(acceptance))?.integrate(precision)?;
        let cross_section = summary.cross_section;
        notes.extend(summary.notes);
        let lifetime_s = self.particles.zip(self.loss_rate(cross_section)).map(|(particles, rate)| particles / rate);
        // Beams that miss each other lose nothing.
        Ok(Some(Comparison { cross_section, lifetime_s: lifetime_s.filter(|seconds| seconds.is_finite()) }))
    }

    fn losses(&self, settings: &Settings, precision: f64, notes: &mut Vec<Note>) -> Result<BeamLosses> {
        let settings = &settings.clone().radiator(Radiator::at(self.side));
        let own = self.loss(settings, precision, notes)?;
        let power = |luminosity| {
            let mut all_photons = Generator::new(&settings.clone().kappa(KAPPA_FOR_POWER))?;
            let mb_gev = all_photons.integral(Integrand::PhotonEnergy, precision)?.cross_section;
            notes.extend_from_slice(all_photons.notes());
            Ok(mb_gev.rate_per_s(luminosity) * JOULE_PER_GEV)
        };
        let photon_power_w = self.luminosity.map(power).transpose()?;
        let mut with = |cutoff| {
            self.loss(
                &Settings { cutoff_t: None, cutoff_distance: None, ..settings.clone() }.cutoff(cutoff),
                precision,
                notes,
            )
        };
        let has_height = settings.machine.as_ref().and_then(Machine::least_sigma_y).is_some();
        Ok(BeamLosses {
            cross_section: own.map(|own| own.cross_section),
            acceptance: self.acceptance,
            loss_rate_per_s: own.and_then(|own| self.loss_rate(own.cross_section)),
            photon_power_w,
            lifetime_s: own.and_then(|own| own.lifetime_s),
            no_cutoff: with(Cutoff::None)?,
            hard_at_sigma_y: if has_height { with(Cutoff::Hard)? } else { None },
        })
    }
}

/// The machine as it is used, if these settings suit a lifetime.
pub(super) fn machine_of(settings: &Settings) -> Result<Machine> {
    if let Some(name) = settings.refused_by("lifetime") {
        return Err(Error::setting(
            name,
            "a lifetime counts every loss beyond `acceptance`, in both beams; leave this out",
        ));
    }
    settings.check()?;
    let machine = settings.machine_as_used()?;
    let machine = machine.ok_or_else(|| Error::Input("a lifetime needs a `machine`, or its keys from `set`".into()))?;
    // Bunches that are at fault have no geometric luminosity, and that must not pass for the cause.
    cutoff_model_of(&Settings { set: Vec::new(), ..settings.clone() }.machine(machine.clone()))?;
    Ok(machine)
}

/// All that follows from the settings' machine of each beam's losses, to a relative error of `precision`.
///
/// Unlike [`lifetime`](crate::lifetime()), it takes a machine that lacks keys, a linear collider, and
/// one with an ion, of which it gives the lepton beam.
///
/// ```
/// let machine = bbbrem::Machine::from_keys(&["energy=45.6 GeV", "acceptance=1%"])?;
/// let result = bbbrem::losses(&bbbrem::Settings::new().machine(machine), 1e-4)?;
/// assert!(result.electron.is_some_and(|beam| beam.cross_section.is_some() && beam.lifetime_s.is_none()));
/// assert_eq!(result.missing, ["luminosity", "interaction_points", "bunches", "bunch_population"]);
/// # Ok::<(), bbbrem::Error>(())
/// ```
pub fn losses(settings: &Settings, precision: f64) -> Result<Losses> {
    let start = Instant::now();
    let (machine, acceptance) = (machine_of(settings)?, settings.acceptance);
    let beams =
        [0, 1].map(|side| machine.beams[side].species.is_lepton().then(|| Known::new(&machine, side, acceptance)));
    let mut missing: Vec<Key> = beams.iter().flatten().flat_map(|beam| beam.missing.clone()).collect();
    missing.sort_unstable();
    missing.dedup();
    let missing: Vec<_> = missing.into_iter().map(Key::name).collect();
    if beams.iter().flatten().all(|beam| beam.acceptance.or(beam.luminosity).is_none()) {
        let problem = format!(
            "no loss follows from it. It needs {}; add them to the machine file, or with `set`. \
             An `acceptance` alone gives the loss cross section",
            missing.join(", ")
        );
        return Err(Error::setting("machine", problem));
    }

    // One generator checks the settings, and draws the seed that all the others share.
    let settings = Settings { acceptance: None, set: Vec::new(), ..settings.clone() }.machine(machine.clone());
    let checked = Generator::new(&settings)?;
    let settings = Settings { seed: checked.settings().seed, ..settings };
    let mut notes = Vec::new();
    let [electron, positron] =
        beams.map(|beam| beam.map(|beam| beam.losses(&settings, precision, &mut notes)).transpose());
    Ok(Losses {
        format: FORMAT.0,
        format_version: FORMAT.1,
        version: VERSION,
        settings: RunSettings {
            kappa: None,
            radiator: machine.lepton().map_or(Radiator::Both, Radiator::at),
            acceptance,
            precision: Some(precision),
            ..checked.settings().clone()
        },
        electron: electron?,
        positron: positron?,
        collision: CollisionSummary::of(&machine, None),
        missing,
        notes: Note::distinct(&notes),
        run: checked.run_since(start),
    })
}
