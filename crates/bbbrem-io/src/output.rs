//! One event file that was asked for: its path, its format and its compression.

use std::path::{Path, PathBuf};

use bbbrem::Generator;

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
    pub(crate) fn check(&self, generator: &Generator, count: u64) -> Result<()> {
        let (path, format) = (self.path.display(), self.format);
        if generator.is_weighted() && !format.holds_weights() {
            return Err(Error::Input(format!(
                "{path}: {format} holds no weights; leave out `weighted`, or choose another format"
            )));
        }
        match format.most_events() {
            Some(most) if count > most => Err(Error::Input(format!(
                "`events`: {path} can hold {most} events as {format}, not {count}; split the run into jobs with different seeds"
            ))),
            _ => Ok(()),
        }
    }
}
