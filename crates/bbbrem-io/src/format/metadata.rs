//! What a file says of the run that has made it.

use std::fmt::Write;

use bbbrem::Summary;

/// Of a profile of pressures. HepMC3 cannot read a line of more than 256 kB.
const MOST_NUMBERS: usize = 5000;

/// The summary's settings, cross section and notes as one line of JSON.
///
/// It is pure ASCII without `<`, `>` or `&`, so users' text can break neither XML nor a line reader.
pub(super) fn metadata(summary: &Summary) -> String {
    // A long profile is left out before it becomes JSON, in which a number takes four times its memory.
    let mut settings = summary.settings.clone();
    let mut left_out = None;
    if let Some(machine) = &mut settings.machine {
        left_out = machine.take_profile_beyond(MOST_NUMBERS);
    }
    let mut json = serde_json::json!({
        "format_version": summary.format_version,
        "version": summary.version,
        "settings": settings,
        "cross_section": summary.cross_section,
    });
    if let Some(numbers) = left_out {
        json["settings"]["machine"]["gas"]["profile"] =
            format!("{numbers} numbers, which only the run's summary holds").into();
    }
    // A run without cuts has the note `below_kappa` only for a histogram's bins, and those are not in the file.
    let has_cuts = !summary.settings.cuts.is_empty() || summary.settings.filters > 0;
    let notes: Vec<_> = summary.notes.iter().filter(|note| has_cuts || note.code != "below_kappa").collect();
    if !notes.is_empty() {
        json["notes"] = serde_json::json!(notes);
    }
    json.to_string().encode_utf16().fold(String::new(), |mut text, unit| {
        match char::from_u32(unit.into()).filter(|c| (' '..='~').contains(c) && !"<>&".contains(*c)) {
            Some(plain) => text.push(plain),
            None => drop(write!(text, "\\u{unit:04x}")),
        }
        text
    })
}
