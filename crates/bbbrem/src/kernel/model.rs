//! The physics of a run: from sampled points to their weights, and to events in the lab.

use std::ops::Range;

use super::block::Block;
use super::deflection::{Bent, Deflection};
use super::{Batch, Target};
use crate::beams::{Frame, Momentum};
use crate::events::{ColumnSet, Layout, column};
use crate::process::{Kinematics, LightCone, Transverse, differential_cross_section, interference_factor};
use crate::sampling::Sampler;
use crate::settings::Radiator;
use crate::simd::{Column, Isa, Mask, Real, load, steps, vectorized};

/// Which candidates become events, and with what weight.
#[derive(Clone, Copy)]
pub(crate) struct Selection {
    /// A candidate of weight w is kept with the probability w/`bound`. Zero keeps all.
    pub bound: f64,
    /// It then gets the weight max(`scale` · w, `floor`).
    pub scale: f64,
    pub floor: f64,
    /// Below zero, even a candidate that is no event is kept.
    least: f64,
}

impl Selection {
    pub fn weighted(scale: f64) -> Self {
        Self { bound: 0.0, scale, floor: 0.0, least: 0.0 }
    }

    /// Every candidate, event or not.
    pub(super) fn everything() -> Self {
        Self { least: -1.0, ..Self::weighted(1.0) }
    }

    /// Events have the weight `unit`, and those above the bound keep their excess.
    pub fn unweighted(bound: f64, unit: f64) -> Self {
        Self { bound, scale: unit / bound, floor: unit, least: 0.0 }
    }
}

#[derive(Clone)]
pub(super) struct Model {
    pub layout: Layout,
    /// The other columns of its events may be left unfilled, but for the weight and the radiator.
    pub wanted: ColumnSet,
    pub sampler: Sampler,
    pub target: Target,
    pub radiator: Radiator,
    pub interference: bool,
    /// If the run has the field of the opposing bunch.
    pub deflection: Option<Deflection>,
}

impl Model {
    /// A sampled point's weight before cuts, which is zero if it is no event, and its kinematics.
    #[inline(always)]
    fn weighed<I: Isa>(&self, isa: I, block: &Block, at: usize) -> (Real<I>, Kinematics<I>) {
        let (collision, point) = (block.collision.load(isa, at), block.point.load(isa, at));
        let kinematics = Kinematics::new(&collision, &point);
        let mut weight = Real::load(isa, &block.volume, at)
            * differential_cross_section(self.target.structure(), &collision, &point, &kinematics);
        if self.interference {
            weight = weight * interference_factor(&kinematics);
        }
        let hard_enough = self.sampler.is_hard_enough(&collision, &kinematics.photon);
        let is_event = kinematics.physical & hard_enough & weight.gt(0.0) & weight.lt(f64::INFINITY);
        (is_event.select(weight, 0.0), kinematics)
    }

    /// Ends a sampled block with its weights alone, which is all that a plain integral needs.
    pub fn weigh(&self, block: &mut Block) {
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            self.weighed(isa, block, at).0.store(&mut block.weight, at);
        });
    }

    /// The factor by which interference would change the weight of each of the block's points.
    pub fn interference_factors(&self, block: &Block, factors: &mut Column) {
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            interference_factor(&Kinematics::new(&block.collision.load(isa, at), &block.point.load(isa, at))).store(factors, at);
        });
    }

    /// Writes the selected candidates after the batch's last event, and returns the row after them.
    /// `has_vertices` says whether the block has those.
    pub fn build(&self, block: &mut Block, selection: Selection, has_vertices: bool, batch: &mut Batch) -> usize {
        batch.reserve();
        block.volume[block.len..].fill(0.0);
        let (columns, mut row, wanted) = (&mut batch.events.columns, batch.events.len, self.wanted);
        let has_gas = self.layout.has_gas();
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            let (weight, Kinematics { photon, lepton, mut spectator, delta1, delta2, beta, eta, .. }) = self.weighed(isa, block, at);
            let chosen = weight.gt(Real::load(isa, &block.verdict, at).mul_add(selection.bound, selection.least));
            if !chosen.any() {
                continue;
            }
            let radiator = Real::load(isa, &block.radiator, at);
            let weight = (selection.scale * weight).max(selection.floor);
            weight.store_chosen(chosen, &mut columns[column::WEIGHT], row);
            radiator.store_chosen(chosen, &mut columns[column::RADIATOR], row);
            if wanted.has::<{ column::T }>() | wanted.has::<{ column::DELTA1 }>() | wanted.has::<{ column::DELTA2 }>() {
                (-Real::load(isa, &block.point.tau, at)).store_chosen(chosen, &mut columns[column::T], row);
                delta1.store_chosen(chosen, &mut columns[column::DELTA1], row);
                delta2.store_chosen(chosen, &mut columns[column::DELTA2], row);
            }
            if has_gas {
                Real::load(isa, &block.target_pdg, at).store_chosen(chosen, &mut columns[column::TARGET_PDG], row);
                // Only what it gains goes to the lab, since its mass would swamp that in rounding.
                let collision = block.collision.load(isa, at);
                (spectator.plus, spectator.minus) = (eta * collision.lambda, -beta * collision.spectator_lambda);
            }

            let azimuth = Transverse::unit(Real::load(isa, &block.azimuth, at));
            let (k, p2, q2) = (turned(photon, azimuth), turned(lepton, azimuth), turned(spectator, azimuth));
            let first_radiates = radiator.gt(0.0);
            let [k, p2, q2] = if self.layout.incoming {
                let incoming = block.load_incoming(isa, at);
                if wanted.has::<{ column::FIRST_INCOMING }>() | wanted.has::<{ column::SECOND_INCOMING }>() {
                    store_chosen(incoming[0].0, chosen, &mut columns[column::INCOMING[0]..], row);
                    store_chosen(incoming[1].0, chosen, &mut columns[column::INCOMING[1]..], row);
                }
                let radiator_first = Momentum::ordered(first_radiates, incoming);
                let frame = Frame::new(&block.collision.load(isa, at), &radiator_first);
                let mut q2 = frame.to_lab(&q2);
                if has_gas {
                    q2.0[column::ENERGY] = q2.0[column::ENERGY] + radiator_first[1].0[column::ENERGY];
                }
                [frame.to_lab(&k), frame.to_lab(&p2), q2]
            } else {
                let sign = first_radiates.select(1.0, -1.0);
                [Momentum::head_on(&k, sign), Momentum::head_on(&p2, sign), Momentum::head_on(&q2, sign)]
            };
            let [first, second] = match self.radiator.sides() {
                [0] => [p2, q2],
                [_] => [q2, p2],
                _ => Momentum::ordered(first_radiates, [p2, q2]),
            };
            if wanted.has::<{ column::PHOTON }>() {
                store_chosen(k.0, chosen, &mut columns[column::PHOTON..], row);
            }
            if wanted.has::<{ column::FIRST_OUTGOING }>() | wanted.has::<{ column::SECOND_OUTGOING }>() {
                store_chosen(first.0, chosen, &mut columns[column::OUTGOING[0]..], row);
                store_chosen(second.0, chosen, &mut columns[column::OUTGOING[1]..], row);
            }
            if has_vertices && self.layout.vertex && wanted.has::<{ column::VERTEX }>() {
                store_chosen(load::<_, 4>(isa, &block.vertex, at), chosen, &mut columns[column::VERTEX..], row);
            }
            if self.layout.impact {
                store_chosen(load::<_, 2>(isa, &block.impact, at), chosen, &mut columns[column::IMPACT..], row);
            }
            row += Real::load(isa, &block.index, at).store_chosen(chosen, &mut batch.indices, row);
        });
        row
    }

    /// For rows that have just been built, and have their vertices: gives the columns that are read `now` the field.
    pub fn start_bending(&self, now: impl FnOnce() -> ColumnSet, block: &Block, batch: &mut Batch, rows: Range<usize>) {
        if let Some(deflection) = self.deflection.as_ref().filter(|deflection| !deflection.bent.is_empty()) {
            deflection.start(block, batch, rows.clone());
            deflection.bend(Bent::among(now()), batch, rows);
        }
    }

    /// Gives the other columns the field, for the events from the row `first` on.
    pub fn finish_bending(&self, done: impl FnOnce() -> ColumnSet, batch: &mut Batch, first: usize) {
        if let Some(deflection) = self.deflection.as_ref().filter(|deflection| !deflection.bent.is_empty()) {
            deflection.bend(deflection.bent.without(Bent::among(done())), batch, first..batch.events.len);
        }
    }
}

/// The chosen lanes to each of the first `N` columns, packed from the row `at` on.
#[inline(always)]
fn store_chosen<I: Isa, const N: usize>(values: [Real<I>; N], chosen: Mask<I>, columns: &mut [Vec<f64>], at: usize) {
    for (value, column) in values.iter().zip(&mut columns[..N]) {
        value.store_chosen(chosen, column, at);
    }
}

#[inline(always)]
fn turned<I: Isa>(momentum: LightCone<I>, azimuth: Transverse<I>) -> LightCone<I> {
    LightCone { transverse: momentum.transverse.turned(azimuth), ..momentum }
}
