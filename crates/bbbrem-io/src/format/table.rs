//! The one table of formats.

use std::fmt;

use super::{Contents, Encoding, csv, hepevt, hepmc3, lhe, parquet, root, row_group};
use crate::Error;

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
    /// A ROOT file with the columns as the branches of a tree.
    Root,
}

/// What a format has room for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Holds {
    Weights,
    Vertices,
    /// Any columns, with a row for each event. That includes the number of a crossing.
    Columns,
    /// One record for each bunch crossing.
    Crossings,
    /// Numbers as text, which can be rounded and compressed.
    Text,
    /// Only records whose momenta balance.
    OnlyBalanced,
    /// A head that is only known at the end, and so cannot go through a pipe.
    LateHead,
}

struct Row {
    format: Format,
    name: &'static str,
    extensions: &'static [&'static str],
    holds: &'static [Holds],
    /// Rows, or records.
    most_events: Option<u64>,
    encoding: fn(Contents) -> Box<dyn Encoding>,
}

/// In the order of [`Format`].
const FORMATS: &[Row] = {
    use Holds::*;
    &[
        Row {
            format: Format::Csv,
            name: "csv",
            extensions: &["csv"],
            holds: &[Weights, Vertices, Columns, Text],
            most_events: None,
            encoding: |contents| Box::new(csv::Csv::new(contents)),
        },
        Row {
            format: Format::Parquet,
            name: "parquet",
            extensions: &["parquet"],
            holds: &[Weights, Vertices, Columns],
            most_events: Some(row_group::MOST_ROWS),
            encoding: |contents| Box::new(parquet::Parquet::new(contents)),
        },
        Row {
            format: Format::Hepmc3,
            name: "hepmc3",
            extensions: &["hepmc3", "hepmc"],
            holds: &[Weights, Vertices, Crossings, Text],
            // Its readers number events with a 32-bit integer.
            most_events: Some(i32::MAX as u64),
            encoding: |contents| Box::new(hepmc3::Hepmc3::new(contents)),
        },
        Row {
            format: Format::Lhe,
            name: "lhe",
            extensions: &["lhe"],
            holds: &[Weights, Vertices, Text, OnlyBalanced],
            most_events: None,
            encoding: |contents| Box::new(lhe::Lhe::new(contents)),
        },
        Row {
            format: Format::Hepevt,
            name: "hepevt",
            extensions: &["hepevt"],
            holds: &[Vertices, Text],
            most_events: None,
            encoding: |contents| Box::new(hepevt::Dd4hep::new(contents)),
        },
        Row {
            format: Format::Geant4,
            name: "geant4",
            extensions: &["HEPEvt"],
            holds: &[Text],
            most_events: None,
            encoding: |contents| Box::new(hepevt::Geant4::new(contents)),
        },
        Row {
            format: Format::Root,
            name: "root",
            extensions: &["root"],
            holds: &[Weights, Vertices, Columns, LateHead],
            most_events: Some(row_group::MOST_ROWS),
            encoding: |contents| Box::new(root::Root::new(contents)),
        },
    ]
};

/// The endings of other programs' files, which we do not write, and the way to each.
const OTHERS: &[(&[&str], &str)] = &[
    (
        &[".hepmc3.tree.root", ".hepmc.tree.root", ".hepmc3.root", ".hepmc.root"],
        "this is the name of HepMC3's own tree; write .hepmc3, and convert it with the recipe under \"ePIC\" in \
         docs/guides/detectors.md. For a plain tree of columns, use another name that ends in .root",
    ),
    (
        &[".edm4hep.root", ".edm4eic.root", ".slcio"],
        "a detector simulation writes such a file; give it .hepmc3 or .hepevt, as in docs/guides/detectors.md",
    ),
    (
        &[".pairs"],
        "this is GUINEA-PIG's list of leptons, which has no room for a photon; ddsim also reads .hepevt, as in \
         docs/guides/detectors.md",
    ),
    (&[".hepmc2"], "write .hepmc3, and convert it with the recipe under \"HepMC2\" in docs/guides/detectors.md"),
];

impl Format {
    /// What to do, if this name promises another program's format.
    pub(crate) fn way_to(name: &str) -> Option<&'static str> {
        let name = name.to_lowercase();
        OTHERS.iter().find(|(endings, _)| endings.iter().any(|ending| name.ends_with(ending))).map(|other| other.1)
    }

    /// The names of those that have room for this.
    pub(crate) fn that(can: impl Fn(Self) -> bool) -> String {
        FORMATS.iter().filter(|row| can(row.format)).map(|row| row.name).collect::<Vec<_>>().join(", ")
    }

    fn row(self) -> &'static Row {
        &FORMATS[self as usize]
    }

    pub(crate) fn of_extension(extension: &str) -> Result<Self, String> {
        let all = || FORMATS.iter().flat_map(|row| row.extensions.iter().map(|known| (row.format, *known)));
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
        self.holds(Holds::Weights)
    }

    /// Whether each event's vertex is in the file.
    pub fn holds_vertices(self) -> bool {
        self.holds(Holds::Vertices)
    }

    pub(crate) fn holds(self, what: Holds) -> bool {
        self.row().holds.contains(&what)
    }

    pub(crate) fn most_events(self) -> Option<u64> {
        self.row().most_events
    }

    pub(crate) fn encoding(self, contents: Contents) -> Box<dyn Encoding> {
        (self.row().encoding)(contents)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.row().name)
    }
}

impl std::str::FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = FORMATS.iter().find(|row| row.name.eq_ignore_ascii_case(name.trim()));
        let known = Self::that(|_| true);
        found.map(|row| row.format).ok_or_else(|| Error::Input(format!("`format`: '{name}' is not one of {known}")))
    }
}
