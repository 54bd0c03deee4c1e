//! One event file that was asked for: its path, its format and its compression.

use std::path::{Path, PathBuf};

use bbbrem::{Amount, Generator, Summary};

use crate::compression::Compression;
use crate::destination::{is_standard_output, is_stream, resolved};
use crate::{Error, Format, Result};

/// Where events go, and in what form.
#[derive(Clone, Debug)]
pub struct Output {
    pub(crate) path: PathBuf,
    pub(crate) format: Format,
    pub(crate) compression: Compression,
}

impl Output {
    /// The format follows from the extension unless it is given, and `.gz` or `.zst` may follow that.
    /// `-` is standard output. Where a pipe's name has no extension, the format is CSV.
    pub fn new(path: impl Into<PathBuf>, format: Option<Format>) -> Result<Self> {
        let path = path.into();
        let extension = |path: &Path| path.extension().map(|extension| extension.to_string_lossy().into_owned());
        let compression = Compression::of_extension(&extension(&path).unwrap_or_default());
        let own_extension =
            if compression == Compression::None { extension(&path) } else { extension(&path.with_extension("")) };
        let refuse = |problem: &str| Error::Input(format!("`output`: {}: {problem}", path.display()));
        let format = match (format, own_extension) {
            (Some(format), _) => format,
            (None, None) if is_stream(&path) => Format::Csv,
            (None, extension) => {
                Format::of_extension(&extension.unwrap_or_default()).map_err(|problem| refuse(&problem))?
            }
        };
        if format == Format::Parquet && compression != Compression::None {
            return Err(refuse("Parquet compresses its own pages; leave out .gz or .zst"));
        }
        Ok(Self { path, format, compression })
    }

    /// The path as it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Whether it is `-`, or another name for standard output.
    pub fn is_standard_output(&self) -> bool {
        is_standard_output(&self.path)
    }

    /// Whether `path` names the same file, however it is spelt.
    pub fn is_at(&self, path: &Path) -> bool {
        resolved(&self.path) == resolved(path)
    }

    /// Refuses events that this file cannot hold.
    pub(crate) fn check(&self, generator: &Generator, amount: Amount) -> Result<()> {
        let (path, format) = (self.path.display(), self.format);
        if generator.is_weighted() && !format.holds_weights() {
            return Err(Error::Input(format!(
                "{path}: {format} holds no weights; leave out `weighted`, or choose another format"
            )));
        }
        match amount {
            Amount::Events(count) => self.check_count("events", count as f64, "events"),
            Amount::Crossings(count) if format == Format::Hepmc3 => {
                self.check_count("crossings", generator.next_crossing() as f64 + count as f64, "crossings")
            }
            Amount::Crossings(_) if matches!(format, Format::Csv | Format::Parquet) => Ok(()),
            Amount::Crossings(_) => Err(Error::Input(format!(
                "`crossings`: {path}: {format} cannot mark a crossing; choose hepmc3, csv or parquet"
            ))),
        }
    }

    /// Refuses more rows than this file can hold, once it is known how many events a crossing has.
    pub(crate) fn check_pile_up(&self, preview: &Summary) -> Result<()> {
        let each = preview.collision.and_then(|collision| collision.events_per_crossing);
        match preview.settings.crossings.zip(each).filter(|_| self.format != Format::Hepmc3) {
            Some((crossings, each)) => {
                self.check_count("crossings", (1.001 * crossings as f64 * each).round(), "events")
            }
            None => Ok(()),
        }
    }

    fn check_count(&self, setting: &str, count: f64, things: &str) -> Result<()> {
        let (path, format) = (self.path.display(), self.format);
        match format.most_events() {
            Some(most) if count > most as f64 => Err(Error::Input(format!(
                "`{setting}`: {path} can hold {most} {things} as {format}, not {count}; split the run into jobs with different seeds"
            ))),
            _ => Ok(()),
        }
    }
}
