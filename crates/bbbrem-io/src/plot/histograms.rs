//! dσ/d(observable), with one panel for each histogram, and then the maps.

use bbbrem::{AxisLabel, Histogram, Summary};
use kuva::prelude::{LinePlot, Plot};

use super::bins::{Bin, densities, density_label, range, wants_log};
use super::figure::{Axis, Panel, axis_title, caption, render, styled, verbatim};
use crate::{Error, Result};

/// More bins than this are joined.
const MOST_BINS: usize = 200;

/// One histogram in a panel.
struct Curve<'a> {
    /// Of its summary, which gives its colour.
    number: usize,
    legend: Option<&'a str>,
    histogram: &'a Histogram,
}

/// A staircase, and an error bar in the middle of each step. Nothing goes below the axis.
fn plots(bins: &[Bin], x: &Axis, y: &Axis, curve: &Curve) -> Vec<Plot> {
    let line = |points: Vec<(f64, f64)>, width| {
        let points = points.into_iter().map(|point| (point.0 / x.scale, (point.1 / y.scale).max(y.range.0)));
        styled(LinePlot::new().with_data(points).with_stroke_width(width), curve.number)
    };
    let steps = bins.iter().flat_map(|bin| [bin.lo, bin.hi].map(|edge| (edge, bin.density))).collect();
    let staircase = curve.legend.into_iter().fold(line(steps, 2.0), |line, legend| line.with_legend(verbatim(legend)));
    let bars = bins.iter().filter(|bin| bin.density > 0.0).map(|bin| {
        let middle = if x.log { (bin.lo * bin.hi).sqrt() } else { 0.5 * (bin.lo + bin.hi) };
        line(vec![(middle, bin.density - bin.error), (middle, bin.density + bin.error)], 1.5)
    });
    [staircase].into_iter().chain(bars).map(Plot::Line).collect()
}

/// There is at least one curve.
fn panel(name: &str, curves: &[Curve], label: Option<&AxisLabel>) -> Panel {
    let first = curves[0].histogram;
    let (unit, size) = label.map_or((&first.unit, 1.0), |label| (&label.unit, label.size));
    let in_unit =
        |bin: Bin| Bin { lo: bin.lo / size, hi: bin.hi / size, density: bin.density * size, error: bin.error * size };
    let all: Vec<Vec<Bin>> =
        curves.iter().map(|curve| densities(curve.histogram, MOST_BINS).into_iter().map(in_unit).collect()).collect();
    let (least, most) = range(all.iter().flatten()).unwrap_or((1.0, 1.0));
    let top = all.iter().flatten().map(|bin| bin.density + bin.error).fold(most, f64::max);
    let log_y = wants_log((least, most));
    let y =
        Axis::scaled(density_label(name, unit), if log_y { (0.5 * least, 2.0 * top) } else { (0.0, 1.1 * top) }, log_y);
    let x_range = all
        .iter()
        .flatten()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |range, bin| (range.0.min(bin.lo), range.1.max(bin.hi)));
    let x = Axis::of_bins(axis_title(name, unit), x_range, first.log);
    Panel {
        plots: curves.iter().zip(&all).flat_map(|(curve, bins)| plots(bins, &x, &y, curve)).collect(),
        x,
        y,
        title: None,
    }
}

/// Draws the histograms of one summary, or of several over each other with their labels in a legend. Each map of each
/// summary has a panel of its own.
pub fn histograms_svg(summaries: &[(String, Summary)]) -> Result<String> {
    let asked: Vec<_> = summaries.iter().flat_map(|(_, summary)| summary.settings.axis_labels()).collect();
    let asked_at = |name: &&String| asked.iter().position(|(key, _)| key == *name);
    let labels = |name: &String| asked_at(&name).map(|place| &asked[place].1[..]);
    let in_order = |keys: fn(&Summary) -> Vec<&String>| {
        let mut names: Vec<&String> = summaries.iter().flat_map(|(_, summary)| keys(summary)).collect();
        names.sort_by_key(|name| (asked_at(name), *name));
        names.dedup();
        names
    };
    let names = in_order(|summary| summary.histograms.keys().collect());
    let maps = in_order(|summary| summary.maps.keys().collect());
    if names.is_empty() && maps.is_empty() {
        return Err(Error::Input("there is no histogram to draw; run with `hist`".into()));
    }
    let is_overlay = summaries.len() > 1;
    let panels = names.iter().map(|&name| {
        let curves = summaries.iter().enumerate().filter_map(|(number, (label, summary))| {
            Some(Curve {
                number,
                legend: is_overlay.then_some(label.as_str()),
                histogram: summary.histograms.get(name)?,
            })
        });
        panel(name, &curves.collect::<Vec<_>>(), labels(name).and_then(<[_]>::first))
    });
    let maps = maps.into_iter().flat_map(|name| {
        summaries.iter().filter_map(move |(label, summary)| {
            Some(super::maps::panel(summary.maps.get(name)?, labels(name), is_overlay.then(|| verbatim(label))))
        })
    });
    let captions = summaries.iter().flat_map(|(label, summary)| {
        let mut lines = caption(&summary.settings);
        let lead = if is_overlay { label.clone() } else { format!("bbbrem {}", summary.version) };
        lines[0] = format!("{lead}: {}; σ = {}", lines[0], summary.cross_section);
        lines
    });
    Ok(render(panels.collect(), &maps.collect::<Vec<_>>(), &captions.collect::<Vec<_>>()))
}
