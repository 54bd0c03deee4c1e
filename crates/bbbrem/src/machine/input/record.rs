//! A machine as summaries hold it: the keys of a file, in GeV, m and rad, with each beam spelt out.
//!
//! Any dictionary in the form of a file can be read in the same way.

use std::collections::BTreeMap;

use serde::de::Error as _;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::statement::{GAS_SECTION, Statement};
use crate::basics::quantity::{Dimension, show, show_in};
use crate::machine::Machine;
use crate::machine::keys::{Item, Key, Typed, Value, Values};

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Number(number) => number.serialize(serializer),
            Self::Flag(flag) => flag.serialize(serializer),
            Self::Text(text) => text.serialize(serializer),
            Self::Composition(composition) => {
                serializer.collect_map(composition.0.iter().map(|(molecule, share)| (&molecule.formula, share)))
            }
            Self::Profile(profile) => serializer.collect_map(profile.table()),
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

struct GasSection<'a>(&'a Values);

impl Serialize for GasSection<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let entry = |(key, value): (Key, Value)| match value {
            // Neither of these is ever read without its unit.
            Value::Number(density) if key == Key::GasDensity => {
                Some((key.name_in_gas()?, Value::Text(show_in(density, Dimension::Density))))
            }
            Value::Number(pressure) if key == Key::GasPressure => {
                Some((key.name_in_gas()?, Value::Text(show_in(pressure, Dimension::Pressure))))
            }
            _ => Some((key.name_in_gas()?, value)),
        };
        serializer.collect_map(self.0.spelt_out(false).filter_map(entry))
    }
}

impl Serialize for Machine {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for (key, value) in self.top.spelt_out(false).filter(|(key, _)| key.name_in_gas().is_none()) {
            // The tilts may have given it.
            map.serialize_entry(
                key.name(),
                &if key == Key::CrossingAngle { Value::Number(self.crossing_angle) } else { value },
            )?;
        }
        self.real_beams().try_for_each(|beam| map.serialize_entry(beam.species.prefix, &Section(&beam.stated)))?;
        if self.top.0.keys().any(|key| key.name_in_gas().is_some()) {
            map.serialize_entry(GAS_SECTION, &GasSection(&self.top))?;
        }
        map.end()
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a machine's values must be numbers, text or tables")]
enum Stored {
    Number(f64),
    Flag(bool),
    Text(String),
    Numbers(Vec<f64>),
    Table(Table),
}

/// Null stands for a key that is absent.
type Table = BTreeMap<String, Option<Stored>>;

/// `depth` is 0 at the top.
fn items(table: Table, depth: usize) -> Vec<Item> {
    let item = |(name, stored): (String, Option<Stored>)| {
        let typed = match stored? {
            Stored::Number(number) => Typed::Bare(show(number)),
            Stored::Flag(flag) => Typed::Bare(flag.to_string()),
            Stored::Text(text) => Typed::Quoted(text),
            Stored::Numbers(values) => Typed::Numbers(values),
            Stored::Table(table) => Typed::Table(items(table, depth + 1)),
        };
        Some(Item::new(&name, depth, typed, None))
    };
    table.into_iter().filter_map(item).collect()
}

impl<'de> Deserialize<'de> for Machine {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let items = items(Table::deserialize(deserializer)?, 0);
        Statement::read(items).and_then(|statement| statement.over(None)).map_err(D::Error::custom)
    }
}
