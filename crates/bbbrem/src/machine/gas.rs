//! What a machine says of the gas in its pipe, and of the beam that passes through it.

use super::beam::Plane;
use super::keys::{Values, at_line};
use super::{Key, Machine, missing};
use crate::basics::quantity::Dimension::Length;
use crate::basics::quantity::show_roughly;
use crate::basics::{Error, Result};
use crate::beams::{Bunch, Bunches, GAS, NominalBeams, PassingBunch};
use crate::gas::{Gas, Molecule};

/// The stretch that the keys give, if they give one.
pub(super) fn stretch(top: &Values) -> Result<Option<[f64; 2]>> {
    let (whole, shown) = (top.profile().map(|profile| profile.ends()), |place| show_roughly(place, 9, Length));
    let stated = [Key::GasStart, Key::GasEnd].map(|key| top.number(key));
    let refuse = |problem: String| Err(at_line(top.line(Key::GasEnd).or(top.line(Key::GasStart)), problem));
    match ([0, 1].map(|end| stated[end].or(whole.map(|whole| whole[end]))), whole) {
        ([None, None], _) => Ok(None),
        ([Some(start), Some(end)], Some([first, last])) if start.min(end) < first || start.max(end) > last => {
            refuse(format!(
                "gas.start and gas.end must lie within the profile, which runs from {} to {}; move them, or lengthen it",
                shown(first),
                shown(last)
            ))
        }
        ([Some(start), Some(end)], _) if start < end => Ok(Some([start, end])),
        ([Some(start), Some(end)], _) => refuse(format!(
            "gas.start, {}, must come before gas.end, {}, in the beam's direction",
            shown(start),
            shown(end)
        )),
        _ => refuse("gas.start and gas.end give the stretch of pipe together; add the other".into()),
    }
}

impl Machine {
    /// Those that are stated, whether or not the stretch has any of them.
    pub(super) fn molecules(&self) -> Vec<&Molecule> {
        let of_composition = || Some(self.top.composition()?.normalised().map(|part| part.0).collect());
        self.top.profile().and_then(|profile| profile.molecules()).or_else(of_composition).unwrap_or_default()
    }

    pub(crate) fn has_gas_pressure(&self) -> bool {
        self.top.number(Key::GasPressure).is_some() || self.top.profile().is_some()
    }

    /// The gas between `gas.start` and `gas.end`.
    pub(crate) fn gas(&self) -> Result<Gas> {
        let (ends, composition) = (stretch(&self.top)?, self.top.composition());
        let temperature = self.top.number(Key::GasTemperature).unwrap_or_default();
        let no_composition =
            || missing("gas.composition, such as \"H2:0.9, CO:0.1\"", "under [gas]", "radiation on the gas");
        match self.top.profile().zip(ends) {
            Some(_) if self.molecules().is_empty() => Err(no_composition()),
            Some((profile, ends)) => Gas::along(profile, composition, temperature, ends).ok_or_else(|| {
                Error::setting(
                    "machine",
                    "gas.profile has no gas between gas.start and gas.end; give it a pressure there",
                )
            }),
            None => Ok(Gas::even(
                composition.ok_or_else(no_composition)?,
                self.top.number(Key::GasPressure),
                temperature,
                ends,
            )),
        }
    }

    /// With the gas that a stored particle meets: all of the profile.
    pub(crate) fn with_whole_profile(&self) -> Self {
        let mut machine = self.clone();
        machine.top.0.retain(|key, _| self.top.profile().is_none() || ![Key::GasStart, Key::GasEnd].contains(key));
        machine
    }

    /// Its molecules as they were read, its pressure and its stretch, for a report.
    #[doc(hidden)]
    pub fn describe_gas(&self) -> Option<String> {
        self.gas().ok().map(|gas| gas.describe())
    }

    /// One beam, and in the other's place the heaviest nucleus of the gas, at rest.
    pub(crate) fn nominal_on_gas(&self, side: usize) -> NominalBeams {
        let heaviest = self.molecules().into_iter().filter_map(Molecule::heaviest).max();
        let (mut beams, nucleus) = (self.nominal(), heaviest.map_or(GAS, |element| element.nucleus()));
        (beams.species[1 - side], beams.energy[1 - side]) = (nucleus, nucleus.mass);
        beams.tilted([beams.tilt[side]; 2])
    }

    /// A size or a spread that is not known is zero, and so are all of them in an ideal beam.
    pub(crate) fn passing_bunch(&self, nominal: NominalBeams, side: usize, is_ideal: bool) -> Result<PassingBunch> {
        let (beam, scale) = (&self.beams[side], f64::from(!is_ideal));
        let number = |key| scale * beam.stated.number(key).unwrap_or_default();
        let size = |plane: Plane| match plane.size() {
            None if plane.mentions_size() && !is_ideal => {
                Err(missing(&plane.missing_key(), &beam.place_of(Key::SigmaX), "a beam with an emittance"))
            }
            size => Ok(size.unwrap_or_default()),
        };
        let [width, height] = beam.planes().map(size);
        let (crab_waist, crab_cavity) = (number(Key::CrabWaist), number(Key::CrabCavity));
        let bunch = Bunch { sigma: [width?, height?], crab_waist, crab_cavity, ..Bunch::default() };
        let (mut energy_spread, mut divergence) = ([0.0; 2], [[0.0; 2]; 2]);
        (energy_spread[side], divergence[side]) =
            (number(Key::EnergySpread), beam.planes().map(|plane| scale * plane.divergence()));
        let spreads = Bunches::new(nominal, energy_spread, divergence, 0.0);
        Ok(PassingBunch::new(
            (nominal, side),
            spreads,
            (bunch, number(Key::BunchLength)),
            self.centre(side),
            self.crossing_angle,
        ))
    }

    /// For a study: a beam's geometric emittances in m, which are zero where they are not known.
    #[doc(hidden)]
    pub fn emittances(&self, side: usize) -> [f64; 2] {
        self.beams[side]
            .planes()
            .map(|plane| plane.emittance.or(plane.size().map(|size| size * plane.divergence())).unwrap_or(0.0))
    }
}
