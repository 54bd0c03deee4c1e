//! Which columns a computation reads or fills.

use std::ops::Range;

use super::{Formula, column};

/// Some of the stored columns, as one bit for each place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ColumnSet(u64);

impl ColumnSet {
    pub const ALL: Self = Self(u64::MAX);

    /// Those that the formulas read.
    pub fn read_by(formulas: impl Iterator<Item = Formula>) -> Self {
        Self(formulas.fold(0, |all, formula| all | formula.columns_read()))
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The whole groups that hold these places.
    pub fn groups(places: impl IntoIterator<Item = usize>) -> Self {
        Self(places.into_iter().fold(0, |all, place| all | column::bits_of_group(place)))
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub fn has_any(self, mut places: Range<usize>) -> bool {
        places.any(|place| self.0 >> place & 1 != 0)
    }

    /// Whether it has any column of the group that starts at `FIRST`.
    #[inline(always)]
    pub fn has<const FIRST: usize>(self) -> bool {
        self.0 & const { column::bits_of_group(FIRST) } != 0
    }
}
