//! The working memory of one thread: a block of candidates, held as columns.

use std::ops::{Deref, DerefMut};

use crate::Events;
use crate::analysis::column;
use crate::events::Layout;
use crate::machine::Momentum;
use crate::process::{Collision, Point, Transverse};
use crate::sampling::{axis, sobol};
use crate::simd::{Isa, MAX_LANES, Mask, Real, Simd, steps, vectorized};

/// Candidates in a block: few enough that its columns stay in the first-level cache.
pub(crate) const BLOCK: usize = sobol::RUN;

/// The column of the cube with the uniform number that unweights. Later, 1 for events that pass the cuts.
pub(super) const VERDICT: usize = axis::COUNT;

/// One number for each candidate, with room for a last vector that is partly empty.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Column([f64; BLOCK + MAX_LANES]);

impl Default for Column {
    fn default() -> Self {
        Self([0.0; BLOCK + MAX_LANES])
    }
}

impl Deref for Column {
    type Target = [f64];
    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.0
    }
}

impl DerefMut for Column {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.0
    }
}

/// Candidates on their way through the [`Kernel`](super::Kernel).
#[derive(Default)]
pub(crate) struct Block {
    pub len: usize,
    /// The place of each in its random stream.
    pub index: Column,
    /// The axes, and then [`VERDICT`].
    pub cube: [Column; axis::COUNT + 1],
    /// The part of the weight that comes from the choice of the radiator, and from the grid.
    pub choice_weight: Column,
    /// In mb.
    pub weight: Column,
    /// The PDG code of the radiating beam.
    pub radiator: Column,
    pub point: [Column; 4],
    pub collision: [Column; 4],
    /// The incoming electron and positron.
    pub incoming: [Column; 8],
    /// The grid's bin on each axis, by the candidate's first place in the block.
    pub grid_bins: Vec<[u16; BLOCK]>,
    /// The longest run of cuts, from the first, that any candidate has passed.
    pub cuts_passed: usize,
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
        let [tau, x, along, across] = load(isa, &self.point, at);
        Point { tau, x, relative: Transverse { x: along, y: across } }
    }

    #[inline(always)]
    pub fn store_point<I: Isa>(&mut self, point: &Point<I>, at: usize) {
        store([point.tau, point.x, point.relative.x, point.relative.y], &mut self.point, at);
    }

    #[inline(always)]
    pub fn load_collision<I: Isa>(&self, isa: I, at: usize) -> Collision<I> {
        let [energy, lambda, inverse_lambda, inverse_d] = load(isa, &self.collision, at);
        Collision { energy, lambda, inverse_lambda, inverse_d }
    }

    #[inline(always)]
    pub fn store_collision<I: Isa>(&mut self, collision: &Collision<I>, at: usize) {
        let Collision { energy, lambda, inverse_lambda, inverse_d } = *collision;
        store([energy, lambda, inverse_lambda, inverse_d], &mut self.collision, at);
    }

    #[inline(always)]
    pub fn load_incoming<I: Isa>(&self, isa: I, at: usize) -> [Momentum<I>; 2] {
        [Momentum(load(isa, &self.incoming, at)), Momentum(load(isa, &self.incoming[4..], at))]
    }
}

/// Lanes from each of the first `N` columns.
#[inline(always)]
pub(super) fn load<I: Isa, const N: usize>(isa: I, columns: &[Column], at: usize) -> [Real<I>; N] {
    let mut values = [Real::splat(isa, 0.0); N];
    for (value, column) in values.iter_mut().zip(&columns[..N]) {
        *value = Real::load(isa, column, at);
    }
    values
}

/// Lanes to each of the first `N` columns.
#[inline(always)]
pub(super) fn store<I: Isa, const N: usize>(
    values: [Real<I>; N],
    columns: &mut [impl DerefMut<Target = [f64]>],
    at: usize,
) {
    for (value, column) in values.iter().zip(&mut columns[..N]) {
        value.store(column, at);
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

/// Closes up the first `len` rows of `columns`, keeping those whose verdict is above zero.
pub(super) fn keep_rows(simd: Simd, verdict: &mut Column, len: usize, columns: &mut [&mut [f64]]) -> usize {
    verdict[len..len + MAX_LANES].fill(0.0);
    let mut kept = 0;
    vectorized!(simd, isa => for at in steps(isa, len) {
        let chosen = Real::load(isa, verdict, at).gt(0.0);
        let mut count = 0;
        for column in columns.iter_mut() {
            count = Real::load(isa, column, at).store_chosen(chosen, column, kept);
        }
        kept += count;
    });
    kept
}

/// Finished events, each with the index of its candidate.
pub(crate) struct Batch {
    pub events: Events,
    pub indices: Vec<f64>,
}

impl Batch {
    pub fn new(layout: Layout) -> Self {
        Self { events: Events::new(layout), indices: Vec::new() }
    }

    /// Makes room for one more block.
    pub(super) fn reserve(&mut self) {
        self.events.reserve(BLOCK);
        self.indices.resize(self.events.columns[column::WEIGHT].len(), 0.0);
    }
}
