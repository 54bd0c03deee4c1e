//! A histogram or a map as a few lines of text.

use std::fmt::Write;

use bbbrem::{Histogram, Map, Measure, Summary};

use super::bins::{densities, density_unit, range, symbol, wants_log};
use super::contents;
use super::figure::axis_title;
use super::grid::Grid;
use bbbrem::{digits_to_resolve, rounded};

const MOST_ROWS: usize = 20;
const BAR_WIDTH: f64 = 32.0;
const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];

/// All the histograms and maps of a summary, in its measure. A blank line comes before each.
pub fn text_charts(summary: &Summary) -> String {
    let measure = summary.settings.measure;
    let charts = summary.histograms.iter().map(|(name, histogram)| chart(name, histogram, measure));
    charts.chain(summary.maps.values().map(|map| shades(map, measure))).map(|text| format!("\n{text}")).collect()
}

/// One bar for each bin, with neighbours joined if there are more than 20.
pub fn text_chart(name: &str, histogram: &Histogram) -> String {
    chart(name, histogram, Measure::CrossSection)
}

fn chart(name: &str, histogram: &Histogram, measure: Measure) -> String {
    let bins = densities(histogram, measure, MOST_ROWS);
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
    let name = crate::printable(histogram.label.as_deref().unwrap_or(name));
    let mut text =
        format!("d{}/d({name}) [{}]{unit}{scale}\n", symbol(measure), density_unit(measure, &[&histogram.unit]));
    let digits = bins.iter().map(|bin| digits_to_resolve(bin.lo, bin.hi)).fold(4, usize::max);
    let width = digits + 6;
    for bin in &bins {
        let eighths = (8.0 * BAR_WIDTH * length(bin.density)).round() as usize;
        let bar = "█".repeat(eighths / 8) + EIGHTHS[eighths % 8];
        let lo = rounded(bin.lo, digits);
        let hi = rounded(bin.hi, digits);
        let density = rounded(bin.density, 4);
        let error = rounded(bin.error, 2);
        let _ = writeln!(text, " {lo:>width$} to {hi:<width$} {density:>10} ± {error:<8} {bar}");
    }
    let [below, above] = contents::of_histogram(histogram, measure).outside.map(|value| rounded(value, 4));
    let _ = writeln!(text, "  underflow {below} {unit}, overflow {above} {unit}", unit = measure.words()[1]);
    text.replace(" \n", "\n")
}

/// A character for each bin, darker for a larger density, with neighbours joined beyond 60 by 20.
pub fn text_map(map: &Map) -> String {
    shades(map, Measure::CrossSection)
}

fn shades(map: &Map, measure: Measure) -> String {
    const SHADES: [char; 5] = ['·', '░', '▒', '▓', '█'];
    const MOST_COLUMNS: usize = 60;

    let grid = Grid::new(map, measure, [MOST_COLUMNS, MOST_ROWS], [1.0; 2]);
    let scale = grid.scale();
    let label = format!("d²{}/dx dy [{}]", symbol(measure), density_unit(measure, &[&map.x_unit, &map.y_unit]));
    let least = rounded(scale.least, 2);
    let most = rounded(scale.most, 4);
    let kind = if scale.log { "logarithmic " } else { "" };
    let mut text = format!("{label} in {kind}shades {}, from {least} to {most}\n", String::from_iter(SHADES));
    for (way, name, unit, edges) in [
        ("across", map.x_label.as_ref().unwrap_or(&map.x_name), &map.x_unit, &map.x_edges),
        ("up", map.y_label.as_ref().unwrap_or(&map.y_name), &map.y_unit, &map.y_edges),
    ] {
        let (lo, hi) = (edges[0], edges[edges.len() - 1]);
        let digits = digits_to_resolve(lo, hi).max(4);
        let title = crate::printable(&axis_title(name, unit));
        let _ = writeln!(text, "  {way}: {title} from {} to {}", rounded(lo, digits), rounded(hi, digits));
    }
    let shade = |density: f64| match density > 0.0 {
        true => SHADES[((scale.place(density) * SHADES.len() as f64) as usize).min(SHADES.len() - 1)],
        false => ' ',
    };
    let width = MOST_COLUMNS / grid.densities.len();
    for row in (0..grid.edges[1].len() - 1).rev() {
        let line: String =
            grid.densities.iter().flat_map(|column| std::iter::repeat_n(shade(column[row]), width)).collect();
        let _ = writeln!(text, "  │{line}│");
    }
    text + &format!("  outside {} {}\n", rounded(contents::of_map(map, measure).outside[1], 4), measure.words()[1])
}
