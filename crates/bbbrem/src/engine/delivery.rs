//! The kernel's last stages, from weighted points to events: unweighting, the lab frame, the vertex, cuts.

use super::Kernel;
use super::block::{Batch, Block, VERDICT, keep_rows, store, store_chosen};
use crate::Radiator;
use crate::analysis::{column, evaluate};
use crate::machine::{Frame, Momentum};
use crate::process::{Kinematics, LightCone, Transverse};
use crate::sampling::axis;
use crate::simd::{Isa, Philox, Real, steps, vectorized};

/// Which candidates become events, and with what weight.
#[derive(Clone, Copy)]
pub(crate) struct Selection {
    /// A candidate of weight w is kept with the probability w/`bound`. Zero keeps all.
    pub bound: f64,
    /// It then gets the weight max(`scale` · w, `floor`).
    pub scale: f64,
    pub floor: f64,
}

impl Selection {
    pub fn weighted(scale: f64) -> Self {
        Self { bound: 0.0, scale, floor: 0.0 }
    }

    /// Events have the weight `unit`, and those above the bound keep their excess.
    pub fn unweighted(bound: f64, unit: f64) -> Self {
        Self { bound, scale: unit / bound, floor: unit }
    }
}

impl Kernel {
    /// Ends a sampled block by adding the candidates that are selected and pass the cuts to `batch`.
    pub fn deliver(&self, block: &mut Block, philox: &Philox, selection: Selection, batch: &mut Batch) {
        batch.reserve();
        let first = batch.events.len;
        // Cuts only remove events, so unweighting may come first, and spares them the work.
        block.len = self.build(block, selection, batch) - first;
        if let Some(region) = &self.luminous_region {
            vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
                let [a, b, c, d] = philox.words(Real::load(isa, &batch.indices, first + at), 4);
                let u = [a.uniform::<32>(), b.uniform::<32>(), c.uniform::<32>(), d.uniform::<32>()];
                store(region.vertex(u), &mut batch.events.columns[column::VERTEX..], first + at);
            });
        }
        batch.events.len += if self.has_cuts() { self.cut(block, batch) } else { block.len };
    }

    /// Writes the selected candidates after the batch's last event, and returns the row after them.
    fn build(&self, block: &mut Block, selection: Selection, batch: &mut Batch) -> usize {
        block.weight[block.len..].fill(0.0);
        let (columns, mut row) = (&mut batch.events.columns, batch.events.len);
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            let (weight, Kinematics { photon, lepton, spectator, delta1, delta2, .. }) = self.weighed(isa, block, at);
            let chosen = weight.gt(selection.bound * Real::load(isa, &block.cube[VERDICT], at));
            if !chosen.any() {
                continue;
            }
            let radiator = Real::load(isa, &block.radiator, at);
            let weight = (selection.scale * weight).max(selection.floor);
            store_chosen([weight, radiator], chosen, &mut columns[column::WEIGHT..], row);
            store_chosen([-block.load_point(isa, at).tau, delta1, delta2], chosen, &mut columns[column::T..], row);

            let azimuth = Transverse::unit(Real::load(isa, &block.cube[axis::AZIMUTH], at));
            let (k, p2, q2) = (turned(photon, azimuth), turned(lepton, azimuth), turned(spectator, azimuth));
            let electron_radiates = radiator.gt(0.0);
            let [k, p2, q2] = if self.layout.incoming {
                let incoming = block.load_incoming(isa, at);
                store_chosen(incoming[0].0, chosen, &mut columns[column::ELECTRON_IN..], row);
                store_chosen(incoming[1].0, chosen, &mut columns[column::POSITRON_IN..], row);
                let radiator_first = Momentum::ordered(electron_radiates, incoming);
                let frame = Frame::new(&block.load_collision(isa, at), &radiator_first);
                [frame.to_lab(&k), frame.to_lab(&p2), frame.to_lab(&q2)]
            } else {
                let sign = electron_radiates.select(1.0, -1.0);
                [Momentum::head_on(&k, sign), Momentum::head_on(&p2, sign), Momentum::head_on(&q2, sign)]
            };
            let [electron, positron] = match self.radiator {
                Radiator::Electron => [p2, q2],
                Radiator::Positron => [q2, p2],
                Radiator::Both => Momentum::ordered(electron_radiates, [p2, q2]),
            };
            store_chosen(k.0, chosen, &mut columns[column::PHOTON..], row);
            store_chosen(electron.0, chosen, &mut columns[column::ELECTRON..], row);
            store_chosen(positron.0, chosen, &mut columns[column::POSITRON..], row);
            row += Real::load(isa, &block.index, at).store_chosen(chosen, &mut batch.indices, row);
        });
        row
    }

    /// Cuts the block's events, which stand just after the batch's last, and counts those left.
    fn cut(&self, block: &mut Block, batch: &mut Batch) -> usize {
        let (first, len) = (batch.events.len, block.len);
        block.cube[VERDICT].fill(1.0);
        for stage in 0..self.cuts.len() + self.filters.len() {
            let verdicts = block.cube[VERDICT][..len].iter_mut();
            if let Some(cut) = self.cuts.get(stage) {
                // The weights have been copied out, so their column is free.
                evaluate(
                    self.layout.simd,
                    cut.observable.formula,
                    &batch.events,
                    first..first + len,
                    &mut block.weight,
                );
                verdicts
                    .zip(block.weight.iter())
                    .for_each(|(verdict, &value)| *verdict = if cut.passes(value) { *verdict } else { 0.0 });
            } else {
                let filter = &self.filters[stage - self.cuts.len()];
                for (row, verdict) in (first..).zip(verdicts).filter(|(_, verdict)| **verdict > 0.0) {
                    *verdict = f64::from(filter(&batch.events.row(row)));
                }
            }
            if block.cube[VERDICT][..len].iter().all(|&verdict| verdict == 0.0) {
                return 0;
            }
            block.cuts_passed = block.cuts_passed.max(stage + 1);
        }
        let columns = batch.events.columns.iter_mut().filter(|column| !column.is_empty()).chain([&mut batch.indices]);
        let mut columns: Vec<&mut [f64]> = columns.map(|column| &mut column[first..]).collect();
        keep_rows(self.layout.simd, &mut block.cube[VERDICT], len, &mut columns)
    }
}

#[inline(always)]
fn turned<I: Isa>(momentum: LightCone<I>, azimuth: Transverse<I>) -> LightCone<I> {
    LightCone { transverse: momentum.transverse.turned(azimuth), ..momentum }
}
