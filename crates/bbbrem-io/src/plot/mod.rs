//! Pictures of results: SVG for talks, and text for terminals.

mod bins;
mod chart;
mod figure;
mod histograms;
mod lifetime;

pub use chart::text_chart;
pub use histograms::histograms_svg;
pub use lifetime::{lifetime_svg, losses_svg};
