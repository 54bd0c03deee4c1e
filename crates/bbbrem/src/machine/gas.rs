//! What a machine says of the gas in its pipe, and of the beam that passes through it.

use super::beam::Plane;
use super::keys::{Values, at_line};
use super::{Key, Machine, missing};
use crate::basics::constants::BOLTZMANN;
use crate::basics::quantity::Dimension::Length;
use crate::basics::quantity::show_roughly;
use crate::basics::{Error, Result};
use crate::beams::{Bunch, Bunches, GAS, NominalBeams, PassingBunch};
use crate::gas::{Gas, Molecule};

/// Those of a beam that a lifetime from elastic scattering needs.
const RING_KEYS: [Key; 4] = [Key::TransverseAcceptanceX, Key::TransverseAcceptanceY, Key::MeanBetaX, Key::MeanBetaY];

fn is_periodic(top: &Values) -> bool {
    top.number(Key::GasPeriodic) == Some(1.0)
}

/// The stretch that the keys give, if they give one.
pub(super) fn stretch(top: &Values) -> Result<Option<[f64; 2]>> {
    let whole = top.profile().map(|profile| profile.ends());
    let shown = |place| show_roughly(place, 9, Length);
    let stated = [Key::GasStart, Key::GasEnd].map(|key| top.number(key));
    let refuse = |problem: String| Err(at_line(top.line(Key::GasEnd).or(top.line(Key::GasStart)), problem));
    match ([0, 1].map(|end| stated[end].or(whole.map(|whole| whole[end]))), whole) {
        ([None, None], _) => Ok(None),
        ([Some(start), Some(end)], Some([first, last]))
            if !is_periodic(top) && (start.min(end) < first || start.max(end) > last) =>
        {
            refuse(format!(
                "gas.start and gas.end must lie within the profile, which runs from {} to {}; move them, or lengthen it. If it is one cell of many, add gas.periodic=true",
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
        self.top.number(Key::GasPressure).or(self.top.number(Key::GasDensity)).is_some() || self.top.profile().is_some()
    }

    /// The columns of the profile that are named as formulas, but are more likely gauges.
    pub(super) fn unusual_columns(&self) -> Vec<&Molecule> {
        let molecules = self.top.profile().and_then(|profile| profile.molecules()).unwrap_or_default();
        molecules.into_iter().filter(|molecule| !molecule.is_usual_gas()).collect()
    }

    /// Refuses such a column beside a composition, which would have no use if it were a formula.
    pub(crate) fn check_columns(&self) -> Result<()> {
        let Some((column, _)) = self.unusual_columns().first().copied().zip(self.top.composition()) else {
            return Ok(());
        };
        let problem = format!(
            "the column {} of gas.profile could be the pressure of gas.composition, or that of the gas {}. For the first, \
             call it pressure, in the file or in gas.profile_header; for the second, leave out gas.composition",
            column.formula,
            column.explained()
        );
        Err(Error::setting("machine", problem))
    }

    /// The lengths of a profile that covers only a part of the ring, and of that ring.
    pub(crate) fn partial_profile(&self) -> Option<[f64; 2]> {
        let [first, last] = self.top.profile().filter(|_| !is_periodic(&self.top))?.ends();
        // Lengths are rounded.
        self.top.number(Key::Circumference).filter(|ring| last - first < 0.999 * ring).map(|ring| [last - first, ring])
    }

    /// The gas between `gas.start` and `gas.end`.
    pub(crate) fn gas(&self) -> Result<Gas> {
        let ends = stretch(&self.top)?;
        let composition = self.top.composition();
        let temperature = self.top.number(Key::GasTemperature).unwrap_or_default();
        let from_density = self.top.number(Key::GasDensity).map(|density| density * BOLTZMANN * temperature);
        let no_composition =
            || missing("gas.composition, such as \"H2:0.9, CO:0.1\"", "under [gas]", "radiation on the gas");
        match self.top.profile().zip(ends) {
            Some(_) if self.molecules().is_empty() => Err(no_composition()),
            Some((profile, ends)) => {
                let refuse = |problem: String| Error::setting("machine", format!("gas.profile: {problem}"));
                let repeated =
                    is_periodic(&self.top).then(|| profile.repeated_over(ends)).transpose().map_err(refuse)?;
                let no_gas = "gas.profile has no gas between gas.start and gas.end; give it a pressure there";
                Gas::along(repeated.as_ref().unwrap_or(profile), composition, temperature, ends)
                    .ok_or_else(|| Error::setting("machine", no_gas))
            }
            None => Ok(Gas::even(
                composition.ok_or_else(no_composition)?,
                self.top.number(Key::GasPressure).or(from_density),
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

    /// Removes a profile of more than so many numbers, and says how many it had.
    #[doc(hidden)]
    pub fn take_profile_beyond(&mut self, most: usize) -> Option<usize> {
        let numbers = self.top.profile()?.table().map(|column| column.1.len()).sum();
        (numbers > most).then(|| self.top.0.remove(&Key::GasProfile)).and(Some(numbers))
    }

    /// Its molecules as they were read, its pressure and its stretch, for a report.
    #[doc(hidden)]
    pub fn describe_gas(&self) -> Option<String> {
        self.gas().ok().map(|gas| gas.describe())
    }

    /// Where the stretch starts and ends in the lab, if this beam runs along −z.
    pub(crate) fn stretch_in_z(&self, side: usize) -> Option<String> {
        let beams = self.nominal();
        let ends = stretch(&self.top).ok()??;
        let [start, end] = ends.map(|s| show_roughly(0.0 - beams.cos[side] * s, 4, Length));
        (beams.direction(side) < 0.0).then(|| format!("from z = {start} to z = {end}"))
    }

    /// One beam, and in the other's place the heaviest nucleus of the gas, at rest.
    pub(crate) fn nominal_on_gas(&self, side: usize) -> NominalBeams {
        let heaviest = self.molecules().into_iter().filter_map(Molecule::heaviest).max();
        let mut beams = self.nominal();
        let nucleus = heaviest.map_or(GAS, |element| element.nucleus());
        beams.species[1 - side] = nucleus;
        beams.energy[1 - side] = nucleus.mass;
        beams.tilted([beams.tilt[side]; 2])
    }

    /// A size or a spread that is not known is zero, and so are all of them in an ideal beam.
    pub(crate) fn passing_bunch(&self, nominal: NominalBeams, side: usize, is_ideal: bool) -> Result<PassingBunch> {
        let beam = &self.beams[side];
        let scale = f64::from(!is_ideal);
        let number = |key| scale * beam.stated.number(key).unwrap_or_default();
        let size = |plane: Plane| match plane.size() {
            None if plane.mentions_size() && !is_ideal => {
                Err(missing(&plane.missing_key(), &beam.place_of(Key::SigmaX), "a beam with an emittance"))
            }
            size => Ok(size.unwrap_or_default()),
        };
        let [width, height] = beam.planes().map(size);
        let crab_waist = number(Key::CrabWaist);
        let crab_cavity = number(Key::CrabCavity);
        let bunch = Bunch { sigma: [width?, height?], crab_waist, crab_cavity, ..Bunch::default() };
        let mut energy_spread = [0.0; 2];
        let mut divergence = [[0.0; 2]; 2];
        energy_spread[side] = number(Key::EnergySpread);
        divergence[side] = beam.planes().map(|plane| scale * plane.divergence());
        let spreads = Bunches::new(nominal, energy_spread, divergence, 0.0);
        Ok(PassingBunch::new(
            (nominal, side),
            spreads,
            (bunch, number(Key::BunchLength)),
            self.centre(side),
            self.crossing_angle,
        ))
    }

    /// The scattering angles in x and y beyond which the ring loses a particle of this beam, if it says what those are.
    pub(crate) fn accepted_angles(&self, side: usize) -> Result<Option<[f64; 2]>> {
        let stated = RING_KEYS.map(|key| self.beams[side].stated.number(key));
        match stated {
            [None, None, None, None] => Ok(None),
            [Some(x), Some(y), Some(beta_x), Some(beta_y)] => Ok(Some([(x / beta_x).sqrt(), (y / beta_y).sqrt()])),
            _ => {
                let names = |is_stated: bool| {
                    let keys = RING_KEYS.iter().zip(stated).filter(|key| key.1.is_some() == is_stated);
                    keys.map(|key| key.0.name()).collect::<Vec<_>>().join(", ")
                };
                let problem = format!(
                    "the {} beam has {}, but elastic scattering on the gas also needs {}; add the rest, or leave all four out",
                    self.beams[side].species.prefix,
                    names(true),
                    names(false)
                );
                Err(Error::setting("machine", problem))
            }
        }
    }

    /// For a study: a beam's β* in m, which are zero where they are not known.
    #[doc(hidden)]
    pub fn betas(&self, side: usize) -> [f64; 2] {
        self.beams[side].planes().map(|plane| plane.beta().unwrap_or(0.0))
    }

    /// For a study: a beam's geometric emittances in m, which are zero where they are not known.
    #[doc(hidden)]
    pub fn emittances(&self, side: usize) -> [f64; 2] {
        self.beams[side]
            .planes()
            .map(|plane| plane.emittance.or(plane.size().map(|size| size * plane.divergence())).unwrap_or(0.0))
    }
}
