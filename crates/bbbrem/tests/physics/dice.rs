//! The random choices of the property tests.

pub struct Dice {
    pub case: u32,
    pub rolls: u32,
}

impl Dice {
    pub fn uniform(&mut self) -> f64 {
        self.rolls += 1;
        f64::from(rand_philox::philox4x32_10([self.rolls, 0, 0, 0], [self.case, 0])[0]) / 2f64.powi(32)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[(self.uniform() * choices.len() as f64) as usize].clone()
    }

    /// Evenly in the logarithm.
    pub fn between(&mut self, lo: f64, hi: f64) -> f64 {
        lo * (hi / lo).powf(self.uniform())
    }
}

/// Those in `BBBREM_CASES`, or else the default ones.
pub fn cases(default: &str) -> std::ops::Range<u32> {
    let cases = std::env::var("BBBREM_CASES").unwrap_or(default.into());
    let (first, end) = cases.split_once("..").expect("a range, such as 0..200");
    first.parse().unwrap()..end.parse().unwrap()
}
