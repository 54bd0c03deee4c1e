//! The values of the keys of one table, as they were typed and as they were read.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::Arc;

use super::table::{Key, Kind, PLANES};
use super::units::{as_length, per_nucleon, without_radians};
use crate::basics::quantity::Dimension::Ratio;
use crate::basics::{Error, Result, parse};
use crate::gas::{Composition, Profile};

/// The name and the source go into one line of an event file, and some readers limit its length.
const MAX_TEXT_BYTES: usize = 10_000;

/// A value before it is read.
pub(in crate::machine) enum Typed {
    /// A number, true or false, without quotes.
    Bare(String),
    Quoted(String),
    /// The file that a key has named.
    File {
        path: String,
        text: String,
    },
    /// A profile that has been read already.
    Profile(Arc<Profile>),
    Table(Vec<Item>),
    Numbers(Vec<f64>),
    /// Takes the key away.
    Removed,
    /// Anything else, by the name of its type.
    Other(&'static str),
}

/// One key and its value, from a file, a summary or `set`.
pub(in crate::machine) struct Item {
    /// In lower case, but for the formulas and headers within a key's own table.
    pub name: String,
    pub typed: Typed,
    pub line: Option<usize>,
}

impl Item {
    /// `depth` is 0 at the top, 1 in a section, and 2 in a key's own table.
    pub fn new(name: &str, depth: usize, typed: Typed, line: Option<usize>) -> Self {
        Self { name: if depth < 2 { name.trim().to_lowercase() } else { name.into() }, typed, line }
    }
}

/// A file is typed by hand, so every complaint names its line.
pub(in crate::machine) fn at_line(line: Option<usize>, problem: impl Display) -> Error {
    Error::Input(line.map_or_else(|| problem.to_string(), |line| format!("line {line}: {problem}")))
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::machine) enum Value {
    Number(f64),
    Flag(bool),
    Text(String),
    Composition(Composition),
    Profile(Arc<Profile>),
    /// Only until it has been laid over what it removes.
    Removed,
}

/// Two are equal if their values are.
#[derive(Clone, Debug)]
pub(in crate::machine) struct Entry {
    pub value: Value,
    /// A number as it was typed, with its unit.
    pub spelling: Option<String>,
    pub line: Option<usize>,
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

fn read_composition(typed: &Typed) -> Result<Composition, String> {
    fn pair(item: &Item) -> (&str, &str) {
        (&item.name, if let Typed::Bare(text) | Typed::Quoted(text) = &item.typed { text } else { "" })
    }
    match typed {
        Typed::Quoted(text) => Composition::parse(text),
        Typed::Table(items) => Composition::from_pairs(&items.iter().map(pair).collect::<Vec<_>>()),
        _ => Err("write a formula or a list in quotes, such as \"H2:0.9, CO:0.1\"".into()),
    }
}

/// Text of several lines is the table itself. `bbbrem-io` puts that in the place of a file's name.
pub(in crate::machine) fn read_profile(typed: &Typed, header: Option<&str>) -> Result<Arc<Profile>, String> {
    const FORM: &str = "give a CSV file's name in quotes, or an array of numbers for each header";
    fn column(item: &Item) -> Option<(&str, Vec<f64>)> {
        if let Typed::Numbers(values) = &item.typed { Some((&item.name, values.clone())) } else { None }
    }
    match typed {
        Typed::Quoted(text) if text.contains('\n') => Profile::parse(text, header).map(Arc::new),
        Typed::Quoted(_) => {
            Err("no file can be read from here; load the machine with bbbrem-io, or give the table's text".into())
        }
        Typed::File { path, text } => {
            Profile::parse(text, header).map(Arc::new).map_err(|problem| format!("{path}: {problem}"))
        }
        Typed::Profile(profile) => Ok(profile.clone()),
        Typed::Table(_) if header.is_some() => {
            Err("its arrays have their own headers, so gas.profile_header has no use; leave that out".into())
        }
        Typed::Table(items) => {
            Profile::from_columns(items.iter().map(column).collect::<Option<_>>().ok_or(FORM)?).map(Arc::new)
        }
        _ => Err(FORM.into()),
    }
}

fn read_value(key: Key, typed: &Typed) -> Result<Value, String> {
    let name = key.name();
    let kind = key.row().kind;
    let named = |problem| format!("{name}: {problem}");
    let (limits, text) = match (kind, typed) {
        (_, Typed::Removed) => return Ok(Value::Removed),
        (Kind::Composition, _) => return read_composition(typed).map(Value::Composition).map_err(named),
        (Kind::Profile, _) => return read_profile(typed, None).map(Value::Profile).map_err(named),
        (Kind::Text, Typed::Quoted(text)) if text.len() <= MAX_TEXT_BYTES => return Ok(Value::Text(text.clone())),
        (Kind::Text, _) => return Err(format!("{name} must be text in quotes, of at most {MAX_TEXT_BYTES} bytes")),
        (Kind::Flag, _) => {
            let text = if let Typed::Bare(text) | Typed::Quoted(text) = typed { text.as_str() } else { "" };
            return parse::flag(name, text).map(Value::Flag).map_err(|_| format!("{name} must be true or false"));
        }
        (Kind::Word(words), _) => {
            let is_typed =
                |word: &&&str| matches!(typed, Typed::Quoted(text) if text.trim().eq_ignore_ascii_case(word));
            let word = words.iter().find(is_typed).map(|&word| Value::Text(word.into()));
            return word.ok_or_else(|| format!("{name} must be one of \"{}\"", words.join("\", \"")));
        }
        (_, Typed::Table(_) | Typed::File { .. } | Typed::Profile(_)) => {
            return Err(format!("{name} must be a number, not a table"));
        }
        (_, Typed::Numbers(_) | Typed::Other("array")) => return Err(format!("{name} must be a number, not an array")),
        (_, Typed::Other(other)) => return Err(format!("{name} must be a number, not a {other}")),
        (Kind::Emittance(limits), Typed::Bare(text) | Typed::Quoted(text)) => (limits, &without_radians(text)),
        (Kind::LengthOrTime(limits), Typed::Bare(text) | Typed::Quoted(text)) => (limits, &as_length(text)),
        (Kind::Quantity(limits), Typed::Quoted(text)) if key == Key::EnergyPerNucleon => {
            (limits, &per_nucleon(text).unwrap_or_else(|| text.clone()))
        }
        (
            Kind::Quantity(limits) | Kind::Share(limits) | Kind::Whole(limits),
            Typed::Bare(text) | Typed::Quoted(text),
        ) => (limits, text),
    };
    let value = limits.read(text).map_err(|problem| {
        let is_bare = text.trim().parse::<f64>().is_ok_and(|value| value > 0.0);
        let hint = match kind {
            Kind::Share(_) if is_bare => format!(". For a percentage write \"{text} %\""),
            _ if is_bare && limits.dimension != Ratio && !limits.dimension.needs_unit() => {
                ". Is a unit missing?".into()
            }
            _ => String::new(),
        };
        format!("{name}: {problem}{hint}")
    })?;
    if matches!(kind, Kind::Whole(_)) && value.fract() != 0.0 {
        return Err(format!("{name} must be a whole number, not {text}"));
    }
    Ok(Value::Number(value))
}

impl Entry {
    pub fn read(key: Key, item: &Item) -> Result<Self> {
        let value = read_value(key, &item.typed).map_err(|problem| at_line(item.line, problem))?;
        let spelling = match (&value, &item.typed) {
            (Value::Number(_), Typed::Bare(text) | Typed::Quoted(text)) => Some(text.trim().to_owned()),
            _ => None,
        };
        Ok(Self { value, spelling, line: item.line })
    }
}

/// What one table says.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Values(pub(in crate::machine) BTreeMap<Key, Entry>);

impl Values {
    /// The stated one, or else the key's default. True is 1.
    pub fn number(&self, key: Key) -> Option<f64> {
        match self.0.get(&key) {
            Some(Entry { value: Value::Number(number), .. }) => Some(*number),
            Some(Entry { value: Value::Flag(flag), .. }) => Some(f64::from(*flag)),
            _ => key.row().default,
        }
    }

    pub(in crate::machine) fn text(&self, key: Key) -> Option<&str> {
        if let Value::Text(text) = &self.0.get(&key)?.value { Some(text) } else { None }
    }

    pub(in crate::machine) fn composition(&self) -> Option<&Composition> {
        if let Value::Composition(composition) = &self.0.get(&Key::GasComposition)?.value {
            Some(composition)
        } else {
            None
        }
    }

    pub(in crate::machine) fn profile(&self) -> Option<&Profile> {
        if let Value::Profile(profile) = &self.0.get(&Key::GasProfile)?.value { Some(profile) } else { None }
    }

    pub(in crate::machine) fn line(&self, key: Key) -> Option<usize> {
        self.0.get(&key)?.line
    }

    /// Each key of the top, or of a beam, that summaries have.
    pub(in crate::machine) fn spelt_out(&self, of_beam: bool) -> impl Iterator<Item = (Key, Value)> {
        let value = |key: Key| {
            self.0.get(&key).map(|entry| entry.value.clone()).or(key
                .row()
                .default
                .filter(|_| key.row().is_spelt_out)
                .map(Value::Number))
        };
        Key::ALL.iter().filter(move |key| key.row().of_beam == of_beam).filter_map(move |&key| Some((key, value(key)?)))
    }

    /// Refuses a second key that tells the same.
    pub(in crate::machine) fn insert(&mut self, key: Key, entry: Entry) -> Result<()> {
        let is_value = |entry: &Entry| entry.value != Value::Removed;
        if let Some(rival) = key.rivals().find(|rival| self.0.get(rival).is_some_and(is_value) && is_value(&entry)) {
            let place = self.line(rival).map(|line| format!(" (line {line})")).unwrap_or_default();
            let name = key.name();
            let rival = rival.name();
            let what = key.row().gives.unwrap_or_default();
            return Err(at_line(entry.line, format!("{name} and {rival}{place} both give {what}; keep one")));
        }
        self.0.insert(key, entry);
        Ok(())
    }

    /// With the `more_specific` values in the place of its own, and of those that tell the same.
    pub(in crate::machine) fn under(mut self, more_specific: &Self) -> Self {
        let given = more_specific.0.iter().filter(|(_, entry)| entry.value != Value::Removed);
        for key in given.flat_map(|(key, _)| key.rivals()) {
            self.0.remove(&key);
        }
        self.0.extend(more_specific.0.clone());
        self.0.retain(|_, entry| entry.value != Value::Removed);
        // With β* kept, a divergence tells the same as a size.
        let is_new = |key: &Key| more_specific.0.get(key).is_some_and(|entry| entry.value != Value::Removed);
        for plane in PLANES {
            match (self.0.contains_key(&plane.beta), is_new(&plane.divergence), plane.sizes().iter().any(is_new)) {
                (true, true, false) => self.0.retain(|key, _| !plane.sizes().contains(key)),
                (true, false, true) => drop(self.0.remove(&plane.divergence)),
                _ => {}
            }
        }
        self
    }

    /// Once they are changed, they are no longer those of a file.
    pub(in crate::machine) fn without_lines(&self) -> Self {
        Self(self.0.iter().map(|(&key, entry)| (key, Entry { line: None, ..entry.clone() })).collect())
    }
}
