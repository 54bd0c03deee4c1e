//! The stage in which the opposing bunch bends the particles of finished events. It changes no weight.
//!
//! An event is made from straight beams. Each outgoing particle is then turned and stretched as its beam's incoming one
//! was on its inbound leg. That is the event of the bent particles, but for a part in 10⁴ of any wide angle. What the cuts
//! read is tracked before them, and the rest only for the events that are kept.

use std::ops::Range;

use super::Batch;
use super::arrivals::Arrivals;
use super::block::Block;
use crate::beams::{Accuracy, BeamBeam, Leg, Momentum, Track, side_of};
use crate::events::{ColumnSet, Layout, Particle, column};
use crate::sampling::multichannel::Sites;
use crate::simd::{Isa, Real, Simd, for_lanes, store};

/// The momenta that get the field.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Bent {
    photon: bool,
    incoming: [bool; 2],
    outgoing: [bool; 2],
}

impl Bent {
    /// Those of a layout's particles on which these columns depend. The photon keeps its energy.
    pub fn among(columns: ColumnSet, layout: &Layout) -> Self {
        let has = |first: usize, parts: usize| columns.has_any(first..first + parts);
        let mut bent = Self { incoming: column::INCOMING.map(|first| has(first, 4)), ..Self::default() };
        for &particle in layout.outgoing {
            match particle {
                Particle::Photon => bent.photon = has(particle.column(), column::ENERGY),
                Particle::Beam(side) => bent.outgoing[side] = has(particle.column(), 4),
            }
        }
        bent
    }

    pub fn with(self, other: Self) -> Self {
        let either = |own: [bool; 2], other: [bool; 2]| [own[0] || other[0], own[1] || other[1]];
        Self {
            photon: self.photon || other.photon,
            incoming: either(self.incoming, other.incoming),
            outgoing: either(self.outgoing, other.outgoing),
        }
    }

    pub fn without(self, done: Self) -> Self {
        let left = |own: [bool; 2], done: [bool; 2]| [own[0] && !done[0], own[1] && !done[1]];
        Self {
            photon: self.photon && !done.photon,
            incoming: left(self.incoming, done.incoming),
            outgoing: left(self.outgoing, done.outgoing),
        }
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }
}

#[derive(Clone)]
pub(super) struct Deflection {
    pub simd: Simd,
    pub field: BeamBeam,
    /// Whether the spectator is at the vertex plus the impact parameter, and not at the vertex.
    pub has_reach: bool,
    /// What the events that are kept must have.
    pub bent: Bent,
    /// Whether multichannel sampling looks along the bent beams. That pays if a cut or a histogram is on a direction.
    pub aims: bool,
}

impl Deflection {
    pub fn with_accuracy(&self, accuracy: Accuracy) -> Self {
        Self { field: self.field.with_accuracy(accuracy), ..*self }
    }

    /// Tracks the radiating leptons of the block's candidates inbound, and tells the sites their momenta at the vertex.
    ///
    /// Expects the sites' incoming pairs and vertices in the block.
    pub fn aim(&self, block: &mut Block, sites: &mut Sites) {
        debug_assert_eq!(block.len, sites.len);
        block.radiating.resize(sites.len, Track::new([0.0; 4], [0.0; 4]));
        for side in 0..2 {
            let rows: Vec<usize> = (0..sites.len).filter(|&row| side_of(sites.radiator[row]) == side).collect();
            let track = |&row: &usize| {
                Track::new(
                    block.vertex.each_ref().map(|part| part[row]),
                    block.pairs.momenta[side].each_ref().map(|part| part[row]),
                )
            };
            let mut tracks: Vec<Track> = rows.iter().map(track).collect();
            block.tracking += self.field.opposing[side].track(self.simd, Leg::Inbound, &mut tracks);
            for (row, track) in rows.into_iter().zip(tracks) {
                // A beam's own frame is that of the bunch which the other beam feels.
                let [x, y] = self.field.opposing[1 - side].across(track.momentum);
                sites.beam_momentum[0][row] = x;
                sites.beam_momentum[1][row] = y;
                block.radiating[row] = track;
            }
        }
    }

    /// Gives the rows that have just been built from the block their starting points. Expects their vertices.
    pub fn start(&self, block: &Block, batch: &mut Batch, rows: Range<usize>) {
        debug_assert!(batch.events.layout.vertex && batch.events.layout.incoming);
        let Batch { events, indices, arrivals, .. } = batch;
        arrivals.iter_mut().flat_map(Arrivals::columns_mut).for_each(|own| own.resize(indices.len(), 0.0));
        for Arrivals { position, turn } in arrivals.iter_mut() {
            for (own, vertex) in position.iter_mut().zip(&events.columns[column::VERTEX..]) {
                own[rows.clone()].copy_from_slice(&vertex[rows.clone()]);
            }
            turn[0][rows.clone()].fill(f64::NAN);
        }
        if !self.has_reach && block.radiating.is_empty() {
            return;
        }
        for row in rows {
            let place = (indices[row] - block.index[0]) as usize;
            let side = side_of(events.columns[column::RADIATOR][row]);
            if let Some(track) = block.radiating.get(place) {
                arrivals[side].set(row, track);
            }
            if self.has_reach {
                let impact = self.field.in_the_lab([block.impact[0][place], block.impact[1][place]]);
                arrivals[1 - side].position.iter_mut().zip(impact).for_each(|(own, impact)| own[row] += impact);
            }
        }
    }

    /// Gives these momenta of some rows the field. Whatever follows the rows may be overwritten. Expects their starting points.
    pub fn bend(&self, bent: Bent, Batch { events, arrivals, tracking, .. }: &mut Batch, rows: Range<usize>) {
        debug_assert!(rows.is_empty() || arrivals.iter().all(|own| own.turn[0].len() >= rows.end));
        let columns = &mut events.columns;
        for (side, (arrivals, bunch)) in arrivals.iter_mut().zip(&self.field.opposing).enumerate() {
            let needs_all = bent.incoming[side] || bent.outgoing[side];
            let (radiators, turns) = (&columns[column::RADIATOR][..], &arrivals.turn[0][..]);
            let mut waiting = Vec::from_iter(rows.clone());
            waiting.retain(|&row| (needs_all || bent.photon && side_of(radiators[row]) == side) && turns[row].is_nan());
            let mut tracks: Vec<Track> =
                waiting.iter().map(|&row| arrivals.track(columns, column::INCOMING[side], row)).collect();
            *tracking += bunch.track(self.simd, Leg::Inbound, &mut tracks);
            waiting.into_iter().zip(&tracks).for_each(|(row, track)| arrivals.set(row, track));

            let firsts = [(bent.incoming[side], column::INCOMING[side]), (bent.outgoing[side], column::OUTGOING[side])];
            for (_, first) in firsts.into_iter().filter(|first| first.0) {
                for_lanes!(self.simd, rows.len(), |isa, at| {
                    let row = rows.start + at;
                    let momentum = load_momentum(isa, &columns[first..], row);
                    store(bunch.turned(momentum, arrivals.load_turn(isa, row)).0, &mut columns[first..], row);
                });
            }
            if bent.outgoing[side] {
                let first = column::OUTGOING[side];
                let mut tracks: Vec<Track> = rows.clone().map(|row| arrivals.track(columns, first, row)).collect();
                *tracking += bunch.track(self.simd, Leg::Outbound, &mut tracks);
                for (part, column) in columns[first..][..4].iter_mut().enumerate() {
                    column[rows.clone()].iter_mut().zip(&tracks).for_each(|(own, track)| *own = track.momentum[part]);
                }
            }
        }
        if bent.photon {
            for_lanes!(self.simd, rows.len(), |isa, at| self.turn_photons(isa, columns, arrivals, rows.start + at));
        }
    }

    /// The field would also change a photon's energy, by a part in a million. Leaving that out keeps κ and every
    /// spectrum exactly as they are, and spares runs that ask for no direction all tracking.
    #[inline(always)]
    fn turn_photons<I: Isa>(&self, isa: I, columns: &mut [Vec<f64>], arrivals: &[Arrivals; 2], row: usize) {
        let [first, second] = &self.field.opposing;
        let photon = load_momentum(isa, &columns[column::PHOTON..], row);
        let is_first = Real::load(isa, &columns[column::RADIATOR], row).gt(0.0);
        let [first_x, first_y, _] = arrivals[0].load_turn(isa, row);
        let [second_x, second_y, _] = arrivals[1].load_turn(isa, row);
        let turn = [is_first.select(first_x, second_x), is_first.select(first_y, second_y), Real::splat(isa, 0.0)];
        let [turned, _] = Momentum::ordered(is_first, [first.turned(photon, turn), second.turned(photon, turn)]);
        let [x, y, z, _] = turned.0;
        store([x, y, z], &mut columns[column::PHOTON..], row);
    }
}

#[inline(always)]
fn load_momentum<I: Isa>(isa: I, columns: &[Vec<f64>], row: usize) -> Momentum<I> {
    let [x, y, z, energy] = [&columns[0], &columns[1], &columns[2], &columns[3]];
    Momentum([Real::load(isa, x, row), Real::load(isa, y, row), Real::load(isa, z, row), Real::load(isa, energy, row)])
}
