//! One event file that was asked for: its path, its format and its compression.

use std::path::{Path, PathBuf};

use bbbrem::{Amount, Generator, Machine, Summary};

use crate::destination::{is_standard_output, is_stream, resolved};
use crate::format::{DIGITS, Digits, Holds, Outgoing};
use crate::sink::Compression;
use crate::{Error, Format, Result};

/// Where events go, and in what form.
#[derive(Clone, Debug)]
pub struct Output {
    pub(crate) path: PathBuf,
    pub(crate) format: Format,
    pub(crate) compression: Compression,
    pub(crate) columns: Option<Vec<String>>,
    pub(crate) digits: Digits,
    particles: Option<Vec<&'static str>>,
}

fn bad_digits(given: impl std::fmt::Display) -> Error {
    Error::Input(format!("`digits`: give a whole number from {} to {}, not '{given}'", DIGITS.start(), DIGITS.end()))
}

fn bad_particles(problem: String) -> Error {
    Error::Input(format!("`particles`: {}", crate::printable(&problem)))
}

/// Those that refuse stay as they are. If all do, that is the error.
fn change_some(outputs: &mut [Output], setting: &str, change: impl Fn(Output) -> Result<Output>) -> Result<()> {
    let no_file = Err(Error::Input(format!("`{setting}` is for event files; give an `output`, or leave this out")));
    let results = outputs.iter_mut().map(|output| change(output.clone()).map(|changed| *output = changed));
    results.reduce(Result::or).unwrap_or(no_file)
}

impl Output {
    /// The format follows from the extension unless it is given, and `.gz` or `.zst` may follow that.
    /// `-` is standard output. Where a pipe's name has no extension, the format is CSV.
    pub fn new(path: impl Into<PathBuf>, format: Option<Format>) -> Result<Self> {
        let path = path.into();
        let extension = |path: &Path| path.extension().map(|extension| extension.to_string_lossy().into_owned());
        let compression = Compression::of_extension(&extension(&path).unwrap_or_default());
        let uncompressed = if compression == Compression::None { path.clone() } else { path.with_extension("") };
        let refuse = |problem: &str| Error::Input(format!("`output`: {}: {problem}", path.display()));
        if let Some(way) = Format::way_to(&uncompressed.to_string_lossy()).filter(|_| format.is_none()) {
            return Err(refuse(way));
        }
        let format = match (format, extension(&uncompressed)) {
            (Some(format), _) => format,
            (None, None) if is_stream(&path) => Format::Csv,
            (None, extension) => {
                Format::of_extension(&extension.unwrap_or_default()).map_err(|problem| refuse(&problem))?
            }
        };
        if !format.holds(Holds::Text) && compression != Compression::None {
            return Err(refuse(&format!(
                "{format} is binary, and its readers cannot unpack it; leave out .gz or .zst"
            )));
        }
        if format.holds(Holds::LateHead) && is_stream(&path) && resolved(&path) != Path::new("/dev/null") {
            return Err(refuse(&format!(
                "{format} cannot go through a pipe, since its head is written last; name a file"
            )));
        }
        Ok(Self { path, format, compression, columns: None, digits: None, particles: None })
    }

    /// With only these columns, in this order: any column, observable or expression. For CSV, Parquet and ROOT.
    pub fn with_columns(self, columns: &[impl AsRef<str>]) -> Result<Self> {
        if !self.format.holds(Holds::Columns) {
            return Err(self.refuse("columns", "has fixed fields; write CSV, Parquet or ROOT"));
        }
        Ok(Self { columns: Some(columns.iter().map(|name| name.as_ref().into()).collect()), ..self })
    }

    /// With numbers rounded to so many significant digits, from 6 to 17. For text, which by default has the fewest
    /// that read back as the same double.
    pub fn with_digits(self, digits: u8) -> Result<Self> {
        if !DIGITS.contains(&digits) {
            return Err(bad_digits(digits));
        }
        if !self.format.holds(Holds::Text) {
            return Err(self.refuse("digits", "holds numbers in binary; write a text format"));
        }
        Ok(Self { digits: Some(digits), ..self })
    }

    /// With only these outgoing particles in each record: `photon`, `radiator`, `spectator`, or a beam by its name,
    /// such as `electron`. The two incoming ones stay. For HepMC3 and HEPEvt.
    pub fn with_particles(self, particles: &[impl AsRef<str>]) -> Result<Self> {
        let particles = Outgoing::names(particles).map_err(bad_particles)?;
        let can = Format::that(|format| !format.holds(Holds::Columns) && !format.holds(Holds::OnlyBalanced));
        if self.format.holds(Holds::Columns) {
            return Err(self.refuse("particles", &format!("has columns, which `columns` chooses; write one of {can}")));
        }
        if self.format.holds(Holds::OnlyBalanced) {
            return Err(
                self.refuse("particles", &format!("needs them all, to balance the momenta; write one of {can}"))
            );
        }
        Ok(Self { particles: Some(particles), ..self })
    }

    pub(crate) fn outgoing(&self, generator: &Generator) -> Result<Vec<Outgoing>> {
        let chosen = |names: &Vec<_>| Outgoing::chosen(names, generator.settings()).map_err(bad_particles);
        self.particles.as_ref().map_or_else(|| Ok(Outgoing::all(generator.settings())), chosen)
    }

    fn refuse(&self, setting: &str, problem: &str) -> Error {
        Error::Input(format!("`{setting}`: {}: {} {problem}, or leave this out", self.path.display(), self.format))
    }

    /// The outputs of a command or a call. Each gets the settings that it can honour, and one must honour each.
    #[doc(hidden)]
    pub fn all(
        paths: &[PathBuf],
        format: Option<&str>,
        columns: Option<&[String]>,
        digits: Option<&str>,
        particles: Option<&[String]>,
    ) -> Result<Vec<Self>> {
        let format = format.map(str::parse).transpose()?;
        let mut outputs = paths.iter().map(|path| Self::new(path, format)).collect::<Result<Vec<_>>>()?;
        if let Some(columns) = columns {
            change_some(&mut outputs, "columns", |output| output.with_columns(columns))?;
        }
        if let Some(text) = digits {
            let digits = text.trim().parse().map_err(|_| bad_digits(crate::printable(text)))?;
            change_some(&mut outputs, "digits", |output| output.with_digits(digits))?;
        }
        if let Some(particles) = particles {
            // A record that kept all its particles would be a surprise, unlike a table.
            for output in outputs.iter().filter(|output| !output.format.holds(Holds::Columns)) {
                output.clone().with_particles(particles)?;
            }
            change_some(&mut outputs, "particles", |output| output.with_particles(particles))?;
        }
        Ok(outputs)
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
        let path = self.path.display();
        let format = self.format;
        if generator.is_weighted() && !format.holds_weights() {
            return Err(Error::Input(format!(
                "{path}: {format} holds no weights; leave out `weighted`, or choose another format"
            )));
        }
        if format.holds(Holds::OnlyBalanced)
            && generator.settings().machine.as_ref().is_some_and(Machine::has_beam_beam)
        {
            return Err(Error::Input(format!(
                "{path}: the momenta of an {format} record must balance, and with the machine's beam_beam the opposing \
                 bunch takes some; choose hepmc3, hepevt, csv, parquet or root, or `set` beam_beam=false"
            )));
        }
        match amount {
            Amount::Events(count) => self.check_count("events", count as f64, "events"),
            Amount::Crossings(count) if format.holds(Holds::Crossings) => {
                self.check_count("crossings", generator.next_crossing() as f64 + count as f64, "crossings")
            }
            Amount::Crossings(_) if format.holds(Holds::Columns) => Ok(()),
            Amount::Crossings(_) => Err(Error::Input(format!(
                "`crossings`: {path}: {format} cannot mark a crossing; choose hepmc3, csv, parquet or root"
            ))),
        }
    }

    /// Refuses more rows than this file can hold, once it is known how many events a crossing has.
    pub(crate) fn check_pile_up(&self, preview: &Summary) -> Result<()> {
        let each = preview.collision.and_then(|collision| collision.events_per_crossing);
        match preview.settings.crossings.zip(each).filter(|_| !self.format.holds(Holds::Crossings)) {
            Some((crossings, each)) => {
                self.check_count("crossings", (1.001 * crossings as f64 * each).round(), "events")
            }
            None => Ok(()),
        }
    }

    fn check_count(&self, setting: &str, count: f64, things: &str) -> Result<()> {
        let path = self.path.display();
        let format = self.format;
        match format.most_events() {
            Some(most) if count > most as f64 => Err(Error::Input(format!(
                "`{setting}`: {path} can hold {most} {things} as {format}, not {count}; split the run into jobs with different seeds"
            ))),
            _ => Ok(()),
        }
    }
}
