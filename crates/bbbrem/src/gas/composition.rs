//! A mixture of molecules, by their shares of the pressure.

use super::Molecule;
use crate::basics::quantity::{self, Dimension, show};

pub(super) const MOST_MOLECULES: usize = 32;
const EXAMPLE: &str = "write one formula, or a list such as \"H2:0.9, CO:0.1\", with decimal points";

/// The shares as they were stated. The molecules are in the order of their formulas, so that no event depends on the
/// order in which they were typed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Composition(pub Vec<(Molecule, f64)>);

fn share(formula: &str, text: &str) -> Result<f64, String> {
    match quantity::parse(text, Dimension::Ratio).map_err(|problem| format!("the share of {formula}: {problem}"))? {
        ..0.0 => Err(format!("the share of {formula}, {}, is negative; give its part of the pressure", text.trim())),
        1e100.. => Err(format!("the share of {formula} is too large; give its part of the pressure")),
        share => Ok(share.abs()),
    }
}

impl Composition {
    /// From each formula with its share.
    pub fn from_pairs(pairs: &[(&str, &str)]) -> Result<Self, String> {
        if pairs.len() > MOST_MOLECULES {
            return Err(format!("it has more than {MOST_MOLECULES} molecules; leave out the rarest"));
        }
        let mut parts = Vec::<(Molecule, f64)>::new();
        for (formula, text) in pairs {
            let molecule = Molecule::parse(formula)?;
            if parts.iter().any(|part| part.0.formula == molecule.formula) {
                return Err(format!("{} is given twice; keep one", molecule.formula));
            }
            let share = share(&molecule.formula, text)?;
            parts.push((molecule, share));
        }
        if !parts.iter().any(|part| part.1 > 1e-100) {
            return Err(format!("it has no share above zero; {EXAMPLE}"));
        }
        // 90 % beside 10 is a slip, which normalising would hide.
        if pairs.iter().any(|pair| pair.1.contains('%')) && parts.iter().any(|part| part.1 > 1.0) {
            return Err("some shares are percentages and others are not; write % after each, or after none".into());
        }
        parts.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(Self(parts))
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let list = text.trim().trim_start_matches('{').trim_end_matches('}');
        let parts = list.split([',', ';']).map(str::trim).filter(|part| !part.is_empty());
        let parts: Vec<&str> = parts.take(MOST_MOLECULES + 1).collect();
        let mut pairs = Vec::new();
        for part in &parts {
            pairs.push(match part.split_once([':', '=']) {
                Some(pair) if !pair.1.contains([':', '=']) => pair,
                None if parts.len() == 1 => (*part, "1"),
                _ => {
                    let shown: String = part.chars().take(40).collect();
                    return Err(format!("'{shown}' is not one formula with its share; {EXAMPLE}"));
                }
            });
        }
        Self::from_pairs(&pairs)
    }

    /// It reads back as the same.
    pub fn text(&self) -> String {
        let parts = self.0.iter().map(|(molecule, share)| format!("{}:{}", molecule.formula, show(*share)));
        parts.collect::<Vec<_>>().join(", ")
    }

    /// The molecules that it has any of, with shares that add up to 1.
    pub fn normalised(&self) -> impl Iterator<Item = (&Molecule, f64)> {
        let sum: f64 = self.0.iter().map(|part| part.1).sum();
        self.0.iter().filter(|part| part.1 > 0.0).map(move |(molecule, share)| (molecule, share / sum))
    }
}
