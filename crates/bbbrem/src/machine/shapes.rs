//! What a machine says of the shapes of its bunches, and what it still lacks.

use super::beam::Plane;
use super::{Key, Machine, missing};
use crate::basics::Result;
use crate::basics::quantity::Dimension::Length;
use crate::basics::quantity::show_roughly;
use crate::beams::{BeamBeam, Bunch, Bunches, Crossing, NominalBeam, NominalBeams};

const SHAPING: [Key; 5] = [Key::SeparationX, Key::SeparationY, Key::Hourglass, Key::CrabWaist, Key::CrabCavity];

impl Machine {
    pub(crate) fn nominal(&self) -> NominalBeams {
        let beams = self.beams.each_ref();
        let head_on = NominalBeams::head_on(self.beam_energies());
        NominalBeams { species: beams.map(|beam| beam.species), forward: self.forward, ..head_on }
            .tilted(beams.map(|beam| beam.tilt))
    }

    /// The spreads of its beams.
    pub(crate) fn bunches(&self) -> Bunches {
        let beams = self.beams.each_ref();
        let energy_spread = beams.map(|beam| beam.stated.number(Key::EnergySpread).unwrap_or_default());
        let divergence = beams.map(|beam| beam.planes().map(Plane::divergence));
        Bunches::new(self.nominal(), energy_spread, divergence, self.crossing_angle)
    }

    /// These beams, with what its spreads and its separation add to them.
    pub(crate) fn with_spreads(&self, beams: [NominalBeam; 2]) -> [NominalBeam; 2] {
        [0, 1].map(|side| NominalBeam {
            highest_energy: self.highest_energies()[side],
            has_divergence: self.beams[side].planes().iter().any(|plane| plane.divergence() > 0.0),
            has_hourglass: self.has_hourglass(),
            centre: self.centre(side),
            ..beams[side]
        })
    }

    /// The x and y of a beam's centre.
    pub(super) fn centre(&self, side: usize) -> [f64; 2] {
        self.separation().map(|apart| (side as f64 - 0.5) * apart + 0.0)
    }

    /// The smaller beam's height, if both are known.
    pub(crate) fn least_sigma_y(&self) -> Option<f64> {
        let [first, second] = self.beams.each_ref().map(|beam| beam.planes()[1].size());
        Some(first?.min(second?))
    }

    /// Whether both beams have their widths and heights, so that a vertex can be expected.
    pub(crate) fn has_transverse_sizes(&self) -> bool {
        self.planes().all(|plane| plane.size().is_some())
    }

    /// Whether the file says anything about the transverse sizes.
    pub(crate) fn mentions_sizes(&self) -> bool {
        self.planes().any(Plane::mentions_size)
    }

    /// Whether a key at the top, or of either beam, is true or above zero in size.
    fn uses(&self, key: Key) -> bool {
        let tables = [&self.top, &self.beams[0].stated, &self.beams[1].stated];
        tables.iter().any(|table| table.number(key).is_some_and(|number| number != 0.0))
    }

    /// The first key that asks for more than rigid, centred bunches. No cut-off can then do without their sizes.
    pub(crate) fn shaping_key(&self) -> Option<Key> {
        SHAPING.into_iter().find(|&key| self.uses(key))
    }

    /// All such keys and `beam_beam`, with the separations' values, for a report.
    #[doc(hidden)]
    pub fn shaping(&self) -> Option<String> {
        let word = |key: Key| match (key, self.top.number(key)) {
            (Key::SeparationX | Key::SeparationY, Some(apart)) => {
                format!("{} {}", key.name(), show_roughly(apart, 6, Length))
            }
            _ => key.name().into(),
        };
        let words: Vec<_> =
            SHAPING.into_iter().chain([Key::BeamBeam]).filter(|&key| self.uses(key)).map(word).collect();
        (!words.is_empty()).then(|| words.join(", "))
    }

    /// The second beam's centre minus the first's.
    pub(super) fn separation(&self) -> [f64; 2] {
        // The keys count from the electron, or else from the one lepton.
        let sign = if self.lepton() == Some(1) { -1.0 } else { 1.0 };
        [Key::SeparationX, Key::SeparationY].map(|key| sign * self.top.number(key).unwrap_or_default())
    }

    pub(super) fn has_hourglass(&self) -> bool {
        self.uses(Key::Hourglass)
    }

    fn bunch(&self, side: usize) -> Result<Bunch> {
        const BEAM_SIZE_EFFECT: &str = "the beam-size effect (the default `cutoff` when any size is given)";
        let beam = &self.beams[side];
        let lacks = |key: Key, needed_for: &str| missing(key.name(), &beam.place_of(key), needed_for);
        let [crab_waist, crab_cavity] =
            [Key::CrabWaist, Key::CrabCavity].map(|key| beam.stated.number(key).unwrap_or_default());
        if crab_waist > 0.0 {
            let needs = [("hourglass = true", !self.has_hourglass()), ("a crossing_angle", self.crossing_angle == 0.0)];
            let needs: Vec<_> = needs.into_iter().filter(|need| need.1).map(|need| need.0).collect();
            if !needs.is_empty() {
                return Err(missing(&needs.join(" and "), "at the top", Key::CrabWaist.name()));
            }
            beam.planes()[1].beta().ok_or_else(|| lacks(Key::BetaY, Key::CrabWaist.name()))?;
        }
        if self.has_hourglass() && self.planes().all(|plane| plane.beta().is_none()) {
            return Err(missing("beta_y or beta_x", &beam.place_of(Key::BetaY), Key::Hourglass.name()));
        }

        let need = self.shaping_key().map_or(BEAM_SIZE_EFFECT, Key::name);
        let size =
            |plane: Plane| plane.size().ok_or_else(|| missing(&plane.missing_key(), &beam.place_of(Key::SigmaX), need));
        let [width, height] = beam.planes().map(size);
        let sigma = [width?, height?];
        match beam.stated.number(Key::BunchLength) {
            None if self.has_hourglass() => return Err(lacks(Key::BunchLength, Key::Hourglass.name())),
            None if self.crossing_angle != 0.0 => {
                return Err(lacks(Key::BunchLength, &format!("with a crossing angle, {need}")));
            }
            _ => {}
        }
        let inverse_beta =
            beam.planes().map(|plane| plane.beta().filter(|_| self.has_hourglass()).map_or(0.0, f64::recip));
        Ok(Bunch { sigma, inverse_beta, crab_waist, crab_cavity })
    }

    /// Both bunches, or the key that is missing.
    pub(crate) fn crossing(&self) -> Result<Crossing> {
        let [first, second] = self.beams.each_ref().map(|beam| beam.stated.number(Key::BunchLength));
        Ok(Crossing {
            bunches: [self.bunch(0)?, self.bunch(1)?],
            lengths: first.zip(second).map(Into::into),
            angle: self.crossing_angle,
            separation: self.separation(),
        })
    }

    /// Without the field of the opposing bunch.
    pub(crate) fn without_beam_beam(mut self) -> Self {
        self.top.0.remove(&Key::BeamBeam);
        Self { beam_beam_displacement: None, ..self }
    }

    /// Whether its particles are bent by the field of the opposing bunch.
    #[doc(hidden)]
    pub fn has_beam_beam(&self) -> bool {
        self.uses(Key::BeamBeam)
    }

    /// The fields of its bunches, whether or not it asks for them, or all the keys that are missing.
    pub(crate) fn beam_beam(&self) -> Result<BeamBeam> {
        let beams = self.beams.each_ref();
        let lengths = beams.map(|beam| beam.stated.number(Key::BunchLength));
        let populations = beams.map(|beam| self.population(beam));
        let lacking = [0, 1].map(|side| {
            let sizes = beams[side].planes().into_iter().filter(|plane| plane.size().is_none());
            let others = [(Key::BunchLength, lengths[side]), (Key::BunchPopulation, populations[side])];
            let others = others.into_iter().filter(|other| other.1.is_none()).map(|other| other.0.name().into());
            sizes.map(Plane::missing_key).chain(others).collect::<Vec<String>>().join(", ")
        });
        let ([Some(a), Some(b)], [Some(c), Some(d)], ["", ""]) =
            (populations, lengths, lacking.each_ref().map(String::as_str))
        else {
            let of_beam = |side: usize| format!("{} of the {} beam", lacking[side], beams[side].species.prefix);
            let keys = match lacking[0] == lacking[1] {
                true => format!("{} of both beams", lacking[0]),
                false => Vec::from_iter((0..2).filter(|&side| !lacking[side].is_empty()).map(of_beam)).join(", and "),
            };
            return Err(missing(&keys, "under [beams] or that beam's name", Key::BeamBeam.name()));
        };
        Ok(BeamBeam::new(self.crossing()?, &self.nominal(), [a, b], [c, d]))
    }
}
