//! The physics of two bunches: their particles, where those meet, and the way from a pair's rest frame to the lab.
//!
//! The forward beam runs along +z and the other along −z, each tilted towards +x.

mod bunches;
mod crossing;
mod encounter;
mod frame;
mod luminosity;
mod luminous_region;
mod nominal;
mod overlap;
mod species;

pub(crate) use bunches::Bunches;
pub(crate) use crossing::{Bunch, Crossing};
pub(crate) use encounter::{Encounter, Numbers};
pub(crate) use frame::{Frame, Momentum};
pub(crate) use luminosity::PairLuminosity;
pub(crate) use luminous_region::LuminousRegion;
pub use nominal::NominalBeam;
pub(crate) use nominal::NominalBeams;
pub(crate) use overlap::Overlap;
pub(crate) use species::{ION, LEPTONS, Species, side_of};
