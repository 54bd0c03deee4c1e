//! The processes, as the kernel and the adaptation see them. Each implements [`Scattering`], and is a variant of
//! [`AnyScattering`].

mod any;
mod elastic;
mod interface;
mod radiative;
mod radiative_mappings;

pub(crate) use any::{AnyScattering, with_scattering};
pub(crate) use elastic::Elastic;
pub(crate) use interface::{FinalState, Lump, Placed, Scattering, Spread, Surroundings};
pub(crate) use radiative::Radiative;
