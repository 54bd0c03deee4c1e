//! dσ/d(observable), with one panel for each histogram.

use bbbrem::{Histogram, Summary};
use kuva::prelude::{LinePlot, Plot};

use super::bins::{Bin, densities, density_label, range, wants_log};
use super::figure::{Axis, Panel, caption, render, styled, verbatim};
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

/// The unit in which an end of the histogram `name` was typed, and its size in the histogram's own.
fn typed_unit(name: &str, summary: &Summary) -> Option<(String, f64)> {
    let mut typed = summary.settings.histograms.iter().map(|hist| hist.split(':').map(str::trim).collect::<Vec<_>>());
    let fields = typed.find(|fields| fields[0].eq_ignore_ascii_case(name))?;
    let edges = &summary.histograms.get(name)?.edges;
    [(fields.get(3)?, edges.last()?), (fields.get(2)?, edges.first()?)].into_iter().find_map(|(text, edge)| {
        let number = |end: usize| text.get(..end)?.replace('−', "-").replace(['d', 'D'], "e").parse::<f64>().ok();
        let (end, number) = (1..=text.len().min(40)).rev().find_map(|end| Some((end, number(end)?)))?;
        let (unit, size) = (text[end..].trim(), edge / number);
        (!unit.is_empty() && size.is_normal()).then(|| (unit.replace('u', "µ"), size))
    })
}

/// There is at least one curve.
fn panel(name: &str, curves: &[Curve], typed_unit: Option<(String, f64)>) -> Panel {
    let first = curves[0].histogram;
    let (unit, size) = typed_unit.unwrap_or((first.unit.clone(), 1.0));
    let in_unit =
        |bin: Bin| Bin { lo: bin.lo / size, hi: bin.hi / size, density: bin.density * size, error: bin.error * size };
    let all: Vec<Vec<Bin>> =
        curves.iter().map(|curve| densities(curve.histogram, MOST_BINS).into_iter().map(in_unit).collect()).collect();
    let (least, most) = range(all.iter().flatten()).unwrap_or((1.0, 1.0));
    let top = all.iter().flatten().map(|bin| bin.density + bin.error).fold(most, f64::max);
    let log_y = wants_log((least, most));
    let y = Axis::scaled(
        density_label(name, &unit),
        if log_y { (0.5 * least, 2.0 * top) } else { (0.0, 1.1 * top) },
        log_y,
    );
    let x_range = all
        .iter()
        .flatten()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |range, bin| (range.0.min(bin.lo), range.1.max(bin.hi)));
    let label = if unit.is_empty() { name.into() } else { format!("{name} [{unit}]") };
    // Less than a factor of 3 has no two ticks on a logarithmic axis.
    let x = Axis::scaled(label, x_range, first.log && x_range.0 > 0.0 && x_range.1 > 3.0 * x_range.0);
    Panel {
        plots: curves.iter().zip(&all).flat_map(|(curve, bins)| plots(bins, &x, &y, curve)).collect(),
        x,
        y,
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
        let curves = summaries.iter().enumerate().filter_map(|(number, (label, summary))| {
            Some(Curve {
                number,
                legend: is_overlay.then_some(label.as_str()),
                histogram: summary.histograms.get(name)?,
            })
        });
        panel(name, &curves.collect::<Vec<_>>(), summaries.iter().find_map(|(_, summary)| typed_unit(name, summary)))
    });
    let captions = summaries.iter().flat_map(|(label, summary)| {
        let mut lines = caption(&summary.settings);
        let lead = if is_overlay { label.clone() } else { format!("bbbrem {}", summary.version) };
        lines[0] = format!("{lead}: {}; σ = {}", lines[0], summary.cross_section);
        lines
    });
    Ok(render(panels.collect(), &captions.collect::<Vec<_>>()))
}
