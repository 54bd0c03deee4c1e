use std::path::PathBuf;

use crate::failure::Outcome;
use crate::plot_file::PlotFile;
use crate::report;

const EXAMPLES: &str = "\
Examples:
  bbbrem merge job*.json
  bbbrem merge job*.json --json > all.json";

/// Join the summaries and histograms of jobs that have different seeds
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// What generate, xsec or merge printed with --json
    #[arg(required = true, value_name = "SUMMARY")]
    summaries: Vec<PathBuf>,
    /// Draw the merged histograms
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// What the result is in: cross-section, rate, or the power that the jobs have measured [default: that of the jobs]
    #[arg(long, value_name = "WHAT")]
    measure: Option<String>,
    /// Print the summary as JSON, which can be merged again
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let plot = PlotFile::open(self.plot.as_deref(), "plot", &self.summaries)?;
        let read = |path: &PathBuf| Ok((path.display().to_string(), bbbrem_io::read_summary(path)?));
        let measure = self.measure.as_deref().map(str::parse).transpose()?;
        let merged = bbbrem::merge_in(self.summaries.iter().map(read).collect::<Outcome<Vec<_>>>()?, measure)?;
        plot.draw_histograms(&merged)?;
        report::conclude(&merged, self.plot.as_deref().as_slice(), self.json, std::io::stdout())
    }
}
