//! The gas in one stretch of the pipe: which molecules it has, and how many.

use super::{Composition, Molecule, Profile};
use crate::basics::constants::BOLTZMANN;
use crate::basics::quantity::Dimension::{Length, Pressure, Ratio};
use crate::basics::quantity::show_roughly;

/// One kind of molecule.
pub(super) struct Part {
    pub molecule: Molecule,
    /// Of all the molecules in the stretch.
    pub share: f64,
    /// Of the profile.
    pub column: usize,
}

pub(crate) struct Gas {
    pub(super) parts: Vec<Part>,
    /// Cut to the stretch, if that is known. Only its shapes count.
    pub(super) profile: Option<Profile>,
    /// The mean over the stretch, in Pa.
    pressure: Option<f64>,
    /// In K.
    temperature: f64,
}

impl Gas {
    /// With one pressure everywhere.
    pub fn even(composition: &Composition, pressure: Option<f64>, temperature: f64, ends: Option<[f64; 2]>) -> Self {
        let part = |(molecule, share): (&Molecule, f64)| Part { molecule: molecule.clone(), share, column: 0 };
        Self {
            parts: composition.normalised().map(part).collect(),
            profile: ends.map(Profile::even),
            pressure,
            temperature,
        }
    }

    /// `composition` is for a column that names no molecule. None if there is no gas between these `ends`.
    pub fn along(
        profile: &Profile,
        composition: Option<&Composition>,
        temperature: f64,
        ends: [f64; 2],
    ) -> Option<Self> {
        let profile = profile.between(ends).in_pascals(temperature);
        let amounts: Vec<f64> =
            (0..profile.columns.len()).filter_map(|column| profile.integrals(column).last()).collect();
        let all = amounts.iter().sum::<f64>();
        let mut parts = Vec::new();
        for (column, amount) in amounts.into_iter().enumerate().filter(|column| column.1 > 1e-100) {
            let molecules = match &profile.columns[column].molecule {
                Some(molecule) => vec![(molecule, 1.0)],
                None => composition?.normalised().collect(),
            };
            let part = |(molecule, share): (&Molecule, f64)| Part {
                molecule: molecule.clone(),
                share: share * amount / all,
                column,
            };
            parts.extend(molecules.into_iter().map(part));
        }
        (!parts.is_empty()).then_some(Self {
            parts,
            profile: Some(profile),
            pressure: Some(all / (ends[1] - ends[0])),
            temperature,
        })
    }

    pub fn ends(&self) -> Option<[f64; 2]> {
        self.profile.as_ref().map(Profile::ends)
    }

    /// The mean number of molecules in a m³.
    pub fn density(&self) -> Option<f64> {
        Some(self.pressure? / (BOLTZMANN * self.temperature))
    }

    /// ∫ n ds over the stretch, in 1/m².
    pub fn column_density(&self) -> Option<f64> {
        self.ends().zip(self.density()).map(|([start, end], density)| density * (end - start))
    }

    /// For people, with each formula as it was read.
    pub fn describe(&self) -> String {
        let part = |part: &Part| match self.parts.len() {
            1 => part.molecule.explained(),
            _ => format!("{} % {}", show_roughly(100.0 * part.share, 4, Ratio), part.molecule.explained()),
        };
        let mut words = vec![self.parts.iter().map(part).collect::<Vec<_>>().join(", ")];
        let is_even = self.profile.as_ref().is_none_or(|profile| *profile == Profile::even(profile.ends()));
        words.extend(self.pressure.map(|pressure| {
            format!(
                "{}{} at {} K",
                show_roughly(pressure, 4, Pressure),
                if is_even { "" } else { " on average" },
                self.temperature
            )
        }));
        let ends = self.ends().map(|ends| ends.map(|end| show_roughly(end, 6, Length)));
        words.extend(ends.map(|[start, end]| format!("from {start} to {end}")));
        words.join("; ")
    }
}
