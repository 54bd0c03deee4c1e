//! What follows from the target, outside the kernel: the beams, the rates, the checks and the words of a run.

use serde::Serialize;

use super::{Diagnostic, RunSettings, Target};
use crate::beams::{NominalBeam, NominalBeams};
use crate::machine::Machine;

/// How reports speak of a run on one target.
#[derive(Serialize)]
#[expect(missing_docs, reason = "it is hidden, and the values say what each is")]
pub struct Wording {
    pub after_cross_section: &'static str,
    pub where_events_are: &'static str,
    pub in_a_crossing: &'static str,
    pub what_runs: &'static str,
    pub whole_ring: &'static str,
    pub one_source: &'static str,
    pub other_radiation: &'static str,
    pub rates_need: &'static str,
    /// Of its lifetime in a plot, if it has no cut-off to be named for.
    pub without_cutoff: Option<&'static str>,
}

const ON_BEAM: Wording = Wording {
    after_cross_section: "",
    where_events_are: "at each interaction point",
    in_a_crossing: "in a crossing",
    what_runs: "collisions",
    whole_ring: "all points",
    one_source: "one point",
    other_radiation: "beamstrahlung or synchrotron radiation",
    rates_need: "need a luminosity above zero; pass luminosity=, in cm^-2 s^-1",
    without_cutoff: None,
};

const ON_GAS: Wording = Wording {
    after_cross_section: " for each molecule",
    where_events_are: "in this stretch of pipe",
    in_a_crossing: "in a passage",
    what_runs: "beam",
    whole_ring: "whole ring",
    one_source: "this stretch",
    other_radiation: "synchrotron radiation",
    rates_need: "on gas need the beam's current, gas.pressure, gas.start and gas.end",
    without_cutoff: Some("on the gas"),
};

impl Target {
    #[doc(hidden)]
    pub fn wording(self) -> &'static Wording {
        match self {
            Self::Beam => &ON_BEAM,
            Self::Gas => &ON_GAS,
        }
    }

    pub(crate) fn diagnostics(self) -> &'static [Diagnostic] {
        match self {
            Self::Beam => &[Diagnostic::BeamBeam, Diagnostic::UnconvergedTracks, Diagnostic::NoBunchLength],
            Self::Gas => &[Diagnostic::NoStretch],
        }
    }

    /// Why a caller cannot supply its pairs, if so.
    pub(crate) fn refuses_pairs(self) -> Option<&'static str> {
        match self {
            Self::Beam => None,
            Self::Gas => Some("scatter takes both particles of each pair, so it has no gas; leave this out"),
        }
    }
}

impl RunSettings {
    /// For a run on the gas: the machine, and the place of the beam that scatters.
    fn on_gas(&self) -> Option<(&Machine, usize)> {
        self.machine.as_ref().filter(|_| self.target == Target::Gas).zip(Some(self.radiator.sides()[0]))
    }

    /// The machine, if its two beams meet in this run.
    #[doc(hidden)]
    pub fn collider(&self) -> Option<&Machine> {
        self.machine.as_ref().filter(|_| self.target == Target::Beam)
    }

    /// The electron's beam and the positron's, as they collide in this run. A [`Scatterer`](crate::Scatterer) may have none.
    pub fn beams(&self) -> Option<[NominalBeam; 2]> {
        let mut beams = self.nominal()?.each();
        if let Some(machine) = self.machine.as_ref().filter(|_| !self.ideal_beams) {
            let spread = machine.with_spreads(beams);
            match self.on_gas() {
                // Far from the waist, a particle's place follows its slope.
                Some((_, side)) => beams[side] = NominalBeam { has_hourglass: true, ..spread[side] },
                None => beams = spread,
            }
        }
        Some(beams)
    }

    pub(crate) fn nominal(&self) -> Option<NominalBeams> {
        let on_gas = self.on_gas().map(|(machine, side)| machine.nominal_on_gas(side));
        match on_gas.or_else(|| self.machine.as_ref().map(Machine::nominal)) {
            Some(beams) if self.ideal_beams => Some(beams.tilted([0.0; 2])),
            Some(beams) => Some(beams),
            None => Some(NominalBeams::head_on([0.5 * self.sqrt_s?; 2])),
        }
    }

    /// The machine's gas for a report. Its stretch is given in z too, if the radiating beam runs the other way.
    #[doc(hidden)]
    pub fn describe_gas(&self) -> Option<String> {
        let text = self.machine.as_ref()?.describe_gas()?;
        let in_z =
            self.on_gas().filter(|_| self.kappa.is_some()).and_then(|(machine, side)| machine.stretch_in_z(side));
        Some(in_z.map_or(text.clone(), |in_z| format!("{text} along the beam, which is {in_z}")))
    }

    /// The one that rates rest on, in cm⁻² s⁻¹. That of the gas is the beam's flux times ∫ n ds.
    #[doc(hidden)]
    pub fn luminosity(&self) -> Option<f64> {
        match self.on_gas() {
            Some((machine, side)) => machine.gas_luminosity(side),
            None => self.machine.as_ref()?.effective_luminosity(),
        }
    }

    /// What it would need for that.
    pub(super) fn rates_lack(&self) -> String {
        let Some((machine, side)) = self.on_gas() else {
            return match self.machine {
                Some(_) => "the machine's luminosity, or else the bunches, bunch_population, sigma_x, sigma_y and \
                            circumference that give one, with a bunch_length if the beams cross; add them, as with `set`",
                None => "a luminosity, which `sqrt_s` lacks; give a `machine`, or `set` the keys energy and luminosity",
            }
            .into();
        };
        let has_stretch = machine.gas().is_ok_and(|gas| gas.ends().is_some());
        let needs = [
            ("current", machine.flux(side).is_some()),
            ("gas.pressure", machine.has_gas_pressure()),
            ("gas.start", has_stretch),
            ("gas.end", has_stretch),
        ];
        let lacking: Vec<_> = needs.into_iter().filter(|need| !need.1).map(|need| need.0).collect();
        format!("more keys of the machine: {}; add them, as with `set`", lacking.join(", "))
    }

    /// At one interaction point. On gas, each passage of a bunch counts.
    pub(crate) fn crossings_per_s(&self) -> Option<f64> {
        match self.on_gas() {
            Some((machine, side)) => machine.passages_per_s(side),
            None => self.machine.as_ref()?.crossings_per_s(),
        }
    }

    /// The mean number of events in a crossing, from what a luminosity in cm⁻² gives.
    pub(crate) fn events_per_crossing(&self, events_at: impl Fn(f64) -> f64) -> Option<f64> {
        match self.on_gas() {
            Some((machine, side)) => machine.gas_luminosity_of_a_passage(side).map(events_at),
            None => Some(events_at(self.luminosity()?) / self.crossings_per_s()?),
        }
    }

    /// What the machine must have for that.
    pub(crate) fn crossings_need(&self) -> &'static str {
        match self.target {
            Target::Beam => {
                "that needs a `machine` with bunches, a circumference or a repetition_rate, and a luminosity or the \
                 populations and sizes that give one"
            }
            Target::Gas => {
                "the passages of a bunch need its bunch_population, or a current with bunches and a circumference; and \
                 gas.pressure with gas.start and gas.end, or gas.profile"
            }
        }
    }

    /// Why its machine may not be the one that was meant, as far as that bears on this run.
    pub(crate) fn suspicions(&self, has_vertex: bool) -> Vec<String> {
        match self.on_gas() {
            Some((machine, side)) => machine
                .suspicions_on_gas()
                .into_iter()
                .chain(machine.profile_in_z(side).filter(|_| has_vertex))
                .collect(),
            None => self.machine.as_ref().map(Machine::suspicions).unwrap_or_default(),
        }
    }
}
