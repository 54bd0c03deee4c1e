//! dσ/d(observable), with one panel for each histogram.

use bbbrem::{Histogram, Summary};
use kuva::prelude::{LinePlot, Plot};

use super::bins::{Bin, densities, density_label, range, wants_log};
use super::figure::{Axis, COLOURS, Panel, caption, render, verbatim};
use crate::{Error, Result};

/// More bins than this are joined.
const MOST_BINS: usize = 200;

/// A staircase, and an error bar in the middle of each step. Nothing goes below `floor`.
fn plots(bins: &[Bin], log_x: bool, floor: f64, colour: &str, legend: Option<&str>) -> Vec<Plot> {
    let line =
        |points: Vec<(f64, f64)>, width| LinePlot::new().with_data(points).with_color(colour).with_stroke_width(width);
    let steps = bins.iter().flat_map(|bin| [bin.lo, bin.hi].map(|edge| (edge, bin.density.max(floor)))).collect();
    let staircase = legend.into_iter().fold(line(steps, 2.0), |line, legend| line.with_legend(verbatim(legend)));
    let bars = bins.iter().filter(|bin| bin.density > 0.0).map(|bin| {
        let middle = if log_x { (bin.lo * bin.hi).sqrt() } else { 0.5 * (bin.lo + bin.hi) };
        line(vec![(middle, (bin.density - bin.error).max(floor)), (middle, bin.density + bin.error)], 1.5)
    });
    [staircase].into_iter().chain(bars).map(Plot::Line).collect()
}

/// `series` are (colour, legend, histogram), and not empty.
fn panel(name: &str, series: &[(&str, Option<&str>, &Histogram)]) -> Panel {
    let first = series[0].2;
    let all: Vec<Vec<Bin>> = series.iter().map(|series| densities(series.2, MOST_BINS)).collect();
    let (least, most) = range(all.iter().flatten()).unwrap_or((1.0, 1.0));
    let top = all.iter().flatten().map(|bin| bin.density + bin.error).fold(most, f64::max);
    let log_y = wants_log((least, most));
    let y_range = if log_y { (0.5 * least, 2.0 * top) } else { (0.0, 1.1 * top) };
    let x_range = all
        .iter()
        .flatten()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |range, bin| (range.0.min(bin.lo), range.1.max(bin.hi)));
    let log_x = first.log && x_range.0 > 0.0;
    let unit = if first.unit.is_empty() { String::new() } else { format!(" [{}]", first.unit) };
    Panel {
        plots: series
            .iter()
            .zip(&all)
            .flat_map(|(&(colour, legend, _), bins)| plots(bins, log_x, y_range.0, colour, legend))
            .collect(),
        x: Axis { label: format!("{name}{unit}"), range: x_range, log: log_x },
        y: Axis { label: density_label(name, first), range: y_range, log: log_y },
        title: None,
    }
}

/// Draws the histograms of one summary, or of several over each other with their labels in a legend.
pub fn histograms_svg(summaries: &[(String, Summary)]) -> Result<String> {
    // In the order in which they were asked for.
    let mut names: Vec<&String> = Vec::new();
    for (_, summary) in summaries {
        let asked_at = |name: &&String| {
            summary.settings.histograms.iter().position(|hist| hist.to_lowercase().starts_with(name.as_str()))
        };
        let mut new: Vec<_> = summary.histograms.keys().filter(|name| !names.contains(name)).collect();
        new.sort_by_key(asked_at);
        names.append(&mut new);
    }
    if names.is_empty() {
        return Err(Error::Input("there is no histogram to draw; run with `hist`".into()));
    }
    let is_overlay = summaries.len() > 1;
    let panels = names.iter().map(|&name| {
        let styled = summaries.iter().zip(COLOURS.iter().cycle());
        let series = styled.filter_map(|((label, summary), &colour)| {
            Some((colour, is_overlay.then_some(label.as_str()), summary.histograms.get(name)?))
        });
        panel(name, &series.collect::<Vec<_>>())
    });
    let captions = summaries.iter().flat_map(|(label, summary)| {
        let mut lines = caption(&summary.settings);
        let lead = if is_overlay { label.clone() } else { format!("bbbrem {}", summary.version) };
        lines[0] = format!("{lead}: {}; σ = {}", lines[0], summary.cross_section);
        lines
    });
    Ok(render(panels.collect(), &captions.collect::<Vec<_>>()))
}
