//! The process: kinematics, matrix element, cut-offs and closed forms. See `docs/physics.md`.
//!
//! In the centre-of-mass frame the radiating lepton p1 → p2 moves along +z, the spectator
//! q1 → q2 along −z, and k is the photon. q = q1 − q2, τ = −q², Δi = pi·k. Units are GeV and mb.

mod beam_size;
pub mod closed_form;
mod cutoff;
mod kinematics;
mod matrix_element;
#[cfg(test)]
mod traces;

pub(crate) use cutoff::Screening;
pub(crate) use kinematics::{Collision, Kinematics, LightCone, Point, Transverse};
pub(crate) use matrix_element::differential_cross_section;
