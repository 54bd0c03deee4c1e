//! Reading a machine file. It is typed by hand, so every complaint names its line.

use std::collections::BTreeMap;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Beam, Machine, NominalBeams};
use crate::error::did_you_mean;
use crate::limits::{self, Limits};
use crate::quantity::Dimension::{Angle, Energy, Length, Luminosity, Ratio};
use crate::quantity::show;
use crate::{Error, Result};

const FORMAT_VERSION: f64 = 1.0;
/// In rad. Beams are taken to be paraxial.
const MAX_DIVERGENCE: f64 = 0.02;

/// The name and the source go into one line of an event file, and some readers limit its length.
const MAX_TEXT_BYTES: usize = 10_000;

/// In one table: far more than there are.
const MAX_KEYS: usize = 100;

const SECTIONS: [&str; 3] = ["beams", "electron", "positron"];
const TEXT_KEYS: [&str; 2] = ["name", "source"];
const WHOLE_KEYS: [&str; 3] = ["format_version", "interaction_points", "bunches"];

// The ranges are wide enough for any collider, and narrow enough to catch a forgotten unit.
const EMITTANCE: Limits = Limits::new(Length, 1e-16, 1e-4);
const BETA: Limits = Limits::new(Length, 1e-6, 1e3);
const TOP_KEYS: [(&str, Limits); 4] = [
    ("format_version", Limits::new(Ratio, 1.0, 1e9)),
    ("crossing_angle", Limits::new(Angle, -1.0, 1.0)),
    ("luminosity", Limits::new(Luminosity, 1e20, 1e40)),
    ("interaction_points", Limits::new(Ratio, 1.0, 100.0)),
];
const BEAM_KEYS: [(&str, Limits); 12] = [
    ("energy", Limits::new(Energy, 2e-3, 1e5)),
    ("energy_spread", Limits::new(Ratio, 0.0, 0.05)),
    ("sigma_x", limits::BEAM_SIZE),
    ("sigma_y", limits::BEAM_SIZE),
    ("emittance_x", EMITTANCE),
    ("emittance_y", EMITTANCE),
    ("beta_x", BETA),
    ("beta_y", BETA),
    ("bunch_length", Limits::new(Length, 1e-9, 1.0)),
    ("bunches", Limits::new(Ratio, 1.0, 1e7)),
    ("bunch_population", Limits::new(Ratio, 1e3, 1e15)),
    ("acceptance", limits::ACCEPTANCE),
];

/// A key's value, with its line.
struct Entry<'a> {
    line: usize,
    value: &'a DeValue<'a>,
}

/// The entries of a table under their lower-case keys.
type Entries<'a> = BTreeMap<String, Entry<'a>>;
/// Checked numbers, each with its line.
type Numbers = BTreeMap<&'static str, (f64, usize)>;

fn at_line(line: usize, problem: impl std::fmt::Display) -> Error {
    Error::Input(format!("line {line}: {problem}"))
}

fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn entries<'a>(text: &str, table: &'a DeTable<'a>) -> Result<Entries<'a>> {
    if table.len() > MAX_KEYS {
        let keys = table.len();
        return Err(Error::Input(format!(
            "a table has {keys} keys, and the limit is {MAX_KEYS}; is it a machine file?"
        )));
    }
    let mut entries = Entries::new();
    for (key, value) in table {
        let (name, line) = (key.get_ref().trim().to_lowercase(), line_of(text, key.span().start));
        if let Some(other) = entries.insert(name.clone(), Entry { line, value: value.get_ref() }) {
            return Err(at_line(line, format!("{name} is also on line {}; keep one", other.line)));
        }
    }
    Ok(entries)
}

fn refuse_unknown_keys(entries: &Entries, at_top: bool) -> Result<()> {
    let top: Vec<_> = TOP_KEYS.iter().map(|key| key.0).chain(TEXT_KEYS).chain(SECTIONS).collect();
    let beam: Vec<_> = BEAM_KEYS.iter().map(|key| key.0).collect();
    let (here, elsewhere, place) = match at_top {
        true => (&top, &beam, "under [beams], [electron] or [positron]"),
        false => (&beam, &top, "at the top, before the first [section]"),
    };
    let unknown = entries.iter().filter(|(key, _)| !here.contains(&key.as_str()));
    match unknown.min_by_key(|(_, entry)| entry.line) {
        None => Ok(()),
        Some((key, entry)) if elsewhere.contains(&key.as_str()) => {
            Err(at_line(entry.line, format!("{key} belongs {place}")))
        }
        Some((key, entry)) => {
            let hint = did_you_mean(key, here.iter().chain(elsewhere).copied());
            Err(at_line(entry.line, format!("unknown key '{key}'; {hint}")))
        }
    }
}

fn number(key: &str, limits: Limits, entry: &Entry) -> Result<f64> {
    let typed = match entry.value {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(integer) => integer.to_string(),
        DeValue::Float(float) => float.to_string(),
        other => return Err(at_line(entry.line, format!("{key} must be a number, not a {}", other.type_str()))),
    };
    let value = limits.read(&typed).map_err(|problem| {
        let bare = typed.trim().parse::<f64>().is_ok_and(|value| value > 0.0);
        let hint = match key {
            "energy_spread" | "acceptance" if bare => format!(". For a percentage write \"{typed} %\""),
            _ if bare && limits.dimension != Ratio => ". Is a unit missing?".into(),
            _ => String::new(),
        };
        at_line(entry.line, format!("{key}: {problem}{hint}"))
    })?;
    if WHOLE_KEYS.contains(&key) && value.fract() != 0.0 {
        return Err(at_line(entry.line, format!("{key} must be a whole number, not {typed}")));
    }
    Ok(value)
}

fn numbers(entries: &Entries, keys: &[(&'static str, Limits)]) -> Result<Numbers> {
    let given = keys.iter().filter_map(|&(key, limits)| Some((key, limits, entries.get(key)?)));
    given.map(|(key, limits, entry)| Ok((key, (number(key, limits, entry)?, entry.line)))).collect()
}

fn text_value(entries: &Entries, key: &str) -> Result<Option<String>> {
    let read = |entry: &Entry| match entry.value {
        DeValue::String(text) if text.len() <= MAX_TEXT_BYTES => Ok(text.to_string()),
        _ => Err(at_line(entry.line, format!("{key} must be text in quotes, of at most {MAX_TEXT_BYTES} bytes"))),
    };
    entries.get(key).map(read).transpose()
}

fn section(text: &str, top: &Entries, name: &str) -> Result<Numbers> {
    let Some(entry) = top.get(name) else { return Ok(Numbers::new()) };
    let DeValue::Table(table) = entry.value else {
        return Err(at_line(entry.line, format!("{name} must be a section: write [{name}]")));
    };
    let entries = entries(text, table)?;
    refuse_unknown_keys(&entries, false)?;
    numbers(&entries, &BEAM_KEYS)
}

fn beam(name: &str, shared: &Numbers, own: Numbers) -> Result<Beam> {
    let mut numbers = shared.clone();
    numbers.extend(own);
    let get = |key: &str| numbers.get(key).map(|number| number.0);
    let no_energy = || Error::Input(format!("the {name} beam has no energy; add energy under [beams] or [{name}]"));
    let beam = Beam {
        energy: get("energy").ok_or_else(no_energy)?,
        energy_spread: get("energy_spread").unwrap_or(0.0),
        sigma_x: get("sigma_x"),
        sigma_y: get("sigma_y"),
        emittance_x: get("emittance_x"),
        emittance_y: get("emittance_y"),
        beta_x: get("beta_x"),
        beta_y: get("beta_y"),
        bunch_length: get("bunch_length"),
        bunches: get("bunches"),
        bunch_population: get("bunch_population"),
        acceptance: get("acceptance"),
    };
    for plane in beam.planes() {
        let [sigma, emittance, beta] = ["sigma", "emittance", "beta"].map(|key| format!("{key}_{}", plane.letter));
        let line = |key: &str| numbers.get(key).map_or(0, |number| number.1);
        if plane.sigma.is_some() && plane.emittance.is_some() {
            let problem = format!("{sigma} and {emittance} (line {}) both give the size; keep one", line(&emittance));
            return Err(at_line(line(&sigma), problem));
        }
        if let Some(Err(problem)) = plane.size().map(|size| limits::BEAM_SIZE.admit(size)) {
            return Err(at_line(line(&beta), format!("the size from {emittance} and {beta}: {problem}")));
        }
        if plane.divergence() > MAX_DIVERGENCE {
            let divergence = plane.divergence();
            let problem =
                format!("{beta} gives a divergence of {divergence:.2e} rad, above {MAX_DIVERGENCE}; check the units");
            return Err(at_line(line(&beta), problem));
        }
    }
    Ok(beam)
}

fn parse(text: &str) -> Result<Spanned<DeTable<'_>>> {
    DeTable::parse(text).map_err(|error| {
        let line = line_of(text, error.span().map_or(0, |span| span.start));
        let typed: String = text.lines().nth(line - 1).unwrap_or_default().trim().chars().take(80).collect();
        let example =
            match typed.chars().find(|&c| c.is_whitespace() && !c.is_ascii() || c == char::REPLACEMENT_CHARACTER) {
                Some(char::REPLACEMENT_CHARACTER) => "It has letters in an unknown encoding; save the file as UTF-8",
                Some(_) => "It has a no-break space; type a plain one",
                None => "Write key = \"value with unit\", with straight quotes and a decimal point",
            };
        at_line(line, format!("'{typed}' is not valid TOML: {}. {example}", error.message()))
    })
}

impl Machine {
    /// Reads and checks the text of a machine file. See `docs/machines.md`.
    pub fn from_toml(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let table = parse(&text)?;
        let top = entries(&text, table.get_ref())?;
        // First, because a newer format may well have keys that this one lacks.
        if let Some(&(version, line)) = numbers(&top, &TOP_KEYS[..1])?.get("format_version")
            && version > FORMAT_VERSION
        {
            let problem = format!(
                "format_version {} is newer than this bbbrem reads ({FORMAT_VERSION}); upgrade bbbrem",
                show(version)
            );
            return Err(at_line(line, problem));
        }
        refuse_unknown_keys(&top, true)?;
        let numbers = numbers(&top, &TOP_KEYS)?;
        let get = |key: &str| numbers.get(key).map(|number| number.0);
        let [shared, electron, positron] = SECTIONS.map(|name| section(&text, &top, name));
        let (shared, electron, positron) = (shared?, electron?, positron?);
        let machine = Self {
            name: text_value(&top, "name")?,
            source: text_value(&top, "source")?,
            crossing_angle: get("crossing_angle").unwrap_or(0.0),
            luminosity: get("luminosity"),
            interaction_points: get("interaction_points"),
            electron: beam("electron", &shared, electron)?,
            positron: beam("positron", &shared, positron)?,
        };
        // Rounding must not push beams of exactly 5 MeV or 50 TeV over a limit.
        let sqrt_s = NominalBeams::of(&machine).sqrt_s();
        let rounded = format!("{sqrt_s:.9e}").parse().unwrap_or(sqrt_s);
        limits::SQRT_S
            .admit(rounded)
            .map_err(|problem| Error::Input(format!("the √s of these energies: {problem}")))?;
        Ok(machine)
    }
}
