//! The kernel's stage for real bunches: an impact parameter, the vertex, and the slopes that go with that.

use super::{Block, Incoming, Kernel};
use crate::machine::{Encounter, Numbers};
use crate::process::Transverse;
use crate::sampling::axis;
use crate::sampling::gaussian::gaussians;
use crate::sampling::mixture::{Sites, pair};
use crate::sampling::reach::odds_of_gaussian;
use crate::simd::{Isa, Real, load, steps, store, vectorized};

impl Kernel {
    /// For a block that the plain sampler has sampled. Multiplies its volumes by their overlap.
    pub(super) fn meet(&self, encounter: &Encounter, block: &mut Block) {
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            let u = load::<_, 6>(isa, &block.cube[axis::ENCOUNTER..], at);
            let (first, second) = (gaussians(u[0], u[1]), gaussians(u[2], u[3]));
            store([first.x, first.y, second.x, second.y, u[4] / (1.0 - u[4]), u[5] - 0.5], &mut block.encounter_numbers, at);
        });
        self.overlap(encounter, block);
        block.volume.iter_mut().zip(block.overlap.iter()).for_each(|(volume, overlap)| *volume *= overlap);
    }

    /// Gives the block these sites' points and, for real bunches, their overlaps.
    pub(super) fn meet_sites(&self, block: &mut Block, sites: &Sites) {
        block.point.clone_from(&sites.point);
        block.azimuth.copy_from_slice(&sites.azimuth);
        block.radiator.copy_from_slice(&sites.radiator);
        let Some(encounter) = &self.encounter else { return };
        block.beam_numbers.clone_from_slice(&sites.gaussians[..2 * pair::VERTEX]);
        block.encounter_numbers.clone_from_slice(&sites.gaussians[2 * pair::VERTEX..]);
        let (mut jacobians, gaussians) = (crate::simd::Column::default(), &sites.gaussians[2 * pair::REACH]);
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            let (odds, jacobian) = odds_of_gaussian(Real::load(isa, gaussians, at));
            odds.store(&mut block.encounter_numbers[4], at);
            jacobian.store(&mut jacobians, at);
        });
        self.overlap(encounter, block);
        block.overlap.iter_mut().zip(jacobians.iter()).for_each(|(overlap, jacobian)| *overlap *= jacobian);
    }

    /// Whether the slopes of the incoming particles depend on where they meet.
    pub(super) fn has_hourglass(&self) -> bool {
        let crossing = self.encounter.as_ref().and_then(Encounter::crossing);
        matches!(self.incoming, Incoming::Bunches(_)) && crossing.is_some_and(|crossing| crossing.has_hourglass())
    }

    fn overlap(&self, encounter: &Encounter, block: &mut Block) {
        let hourglass = encounter.crossing().filter(|_| self.has_hourglass());
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            let [for_z, for_u, for_v, for_y, odds, choice] = load(isa, &block.encounter_numbers, at);
            let numbers = Numbers { vertex: [for_z, for_u, for_v, for_y], odds, choice };
            let (azimuth, radiator) = (Real::load(isa, &block.azimuth, at), Real::load(isa, &block.radiator, at));
            let met = encounter.meet(block.load_point(isa, at).tau, azimuth, radiator, &numbers);
            met.weight.store(&mut block.overlap, at);
            store(met.vertex, &mut block.vertex, at);
            store([met.impact.x, met.impact.y], &mut block.impact, at);
            if let Some(crossing) = hourglass {
                for side in 0..2 {
                    let drawn = block.load_beam_numbers(isa, at)[pair::SLOPES + side];
                    let slopes = met.places[side].slopes(&crossing.bunches[side], drawn);
                    store([slopes.x, slopes.y], &mut block.slopes[side], at);
                }
            }
        });
        // The points were sampled with the slopes as drawn, which changes s by too little to close any phase space.
        if let (Some(_), Incoming::Bunches(bunches)) = (hourglass, &self.incoming) {
            vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
                let [first, second] = block.load_slopes(isa, at);
                block.collide(&bunches.pair([block.load_beam_numbers(isa, at)[pair::ENERGIES], first, second]), at);
            });
        }
    }
}

impl Block {
    #[inline(always)]
    fn load_beam_numbers<I: Isa>(&self, isa: I, at: usize) -> [Transverse<I>; 3] {
        let [a, b, c, d, e, f] = load(isa, &self.beam_numbers, at);
        [Transverse { x: a, y: b }, Transverse { x: c, y: d }, Transverse { x: e, y: f }]
    }

    #[inline(always)]
    pub(super) fn load_slopes<I: Isa>(&self, isa: I, at: usize) -> [Transverse<I>; 2] {
        let [a, b, c, d] = load(isa, self.slopes.as_flattened(), at);
        [Transverse { x: a, y: b }, Transverse { x: c, y: d }]
    }
}
