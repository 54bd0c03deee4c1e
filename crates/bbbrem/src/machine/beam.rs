//! One beam at the interaction point, in GeV and m.

use super::values::{Values, at_line};
use super::{Key, Species};
use crate::basics::limits::{self, Limits};
use crate::basics::quantity::{Dimension, show_roughly};
use crate::basics::{Error, Result};
use crate::sampling::gaussian::FURTHEST;

const LEPTON_ENERGY: Limits = Limits::new(Dimension::Energy, 2e-3, 1e5);
/// In rad. Beams are taken to be paraxial.
const MAX_DIVERGENCE: f64 = 0.02;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Beam {
    pub species: Species,
    pub energy: f64,
    /// From the z axis towards +x. Its machine sets it.
    pub tilt: f64,
    /// Its own section, over the one for both.
    pub stated: Values,
}

/// What is known of a beam in one transverse plane.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    /// Of the next three.
    keys: [Key; 3],
    sigma: Option<f64>,
    /// The geometric one.
    pub emittance: Option<f64>,
    pub beta: Option<f64>,
}

impl Plane {
    pub fn size(self) -> Option<f64> {
        self.sigma.or_else(|| Some((self.emittance? * self.beta?).sqrt()))
    }

    /// σ/β* in rad, or zero if that is not known.
    pub fn divergence(self) -> f64 {
        self.size().zip(self.beta).map_or(0.0, |(size, beta)| size / beta)
    }

    pub fn mentions_size(self) -> bool {
        self.sigma.or(self.emittance).is_some()
    }

    /// What would give its size.
    pub fn missing_key(self) -> String {
        let [sigma, emittance, beta] = self.keys.map(Key::name);
        if self.emittance.is_some() { beta.into() } else { format!("{sigma} (or {emittance} and {beta})") }
    }

    /// The likeliest cause of a large divergence.
    pub fn if_normalised(self) -> String {
        match self.keys[1] {
            key @ (Key::EmittanceX | Key::EmittanceY) if self.emittance.is_some() => {
                format!(". If {0} is βγ times the geometric one, its key is normalised_{0}", key.name())
            }
            _ => String::new(),
        }
    }

    fn check(self) -> Result<(), String> {
        let [_, emittance, beta] = self.keys.map(Key::name);
        if let Some(Err(problem)) = self.size().map(|size| limits::BEAM_SIZE.admit(size)) {
            return Err(format!("the size from {emittance} and {beta}: {problem}"));
        }
        match self.divergence() {
            ..=MAX_DIVERGENCE => Ok(()),
            wide => Err(format!(
                "{beta} gives a divergence of {wide:.2e} rad, above {MAX_DIVERGENCE}; check the units{}",
                self.if_normalised()
            )),
        }
    }
}

impl Beam {
    pub(super) fn new(species: Species, stated: Values) -> Result<Self> {
        let name = species.prefix;
        let no_energy = || Error::Input(format!("the {name} beam has no energy; add energy under [beams] or [{name}]"));
        let of_nucleons = stated.number(Key::EnergyPerNucleon).map(|energy| energy * f64::from(species.nucleons));
        let beam = Self {
            species,
            energy: stated.number(Key::Energy).or(of_nucleons).ok_or_else(no_energy)?,
            tilt: 0.0,
            stated,
        };
        let line = beam.stated.line(Key::Energy).or(beam.stated.line(Key::EnergyPerNucleon));
        beam.check_energy().map_err(|problem| at_line(line, problem))?;
        for plane in beam.planes() {
            plane.check().map_err(|problem| at_line(beam.stated.line(plane.keys[2]), problem))?;
        }
        Ok(beam)
    }

    fn check_energy(&self) -> Result<(), String> {
        let (Species { prefix, mass, .. }, energy) = (self.species, self.energy);
        let shown = |energy| show_roughly(energy, 5, Dimension::Energy);
        if self.species.is_lepton() {
            return LEPTON_ENERGY
                .admit(energy)
                .map(drop)
                .map_err(|problem| format!("the {prefix}'s energy: {problem}"));
        }
        if energy <= mass {
            let remedy = match self.stated.number(Key::Energy) {
                Some(_) if self.species.nucleons > 1 => {
                    "energy is that of the whole ion; for that of a nucleon write energy_per_nucleon"
                }
                _ => "Give the total energy, not the kinetic one",
            };
            return Err(format!(
                "the ion's energy, {}, is not above its mass, {}. {remedy}",
                shown(energy),
                shown(mass)
            ));
        }
        // The slowest particle, at the widest angle, must still go forwards.
        let least = energy * (1.0 - FURTHEST * self.stated.number(Key::EnergySpread).unwrap_or_default());
        let across2: f64 = self.planes().iter().map(|plane| (FURTHEST * plane.divergence()).powi(2)).sum();
        match least * least > mass * mass + across2 * (energy * energy - mass * mass) {
            true => Ok(()),
            false => Err(format!("at {}, the energy_spread reaches down to ions at rest; lower it", shown(energy))),
        }
    }

    /// The horizontal and the vertical one.
    pub(super) fn planes(&self) -> [Plane; 2] {
        let (mass, number) = (self.species.mass, |key| self.stated.number(key));
        let beta_gamma = (self.energy * self.energy - mass * mass).sqrt() / mass;
        let plane = |[sigma, geometric, normalised, beta]: [Key; 4]| Plane {
            keys: [sigma, if number(normalised).is_some() { normalised } else { geometric }, beta],
            sigma: number(sigma),
            emittance: number(geometric).or(number(normalised).map(|emittance| emittance / beta_gamma)),
            beta: number(beta),
        };
        [
            plane([Key::SigmaX, Key::EmittanceX, Key::NormalisedEmittanceX, Key::BetaX]),
            plane([Key::SigmaY, Key::EmittanceY, Key::NormalisedEmittanceY, Key::BetaY]),
        ]
    }

    /// Where a key goes in a file, to be this beam's.
    pub fn place_of(&self, key: Key) -> String {
        if key.row().of_beam { format!("under [beams] or [{}]", self.species.prefix) } else { "at the top".into() }
    }
}
