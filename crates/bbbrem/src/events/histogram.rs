//! Histograms and maps, as results.

use serde::{Deserialize, Serialize};

/// The cross section in each bin of an observable. A bin holds its lower edge.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Histogram {
    /// The unit of the edges; empty for a plain number.
    pub unit: String,
    /// Whether the bins are equally wide in the logarithm.
    pub log: bool,
    /// One more than there are bins.
    pub edges: Vec<f64>,
    /// The cross section in each bin, not divided by its width.
    pub values_mb: Vec<f64>,
    /// One standard deviation of each value.
    pub errors_mb: Vec<f64>,
    /// The cross section below the first edge.
    pub underflow_mb: f64,
    /// The cross section from the last edge up, and where the observable is no number.
    pub overflow_mb: f64,
    /// One standard deviation of the underflow.
    pub underflow_error_mb: f64,
    /// One standard deviation of the overflow.
    pub overflow_error_mb: f64,
}

impl Histogram {
    /// (value, error) for the underflow, each bin, and the overflow.
    pub(crate) fn cells(&self) -> Vec<(f64, f64)> {
        let bins = self.values_mb.iter().copied().zip(self.errors_mb.iter().copied());
        let underflow = [(self.underflow_mb, self.underflow_error_mb)];
        underflow.into_iter().chain(bins).chain([(self.overflow_mb, self.overflow_error_mb)]).collect()
    }
}

/// The cross section in each bin of two observables. A bin holds its lower edges.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Map {
    /// The first expression.
    pub x_name: String,
    /// The second.
    pub y_name: String,
    /// The unit of `x_edges`; empty for a plain number.
    pub x_unit: String,
    /// That of `y_edges`.
    pub y_unit: String,
    /// Whether the bins in x are equally wide in the logarithm.
    pub x_log: bool,
    /// The same for y.
    pub y_log: bool,
    /// One more than there are bins in x.
    pub x_edges: Vec<f64>,
    /// The same for y.
    pub y_edges: Vec<f64>,
    /// The cross section in each bin, by x and then by y, not divided by its area.
    pub values_mb: Vec<Vec<f64>>,
    /// One standard deviation of each value.
    pub errors_mb: Vec<Vec<f64>>,
    /// The cross section in no bin.
    pub outside_mb: f64,
    /// One standard deviation of that.
    pub outside_error_mb: f64,
}

impl Map {
    /// (value, error) for the cells of its [`Binning`](super::Binning).
    pub(crate) fn cells(&self) -> Vec<(f64, f64)> {
        let bins = self.values_mb.iter().flatten().copied().zip(self.errors_mb.iter().flatten().copied());
        [(0.0, 0.0)].into_iter().chain(bins).chain([(self.outside_mb, self.outside_error_mb)]).collect()
    }
}

/// Either kind of result.
pub(crate) enum Binned {
    Histogram(Histogram),
    Map(Map),
}
