//! The variables of a block of candidates, as columns.

use super::{Collision, Point, Spectator, Transverse};
use crate::simd::{Column, Isa, Real, load, store};

impl<I: Isa> Transverse<I> {
    /// From the first two columns.
    #[inline(always)]
    pub fn load(isa: I, columns: &[Column], at: usize) -> Self {
        let [x, y] = load(isa, columns, at);
        Self { x, y }
    }

    #[inline(always)]
    pub fn store(self, columns: &mut [Column], at: usize) {
        store([self.x, self.y], columns, at);
    }
}

/// A [`Point`] for each candidate.
#[derive(Clone, Default)]
pub(crate) struct PointColumns {
    pub tau: Column,
    pub x: Column,
    pub relative: [Column; 2],
}

impl PointColumns {
    #[inline(always)]
    pub fn load<I: Isa>(&self, isa: I, at: usize) -> Point<I> {
        let relative = Transverse::load(isa, &self.relative, at);
        Point { tau: Real::load(isa, &self.tau, at), x: Real::load(isa, &self.x, at), relative }
    }

    #[inline(always)]
    pub fn store<I: Isa>(&mut self, point: &Point<I>, at: usize) {
        point.tau.store(&mut self.tau, at);
        point.x.store(&mut self.x, at);
        point.relative.store(&mut self.relative, at);
    }

    pub fn columns(&self) -> [&Column; 4] {
        let Self { tau, x, relative: [along, across] } = self;
        [tau, x, along, across]
    }

    pub fn columns_mut(&mut self) -> [&mut Column; 4] {
        let Self { tau, x, relative: [along, across] } = self;
        [tau, x, along, across]
    }
}

/// A [`Spectator`] for each candidate.
#[derive(Clone, Default)]
pub(crate) struct SpectatorColumns {
    pub is_lepton: bool,
    pub mass: Column,
    pub screening: Column,
    pub size2: Column,
}

impl SpectatorColumns {
    #[inline(always)]
    pub fn load<I: Isa>(&self, isa: I, at: usize) -> Spectator<I> {
        Spectator {
            is_lepton: self.is_lepton,
            mass: Real::load(isa, &self.mass, at),
            screening: Real::load(isa, &self.screening, at),
            size2: Real::load(isa, &self.size2, at),
        }
    }
}

/// A [`Collision`] for each candidate.
#[derive(Default)]
pub(crate) struct CollisionColumns {
    pub spectators: SpectatorColumns,
    pub energy: Column,
    lambda: Column,
    inverse_lambda: Column,
    spectator_lambda: Column,
    inverse_spectator_lambda: Column,
    inverse_d: Column,
}

impl CollisionColumns {
    #[inline(always)]
    pub fn load<I: Isa>(&self, isa: I, at: usize) -> Collision<I> {
        Collision {
            spectator: self.spectators.load(isa, at),
            energy: Real::load(isa, &self.energy, at),
            lambda: Real::load(isa, &self.lambda, at),
            inverse_lambda: Real::load(isa, &self.inverse_lambda, at),
            spectator_lambda: Real::load(isa, &self.spectator_lambda, at),
            inverse_spectator_lambda: Real::load(isa, &self.inverse_spectator_lambda, at),
            inverse_d: Real::load(isa, &self.inverse_d, at),
        }
    }

    /// All but the spectator, which is there already.
    #[inline(always)]
    pub fn store<I: Isa>(&mut self, collision: &Collision<I>, at: usize) {
        collision.energy.store(&mut self.energy, at);
        collision.lambda.store(&mut self.lambda, at);
        collision.inverse_lambda.store(&mut self.inverse_lambda, at);
        collision.spectator_lambda.store(&mut self.spectator_lambda, at);
        collision.inverse_spectator_lambda.store(&mut self.inverse_spectator_lambda, at);
        collision.inverse_d.store(&mut self.inverse_d, at);
    }
}
