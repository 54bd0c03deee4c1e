//! The kernel's stages under a mixture. Its density is the dearest step, so that comes after the cuts.

use std::ops::Range;

use super::block::{Batch, Block};
use super::delivery::vertex_numbers;
use super::lens::Roots;
use super::{Incoming, Kernel, Selection};
use crate::events::column;
use crate::machine::Bunches;
use crate::process::Transverse;
use crate::sampling::axis;
use crate::sampling::gaussian::FURTHEST;
use crate::sampling::mixture::{COORDINATES, Draft, Located, Mixture, Sites, pair};
use crate::simd::{Column, Isa, Philox, Real, steps, store, vectorized};

/// What a block needs beside its own columns.
#[derive(Default)]
pub(super) struct Mixing {
    pub sites: Sites,
    draft: Draft,
    vertex_numbers: [Column; 4],
    /// The rows of the sites that have passed the cuts.
    pub passed: Vec<usize>,
    located: Located,
    density: Column,
    roots: Roots,
}

impl Mixing {
    /// The sites at which `kernel` has last built events.
    pub fn sifted(&self, kernel: &Kernel) -> &Sites {
        if kernel.lens.is_some() { &self.roots.moved } else { &self.sites }
    }
}

impl Kernel {
    /// The pairs of Gaussian numbers that its events have.
    pub(super) fn pairs(&self) -> Range<usize> {
        let first = if matches!(self.incoming, Incoming::Bunches(_)) { pair::ENERGIES } else { pair::VERTEX };
        match (&self.encounter, &self.luminous_region) {
            (Some(_), _) => first..pair::COUNT,
            (None, Some(_)) => first..pair::REACH,
            (None, None) => first..pair::VERTEX,
        }
    }

    /// From the cube to sites. The axis of the radiator chooses the channel.
    pub(super) fn sample_mixture(&self, mixture: &Mixture, block: &mut Block, philox: &Philox) {
        let simd = self.layout.simd;
        let mut mixing = block.mixing.take().unwrap_or_default();
        let Mixing { sites, draft, vertex_numbers: numbers, .. } = &mut *mixing;
        sites.len = block.len;
        let is_rigid = self.luminous_region.is_some();
        if is_rigid {
            vectorized!(simd, isa => for at in steps(isa, block.count()) {
                store(vertex_numbers(philox, Real::load(isa, &block.index, at)), numbers, at);
            });
        }
        let uniform = std::array::from_fn(|axis| match axis.checked_sub(COORDINATES) {
            None => &block.cube[axis],
            Some(vertex) if is_rigid && (pair::VERTEX..pair::REACH).contains(&(vertex / 2)) => {
                &numbers[vertex - 2 * pair::VERTEX]
            }
            Some(number) => &block.cube[axis::BEAMS + number],
        });
        mixture.choose(simd, self.pairs(), (&block.cube[axis::RADIATOR], uniform), draft, sites);
        self.collide_sites(block, sites);
        mixture.place(simd, &self.sampler, draft, sites);
        if let (true, Incoming::Bunches(bunches)) = (self.has_hourglass(), &self.incoming) {
            // The slopes follow from the transfer, which does not depend on them; the lab's charts do.
            self.meet_sites(block, sites);
            vectorized!(simd, isa => for at in steps(isa, sites.count()) {
                store_beam_momentum(bunches, block.load_slopes(isa, at), sites, at);
            });
            if mixture.looks_from_the_lab() {
                mixture.place(simd, &self.sampler, draft, sites);
            }
        }
        block.mixing = Some(mixing);
    }

    /// Gives the sites, and the block, the incoming pairs of their Gaussian numbers.
    pub(super) fn collide_sites(&self, block: &mut Block, sites: &mut Sites) {
        if let Incoming::Bunches(bunches) = &self.incoming {
            vectorized!(self.layout.simd, isa => for at in steps(isa, sites.count()) {
                let slopes = [sites.load_pair(isa, pair::SLOPES, at), sites.load_pair(isa, pair::SLOPES + 1, at)];
                block.collide(&bunches.pair([sites.load_pair(isa, pair::ENERGIES, at), slopes[0], slopes[1]]), at);
                store_beam_momentum(bunches, slopes, sites, at);
            });
        }
        sites.energy.copy_from_slice(&block.collision[0]);
    }

    /// Adds the events at the block's sites that pass the cuts to `batch`, each with dσ in the place of its weight.
    pub(super) fn sift(&self, block: &mut Block, mixing: &mut Mixing, batch: &mut Batch) {
        let Mixing { sites, passed, roots, .. } = mixing;
        if let Some(region) = &self.luminous_region {
            vectorized!(self.layout.simd, isa => for at in steps(isa, sites.count()) {
                let gaussians = [sites.load_pair(isa, pair::VERTEX, at), sites.load_pair(isa, pair::VERTEX + 1, at)];
                store(region.vertex(gaussians), &mut block.vertex, at);
            });
        }
        let sites = match &self.lens {
            Some(lens) => {
                self.magnify(lens, sites, roots, block, batch);
                &roots.moved
            }
            None => {
                block.volume.fill(1.0);
                &*sites
            }
        };
        self.meet_sites(block, sites);
        vectorized!(self.layout.simd, isa => for at in steps(isa, sites.count()) {
            let point = block.load_point(isa, at);
            let mut is_open = point.x.lt(1.0);
            for pair in self.pairs() {
                let gaussians = sites.load_pair(isa, pair, at);
                is_open = is_open & gaussians.x.abs().lt(FURTHEST) & gaussians.y.abs().lt(FURTHEST);
            }
            let mut survival = self.sampler.survival(point.tau, Real::load(isa, &sites.azimuth, at));
            if self.encounter.is_some() {
                survival = survival * Real::load(isa, &block.overlap, at);
            }
            is_open.select(survival * Real::load(isa, &block.volume, at), 0.0).store(&mut block.volume, at);
        });

        let (first, first_index) = (batch.events.len, block.index[0]);
        block.len = self.build::<false>(block, Selection::weighted(1.0), true, batch) - first;
        self.cut(block, batch);
        passed.clear();
        passed.extend(batch.indices[first..batch.events.len].iter().map(|index| (index - first_index) as u32 as usize));
    }

    /// Ends a block as [`Self::deliver`] does.
    pub(super) fn deliver_mixture(
        &self,
        mixture: &Mixture,
        block: &mut Block,
        selection: Selection,
        batch: &mut Batch,
    ) {
        let (simd, first) = (self.layout.simd, batch.events.len);
        let mut mixing = block.mixing.take().unwrap_or_default();
        self.sift(block, &mut mixing, batch);

        let Mixing { sites, passed, located, density, .. } = &mut *mixing;
        located.sites.len = 0;
        located.sites.extend(sites, passed);
        mixture.locate(simd, &self.sampler, located);
        mixture.density(simd, located, density);
        let weights = &mut batch.events.columns[column::WEIGHT][first..];
        let mut keeps_all = true;
        for (place, &row) in passed.iter().enumerate() {
            let weight = weights[place] / density[place];
            let is_chosen = weight > selection.bound * block.verdict[row] && weight.is_finite();
            (weights[place], block.kept[place]) =
                ((selection.scale * weight).max(selection.floor), f64::from(is_chosen));
            keeps_all &= is_chosen;
        }
        if !keeps_all {
            batch.events.len = first;
            batch.keep_rows(simd, &mut block.kept, passed.len());
        }
        block.mixing = Some(mixing);
    }
}

#[inline(always)]
fn store_beam_momentum<I: Isa>(bunches: &Bunches, slopes: [Transverse<I>; 2], sites: &mut Sites, at: usize) {
    let (first, second) = (bunches.across(0, slopes[0]), bunches.across(1, slopes[1]));
    let is_first = Real::load(first.x.isa(), &sites.radiator, at).gt(0.0);
    store([is_first.select(first.x, second.x), is_first.select(first.y, second.y)], &mut sites.beam_momentum, at);
}
