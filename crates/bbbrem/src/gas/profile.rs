//! Pressures along the pipe, which are linear between the rows of a table.

use super::Molecule;
use crate::basics::constants::BOLTZMANN;
use crate::basics::limits::{MAX_PROFILE_NUMBERS, MAX_PROFILE_ROWS};
use crate::basics::memory::check_room;

/// The pressure of one molecule in each row, in Pa.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pressures {
    /// None for the whole composition.
    pub molecule: Option<Molecule>,
    pub values: Vec<f64>,
    /// Whether the values are densities in their place, in 1/m³.
    pub is_density: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Profile {
    /// In m. They never fall, and two equal ones make a step.
    pub(super) places: Vec<f64>,
    /// In the order of their formulas.
    pub(super) columns: Vec<Pressures>,
    /// Whether its header calls the place z. It is the place along the beam all the same.
    pub is_named_z: bool,
}

impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        self.places == other.places && self.columns == other.columns
    }
}

/// A run holds a table about this many times: as it was read, for its stretch, as integrals, and in its summary.
const COPIES: usize = 5;

/// Refuses a table that is past the limits, or past the memory.
pub(super) fn check_size(rows: usize, columns: usize) -> Result<(), String> {
    const REMEDY: &str = "keep fewer rows, since it is linear between them";
    if rows > MAX_PROFILE_ROWS || rows * columns > MAX_PROFILE_NUMBERS {
        return Err(format!(
            "it is past the limits of {MAX_PROFILE_ROWS} rows and {MAX_PROFILE_NUMBERS} numbers; {REMEDY}"
        ));
    }
    check_room(COPIES * rows * columns * size_of::<f64>(), REMEDY).map_err(|problem| format!("it {problem}"))
}

impl Profile {
    /// With 1 Pa everywhere.
    pub(super) fn even(ends: [f64; 2]) -> Self {
        let whole = Pressures { molecule: None, values: vec![1.0; 2], is_density: false };
        Self { places: ends.into(), columns: vec![whole], is_named_z: false }
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.places[0], self.places[self.places.len() - 1]]
    }

    /// None if it gives the pressure of the whole composition.
    pub fn molecules(&self) -> Option<Vec<&Molecule>> {
        self.columns.iter().map(|column| column.molecule.as_ref()).collect()
    }

    /// A stretch that lies within its ends.
    pub(super) fn between(&self, [start, end]: [f64; 2]) -> Self {
        let inner = self.places.partition_point(|&s| s <= start)..self.places.partition_point(|&s| s < end);
        // Between this row and the one before.
        let at = |values: &[f64], row: usize, s: f64| {
            let share = (s - self.places[row - 1]) / (self.places[row] - self.places[row - 1]);
            (1.0 - share) * values[row - 1] + share * values[row]
        };
        let cut = |Pressures { molecule, values, is_density }: &Pressures| Pressures {
            molecule: molecule.clone(),
            is_density: *is_density,
            values: [&[at(values, inner.start, start)], &values[inner.clone()], &[at(values, inner.end, end)]].concat(),
        };
        Self {
            places: [&[start], &self.places[inner.clone()], &[end]].concat(),
            columns: self.columns.iter().map(cut).collect(),
            ..*self
        }
    }

    /// As a cell that repeats, often enough to cover this stretch.
    pub fn repeated_over(&self, [start, end]: [f64; 2]) -> Result<Self, String> {
        let [first, last] = self.ends();
        let period = last - first;
        let before = ((start - first) / period).floor();
        let cells = (((end - first) / period).ceil() - before).max(1.0);
        let rows = (cells * self.places.len() as f64).min(1e12) as usize;
        check_size(rows, 1 + self.columns.len()).map_err(|problem| format!("with its {cells} repeats, {problem}"))?;
        let mut places: Vec<f64> = Vec::with_capacity(rows);
        for cell in 0..cells as usize {
            for place in &self.places {
                // Rounding must not let a cell start before the last one has ended.
                let shifted = place + (before + cell as f64) * period;
                places.push(places.last().map_or(shifted.min(start), |&earlier| shifted.max(earlier)));
            }
        }
        places[rows - 1] = places[rows - 1].max(end);
        let repeated =
            |column: &Pressures| Pressures { values: column.values.repeat(cells as usize), ..column.clone() };
        Ok(Self { places, columns: self.columns.iter().map(repeated).collect(), ..*self })
    }

    /// With each density as the pressure that it has at this temperature, in K.
    pub(super) fn in_pascals(mut self, temperature: f64) -> Self {
        for column in self.columns.iter_mut().filter(|column| column.is_density) {
            column.values.iter_mut().for_each(|value| *value *= BOLTZMANN * temperature);
            column.is_density = false;
        }
        self
    }

    /// ∫ p ds of a column up to each row, in Pa m.
    pub(super) fn integrals(&self, column: usize) -> impl Iterator<Item = f64> {
        let rows = self.places.windows(2).zip(self.columns[column].values.windows(2));
        let sums = rows.scan(0.0, |sum, (s, p)| {
            *sum += 0.5 * (p[0] + p[1]) * (s[1] - s[0]);
            Some(*sum)
        });
        [0.0].into_iter().chain(sums)
    }

    /// The place before which this share of a column's gas lies. The share is below 1, and `integrals` are the column's.
    #[inline]
    pub(super) fn quantile(&self, column: usize, integrals: &[f64], share: f64) -> f64 {
        let wanted = share * integrals[integrals.len() - 1];
        let row = integrals[1..integrals.len() - 1].partition_point(|&integral| integral <= wanted);
        let s = &self.places[row..][..2];
        let p = &self.columns[column].values[row..][..2];
        let u = (wanted - integrals[row]) / (integrals[row + 1] - integrals[row]);
        // The root of a trapezoid's area, in the form that also holds for a rectangle.
        let (first, second) = (p[0] / (p[0] + p[1]), p[1] / (p[0] + p[1]));
        let way = u / (first + ((1.0 - u) * first * first + u * second * second).sqrt());
        s[0] + (s[1] - s[0]) * if way > 0.0 { way.min(1.0) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quantile_has_its_share_of_the_gas_before_it() {
        let values = vec![0.0, 0.0, 3.0, 1.0, 1.0, 0.0, 0.0, 2.0];
        let places = vec![-2.0, -1.0, 0.0, 0.0, 1.5, 2.0, 4.0, 5.0];
        let profile = Profile {
            places,
            columns: vec![Pressures { molecule: None, values, is_density: false }],
            is_named_z: false,
        };
        let integrals: Vec<f64> = profile.integrals(0).collect();
        assert_eq!(integrals[7], 1.5 + 1.5 + 0.25 + 1.0);
        for share in (1..100).map(|step| 0.01 * f64::from(step)) {
            let before = profile.between([-2.0, profile.quantile(0, &integrals, share)]);
            assert!((before.integrals(0).last().unwrap() - share * integrals[7]).abs() < 1e-14, "{share}");
        }
    }
}
