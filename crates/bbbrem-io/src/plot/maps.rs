//! A map in colours, with a colour bar.

use std::fmt::Write;

use bbbrem::{AxisLabel, Map, Measure};
use kuva::prelude::{ColorMap, Layout, LinePlot, Plot, SvgBackend, render_multiple};
use kuva::render::layout::ComputedLayout;

use super::bins::density_unit;
use super::figure::{Axis, FONT, LABEL_WIDTHS, LongLabels, PANEL, Panel, escaped};
use super::grid::{Grid, Scale};
use bbbrem::rounded;

/// Along each axis; more are joined.
const MOST_BINS: usize = 200;
/// Beside the axes: the room for the colour bar, its gap and its width.
const BAR_ROOM: f64 = 130.0;
const BAR_WIDTH: f64 = 20.0;
const BAR_STEPS: usize = 64;
/// A map of two lengths has equal scales, unless that would leave one side fewer pixels.
const LEAST_SIDE: f64 = 40.0;

fn rectangle(svg: &mut String, (left, right): (f64, f64), (bottom, top): (f64, f64), place: f64) {
    let width = right - left;
    let height = bottom - top;
    let colour = ColorMap::Viridis.map(place);
    let _ =
        writeln!(svg, r#"<rect x="{left:.2}" y="{top:.2}" width="{width:.2}" height="{height:.2}" fill="{colour}"/>"#);
}

/// Round densities, of which at most eight are on the scale.
fn ticks(scale: &Scale) -> Vec<f64> {
    let decade = |power: i32| format!("1e{power}").parse().unwrap_or(0.0);
    let last = scale.most.log10().floor() as i32;
    if scale.log {
        let first = scale.least.log10().ceil() as i32;
        let digits: &[f64] = if last - first < 2 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let decades = (first - 1..=last).rev().step_by(((last - first) / 8 + 1) as usize).map(decade);
        let all = decades.flat_map(|decade| digits.iter().map(move |digit| digit * decade));
        return all.filter(|tick| (scale.least..=scale.most).contains(tick)).collect();
    }
    let steps = [0.2, 0.5, 1.0, 2.0].map(|factor| factor * decade(last));
    let step = steps.into_iter().find(|step| scale.most / step < 7.0).unwrap_or(scale.most);
    (0..8).map(|tick| f64::from(tick) * step).filter(|&tick| tick <= scale.most).collect()
}

fn colour_bar(scale: &Scale, label: &str, left: f64, (bottom, top): (f64, f64)) -> String {
    let mut svg = String::new();
    let right = left + BAR_WIDTH;
    let height = |place: f64| bottom + place * (top - bottom);
    for step in 0..BAR_STEPS {
        let [lo, middle, hi] = [0.0, 0.5, 1.0].map(|part| (step as f64 + part) / BAR_STEPS as f64);
        rectangle(&mut svg, (left, right), (height(lo), height(hi)), middle);
    }
    for tick in ticks(scale) {
        let y = height(scale.place(tick));
        let text = rounded(tick, 6);
        let _ = writeln!(svg, r#"<path d="M{right:.2} {y:.2}h5" stroke="black"/>"#);
        let _ = writeln!(svg, r#"<text x="{:.2}" y="{:.2}" font-size="15">{text}</text>"#, right + 8.0, y + 5.0);
    }
    let x = right + 90.0;
    let y = height(0.5);
    let label = escaped(label);
    svg + &format!(
        r#"<text transform="translate({x:.2} {y:.2}) rotate(-90)" text-anchor="middle" font-size="18">{label}</text>"#
    )
}

/// With wider margins on two sides, so that the map has this height over its width. It is left as it is if that gives a sliver.
fn with_aspect(layout: Layout, aspect: f64) -> Result<Layout, Box<Layout>> {
    let own = ComputedLayout::from_layout(&layout);
    let width = own.plot_width().min(own.plot_height() / aspect);
    let height = aspect * width;
    if width.min(height) < LEAST_SIDE {
        return Err(layout.into());
    }
    let [across, up] = [own.plot_width() - width, own.plot_height() - height].map(|spare| 0.5 * spare);
    Ok(layout
        .with_force_margins(own.margin_left + across, own.margin_right + across)
        .with_force_margins_y(own.margin_top + up, own.margin_bottom + up)
        .with_x_label_offset(0.0, -up)
        .with_ticks((width.min(2.0 * height) / 90.0).clamp(2.0, 5.0) as usize))
}

/// The inside of an SVG that is one panel large. Empty bins stay white.
pub(super) fn panel(
    map: &Map,
    measure: Measure,
    labels: [&AxisLabel; 2],
    title: Option<String>,
    long_labels: &mut LongLabels,
) -> String {
    let grid = Grid::new(map, measure, [MOST_BINS; 2], labels.map(|label| label.size));
    let [x, y] = [0, 1].map(|axis| {
        let edges = &grid.edges[axis];
        let shaded = labels[axis].below_kappa.map(|ends| ends.map(|end| end / labels[axis].size));
        let label = long_labels.fit(labels[axis], LABEL_WIDTHS[axis]);
        Axis::of_bins(label, (edges[0], edges[edges.len() - 1]), [map.x_log, map.y_log][axis], shaded)
    });
    // The library draws axes only about some data.
    let diagonal = || {
        Plot::Line(LinePlot::new().with_data([(x.range.0, y.range.0), (x.range.1, y.range.1)]).with_stroke_width(0.0))
    };
    let unseen = vec![diagonal()];
    let plots = vec![diagonal()];
    let axes = Panel { plots, x, y, title };
    let mut layout = axes.layout().with_width(PANEL.0 - BAR_ROOM).with_height(PANEL.1).with_show_grid(false);
    let whole = ComputedLayout::from_layout(&layout);
    if map.x_unit == "m" && map.y_unit == "m" && !axes.x.log && !axes.y.log {
        let [width, height] = [&map.x_edges, &map.y_edges].map(|edges| edges[edges.len() - 1] - edges[0]);
        layout = with_aspect(layout, height / width).unwrap_or_else(|unchanged| {
            long_labels.0.push("The two scales of a map differ, as it would otherwise be a line.".into());
            *unchanged
        });
    }
    let places = ComputedLayout::from_layout(&layout);
    let across: Vec<f64> = grid.edges[0].iter().map(|edge| places.map_x(edge / axes.x.scale)).collect();
    let up: Vec<f64> = grid.edges[1].iter().map(|edge| places.map_y(edge / axes.y.scale)).collect();

    let scale = grid.scale();
    let mut svg = format!(r#"<g shape-rendering="crispEdges" font-family="{FONT}">"#);
    for (x, column) in across.windows(2).zip(&grid.densities) {
        for (y, &density) in up.windows(2).zip(column).filter(|bin| *bin.1 > 0.0) {
            rectangle(&mut svg, (x[0], x[1]), (y[0], y[1]), scale.place(density));
        }
    }
    let quantity = if measure == Measure::CrossSection { "d²σ/dx dy" } else { measure.words()[0] };
    let label = format!("{quantity} [{}]", density_unit(measure, &labels.map(|label| label.unit.as_str())));
    let ends = (whole.height - whole.margin_bottom, whole.margin_top);
    svg += &colour_bar(&scale, &label, across[across.len() - 1] + 1.5 * BAR_WIDTH, ends);
    let mut frame = render_multiple(unseen, layout);
    frame.background_color = None;
    svg + "</g>" + &SvgBackend.render_scene(&frame)
}
