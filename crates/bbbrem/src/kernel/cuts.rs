//! The last stage: keeping the events that pass.

use super::Batch;
use super::block::Block;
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

    /// Adds those of the block's events that pass the cuts to the batch. They stand just after its last.
    pub(super) fn apply(&self, block: &mut Block, batch: &mut Batch) {
        let (simd, rows) = (batch.events.layout.simd, batch.events.len..batch.events.len + block.len);
        if self.is_empty() {
            batch.events.len = rows.end;
            return;
        }
        let (kept, values) = (&mut block.kept[..block.len], &mut block.values);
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
        batch.keep_rows(simd, &mut block.kept, block.len);
    }
}
