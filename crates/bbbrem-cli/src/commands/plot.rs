use std::path::PathBuf;

use crate::failure::{Outcome, tell};
use crate::plot_file::PlotFile;

const EXAMPLES: &str = "\
Examples:
  bbbrem plot none.json hard.json -o spectrum.svg
  bbbrem plot signal.json gas.json --measure rate -o monitor.svg";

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
    /// What to draw: cross-section, rate, or the power that the runs have measured [default: that of the runs, and
    /// rate if they differ in their target or machine]
    #[arg(long, value_name = "WHAT")]
    measure: Option<String>,
}

/// The files' names without their extensions. Where those are equal, their paths; and where those are, numbered.
fn labels(paths: &[PathBuf]) -> Vec<String> {
    let label = |(place, path): (usize, &PathBuf)| match (
        paths.iter().filter(|other| other.file_stem() == path.file_stem()).count(),
        paths[..place].iter().filter(|other| *other == path).count(),
    ) {
        (1, _) => path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        (_, 0) => path.display().to_string(),
        (_, earlier) => format!("{} ({})", path.display(), earlier + 1),
    };
    paths.iter().enumerate().map(label).collect()
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let measure = self.measure.as_deref().map(str::parse).transpose()?;
        let plot = PlotFile::open(Some(&self.output), "output", &self.summaries)?;
        let read = |(label, path)| Ok((label, bbbrem_io::read_summary(path)?));
        let labelled =
            labels(&self.summaries).into_iter().zip(&self.summaries).map(read).collect::<Outcome<Vec<_>>>()?;
        plot.draw(|| bbbrem_io::plot::histograms_svg_in(&labelled, measure))?;
        for (path, (_, summary)) in self.summaries.iter().zip(&labelled) {
            summary.notes.iter().for_each(|note| tell(&format!("note: {note} ({})", path.display())));
        }
        Ok(())
    }
}
