//! The units that tables of machine parameters have, beside the usual ones.

use crate::basics::constants::LIGHT_SPEED;
use crate::basics::quantity::{self, Dimension};

const SIGNS_OF_A_PRODUCT: [char; 6] = [' ', '·', '⋅', '*', '.', '-'];

/// An emittance as a length: a radian is 1, so mm mrad is µm.
pub(in crate::machine) fn without_radians(text: &str) -> String {
    let text = text.trim().to_lowercase();
    let trimmed = |text: &str| text.trim_end_matches(SIGNS_OF_A_PRODUCT).to_owned();
    let micrometres =
        text.strip_suffix("mrad").and_then(|rest| Some(format!("{}um", trimmed(rest).strip_suffix("mm")?)));
    micrometres.or_else(|| text.strip_suffix("rad").map(trimmed).filter(|rest| rest.ends_with('m'))).unwrap_or(text)
}

/// A bunch's duration as its length in m. Any other text stays as it is.
pub(in crate::machine) fn as_length(text: &str) -> String {
    let seconds =
        quantity::parse(text, Dimension::Time).ok().filter(|_| quantity::parse(text, Dimension::Length).is_err());
    seconds.map_or_else(|| text.into(), |seconds| quantity::show(seconds * LIGHT_SPEED))
}

/// "110 GeV" from "110 GeV/u", "110 AGeV" and the like. None if the text is not for each nucleon.
pub(in crate::machine) fn per_nucleon(text: &str) -> Option<String> {
    let (_, unit) = quantity::split_number(text.trim())?;
    let number = text.trim().strip_suffix(unit)?;
    let unit: String = unit.split_whitespace().collect();
    let is_ending = |ending: &&&str| unit.to_ascii_lowercase().ends_with(**ending);
    let energy = match ["/u", "/n", "/a", "/amu", "/nucleon", "pernucleon"].iter().find(is_ending) {
        Some(ending) => &unit[..unit.len() - ending.len()],
        None => unit.strip_prefix(['A', 'a'])?.trim_start_matches(SIGNS_OF_A_PRODUCT),
    };
    energy.to_lowercase().contains("ev").then(|| format!("{number} {energy}"))
}
