//! From keys and sections, wherever they were typed, to a checked machine.

use std::collections::BTreeMap;

use super::keys::Key;
use super::values::{Entry, Item, Typed, Value, Values, at_line};
use super::{Beam, LEPTONS, Machine, NominalBeams};
use crate::basics::quantity::show;
use crate::basics::{Error, Result, did_you_mean, limits};

pub(super) const FORMAT_VERSION: f64 = 1.0;
/// The section for both beams.
pub(super) const SHARED: &str = "beams";
const SECTIONS: [&str; 3] = [SHARED, LEPTONS[0].prefix, LEPTONS[1].prefix];
/// In one table: far more than there are.
const MAX_KEYS: usize = 100;

/// What a file says of a machine.
#[derive(Default)]
pub(super) struct Statement {
    top: Values,
    sections: BTreeMap<&'static str, Values>,
}

/// Refuses a table that cannot be a machine's.
pub(super) fn refuse_too_many(keys: usize) -> Result<()> {
    let problem = format!("a table has {keys} keys, and the limit is {MAX_KEYS}; is it a machine file?");
    if keys > MAX_KEYS { Err(Error::Input(problem)) } else { Ok(()) }
}

/// The key that an item names, if it belongs where it stands.
fn key_of(item: &Item, of_beam: bool) -> Result<Key> {
    let name = &item.name;
    let problem = match Key::named(name) {
        Some(key) if key.row().of_beam == of_beam => return Ok(key),
        Some(_) if !of_beam => format!("{name} belongs under [beams], [electron] or [positron]"),
        None if !SECTIONS.contains(&name.as_str()) => {
            let known = Key::ALL.iter().map(|key| key.name()).chain(SECTIONS);
            format!("unknown key '{name}'; {}", did_you_mean(name, known))
        }
        _ => format!("{name} belongs at the top, before the first [section]"),
    };
    Err(at_line(item.line, problem))
}

fn read_table<'a>(items: impl Iterator<Item = &'a Item>, of_beam: bool) -> Result<Values> {
    let (mut values, mut lines) = (Values::default(), BTreeMap::new());
    for item in items {
        let key = key_of(item, of_beam)?;
        if let Some(line) = lines.insert(key, item.line) {
            return Err(twice(item, line));
        }
        values.insert(key, Entry::read(key, item)?)?;
    }
    Ok(values)
}

fn twice(item: &Item, first_line: Option<usize>) -> Error {
    let place = first_line.map_or("given twice".into(), |line| format!("also on line {line}"));
    at_line(item.line, format!("{} is {place}; keep one", item.name))
}

/// A newer format may well have keys that this one lacks, so this comes first.
fn refuse_newer_format(items: &[Item]) -> Result<()> {
    let Some(item) = items.iter().find(|item| item.name == Key::FormatVersion.name()) else { return Ok(()) };
    match Entry::read(Key::FormatVersion, item)?.value {
        Value::Number(version) if version > FORMAT_VERSION => Err(at_line(
            item.line,
            format!(
                "format_version {} is newer than this bbbrem reads ({FORMAT_VERSION}); upgrade bbbrem",
                show(version)
            ),
        )),
        _ => Ok(()),
    }
}

impl Statement {
    pub fn read(items: &[Item]) -> Result<Self> {
        refuse_newer_format(items)?;
        let section = |item: &Item| SECTIONS.into_iter().find(|&name| name == item.name);
        let mut top = read_table(items.iter().filter(|item| section(item).is_none()), false)?;
        top.0.remove(&Key::FormatVersion);
        let mut sections = BTreeMap::new();
        for (name, item) in items.iter().filter_map(|item| Some((section(item)?, item))) {
            let Typed::Table(keys) = &item.typed else {
                return Err(at_line(item.line, format!("{name} must be a section: write [{name}]")));
            };
            if sections.insert(name, read_table(keys.iter(), true)?).is_some() {
                return Err(twice(item, items.iter().find(|first| first.name == name).and_then(|first| first.line)));
            }
        }
        Ok(Self { top, sections })
    }

    pub fn machine(&self) -> Result<Machine> {
        let section = |name| self.sections.get(name).cloned().unwrap_or_default();
        let [first, second] =
            LEPTONS.map(|species| Beam::new(species, section(SHARED).under(&section(species.prefix))?));
        let machine = Machine { top: self.top.clone(), beams: [first?, second?] };
        // Rounding must not push beams of exactly 5 MeV or 50 TeV over a limit.
        let sqrt_s = NominalBeams::of(&machine).rest_frame().sqrt_s();
        let rounded = format!("{sqrt_s:.9e}").parse().unwrap_or(sqrt_s);
        limits::SQRT_S
            .admit(rounded)
            .map_err(|problem| Error::Input(format!("the √s of these energies: {problem}")))?;
        Ok(machine)
    }
}
