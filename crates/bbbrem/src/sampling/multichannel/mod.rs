//! Multichannel sampling (R. Kleiss and R. Pittau, Comput. Phys. Commun. 83 (1994) 141).
//!
//! Channel i draws the share αᵢ of the points, its a-priori weight, with the density gᵢ. Each point is weighted with
//! the whole density g = Σ αᵢ gᵢ, whichever channel drew it. So channels may overlap, and one that is badly placed costs
//! time but biases nothing.
//!
//! As in T. Ohl, Comput. Phys. Commun. 120 (1999) 13, each channel is an adaptive density behind a fixed mapping of phase
//! space. His densities are VEGAS grids. Ours are peaks of Student's distribution, which can lie askew to the axes.

mod channels;
mod mapping;
mod peak;
mod sites;
mod slide;

pub(crate) use channels::{Channel, Draft, Multichannel, levelled, scaled_to};
pub(crate) use mapping::{COORDINATES, LEAST_DISTANCE, Located, Mapping, SEAM, logit, odds_and_share, wrapped};
pub(crate) use peak::{AXES, Matrix, Peak, Vector, axes_with, cholesky};
pub(crate) use sites::{Sites, pair};
pub(crate) use slide::Slide;
