//! Reading files as people really save them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use bbbrem::{Machine, Summary};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

const MOST_MACHINE_BYTES: u64 = 1 << 20;
/// Room for several histograms of a million bins.
const MOST_SUMMARY_BYTES: u64 = 1 << 30;

fn unreadable(name: &str, error: &io::Error) -> Error {
    Error::Open { problem: format!("cannot read {name}: {error}"), kind: error.kind() }
}

/// Text in UTF-8 or UTF-16, with or without a byte-order mark, or else in Windows-1252.
///
/// `name` is for messages. More than `most_bytes` is refused, so endless input cannot hang the program.
pub fn read_text(reader: impl Read, name: &str, most_bytes: u64) -> Result<String> {
    let mut bytes = Vec::new();
    reader.take(most_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(|error| unreadable(name, &error))?;
    if bytes.len() as u64 > most_bytes {
        return Err(Error::Input(format!(
            "{name} is larger than the limit of {} MB; is it the right file?",
            most_bytes >> 20
        )));
    }
    let encoding = match (Encoding::for_bom(&bytes), &bytes[..]) {
        (Some((encoding, _)), _) => encoding,
        (None, [1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, ..]) => UTF_16BE,
        _ if std::str::from_utf8(&bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let (text, is_damaged) = encoding.decode_with_bom_removal(&bytes);
    if is_damaged || text.contains('\0') {
        return Err(Error::Input(format!("{name} is not plain text; save it as UTF-8")));
    }
    Ok(text.into_owned())
}

fn read_file(path: &Path, most_bytes: u64) -> Result<String> {
    let name = path.display().to_string();
    read_text(File::open(path).map_err(|error| unreadable(&name, &error))?, &name, most_bytes)
}

/// A preset by its name, or else a machine file. Returns the text of the file too.
///
/// A preset's name always means the preset: write `./dafne` for a file of that name.
pub fn load_machine(name_or_path: impl AsRef<Path>) -> Result<(Machine, String)> {
    let path = name_or_path.as_ref();
    let name = path.to_string_lossy();
    let text = match Machine::preset_toml(&name) {
        Ok(text) => text,
        Err(no_preset) if !path.exists() && !name.contains(['/', '\\', '.']) => return Err(no_preset.into()),
        Err(_) => read_file(path, MOST_MACHINE_BYTES).map_err(|error| match error {
            Error::Open { problem, kind } => {
                Error::Open { problem: format!("`machine`: {problem}. Give a preset or a TOML file"), kind }
            }
            other => other,
        })?,
    };
    let machine = Machine::from_toml(&text).map_err(|error| Error::Input(format!("{name}: {error}")))?;
    Ok((machine, text))
}

/// A summary from its JSON. `name` is for messages.
pub fn parse_summary(json: &str, name: &str) -> Result<Summary> {
    let refuse = |problem: String| Error::Input(format!("{name}: {problem}"));
    const REMEDY: &str = "a summary is what generate, xsec or merge prints with `json`";
    let value: serde_json::Value =
        serde_json::from_str(json).map_err(|error| refuse(format!("this is not whole JSON ({error}); {REMEDY}")))?;
    if value["format"] != Summary::FORMAT {
        return Err(refuse(format!("its \"format\" is not \"{}\"; {REMEDY}", Summary::FORMAT)));
    }
    if let Some(version) = value["format_version"].as_u64().filter(|&version| version > Summary::FORMAT_VERSION.into())
    {
        return Err(refuse(format!(
            "format_version {version} is newer than this bbbrem reads ({}); upgrade bbbrem",
            Summary::FORMAT_VERSION
        )));
    }
    let summary: Summary = serde_json::from_value(value)
        .map_err(|error| refuse(format!("the summary is damaged: {error}; run that job again")))?;
    for (name, histogram) in &summary.histograms {
        let bins = histogram.values_mb.len();
        if bins == 0
            || histogram.errors_mb.len() != bins
            || histogram.edges.len() != bins + 1
            || !histogram.edges.is_sorted_by(|a, b| a < b)
        {
            return Err(refuse(format!("the histogram of {name} is damaged; run that job again")));
        }
    }
    Ok(summary)
}

/// A summary from a file.
pub fn read_summary(path: impl AsRef<Path>) -> Result<Summary> {
    parse_summary(&read_file(path.as_ref(), MOST_SUMMARY_BYTES)?, &path.as_ref().display().to_string())
}
