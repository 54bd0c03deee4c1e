//! Reading files as people really save them.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bbbrem::{Machine, Measure, Settings, Summary};

use crate::plot::contents;
use crate::{Error, Result};

const MOST_MACHINE_BYTES: u64 = 1 << 20;
/// Room for the most numbers that a profile may have, at full precision.
const MOST_PROFILE_BYTES: u64 = 1 << 28;
/// Settings hold that text, and are copied on its way to the parser.
const COPIES_OF_A_PROFILE: usize = 4;
/// Room for several histograms of a million bins.
const MOST_SUMMARY_BYTES: u64 = 1 << 30;

fn unreadable(name: &str, error: &io::Error) -> Error {
    Error::Open { problem: format!("cannot read {name}: {error}"), kind: error.kind() }
}

/// Bytes that are not UTF-8 are in some local code page, and nothing says which. The micro sign of a unit
/// is the same in all Western ones; any other such byte becomes U+FFFD.
fn decode_guardedly(bytes: &[u8]) -> String {
    let mut text = String::new();
    let mut rest = bytes;
    for chunk in bytes.utf8_chunks() {
        rest = &rest[chunk.valid().len() + chunk.invalid().len()..];
        let is_micro = chunk.invalid() == [0xb5] && (rest.starts_with(b"m") || rest.starts_with(b"rad"));
        text += chunk.valid();
        text.extend((!chunk.invalid().is_empty()).then_some(if is_micro { 'µ' } else { char::REPLACEMENT_CHARACTER }));
    }
    text
}

/// For text that is kept: in a comment or a remark, a letter that cannot be read does no harm.
fn refuse_unreadable_letters(name: &str, kept: &str) -> Result<()> {
    match kept.contains(char::REPLACEMENT_CHARACTER) {
        true => Err(Error::Input(format!("{name} has letters in an unknown encoding; save it as UTF-8"))),
        false => Ok(()),
    }
}

/// Text in UTF-8 or UTF-16, with or without a byte-order mark. Letters in other encodings become U+FFFD.
///
/// `name` is for messages. More than `most_bytes` is refused, so endless input cannot hang the program.
pub fn read_text(reader: impl Read, name: &str, most_bytes: u64) -> Result<String> {
    let mut bytes = Vec::new();
    reader.take(most_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(|error| unreadable(name, &error))?;
    if bytes.len() as u64 > most_bytes {
        return Err(too_large(name, most_bytes));
    }
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
        units.map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let mut text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| decode_guardedly(error.as_bytes())),
    };
    if text.contains('\0') {
        return Err(Error::Input(format!("{name} is not plain text; save it as UTF-8")));
    }
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    Ok(text)
}

fn too_large(name: &str, most_bytes: u64) -> Error {
    Error::Input(format!("{name} is larger than the limit of {} MB; is it the right file?", most_bytes >> 20))
}

fn read_file(path: &Path, most_bytes: u64) -> Result<String> {
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
    match file.metadata().is_ok_and(|about| about.len() > most_bytes) {
        true => Err(too_large(&name, most_bytes)),
        false => read_text(file, &name, most_bytes),
    }
}

/// The text of a file of pressures, which `gas.profile` takes in the place of its name.
pub fn profile_text(path: &Path) -> Result<String> {
    let refuse = |problem| Error::Input(format!("gas.profile: {problem}"));
    let bytes = std::fs::metadata(path).map_or(0, |about| about.len().min(MOST_PROFILE_BYTES)) as usize;
    bbbrem::check_room(COPIES_OF_A_PROFILE * bytes, "keep fewer rows, since it is linear between them")
        .map_err(|problem| refuse(format!("{} {problem}", path.display())))?;
    let text = read_file(path, MOST_PROFILE_BYTES).map_err(|error| match is_sdds(path) {
        true => refuse(format!("{}: {}", path.display(), Machine::SDDS_PROFILE)),
        false => refuse(error.to_string()),
    })?;
    if !text.trim().contains(['\n', '\r']) {
        return Err(refuse(format!("{} has fewer than two lines; a profile needs two rows or more", path.display())));
    }
    // A line feed marks this as a table, also where lines end in a carriage return alone.
    Ok(if text.trim().contains('\n') { text } else { text.replace('\r', "\n") })
}

fn is_sdds(path: &Path) -> bool {
    let mut start = [0; 4];
    path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"SDDS"
}

/// A file that a machine file names.
fn beside(machine: &Path, name: &str) -> PathBuf {
    machine.with_file_name("").join(name.trim())
}

/// The machine, and the text of its file if that stands alone. A `header` is for its profile.
fn machine_and_toml(path: &Path, header: Option<&str>) -> Result<(Machine, Option<String>)> {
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
    let mut stands_alone = header.is_none();
    let read = |profile: &str| {
        stands_alone = false;
        let file = beside(path, profile);
        Ok((file.display().to_string(), profile_text(&file).map_err(|error| error.to_string())?))
    };
    let machine =
        Machine::from_toml_reading(&text, header, read).map_err(|error| Error::Input(format!("{name}: {error}")))?;
    [machine.name(), machine.source()]
        .into_iter()
        .flatten()
        .try_for_each(|kept| refuse_unreadable_letters(&name, kept))?;
    Ok((machine, stands_alone.then_some(text)))
}

/// A preset by its name, or else a machine file.
///
/// A preset's name always means the preset: write `./dafne` for a file of that name.
pub fn load_machine(name_or_path: impl AsRef<Path>) -> Result<Machine> {
    Ok(machine_and_toml(name_or_path.as_ref(), None)?.0)
}

/// The same as checked text for [`Machine::from_toml`], to send where the file is not.
pub fn load_machine_toml(name_or_path: impl AsRef<Path>) -> Result<String> {
    machine_toml_under(name_or_path.as_ref(), None)
}

/// The same, with any `header` in the place of its `gas.profile_header`.
pub fn machine_toml_under(name_or_path: &Path, header: Option<&str>) -> Result<String> {
    machine_and_toml(name_or_path, header).map(|(machine, text)| text.unwrap_or_else(|| machine.to_toml()))
}

/// Whether [`load_machine`] takes this for a preset, and so reads no file.
fn is_preset(name_or_path: &Path) -> bool {
    Machine::preset(&name_or_path.to_string_lossy()).is_ok()
}

/// The value of a `KEY=VALUE` of `set`, if it gives this key one.
fn value_for<'a>(key: &str, change: &'a str) -> Option<&'a str> {
    let (own, value) = change.split_once('=')?;
    let is_key = own.split_whitespace().collect::<String>().replace('-', "_").eq_ignore_ascii_case(key);
    let value = value.trim().trim_matches(['"', '\'']);
    (is_key && !value.is_empty() && !value.eq_ignore_ascii_case("none")).then_some(value)
}

/// The file that a `KEY=VALUE` of `set` names, if it names one.
fn profile_file(change: &str) -> Option<&Path> {
    value_for("gas.profile", change).filter(|name| !name.contains('\n')).map(Path::new)
}

/// A `KEY=VALUE` that stands alone: with the text of any file in the place of its name.
fn change_with_text(change: &str) -> Result<String> {
    profile_file(change).map_or_else(|| Ok(change.into()), |file| Ok(format!("gas.profile={}", profile_text(file)?)))
}

/// The files that [`set`] reads for a setting, which no output may overwrite.
pub fn files_of(name: &str, value: &OsStr) -> Vec<PathBuf> {
    let path = Path::new(value);
    match name {
        "set" => Vec::from_iter(profile_file(&value.to_string_lossy()).map(PathBuf::from)),
        // A pipe can be read only once.
        "machine" if !is_preset(path) && path.is_file() => {
            let mut files = vec![path.to_owned()];
            let note = |profile: &str| {
                files.push(beside(path, profile));
                Err(String::new())
            };
            drop(Machine::from_toml_reading(&read_file(path, MOST_MACHINE_BYTES).unwrap_or_default(), None, note));
            files
        }
        _ => Vec::new(),
    }
}

/// As [`Settings::set`], but a machine may be a file too, and so may its `gas.profile`.
pub fn set(settings: &mut Settings, name: &str, value: &OsStr) -> Result<()> {
    match name.trim().to_lowercase().as_str() {
        "machine" => *settings = settings.clone().machine(load_machine(value)?),
        "set" => settings.set(name, &change_with_text(&value.to_string_lossy())?)?,
        _ => settings.set(name, &value.to_string_lossy())?,
    }
    Ok(())
}

/// The same for all of a command's settings. A `gas.profile_header` with no profile beside it is for the machine's.
pub fn set_all(settings: &mut Settings, given: &[(&str, OsString)]) -> Result<()> {
    fn value_of<'a>(key: &str, (name, change): &'a (&str, OsString)) -> Option<&'a str> {
        value_for(key, change.to_str().filter(|_| *name == "set")?)
    }
    let has_profile = given.iter().any(|own| value_of("gas.profile", own).is_some());
    let is_for_the_machine = !has_profile && given.iter().any(|own| own.0 == "machine");
    let header = given.iter().find_map(|own| value_of("gas.profile_header", own)).filter(|_| is_for_the_machine);
    for own @ (name, value) in given {
        match *name {
            "machine" => *settings = settings.clone().machine(machine_and_toml(Path::new(value), header)?.0),
            _ if header.is_some() && value_of("gas.profile_header", own) == header => {}
            _ => set(settings, name, value)?,
        }
    }
    Ok(())
}

/// A summary from its JSON. `name` is for messages.
pub fn parse_summary(json: &str, name: &str) -> Result<Summary> {
    let refuse = |problem: String| Error::Input(format!("{name}: {problem}"));
    refuse_unreadable_letters(name, json)?;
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
    let fits = |edges: &[f64], bins: usize| bins > 0 && edges.len() == bins + 1 && edges.is_sorted_by(|a, b| a < b);
    let measures = [Measure::CrossSection, summary.settings.measure];
    let histograms = summary.histograms.iter().map(|(name, histogram)| {
        let all = measures.map(|measure| contents::of_histogram(histogram, measure));
        (name, all.iter().flat_map(|own| [own.values, own.errors]).all(|bins| fits(&histogram.edges, bins.len())))
    });
    let maps = summary.maps.iter().map(|(name, map)| {
        let is_whole = |bins: &[Vec<f64>]| {
            fits(&map.x_edges, bins.len()) && bins.iter().all(|column| fits(&map.y_edges, column.len()))
        };
        let all = measures.map(|measure| contents::of_map(map, measure));
        (name, all.iter().flat_map(|own| [own.values, own.errors]).all(is_whole))
    });
    match histograms.chain(maps).find(|(_, is_whole)| !is_whole) {
        Some((name, _)) => {
            Err(refuse(format!("the histogram of {} is damaged; run that job again", crate::printable(name))))
        }
        None => Ok(summary),
    }
}

/// A summary from a file.
pub fn read_summary(path: impl AsRef<Path>) -> Result<Summary> {
    parse_summary(&read_file(path.as_ref(), MOST_SUMMARY_BYTES)?, &path.as_ref().display().to_string())
}
