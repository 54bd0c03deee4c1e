//! A histogram as a few lines of text.

use std::fmt::Write;

use bbbrem::Histogram;

use super::bins::{densities, density_label, range, wants_log};
use crate::describe::{digits_to_resolve, rounded};

const MOST_ROWS: usize = 20;
const BAR_WIDTH: f64 = 32.0;
const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

/// One bar for each bin, with neighbours joined if there are more than 20.
pub fn text_chart(name: &str, histogram: &Histogram) -> String {
    let bins = densities(histogram, MOST_ROWS);
    let (least, most) = range(&bins).unwrap_or((1.0, 1.0));
    let is_log = wants_log((least, most));
    let length =
        |density: f64| if is_log { (2.0 * density / least).ln() / (2.0 * most / least).ln() } else { density / most };

    let unit = if histogram.unit.is_empty() {
        String::new()
    } else {
        format!(", edges in {}", crate::printable(&histogram.unit))
    };
    let scale = if is_log { ", logarithmic bars" } else { "" };
    let mut text = format!("{}{unit}{scale}\n", density_label(name, &histogram.unit));
    let digits =
        bins.iter().map(|bin| digits_to_resolve(bin.lo.abs().max(bin.hi.abs()), bin.hi - bin.lo)).fold(4, usize::max);
    let width = digits + 6;
    for bin in &bins {
        let eighths = (8.0 * BAR_WIDTH * length(bin.density)).round() as usize;
        let bar = "█".repeat(eighths / 8) + EIGHTHS[eighths % 8];
        let (lo, hi, density, error) =
            (rounded(bin.lo, digits), rounded(bin.hi, digits), rounded(bin.density, 4), rounded(bin.error, 2));
        let _ = writeln!(text, " {lo:>width$} to {hi:<width$} {density:>10} ± {error:<8} {bar}");
    }
    let _ = writeln!(
        text,
        "  underflow {} mb, overflow {} mb",
        rounded(histogram.underflow_mb, 4),
        rounded(histogram.overflow_mb, 4)
    );
    text.replace(" \n", "\n")
}
