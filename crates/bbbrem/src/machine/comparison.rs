//! Whether two machines are the same, however each was said.

use super::{Beam, Key, Machine};

/// Conversions, as from a current to a population, round differently.
const TOLERANCE: f64 = 1e-12;

fn are_equal(a: f64, b: f64) -> bool {
    (a - b).abs() <= TOLERANCE * a.abs().max(b.abs())
}

impl Machine {
    /// The number under `key` once all that can be derived has been, so that it does not depend on the wording.
    fn derived(&self, key: Key, beam: &Beam) -> Option<f64> {
        let [horizontal, vertical] = beam.planes();
        match key {
            Key::CrossingAngle => Some(self.crossing_angle),
            Key::ForwardBeam => Some(self.forward as f64),
            Key::Species => Some(beam.species.pdg.into()),
            Key::Mass => Some(beam.species.mass),
            Key::Energy => Some(beam.energy),
            Key::Tilt => Some(beam.tilt),
            Key::SigmaX => horizontal.size(),
            Key::SigmaY => vertical.size(),
            Key::EmittanceX => horizontal.emittance.filter(|_| horizontal.size().is_none()),
            Key::EmittanceY => vertical.emittance.filter(|_| vertical.size().is_none()),
            Key::BetaX => horizontal.beta(),
            Key::BetaY => vertical.beta(),
            Key::DivergenceX => Some(horizontal.divergence()),
            Key::DivergenceY => Some(vertical.divergence()),
            Key::NormalisedEmittanceX | Key::NormalisedEmittanceY | Key::EnergyPerNucleon | Key::BunchCharge => None,
            Key::BunchPopulation => self.population(beam),
            Key::Current => beam.stated.number(key).filter(|_| self.population(beam).is_none()),
            _ if key.row().of_beam => beam.stated.number(key),
            _ => self.top.number(key),
        }
    }

    /// Whether both machines have this quantity, and with different values.
    pub(super) fn has_changed(&self, key: Key, earlier: &Self) -> bool {
        let values = |(own, theirs)| self.derived(key, own).zip(earlier.derived(key, theirs));
        self.beams.iter().zip(&earlier.beams).filter_map(values).any(|(a, b)| !are_equal(a, b))
    }

    /// The key in which the molecules or the profiles of the two differ. Shares count once they are normalised.
    fn gas_difference(&self, other: &Self) -> Option<Key> {
        let [own, theirs] = [self, other]
            .map(|machine| Vec::from_iter(machine.top.composition().into_iter().flat_map(|all| all.normalised())));
        let are_alike =
            own.len() == theirs.len() && own.iter().zip(theirs).all(|(a, b)| a.0 == b.0 && are_equal(a.1, b.1));
        (!are_alike)
            .then_some(Key::GasComposition)
            .or((self.top.profile() != other.top.profile()).then_some(Key::GasProfile))
    }

    /// The first key in which the two differ. Text does not count, nor does a circumference that only one has: the
    /// first summaries had none.
    pub(crate) fn difference(&self, other: &Self) -> Option<Key> {
        let agrees = |key: Key, (own, theirs)| match (self.derived(key, own), other.derived(key, theirs)) {
            (Some(a), Some(b)) => are_equal(a, b),
            (a, b) => a == b || key == Key::Circumference,
        };
        let differs = |&key: &Key| !self.beams.iter().zip(&other.beams).all(|beams| agrees(key, beams));
        Key::ALL.iter().copied().find(differs).or_else(|| self.gas_difference(other))
    }
}
