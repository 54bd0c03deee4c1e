//! What the inbound leg through the opposing bunch has done to the particles of a batch.

use crate::beams::Track;
use crate::events::column;
use crate::simd::{Isa, Real};

/// Where the particles of one beam are at the vertex's time, with a row for each of a batch's.
#[derive(Default)]
pub(super) struct Arrivals {
    /// (x, y, z).
    pub position: [Vec<f64>; 3],
    /// That of the inbound leg, and NaN until that is tracked.
    pub turn: [Vec<f64>; 3],
}

impl Arrivals {
    pub fn columns_mut(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.position.iter_mut().chain(&mut self.turn)
    }

    #[inline]
    pub fn set(&mut self, row: usize, track: &Track) {
        self.position.iter_mut().zip(track.position).for_each(|(own, new)| own[row] = new);
        self.turn.iter_mut().zip(track.turn).for_each(|(own, new)| own[row] = new);
    }

    /// The particle whose momentum starts at the column `first`.
    #[inline(always)]
    pub fn track(&self, columns: &[Vec<f64>], first: usize, row: usize) -> Track {
        let [x, y, z] = &self.position;
        let momentum = std::array::from_fn(|part| columns[first + part][row]);
        Track::new([x[row], y[row], z[row], columns[column::VERTEX + 3][row]], momentum)
    }

    #[inline(always)]
    pub fn load_turn<I: Isa>(&self, isa: I, row: usize) -> [Real<I>; 3] {
        let [x, y, growth] = &self.turn;
        [Real::load(isa, x, row), Real::load(isa, y, row), Real::load(isa, growth, row)]
    }
}
