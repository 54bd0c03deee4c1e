//! The working memory of one thread: a block of candidates, held as columns.

use super::mixing::Mixing;
use crate::events::{EventColumns, Layout, column};
use crate::machine::Momentum;
use crate::process::{Collision, Point};
use crate::sampling::axis;
use crate::simd::{BLOCK, Column, Isa, MAX_LANES, Mask, Real, Simd, load, steps, store, vectorized};

/// Candidates on their way through the [`Kernel`](super::Kernel).
#[derive(Default)]
pub(crate) struct Block {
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
    pub collision: [Column; 6],
    /// μ, which all share.
    pub spectator_mass: f64,
    pub point: [Column; 4],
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
    /// This and the next four are for real bunches. The unit Gaussian numbers of the energies and the slopes.
    pub beam_numbers: [Column; 6],
    /// Those of [`Numbers`](crate::machine::Numbers).
    pub encounter_numbers: [Column; 6],
    /// The weight of the encounter.
    pub overlap: Column,
    pub impact: [Column; 2],
    /// By beam and plane, in units of σ*/β*, with the hourglass effect.
    pub slopes: [[Column; 2]; 2],
    /// Only under a mixture.
    pub(super) mixing: Option<Box<Mixing>>,
}

impl Block {
    /// Starts on a full block from the candidate `first` on.
    pub fn start_at(&mut self, first: u64) {
        const PLACES: [f64; BLOCK] = {
            let (mut places, mut place) = ([0.0; BLOCK], 0);
            while place < BLOCK {
                places[place] = place as f64;
                place += 1;
            }
            places
        };
        self.len = BLOCK;
        self.index.iter_mut().zip(&PLACES).for_each(|(index, place)| *index = first as f64 + place);
    }

    /// The length, in a form that lets the compiler drop bounds checks.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.len.min(BLOCK)
    }

    #[inline(always)]
    pub fn load_point<I: Isa>(&self, isa: I, at: usize) -> Point<I> {
        Point::from_lanes(load(isa, &self.point, at))
    }

    #[inline(always)]
    pub fn store_point<I: Isa>(&mut self, point: &Point<I>, at: usize) {
        store(point.lanes(), &mut self.point, at);
    }

    #[inline(always)]
    pub fn load_collision<I: Isa>(&self, isa: I, at: usize) -> Collision<I> {
        Collision::from_lanes(self.spectator_mass, load(isa, &self.collision, at))
    }

    #[inline(always)]
    pub fn store_collision<I: Isa>(&mut self, collision: &Collision<I>, at: usize) {
        store(collision.lanes(), &mut self.collision, at);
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
        self.store_collision(&Momentum::collision(self.spectator_mass, pair), at);
    }
}

/// The chosen lanes to each of the first `N` columns, packed from the row `at` on.
#[inline(always)]
pub(super) fn store_chosen<I: Isa, const N: usize>(
    values: [Real<I>; N],
    chosen: Mask<I>,
    columns: &mut [Vec<f64>],
    at: usize,
) {
    for (value, column) in values.iter().zip(&mut columns[..N]) {
        value.store_chosen(chosen, column, at);
    }
}

/// Finished events, each with the index of its candidate.
pub(crate) struct Batch {
    pub events: EventColumns,
    pub indices: Vec<f64>,
}

impl Batch {
    pub fn new(layout: Layout) -> Self {
        Self { events: EventColumns::new(layout), indices: Vec::new() }
    }

    /// Makes room for one more block.
    pub(super) fn reserve(&mut self) {
        self.events.reserve(BLOCK);
        self.indices.resize(self.events.columns[column::WEIGHT].len(), 0.0);
    }

    /// Of the `len` rows after the last event, adds those that are marked in `marks`.
    pub(super) fn keep_rows(&mut self, simd: Simd, marks: &mut Column, len: usize) {
        let first = self.events.len;
        let columns = self.events.columns.iter_mut().filter(|column| !column.is_empty()).chain([&mut self.indices]);
        let mut columns: Vec<&mut [f64]> = columns.map(|column| &mut column[first..]).collect();
        marks[len..len + MAX_LANES].fill(0.0);
        let mut kept = 0;
        vectorized!(simd, isa => for at in steps(isa, len) {
            let chosen = Real::load(isa, marks, at).gt(0.0);
            let mut count = 0;
            for column in columns.iter_mut() {
                count = Real::load(isa, column, at).store_chosen(chosen, column, kept);
            }
            kept += count;
        });
        self.events.len += kept;
    }
}
