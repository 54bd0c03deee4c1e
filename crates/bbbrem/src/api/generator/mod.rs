//! The modern engine, as its users see it.

mod integrals;
mod runs;

pub use integrals::Generator;
pub use runs::Amount;
