//! What the lepton radiates on: the other beam, or the gas. A target gives the spectator, the incoming pair and the vertex.
//!
//! Each stage comes twice: from the cube, for the plain sampler, and from sites, for multichannel sampling.

use std::ops::Range;

use super::Batch;
use super::block::Block;
use super::gas_target::{self, GasTarget};
use super::random_numbers::vertex_numbers;
use crate::basics::constants::M;
use crate::beams::{Bunches, Encounter, LuminousRegion, Numbers, Species};
use crate::events::{FourMomentum, column};
use crate::process::{Collision, Spectator, Structure, Transverse};
use crate::sampling::axis;
use crate::sampling::gaussian::gaussians;
use crate::sampling::multichannel::{Sites, pair};
use crate::sampling::reach::odds_of_gaussian;
use crate::simd::{BLOCK, Column, Isa, Philox, Real, Simd, load, steps, store, vectorized};

/// Where the incoming pairs come from.
#[derive(Clone)]
pub(crate) enum Incoming {
    /// Equal beams of this energy, head on.
    Ideal(f64),
    /// The same pair for every candidate.
    Fixed([FourMomentum; 2]),
    Bunches(Box<Bunches>),
    /// The caller gives each candidate its own.
    Supplied,
    /// One bunch, and the atoms on its way. That gives the vertex too.
    Gas(Box<GasTarget>),
}

/// What is known of the place where the two particles meet.
#[derive(Clone)]
pub(crate) enum BeamOverlap {
    Unknown,
    /// Rigid, centred bunches, whose vertex depends on nothing else.
    Rigid(LuminousRegion),
    /// All other bunches, and any run with impact parameters.
    Real(Box<Encounter>),
}

#[derive(Clone)]
pub(crate) struct Target {
    simd: Simd,
    spectator_mass: f64,
    structure: Structure,
    incoming: Incoming,
    overlap: BeamOverlap,
}

impl Target {
    pub fn new(simd: Simd, spectator: Species, incoming: Incoming, overlap: BeamOverlap) -> Self {
        let structure = Structure::new(spectator.charge, spectator.nucleons);
        Self { simd, spectator_mass: spectator.mass, structure, incoming, overlap }
    }

    pub fn gas(simd: Simd, gas: GasTarget) -> Self {
        let (incoming, overlap) = (Incoming::Gas(gas.into()), BeamOverlap::Unknown);
        Self { simd, spectator_mass: 0.0, structure: Structure::Atoms, incoming, overlap }
    }

    /// Whether the block's candidates get their vertices, and a weight for those, before the unweighting.
    pub(super) fn meets_in_the_block(&self) -> bool {
        self.encounter().is_some() || matches!(self.incoming, Incoming::Gas(_))
    }

    pub(super) fn structure(&self) -> &Structure {
        &self.structure
    }

    /// Whether its beams have spreads.
    pub fn has_spreads(&self) -> bool {
        matches!(self.incoming, Incoming::Bunches(_) | Incoming::Gas(_))
    }

    pub fn encounter(&self) -> Option<&Encounter> {
        if let BeamOverlap::Real(encounter) = &self.overlap { Some(encounter) } else { None }
    }

    pub(super) fn luminous_region(&self) -> Option<&LuminousRegion> {
        if let BeamOverlap::Rigid(region) = &self.overlap { Some(region) } else { None }
    }

    pub(super) fn without_overlap(&self) -> Self {
        Self { overlap: BeamOverlap::Unknown, ..self.clone() }
    }

    /// The spreads of the beams, if the slopes of their particles depend on where those meet.
    fn with_hourglass(&self) -> Option<&Bunches> {
        let has_hourglass = self.encounter()?.crossing()?.has_hourglass();
        if let (true, Incoming::Bunches(bunches)) = (has_hourglass, &self.incoming) { Some(bunches) } else { None }
    }

    /// The axes of the cube up to the last one that it reads, if it reads any.
    pub(super) fn axes(&self) -> Option<usize> {
        match self.incoming {
            Incoming::Gas(_) => Some(gas_target::AXES),
            _ => self.encounter().and(Some(axis::COUNT)).or(self.has_spreads().then_some(axis::ENCOUNTER)),
        }
    }

    /// The pairs of Gaussian numbers that its events have.
    pub fn gaussian_pairs(&self) -> Range<usize> {
        let first = if self.has_spreads() { pair::ENERGIES } else { pair::VERTEX };
        match self.overlap {
            _ if matches!(&self.incoming, Incoming::Gas(gas) if gas.has_vertex) => first..pair::VERTEX + 1,
            BeamOverlap::Real(_) => first..pair::COUNT,
            BeamOverlap::Rigid(_) => first..pair::REACH,
            BeamOverlap::Unknown => first..pair::VERTEX,
        }
    }

    /// Fills in the columns of a new block that never change.
    pub(super) fn prepare(&self, block: &mut Block) {
        block.collision.spectators.mass.fill(self.spectator_mass);
        block.collision.spectators.is_lepton = self.spectator_mass == M;
        match self.incoming {
            Incoming::Ideal(energy) => vectorized!(self.simd, isa => for at in steps(isa, BLOCK) {
                block.collision.store(&Collision::new(Spectator::free(isa, self.spectator_mass), Real::splat(isa, energy)), at);
            }),
            Incoming::Fixed(momenta) => {
                let columns = block.incoming.as_flattened_mut().iter_mut();
                columns.zip(momenta.as_flattened()).for_each(|(column, &value)| column.fill(value));
                block.len = BLOCK;
                self.find_rest_frames(block);
            }
            Incoming::Bunches(_) | Incoming::Supplied | Incoming::Gas(_) => {}
        }
    }

    /// Of the pairs that the block has.
    fn find_rest_frames(&self, block: &mut Block) {
        vectorized!(self.simd, isa => for at in steps(isa, block.count()) {
            block.collide(&block.load_incoming(isa, at), at);
        });
    }

    /// Gives each candidate its incoming pair, from the cube.
    pub(super) fn collide(&self, block: &mut Block) {
        let keeps_numbers = self.encounter().is_some();
        match &self.incoming {
            Incoming::Bunches(bunches) => vectorized!(self.simd, isa => for at in steps(isa, block.count()) {
                let [a, b, c, d, e, f] = load(isa, &block.cube[axis::BEAMS..], at);
                let [energies, first, second] = [gaussians(a, b), gaussians(c, d), gaussians(e, f)];
                if keeps_numbers {
                    energies.store(&mut block.numbers.energies, at);
                    store([first.x, first.y, second.x, second.y], block.numbers.slopes.as_flattened_mut(), at);
                }
                block.collide(&bunches.pair([energies, first, second]), at);
            }),
            Incoming::Supplied => self.find_rest_frames(block),
            Incoming::Gas(gas) => gas.meet(self.simd, block),
            Incoming::Ideal(_) | Incoming::Fixed(_) => {}
        }
    }

    /// Gives the sites, and the block, the incoming pairs of the sites' Gaussian numbers.
    pub(super) fn collide_sites(&self, block: &mut Block, sites: &mut Sites) {
        if let Incoming::Bunches(bunches) = &self.incoming {
            vectorized!(self.simd, isa => for at in steps(isa, sites.count()) {
                let [first, second] = [sites.load_pair(isa, pair::SLOPES, at), sites.load_pair(isa, pair::SLOPES + 1, at)];
                block.collide(&bunches.pair([sites.load_pair(isa, pair::ENERGIES, at), first, second]), at);
                store_beam_momentum(bunches, [first, second], sites, at);
            });
        } else if let Incoming::Gas(gas) = &self.incoming {
            gas.meet_at(self.simd, block, sites);
        }
        sites.energy.copy_from_slice(block.collision.energies());
        sites.spectators.clone_from(&block.collision.spectators);
    }

    /// Once the block has its points: multiplies their volumes by the weights of what they meet.
    pub(super) fn weigh_overlap(&self, block: &mut Block) {
        self.draw_encounters(block);
        if self.meets_in_the_block() {
            block.volume.iter_mut().zip(block.overlap.iter()).for_each(|(volume, overlap)| *volume *= overlap);
        }
    }

    /// For real bunches, from the cube.
    fn draw_encounters(&self, block: &mut Block) {
        let Some(encounter) = self.encounter() else { return };
        vectorized!(self.simd, isa => for at in steps(isa, block.count()) {
            let [a, b, c, d, reach, choice] = load(isa, &block.cube[axis::ENCOUNTER..], at);
            let (first, second) = (gaussians(a, b), gaussians(c, d));
            store([first.x, first.y, second.x, second.y], &mut block.numbers.vertex, at);
            (reach / (1.0 - reach)).store(&mut block.numbers.reach_odds, at);
            (choice - 0.5).store(&mut block.numbers.reach_choice, at);
        });
        self.encounter_all(encounter, block);
    }

    /// Gives the block these sites' points and, for real bunches, their encounters.
    pub(super) fn load_sites(&self, block: &mut Block, sites: &Sites) {
        block.point.clone_from(&sites.point);
        block.azimuth.copy_from_slice(&sites.azimuth);
        block.radiator.copy_from_slice(&sites.radiator);
        let Some(encounter) = self.encounter() else { return };
        let numbers = &mut block.numbers;
        numbers.energies.clone_from_slice(sites.pair(pair::ENERGIES));
        let vectors = numbers.slopes.iter_mut().chain(numbers.vertex.as_chunks_mut().0);
        vectors.zip(pair::SLOPES..).for_each(|(columns, pair)| columns.clone_from_slice(sites.pair(pair)));
        let mut jacobians = Column::default();
        vectorized!(self.simd, isa => for at in steps(isa, sites.count()) {
            let Transverse { x: reach, y: choice } = sites.load_pair(isa, pair::REACH, at);
            let (odds, jacobian) = odds_of_gaussian(reach);
            odds.store(&mut numbers.reach_odds, at);
            choice.store(&mut numbers.reach_choice, at);
            jacobian.store(&mut jacobians, at);
        });
        self.encounter_all(encounter, block);
        block.overlap.iter_mut().zip(jacobians.iter()).for_each(|(overlap, jacobian)| *overlap *= jacobian);
    }

    /// With the hourglass effect, a particle's slopes follow from the transfer. This gives the sites their radiating
    /// particles' true momenta, and says whether those have changed.
    pub(super) fn correct_beam_momenta(&self, block: &mut Block, sites: &mut Sites) -> bool {
        let Some(bunches) = self.with_hourglass() else { return false };
        self.load_sites(block, sites);
        vectorized!(self.simd, isa => for at in steps(isa, sites.count()) {
            store_beam_momentum(bunches, load_both(isa, &block.slopes, at), sites, at);
        });
        true
    }

    /// An impact parameter, the vertex, the weight of both, and the slopes that go with them.
    fn encounter_all(&self, encounter: &Encounter, block: &mut Block) {
        let hourglass = self.with_hourglass().and(encounter.crossing());
        vectorized!(self.simd, isa => for at in steps(isa, block.count()) {
            let numbers = Numbers {
                vertex: load(isa, &block.numbers.vertex, at),
                odds: Real::load(isa, &block.numbers.reach_odds, at),
                choice: Real::load(isa, &block.numbers.reach_choice, at),
            };
            let (azimuth, radiator) = (Real::load(isa, &block.azimuth, at), Real::load(isa, &block.radiator, at));
            let met = encounter.meet(Real::load(isa, &block.point.tau, at), azimuth, radiator, &numbers);
            met.weight.store(&mut block.overlap, at);
            store(met.vertex, &mut block.vertex, at);
            met.impact.store(&mut block.impact, at);
            if let Some(crossing) = hourglass {
                for side in 0..2 {
                    let drawn = Transverse::load(isa, &block.numbers.slopes[side], at);
                    met.places[side].slopes(&crossing.bunches[side], drawn).store(&mut block.slopes[side], at);
                }
            }
        });
        // The points were sampled with the slopes as drawn, which changes s by too little to close any phase space.
        if let Some(bunches) = self.with_hourglass() {
            vectorized!(self.simd, isa => for at in steps(isa, block.count()) {
                let [first, second] = load_both(isa, &block.slopes, at);
                block.collide(&bunches.pair([Transverse::load(isa, &block.numbers.energies, at), first, second]), at);
            });
        }
    }

    /// For rigid bunches: the vertices of the `count` rows after the batch's last event, from the random stream.
    pub(super) fn add_rigid_vertices(&self, count: usize, philox: &Philox, batch: &mut Batch) {
        let (Some(region), first) = (self.luminous_region(), batch.events.len) else { return };
        vectorized!(self.simd, isa => for at in steps(isa, count.min(BLOCK)) {
            let [a, b, c, d] = vertex_numbers(philox, Real::load(isa, &batch.indices, first + at));
            let vertex = region.vertex([gaussians(a, b), gaussians(c, d)]);
            store(vertex, &mut batch.events.columns[column::VERTEX..], first + at);
        });
    }

    /// For rigid bunches: gives the block the vertices of these sites.
    pub(super) fn load_rigid_vertices(&self, block: &mut Block, sites: &Sites) {
        let Some(region) = self.luminous_region() else { return };
        vectorized!(self.simd, isa => for at in steps(isa, sites.count()) {
            let gaussians = [sites.load_pair(isa, pair::VERTEX, at), sites.load_pair(isa, pair::VERTEX + 1, at)];
            store(region.vertex(gaussians), &mut block.vertex, at);
        });
    }
}

#[inline(always)]
fn load_both<I: Isa>(isa: I, [first, second]: &[[Column; 2]; 2], at: usize) -> [Transverse<I>; 2] {
    [Transverse::load(isa, first, at), Transverse::load(isa, second, at)]
}

#[inline(always)]
fn store_beam_momentum<I: Isa>(bunches: &Bunches, slopes: [Transverse<I>; 2], sites: &mut Sites, at: usize) {
    let (first, second) = (bunches.across(0, slopes[0]), bunches.across(1, slopes[1]));
    let is_first = Real::load(first.x.isa(), &sites.radiator, at).gt(0.0);
    store([is_first.select(first.x, second.x), is_first.select(first.y, second.y)], &mut sites.beam_momentum, at);
}
