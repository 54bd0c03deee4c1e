//! The stages that take a block from uniform numbers to weighted points. Each is one short loop in the lanes.

use std::sync::Arc;

use super::block::{Block, VERDICT};
use super::lens::Lens;
use crate::analysis::{Cut, Windows};
use crate::constants::ELECTRON_PDG;
use crate::events::Layout;
use crate::machine::{Bunches, LuminousRegion};
use crate::process::{Collision, Kinematics, differential_cross_section};
use crate::sampling::gaussian::gaussians;
use crate::sampling::grid::Grid;
use crate::sampling::mixture::Mixture;
use crate::sampling::{Sampled, Sampler, axis};
use crate::simd::{BLOCK, Isa, Philox, Real, load, steps, store, vectorized};
use crate::{Event, Radiator};

/// A cut that a caller supplies.
pub(crate) type Filter = Arc<dyn Fn(&Event) -> bool + Send + Sync>;

/// Where the incoming pairs come from.
#[derive(Clone)]
pub(crate) enum Incoming {
    /// Equal beams of this energy, head on.
    Ideal(f64),
    Bunches(Bunches),
    /// The caller writes them into the block.
    Supplied,
}

/// What the sampler has learnt.
#[derive(Clone)]
pub(crate) enum Adapted {
    Not,
    Grid(Grid),
    Mixture(Mixture),
}

/// Everything that decides what the candidate at a given point of the cube is.
#[derive(Clone)]
pub(crate) struct Kernel {
    pub layout: Layout,
    pub sampler: Sampler,
    pub radiator: Radiator,
    pub incoming: Incoming,
    pub luminous_region: Option<LuminousRegion>,
    pub cuts: Vec<Cut>,
    pub filters: Vec<Filter>,
    /// A further cut, by which an integration is split in two.
    pub windows: Option<Windows>,
    pub adapted: Adapted,
    /// Only under a mixture.
    pub lens: Option<Lens>,
}

impl Kernel {
    pub fn axes(&self) -> usize {
        match (&self.incoming, self.radiator) {
            (Incoming::Bunches(_), _) => axis::COUNT,
            (_, Radiator::Both) => axis::RADIATOR + 1,
            _ if self.mixture().is_some() => axis::RADIATOR + 1,
            _ => axis::RADIATOR,
        }
    }

    pub fn has_cuts(&self) -> bool {
        !(self.cuts.is_empty() && self.filters.is_empty() && self.windows.is_none())
    }

    /// The PDG codes of the beams that radiate.
    pub fn radiators(&self) -> Vec<f64> {
        match self.radiator {
            Radiator::Electron => vec![ELECTRON_PDG],
            Radiator::Positron => vec![-ELECTRON_PDG],
            Radiator::Both => vec![ELECTRON_PDG, -ELECTRON_PDG],
        }
    }

    pub fn mixture(&self) -> Option<&Mixture> {
        if let Adapted::Mixture(mixture) = &self.adapted { Some(mixture) } else { None }
    }

    /// A block with the columns filled in that never change.
    pub fn block(&self) -> Box<Block> {
        let mut block = Box::<Block>::default();
        block.radiator.fill(if self.radiator == Radiator::Positron { -ELECTRON_PDG } else { ELECTRON_PDG });
        block.choice_weight.fill(1.0);
        block.grid_bins = vec![[0; BLOCK]; self.axes()];
        block.mixing = self.mixture().map(|_| Box::default());
        if let Incoming::Ideal(energy) = self.incoming {
            vectorized!(self.layout.simd, isa => for at in steps(isa, BLOCK) {
                block.store_collision(&Collision::new(Real::splat(isa, energy)), at);
            });
        }
        block
    }

    /// Fills the cube from the random stream. The transfer and the fraction get 52 bits each, the radiator
    /// the 24 that those leave over, and the rest 32.
    pub fn draw(&self, block: &mut Block, philox: &Philox) {
        vectorized!(self.layout.simd, isa => {
            for at in steps(isa, block.count()) {
                let [a, b, c, d] = philox.words(Real::load(isa, &block.index, at), 0);
                ((a << 32) ^ (b & 0xffff_ffff)).uniform::<52>().store(&mut block.cube[axis::TRANSFER], at);
                ((c << 32) ^ (d & 0xffff_ffff)).uniform::<52>().store(&mut block.cube[axis::FRACTION], at);
                if self.radiator == Radiator::Both {
                    let left_over = ((c >> 8) & 0xff_f000) ^ ((a >> 20) & 0xfff);
                    left_over.uniform::<24>().store(&mut block.cube[axis::RADIATOR], at);
                }
            }
        });
        self.draw_four(block, philox, 1, [axis::DIPOLE_RAPIDITY, axis::DIPOLE_ANGLE, axis::AZIMUTH, VERDICT]);
        if let Incoming::Bunches(_) = self.incoming {
            self.draw_four(block, philox, 2, [0, 1, 2, 3].map(|i| axis::BEAMS + i));
            // Two are needed, and the second of each pair overwrites the first.
            self.draw_four(block, philox, 3, [4, 4, 5, 5].map(|i| axis::BEAMS + i));
        }
        if self.mixture().is_some() {
            // The channel needs more bits than the radiator.
            self.draw_four(block, philox, 5, [axis::RADIATOR; 4]);
        }
    }

    fn draw_four(&self, block: &mut Block, philox: &Philox, draw: u64, axes: [usize; 4]) {
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            for (word, axis) in philox.words(Real::load(isa, &block.index, at), draw).iter().zip(axes) {
                word.uniform::<32>().store(&mut block.cube[axis], at);
            }
        });
    }

    /// From the cube to points of phase space, each with its volume in the place of its weight.
    pub fn sample(&self, block: &mut Block, philox: &Philox) {
        if let Some(mixture) = self.mixture() {
            return self.sample_mixture(mixture, block, philox);
        }
        self.choose_radiator_and_map(block);
        if !matches!(self.incoming, Incoming::Ideal(_)) {
            self.collide(block);
        }
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            let collision = block.load_collision(isa, at);
            let Sampled { point, azimuth, volume } = self.sampler.sample(&collision, load(isa, &block.cube, at));
            block.store_point(&point, at);
            azimuth.store(&mut block.cube[axis::AZIMUTH], at);
            (volume * Real::load(isa, &block.choice_weight, at)).store(&mut block.weight, at);
        });
    }

    /// A sampled point's weight before cuts, which is zero if it is no event, and its kinematics.
    #[inline(always)]
    pub(super) fn weighed<I: Isa>(&self, isa: I, block: &Block, at: usize) -> (Real<I>, Kinematics<I>) {
        let (collision, point) = (block.load_collision(isa, at), block.load_point(isa, at));
        let kinematics = Kinematics::new(&collision, &point);
        let weight = Real::load(isa, &block.weight, at) * differential_cross_section(&collision, &point, &kinematics);
        let hard_enough = kinematics.photon.energy().ge(self.sampler.least_photon_energy(&collision));
        let is_event = kinematics.physical & hard_enough & weight.gt(0.0) & weight.lt(f64::INFINITY);
        (is_event.select(weight, 0.0), kinematics)
    }

    /// Ends a sampled block with its weights alone, which is all that a plain integral needs.
    pub fn weigh(&self, block: &mut Block) {
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            self.weighed(isa, block, at).0.store(&mut block.weight, at);
        });
    }

    /// Sets `choice_weight` to the inverse of the probability of those two choices.
    fn choose_radiator_and_map(&self, block: &mut Block) {
        let rows = 0..block.count();
        let grid = if let Adapted::Grid(grid) = &self.adapted { Some(grid) } else { None };
        if self.radiator == Radiator::Both {
            let share = grid.map_or(0.5, |grid| grid.electron_share);
            let choices = [(-ELECTRON_PDG, 1.0 / (1.0 - share)), (ELECTRON_PDG, 1.0 / share)];
            for row in rows.clone() {
                (block.radiator[row], block.choice_weight[row]) =
                    choices[usize::from(block.cube[axis::RADIATOR][row] < share)];
            }
        } else if grid.is_some() {
            block.choice_weight.fill(1.0);
        }
        let Some(grid) = grid else { return };
        for axis in (0..self.axes()).filter(|&axis| axis != axis::RADIATOR) {
            let bins = grid.bins.each_ref().map(|axes| &axes[axis]);
            for row in rows.clone() {
                let (bin, landed, stretch) = bins[usize::from(block.radiator[row] < 0.0)].map(block.cube[axis][row]);
                (block.grid_bins[axis][row], block.cube[axis][row]) = (bin as u16, landed);
                block.choice_weight[row] *= stretch;
            }
        }
    }

    /// Gives each candidate its own incoming pair.
    fn collide(&self, block: &mut Block) {
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            if let Incoming::Bunches(bunches) = &self.incoming {
                let u = load::<_, 6>(isa, &block.cube[axis::BEAMS..], at);
                let [electron, positron] = bunches.pair([gaussians(u[0], u[1]), gaussians(u[2], u[3]), gaussians(u[4], u[5])]);
                store(electron.0, &mut block.incoming, at);
                store(positron.0, &mut block.incoming[4..], at);
            }
            let [electron, positron] = block.load_incoming(isa, at);
            block.store_collision(&Collision::new(electron.energy_at_rest(&positron)), at);
        });
    }
}
