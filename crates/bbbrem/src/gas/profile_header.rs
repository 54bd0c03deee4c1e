//! The headers of a profile's columns, each a name with its unit.

use super::Molecule;
use crate::basics::quantity;
use crate::basics::quantity::Dimension::{self, Density, Length, Pressure};

pub(super) const EXAMPLE: &str = "as in 's [m], H2 [mbar], CO [mbar]' or 's [m], pressure [Pa]'";
/// The names of a column for the whole composition.
pub(super) const WHOLE: [&str; 2] = ["pressure", "density"];

pub(super) fn shown(text: &str) -> String {
    text.trim().chars().take(60).collect()
}

#[derive(Clone, Copy)]
pub(super) struct Header<'a> {
    pub name: &'a str,
    pub dimension: Dimension,
    /// In m, Pa or 1/m³.
    pub unit: f64,
}

impl<'a> Header<'a> {
    pub fn parse(text: &'a str) -> Result<Self, String> {
        let text = text.trim();
        let split = |[open, close]: [char; 2]| text.strip_suffix(close)?.rsplit_once(open);
        let no_unit = || match text {
            "" => format!("a column has no header; leave it out, or name it, {EXAMPLE}"),
            _ => format!("the header '{}' has no unit; give one in brackets, {EXAMPLE}", shown(text)),
        };
        let (name, unit) =
            split(['[', ']']).or_else(|| split(['(', ')'])).or_else(|| text.rsplit_once('/')).ok_or_else(no_unit)?;
        let dimensions = [Length, Pressure, Density];
        let dimension =
            Dimension::of_unit(unit).filter(|dimension| dimensions.contains(dimension)).ok_or_else(|| {
                let known: Vec<_> = dimensions.into_iter().flat_map(Dimension::unit_names).collect();
                format!(
                    "the unit of '{}' is none of {}; a profile has only the place, and pressures or densities",
                    shown(text),
                    known.join(", ")
                )
            })?;
        Ok(Self { name: name.trim(), dimension, unit: quantity::parse(&format!("1 {unit}"), dimension)? })
    }

    /// None for the whole composition.
    pub fn molecule(&self) -> Result<Option<Molecule>, String> {
        let name = self.name;
        if WHOLE.iter().any(|whole| name.eq_ignore_ascii_case(whole)) {
            return Ok(None);
        }
        let whole = WHOLE[usize::from(self.dimension == Density)];
        let remedy =
            format!("Name a column by its molecule alone, or call it {whole} if it is for the whole composition");
        let molecule = Molecule::parse(name).map_err(|problem| format!("{problem}. {remedy}"))?;
        // P, PH2 and P(CO) are far more often pressures than compounds.
        if molecule.has("P") && name.starts_with('P') && !name[1..].starts_with(|sign: char| sign.is_ascii_digit()) {
            return Err(format!(
                "the P of '{name}' could be the pressure or phosphorus. {remedy}; for phosphorus write P1"
            ));
        }
        Ok(Some(molecule))
    }
}
