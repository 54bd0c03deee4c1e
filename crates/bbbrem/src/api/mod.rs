//! The entry points: what users call, and the wording of the notes on their results.

mod elastic_notes;
mod events;
mod generator;
mod lifetime;
mod losses;
mod notes;
mod scatter;
mod wording;

pub use events::Events;
pub use generator::{Amount, Generator};
pub use lifetime::{BeamLifetime, Lifetime, Loss, lifetime};
pub use losses::{BeamLosses, Comparison, Losses, losses};
pub use scatter::Scatterer;
