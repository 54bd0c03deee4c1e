//! The random stream: Philox 4×32-10 (Salmon, Moraes, Dror and Shaw, SC11), one counter a lane.

use super::{Bits, Isa, Real, Scalar};

const LOW_HALF: u64 = 0xffff_ffff;
const MULTIPLIERS: [u64; 2] = [0xd251_1f53, 0xcd9e_8d57];
const KEY_STEPS: [u32; 2] = [0x9e37_79b9, 0xbb67_ae85];

/// What the numbers are for. No two purposes share a counter.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Events,
    Integration,
    SetUp,
    Pilot,
    /// The events of bunch crossings.
    Crossings,
    /// One stream for each attempt at an event of `scatter`.
    Scatter(u32),
}

/// Random bits as a function of the seed, the purpose, a candidate's index and a draw's number.
#[derive(Clone, Copy)]
pub(crate) struct Philox {
    round_keys: [[u64; 2]; 10],
    stream: u64,
}

impl Philox {
    pub fn new(seed: u64, purpose: Purpose) -> Self {
        let key = [seed as u32, (seed >> 32) as u32];
        let round_keys = std::array::from_fn(|round| {
            [0, 1].map(|i| u64::from(key[i].wrapping_add(KEY_STEPS[i].wrapping_mul(round as u32))))
        });
        let stream = match purpose {
            Purpose::Events => 0,
            Purpose::Integration => 1,
            Purpose::SetUp => 2,
            Purpose::Pilot => 3,
            Purpose::Crossings => u32::MAX.into(),
            Purpose::Scatter(attempt) => 4 + u64::from(attempt),
        };
        Self { round_keys, stream }
    }

    /// Four words, each random in its low 32 bits. `index` is a whole number below 2⁵².
    #[inline(always)]
    pub fn words<I: Isa>(&self, index: Real<I>, draw: u64) -> [Bits<I>; 4] {
        let isa = index.isa();
        let index = (index + (1u64 << 52) as f64).bits() & ((1 << 52) - 1);
        let mut c = [index, Bits::splat(isa, draw), index >> 32, Bits::splat(isa, self.stream)];
        for key in &self.round_keys {
            let first = (c[0] & LOW_HALF) * MULTIPLIERS[0];
            let second = (c[2] & LOW_HALF) * MULTIPLIERS[1];
            c = [(second >> 32) ^ c[1] ^ key[0], second, (first >> 32) ^ c[3] ^ key[1], first];
        }
        c
    }

    /// 64 random bits for scalar code.
    pub fn word(&self, index: u64, draw: u64) -> u64 {
        let words = self.words(Real::splat(Scalar, index as f64), draw);
        let [high, low, ..] = words.map(|word| word.real().value().to_bits());
        high << 32 | low & LOW_HALF
    }
}

impl<I: Isa> Bits<I> {
    /// The low `N` bits as a number strictly inside (0, 1): the middle of one of 2ᴺ equal cells.
    #[inline(always)]
    pub fn uniform<const N: u32>(self) -> Real<I> {
        let base = (1u64 << (52 - N)) as f64;
        let half_cell = 0.5 / (1u64 << N) as f64;
        ((self & ((1 << N) - 1)) ^ base.to_bits()).real() - (base - half_cell)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Simd, for_lanes};
    use super::*;

    #[test]
    fn agrees_with_an_independent_philox() {
        let indices: Vec<f64> = (0..64_u64).map(|i| (i * 0x1234_5678_9abd) as f64).collect();
        let philox = Philox::new(0xfedc_ba98_7654_3210, Purpose::Scatter(5));
        for simd in Simd::available() {
            let mut words = [[0.0; 64]; 4];
            for_lanes!(simd, 64, |isa, at| {
                let drawn = philox.words(Real::load(isa, &indices, at), 3);
                for (word, column) in drawn.into_iter().zip(&mut words) {
                    word.uniform::<32>().store(column, at);
                }
            });
            for (i, &index) in indices.iter().enumerate() {
                let counter = [index as u64 as u32, 3, (index as u64 >> 32) as u32, 9];
                let expected = rand_philox::philox4x32_10(counter, [0x7654_3210, 0xfedc_ba98]);
                let expected = expected.map(|word| (f64::from(word) + 0.5) / 2f64.powi(32));
                assert_eq!(words.map(|column| column[i]), expected, "{}", simd.name());
            }
        }
    }
}
