//! Scrambled Sobol points with 52 bits.
//!
//! The direction numbers are those of Joe and Kuo, SIAM J. Sci. Comput. 30 (2008) 2635. Each replica
//! has its own random linear scramble and digital shift, so replicas are independent and unbiased.

use super::axis;
use crate::simd::{BLOCK, Bits, Isa, Philox, Real, steps};

const BITS: usize = 52;
const ALL_BITS: u64 = (1 << BITS) - 1;
/// Points come in aligned runs of this many.
const RUN: usize = BLOCK;

/// For each axis after the first: the inner coefficients of its polynomial, and its first numbers.
const JOE_KUO: [(u64, &[u64]); axis::COUNT - 1] = [
    (0, &[1]),
    (1, &[1, 3]),
    (1, &[1, 3, 1]),
    (2, &[1, 1, 1]),
    (1, &[1, 1, 3, 3]),
    (4, &[1, 3, 5, 13]),
    (2, &[1, 1, 5, 5, 17]),
    (4, &[1, 1, 5, 5, 5]),
    (7, &[1, 1, 7, 11, 19]),
    (11, &[1, 1, 5, 1, 1]),
    (13, &[1, 1, 1, 3, 11]),
    (14, &[1, 3, 5, 5, 31]),
    (1, &[1, 3, 3, 9, 7, 49]),
    (13, &[1, 1, 1, 15, 21, 21]),
    (16, &[1, 3, 1, 13, 27, 49]),
    (19, &[1, 1, 1, 15, 7, 5]),
    (22, &[1, 3, 1, 15, 13, 25]),
];

fn directions(axis: usize) -> [u64; BITS] {
    let mut numbers = std::array::from_fn(|bit| 1 << (BITS - 1 - bit));
    let Some((coefficients, first)) = axis.checked_sub(1).map(|row| JOE_KUO[row]) else { return numbers };
    let degree = first.len();
    for bit in 0..BITS {
        numbers[bit] = if bit < degree {
            first[bit] << (BITS - 1 - bit)
        } else {
            let taps = (1..degree).filter(|back| coefficients >> (degree - 1 - back) & 1 == 1);
            let oldest = numbers[bit - degree];
            taps.fold(oldest ^ oldest >> degree, |sum, back| sum ^ numbers[bit - back])
        };
    }
    numbers
}

/// The exclusive or of the columns that the set bits of `choice` pick.
fn combine(columns: &[u64; BITS], mut choice: u64) -> u64 {
    let mut sum = 0;
    while choice != 0 {
        sum ^= columns[choice.trailing_zeros() as usize];
        choice &= choice - 1;
    }
    sum
}

/// One coordinate of one replica.
pub(crate) struct SobolAxis {
    directions: [u64; BITS],
    shift: u64,
    /// The first run of points, as bit patterns. Every other run is this one, digitally shifted.
    first_run: [f64; RUN],
}

impl SobolAxis {
    pub fn new(axis: usize, replica: u64, philox: &Philox) -> Self {
        // The draws of candidates have numbers below 64.
        let random = |index: usize| philox.word(replica << 8 | index as u64, 64 + axis as u64) & ALL_BITS;
        let scramble = std::array::from_fn(|bit| 1 << bit | random(bit) & ((1 << bit) - 1));
        let directions = directions(axis).map(|number| combine(&scramble, number));
        let first_run = std::array::from_fn(|index| f64::from_bits(combine(&directions, index as u64)));
        Self { directions, shift: random(BITS), first_run }
    }

    /// The `RUN` coordinates from point `first` on, which is a multiple of `RUN`.
    #[inline(always)]
    pub fn fill<I: Isa>(&self, isa: I, first: u64, column: &mut [f64]) {
        let shift = Bits::splat(isa, self.shift ^ combine(&self.directions, first));
        for at in steps(isa, RUN) {
            (Real::load(isa, &self.first_run, at).bits() ^ shift).uniform::<52>().store(column, at);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{Purpose, Scalar};

    #[test]
    fn unscrambled_points_are_those_of_scipy() {
        // scipy.stats.qmc.Sobol(18, scramble=False), point 1000, times 1024. It counts in Gray code.
        let expected = [225, 99, 531, 693, 287, 929, 47, 921, 513, 71, 87, 261, 165, 393, 147, 379, 737, 353];
        let point: Vec<_> = (0..axis::COUNT).map(|axis| combine(&directions(axis), 1000 ^ 500) >> 42).collect();
        assert_eq!(point, expected);
    }

    #[test]
    fn scrambling_keeps_one_point_in_each_cell() {
        let philox = Philox::new(7, Purpose::Integration);
        let [mut first, mut second] = [[0.0; RUN]; 2];
        SobolAxis::new(0, 3, &philox).fill(Scalar, 512, &mut first);
        SobolAxis::new(1, 3, &philox).fill(Scalar, 512, &mut second);
        let cells = first.iter().zip(second).map(|(x, y)| ((x * 16.0) as u32, (y * 16.0) as u32));
        assert_eq!(cells.collect::<std::collections::BTreeSet<_>>().len(), RUN);
    }
}
