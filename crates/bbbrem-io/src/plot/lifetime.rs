//! The lifetime against the momentum acceptance, with one panel for each beam.

use bbbrem::{BeamLifetime, Cutoff, Lifetime, Settings};
use kuva::prelude::{LinePlot, Plot, ScatterPlot};

use super::figure::{Axis, COLOURS, Panel, caption, render};
use crate::Result;

const POINTS: u32 = 9;
/// Finer than a line is wide.
const PRECISION: f64 = 1e-3;

fn panel(beam: &str, cutoff: Cutoff, own: &BeamLifetime, scan: &[BeamLifetime]) -> Panel {
    let longest = scan
        .iter()
        .map(|point| point.lifetime_s.max(point.hard_at_sigma_y.map_or(0.0, |loss| loss.lifetime_s)))
        .fold(0.0, f64::max);
    let (seconds, unit) =
        [(3600.0, "h"), (60.0, "min")].into_iter().find(|unit| longest > 5.0 * unit.0).unwrap_or((1.0, "s"));
    let line = |colour: usize, legend: &str, lifetime_s: fn(&BeamLifetime) -> Option<f64>| {
        let points: Option<Vec<_>> =
            scan.iter().map(|point| Some((100.0 * point.acceptance, lifetime_s(point)? / seconds))).collect();
        points.map(|points| {
            LinePlot::new().with_data(points).with_color(COLOURS[colour]).with_stroke_width(2.5).with_legend(legend)
        })
    };
    let lines = [
        line(1, "hard at σy", |point| point.hard_at_sigma_y.map(|loss| loss.lifetime_s)).map(LinePlot::with_dashed),
        line(0, &format!("cut-off {cutoff}"), |point| Some(point.lifetime_s)),
        line(2, "no cut-off", |point| Some(point.no_cutoff.lifetime_s))
            .map(LinePlot::with_dotted)
            .filter(|_| cutoff != Cutoff::None),
    ];
    let marker = ScatterPlot::new()
        .with_data([(100.0 * own.acceptance, own.lifetime_s / seconds)])
        .with_color(COLOURS[0])
        .with_size(6.0);
    Panel {
        plots: lines.into_iter().flatten().map(Plot::Line).chain([Plot::Scatter(marker)]).collect(),
        x: Axis {
            label: "momentum acceptance [%]".into(),
            range: (100.0 * scan[0].acceptance, 100.0 * scan[scan.len() - 1].acceptance),
            log: true,
            scale: 1.0,
        },
        // The room above the curves is for the legend.
        y: Axis { label: format!("lifetime [{unit}]"), range: (0.0, 1.35 * longest / seconds), log: false, scale: 1.0 },
        title: Some(format!("{beam} beam")),
    }
}

/// Scans the acceptance around that of `result`, which came from `settings`, and draws the lifetimes.
pub fn lifetime_svg(settings: &Settings, result: &Lifetime) -> Result<String> {
    let (electron, positron) = (result.electron.acceptance, result.positron.acceptance);
    let (lo, hi) = (electron.min(positron).min(1e-3), electron.max(positron).max(0.1));
    let settings = settings.clone().seed(result.settings.seed.unwrap_or_default());
    let at = |point: u32| {
        let acceptance = (lo * (hi / lo).powf(f64::from(point) / f64::from(POINTS - 1))).min(hi);
        bbbrem::lifetime(&settings.clone().acceptance(acceptance), PRECISION).map(|scan| (scan.electron, scan.positron))
    };
    let (electrons, positrons): (Vec<_>, Vec<_>) = (0..POINTS).map(at).collect::<bbbrem::Result<_>>()?;
    let cutoff = result.settings.cutoff;
    let panels = vec![
        panel("electron", cutoff, &result.electron, &electrons),
        panel("positron", cutoff, &result.positron, &positrons),
    ];
    let mut lines = caption(&result.settings);
    lines[0] = format!("bbbrem {}: {}. The dot marks this run's acceptance.", bbbrem::VERSION, lines[0]);
    Ok(render(panels, &lines))
}
