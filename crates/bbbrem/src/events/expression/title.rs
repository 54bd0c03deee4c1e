//! Expressions and cuts in a physicist's words, for plots.

use super::tokens::{Source, Token, Word, tokens};
use crate::basics::quantity::split_number;

/// For a whole name, or for what follows the particle's.
const WORDS: [(&str, &str); 16] = [
    ("q2", "Q²"),
    ("delta1", "Δ₁"),
    ("delta2", "Δ₂"),
    ("delta", "δ"),
    ("theta", "θ"),
    ("theta_cm", "θ in the c.m. frame"),
    ("phi", "φ"),
    ("eta", "η"),
    ("xp", "x′"),
    ("yp", "y′"),
    ("pt", "transverse momentum"),
    ("fraction", "energy over beam energy"),
    ("pdg", "PDG code"),
    ("impact_x", "impact parameter x"),
    ("impact_y", "impact parameter y"),
    ("sqrt", "√"),
];

fn name_in_words(name: &str) -> String {
    let word = |name: &str| WORDS.iter().find(|word| word.0 == name).map(|word| word.1.to_owned());
    word(name).unwrap_or_else(|| match name.split_once('_') {
        Some((particle, rest)) => match rest.strip_prefix("in_") {
            Some(part) => format!("incoming {particle} {part}"),
            None => format!("{particle} {}", word(rest).unwrap_or(rest.into())),
        },
        None => name.into(),
    })
}

fn number_in_words(typed: &str) -> String {
    let unit = split_number(typed).map_or("", |parts| parts.1);
    let digits = &typed[..typed.len() - unit.len()];
    match unit.trim() {
        "" | "°" => typed.into(),
        unit => format!("{} {}", digits.trim(), unit.replace('u', "µ").replace("^2", "²")),
    }
}

/// Such as "photon x at 500 m". The text is one that has been read without a fault.
pub(crate) fn in_words(text: &str) -> String {
    let Ok(Source { plain, .. }) = Source::new(text) else { return text.into() };
    let tokens = tokens(&plain, 0..plain.len()).unwrap_or_default();
    let mut title = String::new();
    // For each open bracket: what closes it, and for a plane where its name starts.
    let mut open: Vec<(&str, Option<usize>)> = Vec::new();
    let mut name_start = 0;
    let mut previous = &Word::End;
    for (place, Token { word, span }) in tokens.iter().enumerate() {
        let follows_a_value = match previous {
            Word::Name(name) => !["and", "or", "not"].contains(&name.as_str()),
            other => matches!(other, Word::Number(..) | Word::Sign(')' | '²')),
        };
        match (word, previous) {
            (Word::Name(name), _) if ["and", "or"].contains(&name.as_str()) => title += &format!(" {name} "),
            (Word::Name(name), _) if name == "not" => title += "not ",
            (Word::Name(name), _) if name == "abs" => {}
            (Word::Name(name), _) => {
                name_start = title.len();
                title += &name_in_words(name);
            }
            (Word::Sign('('), Word::Name(name)) if name == "abs" => {
                title.push('|');
                open.push(("|", None));
            }
            (Word::Sign('('), Word::Name(name)) if name.ends_with("_x") || name.ends_with("_y") => {
                title += " at ";
                open.push(("", Some(name_start)));
            }
            (Word::Sign('('), _) => {
                title.push('(');
                open.push((")", None));
            }
            (Word::Sign(')'), _) => {
                let (end, plane) = open.pop().unwrap_or_default();
                title += end;
                // Or the next operator would seem to act on the distance.
                if let Some(start) =
                    plane.filter(|_| matches!(tokens[place + 1].word, Word::Sign(next) if !"),".contains(next)))
                {
                    title = format!("{}({})", &title[..start], &title[start..]);
                }
            }
            (Word::Number(..), _) => title += &number_in_words(&plain[span.clone()]),
            (Word::Sign(','), _) => title += ", ",
            (Word::Sign(sign @ ('^' | '²')), _) => title.push(*sign),
            (Word::Sign(sign), _) => {
                let sign = sign.to_string().replace('-', "−").replace('*', "×");
                title += &if follows_a_value { format!(" {sign} ") } else { sign };
            }
            (Word::Comparison { less, or_equal }, _) => {
                title += [[" > ", " ≥ "], [" < ", " ≤ "]][usize::from(*less)][usize::from(*or_equal)];
            }
            (Word::End, _) => {}
        }
        previous = word;
    }
    title
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_name_of_the_code_is_left() {
        for (text, words) in [
            ("photon_x(500m)", "photon x at 500 m"),
            ("radiator_y(1 m)/1mm", "(radiator y at 1 m) / 1 mm"),
            ("abs(photon_xp)<=20urad and not -electron_delta>1%", "|photon x′| ≤ 20 µrad and not −electron δ > 1 %"),
            ("log10(Q2/1GeV^2)", "log10(Q² / 1 GeV²)"),
            ("sqrt(positron_in_px²-t)", "√(incoming positron px² − t)"),
        ] {
            assert_eq!(super::in_words(text), words);
        }
    }
}
