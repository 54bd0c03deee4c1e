//! The event formats. `docs/formats.md` describes them.

mod csv;
mod decimal;
mod hepevt;
mod hepmc3;
mod lhe;
pub(crate) mod parquet;
mod record;
mod template;

use std::fmt::{self, Write};

use bbbrem::{ColumnChoice, Events, Summary};

use crate::Error;
pub(crate) use decimal::{DIGITS, Digits};
use record::Record;

const PB_PER_MB: f64 = 1e9;

/// A format of event files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One header row, and one row for each event.
    Csv,
    /// The same columns, in binary.
    Parquet,
    /// HepMC3's Asciiv3.
    Hepmc3,
    /// Les Houches events, version 3.0.
    Lhe,
    /// HEPEvt as DD4hep reads it.
    Hepevt,
    /// HEPEvt as Geant4's `G4HEPEvtInterface` reads it.
    Geant4,
}

/// Each format with its name and its extensions.
const FORMATS: [(Format, &str, &[&str]); 6] = [
    (Format::Csv, "csv", &["csv"]),
    (Format::Parquet, "parquet", &["parquet"]),
    (Format::Hepmc3, "hepmc3", &["hepmc3", "hepmc"]),
    (Format::Lhe, "lhe", &["lhe"]),
    (Format::Hepevt, "hepevt", &["hepevt"]),
    (Format::Geant4, "geant4", &["HEPEvt"]),
];

/// A format that is a head, the events one after another, and a tail.
pub(crate) trait TextFormat: Sync {
    fn head(&self) -> &str {
        ""
    }

    /// Adds their text to `out`.
    fn events(&self, events: &Events, events_before: u64, out: &mut Vec<u8>);

    fn tail(&self) -> &str {
        ""
    }
}

impl Format {
    pub(crate) fn of_extension(extension: &str) -> Result<Self, String> {
        let all =
            || FORMATS.iter().flat_map(|(format, _, extensions)| extensions.iter().map(move |known| (*format, *known)));
        let alike: Vec<_> = all().filter(|(_, known)| known.eq_ignore_ascii_case(extension)).collect();
        match (&alike[..], alike.iter().find(|(_, known)| *known == extension)) {
            (_, Some((format, _))) | ([(format, _)], None) => Ok(*format),
            ([], _) => {
                let known: Vec<_> = all().map(|(_, known)| format!(".{known}")).collect();
                Err(format!("unknown extension; use {} (text may add .gz or .zst), or give `format`", known.join(", ")))
            }
            _ => Err("the extension is ambiguous; write .hepevt for DD4hep or .HEPEvt for Geant4".into()),
        }
    }

    /// Whether each event's weight is in the file.
    pub fn holds_weights(self) -> bool {
        !matches!(self, Self::Hepevt | Self::Geant4)
    }

    /// Whether each event's vertex is in the file.
    pub fn holds_vertices(self) -> bool {
        self != Self::Geant4
    }

    pub(crate) fn most_events(self) -> Option<u64> {
        match self {
            // Its readers number events with a 32-bit integer.
            Self::Hepmc3 => Some(i32::MAX as u64),
            Self::Parquet => Some(parquet::MOST_ROWS),
            _ => None,
        }
    }

    /// Whether it is a table, whose columns can be chosen.
    pub(crate) fn is_table(self) -> bool {
        matches!(self, Self::Csv | Self::Parquet)
    }

    pub(crate) fn as_text(
        self,
        summary: &Summary,
        columns: &ColumnChoice,
        digits: Digits,
    ) -> Option<Box<dyn TextFormat>> {
        let record = || Record::new(summary, digits);
        match self {
            Self::Csv => Some(Box::new(csv::Csv::new(columns, digits))),
            Self::Parquet => None,
            Self::Hepmc3 => Some(Box::new(hepmc3::Hepmc3::new(summary, record()))),
            Self::Lhe => Some(Box::new(lhe::Lhe::new(summary, record()))),
            Self::Hepevt => Some(Box::new(hepevt::Dd4hep(record()))),
            Self::Geant4 => Some(Box::new(hepevt::Geant4(record()))),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(FORMATS[*self as usize].1)
    }
}

impl std::str::FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = FORMATS.iter().find(|format| format.1.eq_ignore_ascii_case(name.trim()));
        let known = FORMATS.map(|format| format.1).join(", ");
        found.map(|format| format.0).ok_or_else(|| Error::Input(format!("`format`: '{name}' is not one of {known}")))
    }
}

/// The summary's settings, cross section and notes as one line of JSON.
///
/// It is pure ASCII without `<`, `>` or `&`, so users' text can break neither XML nor a line reader.
fn metadata(summary: &Summary) -> String {
    let mut json = serde_json::json!({
        "format_version": summary.format_version,
        "version": summary.version,
        "settings": summary.settings,
        "cross_section": summary.cross_section,
    });
    // A run without cuts has the note `below_kappa` only for a histogram's bins, and those are not in the file.
    let has_cuts = !summary.settings.cuts.is_empty() || summary.settings.filters > 0;
    let notes: Vec<_> = summary.notes.iter().filter(|note| has_cuts || note.code != "below_kappa").collect();
    if !notes.is_empty() {
        json["notes"] = serde_json::json!(notes);
    }
    json.to_string().encode_utf16().fold(String::new(), |mut text, unit| {
        match char::from_u32(unit.into()).filter(|c| (' '..='~').contains(c) && !"<>&".contains(*c)) {
            Some(plain) => text.push(plain),
            None => drop(write!(text, "\\u{unit:04x}")),
        }
        text
    })
}
