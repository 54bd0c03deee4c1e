//! The allowed range of every number that users give.

use crate::basics::quantity::{Dimension, show_in};
use crate::basics::{Error, Result};

/// An allowed range, with both ends unless `below` says otherwise.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub dimension: Dimension,
    lo: f64,
    hi: f64,
    below: bool,
}

pub(crate) const SQRT_S: Limits = Limits::new(Dimension::Energy, 0.01, 1e5);
pub(crate) const KAPPA: Limits = Limits { below: true, ..Limits::new(Dimension::Ratio, 1e-12, 1.0) };
pub(crate) const ACCEPTANCE: Limits = Limits::new(Dimension::Ratio, 1e-6, 0.5);
pub(crate) const PRECISION: Limits = Limits { below: true, ..Limits::new(Dimension::Ratio, 1e-12, 1.0) };
pub(crate) const CUTOFF_DISTANCE: Limits = Limits::new(Dimension::Length, 1e-18, 1e6);
pub(crate) const CUTOFF_T: Limits = Limits::new(Dimension::EnergySquared, 1e-80, 1e10);
/// No collider has beams 10 cm across: more is a slip of units.
pub(crate) const BEAM_SIZE: Limits = Limits::new(Dimension::Length, 1e-12, 0.1);
pub(crate) const BETA: Limits = Limits::new(Dimension::Length, 1e-6, 1e3);
/// Along the pipe.
pub(crate) const PLACE: Limits = Limits::new(Dimension::Length, -1e7, 1e7);
/// Up to 1 mbar a lepton meets the gas once at most, and more is a slip of units.
pub(crate) const PRESSURE: Limits = Limits::new(Dimension::Pressure, 1e-20, 100.0);
pub(crate) const PARTIAL_PRESSURE: Limits = Limits { lo: 0.0, ..PRESSURE };
/// That of the highest pressure at room temperature.
pub(crate) const DENSITY: Limits = Limits::new(Dimension::Density, 1.0, 2.5e22);
pub(crate) const PARTIAL_DENSITY: Limits = Limits { lo: 0.0, ..DENSITY };

/// Candidates are numbered in doubles, which leaves room for this many events in a stream.
pub(crate) const MAX_EVENTS: u64 = 1_000_000_000_000_000;
pub(crate) const MAX_THREADS: u64 = 1024;
/// In a histogram or a map.
pub(crate) const MAX_BINS: u64 = 1_000_000;
/// In all the histograms of a run.
pub(crate) const MAX_TOTAL_BINS: usize = 4_000_000;
/// Of a cut, a histogram or an expression: its characters, and how deep its brackets nest.
pub(crate) const MAX_EXPRESSION_LENGTH: usize = 2000;
pub(crate) const MAX_EXPRESSION_DEPTH: usize = 32;
pub(crate) const MAX_EXPONENT: f64 = 16.0;
/// That a user may choose for a file or an array.
pub(crate) const MAX_COLUMNS: usize = 256;
/// Of a profile of pressures.
pub(crate) const MAX_PROFILE_ROWS: usize = 2_000_000;
pub(crate) const MAX_PROFILE_NUMBERS: usize = 10_000_000;
/// The ways to pass all the cuts of a run.
pub(crate) const MAX_BRANCHES: usize = 256;

impl Limits {
    pub const fn new(dimension: Dimension, lo: f64, hi: f64) -> Self {
        Self { dimension, lo, hi, below: false }
    }

    pub fn least(self) -> f64 {
        self.lo
    }

    fn describe(self) -> String {
        let (lo, hi) = (show_in(self.lo, self.dimension), show_in(self.hi, self.dimension));
        format!("the allowed range is {lo} to {}{hi}", if self.below { "below " } else { "" })
    }

    /// The value, or a sentence that gives the range.
    pub fn admit(self, value: f64) -> Result<f64, String> {
        if value >= self.lo && (value < self.hi || value == self.hi && !self.below) {
            return Ok(value);
        }
        Err(format!("{} is not allowed; {}", show_in(value, self.dimension), self.describe()))
    }

    /// The value of a quantity as typed, or a sentence that says what is wrong and gives the range.
    pub fn read(self, text: &str) -> Result<f64, String> {
        let value = crate::basics::quantity::parse(text, self.dimension);
        self.admit(value.map_err(|problem| format!("{problem}; {}", self.describe()))?)
    }

    pub fn check(self, name: &'static str, value: f64) -> Result<f64> {
        self.admit(value).map_err(|problem| Error::setting(name, problem))
    }
}
