//! The stages that take a block from uniform numbers to events. Each is one short loop in the lanes.

use std::sync::Arc;

use super::block::{BLOCK, Batch, Block, VERDICT, keep_rows, load, store, store_chosen};
use crate::analysis::{Cut, column, evaluate};
use crate::constants::ELECTRON_PDG;
use crate::events::Layout;
use crate::machine::{Bunches, Frame, LuminousRegion, Momentum};
use crate::process::{Collision, Kinematics, LightCone, Transverse, differential_cross_section};
use crate::sampling::grid::Grid;
use crate::sampling::{Sampled, Sampler, axis};
use crate::simd::{Isa, Philox, Real, steps, vectorized};
use crate::{Event, Radiator};

/// A cut that a caller supplies.
pub(crate) type Filter = Arc<dyn Fn(&Event) -> bool + Send + Sync>;

/// Where the incoming pairs come from.
#[derive(Clone)]
pub(crate) enum Incoming {
    /// Equal beams of this energy, head on.
    Ideal(f64),
    Bunches(Bunches),
    /// The caller writes them into the block.
    Supplied,
}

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

/// Everything that decides what the candidate at a given point of the cube is.
#[derive(Clone)]
pub(crate) struct Kernel {
    pub layout: Layout,
    pub sampler: Sampler,
    pub radiator: Radiator,
    pub incoming: Incoming,
    pub luminous_region: Option<LuminousRegion>,
    pub cuts: Vec<Cut>,
    pub filters: Vec<Filter>,
    pub grid: Option<Grid>,
}

impl Kernel {
    pub fn axes(&self) -> usize {
        match (&self.incoming, self.radiator) {
            (Incoming::Bunches(_), _) => axis::COUNT,
            (_, Radiator::Both) => axis::RADIATOR + 1,
            _ => axis::RADIATOR,
        }
    }

    pub fn has_cuts(&self) -> bool {
        !(self.cuts.is_empty() && self.filters.is_empty())
    }

    /// A block with the columns filled in that never change.
    pub fn block(&self) -> Box<Block> {
        let mut block = Box::<Block>::default();
        block.radiator.fill(if self.radiator == Radiator::Positron { -ELECTRON_PDG } else { ELECTRON_PDG });
        block.choice_weight.fill(1.0);
        block.grid_bins = vec![[0; BLOCK]; self.axes()];
        if let Incoming::Ideal(energy) = self.incoming {
            vectorized!(self.layout.simd, isa => for at in steps(isa, BLOCK) {
                block.store_collision(&Collision::new(Real::splat(isa, energy)), at);
            });
        }
        block
    }

    /// Fills the cube from the random stream. The transfer and the fraction get 52 bits each.
    pub fn draw(&self, block: &mut Block, philox: &Philox) {
        vectorized!(self.layout.simd, isa => {
            for at in steps(isa, block.count()) {
                let [a, b, c, d] = philox.words(Real::load(isa, &block.index, at), 0);
                (a << 32 ^ b & 0xffff_ffff).uniform::<52>().store(&mut block.cube[axis::TRANSFER], at);
                (c << 32 ^ d & 0xffff_ffff).uniform::<52>().store(&mut block.cube[axis::FRACTION], at);
                if self.radiator == Radiator::Both {
                    (c >> 8 & 0xff_f000 ^ a >> 20 & 0xfff).uniform::<24>().store(&mut block.cube[axis::RADIATOR], at);
                }
            }
        });
        self.draw_four(block, philox, 1, [axis::DIPOLE_RAPIDITY, axis::DIPOLE_ANGLE, axis::AZIMUTH, VERDICT]);
        if let Incoming::Bunches(_) = self.incoming {
            self.draw_four(block, philox, 2, [0, 1, 2, 3].map(|i| axis::BEAMS + i));
            // Two are needed, and the second of each pair overwrites the first.
            self.draw_four(block, philox, 3, [4, 4, 5, 5].map(|i| axis::BEAMS + i));
        }
    }

    fn draw_four(&self, block: &mut Block, philox: &Philox, draw: u64, axes: [usize; 4]) {
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            for (word, axis) in philox.words(Real::load(isa, &block.index, at), draw).iter().zip(axes) {
                word.uniform::<32>().store(&mut block.cube[axis], at);
            }
        });
    }

    /// From the cube to points of phase space, each with its volume in the place of its weight.
    pub fn sample(&self, block: &mut Block) {
        self.choose_radiator_and_map(block);
        if !matches!(self.incoming, Incoming::Ideal(_)) {
            self.collide(block);
        }
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            let Sampled { point, azimuth, volume } = self.sampler.sample(&block.load_collision(isa, at), load(isa, &block.cube, at));
            block.store_point(&point, at);
            azimuth.store(&mut block.cube[axis::AZIMUTH], at);
            (volume * Real::load(isa, &block.choice_weight, at)).store(&mut block.weight, at);
        });
    }

    /// A sampled point's weight before cuts, which is zero if it is no event, and its kinematics.
    #[inline(always)]
    fn weighed<I: Isa>(&self, isa: I, block: &Block, at: usize) -> (Real<I>, Kinematics<I>) {
        let (collision, point) = (block.load_collision(isa, at), block.load_point(isa, at));
        let kinematics = Kinematics::new(&collision, &point);
        let weight = Real::load(isa, &block.weight, at) * differential_cross_section(&collision, &point, &kinematics);
        let hard_enough = kinematics.photon.energy().ge(self.sampler.least_photon_energy(&collision));
        let is_event = kinematics.physical & hard_enough & weight.gt(0.0) & weight.lt(f64::INFINITY);
        (is_event.select(weight, 0.0), kinematics)
    }

    /// Ends a sampled block with its weights alone, which is all that a plain integral needs.
    pub fn weigh(&self, block: &mut Block) {
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            self.weighed(isa, block, at).0.store(&mut block.weight, at);
        });
    }

    /// Sets `choice_weight` to the inverse of the probability of those two choices.
    fn choose_radiator_and_map(&self, block: &mut Block) {
        let rows = 0..block.count();
        if self.radiator == Radiator::Both {
            let share = self.grid.as_ref().map_or(0.5, |grid| grid.electron_share);
            let choices = [(-ELECTRON_PDG, 1.0 / (1.0 - share)), (ELECTRON_PDG, 1.0 / share)];
            for row in rows.clone() {
                (block.radiator[row], block.choice_weight[row]) =
                    choices[usize::from(block.cube[axis::RADIATOR][row] < share)];
            }
        } else if self.grid.is_some() {
            block.choice_weight.fill(1.0);
        }
        let Some(grid) = &self.grid else { return };
        for axis in (0..self.axes()).filter(|&axis| axis != axis::RADIATOR) {
            let bins = grid.bins.each_ref().map(|axes| &axes[axis]);
            for row in rows.clone() {
                let (bin, landed, stretch) = bins[usize::from(block.radiator[row] < 0.0)].map(block.cube[axis][row]);
                (block.grid_bins[axis][row], block.cube[axis][row]) = (bin as u16, landed);
                block.choice_weight[row] *= stretch;
            }
        }
    }

    /// Gives each candidate its own incoming pair.
    fn collide(&self, block: &mut Block) {
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            if let Incoming::Bunches(bunches) = &self.incoming {
                let [electron, positron] = bunches.pair(load(isa, &block.cube[axis::BEAMS..], at));
                store(electron.0, &mut block.incoming, at);
                store(positron.0, &mut block.incoming[4..], at);
            }
            let [electron, positron] = block.load_incoming(isa, at);
            block.store_collision(&Collision::new(electron.energy_at_rest(&positron)), at);
        });
    }

    /// Ends a sampled block by adding the candidates that are selected and pass the cuts to `batch`.
    pub fn deliver(&self, block: &mut Block, philox: &Philox, selection: Selection, batch: &mut Batch) {
        batch.reserve();
        let first = batch.events.len;
        // Cuts only remove events, so unweighting may come first, and spares them the work.
        block.len = self.build(block, selection, batch) - first;
        if let Some(region) = &self.luminous_region {
            vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
                let [a, b, c, d] = philox.words(Real::load(isa, &batch.indices, first + at), 4);
                let vertex = region.vertex([a.uniform::<32>(), b.uniform::<32>(), c.uniform::<32>(), d.uniform::<32>()]);
                store(vertex, &mut batch.events.columns[column::VERTEX..], first + at);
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
            store_chosen([(selection.scale * weight).max(selection.floor), radiator], chosen, &mut columns[column::WEIGHT..], row);
            store_chosen([-block.load_point(isa, at).tau, delta1, delta2], chosen, &mut columns[column::T..], row);

            let azimuth = Transverse::unit(Real::load(isa, &block.cube[axis::AZIMUTH], at));
            let (k, p2, q2) = (turned(photon, azimuth), turned(lepton, azimuth), turned(spectator, azimuth));
            let electron_radiates = radiator.gt(0.0);
            let [k, p2, q2] = if self.layout.incoming {
                let incoming = block.load_incoming(isa, at);
                store_chosen(incoming[0].0, chosen, &mut columns[column::ELECTRON_IN..], row);
                store_chosen(incoming[1].0, chosen, &mut columns[column::POSITRON_IN..], row);
                let frame = Frame::new(&block.load_collision(isa, at), &Momentum::ordered(electron_radiates, incoming));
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
