//! BBBREM as published: R. Kleiss and H. Burkhardt, Comput. Phys. Commun. 81 (1994) 372.
//!
//! An independent implementation of the paper's algorithm, with its constants, its frame and its random
//! numbers, that reproduces its test run digit for digit. See `docs/physics/program-of-1994.md`.
//!
//! ```
//! use bbbrem::classic::{Generator, Random, Totals};
//!
//! let generator = Generator::new(91.2, 0.01)?;
//! let mut random = Random::crude();
//! let mut totals = Totals::default();
//! for _ in 0..10_000 {
//!     // Any source of uniform numbers will do here.
//!     totals.add(generator.event(|| random.draw()).weight);
//! }
//! assert_eq!(totals.cross_section().to_string(), "323 ± 5 mb");
//! # Ok::<(), bbbrem::Error>(())
//! ```

mod generator;
mod input;
mod random;
mod report;
mod totals;

pub use generator::{Event, Generator};
pub use input::Input;
pub use random::Random;
pub use totals::Totals;
