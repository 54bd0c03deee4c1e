//! The working memory of one thread: a block of candidates, held as columns. They stand in the order of the stages that
//! fill them.

use crate::beams::{Momentum, Track};
use crate::process::{CollisionColumns, PointColumns};
use crate::sampling::axis;
use crate::sampling::multichannel::{Sites, pair};
use crate::simd::{BLOCK, Column, Isa, load, store};

/// Candidates on their way through the stages.
#[derive(Default)]
pub(crate) struct Block {
    /// The number of candidates.
    pub len: usize,
    /// The place of each in its random stream.
    pub index: Column,

    // Filled by `draw`.
    /// Its point in the unit cube. A VEGAS grid moves it there.
    pub cube: [Column; axis::COUNT],
    /// The uniform number that unweights.
    pub verdict: Column,

    // Filled by `choose`.
    /// The PDG code of the beam that scatters.
    pub radiator: Column,
    /// The inverse of the probability of that choice, and of its bins of a grid.
    pub choice_weight: Column,
    /// Those bins, by axis.
    pub grid_bins: Vec<[u16; BLOCK]>,

    // Filled by `collide`.
    pub numbers: TargetNumbers,
    pub pairs: Pairs,
    /// The PDG code of a spectator at rest.
    pub target_pdg: Column,
    /// Where that is, in m along the beam.
    pub place_along_pipe: Column,

    // Filled by `sample`.
    pub point: PointColumns,
    /// In turns.
    pub azimuth: Column,
    /// What multiplies dσ to give the weight. In multichannel sampling that is for a density of 1.
    pub volume: Column,

    // Filled by `open`.
    /// The Jacobian of an opening.
    pub jacobian: Column,

    // Filled by `meet`, or for a spectator at rest by `collide`.
    /// The weight of what the lepton meets, and of where it does. It is a factor of the volume.
    pub meeting_weight: Column,
    /// (x, y, z, ct) in m. The plain sampler draws those of rigid bunches later, for the events alone.
    pub vertex: [Column; 4],
    /// (x, y) from the lepton to the spectator, in m.
    pub impact: [Column; 2],
    /// By beam and plane, in units of σ*/β*, with the hourglass effect.
    pub slopes: [[Column; 2]; 2],

    // Filled by `aim`.
    /// Each candidate's lepton at the vertex, if the sampler has tracked those through the opposing bunch.
    pub radiating: Vec<Track>,
    /// How often those tracks have needed the field.
    pub tracking: u64,

    // Filled by `weigh`.
    /// In mb.
    pub weight: Column,
}

/// The random numbers of a target, which come from the cube or from sites.
#[derive(Default)]
pub(crate) struct TargetNumbers {
    /// Unit Gaussians of two bunches, by [`pair`].
    pub gaussians: [[Column; 2]; pair::REACH],
    /// For their impact parameter: u/(1 − u) of a uniform number, and a number whose sign chooses how it is drawn.
    pub reach_odds: Column,
    pub reach_choice: Column,
    pub passage: PassageNumbers,
    /// If they are from sites: the weight, near 1, with which Gaussian numbers stand in for the uniform ones.
    pub evenness: Column,
}

/// Those of one bunch that passes spectators at rest.
#[derive(Default)]
pub(crate) struct PassageNumbers {
    /// Unit Gaussians: for the lepton's energy, for its place along its bunch and across it, and for its slopes.
    pub energy: Column,
    pub lead: Column,
    pub offset: [Column; 2],
    pub slopes: [Column; 2],
    /// Uniform: for the kind of spectator, and for its place along the pipe.
    pub component: Column,
    pub place: Column,
}

/// The incoming particles.
#[derive(Default)]
pub(crate) struct Pairs {
    /// A four-momentum for each beam, in the lab.
    pub momenta: [[Column; 4]; 2],
    /// The same in their rest frame.
    pub collision: CollisionColumns,
}

impl Pairs {
    #[inline(always)]
    pub fn load<I: Isa>(&self, isa: I, at: usize) -> [Momentum<I>; 2] {
        [Momentum(load(isa, &self.momenta[0], at)), Momentum(load(isa, &self.momenta[1], at))]
    }

    /// With their rest frame. The spectator's mass must be there.
    #[inline(always)]
    pub fn store<I: Isa>(&mut self, pair: &[Momentum<I>; 2], at: usize) {
        store(pair[0].0, &mut self.momenta[0], at);
        store(pair[1].0, &mut self.momenta[1], at);
        let spectator = self.collision.spectators.load(pair[0].0[0].isa(), at);
        self.collision.store(&Momentum::collision(spectator, pair), at);
    }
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

    pub fn take_points(&mut self, sites: &Sites) {
        debug_assert_eq!(self.len, sites.len);
        self.point.clone_from(&sites.point);
        self.azimuth.copy_from_slice(&sites.azimuth);
        self.radiator.copy_from_slice(&sites.radiator);
    }

    /// For the checks of the stages: whether these axes of the cube are drawn.
    pub fn has_cube(&self, axes: std::ops::Range<usize>) -> bool {
        self.cube[axes].iter().all(|column| column[..self.len].iter().all(|u| (0.0..=1.0).contains(u)))
    }

    /// Likewise: whether every candidate has a spectator.
    pub fn has_spectators(&self) -> bool {
        self.pairs.collision.spectators.mass[..self.len].iter().all(|&mass| mass > 0.0)
    }

    /// Likewise: whether every candidate has a beam that scatters.
    pub fn has_radiators(&self) -> bool {
        self.radiator[..self.len].iter().all(|pdg| pdg.abs() == 11.0)
    }
}
