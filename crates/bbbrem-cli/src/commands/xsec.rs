use bbbrem::Generator;

use crate::failure::Outcome;
use crate::options::{ResultFlags, SettingFlags};
use crate::plot_file::PlotFile;
use crate::progress::Display;
use crate::report;

const EXAMPLES: &str = "\
Examples:
  bbbrem xsec --sqrt-s 91.2 --precision 1e-6
  bbbrem xsec --sqrt-s 91.2 --cutoff hard --cutoff-distance 3.3um
  bbbrem xsec --sqrt-s 1.02 --cut 'photon_angle<2mrad' --hist photon_energy:40:0.01:0.51
  bbbrem xsec --target gas --set electron.energy=3GeV --set gas.composition=H2:0.9,CO:0.1
  bbbrem xsec --machine superkekb --hist 'photon_x(30m):40:-2cm:2cm' --plot spot.svg
  bbbrem xsec --machine fcc-ee-z --measure photon-power --cut 'photon_angle<100urad' --precision 1e-3";

/// Compute a cross section, a rate or a power, and histograms of it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The relative error to reach
    #[arg(long, value_name = "P", default_value = "1e-4", allow_hyphen_values = true)]
    precision: String,
    #[command(flatten)]
    flags: SettingFlags,
    #[command(flatten)]
    result: ResultFlags,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let (display, settings) = Display::watching(self.flags.settings()?);
        let precision = bbbrem::parse::precision(&self.precision)?;
        let mut generator = Generator::new(&settings)?;
        let plot_path = self.result.plot(&self.flags)?;
        let plot = PlotFile::open(plot_path, "plot", &self.flags.inputs())?;
        let summary = generator.integrate(precision)?;
        drop(display);
        plot.draw_histograms(&summary)?;
        report::conclude(&summary, plot_path.as_slice(), self.result.json, std::io::stdout())
    }
}
