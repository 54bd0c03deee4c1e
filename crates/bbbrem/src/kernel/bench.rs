//! Where an opening tries out its moves.

use super::block::Block;
use super::deflection::Bent;
use super::model::Model;
use super::{Batch, Selection};
use crate::beams::Accuracy;
use crate::events::{ColumnSet, Interval, Probe};
use crate::sampling::multichannel::Sites;
use crate::simd::Column;

pub(super) struct Bench<'a> {
    pub model: &'a Model,
    /// As the channels have drawn them.
    pub sites: &'a Sites,
    /// Those that are being tried. In the end they are the sites as the opening has moved them.
    pub trial: &'a mut Sites,
    pub block: &'a mut Block,
    pub batch: &'a mut Batch,
}

impl Bench<'_> {
    /// The observables of these ranges at each trial site, event or not. The block must have their incoming pairs.
    pub fn observe(&mut self, ranges: &[Interval], values: &mut [Column]) {
        let Self { model, trial, block, batch, .. } = self;
        model.target.load_sites(block, trial);
        let rows = model.build(block, Selection::everything(), true, batch);
        debug_assert_eq!(rows.len(), trial.len);
        if let Some(deflection) = &model.deflection {
            let read = ColumnSet::read_by(ranges.iter().flat_map(|range| range.observable.formulas()));
            let deflection = deflection.with_accuracy(Accuracy::Rough);
            deflection.start(block, batch, rows.clone());
            deflection.bend(Bent::among(read, &model.layout), batch, rows.clone());
        }
        for (range, values) in ranges.iter().zip(values) {
            range.observable.evaluate(model.layout.simd, &batch.events, rows.clone(), values);
        }
    }
}
