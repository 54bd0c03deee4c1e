//! Colliders: their description, their beams, and the lab frame.
//!
//! The electron beam runs along +z and the positron beam along −z, each tilted towards +x by half
//! the crossing angle.

mod bunches;
mod file;
mod frame;
mod luminous_region;
mod presets;

use serde::{Deserialize, Serialize};

pub(crate) use bunches::{Bunches, NominalBeams};
pub(crate) use frame::{Frame, Momentum};
pub(crate) use luminous_region::{BeamSizes, LuminousRegion};

use crate::{Error, Result};

/// A collider, from a preset or a machine file. Only the energies are sure to be known.
///
/// ```
/// let machine = bbbrem::Machine::from_toml("[beams]\nenergy = '510 MeV'")?;
/// assert_eq!(machine.beam_energies(), [0.51, 0.51]);
/// # Ok::<(), bbbrem::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<String>,
    crossing_angle: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    luminosity: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) interaction_points: Option<f64>,
    electron: Beam,
    positron: Beam,
}

/// One beam at the interaction point, in GeV and m.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Beam {
    energy: f64,
    energy_spread: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    sigma_x: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sigma_y: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    emittance_x: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    emittance_y: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    beta_x: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    beta_y: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bunch_length: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bunches: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bunch_population: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub acceptance: Option<f64>,
}

/// What is known of a beam in one transverse plane.
#[derive(Clone, Copy)]
struct Plane {
    letter: char,
    sigma: Option<f64>,
    emittance: Option<f64>,
    beta: Option<f64>,
}

impl Plane {
    fn size(self) -> Option<f64> {
        self.sigma.or_else(|| Some((self.emittance? * self.beta?).sqrt()))
    }

    /// σ/β* in rad, or zero if that is not known.
    fn divergence(self) -> f64 {
        self.size().zip(self.beta).map_or(0.0, |(size, beta)| size / beta)
    }

    fn missing_key(self) -> String {
        let letter = self.letter;
        match self.emittance {
            Some(_) => format!("beta_{letter}"),
            None => format!("sigma_{letter} (or emittance_{letter} and beta_{letter})"),
        }
    }
}

impl Beam {
    fn planes(&self) -> [Plane; 2] {
        [
            Plane { letter: 'x', sigma: self.sigma_x, emittance: self.emittance_x, beta: self.beta_x },
            Plane { letter: 'y', sigma: self.sigma_y, emittance: self.emittance_y, beta: self.beta_y },
        ]
    }
}

/// The error for a key that this run needs and the machine lacks.
pub(crate) fn missing(key: &str, place: &str, needed_for: &str) -> Error {
    Error::setting("machine", format!("{needed_for} needs {key}; add it to the machine file, {place}"))
}

impl Machine {
    /// The name that the file gives.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Where the numbers come from. Show it with any result.
    pub fn source(&self) -> Option<&str> {
        self.source.as_deref()
    }

    /// The nominal energies of the electron and the positron beam, in GeV.
    pub fn beam_energies(&self) -> [f64; 2] {
        [self.electron.energy, self.positron.energy]
    }

    /// The full crossing angle, in rad.
    pub fn crossing_angle(&self) -> f64 {
        self.crossing_angle
    }

    /// The luminosity at each interaction point, in cm⁻² s⁻¹.
    pub fn luminosity(&self) -> Option<f64> {
        self.luminosity
    }

    /// Each beam, with the words for where its keys go in the file.
    pub(crate) fn beams(&self) -> [(&Beam, &'static str); 2] {
        [(&self.electron, "under [beams] or [electron]"), (&self.positron, "under [beams] or [positron]")]
    }

    /// Equal but for the name and the source.
    pub(crate) fn has_the_numbers_of(&self, other: &Self) -> bool {
        *other == Self { name: other.name.clone(), source: other.source.clone(), ..self.clone() }
    }

    /// The smaller beam's height, if both are known.
    pub(crate) fn least_sigma_y(&self) -> Option<f64> {
        Some(self.electron.planes()[1].size()?.min(self.positron.planes()[1].size()?))
    }

    /// No incoming electron, and no incoming positron, has more energy than this, in GeV.
    pub fn highest_energies(&self) -> [f64; 2] {
        Bunches::of(self).extreme_energies(1.0)
    }

    /// Whether every incoming particle runs exactly along z: there is no crossing angle, and no divergence.
    pub fn is_collinear(&self) -> bool {
        let mut planes = self.electron.planes().into_iter().chain(self.positron.planes());
        self.crossing_angle == 0.0 && planes.all(|plane| plane.divergence() == 0.0)
    }

    /// Whether both beams have their widths and heights, so that a vertex can be expected.
    pub(crate) fn has_transverse_sizes(&self) -> bool {
        self.electron.planes().into_iter().chain(self.positron.planes()).all(|plane| plane.size().is_some())
    }

    /// Whether the file says anything about the transverse sizes.
    pub(crate) fn mentions_sizes(&self) -> bool {
        let mut planes = self.electron.planes().into_iter().chain(self.positron.planes());
        planes.any(|plane| plane.sigma.or(plane.emittance).is_some())
    }

    /// The sizes of both beams, or the key that is missing. Head on, the lengths may be unknown.
    pub(crate) fn sizes(&self) -> Result<BeamSizes> {
        const NEED: &str = "the beam-size effect (the default `cutoff` when any size is given)";
        let mut sizes = BeamSizes { x: [0.0; 2], y: [0.0; 2], z: None, crossing_angle: self.crossing_angle };
        for (side, (beam, place)) in self.beams().into_iter().enumerate() {
            let size = |plane: Plane| plane.size().ok_or_else(|| missing(&plane.missing_key(), place, NEED));
            [sizes.x[side], sizes.y[side]] = [size(beam.planes()[0])?, size(beam.planes()[1])?];
            if beam.bunch_length.is_none() && self.crossing_angle != 0.0 {
                return Err(missing("bunch_length", place, &format!("with a crossing angle, {NEED}")));
            }
        }
        sizes.z = self.electron.bunch_length.zip(self.positron.bunch_length).map(Into::into);
        Ok(sizes)
    }
}
