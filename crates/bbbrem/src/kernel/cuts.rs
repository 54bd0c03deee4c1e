//! The last stage: keeping the events that pass.

use std::ops::Range;

use super::Batch;
use crate::events::{BinSelection, Binning, ColumnSet, Cut, Filter, Formula};

/// All that an event must pass.
#[derive(Clone, Default)]
pub(crate) struct Cuts {
    /// Those that users type.
    pub typed: Vec<Cut>,
    pub filters: Vec<Filter>,
    /// A further cut, by which an integration is split in two.
    pub bins: Option<BinSelection>,
}

impl Cuts {
    pub fn is_empty(&self) -> bool {
        self.typed.is_empty() && self.filters.is_empty() && self.bins.is_none()
    }

    /// The observables that the typed ones depend on.
    pub fn formulas(&self) -> impl Iterator<Item = Formula> {
        self.typed.iter().flat_map(Cut::formulas)
    }

    /// All that they read. A closure may read any column.
    pub fn columns_read(&self) -> ColumnSet {
        let binned = self.bins.iter().flat_map(|bins| bins.marked.iter()).flat_map(|marked| marked.0.formulas());
        if self.filters.is_empty() { ColumnSet::read_by(self.formulas().chain(binned)) } else { ColumnSet::ALL }
    }

    /// Whether they, or these histograms, may depend on a particle's direction.
    pub fn tell_direction(&self, binnings: &[Binning]) -> bool {
        let mut formulas = self.formulas().chain(binnings.iter().flat_map(Binning::formulas));
        !self.filters.is_empty() || formulas.any(Formula::tells_direction)
    }

    /// Adds those of these rows that pass the cuts to the batch's events. Expects them just after its last.
    pub(super) fn apply(&self, batch: &mut Batch, rows: Range<usize>) {
        debug_assert_eq!(rows.start, batch.events.len);
        let simd = batch.events.layout.simd;
        if self.is_empty() {
            batch.events.len = rows.end;
            return;
        }
        let kept = &mut batch.sieve.kept[..rows.len()];
        let values = &mut batch.sieve.values;
        match &self.bins {
            Some(bins) => bins.judge(simd, &batch.events, rows.clone(), values, kept),
            None => kept.fill(1.0),
        }
        if !self.typed.iter().all(|cut| cut.condition.keep(simd, &batch.events, rows.clone(), values, kept)) {
            return;
        }
        for filter in &self.filters {
            for (row, kept) in rows.clone().zip(kept.iter_mut()).filter(|(_, kept)| **kept > 0.0) {
                *kept = f64::from(filter(&batch.events.row(row)));
            }
        }
        batch.keep_rows(rows.len());
    }
}
