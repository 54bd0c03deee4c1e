//! The physics of a run: from sampled points to their weights, and to events in the lab.

use std::ops::Range;
use std::sync::Arc;

use super::block::Block;
use super::deflection::{Bent, Deflection};
use super::to_lab::{Rows, ToLab};
use super::{Batch, InitialState, Selection, rigid_vertices};
use crate::events::{ColumnSet, Layout, column};
use crate::process::{Kinematics, Structure, interference_factor};
use crate::sampling::multichannel::Sites;
use crate::scattering::{AnyScattering, FinalState, Scattering, with_scattering};
use crate::settings::Radiator;
use crate::simd::{Column, Isa, Real, for_lanes, steps, vectorized};

#[derive(Clone)]
pub(super) struct Model {
    pub layout: Layout,
    /// The other columns of its events may be left unfilled, but for the weight and the radiator.
    pub wanted: ColumnSet,
    pub scattering: AnyScattering,
    pub target: Arc<dyn InitialState>,
    pub radiator: Radiator,
    /// If the run has the field of the opposing bunch.
    pub deflection: Option<Deflection>,
}

/// A sampled point's weight before cuts, which is zero if it is no event, and its particles.
#[inline(always)]
fn weighed<I: Isa>(
    scattering: &impl Scattering,
    structure: &Structure,
    isa: I,
    block: &Block,
    at: usize,
) -> (Real<I>, FinalState<I>) {
    let collision = block.pairs.collision.load(isa, at);
    let volume = Real::load(isa, &block.volume, at);
    let (weight, state) = scattering.weigh(structure, &collision, &block.point.load(isa, at), volume);
    ((weight.gt(0.0) & weight.lt(f64::INFINITY)).select(weight, 0.0), state)
}

/// Returns the row after the last that it has written.
#[inline(always)]
fn build<I: Isa>(
    scattering: &impl Scattering,
    structure: &Structure,
    to_lab: ToLab,
    selection: Selection,
    isa: I,
    block: &Block,
    batch: &mut Batch,
) -> usize {
    let mut row = batch.events.len;
    for at in steps(isa, block.count()) {
        let (weight, state) = weighed(scattering, structure, isa, block, at);
        let chosen = weight.gt(Real::load(isa, &block.verdict, at).mul_add(selection.bound, selection.least));
        if chosen.any() {
            let rows = &mut Rows { columns: &mut batch.events.columns, first: row, chosen };
            rows.write(column::WEIGHT, [(selection.scale * weight).max(selection.floor)]);
            to_lab.write(&state, isa, block, at, rows);
            row += Real::load(isa, &block.index, at).store_chosen(chosen, &mut batch.indices, row);
        }
    }
    row
}

impl Model {
    /// Ends a sampled block with its weights alone, which is all that a plain integral needs.
    pub fn weigh(&self, block: &mut Block) {
        debug_assert!(block.has_spectators());
        let structure = self.target.structure();
        with_scattering!(&self.scattering, |own| {
            for_lanes!(self.layout.simd, block.count(), |isa, at| {
                weighed(own, structure, isa, block, at).0.store(&mut block.weight, at);
            })
        });
    }

    /// The factor by which the interference of the two beams' radiation would change the weight of each of the block's points.
    pub fn interference_factors(&self, block: &Block, factors: &mut Column) {
        for_lanes!(self.layout.simd, block.count(), |isa, at| {
            let kinematics = Kinematics::new(&block.pairs.collision.load(isa, at), &block.point.load(isa, at));
            interference_factor(&kinematics).store(factors, at);
        });
    }

    /// Writes the selected candidates after the batch's last event, and returns their rows. They are not yet among its events.
    ///
    /// Expects a sampled block. `has_vertices` says whether that has those.
    pub fn build(
        &self,
        block: &mut Block,
        selection: Selection,
        has_vertices: bool,
        batch: &mut Batch,
    ) -> Range<usize> {
        debug_assert!(block.has_spectators() && block.has_radiators());
        batch.reserve();
        block.volume[block.len..].fill(0.0);
        let structure = self.target.structure();
        let to_lab = ToLab { layout: &self.layout, radiator: self.radiator, wanted: self.wanted, has_vertices };
        let end = with_scattering!(&self.scattering, |own| {
            vectorized!(self.layout.simd, |isa| build(own, structure, to_lab, selection, isa, block, batch))
        });
        batch.events.len..end.min(batch.events.len + block.len)
    }

    /// If the bunches are rigid: gives the block the vertices of these sites.
    pub fn load_rigid_vertices(&self, block: &mut Block, sites: &Sites) {
        if let Some(region) = self.target.luminous_region() {
            rigid_vertices::load(region, self.layout.simd, sites, block);
        }
    }

    /// For rows that have just been built, and have their vertices: gives the columns that are read `now` the field.
    pub fn start_bending(&self, now: impl FnOnce() -> ColumnSet, block: &Block, batch: &mut Batch, rows: Range<usize>) {
        if let Some(deflection) = self.deflection.as_ref().filter(|deflection| !deflection.bent.is_empty()) {
            deflection.start(block, batch, rows.clone());
            deflection.bend(Bent::among(now(), &self.layout), batch, rows);
        }
    }

    /// Whether the field changes any of these columns.
    pub fn bends(&self, columns: ColumnSet) -> bool {
        self.deflection.is_some() && !Bent::among(columns, &self.layout).is_empty()
    }

    /// Gives these columns the field, for rows that have their starting points.
    pub fn bend(&self, columns: ColumnSet, batch: &mut Batch, rows: Range<usize>) {
        self.deflection.iter().for_each(|own| own.bend(Bent::among(columns, &self.layout), batch, rows.clone()));
    }

    /// Gives the other columns the field, for the events from the row `first` on.
    pub fn finish_bending(&self, done: impl FnOnce() -> ColumnSet, batch: &mut Batch, first: usize) {
        if let Some(deflection) = self.deflection.as_ref().filter(|deflection| !deflection.bent.is_empty()) {
            let left = deflection.bent.without(Bent::among(done(), &self.layout));
            deflection.bend(left, batch, first..batch.events.len);
        }
    }
}
