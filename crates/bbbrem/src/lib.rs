//! A Monte Carlo generator for radiative Bhabha scattering, e⁺e⁻ → e⁺e⁻γ, down to zero angle, and for the same
//! radiation on protons, on nuclei, and on the gas in the beam pipe. On the gas it has elastic scattering too.
//!
//! ```
//! use bbbrem::{Generator, Settings};
//!
//! let settings = Settings::new().sqrt_s(91.2).kappa(0.01).seed(1);
//! let mut generator = Generator::new(&settings)?;
//!
//! let sigma = generator.cross_section(1e-4)?;
//! assert!((sigma.value_mb - 318.795).abs() < 0.1);
//!
//! for event in generator.events(1000)?.iter() {
//!     assert!(event.photon[3] >= 0.456);
//! }
//! # Ok::<(), bbbrem::Error>(())
//! ```
//!
//! | To get | Use |
//! |---|---|
//! | cross sections, events and histograms | [`Generator`], from [`Settings`] |
//! | rates and powers | [`Measure`] |
//! | real beams | [`Machine`] |
//! | beam lifetimes | [`lifetime()`], or [`losses()`] for whatever follows from any machine |
//! | an event for each pair from a tracking code | [`Scatterer`] |
//! | one result from many jobs | [`merge()`] |
//! | the spectrum in closed form | [`closed_form`] |
//! | the program of 1994 | [`classic`] |
//!
//! Units are GeV, m, rad and mb. This crate touches no file: `bbbrem-io` writes events and plots.
//!
//! Unoptimised, the vector code is hundreds of times slower. For debug builds, put this in your `Cargo.toml`:
//!
//! ```toml
//! [profile.dev.package.bbbrem]
//! opt-level = 3
//! ```

// The layers. Each imports only from those before it; `tests/layers.rs` reads the order here.
mod basics;

mod simd;

mod process;

mod sampling;

mod scattering;

mod beams;

mod gas;

mod machine;

mod events;

mod settings;

mod summary;

mod kernel;

mod integrate;

mod adapt;

mod diagnostics;

mod generate;

mod setup;

mod api;

pub mod classic;

#[cfg(test)]
mod checks;

#[doc(hidden)]
pub use api::Amount;
pub use api::{
    BeamLifetime, BeamLosses, Comparison, Events, Generator, Lifetime, Loss, Losses, Scatterer, lifetime, losses,
};
#[doc(hidden)]
pub use basics::Estimate;
pub use basics::constants::ELECTRON_MASS;
#[doc(hidden)]
pub use basics::memory::check_room;
#[doc(hidden)]
pub use basics::quantity::{digits_to_resolve, rounded, unit_of_time};
pub use basics::{Error, Progress, Result, Stage, VERSION, parse};
pub use beams::NominalBeam;
#[doc(hidden)]
pub use events::{AxisLabel, ColumnChoice};
pub use events::{ColumnType, Event, FourMomentum, Histogram, Map, Observable};
pub use machine::Machine;
pub use process::closed_form;
pub use settings::{Cutoff, Measure, Process, Radiator, RunSettings, Settings, Target};
#[doc(hidden)]
pub use settings::{Flag, Shape, Wording};
pub use summary::{CollisionSummary, CrossSection, Integration, Note, Run, Sample, Summary, merge};
#[doc(hidden)]
pub use summary::{merge_in, with_error};
