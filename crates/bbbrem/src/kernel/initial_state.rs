//! What a target must provide: the spectator, the incoming pair, the vertex, and their weight.
//!
//! A target has two stages. `collide` comes before the point of phase space, which depends on the pair's energy. `meet`
//! comes after it, since an impact parameter depends on the momentum transfer. Each reads the target's random numbers
//! in the block, which are first taken from the cube, for the plain sampler, or from sites, for multichannel sampling.

use std::ops::Range;
use std::sync::Arc;

use super::block::Block;
use crate::beams::{Encounter, LuminousRegion};
use crate::process::Structure;
use crate::sampling::multichannel::Sites;

pub(crate) trait InitialState: Send + Sync {
    /// The spectator's form factors.
    fn structure(&self) -> &Structure;

    /// Whether its beams have spreads.
    fn has_spreads(&self) -> bool;

    /// The axes of the cube up to the last one that it reads, if it reads any.
    fn axes(&self) -> Option<usize>;

    /// The pairs of Gaussian numbers that its sites have.
    fn gaussian_pairs(&self) -> Range<usize>;

    /// That with the slopes of the beam on this side.
    fn pair_of_slopes(&self, side: usize) -> usize;

    /// Whether the block's candidates get their vertices, and a weight for those, before the unweighting.
    fn meets_in_the_block(&self) -> bool;

    /// Fills in the columns of a new block that never change.
    fn prepare(&self, _block: &mut Block) {}

    /// Gives each candidate its incoming pair, from the cube.
    fn collide(&self, block: &mut Block);

    /// The same from sites, which get the momentum of their lepton across its beam.
    fn collide_at(&self, block: &mut Block, sites: &mut Sites);

    /// Once the block has its points: gives each candidate its vertex and its meeting weight, from the cube.
    fn meet(&self, _block: &mut Block) {}

    /// The same from sites.
    fn meet_at(&self, _block: &mut Block, _sites: &Sites) {}

    /// Gives the sites the momenta of their leptons anew if those depend on the point, and says whether they do.
    fn correct_beam_momenta(&self, _block: &mut Block, _sites: &mut Sites) -> bool {
        false
    }

    /// If it has real bunches.
    fn encounter(&self) -> Option<&Encounter> {
        None
    }

    /// If its vertex depends on nothing else.
    fn luminous_region(&self) -> Option<&LuminousRegion> {
        None
    }

    /// With no vertex, impact parameter or weight from the shapes of two bunches.
    fn without_overlap(self: Arc<Self>) -> Arc<dyn InitialState>;
}

impl dyn InitialState {
    /// Gives the sites, and the block, the incoming pairs of the sites' Gaussian numbers.
    pub(super) fn collide_sites(&self, block: &mut Block, sites: &mut Sites) {
        debug_assert_eq!(block.len, sites.len);
        self.collide_at(block, sites);
        sites.energy.copy_from_slice(&block.pairs.collision.energy);
        sites.spectators.clone_from(&block.pairs.collision.spectators);
    }

    /// Gives the block these sites' points, and what they meet. It must have their incoming pairs.
    pub(super) fn load_sites(&self, block: &mut Block, sites: &Sites) {
        block.take_points(sites);
        self.meet_at(block, sites);
    }
}
