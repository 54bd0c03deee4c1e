use std::path::PathBuf;

use bbbrem::{BeamLifetime, Lifetime, Loss};

use crate::failure::Outcome;
use crate::options::SettingFlags;
use crate::plot_file::PlotFile;
use crate::progress::Display;
use crate::report::{self, number, time};

const EXAMPLES: &str = "\
Examples:
  bbbrem lifetime --machine fcc-ee-z --plot lifetime.svg
  bbbrem lifetime --machine superkekb --acceptance 0.6% --json";

/// Compute each beam's losses and lifetime
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_args = with_the_options)]
pub(crate) struct Arguments {
    #[command(flatten)]
    flags: SettingFlags,
    /// The relative error to reach
    #[arg(long, value_name = "P", default_value = "1e-4", allow_hyphen_values = true)]
    precision: String,
    /// Draw the lifetime against the acceptance
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Print the summary as JSON
    #[arg(long, help_heading = "Run")]
    json: bool,
}

/// A lifetime has too few flags for a heading of physics, and needs a machine.
fn with_the_options(argument: clap::Arg) -> clap::Arg {
    match (argument.get_id().as_str(), argument.get_help_heading()) {
        ("machine", _) => {
            argument.help_heading(None).required(true).help("A preset (see bbbrem machines) or a TOML file")
        }
        (_, Some("Physics")) => argument.help_heading(None),
        _ => argument,
    }
}

fn table(result: &Lifetime) -> String {
    let columns = |label: &str, electron: &str, positron: &str| format!("{label:<32}{electron:<26}{positron}\n");
    let row = |label: &str, cell: &dyn Fn(&BeamLifetime) -> Option<String>| {
        cell(&result.electron)
            .zip(cell(&result.positron))
            .map(|(electron, positron)| columns(label, &electron, &positron))
            .unwrap_or_default()
    };
    let comparison = |loss: Loss| format!("{} ({} mb)", time(loss.lifetime_s), number(loss.cross_section.value_mb));
    [
        columns("", "electron beam", "positron beam"),
        row("acceptance", &|beam| Some(format!("{} %", number(100.0 * beam.acceptance)))),
        row("loss cross section", &|beam| Some(beam.cross_section.to_string())),
        row("loss rate, all points", &|beam| Some(format!("{} /s", number(beam.loss_rate_per_s)))),
        row("photon power, one point", &|beam| Some(format!("{} W", number(beam.photon_power_w)))),
        row("lifetime", &|beam| Some(time(beam.lifetime_s))),
        row("  with no cut-off", &|beam| Some(comparison(beam.no_cutoff))),
        row("  with a hard cut-off at σ_y", &|beam| beam.hard_at_sigma_y.map(comparison)),
    ]
    .concat()
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let settings = self.flags.settings()?;
        let precision = bbbrem::parse::precision(&self.precision)?;
        let plot = PlotFile::open(self.plot.as_deref(), "plot", &self.flags.inputs())?;

        let (display, watched) = Display::watching(settings.clone());
        let result = bbbrem::lifetime(&watched, precision)?;
        drop(display);
        plot.draw(|| bbbrem_io::plot::lifetime_svg(&settings, &result))?;
        let text = format!("{}\n{}\n{}", report::settings(&result.settings), table(&result), report::run(&result.run));
        let printed = if self.json { report::print_json(&result, std::io::stdout()) } else { report::print(&text) };
        report::with_notes(printed, &result.notes)
    }
}
