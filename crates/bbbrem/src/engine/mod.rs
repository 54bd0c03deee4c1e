//! Running the physics: blocks of candidates through the kernel, on threads, in a fixed order.

mod block;
mod crew;
mod delivery;
mod integration;
mod kernel;
mod stream;
mod sums;
mod training;

pub(crate) use block::{BLOCK, Batch, Block};
pub(crate) use crew::Crew;
pub(crate) use delivery::Selection;
pub(crate) use integration::{Integral, Integrand, Normalisation, integrate, normalise};
pub(crate) use kernel::{Filter, Incoming, Kernel};
pub(crate) use stream::{Request, Stream};
pub(crate) use training::train;
