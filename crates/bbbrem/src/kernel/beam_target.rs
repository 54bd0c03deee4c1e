//! The other beam as a target.

use std::ops::Range;
use std::sync::Arc;

use super::InitialState;
use super::block::{Block, Pairs, TargetNumbers};
use crate::basics::constants::M;
use crate::beams::{Bunches, Crossing, Encounter, LuminousRegion, Numbers, Species};
use crate::events::FourMomentum;
use crate::process::{Collision, Spectator, Structure, Transverse};
use crate::sampling::axis;
use crate::sampling::gaussian::gaussians;
use crate::sampling::multichannel::{Sites, pair};
use crate::sampling::reach::odds_of_gaussian;
use crate::simd::{BLOCK, Column, Isa, Real, Simd, for_lanes, load, store};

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
pub(crate) struct BeamTarget {
    simd: Simd,
    spectator_mass: f64,
    structure: Structure,
    incoming: Incoming,
    overlap: BeamOverlap,
}

impl BeamTarget {
    pub fn new(simd: Simd, spectator: Species, incoming: Incoming, overlap: BeamOverlap) -> Self {
        let structure = Structure::new(spectator.charge, spectator.nucleons);
        Self { simd, spectator_mass: spectator.mass, structure, incoming, overlap }
    }

    /// The spreads of the beams and their shapes, if the slopes of their particles depend on where those meet.
    fn with_hourglass(&self) -> Option<(&Bunches, &Crossing)> {
        let crossing = self.encounter()?.crossing().filter(|crossing| crossing.has_hourglass())?;
        if let Incoming::Bunches(bunches) = &self.incoming { Some((bunches, crossing)) } else { None }
    }

    /// Of the pairs that the block has.
    fn find_rest_frames(&self, Block { pairs, len, .. }: &mut Block) {
        for_lanes!(self.simd, BLOCK.min(*len), |isa, at| pairs.store(&pairs.load(isa, at), at));
    }

    /// These pairs of Gaussian numbers, from the cube.
    fn draw_gaussians(&self, pairs: Range<usize>, Block { cube, numbers, len, .. }: &mut Block) {
        for pair in pairs {
            let uniform = &cube[axis::BEAMS + 2 * pair..][..2];
            let columns = &mut numbers.gaussians[pair];
            for_lanes!(self.simd, BLOCK.min(*len), |isa, at| {
                let [radius, angle] = load(isa, uniform, at);
                gaussians(radius, angle).store(columns, at);
            });
        }
    }

    /// A particle of each bunch, from the Gaussian numbers of their energies and of these `slopes`.
    fn draw_pairs(
        &self,
        bunches: &Bunches,
        energies: &[Column; 2],
        slopes: &[[Column; 2]],
        count: usize,
        pairs: &mut Pairs,
    ) {
        for_lanes!(self.simd, count.min(BLOCK), |isa, at| {
            let [first, second] = load_both(isa, slopes, at);
            pairs.store(&bunches.pair([Transverse::load(isa, energies, at), first, second]), at);
        });
    }

    /// Expects the block's Gaussian numbers for the energies and the slopes.
    fn collide_bunches(&self, bunches: &Bunches, Block { numbers, pairs, len, .. }: &mut Block) {
        let TargetNumbers { gaussians, .. } = numbers;
        self.draw_pairs(bunches, &gaussians[pair::ENERGIES], &gaussians[pair::SLOPES..], *len, pairs);
    }

    /// Tells the sites the momenta of their leptons across their beams, from the `slopes` of both beams.
    fn tell_beam_momenta(&self, bunches: &Bunches, slopes: &[[Column; 2]], sites: &mut Sites) {
        for_lanes!(self.simd, sites.count(), |isa, at| store_beam_momentum(
            bunches,
            load_both(isa, slopes, at),
            sites,
            at
        ));
    }

    /// An impact parameter, the vertex, the weight of both, and the slopes that go with them.
    ///
    /// Expects the block's points, and all its numbers for two bunches.
    fn meet_bunches(&self, encounter: &Encounter, block: &mut Block) {
        debug_assert!(block.has_radiators());
        let hourglass = self.with_hourglass();
        let crossing = hourglass.map(|(_, crossing)| crossing);
        for_lanes!(self.simd, block.count(), |isa, at| meet(encounter, crossing, isa, block, at));
        // The points were sampled with the slopes as drawn, which changes s by too little to close any phase space.
        if let Some((bunches, _)) = hourglass {
            self.draw_pairs(
                bunches,
                &block.numbers.gaussians[pair::ENERGIES],
                &block.slopes,
                block.len,
                &mut block.pairs,
            );
        }
    }
}

impl InitialState for BeamTarget {
    fn structure(&self) -> &Structure {
        &self.structure
    }

    fn has_spreads(&self) -> bool {
        matches!(self.incoming, Incoming::Bunches(_))
    }

    fn axes(&self) -> Option<usize> {
        self.encounter().and(Some(axis::COUNT)).or(self.has_spreads().then_some(axis::ENCOUNTER))
    }

    fn gaussian_pairs(&self) -> Range<usize> {
        let first = if self.has_spreads() { pair::ENERGIES } else { pair::VERTEX };
        match self.overlap {
            BeamOverlap::Real(_) => first..pair::COUNT,
            BeamOverlap::Rigid(_) => first..pair::REACH,
            BeamOverlap::Unknown => first..pair::VERTEX,
        }
    }

    fn pair_of_slopes(&self, side: usize) -> usize {
        pair::SLOPES + side
    }

    fn meets_in_the_block(&self) -> bool {
        self.encounter().is_some()
    }

    fn prepare(&self, block: &mut Block) {
        let Pairs { momenta, collision } = &mut block.pairs;
        collision.spectators.mass.fill(self.spectator_mass);
        collision.spectators.is_lepton = self.spectator_mass == M;
        match self.incoming {
            Incoming::Ideal(energy) => for_lanes!(self.simd, BLOCK, |isa, at| {
                collision
                    .store(&Collision::new(Spectator::free(isa, self.spectator_mass), Real::splat(isa, energy)), at);
            }),
            Incoming::Fixed(fixed) => {
                for (column, &value) in momenta.as_flattened_mut().iter_mut().zip(fixed.as_flattened()) {
                    column.fill(value);
                }
                block.len = BLOCK;
                self.find_rest_frames(block);
            }
            Incoming::Bunches(_) | Incoming::Supplied => {}
        }
    }

    fn collide(&self, block: &mut Block) {
        match &self.incoming {
            Incoming::Bunches(bunches) => {
                debug_assert!(block.has_cube(axis::BEAMS..axis::ENCOUNTER));
                self.draw_gaussians(pair::ENERGIES..pair::VERTEX, block);
                self.collide_bunches(bunches, block);
            }
            Incoming::Supplied => self.find_rest_frames(block),
            Incoming::Ideal(_) | Incoming::Fixed(_) => {}
        }
    }

    fn collide_at(&self, block: &mut Block, sites: &mut Sites) {
        if let Incoming::Bunches(bunches) = &self.incoming {
            copy_gaussians(pair::ENERGIES..pair::VERTEX, sites, block);
            self.collide_bunches(bunches, block);
            self.tell_beam_momenta(bunches, &block.numbers.gaussians[pair::SLOPES..], sites);
        }
    }

    fn meet(&self, block: &mut Block) {
        let Some(encounter) = self.encounter() else { return };
        debug_assert!(block.has_cube(axis::ENCOUNTER..axis::COUNT));
        self.draw_gaussians(pair::VERTEX..pair::REACH, block);
        for_lanes!(self.simd, block.count(), |isa, at| {
            let [reach, choice] = load(isa, &block.cube[axis::REACH..], at);
            (reach / (1.0 - reach)).store(&mut block.numbers.reach_odds, at);
            (choice - 0.5).store(&mut block.numbers.reach_choice, at);
        });
        self.meet_bunches(encounter, block);
    }

    fn meet_at(&self, block: &mut Block, sites: &Sites) {
        let Some(encounter) = self.encounter() else { return };
        copy_gaussians(pair::ENERGIES..pair::REACH, sites, block);
        for_lanes!(self.simd, sites.count(), |isa, at| {
            store_reach(sites.load_pair(isa, pair::REACH, at), &mut block.numbers, at);
        });
        self.meet_bunches(encounter, block);
        block.meeting_weight.multiply_by(&block.numbers.evenness);
    }

    /// With the hourglass effect, a particle's slopes follow from the transfer.
    fn correct_beam_momenta(&self, block: &mut Block, sites: &mut Sites) -> bool {
        let Some((bunches, _)) = self.with_hourglass() else { return false };
        block.take_points(sites);
        self.meet_at(block, sites);
        self.tell_beam_momenta(bunches, &block.slopes, sites);
        true
    }

    fn encounter(&self) -> Option<&Encounter> {
        if let BeamOverlap::Real(encounter) = &self.overlap { Some(encounter) } else { None }
    }

    fn luminous_region(&self) -> Option<&LuminousRegion> {
        if let BeamOverlap::Rigid(region) = &self.overlap { Some(region) } else { None }
    }

    fn without_overlap(self: Arc<Self>) -> Arc<dyn InitialState> {
        Arc::new(Self { overlap: BeamOverlap::Unknown, ..(*self).clone() })
    }
}

fn copy_gaussians(pairs: Range<usize>, sites: &Sites, block: &mut Block) {
    for pair in pairs {
        block.numbers.gaussians[pair].clone_from_slice(sites.pair(pair));
    }
}

/// From the first two pairs of columns.
#[inline(always)]
fn load_both<I: Isa>(isa: I, pairs: &[[Column; 2]], at: usize) -> [Transverse<I>; 2] {
    [Transverse::load(isa, &pairs[0], at), Transverse::load(isa, &pairs[1], at)]
}

#[inline(always)]
fn store_reach<I: Isa>(Transverse { x: reach, y: choice }: Transverse<I>, numbers: &mut TargetNumbers, at: usize) {
    let (odds, evenness) = odds_of_gaussian(reach);
    odds.store(&mut numbers.reach_odds, at);
    choice.store(&mut numbers.reach_choice, at);
    evenness.store(&mut numbers.evenness, at);
}

#[inline(always)]
fn store_beam_momentum<I: Isa>(bunches: &Bunches, slopes: [Transverse<I>; 2], sites: &mut Sites, at: usize) {
    let first = bunches.across(0, slopes[0]);
    let second = bunches.across(1, slopes[1]);
    let is_first = Real::load(first.x.isa(), &sites.radiator, at).gt(0.0);
    store([is_first.select(first.x, second.x), is_first.select(first.y, second.y)], &mut sites.beam_momentum, at);
}

/// `hourglass` has the shapes of the bunches if their slopes depend on the vertex.
#[inline(always)]
fn meet<I: Isa>(encounter: &Encounter, hourglass: Option<&Crossing>, isa: I, block: &mut Block, at: usize) {
    let gaussians = &block.numbers.gaussians;
    let numbers = Numbers {
        vertex: load(isa, gaussians[pair::VERTEX..].as_flattened(), at),
        odds: Real::load(isa, &block.numbers.reach_odds, at),
        choice: Real::load(isa, &block.numbers.reach_choice, at),
    };
    let tau = Real::load(isa, &block.point.tau, at);
    let azimuth = Real::load(isa, &block.azimuth, at);
    let met = encounter.meet(tau, azimuth, Real::load(isa, &block.radiator, at), &numbers);
    met.weight.store(&mut block.meeting_weight, at);
    store(met.vertex, &mut block.vertex, at);
    met.impact.store(&mut block.impact, at);
    if let Some(crossing) = hourglass {
        for side in 0..2 {
            let drawn = Transverse::load(isa, &gaussians[pair::SLOPES + side], at);
            met.places[side].slopes(&crossing.bunches[side], drawn).store(&mut block.slopes[side], at);
        }
    }
}
