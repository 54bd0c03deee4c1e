//! Pictures of results: SVG for talks, and text for terminals.

mod bins;
mod caption;
mod chart;
pub(crate) mod contents;
mod figure;
mod grid;
mod histograms;
mod lifetime;
mod maps;

#[doc(hidden)]
pub use caption::caption;
#[doc(hidden)]
pub use chart::text_charts;
pub use chart::{text_chart, text_map};
pub use histograms::histograms_svg;
#[doc(hidden)]
pub use histograms::histograms_svg_in;
pub use lifetime::{lifetime_svg, losses_svg};
