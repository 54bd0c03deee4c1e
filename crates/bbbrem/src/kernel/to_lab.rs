//! The step that all processes share: from particles in the pair's rest frame to the columns of events in the lab.

use super::block::Block;
use crate::beams::{Frame, Momentum};
use crate::events::{ColumnSet, Layout, column};
use crate::process::{LightCone, Transverse};
use crate::scattering::FinalState;
use crate::settings::Radiator;
use crate::simd::{Isa, Mask, Real, load};

/// The rows of a batch that the chosen lanes are packed into.
pub(super) struct Rows<'a, I: Isa> {
    pub columns: &'a mut [Vec<f64>; column::COUNT],
    pub first: usize,
    pub chosen: Mask<I>,
}

impl<I: Isa> Rows<'_, I> {
    /// To the columns from this place on.
    #[inline(always)]
    pub fn write<const N: usize>(&mut self, place: usize, values: [Real<I>; N]) {
        for (value, column) in values.iter().zip(&mut self.columns[place..place + N]) {
            value.store_chosen(self.chosen, column, self.first);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct ToLab<'a> {
    pub layout: &'a Layout,
    pub radiator: Radiator,
    /// The other columns may be left unfilled.
    pub wanted: ColumnSet,
    /// Whether the block has the vertices.
    pub has_vertices: bool,
}

/// The way from the rest frames of some lanes to the lab.
enum Boost<I: Isa> {
    /// For ideal beams the two are the same, but for this sign of the lepton's p_z.
    HeadOn(Real<I>),
    General(Frame<I>),
}

impl<I: Isa> Boost<I> {
    /// After a turn by the azimuth.
    #[inline(always)]
    fn to_lab(&self, momentum: LightCone<I>, azimuth: Transverse<I>) -> Momentum<I> {
        let turned = LightCone { transverse: momentum.transverse.turned(azimuth), ..momentum };
        match self {
            Self::HeadOn(sign) => Momentum::head_on(&turned, *sign),
            Self::General(frame) => frame.to_lab(&turned),
        }
    }
}

impl ToLab<'_> {
    /// All the wanted columns but the weight, for the candidates from `at` on.
    #[inline(always)]
    pub fn write<I: Isa>(&self, state: &FinalState<I>, isa: I, block: &Block, at: usize, rows: &mut Rows<I>) {
        let Self { layout, wanted, .. } = *self;
        let radiator = Real::load(isa, &block.radiator, at);
        let first_radiates = radiator.gt(0.0);
        rows.write(column::RADIATOR, [radiator]);
        if wanted.has::<{ column::T }>() | wanted.has::<{ column::DELTA1 }>() | wanted.has::<{ column::DELTA2 }>() {
            rows.write(column::T, [-Real::load(isa, &block.point.tau, at)]);
            if let Some(photon) = &state.photon {
                rows.write(column::DELTA1, [photon.delta1]);
                rows.write(column::DELTA2, [photon.delta2]);
            }
        }
        if layout.incoming {
            let incoming = block.pairs.load(isa, at);
            if wanted.has::<{ column::FIRST_INCOMING }>() | wanted.has::<{ column::SECOND_INCOMING }>() {
                rows.write(column::FIRST_INCOMING, incoming[0].0);
                rows.write(column::SECOND_INCOMING, incoming[1].0);
            }
            let frame = Frame::new(&block.pairs.collision.load(isa, at), &Momentum::ordered(first_radiates, incoming));
            self.write_outgoing(state, &Boost::General(frame), isa, block, at, rows);
        } else {
            self.write_outgoing(state, &Boost::HeadOn(first_radiates.select(1.0, -1.0)), isa, block, at, rows);
        }
        if layout.at_rest.is_some() {
            rows.write(column::TARGET_PDG, [Real::load(isa, &block.target_pdg, at)]);
        }
        if self.has_vertices && layout.vertex && wanted.has::<{ column::VERTEX }>() {
            rows.write::<4>(column::VERTEX, load(isa, &block.vertex, at));
        }
        if layout.impact {
            rows.write::<2>(column::IMPACT, load(isa, &block.impact, at));
        }
    }

    #[inline(always)]
    fn write_outgoing<I: Isa>(
        &self,
        state: &FinalState<I>,
        boost: &Boost<I>,
        isa: I,
        block: &Block,
        at: usize,
        rows: &mut Rows<I>,
    ) {
        let azimuth = Transverse::unit(Real::load(isa, &block.azimuth, at));
        if let Some(photon) = &state.photon
            && self.wanted.has::<{ column::PHOTON }>()
        {
            rows.write(column::PHOTON, boost.to_lab(photon.momentum, azimuth).0);
        }
        if !(self.wanted.has::<{ column::FIRST_OUTGOING }>() | self.wanted.has::<{ column::SECOND_OUTGOING }>()) {
            return;
        }
        let lepton = boost.to_lab(state.lepton, azimuth);
        let spectator = if self.layout.at_rest.is_some() {
            let mut recoil = boost.to_lab(state.recoil, azimuth);
            let mass = Real::load(isa, &block.pairs.collision.spectators.mass, at);
            recoil.0[column::ENERGY] = recoil.0[column::ENERGY] + mass;
            recoil
        } else {
            boost.to_lab(state.spectator, azimuth)
        };
        let [first, second] = match self.radiator {
            Radiator::Electron => [lepton, spectator],
            Radiator::Positron => [spectator, lepton],
            Radiator::Both => Momentum::ordered(Real::load(isa, &block.radiator, at).gt(0.0), [lepton, spectator]),
        };
        rows.write(column::FIRST_OUTGOING, first.0);
        rows.write(column::SECOND_OUTGOING, second.0);
    }
}
