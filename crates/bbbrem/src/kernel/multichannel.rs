//! The stages of multichannel sampling. The density of all channels is the dearest step, so that comes after the cuts.

use super::bench::Bench;
use super::block::Block;
use super::model::Model;
use super::random_numbers::vertex_numbers;
use super::{Batch, Cuts, Opening, Selection};
use crate::events::column;
use crate::sampling::axis;
use crate::sampling::gaussian::FURTHEST;
use crate::sampling::multichannel::{COORDINATES, Draft, Located, Multichannel, Sites, pair};
use crate::simd::{Column, Philox, Real, steps, store, vectorized};

/// What these stages need beside the block.
#[derive(Default)]
pub(super) struct ChannelWork {
    /// As the channels have drawn them.
    pub sites: Sites,
    /// The rows of the sites that have passed the cuts.
    pub passed: Vec<usize>,
    /// As any opening has moved them.
    pub moved: Sites,
    draft: Draft,
    vertex_numbers: [Column; 4],
    located: Located,
    density: Column,
}

impl ChannelWork {
    /// From the cube to sites. The axis of the radiator chooses the channel.
    pub fn sample(
        &mut self,
        model: &Model,
        multichannel: &Multichannel,
        opening: Option<&Opening>,
        block: &mut Block,
        philox: &Philox,
    ) {
        let (simd, Model { sampler, target, .. }) = (model.layout.simd, model);
        let Self { sites, draft, vertex_numbers: numbers, .. } = self;
        sites.len = block.len;
        let is_rigid = target.luminous_region().is_some();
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
        multichannel.choose(simd, target.gaussian_pairs(), (&block.cube[axis::RADIATOR], uniform), draft, sites);
        // A particle that will be steered has no slopes yet, so the mappings that look from the lab take it to have none.
        let mut steering = opening.and_then(Opening::apertures).map(|mapping| (mapping, <[Column; 2]>::default()));
        if let Some((mapping, slopes)) = &mut steering {
            mapping.swap_slopes(model, sites, slopes);
        }
        target.collide_sites(block, sites);
        multichannel.place(simd, sampler, draft, sites);
        // The transfer does not depend on the beams' slopes, but the mappings that look from the lab do.
        let mut have_changed = target.correct_beam_momenta(block, sites);
        if let Some(deflection) = model.deflection.as_ref().filter(|deflection| deflection.aims) {
            if !have_changed {
                target.load_sites(block, sites);
            }
            target.load_rigid_vertices(block, sites);
            deflection.aim(block, sites);
            have_changed = true;
        }
        if have_changed && multichannel.looks_from_the_lab() {
            multichannel.place(simd, sampler, draft, sites);
        }
        if let Some((mapping, slopes)) = &mut steering {
            mapping.swap_slopes(model, sites, slopes);
        }
    }

    /// Adds the events at the sites that pass the cuts to `batch`, each with dσ in the place of its weight.
    pub fn sift(
        &mut self,
        model: &Model,
        opening: Option<&Opening>,
        cuts: &Cuts,
        block: &mut Block,
        batch: &mut Batch,
    ) {
        let (Self { sites, passed, moved, .. }, target) = (self, &model.target);
        target.load_rigid_vertices(block, sites);
        match opening {
            Some(opening) => opening.apply(&mut Bench { model, sites, trial: moved, block, batch }),
            None => block.volume.fill(1.0),
        }
        let (drawn, sites) = (&*sites, if opening.is_some() { &*moved } else { &*sites });
        target.load_sites(block, sites);
        vectorized!(model.layout.simd, isa => for at in steps(isa, sites.count()) {
            let point = block.point.load(isa, at);
            let mut is_open = point.x.lt(1.0);
            for pair in target.gaussian_pairs() {
                let gaussians = sites.load_pair(isa, pair, at);
                is_open = is_open & gaussians.x.abs().lt(FURTHEST) & gaussians.y.abs().lt(FURTHEST);
                // The channels' density is taken where they drew the site, and overflows far beyond the end of the beams.
                is_open = is_open & drawn.load_pair(isa, pair, at).norm2().lt(4.0 * FURTHEST * FURTHEST);
            }
            let mut survival = model.sampler.survival(&sites.spectators.load(isa, at), point.tau, Real::load(isa, &sites.azimuth, at));
            if target.meets_in_the_block() {
                survival = survival * Real::load(isa, &block.overlap, at);
            }
            is_open.select(survival * Real::load(isa, &block.volume, at), 0.0).store(&mut block.volume, at);
        });

        let (first, first_index) = (batch.events.len, block.index[0]);
        block.len = model.build(block, Selection::weighted(1.0), true, batch) - first;
        model.start_bending(|| cuts.columns_read(), block, batch, first..first + block.len);
        cuts.apply(block, batch);
        passed.clear();
        passed.extend(batch.indices[first..batch.events.len].iter().map(|index| (index - first_index) as u32 as usize));
    }

    /// Divides the weights of the events that have just passed by the density of all channels, and keeps those that are
    /// selected.
    pub fn weigh(
        &mut self,
        model: &Model,
        multichannel: &Multichannel,
        selection: Selection,
        block: &mut Block,
        batch: &mut Batch,
    ) {
        let Self { sites, passed, located, density, .. } = self;
        let (simd, first) = (model.layout.simd, batch.events.len - passed.len());
        located.sites.len = 0;
        located.sites.extend(sites, passed);
        multichannel.locate(simd, &model.sampler, located);
        multichannel.density(simd, located, density);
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
    }
}
