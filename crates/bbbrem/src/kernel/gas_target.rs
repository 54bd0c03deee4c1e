//! The gas as a target. Each candidate has a spectator of its own, which is at rest, and a place along the pipe.

use std::sync::Arc;

use super::block::Block;
use crate::beams::{Momentum, PassingBunch};
use crate::gas::Mixture;
use crate::process::Transverse;
use crate::sampling::axis;
use crate::sampling::gaussian::gaussians;
use crate::sampling::multichannel::{Sites, pair};
use crate::sampling::reach::odds_of_gaussian;
use crate::simd::{Column, Isa, Real, Simd, load, steps, store, vectorized};

/// The axes of the cube that choose the spectator and the place.
const COMPONENT: usize = axis::ENCOUNTER;
const PLACE: usize = axis::ENCOUNTER + 1;
pub(super) const AXES: usize = PLACE + 1;

#[derive(Clone)]
pub(crate) struct GasTarget {
    pub bunch: PassingBunch,
    pub mixture: Arc<Mixture>,
    pub has_vertex: bool,
}

impl GasTarget {
    /// Gives each candidate its incoming pair, its vertex and their weight, from the cube.
    pub(super) fn meet(&self, simd: Simd, block: &mut Block) {
        self.choose(block);
        vectorized!(simd, isa => for at in steps(isa, block.count()) {
            let [a, b, c, d, e, f] = load(isa, &block.cube[axis::BEAMS..], at);
            self.collide([gaussians(a, b), gaussians(c, d), gaussians(e, f)], block, at);
        });
    }

    /// The same from sites. The Gaussian numbers that the gas has no use for as a beam serve for the lepton's place in
    /// its bunch, and for the two choices. So peaks can follow a cut on the vertex, or on the kind of spectator.
    pub(super) fn meet_at(&self, simd: Simd, block: &mut Block, sites: &mut Sites) {
        let mut jacobians = Column::default();
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let (odds, mut jacobian) = odds_of_gaussian(sites.load_pair(isa, pair::ENERGIES, at).y);
            (odds / (1.0 + odds)).store(&mut block.cube[COMPONENT], at);
            if self.has_vertex {
                let (odds, own) = odds_of_gaussian(sites.load_pair(isa, pair::VERTEX, at).x);
                (odds / (1.0 + odds)).min(1.0 - f64::EPSILON).store(&mut block.cube[PLACE], at);
                jacobian = jacobian * own;
            }
            jacobian.store(&mut jacobians, at);
        });
        self.choose(block);
        block.overlap.iter_mut().zip(jacobians.iter()).for_each(|(weight, jacobian)| *weight *= jacobian);
        vectorized!(simd, isa => for at in steps(isa, sites.count()) {
            let (energy, lead) = (sites.load_pair(isa, pair::ENERGIES, at).x, sites.load_pair(isa, pair::VERTEX, at).y);
            let [slopes, offset] = [sites.load_pair(isa, pair::SLOPES, at), sites.load_pair(isa, pair::SLOPES + 1, at)];
            self.collide([Transverse { x: energy, y: lead }, slopes, offset], block, at);
            self.bunch.spreads.across(self.bunch.side, slopes).store(&mut sites.beam_momentum, at);
        });
    }

    /// The spectators and their weights. Until the vertex is made, its z holds the place along the beam.
    fn choose(&self, block: &mut Block) {
        for row in 0..block.count() {
            let component = self.mixture.component(block.cube[COMPONENT][row]);
            let (own, spectators) = (&component.constituent, &mut block.collision.spectators);
            (spectators.mass[row], spectators.screening[row], spectators.size2[row]) =
                (own.mass, own.screening, own.size2);
            (block.target_pdg[row], block.overlap[row]) = (own.pdg, component.weight);
            block.vertex[2][row] = self.mixture.place(component, block.cube[PLACE][row]);
        }
    }

    /// From Gaussian numbers: for the energy and the place along the bunch, for the slopes, and for the place across it.
    #[inline(always)]
    fn collide<I: Isa>(&self, [along, slopes, offset]: [Transverse<I>; 3], block: &mut Block, at: usize) {
        let (isa, side) = (along.x.isa(), self.bunch.side);
        let lepton = self.bunch.spreads.particle(side, along.x, slopes);
        let zero = Real::splat(isa, 0.0);
        let at_rest = Momentum([zero, zero, zero, Real::load(isa, &block.collision.spectators.mass, at)]);
        block.collide(&if side == 0 { [lepton, at_rest] } else { [at_rest, lepton] }, at);
        if self.has_vertex {
            store(
                self.bunch.vertex(&lepton, Real::load(isa, &block.vertex[2], at), offset, along.y),
                &mut block.vertex,
                at,
            );
        }
    }
}
