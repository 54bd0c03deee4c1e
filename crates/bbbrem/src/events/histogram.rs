//! Histograms and maps, as results.

use serde::{Deserialize, Serialize};

use super::Binning;

/// (value, error) in each cell of a [`Binning`].
pub(crate) type Cells = Vec<(f64, f64)>;

/// What a run has found, by binning. The second is empty unless it measures a power.
#[derive(Default)]
pub(crate) struct Contents {
    pub mb: Vec<Cells>,
    pub mb_gev: Vec<Cells>,
}

/// That of the contents of bins.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    Millibarn,
    PerSecond,
    Watt,
}

/// The cross section in each bin of an observable. A bin holds its lower edge.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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
    /// The rate in each bin, if the run has a [`Measure`](crate::Measure) other than the cross section.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values_per_s: Option<Vec<f64>>,
    /// One standard deviation of each.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors_per_s: Option<Vec<f64>>,
    /// The same for the underflow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub underflow_per_s: Option<f64>,
    /// One standard deviation of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub underflow_error_per_s: Option<f64>,
    /// The same for the overflow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overflow_per_s: Option<f64>,
    /// One standard deviation of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overflow_error_per_s: Option<f64>,
    /// The power in each bin, if the run measures one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values_w: Option<Vec<f64>>,
    /// One standard deviation of each.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors_w: Option<Vec<f64>>,
    /// The same for the underflow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub underflow_w: Option<f64>,
    /// One standard deviation of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub underflow_error_w: Option<f64>,
    /// The same for the overflow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overflow_w: Option<f64>,
    /// One standard deviation of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub overflow_error_w: Option<f64>,
    /// The label that the axis was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
}

/// The values and the errors: of the bins, below them, and above them or outside.
struct Parts<Bins, Number> {
    bins: [Bins; 2],
    below: [Number; 2],
    above: [Number; 2],
}

impl Parts<Vec<f64>, f64> {
    fn of(cells: &[(f64, f64)]) -> Self {
        let last = cells.len() - 1;
        let bins: (Vec<f64>, Vec<f64>) = cells[1..last].iter().copied().unzip();
        Self { bins: bins.into(), below: cells[0].into(), above: cells[last].into() }
    }
}

impl<'a, Bins: IntoIterator<Item = &'a f64>> Parts<Option<Bins>, Option<f64>> {
    fn cells(self) -> Option<Cells> {
        let [values, errors] = self.bins;
        let bins = values?.into_iter().copied().zip(errors?.into_iter().copied());
        let [below, above] = [self.below, self.above].map(|[value, error]| value.zip(error));
        Some([below?].into_iter().chain(bins).chain([above?]).collect())
    }
}

impl Histogram {
    pub(crate) fn cells(&self, unit: Unit) -> Option<Cells> {
        let parts = match unit {
            Unit::Millibarn => Parts {
                bins: [Some(&self.values_mb), Some(&self.errors_mb)],
                below: [Some(self.underflow_mb), Some(self.underflow_error_mb)],
                above: [Some(self.overflow_mb), Some(self.overflow_error_mb)],
            },
            Unit::PerSecond => Parts {
                bins: [self.values_per_s.as_ref(), self.errors_per_s.as_ref()],
                below: [self.underflow_per_s, self.underflow_error_per_s],
                above: [self.overflow_per_s, self.overflow_error_per_s],
            },
            Unit::Watt => Parts {
                bins: [self.values_w.as_ref(), self.errors_w.as_ref()],
                below: [self.underflow_w, self.underflow_error_w],
                above: [self.overflow_w, self.overflow_error_w],
            },
        };
        parts.cells()
    }

    fn fill(&mut self, unit: Unit, cells: &[(f64, f64)]) {
        let Parts { bins, below, above } = Parts::of(cells);
        match unit {
            Unit::Millibarn => {
                [self.values_mb, self.errors_mb] = bins;
                [self.underflow_mb, self.underflow_error_mb] = below;
                [self.overflow_mb, self.overflow_error_mb] = above;
            }
            Unit::PerSecond => {
                [self.values_per_s, self.errors_per_s] = bins.map(Some);
                [self.underflow_per_s, self.underflow_error_per_s] = below.map(Some);
                [self.overflow_per_s, self.overflow_error_per_s] = above.map(Some);
            }
            Unit::Watt => {
                [self.values_w, self.errors_w] = bins.map(Some);
                [self.underflow_w, self.underflow_error_w] = below.map(Some);
                [self.overflow_w, self.overflow_error_w] = above.map(Some);
            }
        }
    }
}

/// The cross section in each bin of two observables. A bin holds its lower edges.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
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
    /// The rate in each bin, if the run has a [`Measure`](crate::Measure) other than the cross section.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values_per_s: Option<Vec<Vec<f64>>>,
    /// One standard deviation of each.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors_per_s: Option<Vec<Vec<f64>>>,
    /// The same for what is in no bin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outside_per_s: Option<f64>,
    /// One standard deviation of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outside_error_per_s: Option<f64>,
    /// The power in each bin, if the run measures one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values_w: Option<Vec<Vec<f64>>>,
    /// One standard deviation of each.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub errors_w: Option<Vec<Vec<f64>>>,
    /// The same for what is in no bin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outside_w: Option<f64>,
    /// One standard deviation of that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outside_error_w: Option<f64>,
    /// The label that the first axis was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_label: Option<String>,
    /// That of the second.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_label: Option<String>,
}

impl Map {
    pub(crate) fn cells(&self, unit: Unit) -> Option<Cells> {
        let (bins, above) = match unit {
            Unit::Millibarn => {
                ([Some(&self.values_mb), Some(&self.errors_mb)], [Some(self.outside_mb), Some(self.outside_error_mb)])
            }
            Unit::PerSecond => (
                [self.values_per_s.as_ref(), self.errors_per_s.as_ref()],
                [self.outside_per_s, self.outside_error_per_s],
            ),
            Unit::Watt => ([self.values_w.as_ref(), self.errors_w.as_ref()], [self.outside_w, self.outside_error_w]),
        };
        Parts { bins: bins.map(|bins| Some(bins?.iter().flatten())), below: [Some(0.0); 2], above }.cells()
    }

    fn fill(&mut self, unit: Unit, cells: &[(f64, f64)]) {
        let Parts { bins, above, .. } = Parts::of(cells);
        let bins = bins.map(|bins| bins.chunks(self.y_edges.len() - 1).map(<[f64]>::to_vec).collect());
        match unit {
            Unit::Millibarn => {
                [self.values_mb, self.errors_mb] = bins;
                [self.outside_mb, self.outside_error_mb] = above;
            }
            Unit::PerSecond => {
                [self.values_per_s, self.errors_per_s] = bins.map(Some);
                [self.outside_per_s, self.outside_error_per_s] = above.map(Some);
            }
            Unit::Watt => {
                [self.values_w, self.errors_w] = bins.map(Some);
                [self.outside_w, self.outside_error_w] = above.map(Some);
            }
        }
    }
}

/// Either kind of result.
pub(crate) enum Binned {
    Histogram(Histogram),
    Map(Map),
}

impl Binned {
    /// With no contents yet.
    pub fn new(binning: &Binning) -> Self {
        let x = &binning.axes[0];
        let Some(y) = binning.axes.get(1) else {
            return Self::Histogram(Histogram {
                unit: x.observable.unit(),
                log: x.log,
                edges: x.edges.clone(),
                label: x.label.own.clone(),
                ..Histogram::default()
            });
        };
        Self::Map(Map {
            x_name: x.label.name.clone(),
            y_name: y.label.name.clone(),
            x_unit: x.observable.unit(),
            y_unit: y.observable.unit(),
            x_log: x.log,
            y_log: y.log,
            x_edges: x.edges.clone(),
            y_edges: y.edges.clone(),
            x_label: x.label.own.clone(),
            y_label: y.label.own.clone(),
            ..Map::default()
        })
    }

    pub fn fill(&mut self, unit: Unit, cells: &[(f64, f64)]) {
        match self {
            Self::Histogram(histogram) => histogram.fill(unit, cells),
            Self::Map(map) => map.fill(unit, cells),
        }
    }
}
