use std::path::PathBuf;

use bbbrem::{BeamLifetime, Lifetime, Loss, Settings};

use crate::failure::Outcome;
use crate::options::{CutoffFlags, RunFlags, machine_file, set};
use crate::plot_file::PlotFile;
use crate::progress::Display;
use crate::report::{self, number, time};

const EXAMPLES: &str = "\
Examples:
  bbbrem lifetime --machine fcc-ee-z --plot lifetime.svg
  bbbrem lifetime --machine superkekb --acceptance 0.6% --json";

/// Compute each beam's losses and lifetime
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// A preset (see bbbrem machines) or a TOML file
    #[arg(long, value_name = "NAME|FILE")]
    machine: PathBuf,
    /// The momentum acceptance, such as 1.3% [default: the machine's]
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    acceptance: Option<String>,
    /// The relative error to reach
    #[arg(long, value_name = "P", default_value = "1e-4", allow_hyphen_values = true)]
    precision: String,
    /// Draw the lifetime against the acceptance
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    cutoff: CutoffFlags,
    #[command(flatten)]
    run: RunFlags,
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
        let mut settings = Settings::new().machine(bbbrem_io::load_machine(&self.machine)?);
        set!(settings, self, acceptance);
        self.cutoff.apply(&mut settings)?;
        self.run.apply(&mut settings)?;
        let precision = bbbrem::parse::precision(&self.precision)?;
        let plot = PlotFile::open(self.plot.as_deref(), "plot", &machine_file(Some(&self.machine)))?;

        let (display, watched) = Display::watching(settings.clone());
        let result = bbbrem::lifetime(&watched, precision)?;
        drop(display);
        plot.draw(|| bbbrem_io::plot::lifetime_svg(&settings, &result))?;
        let text = format!("{}\n{}\n{}", report::settings(&result.settings), table(&result), report::run(&result.run));
        let printed = if self.run.json { report::print_json(&result, std::io::stdout()) } else { report::print(&text) };
        report::with_notes(printed, &result.notes)
    }
}
