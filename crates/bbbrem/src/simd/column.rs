//! Columns of numbers, a block long, from which lanes are loaded.

use std::ops::{Deref, DerefMut};

use super::{Isa, MAX_LANES, Real};

/// Candidates in a block: few enough that its columns stay in the first-level cache.
pub(crate) const BLOCK: usize = 256;

/// One number for each candidate, with room for a last vector that is partly empty.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Column([f64; BLOCK + MAX_LANES]);

impl Default for Column {
    fn default() -> Self {
        Self([0.0; BLOCK + MAX_LANES])
    }
}

impl Column {
    pub fn multiply_by(&mut self, factors: &Self) {
        self.0.iter_mut().zip(&factors.0).for_each(|(value, factor)| *value *= factor);
    }

    /// Numbers a whole block.
    pub fn count_from(&mut self, first: u64) {
        const PLACES: [f64; BLOCK] = {
            let mut places = [0.0; BLOCK];
            let mut place = 0;
            while place < BLOCK {
                places[place] = place as f64;
                place += 1;
            }
            places
        };
        self.0.iter_mut().zip(&PLACES).for_each(|(number, place)| *number = first as f64 + place);
    }
}

impl Deref for Column {
    type Target = [f64];
    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.0
    }
}

impl DerefMut for Column {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }
}

/// Lanes from each of the first `N` columns.
#[inline(always)]
pub(crate) fn load<I: Isa, const N: usize>(isa: I, columns: &[Column], at: usize) -> [Real<I>; N] {
    let mut values = [Real::splat(isa, 0.0); N];
    for (value, column) in values.iter_mut().zip(&columns[..N]) {
        *value = Real::load(isa, column, at);
    }
    values
}

/// Lanes to each of the first `N` columns.
#[inline(always)]
pub(crate) fn store<I: Isa, const N: usize>(
    values: [Real<I>; N],
    columns: &mut [impl DerefMut<Target = [f64]>],
    at: usize,
) {
    for (value, column) in values.iter().zip(&mut columns[..N]) {
        value.store(column, at);
    }
}

/// Lanes of the `N` numbers of each item of a group, which has no more items than there are lanes. Its last item fills any
/// lanes that are left.
#[inline(always)]
pub(crate) fn gather<'a, I: Isa, T, const N: usize>(
    isa: I,
    group: &'a [T],
    numbers: impl Fn(&'a T) -> [f64; N],
) -> [Real<I>; N] {
    let mut columns = [[0.0; MAX_LANES]; N];
    for lane in 0..I::LANES {
        for (column, number) in columns.iter_mut().zip(numbers(&group[lane.min(group.len() - 1)])) {
            column[lane] = number;
        }
    }
    let mut values = [Real::splat(isa, 0.0); N];
    for (value, column) in values.iter_mut().zip(&columns) {
        *value = Real::load(isa, column, 0);
    }
    values
}

/// The number in each lane.
#[inline(always)]
pub(crate) fn spill<I: Isa>(values: Real<I>) -> [f64; MAX_LANES] {
    let mut lanes = [0.0; MAX_LANES];
    values.store(&mut lanes, 0);
    lanes
}
