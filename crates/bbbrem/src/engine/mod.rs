//! Running the physics: a checked plan, and then blocks of candidates through the kernel, on threads, in a fixed order.

mod adaptation;
mod audit;
mod block;
mod crew;
mod delivery;
mod integration;
mod kernel;
mod lens;
mod meeting;
mod mixing;
mod omissions;
mod pile_up;
mod plan;
mod stream;
mod sums;
mod totals;

pub(crate) use adaptation::{Softer, Stratum, Taker, reached_cells, softer_photons};
pub(crate) use audit::{Doubt, Doubts};
pub(crate) use block::{Batch, Block};
pub(crate) use crew::Crew;
pub(crate) use delivery::Selection;
pub(crate) use integration::{Integral, Integrand, Normalisation, integrate, normalise};
pub(crate) use kernel::{Adapted, Incoming, Kernel};
pub(crate) use omissions::{HARD_SCALE2, Omissions, omissions};
pub(crate) use pile_up::{PileUp, most_events};
pub(crate) use plan::{Adaptation, Choices, NO_CROSS_SECTION_MB, Plan, screening_of};
pub(crate) use stream::{Handlers, Request, Stream};
