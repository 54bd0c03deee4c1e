//! The physics of the processes: kinematics, matrix elements, cut-offs and closed forms. See `docs/physics/radiative-process.md`.
//!
//! In the centre-of-mass frame the radiating lepton p1 → p2 moves along +z, the spectator
//! q1 → q2 along −z, and k is the photon. Their masses are m and μ. q = q1 − q2, τ = −q², Δi = pi·k.
//! Units are GeV and mb.

mod beam_size;
pub mod closed_form;
mod collision;
mod columns;
mod cutoff;
mod elastic;
mod interference;
mod kinematics;
mod matrix_element;
mod structure;

pub(crate) use beam_size::reach_density;
pub(crate) use collision::{Collision, RestFrame, Spectator};
pub(crate) use columns::{CollisionColumns, PointColumns, SpectatorColumns};
pub(crate) use cutoff::CutoffModel;
pub(crate) use elastic::{Deflecting, Radiating, TwoBodies};
pub(crate) use interference::interference_factor;
pub(crate) use kinematics::{Kinematics, LightCone, Point, Transverse};
pub(crate) use matrix_element::differential_cross_section;
pub(crate) use structure::{Structure, coulomb_correction, nuclear_size2};
