//! Results as people like to read them, or as JSON.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use bbbrem::{CollisionSummary, Measure, Note, Run, RunSettings, Summary, unit_of_time, with_error};

use crate::failure::{Outcome, tell};

/// Four significant digits.
pub(crate) fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size @ 1e-2..1e4 => format!("{value:.*}", (3.0 - size.log10().floor()) as usize),
        _ => format!("{value:.3e}"),
    }
}

/// A lifetime or a running time, in the unit that suits it.
pub(crate) fn time(seconds: f64) -> String {
    let (size, unit) = unit_of_time(seconds);
    format!("{} {unit}", number(seconds / size))
}

/// A time to wait, to the nearest unit.
pub(crate) fn duration(seconds: f64) -> String {
    let (size, unit) = unit_of_time(seconds.max(1.0));
    format!("{:.0} {unit}", seconds / size)
}

pub(crate) fn line(label: &str, text: impl std::fmt::Display) -> String {
    format!("{label:<15} {text}\n")
}

pub(crate) fn settings(settings: &RunSettings) -> String {
    bbbrem_io::describe(settings).iter().map(|(label, text)| line(label, text)).collect()
}

/// What the settings' own lines do not say of the luminosity.
pub(crate) fn collision(settings: &RunSettings, collision: Option<CollisionSummary>) -> String {
    let CollisionSummary { geometric_luminosity, overlap, beam_beam_displacement, .. } = collision.unwrap_or_default();
    let stated = settings.machine.as_ref().and_then(|machine| machine.luminosity());
    let both = stated.zip(geometric_luminosity).map(|(stated, geometric)| {
        line("luminosity", format!("{} cm⁻² s⁻¹ as stated; the geometric one is {}", number(stated), number(geometric)))
    });
    let overlap = overlap.filter(|&overlap| overlap != 1.0).map(|overlap| {
        line("overlap", format!("{}; σ is the rate over the luminosity of the centred beams", number(overlap)))
    });
    let field = beam_beam_displacement
        .map(|sizes| line("beam-beam", format!("the field moves a particle by {sizes:.2} of the other bunch's size")));
    both.into_iter().chain(overlap).chain(field).collect()
}

pub(crate) fn run(run: &Run) -> String {
    let threads = if run.threads == 1 { "1 thread".into() } else { format!("{} threads", run.threads) };
    line("time", format!("{:.2} s on {threads} ({})", run.seconds, run.simd))
}

fn events(summary: &Summary) -> String {
    let sample = summary.sample;
    let Some(weighted) = summary.settings.weighted else { return line("points", sample.candidates) };
    let kind = if weighted { "weighted" } else { "unweighted" };
    let efficiency = 100.0 * sample.events as f64 / sample.candidates.max(1) as f64;
    let mut text = line(
        "events",
        format!("{} {kind}, from {} candidates ({} %)", sample.events, sample.candidates, number(efficiency)),
    );
    if let Some(crossings) = summary.settings.crossings {
        text += &line("crossings", crossings);
    } else if weighted {
        let mean = sample.sum_weights / sample.events.max(1) as f64;
        text += &line("weights", format!("mean {} mb, largest {} mb", number(mean), number(sample.max_weight)));
    } else if sample.overweight_events == 0 {
        text += &line("overweight", "no event above the bound");
    } else {
        let bbbrem::Sample { overweight_events, overweight_share, .. } = sample;
        text += &line(
            "overweight",
            format!("{overweight_events} events keep an excess weight, {overweight_share:.1e} of σ in all"),
        );
    }
    text
}

fn summary_text(summary: &Summary, files: &[&Path]) -> String {
    let mut text = settings(&summary.settings) + &collision(&summary.settings, summary.collision);
    if !summary.seeds.is_empty() {
        text += &line("jobs", summary.seeds.len());
    }
    text += "\n";
    let wording = summary.settings.target.wording();
    text += &line("cross section", format!("{}{}", summary.cross_section, wording.after_cross_section));
    let (value, error) = summary.measured();
    let [quantity, unit] = summary.settings.measure.words();
    let measured = format!("{} {}", with_error(value, error, unit), wording.where_events_are);
    let rate = |rate| match summary.settings.measure {
        Measure::Rate => line("event rate", &measured),
        _ => line("event rate", format!("{} /s {}", number(rate), wording.where_events_are)),
    };
    text.extend(summary.event_rate_per_s.map(rate));
    text.extend(summary.power_w.map(|_| line(quantity, &measured)));
    let in_a_crossing = summary.collision.and_then(|collision| collision.events_per_crossing);
    text.extend(in_a_crossing.map(|events| line(wording.in_a_crossing, format!("{} events", number(events)))));
    text += &events(summary);
    text.extend(summary.running_time_s.map(|seconds| {
        line("running time", format!("these events stand for {} of {}", time(seconds), wording.what_runs))
    }));
    text.extend(files.iter().map(|path| line("written to", bbbrem_io::printable(&path.to_string_lossy()))));
    text.extend(summary.run.as_ref().map(run));
    text + &bbbrem_io::plot::text_charts(summary)
}

pub(crate) fn print(text: &str) -> Outcome {
    let mut out = io::stdout();
    out.write_all(text.as_bytes())?;
    Ok(out.flush()?)
}

pub(crate) fn print_json(value: &impl serde::Serialize, out: impl Write) -> Outcome {
    let mut out = BufWriter::new(out);
    serde_json::to_writer_pretty(&mut out, value).map_err(io::Error::from)?;
    writeln!(out)?;
    Ok(out.flush()?)
}

/// Notes follow their result, on standard error, and are told even if the result could not be printed.
pub(crate) fn with_notes(printed: Outcome, notes: &[Note]) -> Outcome {
    notes.iter().for_each(|note| tell(&format!("note: {note}")));
    printed
}

/// Prints the summary. `files` are those that the run wrote.
pub(crate) fn conclude(summary: &Summary, files: &[&Path], as_json: bool, mut out: impl Write) -> Outcome {
    let printed = match as_json {
        true => print_json(summary, out),
        false => out.write_all(summary_text(summary, files).as_bytes()).and_then(|()| out.flush()).map_err(Into::into),
    };
    with_notes(printed, &summary.notes)
}
