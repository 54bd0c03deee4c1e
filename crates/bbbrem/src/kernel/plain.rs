//! The stage of the plain sampler, with or without a VEGAS grid before it.

use super::block::Block;
use super::model::Model;
use crate::beams::side_of;
use crate::sampling::vegas::VegasGrid;
use crate::sampling::{Sampled, axis};
use crate::scattering::{Scattering, with_scattering};
use crate::settings::Radiator;
use crate::simd::{Isa, Real, for_lanes, load};

/// From the cube to points of phase space, each with its volume. Expects the block's cube.
pub(super) fn sample(model: &Model, grid: Option<&VegasGrid>, block: &mut Block) {
    debug_assert!(block.has_cube(0..axis::RADIATOR));
    choose(model, grid, block);
    model.target.collide(block);
    debug_assert!(block.has_spectators());
    with_scattering!(&model.scattering, |own| {
        for_lanes!(model.layout.simd, block.count(), |isa, at| sample_in_lanes(own, isa, block, at))
    });
    model.target.meet(block);
    if model.target.meets_in_the_block() {
        block.volume.multiply_by(&block.meeting_weight);
    }
}

#[inline(always)]
fn sample_in_lanes<I: Isa>(scattering: &impl Scattering, isa: I, block: &mut Block, at: usize) {
    let collision = block.pairs.collision.load(isa, at);
    let Sampled { point, azimuth, volume } = scattering.sample(&collision, load(isa, &block.cube, at));
    block.point.store(&point, at);
    azimuth.store(&mut block.azimuth, at);
    (volume * Real::load(isa, &block.choice_weight, at)).store(&mut block.volume, at);
}

/// Chooses each candidate's radiator, and moves it through any grid.
fn choose(model: &Model, grid: Option<&VegasGrid>, block: &mut Block) {
    let rows = 0..block.count();
    if model.radiator == Radiator::Both {
        let share = grid.map_or(0.5, |grid| grid.first_share);
        let [first, second] = model.layout.nominal.species.map(|species| f64::from(species.pdg));
        let choices = [(second, 1.0 / (1.0 - share)), (first, 1.0 / share)];
        for row in rows.clone() {
            (block.radiator[row], block.choice_weight[row]) =
                choices[usize::from(block.cube[axis::RADIATOR][row] < share)];
        }
    } else if grid.is_some() {
        block.choice_weight.fill(1.0);
    }
    let Some(grid) = grid else { return };
    for axis in (0..block.grid_bins.len()).filter(|&axis| axis != axis::RADIATOR && grid.bins[0][axis].count() > 1) {
        let bins = grid.bins.each_ref().map(|axes| &axes[axis]);
        for row in rows.clone() {
            let (bin, landed, stretch) = bins[side_of(block.radiator[row])].map(block.cube[axis][row]);
            block.grid_bins[axis][row] = bin as u16;
            block.cube[axis][row] = landed;
            block.choice_weight[row] *= stretch;
        }
    }
}
