//! Machine files: reading their TOML, and writing it.

use std::fmt::Write;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::statement::{FORMAT_VERSION, GAS_SECTION, SHARED, Statement, refuse_too_many, with_gas_at_the_top};
use crate::basics::Result;
use crate::basics::quantity::show;
use crate::gas::Profile;
use crate::machine::Machine;
use crate::machine::keys::{Entry, Item, Key, Typed, Value, at_line};

const EXPLANATION: &str = "\
# A machine file for bbbrem. Save it, edit it, and run it with --machine FILE.
# Only the energies are required. A bare number is in GeV, m, rad, A, Hz or cm^-2 s^-1.
# Sizes and spreads are the rms values at the interaction point. Give each size as sigma_x
# or as an emittance with beta_x, and likewise in y. The divergence is sigma/beta.
# acceptance is the relative loss of momentum beyond which a particle leaves the beam.
";

fn line_of(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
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
        at_line(Some(line), format!("'{typed}' is not valid TOML: {}. {example}", error.message()))
    })
}

fn number(value: &Spanned<DeValue>) -> Option<f64> {
    match value.get_ref() {
        DeValue::Integer(integer) => integer.to_string().parse().ok(),
        DeValue::Float(float) => float.to_string().parse().ok(),
        _ => None,
    }
}

/// In the order of their lines. `depth` is 0 at the top.
fn items(text: &str, table: &DeTable, depth: usize) -> Result<Vec<Item>> {
    refuse_too_many(table.len())?;
    let mut read = Vec::new();
    for (key, value) in table {
        let typed = match value.get_ref() {
            DeValue::String(text) => Typed::Quoted(text.to_string()),
            DeValue::Integer(integer) => Typed::Bare(integer.to_string()),
            DeValue::Float(float) => Typed::Bare(float.to_string()),
            DeValue::Boolean(flag) => Typed::Bare(flag.to_string()),
            DeValue::Table(table) if depth < 2 => Typed::Table(items(text, table, depth + 1)?),
            DeValue::Array(array) if depth == 2 => {
                array.iter().map(number).collect::<Option<_>>().map_or(Typed::Other("list"), Typed::Numbers)
            }
            other => Typed::Other(other.type_str()),
        };
        read.push(Item::new(key.get_ref(), depth, typed, Some(line_of(text, key.span().start))));
    }
    read.sort_by_key(|item| item.line);
    Ok(read)
}

/// As a TOML string, on one line.
fn quoted(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if c.is_control() => format!("\\u{:04x}", u32::from(c)),
        _ => c.into(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

fn lines<'a>(entries: impl Iterator<Item = (&'a Key, &'a Entry)>) -> String {
    let line = |(key, Entry { value, spelling, .. }): (&Key, &Entry)| {
        let literal = match (value, spelling) {
            (Value::Text(text), _) => quoted(text),
            (Value::Flag(flag), _) => flag.to_string(),
            (Value::Composition(composition), _) => quoted(&composition.text()),
            (Value::Profile(profile), _) => format!("'''\n{}'''", profile.csv()),
            (_, Some(typed)) if typed.parse::<f64>().is_err() => quoted(typed),
            // Not every way to type a number is TOML.
            (_, Some(typed)) if DeValue::parse(typed).is_ok() => typed.clone(),
            (Value::Number(number), _) => show(*number),
            (Value::Removed, _) => return String::new(),
        };
        let name = key.name_in_gas().unwrap_or(key.name());
        match key.row().remark {
            "" => format!("{name} = {literal}\n"),
            remark => format!("{name} = {literal}  # {remark}\n"),
        }
    };
    entries.map(line).collect()
}

impl Machine {
    /// Reads and checks the text of a machine file. See `docs/guides/machines.md`.
    ///
    /// This crate reads no file, so a `gas.profile` must be the table itself. `bbbrem_io::load_machine` also takes a path.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::from_toml_reading(text, None, |name| Ok((String::new(), name.into())))
    }

    /// The same, with `read` to give the path and the text of the file that `gas.profile` names. A `header` takes the
    /// place of `gas.profile_header`.
    #[doc(hidden)]
    pub fn from_toml_reading(
        text: &str,
        header: Option<&str>,
        mut read: impl FnMut(&str) -> Result<(String, String), String>,
    ) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let mut items = with_gas_at_the_top(items(&text, parse(&text)?.get_ref(), 0)?)?;
        if let Some(header) = header {
            items.retain(|item| item.name != Key::GasProfileHeader.name());
            items.push(Item::new(Key::GasProfileHeader.name(), 0, Typed::Quoted(header.into()), None));
        }
        for Item { typed, line, .. } in items.iter_mut().filter(|item| item.name == Key::GasProfile.name()) {
            if let Typed::Quoted(name) = typed
                && !name.contains('\n')
            {
                let (path, text) = read(name).map_err(|problem| at_line(*line, problem))?;
                *typed = if path.is_empty() { Typed::Quoted(text) } else { Typed::File { path, text } };
            }
        }
        Statement::read(items)?.over(None)
    }

    /// The refusal of a profile in elegant's format.
    #[doc(hidden)]
    pub const SDDS_PROFILE: &str = Profile::SDDS;

    /// The checked text of a profile, from each header with its numbers.
    #[doc(hidden)]
    pub fn profile_text(columns: Vec<(&str, Vec<f64>)>) -> Result<String, String> {
        Profile::from_columns(columns).map(|profile| profile.csv())
    }

    /// A commented file that reads back as this machine.
    pub fn to_toml(&self) -> String {
        let is_shared =
            |(key, entry): &(&Key, &Entry)| self.beams.iter().all(|beam| beam.stated.0.get(key) == Some(entry));
        let [first, second] = self.beams.each_ref().map(|beam| beam.species.prefix);
        let [top, gas] = [false, true]
            .map(|is_gas| lines(self.top.0.iter().filter(|entry| entry.0.name_in_gas().is_some() == is_gas)));
        let mut text = format!("{EXPLANATION}format_version = {FORMAT_VERSION}\n\n{top}");
        if self.only_beam().is_none() {
            let shared = lines(self.beams[0].stated.0.iter().filter(is_shared));
            let _ = write!(text, "\n[{SHARED}]  # [{first}] and [{second}] override these\n{shared}");
        }
        for beam in self.real_beams() {
            let own = lines(beam.stated.0.iter().filter(|entry| !is_shared(entry)));
            if !own.is_empty() || self.lepton().is_some() {
                let _ = write!(text, "\n[{}]\n{own}", beam.species.prefix);
            }
        }
        if !gas.is_empty() {
            let _ = write!(text, "\n[{GAS_SECTION}]\n{gas}");
        }
        text
    }
}
