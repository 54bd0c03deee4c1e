//! What a collider is: its keys, its two beams, and what follows from them. `input` reads one from what users type.

mod beam;
mod collider;
mod comparison;
mod gas;
mod input;
mod keys;
mod rates;
mod shapes;
mod suspicions;
mod tilts;

use beam::Beam;
pub use collider::Machine;
pub(crate) use collider::missing;
pub(crate) use keys::Key;
