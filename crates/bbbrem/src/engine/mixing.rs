//! The kernel's stages under a mixture. Its density is the dearest step, so that comes after the cuts.

use super::block::{Batch, Block};
use super::delivery::vertex_numbers;
use super::lens::Roots;
use super::{Incoming, Kernel, Selection};
use crate::events::column;
use crate::sampling::axis;
use crate::sampling::gaussian::FURTHEST;
use crate::sampling::mixture::{COORDINATES, Draft, Located, Mixture, Sites, pair};
use crate::simd::{Column, Philox, Real, steps, store, vectorized};

/// What a block needs beside its own columns.
#[derive(Default)]
pub(super) struct Mixing {
    pub sites: Sites,
    draft: Draft,
    vertex_numbers: [Column; 4],
    vertices: [Column; 4],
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
    pub(super) fn pairs(&self) -> Vec<usize> {
        let has =
            |pair| if pair < pair::VERTEX { matches!(self.incoming, Incoming::Bunches(_)) } else { self.layout.vertex };
        (0..pair::COUNT).filter(|&pair| has(pair)).collect()
    }

    /// From the cube to sites. The axis of the radiator chooses the channel.
    pub(super) fn sample_mixture(&self, mixture: &Mixture, block: &mut Block, philox: &Philox) {
        let simd = self.layout.simd;
        let mut mixing = block.mixing.take().unwrap_or_default();
        let Mixing { sites, draft, vertex_numbers: numbers, .. } = &mut *mixing;
        sites.len = block.len;
        if self.layout.vertex {
            vectorized!(simd, isa => for at in steps(isa, block.count()) {
                store(vertex_numbers(philox, Real::load(isa, &block.index, at)), numbers, at);
            });
        }
        let uniform = std::array::from_fn(|axis| match axis.checked_sub(COORDINATES) {
            None => &block.cube[axis],
            Some(beam) if beam < 2 * pair::VERTEX => &block.cube[axis::BEAMS + beam],
            Some(vertex) => &numbers[vertex - 2 * pair::VERTEX],
        });
        mixture.choose(simd, &self.pairs(), (&block.cube[axis::RADIATOR], uniform), draft, sites);
        self.collide_sites(block, sites);
        mixture.place(simd, &self.sampler, draft, sites);
        block.mixing = Some(mixing);
    }

    /// Gives the sites, and the block, the incoming pairs of their Gaussian numbers.
    pub(super) fn collide_sites(&self, block: &mut Block, sites: &mut Sites) {
        if let Incoming::Bunches(bunches) = &self.incoming {
            vectorized!(self.layout.simd, isa => for at in steps(isa, sites.count()) {
                let slopes = [sites.load_pair(isa, pair::SLOPES, at), sites.load_pair(isa, pair::SLOPES + 1, at)];
                block.collide(&bunches.pair([sites.load_pair(isa, pair::ENERGIES, at), slopes[0], slopes[1]]), at);
                let (first, second) = (bunches.across(0, slopes[0]), bunches.across(1, slopes[1]));
                let is_first = Real::load(isa, &sites.radiator, at).gt(0.0);
                store([is_first.select(first.x, second.x), is_first.select(first.y, second.y)], &mut sites.beam_momentum, at);
            });
        }
        sites.energy.copy_from_slice(&block.collision[0]);
    }

    /// Adds the events at the block's sites that pass the cuts to `batch`, each with dσ in the place of its weight.
    pub(super) fn sift(&self, block: &mut Block, mixing: &mut Mixing, batch: &mut Batch) {
        let Mixing { sites, vertices, passed, roots, .. } = mixing;
        block.azimuth.copy_from_slice(&sites.azimuth);
        block.radiator.copy_from_slice(&sites.radiator);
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
        block.point.clone_from(&sites.point);
        let pairs = self.pairs();
        vectorized!(self.layout.simd, isa => for at in steps(isa, sites.count()) {
            let point = block.load_point(isa, at);
            let mut is_open = point.x.lt(1.0);
            for &pair in &pairs {
                let gaussians = sites.load_pair(isa, pair, at);
                is_open = is_open & gaussians.x.abs().lt(FURTHEST) & gaussians.y.abs().lt(FURTHEST);
            }
            let survival = self.sampler.survival(point.tau, Real::load(isa, &sites.azimuth, at));
            is_open.select(survival * Real::load(isa, &block.volume, at), 0.0).store(&mut block.volume, at);
            if let Some(region) = &self.luminous_region {
                let gaussians = [sites.load_pair(isa, pair::VERTEX, at), sites.load_pair(isa, pair::VERTEX + 1, at)];
                store(region.vertex(gaussians), vertices, at);
            }
        });

        let (first, first_index) = (batch.events.len, block.index[0]);
        let rows_of = |indices: &[f64], rows: &mut Vec<usize>| {
            rows.clear();
            rows.extend(indices.iter().map(|index| (index - first_index) as u32 as usize));
        };
        block.len = self.build::<false>(block, Selection::weighted(1.0), batch) - first;
        if self.layout.vertex {
            rows_of(&batch.indices[first..first + block.len], passed);
            for (column, source) in batch.events.columns[column::VERTEX..].iter_mut().zip(vertices) {
                column[first..].iter_mut().zip(passed.iter()).for_each(|(value, &row)| *value = source[row]);
            }
        }
        self.cut(block, batch);
        rows_of(&batch.indices[first..batch.events.len], passed);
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
