//! Beam losses: a beam loses each particle that radiates more than its momentum acceptance, and on the gas also each
//! that is deflected beyond its transverse acceptance.

use std::time::Instant;

use serde::Serialize;

use super::{Generator, elastic_notes, notes};
use crate::basics::constants::{LIGHT_SPEED, M2_PER_MB};
use crate::basics::{Error, Result, VERSION};
use crate::gas::Acceptances;
use crate::machine::{Key, Machine};
use crate::process::{Deflecting, Radiating};
use crate::settings::{Cutoff, Measure, Radiator, RunSettings, Settings, Target};
use crate::setup::cutoff_model_of;
use crate::summary::{CollisionSummary, CrossSection, Note, Run};

/// Photons below this share of the beam energy carry about 2e-7 of the power.
const KAPPA_FOR_POWER: f64 = 1e-7;
pub(super) const FORMAT: (&str, u32) = ("bbbrem-lifetime", 1);

/// The losses under another cut-off, or by one process.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// For a loss.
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gas_lifetime_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub combined_lifetime_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gas_radiative: Option<Comparison>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gas_elastic: Option<Comparison>,
}

/// The losses on the gas, and their two parts if the elastic one is known.
#[derive(Clone, Copy)]
struct GasLosses {
    whole: Comparison,
    radiative: Option<Comparison>,
    elastic: Option<Comparison>,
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
pub(super) struct Known<'a> {
    machine: &'a Machine,
    side: usize,
    target: Target,
    /// For losses on that target, and for those on the gas.
    acceptance: Option<f64>,
    gas_acceptance: Option<f64>,
    /// None in a linear collider, which stores none.
    particles: Option<f64>,
    /// Of one interaction point, or of the gas's stretch of pipe.
    luminosity: Option<f64>,
    interaction_points: Option<f64>,
    /// The keys that would complete it.
    pub missing: Vec<Key>,
}

impl<'a> Known<'a> {
    pub fn new(machine: &'a Machine, side: usize, settings: &Settings) -> Self {
        let beam = &machine.beams[side];
        let is_ring = !machine.is_linear();
        let target = settings.target.unwrap_or_default();
        let on_gas = target == Target::Gas;
        let for_the_gas = machine.top.number(Key::GasAcceptance);
        let acceptance = settings.acceptance.or(for_the_gas.filter(|_| on_gas)).or(beam.stated.number(Key::Acceptance));
        let gas_acceptance = if on_gas { acceptance } else { for_the_gas.or(acceptance) };
        let particles = machine.particles(beam).filter(|_| is_ring);
        let luminosity = if on_gas { machine.gas_luminosity(side) } else { machine.effective_luminosity() };
        let interaction_points = machine.top.number(Key::InteractionPoints).or((!is_ring).then_some(1.0));
        let lacks = |key| beam.stated.number(key).is_none();
        let has_current = beam.stated.number(Key::Current).is_some();
        let lacks_stretch = on_gas && machine.gas().is_ok_and(|gas| gas.ends().is_none());
        let lacks_circumference = machine.top.number(Key::Circumference).is_none() && (has_current || on_gas);
        let needs = [
            (Key::Luminosity, !on_gas && luminosity.is_none()),
            (Key::InteractionPoints, !on_gas && interaction_points.is_none()),
            (Key::Circumference, is_ring && lacks_circumference),
            (Key::Bunches, is_ring && !has_current && lacks(Key::Bunches)),
            (Key::BunchPopulation, is_ring && !has_current && beam.stated_population().is_none()),
            (Key::Acceptance, acceptance.is_none()),
            (Key::GasPressure, on_gas && !machine.has_gas_pressure()),
            (Key::GasStart, lacks_stretch),
            (Key::GasEnd, lacks_stretch),
        ];
        let missing = needs.into_iter().filter(|need| need.1).map(|need| need.0).collect();
        Self { machine, side, target, acceptance, gas_acceptance, particles, luminosity, interaction_points, missing }
    }

    fn loss_rate(&self, cross_section: CrossSection) -> Option<f64> {
        Some(self.interaction_points? * cross_section.rate_per_s(self.luminosity?))
    }

    /// In collisions.
    fn loss(&self, settings: &Settings, precision: f64, notes: &mut Vec<Note>) -> Result<Option<Comparison>> {
        let Some(acceptance) = self.acceptance else { return Ok(None) };
        let cross_section = radiating_beyond(acceptance, settings, precision, notes)?;
        let lifetime_s = self.particles.zip(self.loss_rate(cross_section)).map(|(particles, rate)| particles / rate);
        // Beams that miss each other lose nothing.
        Ok(Some(Comparison { cross_section, lifetime_s: lifetime_s.filter(|seconds| seconds.is_finite()) }))
    }

    /// On the gas all round the ring: 1/(c n σ). With κ at the acceptance every radiative event is a loss, and so is
    /// each elastic one that leaves the ring's acceptances.
    fn gas_loss(&self, settings: &Settings, precision: f64, notes: &mut Vec<Note>) -> Result<Option<GasLosses>> {
        let ring = self.machine.with_whole_profile().without_beam_beam();
        let gas = ring.gas()?;
        let density = gas.density().filter(|_| !ring.is_linear());
        let angles = ring.accepted_angles(self.side)?;
        let Some(momentum) = self.gas_acceptance else { return Ok(None) };
        let loss = |cross_section: CrossSection| {
            let seconds = density.map(|density| 1.0 / (LIGHT_SPEED * density * cross_section.value_mb * M2_PER_MB));
            Comparison { cross_section, lifetime_s: seconds.filter(|seconds| seconds.is_finite()) }
        };
        let settings = Settings { cutoff: None, cutoff_t: None, cutoff_distance: None, ..settings.clone() };
        let radiative = radiating_beyond(momentum, &on_gas(settings.machine(ring)), precision, notes)?;
        let Some(angles) = angles else {
            notes.extend(density.map(|_| elastic_notes::left_out()));
            return Ok(Some(GasLosses { whole: loss(radiative), radiative: None, elastic: None }));
        };
        let deflecting = Deflecting { radiating: Radiating::above(momentum), is_electron: self.side == 0 };
        let energy = self.machine.beams[self.side].energy;
        let found = gas.elastic_loss(energy, &deflecting, Acceptances { momentum, angles }, precision);
        notes.extend(elastic_notes::on_screening(found.screened / found.value));
        let elastic = CrossSection { value_mb: found.value, error_mb: found.error };
        let whole = CrossSection {
            value_mb: radiative.value_mb + found.value,
            error_mb: radiative.error_mb.hypot(found.error),
        };
        Ok(Some(GasLosses { whole: loss(whole), radiative: Some(loss(radiative)), elastic: Some(loss(elastic)) }))
    }

    fn photon_power(&self, settings: &Settings, precision: f64, notes: &mut Vec<Note>) -> Result<Option<f64>> {
        if self.luminosity.is_none() {
            return Ok(None);
        }
        let all_photons = settings.clone().kappa(KAPPA_FOR_POWER).measure(Measure::PhotonPower);
        let summary = Generator::new(&all_photons)?.integrate(precision)?;
        notes.extend(summary.notes);
        Ok(summary.power_w)
    }

    fn losses(&self, settings: &Settings, precision: f64, notes: &mut Vec<Note>) -> Result<BeamLosses> {
        let settings = &settings.clone().radiator(Radiator::at(self.side));
        let has_gas = self.target == Target::Gas || self.machine.has_gas_pressure();
        let gas = if has_gas { self.gas_loss(settings, precision, notes)? } else { None };
        let gas_lifetime_s = gas.and_then(|gas| gas.whole.lifetime_s);
        let photon_power_w = self.photon_power(settings, precision, notes)?;
        let gas_radiative = gas.and_then(|gas| gas.radiative);
        let gas_elastic = gas.and_then(|gas| gas.elastic);
        if self.target == Target::Gas {
            return Ok(BeamLosses {
                cross_section: gas.map(|gas| gas.whole.cross_section),
                acceptance: self.acceptance,
                loss_rate_per_s: self.particles.zip(gas_lifetime_s).map(|(particles, seconds)| particles / seconds),
                photon_power_w,
                lifetime_s: gas_lifetime_s,
                no_cutoff: gas.map(|gas| gas.whole),
                hard_at_sigma_y: None,
                gas_lifetime_s: None,
                combined_lifetime_s: None,
                gas_radiative,
                gas_elastic,
            });
        }
        let own = self.loss(settings, precision, notes)?;
        let loss_rate_per_s = own.and_then(|own| self.loss_rate(own.cross_section));
        let mut with = |cutoff| {
            self.loss(
                &Settings { cutoff_t: None, cutoff_distance: None, ..settings.clone() }.cutoff(cutoff),
                precision,
                notes,
            )
        };
        let combined = || Some(1.0 / (loss_rate_per_s? / self.particles? + 1.0 / gas_lifetime_s?));
        Ok(BeamLosses {
            cross_section: own.map(|own| own.cross_section),
            acceptance: self.acceptance,
            loss_rate_per_s,
            photon_power_w,
            lifetime_s: own.and_then(|own| own.lifetime_s),
            no_cutoff: with(Cutoff::None)?,
            hard_at_sigma_y: if self.machine.least_sigma_y().is_some() { with(Cutoff::Hard)? } else { None },
            gas_lifetime_s,
            combined_lifetime_s: combined(),
            gas_radiative,
            gas_elastic,
        })
    }
}

fn radiating_beyond(
    acceptance: f64,
    settings: &Settings,
    precision: f64,
    notes: &mut Vec<Note>,
) -> Result<CrossSection> {
    let summary = Generator::new(&settings.clone().kappa(acceptance))?.integrate(precision)?;
    notes.extend(summary.notes);
    Ok(summary.cross_section)
}

/// No total on gas depends on the sizes and spreads of the beam, so the machine need not have them.
fn on_gas(settings: Settings) -> Settings {
    settings.target(Target::Gas).ideal_beams(true)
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
/// Unlike [`lifetime`](crate::lifetime()), it takes a machine that lacks keys, a linear collider, one with an
/// ion, of which it gives the lepton beam, and on gas one with a single beam.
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
    let machine = machine_of(settings)?;
    let acceptance = settings.acceptance;
    let beams =
        [0, 1].map(|side| machine.beams[side].species.is_lepton().then(|| Known::new(&machine, side, settings)));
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
    let is_on_gas = settings.target == Some(Target::Gas);
    let settings = if is_on_gas { on_gas(settings) } else { settings };
    let checked = Generator::new(&settings)?;
    let settings = Settings { seed: checked.settings().seed, ..settings };
    let mut notes = Vec::new();
    let [electron, positron] =
        beams.map(|beam| beam.map(|beam| beam.losses(&settings, precision, &mut notes)).transpose());
    let electron = electron?;
    let positron = positron?;
    let on_the_gas = |beam: BeamLosses| if is_on_gas { beam.lifetime_s } else { beam.gas_lifetime_s };
    notes.extend(notes::partial_profile(&machine, [electron, positron].map(|beam| beam.and_then(on_the_gas))));
    Ok(Losses {
        format: FORMAT.0,
        format_version: FORMAT.1,
        version: VERSION,
        settings: RunSettings {
            kappa: None,
            radiator: machine.lepton().map_or(Radiator::Both, Radiator::at),
            acceptance,
            precision: Some(precision),
            ideal_beams: checked.settings().ideal_beams && !is_on_gas,
            ..checked.settings().clone()
        },
        electron,
        positron,
        collision: CollisionSummary::of(checked.settings().collider(), None),
        missing,
        notes: Note::distinct(&notes),
        run: checked.run_since(start),
    })
}
