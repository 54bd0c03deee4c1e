//! Chemical formulas, such as CO2 or (CH3)2CO. Letter case counts: Co is cobalt, and CO is not.

use std::collections::BTreeMap;

use super::Element;

/// Every way to read the letters is tried, and their number grows exponentially.
const MOST_LETTERS: usize = 24;
const MOST_ATOMS: u32 = 10_000;
const EXAMPLE: &str =
    "Write a formula of the elements up to uranium, such as H2, CO2 or Ar; air is N2:0.78, O2:0.21, Ar:0.01";

/// What a residual gas analyser finds in a vacuum system, or what is let in on purpose.
const USUAL_GASES: [&str; 24] = [
    "H2", "He", "CH4", "NH3", "H2O", "HF", "Ne", "C2H2", "N2", "CO", "C2H4", "NO", "C2H6", "O2", "Ar", "C3H6", "CO2",
    "N2O", "C3H8", "C4H10", "Kr", "CF4", "Xe", "SF6",
];

type Atoms = BTreeMap<Element, u32>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Molecule {
    /// With each symbol in its proper case.
    pub formula: String,
    pub(super) atoms: Atoms,
}

/// The count at the start of `text`, which is 1 if there is none, and the rest.
fn count(text: &str) -> Option<(u32, &str)> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    match digits {
        "" => Some((1, rest)),
        _ => Some((digits.parse().ok().filter(|_| !digits.starts_with('0'))?, rest)),
    }
}

/// The atoms of a formula in its proper case.
fn atoms_of(mut text: &str) -> Option<Atoms> {
    let mut open = vec![Atoms::new()];
    while !text.is_empty() {
        if let Some(rest) = text.strip_prefix('(') {
            open.push(Atoms::new());
            text = rest;
            continue;
        }
        let (group, rest) = match text.strip_prefix(')') {
            Some(rest) => (open.pop().filter(|group| !group.is_empty())?, rest),
            None => {
                let starts = Element::all().filter(|element| text.starts_with(element.symbol()));
                let element = starts.max_by_key(|element| element.symbol().len())?;
                (Atoms::from([(element, 1)]), &text[element.symbol().len()..])
            }
        };
        let (times, rest) = count(rest)?;
        for (element, atoms) in group {
            let sum = open.last_mut()?.entry(element).or_default();
            *sum = atoms.checked_mul(times)?.checked_add(*sum).filter(|&sum| sum <= MOST_ATOMS)?;
        }
        text = rest;
    }
    open.pop().filter(|atoms| open.is_empty() && !atoms.is_empty())
}

/// Every way to give the letters of `text` the case of symbols.
fn spellings(text: &str) -> Vec<String> {
    let Some(first) = text.chars().next() else { return vec![String::new()] };
    let starts: Vec<&str> = match first.is_ascii_alphabetic() {
        true => Element::all()
            .map(Element::symbol)
            .filter(|symbol| text.get(..symbol.len()).is_some_and(|start| start.eq_ignore_ascii_case(symbol)))
            .collect(),
        false => vec![&text[..first.len_utf8()]],
    };
    let followed =
        |start: &&str| Vec::from_iter(spellings(&text[start.len()..]).iter().map(|rest| format!("{start}{rest}")));
    starts.iter().flat_map(followed).collect()
}

impl Molecule {
    fn as_written(formula: &str) -> Option<Self> {
        Some(Self { atoms: atoms_of(formula)?, formula: formula.into() })
    }

    /// In any letter case.
    fn readings(text: &str) -> Vec<Self> {
        spellings(text).iter().filter_map(|formula| Self::as_written(formula)).collect()
    }

    /// As it is written. Where that is no formula, other letter case is taken if it can mean only one usual gas.
    pub(super) fn parse(typed: &str) -> Result<Self, String> {
        let plain = |sign: char| match sign {
            '₀'..='₉' => char::from(b'0' + (u32::from(sign) - u32::from('₀')) as u8),
            _ => sign,
        };
        let text: String = typed.trim().chars().take(MOST_LETTERS + 1).map(plain).collect();
        if text.chars().count() > MOST_LETTERS {
            return Err(format!("'{text}…' is longer than a formula may be, which is {MOST_LETTERS} signs. {EXAMPLE}"));
        }
        if let Some(molecule) = Self::as_written(&text) {
            return Ok(molecule);
        }
        match &Self::readings(&text)[..] {
            [only] if only.is_usual() => Ok(only.clone()),
            [] if text.contains('0') && !Self::readings(&text.replace('0', "O")).is_empty() => {
                Err(format!("'{text}' has the digit 0; oxygen is the letter O"))
            }
            [] if text.eq_ignore_ascii_case("D2") => {
                Err("deuterium is no element; write H2, which radiates alike".into())
            }
            [] => Err(format!("'{text}' is no formula, or has an unknown element. {EXAMPLE}")),
            readings => {
                let readings: Vec<_> = readings.iter().take(4).map(Self::explained).collect();
                Err(format!("'{text}' could be {}; write the letters in their proper case", readings.join(" or ")))
            }
        }
    }

    fn is_usual(&self) -> bool {
        self.atoms.keys().all(|element| element.is_usual())
    }

    /// Whether it is more likely a gas than the name of a gauge, as P1 and F12 are.
    pub fn is_usual_gas(&self) -> bool {
        USUAL_GASES.iter().any(|gas| atoms_of(gas).as_ref() == Some(&self.atoms))
    }

    pub fn heaviest(&self) -> Option<Element> {
        self.atoms.keys().max().copied()
    }

    pub(super) fn has(&self, symbol: &str) -> bool {
        self.atoms.keys().any(|element| element.symbol() == symbol)
    }

    /// Such as "CO2 (carbon, 2 oxygen)".
    pub fn explained(&self) -> String {
        let atom = |(element, &count): (&Element, &u32)| match count {
            1 => element.name().into(),
            _ => format!("{count} {}", element.name()),
        };
        format!("{} ({})", self.formula, self.atoms.iter().map(atom).collect::<Vec<String>>().join(", "))
    }

    /// A sentence, if this looks like a slip for a usual gas: Co for CO, or H20 for H2O.
    pub fn suspicion(&self) -> Option<String> {
        let meant = match (self.is_usual(), self.atoms.len()) {
            (false, _) => Self::readings(&self.formula).into_iter().find(Self::is_usual),
            (true, 1) => Self::as_written(&self.formula.replace('0', "O")).filter(|meant| meant != self),
            _ => None,
        }?;
        Some(format!(
            "the gas {} is taken as it is written; if {} is meant, write that",
            self.explained(),
            meant.explained()
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_are_read_as_chemists_read_them() {
        for (text, read) in [
            ("CO", "CO (carbon, oxygen)"),
            ("Co", "Co (cobalt)"),
            ("(CH3)2CO", "(CH3)2CO (6 hydrogen, 3 carbon, oxygen)"),
            (" H₂O ", "H2O (2 hydrogen, oxygen)"),
            ("AR", "Ar (argon)"),
            ("UF6", "UF6 (6 fluorine, uranium)"),
        ] {
            assert_eq!(Molecule::parse(text).unwrap().explained(), read);
        }
        for text in ["", "(H2", "H2)", "()", "H0", "2H", "Pu", "gas", "H99999", "(H9999)9999999", "H 2"] {
            assert!(Molecule::parse(text).is_err(), "{text}");
        }
    }
}
