//! The gas as a target. Each candidate has a spectator of its own, which is at rest, and a place along the pipe.

use std::ops::Range;
use std::sync::Arc;

use super::InitialState;
use super::block::{Block, PassageNumbers, TargetNumbers};
use crate::beams::{Momentum, PassingBunch};
use crate::gas::Mixture;
use crate::process::{Structure, Transverse};
use crate::sampling::axis;
use crate::sampling::gaussian::gaussians;
use crate::sampling::multichannel::{Sites, pair};
use crate::sampling::reach::odds_of_gaussian;
use crate::simd::{Column, Isa, Real, Simd, for_lanes, load, store};

/// The axes of the cube that choose the spectator and the place.
const COMPONENT: usize = axis::ENCOUNTER;
const PLACE: usize = COMPONENT + 1;

pub(crate) struct GasTarget {
    pub simd: Simd,
    pub bunch: PassingBunch,
    pub mixture: Mixture,
    pub has_vertex: bool,
}

impl GasTarget {
    /// Gives each candidate its incoming pair, its vertex and their weight. Expects the block's numbers for a passage.
    fn pass(&self, block: &mut Block) {
        for row in 0..block.count() {
            let numbers = &block.numbers.passage;
            let component = self.mixture.component(numbers.component[row]);
            let spectators = &mut block.pairs.collision.spectators;
            spectators.mass[row] = component.constituent.mass;
            spectators.screening[row] = component.constituent.screening;
            spectators.size2[row] = component.constituent.size2;
            block.target_pdg[row] = component.constituent.pdg;
            block.meeting_weight[row] = component.weight;
            block.place_along_pipe[row] = self.mixture.place(component, numbers.place[row]);
        }
        for_lanes!(self.simd, block.count(), |isa, at| self.pass_in_lanes(isa, block, at));
    }

    #[inline(always)]
    fn pass_in_lanes<I: Isa>(&self, isa: I, block: &mut Block, at: usize) {
        let PassageNumbers { energy, lead, offset, slopes, .. } = &block.numbers.passage;
        let side = self.bunch.side;
        let lepton = self.bunch.spreads.particle(side, Real::load(isa, energy, at), Transverse::load(isa, slopes, at));
        let zero = Real::splat(isa, 0.0);
        let at_rest = Momentum([zero, zero, zero, Real::load(isa, &block.pairs.collision.spectators.mass, at)]);
        block.pairs.store(&if side == 0 { [lepton, at_rest] } else { [at_rest, lepton] }, at);
        if self.has_vertex {
            let place = Real::load(isa, &block.place_along_pipe, at);
            let vertex =
                self.bunch.vertex(&lepton, place, Transverse::load(isa, offset, at), Real::load(isa, lead, at));
            store(vertex, &mut block.vertex, at);
        }
    }

    /// The Gaussian numbers that the gas has no use for as a beam serve for the lepton's place in its bunch, and for the
    /// two choices. So peaks can follow a cut on the vertex, or on the kind of spectator.
    #[inline(always)]
    fn numbers_of_sites<I: Isa>(&self, isa: I, sites: &mut Sites, numbers: &mut TargetNumbers, at: usize) {
        let passage = &mut numbers.passage;
        let Transverse { x: energy, y: component } = sites.load_pair(isa, pair::ENERGIES, at);
        let Transverse { x: place, y: lead } = sites.load_pair(isa, pair::VERTEX, at);
        let slopes = sites.load_pair(isa, pair::SLOPES, at);
        energy.store(&mut passage.energy, at);
        lead.store(&mut passage.lead, at);
        slopes.store(&mut passage.slopes, at);
        sites.load_pair(isa, pair::SLOPES + 1, at).store(&mut passage.offset, at);
        self.bunch.spreads.across(self.bunch.side, slopes).store(&mut sites.beam_momentum, at);

        let (odds, mut evenness) = odds_of_gaussian(component);
        (odds / (1.0 + odds)).store(&mut passage.component, at);
        if self.has_vertex {
            let (odds, own) = odds_of_gaussian(place);
            (odds / (1.0 + odds)).min(1.0 - f64::EPSILON).store(&mut passage.place, at);
            evenness = evenness * own;
        }
        evenness.store(&mut numbers.evenness, at);
    }

    #[inline(always)]
    fn numbers_of_cube<I: Isa>(&self, isa: I, cube: &[Column], passage: &mut PassageNumbers, at: usize) {
        let [a, b, c, d, e, f, component, place] = load(isa, &cube[axis::BEAMS..=PLACE], at);
        let Transverse { x: energy, y: lead } = gaussians(a, b);
        energy.store(&mut passage.energy, at);
        lead.store(&mut passage.lead, at);
        gaussians(c, d).store(&mut passage.slopes, at);
        component.store(&mut passage.component, at);
        if self.has_vertex {
            gaussians(e, f).store(&mut passage.offset, at);
            place.store(&mut passage.place, at);
        }
    }
}

impl InitialState for GasTarget {
    fn structure(&self) -> &Structure {
        &Structure::Atoms
    }

    fn has_spreads(&self) -> bool {
        true
    }

    fn axes(&self) -> Option<usize> {
        Some(PLACE + 1)
    }

    fn gaussian_pairs(&self) -> Range<usize> {
        pair::ENERGIES..pair::VERTEX + usize::from(self.has_vertex)
    }

    /// The one beam has the first pair, on whichever side it is.
    fn pair_of_slopes(&self, _: usize) -> usize {
        pair::SLOPES
    }

    fn meets_in_the_block(&self) -> bool {
        true
    }

    fn collide(&self, block: &mut Block) {
        debug_assert!(block.has_cube(axis::BEAMS..PLACE + 1));
        for_lanes!(self.simd, block.count(), |isa, at| {
            self.numbers_of_cube(isa, &block.cube, &mut block.numbers.passage, at);
        });
        self.pass(block);
    }

    fn collide_at(&self, block: &mut Block, sites: &mut Sites) {
        for_lanes!(self.simd, sites.count(), |isa, at| self.numbers_of_sites(isa, sites, &mut block.numbers, at));
        self.pass(block);
        block.meeting_weight.multiply_by(&block.numbers.evenness);
    }

    fn without_overlap(self: Arc<Self>) -> Arc<dyn InitialState> {
        self
    }
}
