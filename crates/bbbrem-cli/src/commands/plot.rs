use std::path::PathBuf;

use crate::failure::{Outcome, tell};
use crate::options::{draw_histograms, open_plot};

const EXAMPLES: &str = "\
Example:
  bbbrem plot none.json hard.json -o spectrum.svg";

/// Draw the histograms of saved summaries over each other
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// What generate, xsec or merge printed with --json. The file's name labels its curves
    #[arg(required = true, value_name = "SUMMARY")]
    summaries: Vec<PathBuf>,
    /// The picture
    #[arg(short, long, value_name = "FILE.svg")]
    output: PathBuf,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let plot = open_plot(Some(&self.output), "output")?;
        let read = |path: &PathBuf| {
            Ok((path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), bbbrem_io::read_summary(path)?))
        };
        let labelled = self.summaries.iter().map(read).collect::<Outcome<Vec<_>>>()?;
        draw_histograms(plot, &labelled)?;
        for (path, (_, summary)) in self.summaries.iter().zip(&labelled) {
            summary.notes.iter().for_each(|note| tell(&format!("note: {note} ({})", path.display())));
        }
        Ok(())
    }
}
