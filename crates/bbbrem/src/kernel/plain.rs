//! The stage of the plain sampler, with or without a VEGAS grid before it.

use super::block::Block;
use super::model::Model;
use crate::beams::side_of;
use crate::sampling::vegas::VegasGrid;
use crate::sampling::{Sampled, axis};
use crate::settings::Radiator;
use crate::simd::{Real, load, steps, vectorized};

/// From the cube to points of phase space, each with its volume.
pub(super) fn sample(model: &Model, grid: Option<&VegasGrid>, block: &mut Block) {
    choose_radiator_and_map(model, grid, block);
    model.target.collide(block);
    vectorized!(model.layout.simd, isa => for at in steps(isa, block.count()) {
        let collision = block.collision.load(isa, at);
        let Sampled { point, azimuth, volume } = model.sampler.sample(&collision, load(isa, &block.cube, at));
        block.point.store(&point, at);
        azimuth.store(&mut block.azimuth, at);
        (volume * Real::load(isa, &block.choice_weight, at)).store(&mut block.volume, at);
    });
    model.target.weigh_overlap(block);
}

/// Sets `choice_weight` to the inverse of the probability of those two choices.
fn choose_radiator_and_map(model: &Model, grid: Option<&VegasGrid>, block: &mut Block) {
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
            (block.grid_bins[axis][row], block.cube[axis][row]) = (bin as u16, landed);
            block.choice_weight[row] *= stretch;
        }
    }
}
