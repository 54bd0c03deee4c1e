//! A profile as columns of numbers, each under a header with its unit.

use std::fmt::Write;

use super::Profile;
use super::composition::MOST_MOLECULES;
use super::profile::{Pressures, check_size};
use super::profile_header::{EXAMPLE, Header, WHOLE, shown};
use crate::basics::limits;
use crate::basics::quantity::Dimension::{Density, Length};
use crate::basics::quantity::show;

impl Profile {
    /// From each header with its numbers, in any order.
    pub fn from_columns(columns: Vec<(&str, Vec<f64>)>) -> Result<Self, String> {
        let rows = columns.first().map_or(0, |column| column.1.len());
        if let Some((header, values)) = columns.iter().find(|column| column.1.len() != rows) {
            let first = shown(columns[0].0);
            let header = shown(header);
            let count = values.len();
            return Err(format!("{first} has {rows} numbers, but {header} has {count}; give each as many"));
        }
        check_size(rows, columns.len())?;
        Self::checked(columns, &|problem| problem, &|row| format!("row {}", row + 1))
    }

    pub(super) fn checked(
        table: Vec<(&str, Vec<f64>)>,
        in_header: &dyn Fn(String) -> String,
        name_row: &dyn Fn(usize) -> String,
    ) -> Result<Self, String> {
        let mut places = None;
        let mut columns = Vec::<Pressures>::new();
        let mut is_named_z = false;
        for (text, mut values) in table {
            let header @ Header { name, dimension, unit } = Header::parse(text).map_err(in_header)?;
            let limits = match dimension {
                Length => limits::PLACE,
                Density => limits::PARTIAL_DENSITY,
                _ => limits::PARTIAL_PRESSURE,
            };
            for (row, value) in values.iter_mut().enumerate() {
                let remedy = if *value < 0.0 && dimension != Length {
                    "An amount of gas cannot be negative"
                } else {
                    "Check the unit"
                };
                let refuse = |problem| format!("{}: {}: {problem}. {remedy}", name_row(row), shown(text));
                *value = limits.admit(*value * unit + 0.0).map_err(refuse)?;
            }
            is_named_z |= dimension == Length && name.eq_ignore_ascii_case("z");
            if dimension != Length {
                let molecule = header.molecule().map_err(in_header)?;
                if columns.iter().any(|earlier| earlier.molecule == molecule) {
                    return Err(in_header(format!("there are two columns of {name}; keep one")));
                }
                columns.push(Pressures { molecule, values, is_density: dimension == Density });
            } else if places.replace(values).is_some() {
                return Err(in_header(format!("'{}' is a second length; keep only the place", shown(text))));
            }
        }
        let places = places.filter(|_| (1..=MOST_MOLECULES).contains(&columns.len()));
        let mut places = places
            .ok_or_else(|| in_header(format!("give the place and 1 to {MOST_MOLECULES} pressures, {EXAMPLE}")))?;
        columns.sort_by(|a, b| a.molecule.cmp(&b.molecule));
        if columns.len() > 1 && columns[0].molecule.is_none() {
            return Err(in_header(format!(
                "{} could be the sum of the molecules or add to them; keep it, or them",
                WHOLE[usize::from(columns[0].is_density)]
            )));
        }
        if places.is_sorted_by(|a, b| a >= b) {
            places.reverse();
            columns.iter_mut().for_each(|column| column.values.reverse());
        }
        if let Some(row) = places.windows(2).position(|pair| pair[1] < pair[0]) {
            let [before, after] = [places[row], places[row + 1]].map(show);
            return Err(format!(
                "{}: the place falls from {before} m to {after} m; sort the rows by it",
                name_row(row + 1)
            ));
        }
        if places.first() == places.last() {
            return Err("it has no length; give rows at two places or more".into());
        }
        Ok(Self { places, columns, is_named_z })
    }

    /// Each column with its header, in m, Pa and 1/m³.
    pub fn table(&self) -> impl Iterator<Item = (String, &[f64])> {
        let pressures = self.columns.iter().map(|Pressures { molecule, values, is_density }| {
            let name = molecule.as_ref().map_or(WHOLE[usize::from(*is_density)], |molecule| &molecule.formula);
            (format!("{name} [{}]", if *is_density { "m-3" } else { "Pa" }), &values[..])
        });
        [("s [m]".into(), &self.places[..])].into_iter().chain(pressures)
    }

    /// It reads back as the same.
    pub fn csv(&self) -> String {
        let mut text = self.table().map(|column| column.0).collect::<Vec<_>>().join(", ");
        if self.is_named_z {
            text.replace_range(..1, "z");
        }
        for (row, &place) in self.places.iter().enumerate() {
            let _ = write!(text, "\n{}", show(place));
            let _ = self.columns.iter().try_for_each(|column| write!(text, ", {:e}", column.values[row]));
        }
        text + "\n"
    }
}
