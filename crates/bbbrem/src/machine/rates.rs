//! What follows from the particles in the bunches, and how often those cross. Beams are taken to move at c.

use super::{Beam, Key, Machine};
use crate::basics::constants::LIGHT_SPEED;

const M2_PER_CM2: f64 = 1e-4;

impl Machine {
    /// Whether it is a linear collider, whose bunches cross only once.
    pub fn is_linear(&self) -> bool {
        self.top.number(Key::RepetitionRate).is_some()
    }

    /// Turns, or trains, a second.
    fn frequency(&self) -> Option<f64> {
        self.top.number(Key::RepetitionRate).or(self.top.number(Key::Circumference).map(|length| LIGHT_SPEED / length))
    }

    /// In all the bunches of a beam.
    pub(crate) fn particles(&self, beam: &Beam) -> Option<f64> {
        match beam.stated.number(Key::Current) {
            Some(current) => Some(current / (beam.particle_charge() * self.frequency()?)),
            None => Some(beam.stated.number(Key::Bunches)? * beam.stated_population()?),
        }
    }

    /// In one bunch.
    pub(super) fn population(&self, beam: &Beam) -> Option<f64> {
        beam.stated_population().or_else(|| Some(self.particles(beam)? / beam.stated.number(Key::Bunches)?))
    }

    /// At one interaction point. Bunches beyond the other beam's number meet none.
    pub(crate) fn crossings_per_s(&self) -> Option<f64> {
        let [first, second] = self.beams.each_ref().map(|beam| beam.stated.number(Key::Bunches));
        Some(self.frequency()? * first?.min(second?))
    }

    /// The bunches of one beam that pass a place in a second.
    pub(crate) fn passages_per_s(&self, side: usize) -> Option<f64> {
        Some(self.frequency()? * self.beams[side].stated.number(Key::Bunches)?)
    }

    /// The particles of one beam that pass a place in a second.
    pub(crate) fn flux(&self, side: usize) -> Option<f64> {
        let beam = &self.beams[side];
        let from_current = beam.stated.number(Key::Current).map(|current| current / beam.particle_charge());
        from_current.or_else(|| Some(self.particles(beam)? * self.frequency()?))
    }

    /// What a cross section on the gas is multiplied by for the events a second, in cm⁻² s⁻¹.
    pub(crate) fn gas_luminosity(&self, side: usize) -> Option<f64> {
        Some(self.flux(side)? * self.gas().ok()?.column_density()? * M2_PER_CM2)
    }

    /// The same for the events of one passage of a bunch, in cm⁻².
    pub(crate) fn gas_luminosity_of_a_passage(&self, side: usize) -> Option<f64> {
        Some(self.population(&self.beams[side])? * self.gas().ok()?.column_density()? * M2_PER_CM2)
    }

    /// The luminosity that the file states, at each interaction point, in cm⁻² s⁻¹.
    pub fn luminosity(&self) -> Option<f64> {
        self.top.number(Key::Luminosity)
    }

    /// That of centred Gaussian bunches, in cm⁻² s⁻¹. It needs the bunches, their populations and sizes, and a
    /// circumference or a repetition rate. Rates rest on it if no luminosity is stated.
    pub fn geometric_luminosity(&self) -> Option<f64> {
        let [first, second] = self.beams.each_ref().map(|beam| self.population(beam));
        Some(self.crossings_per_s()? * first? * second? * self.pair_luminosity?.centred * M2_PER_CM2)
    }

    /// The one that rates rest on.
    #[doc(hidden)]
    pub fn effective_luminosity(&self) -> Option<f64> {
        self.luminosity().or_else(|| self.geometric_luminosity())
    }
}
