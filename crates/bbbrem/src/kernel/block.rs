//! The working memory of one thread: a block of candidates, held as columns.

use crate::beams::{Momentum, Track};
use crate::process::{CollisionColumns, PointColumns};
use crate::sampling::axis;
use crate::simd::{BLOCK, Column, Isa, load, store};

/// The random numbers of real bunches. All but the last two are unit Gaussians.
#[derive(Default)]
pub(super) struct BunchNumbers {
    /// By beam.
    pub energies: [Column; 2],
    /// By beam and plane.
    pub slopes: [[Column; 2]; 2],
    pub vertex: [Column; 4],
    /// u/(1 − u) of a uniform number, for the impact parameter.
    pub reach_odds: Column,
    /// Its sign chooses between two ways to draw that.
    pub reach_choice: Column,
}

/// Candidates on their way through the stages.
#[derive(Default)]
pub(super) struct Block {
    pub len: usize,
    /// The place of each in its random stream.
    pub index: Column,
    /// Its uniform numbers.
    pub cube: [Column; axis::COUNT],
    /// The uniform number that unweights.
    pub verdict: Column,
    /// The inverse of the probability of its radiator, and of its bins of a grid.
    pub choice_weight: Column,
    /// The PDG code of the radiating beam.
    pub radiator: Column,
    /// A four-momentum for each beam.
    pub incoming: [[Column; 4]; 2],
    pub collision: CollisionColumns,
    /// On gas.
    pub target_pdg: Column,
    pub point: PointColumns,
    /// In turns.
    pub azimuth: Column,
    /// What multiplies dσ to give the weight.
    pub volume: Column,
    /// In mb, if the block ends without events.
    pub weight: Column,
    /// The grid's bin on each axis, by the candidate's first place in the block.
    pub grid_bins: Vec<[u16; BLOCK]>,
    /// The observable of a cut, for each of the block's events.
    pub values: Column,
    /// 1 for each of the block's events that is kept, and else 0.
    pub kept: Column,
    /// (x, y, z, ct), where that comes before the unweighting.
    pub vertex: [Column; 4],
    /// The weight of an encounter of real bunches, or of a spectator from the gas.
    pub overlap: Column,
    /// This and the rest are for real bunches.
    pub numbers: BunchNumbers,
    pub impact: [Column; 2],
    /// By beam and plane, in units of σ*/β*, with the hourglass effect.
    pub slopes: [[Column; 2]; 2],
    /// Each candidate's radiating lepton at the vertex, if the sampler has tracked those through the opposing bunch.
    pub radiating: Vec<Track>,
}

impl Block {
    /// Starts on a full block from the candidate `first` on.
    pub fn start_at(&mut self, first: u64) {
        self.len = BLOCK;
        self.index.count_from(first);
        self.radiating.clear();
    }

    /// The length, in a form that lets the compiler drop bounds checks.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.len.min(BLOCK)
    }

    #[inline(always)]
    pub fn load_incoming<I: Isa>(&self, isa: I, at: usize) -> [Momentum<I>; 2] {
        [Momentum(load(isa, &self.incoming[0], at)), Momentum(load(isa, &self.incoming[1], at))]
    }

    /// Stores a pair, and its rest frame.
    #[inline(always)]
    pub fn collide<I: Isa>(&mut self, pair: &[Momentum<I>; 2], at: usize) {
        store(pair[0].0, &mut self.incoming[0], at);
        store(pair[1].0, &mut self.incoming[1], at);
        let spectator = self.collision.spectators.load(pair[0].0[0].isa(), at);
        self.collision.store(&Momentum::collision(spectator, pair), at);
    }
}
