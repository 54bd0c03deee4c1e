use std::path::PathBuf;

use bbbrem::{BeamLosses, Comparison, Losses, Machine, Wording};

use crate::failure::{Outcome, tell};
use crate::options::SettingFlags;
use crate::plot_file::PlotFile;
use crate::progress::Display;
use crate::report::{self, number, time};

const EXAMPLES: &str = "\
Examples:
  bbbrem lifetime --machine fcc-ee-z --plot lifetime.svg
  bbbrem lifetime --machine superkekb --acceptance 0.6% --json
  bbbrem lifetime --machine fcc-ee-z --set emittance_y=1pm --set luminosity=none
  bbbrem lifetime --machine superkekb --target gas --set gas.composition=CO --set gas.pressure=1nTorr";

/// Compute each beam's losses and lifetime
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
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
    #[arg(long)]
    json: bool,
}

fn table(result: &Losses) -> String {
    let both = [("electron beam", &result.electron), ("positron beam", &result.positron)];
    let (titles, beams): (Vec<_>, Vec<_>) =
        both.into_iter().filter_map(|(title, beam)| Some((title, beam.as_ref()?))).unzip();
    let columns = |label: &str, cells: Vec<String>| {
        let cells: String = cells.iter().map(|cell| format!("{cell:<25} ")).collect();
        format!("{label:<32}{}\n", cells.trim_end())
    };
    let row = |label: &str, cell: &dyn Fn(&BeamLosses) -> Option<String>| {
        let cells: Vec<_> = beams.iter().copied().map(cell).collect();
        match cells.iter().any(Option::is_some) {
            true => columns(label, cells.into_iter().map(|cell| cell.unwrap_or("unknown".into())).collect()),
            false => String::new(),
        }
    };
    let comparison = |Comparison { cross_section, lifetime_s, .. }: Comparison| match lifetime_s {
        Some(seconds) => format!("{} ({} mb)", time(seconds), number(cross_section.value_mb)),
        None => format!("{} mb", number(cross_section.value_mb)),
    };
    let cross_section = row("loss cross section", &|beam| Some(beam.cross_section?.to_string()));
    let Wording { whole_ring, one_source, without_cutoff, .. } = result.settings.target.wording();
    let rates = [
        row(&format!("loss rate, {whole_ring}"), &|beam| Some(format!("{} /s", number(beam.loss_rate_per_s?)))),
        row(&format!("photon power, {one_source}"), &|beam| Some(format!("{} W", number(beam.photon_power_w?)))),
    ];
    let lifetime = row("lifetime", &|beam| beam.lifetime_s.map(time));
    let comparisons = [
        row("  with no cut-off", &|beam| beam.no_cutoff.filter(|_| without_cutoff.is_none()).map(comparison)),
        row("  with a hard cut-off at σ_y", &|beam| beam.hard_at_sigma_y.map(comparison)),
    ];
    let parts = row("  by radiation", &|beam| beam.gas_radiative.map(comparison))
        + &row("  by elastic scattering", &|beam| beam.gas_elastic.map(comparison));
    let on_the_gas = row("lifetime on the gas", &|beam| beam.gas_lifetime_s.map(time));
    // The comparisons stand under what they compare.
    let body = match lifetime.is_empty() {
        true => cross_section + &comparisons.concat() + &rates.concat(),
        false => cross_section + &rates.concat() + &lifetime + &comparisons.concat(),
    };
    columns("", titles.into_iter().map(String::from).collect())
        + &row("acceptance", &|beam| Some(format!("{} %", number(100.0 * beam.acceptance?))))
        + &body
        + &on_the_gas
        + &parts
        + &row("both together", &|beam| beam.combined_lifetime_s.map(time))
}

/// A reader could take the photon power for the load on a dump.
fn on_the_power(result: &Losses) -> Option<String> {
    [result.electron, result.positron].into_iter().flatten().find_map(|beam| beam.photon_power_w)?;
    let others = result.settings.target.wording().other_radiation;
    Some(format!("\nThe photon power is this process's alone, without {others}.\n"))
}

/// Why the table has gaps.
fn gaps(result: &Losses) -> Option<String> {
    let is_linear = result.settings.machine.as_ref().is_some_and(Machine::is_linear);
    let mut reasons = Vec::from_iter(is_linear.then(|| "A linear collider has no lifetime.".to_owned()));
    if !result.missing.is_empty() {
        reasons.push(format!("The rest needs {}, in the machine file or with --set.", result.missing.join(", ")));
    }
    if result.missing.contains(&"luminosity") {
        reasons.push(
            "The geometric luminosity stands in, given bunches, bunch_population or current, the sizes, and a \
             circumference or repetition_rate."
                .into(),
        );
    }
    (!reasons.is_empty()).then(|| reasons.join("\n"))
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let settings = self.flags.settings()?;
        let precision = bbbrem::parse::precision(&self.precision)?;
        let plot = PlotFile::open(self.plot.as_deref(), "plot", &self.flags.inputs())?;

        let (display, watched) = Display::watching(settings.clone());
        let result = bbbrem::losses(&watched, precision)?;
        drop(display);
        plot.draw(|| bbbrem_io::plot::losses_svg(&settings, &result))?;
        let printed = if self.json {
            gaps(&result).filter(|_| !result.missing.is_empty()).inspect(|gaps| tell(gaps));
            report::print_json(&result, std::io::stdout())
        } else {
            let head = report::settings(&result.settings) + &report::collision(&result.settings, result.collision);
            let gaps = gaps(&result).map(|gaps| format!("\n{gaps}\n")).unwrap_or_default();
            let table = table(&result);
            let power = on_the_power(&result).unwrap_or_default();
            report::print(&format!("{head}\n{table}{power}{gaps}\n{}", report::run(&result.run)))
        };
        report::with_notes(printed, &result.notes)
    }
}
