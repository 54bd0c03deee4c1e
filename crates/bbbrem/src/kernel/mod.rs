//! One block of candidates, from uniform numbers to events. Each stage is a short loop in the vector lanes.
//!
//! [`Kernel`] runs the stages in order, on a [`Workspace`] that each thread owns.

mod aperture_mapping;
mod aperture_solver;
mod arrivals;
mod batch;
mod bench;
mod block;
mod cuts;
mod deflection;
mod folds;
mod funnel;
mod gas_target;
mod model;
mod multichannel;
mod opening;
mod pipeline;
mod plain;
mod random_numbers;
mod target;
mod window_mapping;

pub(crate) use aperture_mapping::ApertureMapping;
pub(crate) use batch::Batch;
pub(crate) use cuts::Cuts;
pub(crate) use funnel::{CAUTIONS, Displaced, Stretches};
pub(crate) use gas_target::GasTarget;
pub(crate) use model::Selection;
pub(crate) use opening::{Opening, OpeningKind};
pub(crate) use pipeline::{Kernel, Proposal, Workspace};
pub(crate) use random_numbers::draw;
pub(crate) use target::{BeamOverlap, Incoming, Target};
pub(crate) use window_mapping::WindowMapping;
