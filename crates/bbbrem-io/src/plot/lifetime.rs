//! The lifetime against the momentum acceptance, with one panel for each beam.

use bbbrem::{BeamLosses, Cutoff, Lifetime, Losses, Note, RunSettings, Settings};
use kuva::prelude::{LinePlot, Plot, ScatterPlot};

use super::caption::paragraphs;
use super::figure::{Axis, COLOURS, Panel, render};
use crate::{Error, Result};

const POINTS: u32 = 9;
/// Finer than a line is wide.
const PRECISION: f64 = 1e-3;

/// `own` is the run's acceptance and lifetime, and `scan` has the losses at other acceptances.
fn panel(
    beam: &str,
    &RunSettings { cutoff, target, .. }: &RunSettings,
    own: (f64, f64),
    scan: &[(f64, BeamLosses)],
) -> Panel {
    // Separated beams can have a far longer lifetime under a hard cut-off, which would flatten the rest.
    let longest = scan.iter().filter_map(|point| point.1.lifetime_s).fold(own.1, f64::max);
    let hard = scan.iter().filter_map(|point| point.1.hard_at_sigma_y?.lifetime_s);
    let longest = hard.filter(|&seconds| seconds < 3.0 * longest).fold(longest, f64::max);
    let (seconds, unit) =
        [(3600.0, "h"), (60.0, "min")].into_iter().find(|unit| longest > 5.0 * unit.0).unwrap_or((1.0, "s"));
    let line = |colour: usize, legend: &str, lifetime_s: fn(&BeamLosses) -> Option<f64>| {
        let points: Option<Vec<_>> = scan
            .iter()
            .map(|point| Some((100.0 * point.0, lifetime_s(&point.1).filter(|&own| own <= 1.35 * longest)? / seconds)))
            .collect();
        points.map(|points| {
            LinePlot::new().with_data(points).with_color(COLOURS[colour]).with_stroke_width(2.5).with_legend(legend)
        })
    };
    let lines = [
        line(1, "hard at σy", |point| point.hard_at_sigma_y?.lifetime_s).map(LinePlot::with_dashed),
        line(0, &target.wording().without_cutoff.map_or(format!("cut-off {cutoff}"), String::from), |point| {
            point.lifetime_s
        }),
        line(3, "with the gas", |point| point.combined_lifetime_s),
        line(2, "no cut-off", |point| point.no_cutoff?.lifetime_s)
            .map(LinePlot::with_dotted)
            .filter(|_| cutoff != Cutoff::None),
    ];
    let marker = ScatterPlot::new().with_data([(100.0 * own.0, own.1 / seconds)]).with_color(COLOURS[0]).with_size(6.0);
    Panel {
        plots: lines.into_iter().flatten().map(Plot::Line).chain([Plot::Scatter(marker)]).collect(),
        x: Axis {
            label: "momentum acceptance [%]".into(),
            range: (100.0 * scan[0].0, 100.0 * scan[scan.len() - 1].0),
            log: true,
            scale: 1.0,
            shaded: None,
        },
        // The room above the curves is for the legend.
        y: Axis {
            label: format!("lifetime [{unit}]"),
            range: (0.0, 1.35 * longest / seconds),
            log: false,
            scale: 1.0,
            shaded: None,
        },
        title: Some(format!("{beam} beam")),
    }
}

/// The electron's and the positron's, where there is such a beam.
fn beams(losses: &Losses) -> Vec<(&'static str, BeamLosses)> {
    let both = [("electron", losses.electron), ("positron", losses.positron)];
    both.into_iter().filter_map(|(name, beam)| Some((name, beam?))).collect()
}

/// `own` has the acceptance and the lifetime of each beam in the run of `record`.
fn scan(settings: &Settings, record: &RunSettings, notes: &[Note], own: &[(f64, f64)]) -> Result<String> {
    let (lo, hi) = own.iter().fold((1e-3, 0.1), |(lo, hi): (f64, f64), own| (lo.min(own.0), hi.max(own.0)));
    let settings = settings.clone().seed(record.seed.unwrap_or_default());
    let at = |point: u32| {
        let acceptance = (lo * (hi / lo).powf(f64::from(point) / f64::from(POINTS - 1))).min(hi);
        bbbrem::losses(&settings.clone().acceptance(acceptance), PRECISION).map(|losses| (acceptance, beams(&losses)))
    };
    let points: Vec<_> = (0..POINTS).map(at).collect::<bbbrem::Result<_>>()?;
    let panel = |(place, &own): (usize, &(f64, f64))| {
        let scan: Vec<_> = points.iter().map(|(acceptance, beams)| (*acceptance, beams[place].1)).collect();
        panel(points[0].1[place].0, record, own, &scan)
    };
    let lines =
        paragraphs(record, [&format!("bbbrem {}", bbbrem::VERSION), ". The dot marks this run's acceptance."], notes);
    Ok(render(own.iter().enumerate().map(panel).collect(), &[], &lines))
}

/// Scans the acceptance around that of `result`, which came from `settings`, and draws the lifetimes.
pub fn lifetime_svg(settings: &Settings, result: &Lifetime) -> Result<String> {
    scan(
        settings,
        &result.settings,
        &result.notes,
        &[result.electron, result.positron].map(|beam| (beam.acceptance, beam.lifetime_s)),
    )
}

/// The same from the result of [`bbbrem::losses`], which must have a lifetime for each beam.
pub fn losses_svg(settings: &Settings, result: &Losses) -> Result<String> {
    let own: Option<Vec<_>> = beams(result).iter().map(|(_, beam)| beam.acceptance.zip(beam.lifetime_s)).collect();
    let own = own.ok_or_else(|| {
        Error::Input(match &result.missing[..] {
            [] => "`plot` draws the lifetime, and this machine has none; leave it out".into(),
            keys => format!("`plot` draws the lifetime, which needs a ring with {}", keys.join(", ")),
        })
    })?;
    scan(settings, &result.settings, &result.notes, &own)
}
