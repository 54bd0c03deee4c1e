//! Densities, with one panel for each histogram, and then the maps.

use bbbrem::{AxisLabel, Histogram, Measure, Summary, with_error};
use kuva::prelude::{LinePlot, Plot};

use super::bins::{Bin, densities, density_unit, range, symbol, wants_log};
use super::caption::{Paragraph, paragraphs};
use super::figure::{Axis, LABEL_WIDTHS, LongLabels, Panel, render, styled, verbatim};
use crate::{Error, Result};

/// More bins than this are joined.
const MOST_BINS: usize = 200;
/// In characters. A longer title does not go into a derivative.
const SHORT_TITLE: usize = 20;

/// One histogram in a panel.
struct Curve<'a> {
    /// Of its summary, which gives its colour.
    number: usize,
    legend: Option<&'a str>,
    histogram: &'a Histogram,
    label: &'a AxisLabel,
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
fn panel(curves: &[Curve], measure: Measure, long_labels: &mut LongLabels) -> Panel {
    let Curve { histogram: first, label, .. } = curves[0];
    let size = label.size;
    let in_unit =
        |bin: Bin| Bin { lo: bin.lo / size, hi: bin.hi / size, density: bin.density * size, error: bin.error * size };
    let all: Vec<Vec<Bin>> = curves
        .iter()
        .map(|curve| densities(curve.histogram, measure, MOST_BINS).into_iter().map(in_unit).collect())
        .collect();
    let emptied = curves.iter().filter_map(|curve| curve.label.below_kappa);
    let shaded = emptied.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).map(|ends| ends.map(|end| end / size));
    // What little is left in those bins would stretch the scale.
    let whole = all.iter().flatten().filter(|bin| !shaded.is_some_and(|[lo, hi]| lo <= bin.lo && bin.hi <= hi));
    let (least, most) = range(whole).or_else(|| range(all.iter().flatten())).unwrap_or((1.0, 1.0));
    let top = all.iter().flatten().map(|bin| bin.density + bin.error).fold(most, f64::max);
    let log_y = wants_log((least, most));
    let quantity = match measure {
        Measure::CrossSection if label.title.chars().count() <= SHORT_TITLE && !label.title.contains('[') => {
            format!("d{}/d({})", symbol(measure), label.title)
        }
        _ => measure.words()[0].into(),
    };
    // A legend stands above the curves.
    let legend_room = 0.07 * curves.iter().filter(|curve| curve.legend.is_some()).count().min(6) as f64;
    let y_range = match log_y {
        true => (0.5 * least, 2.0 * top * (top / least).powf(1.5 * legend_room)),
        false => (0.0, (1.1 + 1.5 * legend_room) * top),
    };
    let y = Axis::scaled(format!("{quantity} [{}]", density_unit(measure, &[&label.unit])), y_range, log_y);
    let x_range = all
        .iter()
        .flatten()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |range, bin| (range.0.min(bin.lo), range.1.max(bin.hi)));
    let x = Axis::of_bins(long_labels.fit(label, LABEL_WIDTHS[0]), x_range, first.log, shaded);
    Panel {
        plots: curves.iter().zip(&all).flat_map(|(curve, bins)| plots(bins, &x, &y, curve)).collect(),
        x,
        y,
        title: None,
    }
}

/// The measure in which summaries can be laid over each other.
fn common_measure(summaries: &[(String, Summary)]) -> Measure {
    let mut all = summaries.iter().map(|(_, summary)| &summary.settings);
    let Some(first) = all.next() else { return Measure::CrossSection };
    let is_alike = all.all(|own| {
        own.measure == first.measure && (own.measure != Measure::CrossSection || own.has_the_beams_of(first))
    });
    if is_alike { first.measure } else { Measure::Rate }
}

/// Draws the histograms of one summary, or of several over each other with their labels in a legend. Each map of each
/// summary has a panel of its own.
///
/// They are in the summaries' own [`Measure`]. Runs that differ in that, or in their target or machine, are drawn as rates if
/// all have one.
pub fn histograms_svg(summaries: &[(String, Summary)]) -> Result<String> {
    histograms_svg_in(summaries, None).or_else(|_| histograms_svg_in(summaries, Some(Measure::CrossSection)))
}

/// The same in a given measure. With none, it refuses runs that must be compared as rates and have none.
pub fn histograms_svg_in(summaries: &[(String, Summary)], given: Option<Measure>) -> Result<String> {
    let measure = given.unwrap_or_else(|| common_measure(summaries));
    let converted = |(label, summary): &(String, Summary)| {
        summary.clone().in_measure(measure).map_err(|error| {
            let reason = "These runs differ in their target, machine or measure, so they are compared as rates. To draw \
                          their cross sections all the same, give `measure` cross-section";
            Error::Input(format!("{label}: {error}{}", given.map_or(format!(". {reason}"), |_| String::new())))
        })
    };
    let converted = summaries.iter().map(converted).collect::<Result<Vec<_>>>()?;
    let names = Vec::from_iter(summaries.iter().map(|own| own.0.as_str()));
    draw(&names, &converted, measure)
}

fn draw(names: &[&str], summaries: &[Summary], measure: Measure) -> Result<String> {
    let labels = Vec::from_iter(summaries.iter().map(|summary| summary.settings.axis_labels()));
    let mut keys = Vec::new();
    for (key, _) in labels.iter().flatten() {
        keys.extend((!keys.contains(&key)).then_some(key));
    }
    let is_overlay = summaries.len() > 1;
    let mut long_labels = LongLabels::default();
    let mut panels = Vec::new();
    let mut maps = Vec::new();
    for key in keys {
        let mut curves = Vec::new();
        for (number, summary) in summaries.iter().enumerate() {
            let legend = is_overlay.then_some(names[number]);
            let axes = labels[number].iter().find(|own| own.0 == *key).map(|own| &own.1[..]);
            match (axes, summary.histograms.get(key), summary.maps.get(key)) {
                (Some([label]), Some(histogram), _) => curves.push(Curve { number, legend, histogram, label }),
                (Some([x, y]), _, Some(map)) => {
                    maps.push(super::maps::panel(map, measure, [x, y], legend.map(verbatim), &mut long_labels));
                }
                _ => {}
            }
        }
        panels.extend((!curves.is_empty()).then(|| panel(&curves, measure, &mut long_labels)));
    }
    if panels.is_empty() && maps.is_empty() {
        return Err(Error::Input("there is no histogram to draw; run with `hist`".into()));
    }

    let is_shaded = labels.iter().flatten().flat_map(|own| &own.1).any(|axis| axis.below_kappa.is_some());
    let on_shade = is_shaded.then(|| "The grey bins lack the photons below κ.".into());
    let mut caption = Vec::from_iter(on_shade.into_iter().chain(long_labels.0).map(Paragraph::Plain));
    for (name, summary) in names.iter().zip(summaries) {
        let lead = if is_overlay { String::from(*name) } else { format!("bbbrem {}", summary.version) };
        let (value, error) = summary.measured();
        let [quantity, unit] = measure.words();
        let quantity = if measure == Measure::CrossSection { "σ =" } else { quantity };
        let total = format!("; {quantity} {}", with_error(value, error, unit));
        for paragraph in paragraphs(&summary.settings, [&lead, &total], &summary.notes) {
            // Runs on one machine have one source.
            let is_repeated = matches!(paragraph, Paragraph::Plain(_)) && caption.contains(&paragraph);
            caption.extend((!is_repeated).then_some(paragraph));
        }
    }
    Ok(render(panels, &maps, &caption))
}
