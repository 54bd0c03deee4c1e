//! Numbers with units, as users type them: `510MeV`, `3.3 µm`, `1%`, `91.2d0`.

/// What a quantity measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dimension {
    Energy,
    EnergySquared,
    Length,
    Angle,
    Ratio,
    Luminosity,
    CrossSection,
    Current,
    Frequency,
    Charge,
    Time,
    Pressure,
    Density,
    Temperature,
}

use Dimension::*;

const PA_PER_TORR: f64 = 101_325.0 / 760.0;

/// A unit's name, and its power of ten.
type Unit = (&'static str, i32);

/// Each dimension with its noun and its units, that of a bare number first.
const UNITS: [(Dimension, &str, &[Unit]); 14] = [
    (Energy, "an energy", &[("GeV", 0), ("eV", -9), ("keV", -6), ("MeV", -3), ("TeV", 3)]),
    (EnergySquared, "an energy squared", &[("GeV2", 0), ("eV2", -18), ("keV2", -12), ("MeV2", -6), ("TeV2", 6)]),
    (
        Length,
        "a length",
        &[("m", 0), ("km", 3), ("cm", -2), ("mm", -3), ("um", -6), ("nm", -9), ("pm", -12), ("fm", -15)],
    ),
    (Angle, "an angle", &[("rad", 0), ("mrad", -3), ("urad", -6), ("nrad", -9), ("deg", 0)]),
    (Ratio, "a plain number", &[("", 0), ("%", -2)]),
    (Luminosity, "a luminosity", &[("cm-2s-1", 0), ("/cm2/s", 0), ("m-2s-1", -4)]),
    (CrossSection, "a cross section", &[("mb", 0), ("b", 3), ("ub", -3), ("nb", -6), ("pb", -9), ("fb", -12)]),
    (Current, "a current", &[("A", 0), ("mA", -3), ("uA", -6)]),
    (Frequency, "a frequency", &[("Hz", 0), ("kHz", 3), ("MHz", 6)]),
    (Charge, "a charge", &[("C", 0), ("uC", -6), ("nC", -9), ("pC", -12), ("fC", -15)]),
    (Time, "a time", &[("s", 0), ("us", -6), ("ns", -9), ("ps", -12), ("fs", -15)]),
    (
        Pressure,
        "a pressure",
        &[
            ("Pa", 0),
            ("hPa", 2),
            ("mbar", 2),
            ("Torr", 0),
            ("nTorr", -9),
            ("nT", -9),
            ("mTorr", -3),
            ("bar", 5),
            ("uPa", -6),
            ("nPa", -9),
        ],
    ),
    (Density, "a density", &[("m-3", 0), ("cm-3", 6), ("1/m3", 0), ("1/cm3", 6), ("/m3", 0), ("/cm3", 6)]),
    (Temperature, "a temperature", &[("K", 0)]),
];

impl Dimension {
    /// The unit of a bare number, for people to read.
    pub fn unit(self) -> &'static str {
        match self {
            EnergySquared => "GeV²",
            Luminosity => "cm⁻² s⁻¹",
            _ => UNITS[self as usize].2[0].0,
        }
    }

    /// Such as "an energy".
    pub fn noun(self) -> &'static str {
        UNITS[self as usize].1
    }

    pub fn unit_names(self) -> impl Iterator<Item = &'static str> + Clone {
        UNITS[self as usize].2.iter().map(|unit| unit.0).filter(|name| !name.is_empty())
    }

    /// That of a unit, however it is spelt.
    pub fn of_unit(unit: &str) -> Option<Self> {
        let unit = plain_spelling(unit);
        UNITS.iter().map(|row| row.0).find(|row| row.unit_names().any(|name| name.eq_ignore_ascii_case(&unit)))
    }

    /// Whether several of its units are in such common use that a bare number means nothing.
    pub fn needs_unit(self) -> bool {
        matches!(self, Pressure | Density)
    }

    pub fn expectation(self) -> String {
        let bare = if self.needs_unit() { " in" } else { ", bare or in" };
        format!("give {}{bare} {}", self.noun(), self.unit_names().collect::<Vec<_>>().join(", "))
    }
}

/// The leading decimal number of `text` as (digits, power of ten), and the rest of the text.
pub(crate) fn split_number(text: &str) -> Option<((&str, i64), &str)> {
    let digits_from = |start: usize| start + text[start..].bytes().take_while(u8::is_ascii_digit).count();
    let sign_from = |start: usize| start + usize::from(text[start..].starts_with(['+', '-']));
    let mut end = digits_from(sign_from(0));
    if text[end..].starts_with('.') {
        end = digits_from(end + 1);
    }
    let mantissa = &text[..end];
    if !mantissa.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    if text[end..].starts_with(['e', 'E', 'd', 'D']) {
        let exponent_end = digits_from(sign_from(end + 1));
        if let Ok(exponent) = text[end + 1..exponent_end].parse::<f64>() {
            return Some(((mantissa, exponent.clamp(-1e9, 1e9) as i64), &text[exponent_end..]));
        }
    }
    Some(((mantissa, 0), &text[end..]))
}

/// The double nearest to digits × 10^power, so that `510MeV` is the same number as `0.51`.
pub(crate) fn decimal(digits: &str, power: i64) -> Option<f64> {
    format!("{digits}e{power}").parse().ok().filter(|value: &f64| value.is_finite())
}

/// One spelling for each unit: `µm` is `um`, and `GeV^2` and `GeV²` are `GeV2`.
fn plain_spelling(unit: &str) -> String {
    let unit = unit.replace('°', "deg").replace("**", "");
    let letters = unit.chars().filter(|&c| !c.is_whitespace() && c != '^');
    letters
        .map(|c| match c {
            'µ' | 'μ' => 'u',
            '²' => '2',
            '³' => '3',
            '¹' => '1',
            '⁻' => '-',
            other => other,
        })
        .collect()
}

/// The value in the dimension's own unit, or what is wrong with the text.
pub(crate) fn parse(text: &str, dimension: Dimension) -> Result<f64, String> {
    let typed = text.trim();
    let text = typed.replace('−', "-");
    let refuse = |problem: &str| format!("'{typed}' {problem}; {}", dimension.expectation());
    let ((digits, power), unit) = split_number(&text).ok_or_else(|| refuse("is not a number"))?;
    let unit = plain_spelling(unit);
    if unit.starts_with(',') {
        return Err(format!("'{typed}' has a comma; write decimals with a point, and no thousands separator"));
    }
    if unit.starts_with("meV") {
        return Err(format!("'{typed}' could be milli- or mega-electronvolts; write MeV or eV"));
    }
    if dimension == Energy && unit.to_lowercase().contains("ev/c") {
        return Err(format!("'{typed}' has a unit with c; give the total energy, or the mass, in GeV"));
    }
    let known = UNITS.iter().find_map(|&(kind, noun, units)| {
        let found = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(&unit))?;
        Some((kind, noun, found.1))
    });
    let unit_power = match known {
        _ if unit.is_empty() && dimension.needs_unit() => return Err(refuse("has no unit")),
        _ if unit.is_empty() => 0,
        Some((kind, _, unit_power)) if kind == dimension => unit_power,
        Some((Ratio, ..)) => return Err(refuse("is a percentage")),
        Some((_, noun, _)) => return Err(refuse(&format!("is {noun}"))),
        None => return Err(refuse("has an unknown unit")),
    };
    let value = decimal(digits, power + i64::from(unit_power)).ok_or_else(|| refuse("is too large"))?;
    Ok(match unit.to_ascii_lowercase().as_str() {
        "deg" => value.to_radians(),
        "torr" | "mtorr" | "ntorr" | "nt" => value * PA_PER_TORR,
        _ => value,
    })
}

/// A whole number that is not negative, such as `1000`, `1_000` or `1e6`.
pub(crate) fn parse_count(text: &str) -> Option<u64> {
    let text = text.trim().replace('_', "");
    text.parse().ok().or_else(|| {
        let ((digits, power), "") = split_number(&text)? else { return None };
        let value = decimal(digits, power)?;
        // Beyond 2⁵³ a double no longer holds the number that was typed.
        (value.fract() == 0.0 && (0.0..=9_007_199_254_740_992.0).contains(&value)).then_some(value as u64)
    })
}

/// The shortest text that reads back as `value`, with an exponent where that is shorter.
pub(crate) fn show(value: f64) -> String {
    if value == 0.0 || (1e-3..1e5).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
}

/// `value` followed by its unit.
pub(crate) fn show_in(value: f64, dimension: Dimension) -> String {
    format!("{} {}", show(value), dimension.unit()).trim_end().to_owned()
}

/// At most `digits` significant digits, with an exponent only for very small or large numbers.
pub fn rounded(value: f64, digits: usize) -> String {
    show(format!("{value:.*e}", digits - 1).parse().unwrap_or(value))
}

/// The significant digits that tell apart the two ends of a range.
pub fn digits_to_resolve(lo: f64, hi: f64) -> usize {
    (2 + (lo.abs().max(hi.abs()) / (hi - lo)).log10().max(0.0) as usize).min(15)
}

/// `value` to `digits` significant ones. An energy, a length or an angle gets the unit that suits its size.
pub(crate) fn show_roughly(value: f64, digits: usize, dimension: Dimension) -> String {
    let fitting = UNITS[dimension as usize].2.iter().filter(|(name, power)| {
        matches!(dimension, Energy | Length | Angle)
            && power % 3 == 0
            && *name != "deg"
            && (1.0..1e3).contains(&(value.abs() / 10f64.powi(*power)))
    });
    match fitting.min_by_key(|unit| unit.1) {
        Some((name, power)) => format!("{} {name}", rounded(value / 10f64.powi(*power), digits)),
        None => format!("{} {}", rounded(value, digits), dimension.unit()).trim_end().to_owned(),
    }
}

/// The unit that suits a lifetime or a running time, and its size in s.
pub fn unit_of_time(seconds: f64) -> (f64, &'static str) {
    match seconds {
        259_200.0.. => (86_400.0, "days"),
        18_000.0.. => (3600.0, "h"),
        120.0.. => (60.0, "min"),
        1.0.. => (1.0, "s"),
        1e-3.. => (1e-3, "ms"),
        1e-6.. => (1e-6, "µs"),
        _ => (1e-9, "ns"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_what_people_type() {
        for (text, dimension, value) in [
            ("510MeV", Energy, 0.51),
            (" 91.2d0 gev", Energy, 91.2),
            ("5eV", Energy, 5e-9),
            ("3.3 µm", Length, 3.3e-6),
            ("3.3μm", Length, 3.3e-6),
            ("30 mrad", Angle, 0.03),
            ("180deg", Angle, std::f64::consts::PI),
            ("1.3%", Ratio, 0.013),
            ("−.5", Ratio, -0.5),
            ("3.56e-21 GeV^2", EnergySquared, 3.56e-21),
            ("8e35 cm⁻² s⁻¹", Luminosity, 8e35),
        ] {
            assert_eq!(parse(text, dimension), Ok(value), "{text}");
        }
    }

    #[test]
    fn names_what_is_wrong() {
        for (text, problem) in [
            ("nan", "not a number"),
            ("", "not a number"),
            ("3 mm", "is a length"),
            ("91,2", "comma"),
            ("1e999", "too large"),
            ("1e99999999999999999999999", "too large"),
            ("5 meV", "milli"),
            ("1.2.3", "unknown unit"),
        ] {
            assert!(parse(text, Energy).unwrap_err().contains(problem), "{text}");
        }
    }

    #[test]
    fn counts_are_whole() {
        assert_eq!(parse_count("1e6"), Some(1_000_000));
        assert_eq!(parse_count("18446744073709551615"), Some(u64::MAX));
        for text in ["-1", "1.5", "1e30", "1e6 events", "18446744073709551616"] {
            assert_eq!(parse_count(text), None, "{text}");
        }
    }
}
