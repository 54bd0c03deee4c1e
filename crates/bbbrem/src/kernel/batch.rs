//! Where a thread gathers its events.

use std::ops::Range;

use super::arrivals::Arrivals;
use crate::events::{EventColumns, Layout, column};
use crate::simd::{BLOCK, Column, Isa, MAX_LANES, Real, steps, vectorized};

/// Finished events, each with the index of its candidate.
pub(crate) struct Batch {
    pub events: EventColumns,
    pub indices: Vec<f64>,
    /// By beam. They are empty unless the field of the opposing bunch is tracked.
    pub(super) arrivals: [Arrivals; 2],
    pub(super) sieve: Box<Sieve>,
    /// How often its tracks have needed that field.
    pub(super) tracking: u64,
}

/// For the rows that one block has added.
#[derive(Default)]
pub(super) struct Sieve {
    /// The observable of a cut.
    pub values: Column,
    /// 1 for each row that is kept, and else 0.
    pub kept: Column,
}

impl Batch {
    pub fn new(layout: Layout) -> Self {
        Self {
            events: EventColumns::new(layout),
            indices: Vec::new(),
            arrivals: Default::default(),
            sieve: Box::default(),
            tracking: 0,
        }
    }

    /// Makes room for one more block.
    pub(super) fn reserve(&mut self) {
        self.events.reserve(BLOCK);
        self.indices.resize(self.events.columns[column::WEIGHT].len(), 0.0);
    }

    /// Moves these rows to just after the last event, and says where that is.
    pub(super) fn move_up(&mut self, rows: Range<usize>) -> Range<usize> {
        let first = self.events.len;
        let others = self.arrivals.iter_mut().flat_map(Arrivals::columns_mut).chain([&mut self.indices]);
        let columns = self.events.columns.iter_mut().chain(others).filter(|column| !column.is_empty());
        columns.for_each(|column| column.copy_within(rows.clone(), first));
        first..first + rows.len()
    }

    /// Of the `len` rows after the last event, adds those that the sieve has kept.
    pub(super) fn keep_rows(&mut self, len: usize) {
        debug_assert!(len <= BLOCK && self.events.len + len <= self.indices.len());
        let marks = &mut self.sieve.kept;
        let first = self.events.len;
        let others = self.arrivals.iter_mut().flat_map(Arrivals::columns_mut).chain([&mut self.indices]);
        let columns = self.events.columns.iter_mut().chain(others).filter(|column| !column.is_empty());
        let mut columns: Vec<&mut [f64]> = columns.map(|column| &mut column[first..]).collect();
        marks[len..len + MAX_LANES].fill(0.0);
        self.events.len += vectorized!(self.events.layout.simd, |isa| pack(isa, &mut columns, marks, len));
    }
}

/// Moves the marked ones of the first `len` rows to the start of each column, and counts them.
#[inline(always)]
fn pack<I: Isa>(isa: I, columns: &mut [&mut [f64]], marks: &Column, len: usize) -> usize {
    let mut kept = 0;
    for at in steps(isa, len) {
        let chosen = Real::load(isa, marks, at).gt(0.0);
        let mut count = 0;
        for column in columns.iter_mut() {
            count = Real::load(isa, column, at).store_chosen(chosen, column, kept);
        }
        kept += count;
    }
    kept
}
