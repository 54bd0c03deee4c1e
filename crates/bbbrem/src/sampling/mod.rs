//! Ways to draw points of phase space: the plain sampler, with a file for each of its steps, and what adapts it.

pub(crate) mod axis;
mod azimuth;
mod dipole;
mod fraction;
pub(crate) mod gaussian;
pub(crate) mod multichannel;
pub(crate) mod reach;
mod region;
mod sampler;
pub(crate) mod sobol;
mod transfer;
pub(crate) mod unweighting;
pub(crate) mod vegas;

pub(crate) use region::Region;
pub(crate) use sampler::{Sampled, Sampler, shrinkage};
