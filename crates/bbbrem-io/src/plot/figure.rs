//! What all SVG figures share: panels in a grid, their style, and a caption.

use std::fmt::Write;
use std::sync::Arc;

use kuva::prelude::{Figure, Layout, Plot, SvgBackend, TickFormat};

use crate::describe::rounded;
use crate::printable;

/// Okabe and Ito's colours, which most colour-blind readers can tell apart.
pub(super) const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const PANEL: (f64, f64) = (760.0, 500.0);
const CAPTION_SIZE: f64 = 15.0;
const CAPTION_LEADING: f64 = 21.0;
const MARGIN: f64 = 24.0;
const FONT: &str = "DejaVu Sans, Helvetica, Arial, sans-serif";

pub(super) struct Axis {
    pub label: String,
    pub range: (f64, f64),
    pub log: bool,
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

impl Panel {
    fn layout(&self) -> Layout {
        let Self { x, y, .. } = self;
        let mut layout = Layout::auto_from_plots(&self.plots)
            .with_x_label(verbatim(&x.label))
            .with_y_label(verbatim(&y.label))
            .with_font_family(FONT)
            .with_label_size(18)
            .with_tick_size(15)
            .with_body_size(15)
            .with_box_axes()
            .with_legend_position(kuva::prelude::LegendPosition::InsideTopRight)
            .with_tick_format(TickFormat::Custom(Arc::new(|value| rounded(value, 6))))
            .with_x_axis_min(x.range.0)
            .with_x_axis_max(x.range.1)
            .with_y_axis_min(y.range.0)
            .with_y_axis_max(y.range.1);
        (layout.log_x, layout.log_y) = (x.log, y.log);
        layout.title.clone_from(&self.title);
        // The library sizes the legend for its own, smaller font.
        let legends = self
            .plots
            .iter()
            .filter_map(|plot| if let Plot::Line(line) = plot { line.legend_label.as_ref() } else { None });
        legends
            .map(|legend| legend.chars().count())
            .max()
            .into_iter()
            .fold(layout, |layout, longest| layout.with_legend_width(45.0 + 9.0 * longest as f64))
    }
}

/// Breaks at spaces, into lines of about `width` characters.
fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(text).split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < width => *line += &format!(" {word}"),
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// The panels two abreast, above one paragraph for each entry of `caption`.
pub(super) fn render(panels: Vec<Panel>, caption: &[String]) -> String {
    let columns = panels.len().min(2);
    let layouts = panels.iter().map(Panel::layout).collect();
    let figure =
        Figure::new(panels.len().div_ceil(columns), columns).with_cell_size(PANEL.0, PANEL.1).with_keep_panel_legends();
    let figure = figure.with_structure((0..panels.len()).map(|cell| vec![cell]).collect());
    let mut scene =
        figure.with_plots(panels.into_iter().map(|panel| panel.plots).collect()).with_layouts(layouts).render();

    let width = ((scene.width - 2.0 * MARGIN) / (0.56 * CAPTION_SIZE)) as usize;
    let lines: Vec<String> = caption.iter().flat_map(|paragraph| wrapped(paragraph, width)).collect();
    let top = scene.height;
    scene.height += CAPTION_LEADING * (lines.len() + 1) as f64;

    let svg = SvgBackend.render_scene(&scene);
    let mut svg = svg.trim_end().trim_end_matches("</svg>").to_owned();
    for (row, line) in lines.iter().enumerate() {
        let line = line.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let y = top + CAPTION_LEADING * (row as f64 + 0.6);
        let _ = writeln!(
            svg,
            r##"<text x="{MARGIN}" y="{y}" font-family="{FONT}" font-size="{CAPTION_SIZE}" fill="#444">{line}</text>"##
        );
    }
    svg + "</svg>\n"
}

/// The settings as a caption: the machine's source stands on its own.
pub(super) fn caption(settings: &bbbrem::RunSettings) -> Vec<String> {
    let (source, rest): (Vec<_>, Vec<_>) = crate::describe(settings).into_iter().partition(|line| line.0 == "source");
    let words =
        rest.iter().map(|(label, text)| if *label == "beams" { text.clone() } else { format!("{label} {text}") });
    let source = source.into_iter().map(|(_, text)| format!("Source: {text}"));
    [words.collect::<Vec<_>>().join("; ")].into_iter().chain(source).collect()
}
