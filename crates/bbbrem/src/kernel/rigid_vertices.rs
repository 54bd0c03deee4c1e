//! The vertices of rigid bunches. They depend on nothing else, so only the events that are kept need them.

use std::ops::Range;

use super::Batch;
use super::block::Block;
use super::random_numbers::vertex_numbers;
use crate::beams::LuminousRegion;
use crate::events::column;
use crate::sampling::gaussian::gaussians;
use crate::sampling::multichannel::{Sites, pair};
use crate::simd::{BLOCK, Isa, Philox, Real, Simd, for_lanes, store};

#[inline(always)]
fn drawn<I: Isa>(region: &LuminousRegion, philox: &Philox, index: Real<I>) -> [Real<I>; 4] {
    let [a, b, c, d] = vertex_numbers(philox, index);
    region.vertex([gaussians(a, b), gaussians(c, d)])
}

/// Gives them to these rows of a batch, from the random stream. Expects the rows' indices.
pub(super) fn draw(region: &LuminousRegion, philox: &Philox, batch: &mut Batch, rows: Range<usize>) {
    debug_assert!(batch.events.layout.vertex && rows.len() <= BLOCK);
    for_lanes!(batch.events.layout.simd, rows.len().min(BLOCK), |isa, at| {
        let vertex = drawn(region, philox, Real::load(isa, &batch.indices, rows.start + at));
        store(vertex, &mut batch.events.columns[column::VERTEX..], rows.start + at);
    });
}

/// Gives the block those of these sites.
pub(super) fn load(region: &LuminousRegion, simd: Simd, sites: &Sites, block: &mut Block) {
    debug_assert_eq!(block.len, sites.len);
    for_lanes!(simd, sites.count(), |isa, at| {
        let gaussians = [sites.load_pair(isa, pair::VERTEX, at), sites.load_pair(isa, pair::VERTEX + 1, at)];
        store(region.vertex(gaussians), &mut block.vertex, at);
    });
}
