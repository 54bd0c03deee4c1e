//! A machine as summaries hold it: the keys of a file, in GeV, m and rad, with each beam spelt out.
//!
//! Any dictionary in the form of a file can be read in the same way.

use std::collections::BTreeMap;

use serde::de::Error as _;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::statement::Statement;
use crate::basics::quantity::show;
use crate::machine::Machine;
use crate::machine::keys::{Item, Key, Typed, Value, Values};

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Number(number) => number.serialize(serializer),
            Self::Flag(flag) => flag.serialize(serializer),
            Self::Text(text) => text.serialize(serializer),
            Self::Removed => serializer.serialize_none(),
        }
    }
}

struct Section<'a>(&'a Values);

impl Serialize for Section<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.spelt_out(true).map(|(key, value)| (key.name(), value)))
    }
}

impl Serialize for Machine {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for (key, value) in self.top.spelt_out(false) {
            // The tilts may have given it.
            map.serialize_entry(
                key.name(),
                &if key == Key::CrossingAngle { Value::Number(self.crossing_angle) } else { value },
            )?;
        }
        self.beams.iter().try_for_each(|beam| map.serialize_entry(beam.species.prefix, &Section(&beam.stated)))?;
        map.end()
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a machine's values must be numbers, text or tables")]
enum Stored {
    Number(f64),
    Flag(bool),
    Text(String),
    Table(Table),
}

/// Null stands for a key that is absent.
type Table = BTreeMap<String, Option<Stored>>;

fn items(table: Table) -> Vec<Item> {
    let item = |(name, stored): (String, Option<Stored>)| {
        let typed = match stored? {
            Stored::Number(number) => Typed::Bare(show(number)),
            Stored::Flag(flag) => Typed::Bare(flag.to_string()),
            Stored::Text(text) => Typed::Quoted(text),
            Stored::Table(table) => Typed::Table(items(table)),
        };
        Some(Item { name: name.trim().to_lowercase(), typed, line: None })
    };
    table.into_iter().filter_map(item).collect()
}

impl<'de> Deserialize<'de> for Machine {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let items = items(Table::deserialize(deserializer)?);
        Statement::read(&items).and_then(|statement| statement.over(None)).map_err(D::Error::custom)
    }
}
