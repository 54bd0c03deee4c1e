//! What all SVG figures share: panels in a grid, their style, and a caption.

use std::fmt::Write;
use std::sync::Arc;

use kuva::plot::annotations::ShadedRegion;
use kuva::prelude::{Figure, Layout, LegendPosition, LinePlot, Plot, SvgBackend, TickFormat};

use super::caption::Paragraph;
use crate::printable;
use bbbrem::{AxisLabel, digits_to_resolve, rounded};

/// Okabe and Ito's colours, which most colour-blind readers can tell apart.
pub(super) const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
pub(super) const PANEL: (f64, f64) = (760.0, 500.0);
/// With a label each, on a logarithmic axis.
const MOST_DECADES: f64 = 9.0;
/// The characters that fit on one line along the x axis, and along the y axis. A label may have two lines.
pub(super) const LABEL_WIDTHS: [usize; 2] = [46, 34];
pub(super) const SHADE: &str = "#888888";
const CAPTION_SIZE: f64 = 15.0;
const CAPTION_LEADING: f64 = 21.0;
/// Over the size of the font.
const DIGIT_WIDTH: f64 = 0.64;
const MARGIN: f64 = 24.0;
pub(super) const FONT: &str = "DejaVu Sans, Helvetica, Arial, sans-serif";

pub(super) struct Axis {
    pub label: String,
    pub range: (f64, f64),
    pub log: bool,
    /// The data and the range have been divided by this, and the ticks' labels are not.
    pub scale: f64,
    /// The range that κ has emptied, divided likewise.
    pub shaded: Option<[f64; 2]>,
}

impl Axis {
    /// The plotting library mishandles very small numbers, so data is to be divided by `scale`, which brings it to 1.
    pub fn scaled(label: String, (lo, hi): (f64, f64), log: bool) -> Self {
        let size = if log { lo } else { hi - lo };
        let scale = 10f64.powf(size.log10().floor().clamp(-300.0, 300.0));
        Self { label, range: (lo / scale, hi / scale), log, scale, shaded: None }
    }

    /// For bins that may be logarithmic. Less than a factor of 3 has no two ticks on such an axis.
    pub fn of_bins(label: String, (lo, hi): (f64, f64), log: bool, shaded: Option<[f64; 2]>) -> Self {
        let axis = Self::scaled(label, (lo, hi), log && lo > 0.0 && hi > 3.0 * lo);
        Self { shaded: shaded.map(|ends| ends.map(|end| end / axis.scale)), ..axis }
    }

    fn ticks(&self) -> TickFormat {
        let scale = self.scale;
        let (lo, hi) = self.range;
        let digits = if self.log { 6 } else { digits_to_resolve(lo, hi) + 2 };
        // A tick at zero can be off by rounding.
        let zero = if self.log { 0.0 } else { 1e-9 * (hi - lo) };
        // Across many decades, only some have room for a label.
        let stride = if self.log { ((hi / lo).log10() / MOST_DECADES).ceil() } else { 1.0 };
        TickFormat::Custom(Arc::new(move |value| {
            match stride > 1.0 && (value * scale).log10().round() % stride != 0.0 {
                true => String::new(),
                false => rounded(if value.abs() < zero { 0.0 } else { value * scale }, digits),
            }
        }))
    }
}

/// A colour and a style for each of any number of curves, no two alike.
pub(super) fn styled(line: LinePlot, curve: usize) -> LinePlot {
    let line = match COLOURS.get(curve) {
        Some(colour) => line.with_color(*colour),
        None => {
            // Hues a golden angle apart.
            let hue = 2.399_963 * curve as f64;
            let [red, green, blue] = [0.0, 2.094, 4.189].map(|phase: f64| (110.0 + 100.0 * (hue - phase).cos()) as u8);
            line.with_color(format!("#{red:02x}{green:02x}{blue:02x}"))
        }
    };
    match curve / COLOURS.len() % 4 {
        0 => line,
        1 => line.with_dashed(),
        2 => line.with_dotted(),
        _ => line.with_dashdot(),
    }
}

pub(super) struct Panel {
    pub plots: Vec<Plot>,
    pub x: Axis,
    pub y: Axis,
    pub title: Option<String>,
}

/// The plotting library reads text between dollar signs as a formula.
pub(super) fn verbatim(text: &str) -> String {
    printable(text).replace('$', "\\$")
}

pub(super) fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

pub(super) fn axis_title(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.into() } else { format!("{name} [{unit}]") }
}

/// The labels that are too long for their axes, and so stand in the caption.
#[derive(Default)]
pub(super) struct LongLabels(pub Vec<String>);

impl LongLabels {
    /// What stands on an axis of this width. A user's label may have its unit already.
    pub fn fit(&mut self, label: &AxisLabel, width: usize) -> String {
        let unit = if label.own.as_ref().is_some_and(|own| own.ends_with(']')) { "" } else { &label.unit };
        let whole = axis_title(&label.title, unit);
        // The library wraps by counting characters, so these must be of the usual widths.
        let letters = whole.chars().count();
        let is_usual = width_of(&whole) <= 1.05 * letters.max(width) as f64;
        if is_usual
            && letters < 2 * width - whole.split(' ').map(|word| word.chars().count()).max().unwrap_or(0).min(width)
        {
            return whole;
        }
        let name = format!("Quantity {}", self.0.len() + 1);
        self.0.push(format!("{name}: {}", label.title));
        axis_title(&name, &label.unit)
    }
}

impl Panel {
    pub fn layout(&self) -> Layout {
        let Self { x, y, .. } = self;
        let legends = self
            .plots
            .iter()
            .filter_map(|plot| if let Plot::Line(line) = plot { line.legend_label.as_ref() } else { None });
        let mut layout = Layout::auto_from_plots(&self.plots)
            .with_x_label(verbatim(&x.label))
            .with_y_label(verbatim(&y.label))
            .with_x_label_wrap(LABEL_WIDTHS[0])
            .with_y_label_wrap(LABEL_WIDTHS[1])
            .with_title_wrap(LABEL_WIDTHS[0])
            .with_font_family(FONT)
            .with_label_size(18)
            .with_tick_size(15)
            .with_body_size(15)
            .with_box_axes()
            .with_legend_position(match legends.clone().count() > COLOURS.len() {
                true => LegendPosition::OutsideRightTop,
                false => LegendPosition::InsideTopRight,
            })
            .with_x_tick_format(x.ticks())
            .with_y_tick_format(y.ticks())
            .with_x_axis_min(x.range.0)
            .with_x_axis_max(x.range.1)
            .with_y_axis_min(y.range.0)
            .with_y_axis_max(y.range.1);
        let shades = [
            x.shaded.map(|[lo, hi]| ShadedRegion::vertical(lo, hi)),
            y.shaded.map(|[lo, hi]| ShadedRegion::horizontal(lo, hi)),
        ];
        layout
            .shaded_regions
            .extend(shades.into_iter().flatten().map(|shade| shade.with_color(SHADE).with_opacity(0.35)));
        layout.log_x = x.log;
        layout.log_y = y.log;
        layout.title.clone_from(&self.title);
        // The library sizes the legend for its own, smaller font.
        legends
            .map(|legend| legend.chars().count())
            .max()
            .into_iter()
            .fold(layout, |layout, longest| layout.with_legend_width(45.0 + 9.0 * longest as f64))
    }
}

/// Over that of a digit, roughly.
fn width_of(text: &str) -> f64 {
    let of_letter = |letter: char| match letter {
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '\u{2e80}'.. => 1.6,
        'A'..='Z' | '<' | '>' | '=' | '+' | '&' | '#' | '^' | '~' | '±' | '×' | '−' => 1.3,
        ' ' | 'i' | 'l' | 'j' | 't' | 'f' | 'r' | '.' | ',' | ':' | ';' | '(' | ')' | '|' | '-' | '/' => 0.65,
        _ => 1.0,
    };
    text.chars().map(of_letter).sum()
}

/// Breaks into lines that are no wider than so many digits, at spaces where it can.
fn wrapped(text: &str, width: f64) -> Vec<String> {
    let mut lines = vec![String::new()];
    for letter in printable(text).chars() {
        let last = lines.len() - 1;
        lines[last].push(letter);
        if width_of(lines[last].trim_end()) > width {
            let end = lines[last].rfind(' ').map_or(lines[last].len() - letter.len_utf8(), |space| space + 1);
            let rest = lines[last].split_off(end);
            lines.push(rest);
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}

/// The panels two abreast and then those that are `drawn` already, above the `caption`.
pub(super) fn render(panels: Vec<Panel>, drawn: &[String], caption: &[Paragraph]) -> String {
    let count = panels.len();
    let columns = (panels.len() + drawn.len()).min(2);
    let rows = (count + drawn.len()).div_ceil(columns);
    let layouts = panels.iter().map(Panel::layout).collect();
    let figure = Figure::new(rows, columns).with_cell_size(PANEL.0, PANEL.1).with_keep_panel_legends();
    let figure = figure.with_structure((0..count).map(|cell| vec![cell]).collect());
    let mut scene =
        figure.with_plots(panels.into_iter().map(|panel| panel.plots).collect()).with_layouts(layouts).render();
    let pitch = (scene.width / columns as f64, scene.height / rows as f64);

    let width = (scene.width - 2.0 * MARGIN) / (DIGIT_WIDTH * CAPTION_SIZE);
    let lines = Vec::from_iter(caption.iter().flat_map(|paragraph| {
        let (text, colour) = match paragraph {
            Paragraph::Plain(text) => (text, "#444"),
            Paragraph::Note(text) => (text, "#a33000"),
        };
        wrapped(text, width).into_iter().map(move |line| (escaped(&line), colour))
    }));
    let top = scene.height;
    scene.height += CAPTION_LEADING * (lines.len() + 1) as f64;

    let svg = SvgBackend.render_scene(&scene);
    let mut svg = svg.trim_end().trim_end_matches("</svg>").to_owned();
    for (cell, panel) in (count..).zip(drawn) {
        let x = ((cell % columns) as f64 + 0.5) * pitch.0 - 0.5 * PANEL.0;
        let y = ((cell / columns) as f64 + 0.5) * pitch.1 - 0.5 * PANEL.1;
        let _ = writeln!(svg, r#"<g transform="translate({x:.2} {y:.2})">{panel}</g>"#);
    }
    for (row, (line, colour)) in lines.iter().enumerate() {
        let y = top + CAPTION_LEADING * (row as f64 + 0.6);
        let _ = writeln!(
            svg,
            r#"<text x="{MARGIN}" y="{y}" font-family="{FONT}" font-size="{CAPTION_SIZE}" fill="{colour}">{line}</text>"#
        );
    }
    svg + "</svg>\n"
}
