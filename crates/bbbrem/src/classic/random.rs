//! The paper's two sources of random numbers.

const MODULUS: u32 = 1 << 20;

/// One of the two sources that NRAN chooses between. Neither is fit for new work.
#[derive(Clone, Debug)]
pub struct Random(State);

#[derive(Clone, Debug)]
enum State {
    Crude(u32),
    Quasi([f64; 3]),
}

impl Random {
    /// NRAN = 1: congruential, with a period of about a million.
    pub fn crude() -> Self {
        Self(State::Crude(100_461))
    }

    /// NRAN = 2: additive.
    pub fn quasi() -> Self {
        Self(State::Quasi([2.0, 3.0, 5.0].map(f64::sqrt)))
    }

    /// The next number in (0, 1).
    #[inline]
    pub fn draw(&mut self) -> f64 {
        match &mut self.0 {
            State::Crude(i) => {
                // Zero is skipped, and 1 follows it.
                *i = ((517 * *i + 1) % MODULUS).max(1);
                f64::from(*i) / f64::from(MODULUS)
            }
            State::Quasi(s) => {
                for i in 0..3 {
                    let sum = s[0] + s[1] + s[2];
                    // Faster than `floor`, which is a call on the baseline x86-64.
                    s[i] = if sum < 3.0 { sum - (f64::from(sum >= 1.0) + f64::from(sum >= 2.0)) } else { sum.fract() };
                }
                s[0]
            }
        }
    }

    /// The line with which the program names this source.
    pub fn announcement(&self) -> &'static str {
        match self.0 {
            State::Crude(_) => " random: very crude random numbers chosen\n",
            State::Quasi(_) => " random: quasi-random numbers chosen\n",
        }
    }
}
