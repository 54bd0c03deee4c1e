//! A collider, with its two beams.

use std::sync::Arc;

use super::beam::{Beam, Plane};
use super::keys::{Key, Values, at_line};
use super::tilts;
use crate::basics::{Error, Result};
use crate::beams::{LEPTONS, NominalBeam, Overlap, PairLuminosity};

/// The machine for which the luminosity was stated, if other keys were changed afterwards.
#[derive(Clone, Debug, Default)]
pub(super) struct Origin(pub Option<Arc<Machine>>);

/// How a machine came about is no part of what it is.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A collider, from a preset, a machine file or single keys. Only the energies are sure to be known.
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
    pub(super) crossing_angle: f64,
    /// The place of the beam that runs along +z.
    pub(super) forward: usize,
    /// If the sizes are known.
    pub(crate) pair_luminosity: Option<PairLuminosity>,
    /// If it has the field of the opposing bunch, and all that this needs.
    pub(crate) beam_beam_displacement: Option<f64>,
    pub(super) origin: Origin,
}

impl Default for Machine {
    /// Two beams of no energy, which no run takes.
    fn default() -> Self {
        let beams = LEPTONS.map(|species| Beam { species, energy: 0.0, tilt: 0.0, stated: Values::default() });
        Self {
            top: Values::default(),
            beams,
            crossing_angle: 0.0,
            forward: 0,
            pair_luminosity: None,
            beam_beam_displacement: None,
            origin: Origin::default(),
        }
    }
}

/// The error for a key that this run needs and the machine lacks.
pub(crate) fn missing(key: &str, place: &str, needed_for: &str) -> Error {
    Error::setting("machine", format!("{needed_for} needs {key}; add it to the machine file, {place}, or with `set`"))
}

impl Machine {
    pub(super) fn new(top: Values, mut beams: [Beam; 2]) -> Result<Self> {
        let crossing_angle = tilts::share_angle(&top, &mut beams)?;
        let forward = match top.text(Key::ForwardBeam) {
            None => usize::from(!beams[0].species.is_lepton()),
            Some(name) => beams.iter().position(|beam| beam.species.prefix == name).ok_or_else(|| {
                let [first, second] = beams.each_ref().map(|beam| beam.species.prefix);
                at_line(
                    top.line(Key::ForwardBeam),
                    format!("forward_beam is the {name}, but the beams are {first} and {second}"),
                )
            })?,
        };
        let mut machine = Self {
            top,
            beams,
            crossing_angle,
            forward,
            pair_luminosity: None,
            beam_beam_displacement: None,
            origin: Origin::default(),
        };
        if machine.only_beam().is_some() {
            return Ok(machine);
        }
        let frame = machine.nominal().rest_frame();
        frame.check().map_err(|problem| Error::Input(format!("the √s of these energies: {problem}")))?;
        machine.pair_luminosity = machine.crossing().ok().map(|crossing| PairLuminosity::of(&Overlap::new(&crossing)));
        let field = machine.has_beam_beam().then(|| machine.beam_beam().ok()).flatten();
        machine.beam_beam_displacement = field.map(|field| field.displacement(&machine.nominal(), &machine.bunches()));
        Ok(machine)
    }

    /// The name that the file gives.
    pub fn name(&self) -> Option<&str> {
        self.top.text(Key::Name)
    }

    /// Where the numbers come from. Show it with any result.
    pub fn source(&self) -> Option<&str> {
        self.top.text(Key::Source)
    }

    /// The nominal energies of the electron and the positron beam, in GeV. An ion is in the place of the lepton
    /// that its machine lacks, here and wherever beams come in pairs. A machine with one beam has zero for the other.
    pub fn beam_energies(&self) -> [f64; 2] {
        self.beams.each_ref().map(|beam| beam.energy)
    }

    /// Both beams without their spreads: the electron's, and then the positron's.
    pub fn beams(&self) -> [NominalBeam; 2] {
        self.with_spreads(self.nominal().each())
    }

    /// The full crossing angle, in rad.
    pub fn crossing_angle(&self) -> f64 {
        self.crossing_angle
    }

    /// No incoming electron, and no incoming positron, has more energy than this, in GeV.
    pub fn highest_energies(&self) -> [f64; 2] {
        self.bunches().extreme_energies(1.0)
    }

    /// Whether every incoming particle runs exactly along z: there is no tilt, and no divergence.
    pub fn is_collinear(&self) -> bool {
        self.real_beams().all(|beam| beam.tilt == 0.0) && self.planes().all(|plane| plane.divergence() == 0.0)
    }

    /// Without the empty place of a machine that has only one.
    pub(super) fn real_beams(&self) -> impl Iterator<Item = &Beam> {
        self.beams.iter().filter(|beam| !beam.is_absent())
    }

    /// The place of its beam, if it has only one.
    pub(crate) fn only_beam(&self) -> Option<usize> {
        self.lepton().filter(|&side| self.beams[1 - side].is_absent())
    }

    /// The place of the lepton, if there is no second one.
    pub(crate) fn lepton(&self) -> Option<usize> {
        self.beams.iter().position(|beam| !beam.species.is_lepton()).map(|ion| 1 - ion)
    }

    pub(crate) fn planes(&self) -> impl Iterator<Item = Plane> {
        self.beams.iter().flat_map(Beam::planes)
    }
}
