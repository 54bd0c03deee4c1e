//! One beam at the interaction point, in GeV and m.

use super::keys::{Key, MAX_DIVERGENCE, PLANES, PlaneKeys, Values, at_line};
use crate::basics::constants::ELEMENTARY_CHARGE;
use crate::basics::limits::{self, Limits};
use crate::basics::quantity::{Dimension, show_roughly};
use crate::basics::{Error, Result};
use crate::beams::Species;
use crate::sampling::gaussian::FURTHEST;

const LEPTON_ENERGY: Limits = Limits::new(Dimension::Energy, 2e-3, 1e5);

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Beam {
    pub species: Species,
    pub energy: f64,
    /// From the z axis towards +x. Its machine sets it.
    pub tilt: f64,
    /// Its own section, over the one for both.
    pub stated: Values,
}

/// What is known of a beam in one transverse plane. Any two of its size or emittance, β* and divergence give the rest.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    keys: PlaneKeys,
    /// The one that states its size or its emittance, if any does.
    size_key: Option<Key>,
    sigma: Option<f64>,
    /// The geometric one.
    pub emittance: Option<f64>,
    stated_beta: Option<f64>,
    stated_divergence: Option<f64>,
}

impl Plane {
    pub fn size(self) -> Option<f64> {
        match (self.sigma, self.emittance, self.stated_beta, self.stated_divergence) {
            (Some(sigma), ..) => Some(sigma),
            (_, Some(emittance), Some(beta), _) => Some((emittance * beta).sqrt()),
            (_, Some(emittance), _, Some(divergence)) => Some(emittance / divergence),
            (_, _, Some(beta), Some(divergence)) => Some(beta * divergence),
            _ => None,
        }
    }

    pub fn beta(self) -> Option<f64> {
        self.stated_beta.or_else(|| Some(self.size()? / self.stated_divergence?))
    }

    /// σ/β* in rad, or zero if that is not known.
    pub fn divergence(self) -> f64 {
        self.stated_divergence.or_else(|| Some(self.size()? / self.stated_beta?)).unwrap_or(0.0)
    }

    pub fn mentions_size(self) -> bool {
        self.size().or(self.emittance).is_some()
    }

    /// What would give its size.
    pub fn missing_key(self) -> String {
        let [sigma, emittance, beta] = [self.keys.sigma, self.keys.emittance, self.keys.beta].map(Key::name);
        if self.emittance.is_some() { beta.into() } else { format!("{sigma} (or {emittance} and {beta})") }
    }

    /// The likeliest cause of a large divergence.
    pub fn if_normalised(self) -> String {
        match self.size_key.filter(|&key| key == self.keys.emittance && self.stated_divergence.is_none()) {
            Some(key) => format!(". If {0} is βγ times the geometric one, its key is normalised_{0}", key.name()),
            None => String::new(),
        }
    }

    fn check(self) -> Result<(), String> {
        let beta = self.stated_beta.and(Some(self.keys.beta));
        let divergence = self.stated_divergence;
        let stated = [self.size_key, beta, divergence.and(Some(self.keys.divergence))];
        let stated: Vec<_> = stated.into_iter().flatten().map(Key::name).collect();
        if let [size, beta, divergence] = stated[..] {
            return Err(format!("any two of {size}, {beta} and {divergence} give the third; keep two"));
        }
        if let Some(Err(problem)) = self.size().map(|size| limits::BEAM_SIZE.admit(size)) {
            return Err(format!("the size from {}: {problem}", stated.join(" and ")));
        }
        if let Some(Err(problem)) = self.beta().map(|beta| limits::BETA.admit(beta)) {
            return Err(format!("the β* from {}: {problem}", stated.join(" and ")));
        }
        match self.divergence() {
            ..=MAX_DIVERGENCE => Ok(()),
            wide => Err(format!(
                "{} gives a divergence of {wide:.2e} rad, above {MAX_DIVERGENCE}; check the units{}",
                self.keys.beta.name(),
                self.if_normalised()
            )),
        }
    }
}

impl Beam {
    /// Whether it only fills the second place of a machine with one beam.
    pub(super) fn is_absent(&self) -> bool {
        self.energy == 0.0
    }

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
            let line = beam.stated.line(plane.keys.divergence).or(beam.stated.line(plane.keys.beta));
            plane.check().map_err(|problem| at_line(line, problem))?;
        }
        Ok(beam)
    }

    fn check_energy(&self) -> Result<(), String> {
        let Species { prefix, mass, .. } = self.species;
        let energy = self.energy;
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
        let mass = self.species.mass;
        let number = |key| self.stated.number(key);
        let beta_gamma = (self.energy * self.energy - mass * mass).sqrt() / mass;
        PLANES.map(|keys| Plane {
            keys,
            size_key: keys.sizes().into_iter().find(|&key| number(key).is_some()),
            sigma: number(keys.sigma),
            emittance: number(keys.emittance)
                .or(number(keys.normalised_emittance).map(|emittance| emittance / beta_gamma)),
            stated_beta: number(keys.beta),
            stated_divergence: number(keys.divergence),
        })
    }

    /// The size of a particle's charge, in C.
    pub(super) fn particle_charge(&self) -> f64 {
        f64::from(self.species.charge.abs()) * ELEMENTARY_CHARGE
    }

    /// The particles in a bunch, if they or their charge are stated.
    pub fn stated_population(&self) -> Option<f64> {
        let from_charge = || Some(self.stated.number(Key::BunchCharge)? / self.particle_charge());
        self.stated.number(Key::BunchPopulation).or_else(from_charge)
    }

    /// Where a key goes in a file, to be this beam's.
    pub fn place_of(&self, key: Key) -> String {
        match (key.row().of_beam, key.name_in_gas()) {
            (true, _) => format!("under [beams] or [{}]", self.species.prefix),
            (_, Some(_)) => "under [gas]".into(),
            _ => "at the top".into(),
        }
    }
}
