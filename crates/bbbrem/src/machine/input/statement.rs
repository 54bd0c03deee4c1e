//! From keys and sections, wherever they were typed, to a checked machine.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{isotopes, vocabulary};
use crate::basics::quantity::show;
use crate::basics::{Error, Result};
use crate::beams::{GAS, ION, LEPTONS};
use crate::machine::collider::Origin;
use crate::machine::keys::{Entry, Item, Key, Typed, Value, Values, at_line, per_nucleon, read_profile};
use crate::machine::{Beam, Machine, gas};

pub(super) const FORMAT_VERSION: f64 = 1.0;
/// The section for both beams.
pub(super) const SHARED: &str = "beams";
pub(super) const SECTIONS: [&str; 4] = [SHARED, LEPTONS[0].prefix, LEPTONS[1].prefix, ION];
/// Its keys are held with those of the top, each with "gas." before its name.
pub(super) const GAS_SECTION: &str = "gas";
const ONE_ION: &str = "Only one beam can be an ion; the other is [electron] or [positron]";
/// In one table: far more than there are.
const MAX_KEYS: usize = 100;

/// What a file, or all of `set`, says of a machine.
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
fn key_of(item: &Item, section: Option<&str>) -> Result<Key> {
    let name = &item.name;
    let of_beam = section.is_some();
    let problem = match Key::named(name) {
        Some(Key::Energy) if matches!(&item.typed, Typed::Quoted(text) if per_nucleon(text).is_some()) => {
            if section == Some(ION) {
                return Ok(Key::EnergyPerNucleon);
            }
            format!("only an ion has an energy for each nucleon; put it under [{ION}], or set {ION}.energy")
        }
        Some(key) if key.row().of_ion && section != Some(ION) => format!("{name} belongs under [{ION}]. {ONE_ION}"),
        Some(key) if key.row().of_beam == of_beam => return Ok(key),
        Some(_) if !of_beam => format!("{name} belongs under [beams], [electron] or [positron]"),
        None if Key::named(&format!("{GAS_SECTION}.{name}")).is_some() => {
            format!("{name} belongs under [{GAS_SECTION}], and is set as {GAS_SECTION}.{name}")
        }
        None if name.starts_with("gas.") => vocabulary::explain_in_gas(&name[4..]),
        None if !SECTIONS.contains(&name.as_str()) && name != GAS_SECTION => vocabulary::explain(name, &SECTIONS),
        _ => format!("{name} belongs at the top, before the first [section]"),
    };
    Err(at_line(item.line, problem))
}

fn read_table<'a>(items: impl Iterator<Item = &'a Item>, section: Option<&str>) -> Result<Values> {
    let mut values = Values::default();
    for item in items {
        let key = key_of(item, section)?;
        let entry = Entry::read(key, item)?;
        match values.0.get(&key) {
            Some(first) if *first != entry || item.line.is_some() => return Err(twice(item, first.line)),
            _ => values.insert(key, entry)?,
        }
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

/// With the keys of the gas in the place of their section.
pub(super) fn with_gas_at_the_top(items: Vec<Item>) -> Result<Vec<Item>> {
    let mut all = Vec::new();
    for item in items {
        match item.typed {
            _ if item.name != GAS_SECTION => all.push(item),
            Typed::Table(keys) => {
                all.extend(keys.into_iter().map(|key| Item { name: format!("{GAS_SECTION}.{}", key.name), ..key }))
            }
            Typed::Removed => all.extend(Key::ALL.iter().filter(|key| key.name_in_gas().is_some()).map(|key| Item {
                name: key.name().into(),
                typed: Typed::Removed,
                line: None,
            })),
            _ => {
                return Err(at_line(
                    item.line,
                    "gas is a section; give its molecules as composition under [gas], or `set` gas.composition",
                ));
            }
        }
    }
    Ok(all)
}

/// Reads a profile under the header that is stated with it, and drops that.
fn with_profile_under_its_header(mut items: Vec<Item>) -> Result<Vec<Item>> {
    let headers: Vec<Item> = items.extract_if(.., |item| item.name == Key::GasProfileHeader.name()).collect();
    let header = read_table(headers.iter(), None)?;
    let Some(text) = header.text(Key::GasProfileHeader) else { return Ok(items) };
    let is_profile = |item: &&mut Item| item.name == Key::GasProfile.name() && !matches!(item.typed, Typed::Removed);
    let mut profiles = items.iter_mut().filter(is_profile).peekable();
    if profiles.peek().is_none() {
        let problem =
            "gas.profile_header is that of the gas.profile which is given with it, and there is none; add that";
        return Err(at_line(header.line(Key::GasProfileHeader), problem));
    }
    for Item { typed, line, .. } in profiles {
        let named = |problem| at_line(*line, format!("gas.profile: {problem}"));
        *typed = Typed::Profile(read_profile(typed, Some(text)).map_err(named)?);
    }
    Ok(items)
}

impl Statement {
    pub fn read(items: Vec<Item>) -> Result<Self> {
        refuse_newer_format(&items)?;
        let items = with_profile_under_its_header(with_gas_at_the_top(items)?)?;
        let section = |item: &Item| SECTIONS.into_iter().find(|&name| name == item.name);
        let mut top = read_table(items.iter().filter(|item| section(item).is_none()), None)?;
        top.0.remove(&Key::FormatVersion);
        let mut sections = BTreeMap::new();
        for (name, item) in items.iter().filter_map(|item| Some((section(item)?, item))) {
            let Typed::Table(keys) = &item.typed else {
                return Err(at_line(item.line, format!("{name} must be one section: write [{name}], once")));
            };
            if sections.insert(name, read_table(keys.iter(), Some(name))?).is_some() {
                return Err(twice(item, items.iter().find(|first| first.name == name).and_then(|first| first.line)));
            }
        }
        Ok(Self { top, sections })
    }

    /// The sections of the two beams, in their places.
    fn prefixes(&self, base: Option<&Machine>) -> Result<[&'static str; 2]> {
        let has = |name| {
            self.sections.contains_key(name)
                || base.is_some_and(|base| base.beams.iter().any(|beam| beam.species.prefix == name))
        };
        let [first, second] = LEPTONS.map(|species| species.prefix);
        match (has(ION), has(first), has(second)) {
            (false, ..) => Ok([first, second]),
            (true, true, false) => Ok([first, ION]),
            (true, false, true) => Ok([ION, second]),
            (true, true, true) => Err(Error::Input(format!(
                "that makes three beams: {first}, {second} and {ION}. A machine has both leptons, or an ion and one of them"
            ))),
            (true, false, false) => {
                Err(Error::Input(format!("the ion has no lepton to meet. {ONE_ION}, so add one of those")))
            }
        }
    }

    /// The place of a lepton beam of which nothing is said, beside one that has an energy. Only gas can take that place.
    fn absent(&self, base: Option<&Machine>, prefixes: [&str; 2], beams: &[Values; 2]) -> Option<usize> {
        let has_energy = |side: usize| beams[side].number(Key::Energy).is_some();
        let is_absent = |&side: &usize| {
            let was_absent = base.map_or(!has_energy(side), |base| base.beams[side].is_absent());
            was_absent && has_energy(1 - side) && !self.sections.contains_key(prefixes[side])
        };
        (0..2).filter(|_| !prefixes.contains(&ION)).find(is_absent)
    }

    /// The machine that this makes of `base`, or describes by itself.
    pub fn over(&self, base: Option<&Machine>) -> Result<Machine> {
        let prefixes = self.prefixes(base)?;
        let mut top = base.map(|base| base.top.without_lines()).unwrap_or_default();
        let mut beams = [0, 1].map(|side| base.map(|base| base.beams[side].stated.without_lines()).unwrap_or_default());
        if self.sections.get(ION).is_some_and(|ion| ion.0.contains_key(&Key::Species)) {
            beams.iter_mut().for_each(|beam| drop(beam.0.remove(&Key::Mass)));
        }
        // The angle and the tilts tell the same, so the later of them replaces the earlier.
        if self.top.0.get(&Key::CrossingAngle).is_some_and(|angle| angle.value != Value::Removed) {
            beams.iter_mut().for_each(|beam| drop(beam.0.remove(&Key::Tilt)));
        }
        for (beam, prefix) in beams.iter_mut().zip(prefixes) {
            let sections = [SHARED, prefix].into_iter().filter_map(|name| self.sections.get(name));
            *beam = sections.fold(std::mem::take(beam), Values::under);
        }
        let sets_tilt = self.sections.values().any(|section| section.0.contains_key(&Key::Tilt));
        if sets_tilt && beams.iter().all(|beam| beam.number(Key::Tilt).is_some()) {
            top.0.remove(&Key::CrossingAngle);
        }
        let absent = self.absent(base, prefixes, &beams);
        let [first, second] = [0, 1].map(|side| {
            if absent == Some(side) {
                return Ok(Beam { species: GAS, energy: 0.0, tilt: 0.0, stated: Values::default() });
            }
            let species = if prefixes[side] == ION { isotopes::species(&beams[side])? } else { LEPTONS[side] };
            Beam::new(species, std::mem::take(&mut beams[side]))
        });
        let mut machine = Machine::new(top.under(&self.top), [first?, second?])?;
        gas::stretch(&machine.top)?;
        if let Some(base) =
            base.filter(|base| base.luminosity().is_some() && !self.top.0.contains_key(&Key::Luminosity))
        {
            machine.origin = Origin(base.origin.0.clone().or_else(|| Some(Arc::new(base.clone()))));
        }
        Ok(machine)
    }
}
