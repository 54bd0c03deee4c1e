//! What stands below a figure: the run in words, and its notes.

use bbbrem::{Note, RunSettings};

use crate::printable;

/// One paragraph.
#[derive(PartialEq)]
pub(super) enum Paragraph {
    Plain(String),
    Note(String),
}

/// The settings in words, and then any source of the machine.
pub fn caption(settings: &RunSettings) -> Vec<String> {
    let (source, rest): (Vec<_>, Vec<_>) = crate::describe(settings).into_iter().partition(|line| line.0 == "source");
    let both_forms = settings.kappa_as_typed().and_then(|[share, energy]| share.and(energy));
    let words = rest.into_iter().map(|(label, text)| match (label, &both_forms) {
        ("beams", _) => text,
        ("bunches", _) => format!("with {}", text.replace("beam_beam", "the beam-beam field").replace('_', " ")),
        ("cuts", _) => printable(&settings.cuts_in_words().join(", ")),
        ("photons" | "process", Some(energy)) => {
            format!("{label} {}", text.replace("beam energy", &format!("beam energy ({energy})")))
        }
        ("cut-off", _) => format!("{label} {}", text.replace("t_c", "|t|")),
        _ => format!("{label} {text}"),
    });
    // Summaries hold the presets' sources as they were released, and one names a key.
    let source =
        source.into_iter().map(|(_, text)| format!("Source: {}", text.replace("and beta_y are", "and βy are")));
    [words.collect::<Vec<_>>().join("; ")].into_iter().chain(source).collect()
}

/// The same between two texts, and then the notes.
pub(super) fn paragraphs(settings: &RunSettings, [lead, end]: [&str; 2], notes: &[Note]) -> Vec<Paragraph> {
    let mut plain = caption(settings);
    plain[0] = format!("{lead}: {}{end}", plain[0]);
    let notes =
        notes.iter().map(|note| Paragraph::Note(format!("Note ({}): {}", note.code, note.message.replace('`', ""))));
    plain.into_iter().map(Paragraph::Plain).chain(notes).collect()
}
