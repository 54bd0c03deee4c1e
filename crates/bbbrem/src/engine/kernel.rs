//! The stages that take a block from uniform numbers to weighted points. Each is one short loop in the lanes.

use super::block::Block;
use super::lens::Lens;
use crate::events::{ColumnSet, Cut, Filter, Layout, Windows};
use crate::machine::{Bunches, Encounter, LuminousRegion, side_of};
use crate::process::{Kinematics, Structure, differential_cross_section, interference_factor};
use crate::sampling::gaussian::gaussians;
use crate::sampling::grid::Grid;
use crate::sampling::mixture::Mixture;
use crate::sampling::{Sampled, Sampler, axis};
use crate::settings::Radiator;
use crate::simd::{BLOCK, Column, Isa, Philox, Real, load, steps, store, vectorized};

/// Where the incoming pairs come from.
#[derive(Clone)]
pub(crate) enum Incoming {
    /// Equal beams of this energy, head on.
    Ideal(f64),
    /// Those of the layout, with no spread.
    Nominal,
    Bunches(Box<Bunches>),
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
    /// The other columns of its events may be left unfilled, but for the weight and the radiator.
    pub wanted: ColumnSet,
    pub sampler: Sampler,
    /// The spectator's.
    pub structure: Structure,
    pub radiator: Radiator,
    pub interference: bool,
    pub incoming: Incoming,
    /// For the vertex of rigid, centred bunches.
    pub luminous_region: Option<LuminousRegion>,
    /// For all other bunches, and for impact parameters.
    pub encounter: Option<Encounter>,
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
            _ if self.encounter.is_some() => axis::COUNT,
            (Incoming::Bunches(_), _) => axis::ENCOUNTER,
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
        self.radiator.sides().iter().map(|&side| f64::from(self.layout.nominal.species[side].pdg)).collect()
    }

    pub fn mixture(&self) -> Option<&Mixture> {
        if let Adapted::Mixture(mixture) = &self.adapted { Some(mixture) } else { None }
    }

    /// A block with the columns filled in that never change.
    pub fn block(&self) -> Box<Block> {
        let mut block = Box::<Block>::default();
        block.spectator_mass = self.sampler.region.top.mu;
        block.radiator.fill(self.radiators()[0]);
        block.choice_weight.fill(1.0);
        block.grid_bins = vec![[0; BLOCK]; self.axes()];
        block.mixing = self.mixture().map(|_| Box::default());
        if let Incoming::Ideal(energy) = self.incoming {
            vectorized!(self.layout.simd, isa => for at in steps(isa, BLOCK) {
                block.store_collision(&self.sampler.collision(Real::splat(isa, energy)), at);
            });
        }
        if let Incoming::Nominal = self.incoming {
            let momenta = self.layout.nominal.four_momenta();
            block
                .incoming
                .as_flattened_mut()
                .iter_mut()
                .zip(momenta.as_flattened())
                .for_each(|(column, &value)| column.fill(value));
            block.len = BLOCK;
            self.collide(&mut block);
        }
        block
    }

    /// Fills the cube from the random stream. The transfer and the fraction get 52 bits each, the radiator
    /// the 24 that those leave over, and the rest 32.
    pub fn draw(&self, block: &mut Block, philox: &Philox) {
        vectorized!(narrow self.layout.simd, isa => {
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
        let Block { cube: [_, rapidity, angle, _, azimuth, radiator, rest @ ..], verdict, index, len, .. } = block;
        let index = &index[..];
        self.draw_into([(0, rapidity), (1, angle), (2, azimuth), (3, verdict)], philox, (index, *len), 1);
        // Draw 4 is for the vertex of rigid bunches.
        for (six, [first, second]) in
            rest.as_chunks_mut().0.iter_mut().zip([[2, 3], [6, 7]]).take(self.axes().saturating_sub(axis::BEAMS) / 6)
        {
            let [a, b, c, d, e, f] = six;
            self.draw_into([(0, a), (1, b), (2, c), (3, d)], philox, (index, *len), first);
            self.draw_into([(1, e), (3, f)], philox, (index, *len), second);
        }
        if self.mixture().is_some() {
            // The channel needs more bits than the radiator.
            self.draw_into([(3, radiator)], philox, (index, *len), 5);
        }
    }

    /// Fills each column with its word of one draw, for so many candidates.
    #[inline(always)]
    fn draw_into<const N: usize>(
        &self,
        mut columns: [(usize, &mut Column); N],
        philox: &Philox,
        (index, count): (&[f64], usize),
        draw: u64,
    ) {
        vectorized!(narrow self.layout.simd, isa => for at in steps(isa, count.min(BLOCK)) {
            let words = philox.words(Real::load(isa, index, at), draw);
            for (word, column) in &mut columns {
                words[*word].uniform::<32>().store(column, at);
            }
        });
    }

    /// Starts on the block from the candidate `first` on, and samples it from the random stream.
    pub fn sample_from(&self, first: u64, block: &mut Block, philox: &Philox) {
        block.start_at(first);
        self.draw(block, philox);
        self.sample(block, philox);
    }

    /// From the cube to points of phase space, each with its volume.
    pub fn sample(&self, block: &mut Block, philox: &Philox) {
        if let Some(mixture) = self.mixture() {
            return self.sample_mixture(mixture, block, philox);
        }
        self.choose_radiator_and_map(block);
        if matches!(self.incoming, Incoming::Bunches(_) | Incoming::Supplied) {
            self.collide(block);
        }
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            let collision = block.load_collision(isa, at);
            let Sampled { point, azimuth, volume } = self.sampler.sample(&collision, load(isa, &block.cube, at));
            block.store_point(&point, at);
            azimuth.store(&mut block.azimuth, at);
            (volume * Real::load(isa, &block.choice_weight, at)).store(&mut block.volume, at);
        });
        if let Some(encounter) = &self.encounter {
            self.meet(encounter, block);
        }
    }

    /// A sampled point's weight before cuts, which is zero if it is no event, and its kinematics.
    #[inline(always)]
    pub(super) fn weighed<I: Isa>(&self, isa: I, block: &Block, at: usize) -> (Real<I>, Kinematics<I>) {
        let (collision, point) = (block.load_collision(isa, at), block.load_point(isa, at));
        let kinematics = Kinematics::new(&collision, &point);
        let mut weight = Real::load(isa, &block.volume, at)
            * differential_cross_section(&self.structure, &collision, &point, &kinematics);
        if self.interference {
            weight = weight * interference_factor(&kinematics);
        }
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
            let share = grid.map_or(0.5, |grid| grid.first_share);
            let [first, second] = self.layout.nominal.species.map(|species| f64::from(species.pdg));
            let choices = [(second, 1.0 / (1.0 - share)), (first, 1.0 / share)];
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
                let (bin, landed, stretch) = bins[side_of(block.radiator[row])].map(block.cube[axis][row]);
                (block.grid_bins[axis][row], block.cube[axis][row]) = (bin as u16, landed);
                block.choice_weight[row] *= stretch;
            }
        }
    }

    /// Gives each candidate its own incoming pair.
    fn collide(&self, block: &mut Block) {
        vectorized!(self.layout.simd, isa => for at in steps(isa, block.count()) {
            let pair = if let Incoming::Bunches(bunches) = &self.incoming {
                let u = load::<_, 6>(isa, &block.cube[axis::BEAMS..], at);
                let [a, b, c] = [gaussians(u[0], u[1]), gaussians(u[2], u[3]), gaussians(u[4], u[5])];
                if self.encounter.is_some() {
                    store([a.x, a.y, b.x, b.y, c.x, c.y], &mut block.beam_numbers, at);
                }
                bunches.pair([a, b, c])
            } else {
                block.load_incoming(isa, at)
            };
            block.collide(&pair, at);
        });
    }
}
