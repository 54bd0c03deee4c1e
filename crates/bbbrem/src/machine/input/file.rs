//! Machine files: reading their TOML, and writing it.

use std::fmt::Write;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::statement::{FORMAT_VERSION, SHARED, Statement, refuse_too_many};
use crate::basics::Result;
use crate::basics::quantity::show;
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

/// In the order of their lines. Tables are read `depth` deep.
fn items(text: &str, table: &DeTable, depth: usize) -> Result<Vec<Item>> {
    refuse_too_many(table.len())?;
    let mut read = Vec::new();
    for (key, value) in table {
        let typed = match value.get_ref() {
            DeValue::String(text) => Typed::Quoted(text.to_string()),
            DeValue::Integer(integer) => Typed::Bare(integer.to_string()),
            DeValue::Float(float) => Typed::Bare(float.to_string()),
            DeValue::Boolean(flag) => Typed::Bare(flag.to_string()),
            DeValue::Table(table) if depth > 0 => Typed::Table(items(text, table, depth - 1)?),
            other => Typed::Other(other.type_str()),
        };
        read.push(Item {
            name: key.get_ref().trim().to_lowercase(),
            typed,
            line: Some(line_of(text, key.span().start)),
        });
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
            (_, Some(typed)) if typed.parse::<f64>().is_err() => quoted(typed),
            // Not every way to type a number is TOML.
            (_, Some(typed)) if DeValue::parse(typed).is_ok() => typed.clone(),
            (Value::Number(number), _) => show(*number),
            (Value::Removed, _) => return String::new(),
        };
        match key.row().remark {
            "" => format!("{} = {literal}\n", key.name()),
            remark => format!("{} = {literal}  # {remark}\n", key.name()),
        }
    };
    entries.map(line).collect()
}

impl Machine {
    /// Reads and checks the text of a machine file. See `docs/machines.md`.
    pub fn from_toml(text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        Statement::read(&items(&text, parse(&text)?.get_ref(), 1)?)?.over(None)
    }

    /// A commented file that reads back as this machine.
    pub fn to_toml(&self) -> String {
        let is_shared =
            |(key, entry): &(&Key, &Entry)| self.beams.iter().all(|beam| beam.stated.0.get(key) == Some(entry));
        let [first, second] = self.beams.each_ref().map(|beam| beam.species.prefix);
        let mut text = format!("{EXPLANATION}format_version = {FORMAT_VERSION}\n\n{}", lines(self.top.0.iter()));
        let shared = lines(self.beams[0].stated.0.iter().filter(is_shared));
        let _ = write!(text, "\n[{SHARED}]  # [{first}] and [{second}] override these\n{shared}");
        for beam in &self.beams {
            let own = lines(beam.stated.0.iter().filter(|entry| !is_shared(entry)));
            if !own.is_empty() || self.lepton().is_some() {
                let _ = write!(text, "\n[{}]\n{own}", beam.species.prefix);
            }
        }
        text
    }
}
