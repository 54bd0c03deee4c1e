//! Colliders: their description, their two beams, and the lab frame.
//!
//! The first beam runs along +z and the second along −z, each tilted towards +x by half the crossing angle.

mod beam;
mod bunches;
mod file;
mod frame;
mod keys;
mod luminous_region;
mod nominal;
mod presets;
mod record;
mod species;
mod statement;
mod values;

pub(crate) use beam::Beam;
pub(crate) use bunches::Bunches;
pub(crate) use frame::{Frame, Momentum};
pub(crate) use keys::Key;
pub(crate) use luminous_region::{BeamSizes, LuminousRegion};
pub use nominal::NominalBeam;
pub(crate) use nominal::NominalBeams;
pub(crate) use species::{LEPTONS, Species, side_of};

use beam::Plane;
use values::Values;

use crate::basics::{Error, Result};

/// A collider, from a preset or a machine file. Only the energies are sure to be known.
///
/// ```
/// let machine = bbbrem::Machine::from_toml("[beams]\nenergy = '510 MeV'")?;
/// assert_eq!(machine.beam_energies(), [0.51, 0.51]);
/// # Ok::<(), bbbrem::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Machine {
    pub(crate) top: Values,
    pub(crate) beams: [Beam; 2],
}

impl Default for Machine {
    /// Two beams of no energy, which no run takes.
    fn default() -> Self {
        Self {
            top: Values::default(),
            beams: LEPTONS.map(|species| Beam { species, energy: 0.0, stated: Values::default() }),
        }
    }
}

/// The error for a key that this run needs and the machine lacks.
pub(crate) fn missing(key: &str, place: &str, needed_for: &str) -> Error {
    Error::setting("machine", format!("{needed_for} needs {key}; add it to the machine file, {place}"))
}

impl Machine {
    /// The name that the file gives.
    pub fn name(&self) -> Option<&str> {
        self.top.text(Key::Name)
    }

    /// Where the numbers come from. Show it with any result.
    pub fn source(&self) -> Option<&str> {
        self.top.text(Key::Source)
    }

    /// The nominal energies of the electron and the positron beam, in GeV.
    pub fn beam_energies(&self) -> [f64; 2] {
        self.beams.each_ref().map(|beam| beam.energy)
    }

    /// The full crossing angle, in rad.
    pub fn crossing_angle(&self) -> f64 {
        self.top.number(Key::CrossingAngle).unwrap_or_default()
    }

    /// The luminosity at each interaction point, in cm⁻² s⁻¹.
    pub fn luminosity(&self) -> Option<f64> {
        self.top.number(Key::Luminosity)
    }

    /// No incoming electron, and no incoming positron, has more energy than this, in GeV.
    pub fn highest_energies(&self) -> [f64; 2] {
        Bunches::of(self).extreme_energies(1.0)
    }

    /// Whether every incoming particle runs exactly along z: there is no crossing angle, and no divergence.
    pub fn is_collinear(&self) -> bool {
        self.crossing_angle() == 0.0 && self.planes().all(|plane| plane.divergence() == 0.0)
    }

    fn planes(&self) -> impl Iterator<Item = Plane> {
        self.beams.iter().flat_map(Beam::planes)
    }

    /// Equal but for the name and the source.
    pub(crate) fn has_the_numbers_of(&self, other: &Self) -> bool {
        let numbers = |machine: &Self| {
            let top = machine.top.spelt_out(false).filter(|(key, _)| ![Key::Name, Key::Source].contains(key));
            top.chain(machine.beams.iter().flat_map(|beam| beam.stated.spelt_out(true))).collect::<Vec<_>>()
        };
        numbers(self) == numbers(other)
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

    /// The sizes of both beams, or the key that is missing. Head on, the lengths may be unknown.
    pub(crate) fn sizes(&self) -> Result<BeamSizes> {
        const NEED: &str = "the beam-size effect (the default `cutoff` when any size is given)";
        let mut sizes = BeamSizes { x: [0.0; 2], y: [0.0; 2], z: None, crossing_angle: self.crossing_angle() };
        let lengths = self.beams.each_ref().map(|beam| beam.stated.number(Key::BunchLength));
        for (side, beam) in self.beams.iter().enumerate() {
            let size = |plane: Plane| plane.size().ok_or_else(|| missing(&plane.missing_key(), &beam.place(), NEED));
            [sizes.x[side], sizes.y[side]] = [size(beam.planes()[0])?, size(beam.planes()[1])?];
            if lengths[side].is_none() && sizes.crossing_angle != 0.0 {
                return Err(missing(Key::BunchLength.name(), &beam.place(), &format!("with a crossing angle, {NEED}")));
            }
        }
        sizes.z = lengths[0].zip(lengths[1]).map(Into::into);
        Ok(sizes)
    }
}
