//! The stages of multichannel sampling. The density of all channels is the dearest step, so that comes after the cuts.

use std::ops::Range;

use super::bench::Bench;
use super::block::Block;
use super::model::Model;
use super::random_numbers::vertex_numbers;
use super::{Batch, Cuts, Opening, Selection};
use crate::events::column;
use crate::sampling::axis;
use crate::sampling::gaussian::FURTHEST;
use crate::sampling::multichannel::{COORDINATES, Draft, Located, Multichannel, Sites, pair};
use crate::scattering::{Placed, Scattering, with_scattering};
use crate::simd::{Column, Isa, Philox, Real, for_lanes, store};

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
    ///
    /// Expects the block's cube, and gives it the sites' incoming pairs.
    pub fn sample(
        &mut self,
        model: &Model,
        multichannel: &Multichannel,
        opening: Option<&Opening>,
        block: &mut Block,
        philox: &Philox,
    ) {
        debug_assert!(block.has_cube(0..axis::BEAMS));
        let Model { scattering, target, .. } = model;
        let simd = model.layout.simd;
        let Self { sites, draft, vertex_numbers: numbers, .. } = self;
        sites.len = block.len;
        let is_rigid = target.luminous_region().is_some();
        if is_rigid {
            for_lanes!(simd, block.count(), |isa, at| {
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
        multichannel.choose(simd, target.gaussian_pairs(), &block.cube[axis::RADIATOR], uniform, draft, sites);
        // A particle that will be steered has no slopes yet, so the mappings that look from the lab take it to have none.
        let mut steering = opening.and_then(Opening::apertures).map(|mapping| (mapping, <[Column; 2]>::default()));
        if let Some((mapping, slopes)) = &mut steering {
            mapping.swap_slopes(model, sites, slopes);
        }
        target.collide_sites(block, sites);
        scattering.place(simd, draft, sites);
        // The transfer does not depend on the beams' slopes, but the mappings that look from the lab do.
        let mut have_changed = target.correct_beam_momenta(block, sites);
        if let Some(deflection) = model.deflection.as_ref().filter(|deflection| deflection.aims) {
            if !have_changed {
                target.load_sites(block, sites);
            }
            model.load_rigid_vertices(block, sites);
            deflection.aim(block, sites);
            have_changed = true;
        }
        if have_changed && multichannel.looks_from_the_lab() {
            scattering.place(simd, draft, sites);
        }
        if let Some((mapping, slopes)) = &mut steering {
            mapping.swap_slopes(model, sites, slopes);
        }
    }

    /// Adds the events at the sites that pass the cuts to `batch`, each with its weight for a density of 1.
    ///
    /// Expects the sites, and their incoming pairs in the block.
    pub fn sift(
        &mut self,
        model: &Model,
        opening: Option<&Opening>,
        cuts: &Cuts,
        block: &mut Block,
        batch: &mut Batch,
    ) {
        let Self { sites, passed, moved, .. } = self;
        debug_assert_eq!(block.len, sites.len);
        model.load_rigid_vertices(block, sites);
        match opening {
            Some(opening) => opening.apply(&mut Bench { model, sites, trial: moved, block, batch }),
            None => block.jacobian.fill(1.0),
        }
        let drawn = &*sites;
        let sites = if opening.is_some() { &*moved } else { drawn };
        model.target.load_sites(block, sites);
        let volumes = Volumes {
            drawn,
            sites,
            pairs: model.target.gaussian_pairs(),
            has_meeting_weights: model.target.meets_in_the_block(),
        };
        with_scattering!(&model.scattering, |own| {
            for_lanes!(model.layout.simd, sites.count(), |isa, at| volumes.store(own, isa, block, at))
        });

        let rows = model.build(block, Selection::weighted(1.0), true, batch);
        model.start_bending(|| cuts.columns_read(), block, batch, rows.clone());
        cuts.apply(batch, rows.clone());
        passed.clear();
        passed.extend(
            batch.indices[rows.start..batch.events.len].iter().map(|index| (index - block.index[0]) as u32 as usize),
        );
    }

    /// Divides the weights of the events that have just passed by the density of all channels, and keeps those that are
    /// selected.
    pub fn weigh(
        &mut self,
        model: &Model,
        multichannel: &Multichannel,
        selection: Selection,
        block: &Block,
        batch: &mut Batch,
    ) {
        let Self { sites, passed, located, density, .. } = self;
        debug_assert!(passed.len() <= batch.events.len);
        let simd = model.layout.simd;
        let first = batch.events.len - passed.len();
        located.sites.len = 0;
        located.sites.extend(sites, passed);
        model.scattering.locate(simd, &multichannel.mappings, &multichannel.pairs, located);
        multichannel.density(simd, located, density);
        let weights = &mut batch.events.columns[column::WEIGHT][first..];
        let mut keeps_all = true;
        for (place, &row) in passed.iter().enumerate() {
            let weight = weights[place] / density[place];
            let is_chosen = weight > selection.bound * block.verdict[row] && weight.is_finite();
            weights[place] = (selection.scale * weight).max(selection.floor);
            batch.sieve.kept[place] = f64::from(is_chosen);
            keeps_all &= is_chosen;
        }
        if !keeps_all {
            batch.events.len = first;
            batch.keep_rows(passed.len());
        }
    }
}

/// What the volumes of a block's candidates follow from, beside the block.
struct Volumes<'a> {
    /// The sites as the channels have drawn them, and as any opening has moved them.
    drawn: &'a Sites,
    sites: &'a Sites,
    /// Those of Gaussian numbers that they have.
    pairs: Range<usize>,
    has_meeting_weights: bool,
}

impl Volumes<'_> {
    #[inline(always)]
    fn store<I: Isa>(&self, scattering: &impl Scattering, isa: I, block: &mut Block, at: usize) {
        let mut survival =
            scattering.survival(&self.sites.spectators.load(isa, at), &Placed::load(isa, self.sites, at));
        let mut is_open = survival.gt(0.0);
        for pair in self.pairs.clone() {
            let gaussians = self.sites.load_pair(isa, pair, at);
            is_open = is_open & gaussians.x.abs().lt(FURTHEST) & gaussians.y.abs().lt(FURTHEST);
            // The channels' density is taken where they drew the site, and overflows far beyond the end of the beams.
            is_open = is_open & self.drawn.load_pair(isa, pair, at).norm2().lt(4.0 * FURTHEST * FURTHEST);
        }
        if self.has_meeting_weights {
            survival = survival * Real::load(isa, &block.meeting_weight, at);
        }
        is_open.select(survival * Real::load(isa, &block.jacobian, at), 0.0).store(&mut block.volume, at);
    }
}
