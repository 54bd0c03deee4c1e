//! The paper's two sources of random numbers.

use crate::summary::{Code, Note};

const MODULUS: u32 = 1 << 20;
/// Zero is skipped.
const PERIOD: u64 = MODULUS as u64 - 1;

/// One of the two sources that NRAN chooses between. Neither is fit for new work.
#[derive(Clone, Debug)]
pub struct Random(State);

#[derive(Clone, Debug)]
enum State {
    Crude { last: u32, drawn: u64 },
    Quasi([f64; 3]),
}

impl Random {
    /// NRAN = 1: congruential, with a period of about a million.
    pub fn crude() -> Self {
        Self(State::Crude { last: 100_461, drawn: 0 })
    }

    /// NRAN = 2: additive.
    pub fn quasi() -> Self {
        Self(State::Quasi([2.0, 3.0, 5.0].map(f64::sqrt)))
    }

    /// The next number in (0, 1).
    #[inline]
    pub fn draw(&mut self) -> f64 {
        match &mut self.0 {
            State::Crude { last, drawn } => {
                // Zero is skipped, and 1 follows it.
                *last = ((517 * *last + 1) % MODULUS).max(1);
                *drawn += 1;
                f64::from(*last) / f64::from(MODULUS)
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

    /// `short_period`, once the numbers have begun to repeat.
    pub fn notes(&self) -> Vec<Note> {
        let State::Crude { drawn: PERIOD.., .. } = self.0 else { return Vec::new() };
        let message = format!(
            "NRAN = 1 repeats after {PERIOD} numbers, and this run has used them up; its printed error keeps \
             falling, while the true one stays that of about 150000 events. Choose NRAN = 2"
        );
        vec![Note::new(Code::ShortPeriod, message)]
    }

    /// The line with which the program names this source.
    pub fn announcement(&self) -> &'static str {
        match self.0 {
            State::Crude { .. } => " random: very crude random numbers chosen\n",
            State::Quasi(_) => " random: quasi-random numbers chosen\n",
        }
    }
}
