//! One block of candidates, from uniform numbers to events. Each stage is a short loop in the vector lanes.
//!
//! [`Kernel`] runs the stages in order, on a [`Workspace`] that each thread owns.
//!
//! # The rules
//!
//! 1. A block has up to [`BLOCK`](crate::simd::BLOCK) candidates, and each keeps its row through all stages. Dropping one
//!    means giving it no volume. Only a [`Batch`] is packed, and its `indices` lead back to the rows.
//! 2. Each column of a block has one meaning, which `block.rs` states beside the stage that fills it.
//! 3. A stage says what it expects, and checks that with `debug_assert`. It writes only the columns that it is named for.
//! 4. Rows beyond a block's length hold anything, NaN too. Lanes may compute with them, but nothing may depend on them.
//! 5. No lane depends on another, so a branch on `any` may only skip work whose result no lane would take.
//! 6. Whatever differs between processes is in [`Scattering`](crate::scattering::Scattering), and whatever differs
//!    between targets in [`InitialState`]. Both are chosen once for a stage, outside its loop.
//! 7. A sampled block is ended once, by `deliver`, `weights` or `sift`.

mod aperture_mapping;
mod aperture_solver;
mod arrivals;
mod batch;
mod beam_target;
mod bench;
mod block;
mod cuts;
mod definition;
mod deflection;
mod folds;
mod funnel;
mod gas_target;
mod initial_state;
mod model;
mod multichannel;
mod opening;
mod pipeline;
mod plain;
mod random_numbers;
mod rigid_vertices;
mod secant;
mod selection;
#[cfg(test)]
mod tests;
mod to_lab;
mod window_mapping;

pub(crate) use aperture_mapping::ApertureMapping;
pub(crate) use batch::Batch;
pub(crate) use beam_target::{BeamOverlap, BeamTarget, Incoming};
pub(crate) use cuts::Cuts;
pub(crate) use definition::{Kernel, Proposal};
pub(crate) use funnel::{CAUTIONS, Displaced, Stretches};
pub(crate) use gas_target::GasTarget;
pub(crate) use initial_state::InitialState;
pub(crate) use opening::{Opening, OpeningKind};
pub(crate) use pipeline::Workspace;
pub(crate) use random_numbers::draw;
pub(crate) use selection::Selection;
pub(crate) use window_mapping::WindowMapping;
