//! Pictures of results: SVG for talks, and text for terminals.

mod bins;
mod chart;
mod figure;
mod grid;
mod histograms;
mod lifetime;
mod maps;

pub use chart::{text_chart, text_map};
pub use histograms::histograms_svg;
pub use lifetime::{lifetime_svg, losses_svg};
