//! The physics of two bunches: their particles, where those meet, their fields, and the way from a pair's rest frame to the lab.
//!
//! The forward beam runs along +z and the other along −z, each tilted towards +x.

mod beam_beam;
mod bunch_field;
mod bunches;
mod crossing;
mod encounter;
mod faddeeva;
mod frame;
mod gaussian_field;
mod luminosity;
mod luminous_region;
mod nominal;
mod opposing_bunch;
mod overlap;
mod passing_bunch;
mod soft_steps;
mod species;
mod stiff_steps;

pub(crate) use beam_beam::BeamBeam;
pub(crate) use bunch_field::{Accuracy, Leg};
pub(crate) use bunches::Bunches;
pub(crate) use crossing::{Bunch, Crossing};
pub(crate) use encounter::{Encounter, Numbers};
pub(crate) use frame::{Frame, Momentum};
pub(crate) use luminosity::PairLuminosity;
pub(crate) use luminous_region::LuminousRegion;
pub use nominal::NominalBeam;
pub(crate) use nominal::NominalBeams;
pub(crate) use opposing_bunch::Track;
pub(crate) use overlap::Overlap;
pub(crate) use passing_bunch::PassingBunch;
pub(crate) use species::{GAS, ION, LEPTONS, Species, side_of};
