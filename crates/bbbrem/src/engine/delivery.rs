//! The kernel's last stages, from weighted points to events: unweighting, the lab frame, the vertex, cuts.

use super::Kernel;
use super::block::{Batch, Block, store_chosen};
use crate::events::column;
use crate::machine::{Frame, Momentum};
use crate::process::{Kinematics, LightCone, Transverse};
use crate::sampling::gaussian::gaussians;
use crate::simd::{Isa, Philox, Real, load, steps, store, vectorized};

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
        if let Some(mixture) = self.mixture() {
            return self.deliver_mixture(mixture, block, selection, batch);
        }
        let first = batch.events.len;
        // Cuts only remove events, so unweighting may come first, and spares them the work.
        block.len = self.build::<false>(block, selection, self.encounter.is_some(), batch) - first;
        if let Some(region) = self.luminous_region.as_ref().filter(|_| self.wanted.has_any(column::VERTEX, 4)) {
            vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
                let [a, b, c, d] = vertex_numbers(philox, Real::load(isa, &batch.indices, first + at));
                let vertex = region.vertex([gaussians(a, b), gaussians(c, d)]);
                store(vertex, &mut batch.events.columns[column::VERTEX..], first + at);
            });
        }
        self.cut(block, batch);
    }

    /// Writes the selected candidates after the batch's last event, and returns the row after them. With `ALL`,
    /// every candidate is selected, even one that is no event. `has_met` says whether the block has the vertices.
    pub(super) fn build<const ALL: bool>(
        &self,
        block: &mut Block,
        selection: Selection,
        has_met: bool,
        batch: &mut Batch,
    ) -> usize {
        batch.reserve();
        block.volume[block.len..].fill(0.0);
        let (columns, mut row, wanted) = (&mut batch.events.columns, batch.events.len, self.wanted);
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            let (weight, Kinematics { photon, lepton, spectator, delta1, delta2, .. }) = self.weighed(isa, block, at);
            let chosen = weight.gt(if ALL { Real::splat(isa, -1.0) } else { selection.bound * Real::load(isa, &block.verdict, at) });
            if !chosen.any() {
                continue;
            }
            let radiator = Real::load(isa, &block.radiator, at);
            let weight = (selection.scale * weight).max(selection.floor);
            store_chosen([weight, radiator], chosen, &mut columns[column::WEIGHT..], row);
            if wanted.has_any(column::T, 3) {
                store_chosen([-block.load_point(isa, at).tau, delta1, delta2], chosen, &mut columns[column::T..], row);
            }

            let azimuth = Transverse::unit(Real::load(isa, &block.azimuth, at));
            let (k, p2, q2) = (turned(photon, azimuth), turned(lepton, azimuth), turned(spectator, azimuth));
            let first_radiates = radiator.gt(0.0);
            let [k, p2, q2] = if self.layout.incoming {
                let incoming = block.load_incoming(isa, at);
                if wanted.has_any(column::INCOMING[0], 8) {
                    store_chosen(incoming[0].0, chosen, &mut columns[column::INCOMING[0]..], row);
                    store_chosen(incoming[1].0, chosen, &mut columns[column::INCOMING[1]..], row);
                }
                let radiator_first = Momentum::ordered(first_radiates, incoming);
                let frame = Frame::new(&block.load_collision(isa, at), &radiator_first);
                [frame.to_lab(&k), frame.to_lab(&p2), frame.to_lab(&q2)]
            } else {
                let sign = first_radiates.select(1.0, -1.0);
                [Momentum::head_on(&k, sign), Momentum::head_on(&p2, sign), Momentum::head_on(&q2, sign)]
            };
            let [first, second] = match self.radiator.sides() {
                [0] => [p2, q2],
                [_] => [q2, p2],
                _ => Momentum::ordered(first_radiates, [p2, q2]),
            };
            if wanted.has_any(column::PHOTON, 4) {
                store_chosen(k.0, chosen, &mut columns[column::PHOTON..], row);
            }
            if wanted.has_any(column::OUTGOING[0], 8) {
                store_chosen(first.0, chosen, &mut columns[column::OUTGOING[0]..], row);
                store_chosen(second.0, chosen, &mut columns[column::OUTGOING[1]..], row);
            }
            if has_met && self.layout.vertex && wanted.has_any(column::VERTEX, 4) {
                store_chosen(load::<_, 4>(isa, &block.vertex, at), chosen, &mut columns[column::VERTEX..], row);
            }
            if self.layout.impact {
                store_chosen(load::<_, 2>(isa, &block.impact, at), chosen, &mut columns[column::IMPACT..], row);
            }
            row += Real::load(isa, &block.index, at).store_chosen(chosen, &mut batch.indices, row);
        });
        row
    }

    /// Adds those of the block's events that pass the cuts to the batch. They stand just after its last.
    pub(super) fn cut(&self, block: &mut Block, batch: &mut Batch) {
        let (simd, rows) = (self.layout.simd, batch.events.len..batch.events.len + block.len);
        if !self.has_cuts() {
            batch.events.len = rows.end;
            return;
        }
        let (kept, values) = (&mut block.kept[..block.len], &mut block.values);
        match &self.windows {
            Some(windows) => windows.judge(simd, &batch.events, rows.clone(), values, kept),
            None => kept.fill(1.0),
        }
        if !self.cuts.iter().all(|cut| cut.condition.keep(simd, &batch.events, rows.clone(), values, kept)) {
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

/// The uniform numbers for the vertices of the candidates at `index`.
#[inline(always)]
pub(super) fn vertex_numbers<I: Isa>(philox: &Philox, index: Real<I>) -> [Real<I>; 4] {
    let [a, b, c, d] = philox.words(index, 4);
    [a.uniform::<32>(), b.uniform::<32>(), c.uniform::<32>(), d.uniform::<32>()]
}

#[inline(always)]
fn turned<I: Isa>(momentum: LightCone<I>, azimuth: Transverse<I>) -> LightCone<I> {
    LightCone { transverse: momentum.transverse.turned(azimuth), ..momentum }
}
