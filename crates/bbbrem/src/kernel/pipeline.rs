//! The order of a kernel's stages, and the memory in which they run.

use std::ops::Range;

use super::bench::Bench;
use super::block::Block;
use super::multichannel::ChannelWork;
use super::random_numbers::fill_cube;
use super::{Batch, Cuts, Displaced, Kernel, Opening, Proposal, Selection, Stretches, plain, rigid_vertices};
use crate::events::{FourMomentum, column};
use crate::sampling::multichannel::Sites;
use crate::simd::{BLOCK, Column, Philox};

/// Rows that wait for their tracks and cuts.
const MOST_WAITING: usize = 8 * BLOCK;

/// The memory in which one thread runs one kernel.
pub(crate) struct Workspace {
    block: Box<Block>,
    /// Made when it is first needed.
    channels: Option<Box<ChannelWork>>,
    /// The kernel adds its events here.
    pub batch: Batch,
}

impl Workspace {
    /// The work of its tracks since the last call. See [`Kernel::work_of`].
    pub fn take_tracking(&mut self) -> u64 {
        std::mem::take(&mut self.block.tracking) + std::mem::take(&mut self.batch.tracking)
    }

    /// The scale t_c of the atom that the candidate at this place in the latest block has met.
    pub fn screening(&self, place: usize) -> f64 {
        self.block.pairs.collision.spectators.screening[place]
    }

    /// The VEGAS bin, on each axis, of the candidate at this place in the latest block.
    pub fn grid_bins(&self, place: usize) -> impl Iterator<Item = usize> {
        self.block.grid_bins.iter().map(move |bins| bins[place].into())
    }
}

/// Sites of one block, of which some have passed the cuts.
pub(crate) struct Sifted<'a> {
    /// As the channels have drawn them, and as any opening has moved them.
    pub drawn: &'a Sites,
    pub moved: &'a Sites,
    pub passed: &'a [usize],
    /// The events of those that have passed, each with its weight for a density of 1, which is dσ.
    pub batch: &'a Batch,
}

impl Kernel {
    pub fn workspace(&self) -> Workspace {
        let mut block = Box::<Block>::default();
        block.radiator.fill(self.radiators()[0]);
        block.choice_weight.fill(1.0);
        block.grid_bins = vec![[0; BLOCK]; self.axes()];
        self.target().prepare(&mut block);
        Workspace { block, channels: None, batch: Batch::new(*self.layout()) }
    }

    /// Adds the events among these candidates of a random stream to the batch. They are whole blocks.
    pub fn add_events(&self, candidates: Range<u64>, philox: &Philox, selection: Selection, work: &mut Workspace) {
        let mut first_row = work.batch.events.len;
        for first in candidates.step_by(BLOCK) {
            work.block.start_at(first);
            self.draw_and_sample(philox, work);
            self.select(philox, selection, work);
            if work.batch.events.len >= first_row + MOST_WAITING && self.cuts_late(selection) {
                self.finish(selection, &mut work.batch, first_row);
                first_row = work.batch.events.len;
            }
        }
        self.finish(selection, &mut work.batch, first_row);
    }

    /// The same for up to a block of given pairs, each with its place in the random stream.
    pub fn add_events_of_pairs(
        &self,
        pairs: impl ExactSizeIterator<Item = (f64, [FourMomentum; 2])>,
        philox: &Philox,
        selection: Selection,
        work: &mut Workspace,
    ) {
        work.block.len = pairs.len();
        for (row, (index, momenta)) in pairs.enumerate() {
            work.block.index[row] = index;
            let columns = work.block.pairs.momenta.as_flattened_mut().iter_mut();
            columns.zip(momenta.as_flattened()).for_each(|(column, value)| column[row] = *value);
        }
        self.draw_and_sample(philox, work);
        self.deliver(philox, selection, work);
    }

    /// Samples the block from the candidate `first` on, at points of the cube that `fill` gives axis by axis.
    /// [`Self::deliver`] or [`Self::weights`] must follow.
    pub fn sample_at(&self, first: u64, fill: impl Fn(usize, &mut Column), philox: &Philox, work: &mut Workspace) {
        work.block.start_at(first);
        work.block.cube[..self.axes()].iter_mut().enumerate().for_each(|(axis, column)| fill(axis, column));
        self.sample(philox, work);
    }

    fn draw_and_sample(&self, philox: &Philox, work: &mut Workspace) {
        fill_cube(self.layout().simd, self.axes(), self.choice(), &mut work.block, philox);
        self.sample(philox, work);
    }

    fn sample(&self, philox: &Philox, Workspace { block, channels, .. }: &mut Workspace) {
        match &self.proposal {
            Proposal::Plain => plain::sample(&self.model, None, block),
            Proposal::Vegas(grid) => plain::sample(&self.model, Some(grid), block),
            Proposal::Multichannel(multichannel) => {
                channels.get_or_insert_default().sample(&self.model, multichannel, self.opening.as_ref(), block, philox)
            }
        }
    }

    /// Ends a sampled block by adding the candidates that are selected and pass the cuts to the batch.
    pub fn deliver(&self, philox: &Philox, selection: Selection, work: &mut Workspace) {
        let first_row = work.batch.events.len;
        self.select(philox, selection, work);
        self.finish(selection, &mut work.batch, first_row);
    }

    /// Whether the cuts wait for [`Self::finish`]. No weight depends on a track, so unweighting can spare most of those, and the
    /// rest of several blocks fill the lanes. An opening has tracked them all already.
    fn cuts_late(&self, selection: Selection) -> bool {
        let may_wait = selection.bound > 0.0 && self.multichannel().is_some() && self.opening.is_none();
        may_wait && self.model.bends(self.cuts.columns_read())
    }

    /// What only the events that are kept need, from the row `first` on.
    fn finish(&self, selection: Selection, batch: &mut Batch, first: usize) {
        if self.cuts_late(selection) {
            let end = std::mem::replace(&mut batch.events.len, first);
            self.model.bend(self.cuts.columns_read(), batch, first..end);
            for start in (first..end).step_by(BLOCK) {
                let rows = batch.move_up(start..end.min(start + BLOCK));
                self.cuts.apply(batch, rows);
            }
        }
        self.model.finish_bending(|| self.cuts.columns_read(), batch, first);
        if let Some(energy) = self.energy().filter(|_| self.weighs_energy) {
            let weights = energy.times_weights(&batch.events);
            batch.events.columns[column::WEIGHT][first..weights.len()].copy_from_slice(&weights[first..]);
        }
    }

    fn select(&self, philox: &Philox, selection: Selection, Workspace { block, channels, batch }: &mut Workspace) {
        let Self { model, cuts, opening, .. } = self;
        if let Some(multichannel) = self.multichannel() {
            let channels = channels.get_or_insert_default();
            let none = Cuts::default();
            channels.sift(model, opening.as_ref(), if self.cuts_late(selection) { &none } else { cuts }, block, batch);
            return channels.weigh(model, multichannel, selection, block, batch);
        }
        // Cuts only remove events, so unweighting may come first, and spares them the work.
        let rows = model.build(block, selection, model.target.meets_in_the_block(), batch);
        if let Some(region) = model.target.luminous_region().filter(|_| model.wanted.has::<{ column::VERTEX }>()) {
            rigid_vertices::draw(region, philox, batch, rows.clone());
        }
        model.start_bending(|| cuts.columns_read(), block, batch, rows.clone());
        cuts.apply(batch, rows);
    }

    /// Whether [`Self::weights`] may stand in for [`Self::deliver`].
    pub fn weighs_without_events(&self) -> bool {
        !self.has_cuts() && self.multichannel().is_none() && self.energy.is_none()
    }

    /// Ends a sampled block with its weights alone, in mb, which is all that a plain integral needs.
    pub fn weights<'a>(&self, work: &'a mut Workspace) -> &'a [f64] {
        self.model.weigh(&mut work.block);
        &work.block.weight[..BLOCK]
    }

    /// The factor by which interference would change the weight of each candidate of the latest block.
    pub fn interference_factors(&self, work: &Workspace, factors: &mut Column) {
        self.model.interference_factors(&work.block, factors);
    }

    /// For a multichannel kernel: the block from the candidate `first` on, up to the cuts.
    pub fn sift_from<'a>(&self, first: u64, philox: &Philox, work: &'a mut Workspace) -> Sifted<'a> {
        work.block.start_at(first);
        self.draw_and_sample(philox, work);
        self.sift(work)
    }

    /// The same for given sites.
    pub fn sift_sites<'a>(&self, sites: &Sites, work: &'a mut Workspace) -> Sifted<'a> {
        self.take_sites(sites, work);
        self.sift(work)
    }

    /// For sites beside the opening's regions: how it would stretch phase space at each, if a region were moved onto it.
    pub fn stretches(&self, opening: &Opening, sites: &Sites, regions: &[Displaced]) -> Vec<Stretches> {
        let work = &mut self.workspace();
        self.take_sites(sites, work);
        let Workspace { block, channels, batch } = work;
        let ChannelWork { sites, moved, .. } = &mut **channels.get_or_insert_default();
        self.model.load_rigid_vertices(block, sites);
        opening.stretches(&mut Bench { model: &self.model, sites, trial: moved, block, batch }, regions)
    }

    fn take_sites(&self, sites: &Sites, work: &mut Workspace) {
        let own = &mut work.channels.get_or_insert_default().sites;
        own.clone_from(sites);
        work.block.start_at(0);
        work.block.len = sites.len;
        self.target().collide_sites(&mut work.block, own);
    }

    fn sift<'a>(&self, Workspace { block, channels, batch }: &'a mut Workspace) -> Sifted<'a> {
        let channels = channels.get_or_insert_default();
        batch.events.len = 0;
        channels.sift(&self.model, self.opening.as_ref(), &self.cuts, block, batch);
        self.finish(Selection::weighted(1.0), batch, 0);
        let moved = if self.opening.is_some() { &channels.moved } else { &channels.sites };
        Sifted { drawn: &channels.sites, moved, passed: &channels.passed, batch }
    }
}
