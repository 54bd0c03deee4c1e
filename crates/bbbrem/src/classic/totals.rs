//! The sums that the paper's main program keeps.

use serde::Serialize;

use crate::summary::CrossSection;

/// Sums over the weights of classic events, in mb.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// NEVENT, which counts events of zero weight too.
    pub events: u64,
    /// W1.
    pub sum_weights: f64,
    /// W2.
    pub sum_weights_squared: f64,
    /// WMAX.
    pub max_weight: f64,
    /// WNIL.
    pub zero_weights: u64,
    /// WNEG.
    pub negative_weights: u64,
}

impl Totals {
    /// Counts one event.
    #[inline]
    pub fn add(&mut self, weight: f64) {
        self.events += 1;
        self.sum_weights += weight;
        self.sum_weights_squared += weight * weight;
        self.max_weight = self.max_weight.max(weight);
        self.zero_weights += u64::from(weight == 0.0);
        self.negative_weights += u64::from(weight < 0.0);
    }

    /// SMC = W1/N and SER = √(W2 − W1²/N)/N.
    pub fn cross_section(&self) -> CrossSection {
        let count = self.events.max(1) as f64;
        let spread = self.sum_weights_squared - self.sum_weights * self.sum_weights / count;
        CrossSection { value_mb: self.sum_weights / count, error_mb: spread.max(0.0).sqrt() / count }
    }
}
