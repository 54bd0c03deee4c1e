//! Adaptive multichannel importance sampling, for cuts, for rare bins and for separated beams. See `docs/physics/sampling.md`.
//!
//! | Step | Module | Method |
//! |---|---|---|
//! | Decide whether to adapt or to count, and whether a thin window or an aperture needs a mapping | `strategy` | |
//! | Spread channels over all of phase space | `initial_channels` | |
//! | Find each region that passes | `region_search`, `cross_entropy` | the cross-entropy method |
//! | Fit the channels to the `objective` | `population`, `em_fit` | population Monte Carlo, with an EM step |
//! | Cover what a validation sample finds thin | `defensive` | defensive mixtures |
//! | Measure what that mapping misses, and widen it or drop it | `opening_check` | |
//!
//! `strata` takes these steps for each radiating beam, and `pilot` draws the points that they learn from. The three that
//! learn do so in one loop, in `rounds`, and `tuning` has the numbers of all. The channels are then frozen, so every result is unbiased. A run without cuts that has little phase space gets a grid from `vegas`,
//! and so does the total of separated beams.
//!
//! Runs without cuts must keep their events, and separated beams pass through `strategy`, `initial_channels`,
//! `population`, `em_fit` and `defensive`. So a change there must leave those runs as they are.

mod bin_groups;
mod cross_entropy;
mod defensive;
mod effort;
mod em_fit;
mod initial_channels;
mod objective;
mod opening_check;
mod pilot;
mod population;
mod region_search;
mod rounds;
mod strata;
mod strategy;
#[cfg(test)]
mod toy;
mod tuning;
mod vegas;

pub(crate) use effort::Effort;
pub(crate) use initial_channels::all_plain;
pub(crate) use opening_check::checked_to;
pub(crate) use pilot::{Pilot, WeightedSample};
pub(crate) use region_search::{reached_cells, widened};
pub(crate) use strata::{for_histograms, under_cuts};
pub(crate) use strategy::for_counting;
pub(crate) use vegas::{for_separated_beams, with_vegas_grid};
