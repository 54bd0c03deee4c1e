use std::io::{self, Write};
use std::path::PathBuf;

use bbbrem::{Amount, Generator, NominalBeam, Summary};
use bbbrem_io::{Format, Output, refuse_to_overwrite, write_amount};

use crate::failure::{Failure, Outcome, tell};
use crate::options::{ResultFlags, SettingFlags};
use crate::plot_file::PlotFile;
use crate::progress::Display;
use crate::report;

const EXAMPLES: &str = "\
Examples:
  bbbrem generate --sqrt-s 91.2 --kappa 0.01 -n 1e6 -o events.csv
  bbbrem generate --machine superkekb --radiator both --seed 7 -o events.hepmc3.gz -o events.parquet
  bbbrem generate --sqrt-s 91.2 --cut 'photon_angle>1mrad' --hist photon_energy:20:0.5:45.6:log
  bbbrem generate --machine fcc-ee-z --columns 'photon_energy,photon_x(100m)' -o photons.csv
  bbbrem generate --machine eic-18x275 --crossings 1000 --particles photon -o pile-up.hepmc3";

const FILES: &str = "Events and files";

/// Make events
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The number of events to deliver, exactly; 1e6 is fine
    #[arg(short = 'n', long, value_name = "N", default_value = "10000", allow_hyphen_values = true)]
    events: String,
    /// A file for the events: .csv, .parquet, .root, .hepmc3, .lhe, .hepevt or .HEPEvt; text may add .gz or .zst; - is standard output; repeatable
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    flags: SettingFlags,
    /// Make the events of N bunch crossings, in place of a number of events
    #[arg(long, value_name = "N", conflicts_with = "events", allow_hyphen_values = true, help_heading = FILES)]
    crossings: Option<String>,
    /// csv, parquet, root, hepmc3, lhe, hepevt or geant4, whatever the extension
    #[arg(long, value_name = "F", requires = "output", help_heading = FILES)]
    format: Option<String>,
    /// CSV, Parquet and ROOT hold only these, in this order: any column, observable or expression
    #[arg(long, value_name = "A,B,…", allow_hyphen_values = true, help_heading = FILES)]
    columns: Option<Vec<String>>,
    /// HepMC3 and HEPEvt hold only these outgoing particles: photon, radiator, spectator, or a beam such as electron
    #[arg(long, value_name = "A,B,…", help_heading = FILES)]
    particles: Option<Vec<String>>,
    /// Text has N significant digits, from 6 to 17 [default: the fewest that read back exactly]
    #[arg(long, value_name = "N", allow_hyphen_values = true, help_heading = FILES)]
    digits: Option<String>,
    #[command(flatten)]
    result: ResultFlags,
}

/// What Pythia 8 needs, beyond its defaults, to read the Les Houches events of these beams.
fn advice_for_pythia(beams: [NominalBeam; 2]) -> Option<String> {
    let cause = match beams.iter().map(|beam| beam.nucleons).max() {
        _ if beams.iter().any(|beam| beam.name == "target") => {
            return Some(
                "Pythia cannot start from LHE whose target differs between events; write HepMC3 (.hepmc3)".into(),
            );
        }
        Some(2..) => {
            return Some("Pythia cannot start from LHE with a nucleus as a beam; write HepMC3 (.hepmc3)".into());
        }
        Some(1) => "a proton",
        _ if beams.iter().any(|beam| beam.tilt != 0.0 || beam.has_divergence) => "a crossing angle or divergence",
        _ => return None,
    };
    Some(format!(
        "with {cause}, Pythia reads all events only with PartonLevel:all = off and LesHouches:matchInOut = off"
    ))
}

/// Whether a record's incoming particles may have other energies or codes than those of the first record.
fn beams_vary(summary: &Summary) -> bool {
    let varies = |beam: &NominalBeam| beam.highest_energy > beam.energy || beam.name == "target";
    summary.settings.crossings.is_some() || summary.settings.beams().is_some_and(|beams| beams.iter().any(varies))
}

/// Says what a format has had to leave out, and what its readers need.
fn tell_of_losses(output: &Output, summary: &Summary, has_vertices: bool) {
    let path = output.path().display();
    let format = output.format();
    let sample = summary.sample;
    if has_vertices && !format.holds_vertices() {
        tell(&format!(
            "note: {format} holds no vertices, so the events in {path} start wherever the simulation puts them"
        ));
    }
    if let Some(advice) = summary.settings.beams().filter(|_| format == Format::Lhe).and_then(advice_for_pythia) {
        tell(&format!("note: {path}: {advice}; see docs/reference/event-files.md"));
    }
    if format == Format::Hepmc3 && beams_vary(summary) {
        tell(&format!(
            "note: the beams in {path} differ between records, so Rivet needs --ignore-beams; see docs/guides/detectors.md"
        ));
    }
    if sample.overweight_events > 0 && !format.holds_weights() {
        tell(&format!(
            "note: {format} holds no weights, so {path} lacks the excess of overweight events, {:.1e} of σ",
            sample.overweight_share
        ));
    }
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let (display, settings) = Display::watching(self.flags.settings()?);
        let amount = match &self.crossings {
            Some(count) => Amount::Crossings(bbbrem::parse::crossings(count)?),
            None => Amount::Events(bbbrem::parse::events(&self.events)?),
        };
        let mut generator = Generator::new(&settings)?;
        let columns = self.columns.as_deref();
        let particles = self.particles.as_deref();
        let outputs = Output::all(&self.output, self.format.as_deref(), columns, self.digits.as_deref(), particles)?;
        let plot_path = self.result.plot(&self.flags)?;
        if let Some(path) = plot_path.filter(|path| outputs.iter().any(|output| output.is_at(path))) {
            return Err(Failure::BadInput(format!(
                "`plot` and `output` both name {}; choose another file",
                path.display()
            )));
        }
        let inputs = self.flags.inputs();
        outputs.iter().try_for_each(|output| refuse_to_overwrite(&inputs, output.path(), "output"))?;
        let plot = PlotFile::open(plot_path, "plot", &inputs)?;

        let written = write_amount(&mut generator, amount, &outputs, |summary| plot.draw_histograms(summary));
        let summary = written.map_err(|error| match Failure::from(error) {
            Failure::ClosedPipe if outputs.len() > 1 || plot_path.is_some() => {
                Failure::Other("a pipe was closed early, so no file was written".into())
            }
            failure => failure,
        })?;
        drop(display);

        let has_vertices = generator.column_names().contains(&"vertex_x");
        outputs.iter().for_each(|output| tell_of_losses(output, &summary, has_vertices));
        let files: Vec<_> = outputs.iter().map(Output::path).chain(plot_path).collect();
        let out: Box<dyn Write> = if outputs.iter().any(Output::is_standard_output) {
            Box::new(io::stderr())
        } else {
            Box::new(io::stdout())
        };
        report::conclude(&summary, &files, self.result.json, out)
    }
}
