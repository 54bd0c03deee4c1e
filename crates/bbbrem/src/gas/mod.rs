//! The gas in the beam pipe: its molecules, their pressures along the pipe, and their atoms as spectators.
//! See `docs/physics/gas-model.md`.

mod atom;
mod composition;
mod elastic_loss;
mod elements;
mod fill;
mod formula;
mod mixture;
mod profile;
mod profile_header;
mod profile_table;
mod profile_text;

pub(crate) use atom::{Constituent, CoulombCorrection};
pub(crate) use composition::Composition;
pub(crate) use elastic_loss::Acceptances;
pub(crate) use elements::Element;
pub(crate) use fill::Gas;
pub(crate) use formula::Molecule;
pub(crate) use mixture::Mixture;
pub(crate) use profile::Profile;
