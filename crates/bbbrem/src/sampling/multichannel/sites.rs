//! Points of phase space in the variables that all channels share.

use crate::process::{Collision, Point, PointColumns, SpectatorColumns, Transverse};
use crate::simd::{BLOCK, Column, Isa, Real};

/// The unit Gaussian numbers of an event come in pairs.
pub(crate) mod pair {
    /// Of the two beams.
    pub const ENERGIES: usize = 0;
    /// The first beam's two, and then the second's.
    pub const SLOPES: usize = 1;
    /// The first of two pairs.
    pub const VERTEX: usize = 3;
    /// For the impact parameter.
    pub const REACH: usize = 5;
    pub const COUNT: usize = 6;
}

/// Up to a block of points, as columns. Densities refer to dx dτ d²κ̃ dφ/2π, times the Gaussians' own.
#[derive(Clone, Default)]
pub(crate) struct Sites {
    pub len: usize,
    pub point: PointColumns,
    /// In turns.
    pub azimuth: Column,
    /// The PDG code of the radiating beam.
    pub radiator: Column,
    /// Of the radiating lepton in the pair's rest frame, in GeV.
    pub energy: Column,
    pub spectators: SpectatorColumns,
    /// The radiating particle's momentum across its beam's axis, in GeV.
    pub beam_momentum: [Column; 2],
    pub gaussians: [Column; 2 * pair::COUNT],
}

impl Sites {
    /// The length, in a form that lets the compiler drop bounds checks.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.len.min(BLOCK)
    }

    fn columns(&self) -> impl Iterator<Item = &Column> {
        let single = [&self.azimuth, &self.radiator, &self.energy, &self.spectators.mass, &self.spectators.screening];
        self.point.columns().into_iter().chain(single).chain(&self.beam_momentum).chain(&self.gaussians)
    }

    /// Adds these rows of `other`, for which there must be room.
    pub fn extend(&mut self, other: &Self, rows: &[usize]) {
        // No density depends on a spectator's size.
        let SpectatorColumns { is_lepton, mass, screening, .. } = &mut self.spectators;
        *is_lepton = other.spectators.is_lepton;
        let single = [&mut self.azimuth, &mut self.radiator, &mut self.energy, mass, screening];
        let own = self
            .point
            .columns_mut()
            .into_iter()
            .chain(single)
            .chain(&mut self.beam_momentum)
            .chain(&mut self.gaussians);
        for (column, source) in own.zip(other.columns()) {
            column[self.len..].iter_mut().zip(rows).for_each(|(value, &row)| *value = source[row]);
        }
        self.len += rows.len();
    }

    #[inline(always)]
    pub fn load_point<I: Isa>(&self, isa: I, at: usize) -> Point<I> {
        self.point.load(isa, at)
    }

    #[inline(always)]
    pub fn load_collision<I: Isa>(&self, isa: I, at: usize) -> Collision<I> {
        Collision::new(self.spectators.load(isa, at), Real::load(isa, &self.energy, at))
    }

    /// The two columns of a pair of Gaussian numbers.
    pub fn pair(&self, pair: usize) -> &[Column] {
        &self.gaussians[2 * pair..][..2]
    }

    #[inline(always)]
    pub fn load_pair<I: Isa>(&self, isa: I, pair: usize, at: usize) -> Transverse<I> {
        Transverse::load(isa, &self.gaussians[2 * pair..], at)
    }

    #[inline(always)]
    pub fn store_pair<I: Isa>(&mut self, gaussians: Transverse<I>, pair: usize, at: usize) {
        gaussians.store(&mut self.gaussians[2 * pair..], at);
    }
}
