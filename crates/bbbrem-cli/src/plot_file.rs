//! The file of a plot, which is tried before the work, so that a bad one costs no time and no events.

use std::io::Write;
use std::path::Path;

use bbbrem::Summary;
use bbbrem_io::Destination;

use crate::failure::{Failure, Outcome};

/// How every plot starts. Writing it at once shows a full disk.
const START: &str = "<svg";

/// One that was not asked for draws nothing.
pub(crate) struct PlotFile(Option<Destination>);

impl PlotFile {
    /// `inputs` are the files that the command reads.
    pub fn open(path: Option<&Path>, flag: &str, inputs: &[impl AsRef<Path>]) -> Outcome<Self> {
        let Some(path) = path else { return Ok(Self(None)) };
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(Failure::BadInput(format!("`{flag}`: plots are SVG, so {} must end in .svg", path.display())));
        }
        bbbrem_io::refuse_to_overwrite(inputs, path, flag)?;
        let mut file = Destination::open(path, flag)?;
        let failed = |error| Failure::Other(format!("`{flag}`: writing {} failed: {error}", path.display()));
        file.write_all(START.as_bytes()).map_err(failed)?;
        Ok(Self(Some(file)))
    }

    pub fn draw(self, svg: impl FnOnce() -> bbbrem_io::Result<String>) -> bbbrem_io::Result<()> {
        let Some(file) = self.0 else { return Ok(()) };
        let svg = svg()?;
        file.finish(&svg.as_bytes()[svg.find(START).map_or(0, |at| at + START.len())..])
    }

    pub fn draw_histograms(self, summary: &Summary) -> bbbrem_io::Result<()> {
        self.draw(|| bbbrem_io::plot::histograms_svg(&[(String::new(), summary.clone())]))
    }
}
