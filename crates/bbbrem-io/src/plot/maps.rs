//! A map in colours, with a colour bar.

use std::fmt::Write;

use bbbrem::{AxisLabel, Map};
use kuva::prelude::{ColorMap, LinePlot, Plot, SvgBackend, render_multiple};
use kuva::render::layout::ComputedLayout;

use super::figure::{Axis, FONT, PANEL, Panel, axis_title, escaped};
use super::grid::{Grid, Scale, density_label};
use bbbrem::rounded;

/// Along each axis; more are joined.
const MOST_BINS: usize = 200;
/// Beside the axes: the room for the colour bar, its gap and its width.
const BAR_ROOM: f64 = 130.0;
const BAR_WIDTH: f64 = 20.0;
const BAR_STEPS: usize = 64;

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

/// The inside of an SVG that is one panel large. Bins with no cross section stay white.
pub(super) fn panel(map: &Map, labels: Option<&[AxisLabel]>, title: Option<String>) -> String {
    let own = [(&map.x_name, &map.x_unit, map.x_log), (&map.y_name, &map.y_unit, map.y_log)];
    let units = [0, 1].map(|axis| {
        labels
            .and_then(|labels| labels.get(axis))
            .map_or((own[axis].1.as_str(), 1.0), |label| (&label.unit, label.size))
    });
    let grid = Grid::new(map, [MOST_BINS; 2], units.map(|unit| unit.1));
    let [x, y] = [0, 1].map(|axis| {
        let edges = &grid.edges[axis];
        Axis::of_bins(axis_title(own[axis].0, units[axis].0), (edges[0], edges[edges.len() - 1]), own[axis].2)
    });
    // The library draws axes only about some data.
    let diagonal = || {
        Plot::Line(LinePlot::new().with_data([(x.range.0, y.range.0), (x.range.1, y.range.1)]).with_stroke_width(0.0))
    };
    let unseen = vec![diagonal()];
    let plots = vec![diagonal()];
    let axes = Panel { plots, x, y, title };
    let layout = axes.layout().with_width(PANEL.0 - BAR_ROOM).with_height(PANEL.1).with_show_grid(false);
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
    let label = density_label(units.map(|unit| unit.0));
    svg += &colour_bar(&scale, &label, across[across.len() - 1] + 1.5 * BAR_WIDTH, (up[0], up[up.len() - 1]));
    let mut frame = render_multiple(unseen, layout);
    frame.background_color = None;
    svg + "</g>" + &SvgBackend.render_scene(&frame)
}
