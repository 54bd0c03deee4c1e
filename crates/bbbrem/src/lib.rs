//! A Monte Carlo generator for radiative Bhabha scattering, e⁺e⁻ → e⁺e⁻γ, down to zero angle.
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
//! | real beams | [`Machine`] |
//! | beam lifetimes | [`lifetime()`] |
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

mod analysis;
mod caveats;
pub mod classic;
mod constants;
mod engine;
mod error;
mod events;
mod generator;
mod lifetime;
mod limits;
mod machine;
mod merge;
mod notes;
pub mod parse;
mod plan;
mod process;
mod progress;
mod quantity;
mod sampling;
mod scatter;
mod settings;
mod simd;
mod summary;

pub use analysis::{Histogram, Observable};
pub use constants::ELECTRON_MASS;
pub use error::{Error, Result};
pub use events::{Event, Events, FourMomentum};
pub use generator::Generator;
pub use lifetime::{BeamLifetime, Lifetime, Loss, lifetime};
pub use machine::Machine;
pub use merge::merge;
pub use notes::Note;
pub use process::closed_form;
pub use progress::{Progress, Stage};
pub use scatter::Scatterer;
pub use settings::{Cutoff, Radiator, Settings};
pub use summary::{CrossSection, Integration, Run, RunSettings, Sample, Summary};

/// The version of this release.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
