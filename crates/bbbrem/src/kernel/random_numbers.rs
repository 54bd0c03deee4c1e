//! Which random numbers a candidate gets. Changing any of this changes every seed's events.

use super::block::Block;
use crate::sampling::axis;
use crate::simd::{BLOCK, Column, Isa, Philox, Real, Simd, steps, vectorized_narrow};

/// Each draw gives a candidate four words of 32 bits.
pub(crate) mod draw {
    pub const TRANSFER_AND_FRACTION: u64 = 0;
    pub const ANGLES_AND_VERDICT: u64 = 1;
    pub const BEAMS: [u64; 2] = [2, 3];
    pub const RIGID_VERTEX: u64 = 4;
    pub const CHANNEL: u64 = 5;
    pub const ENCOUNTER: [u64; 2] = [6, 7];
    /// For pile-up: the time to the next event, and the copies of one above the bound.
    pub const GAP: u64 = 8;
    pub const COPIES: u64 = 9;
}

/// What the cube's axis `RADIATOR` chooses.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Choice {
    Nothing,
    Radiator,
    Channel,
}

/// Fills the first `axes` of the cube, and the verdicts. The transfer and the fraction get 52 bits each, the radiator
/// the 24 that those leave over, and the rest 32. Expects the block's indices.
pub(super) fn fill_cube(simd: Simd, axes: usize, choice: Choice, block: &mut Block, philox: &Philox) {
    debug_assert!(block.index[..block.len].is_sorted_by(|a, b| a < b));
    vectorized_narrow!(simd, |isa| fill_finely(isa, choice, block, philox));
    let Block { cube: [_, rapidity, angle, _, azimuth, radiator, rest @ ..], verdict, index, len, .. } = block;
    let source = Source { simd, philox, index, count: *len };
    source.fill([(0, rapidity), (1, angle), (2, azimuth), (3, verdict)], draw::ANGLES_AND_VERDICT);
    let sixes = rest.as_chunks_mut().0.iter_mut().zip([draw::BEAMS, draw::ENCOUNTER]);
    for (([a, b, c, d, e, f], [first, second]), start) in sixes.zip([axis::BEAMS, axis::ENCOUNTER]) {
        if axes > start {
            source.fill([(0, a), (1, b), (2, c), (3, d)], first);
        }
        if axes > start + 4 {
            source.fill([(1, e), (3, f)], second);
        }
    }
    if choice == Choice::Channel {
        source.fill([(3, radiator)], draw::CHANNEL);
    }
}

/// The axes that get more than a word, and the one that gets their rest.
#[inline(always)]
fn fill_finely<I: Isa>(isa: I, choice: Choice, block: &mut Block, philox: &Philox) {
    for at in steps(isa, block.count()) {
        let [a, b, c, d] = philox.words(Real::load(isa, &block.index, at), draw::TRANSFER_AND_FRACTION);
        ((a << 32) ^ (b & 0xffff_ffff)).uniform::<52>().store(&mut block.cube[axis::TRANSFER], at);
        ((c << 32) ^ (d & 0xffff_ffff)).uniform::<52>().store(&mut block.cube[axis::FRACTION], at);
        if choice == Choice::Radiator {
            let left_over = ((c >> 8) & 0xff_f000) ^ ((a >> 20) & 0xfff);
            left_over.uniform::<24>().store(&mut block.cube[axis::RADIATOR], at);
        }
    }
}

/// The random stream of some candidates.
struct Source<'a> {
    simd: Simd,
    philox: &'a Philox,
    index: &'a [f64],
    count: usize,
}

impl Source<'_> {
    /// Fills each column with its word of one draw.
    #[inline(always)]
    fn fill<const N: usize>(&self, mut columns: [(usize, &mut Column); N], draw: u64) {
        vectorized_narrow!(self.simd, |isa| self.fill_in_lanes(isa, &mut columns, draw));
    }

    #[inline(always)]
    fn fill_in_lanes<I: Isa, const N: usize>(&self, isa: I, columns: &mut [(usize, &mut Column); N], draw: u64) {
        let Self { philox, index, count, .. } = *self;
        for at in steps(isa, count.min(BLOCK)) {
            let words = philox.words(Real::load(isa, index, at), draw);
            for (word, column) in &mut *columns {
                words[*word].uniform::<32>().store(column, at);
            }
        }
    }
}

/// The uniform numbers for the vertices of the candidates at `index`, in rigid bunches.
#[inline(always)]
pub(super) fn vertex_numbers<I: Isa>(philox: &Philox, index: Real<I>) -> [Real<I>; 4] {
    let [a, b, c, d] = philox.words(index, draw::RIGID_VERTEX);
    [a.uniform::<32>(), b.uniform::<32>(), c.uniform::<32>(), d.uniform::<32>()]
}
