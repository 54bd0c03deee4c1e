//! Histograms: their bins, as `NAME:BINS:LO:HI[:log]`, and their results.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Cut, EventColumns, Observable, Table, evaluate};
use crate::basics::limits::MAX_BINS;
use crate::basics::{Error, Result, quantity};
use crate::simd::{MAX_LANES, Simd, scalar};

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
    /// The cross section from the last edge up.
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

/// The bins of one histogram. Cell 0 is the underflow and the last cell the overflow.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Binning {
    pub observable: &'static Observable,
    log: bool,
    edges: Vec<f64>,
}

/// The cell and the weight of each of some events.
pub(crate) type Entries = Vec<(u32, f64)>;

fn read(text: &str, table: &'static Table) -> Result<Binning, String> {
    let fields: Vec<&str> = text.split(':').map(str::trim).collect();
    let (name, bins, lo, hi, scale) = match fields[..] {
        [name, bins, lo, hi] => (name, bins, lo, hi, "lin"),
        [name, bins, lo, hi, scale] => (name, bins, lo, hi, scale),
        _ => return Err("write NAME:BINS:LO:HI or NAME:BINS:LO:HI:log, as in photon_energy:50:0.5:45.6:log".into()),
    };
    let observable = table.named(name)?;
    let log = match scale.to_lowercase().as_str() {
        "log" => true,
        "lin" => false,
        _ => return Err(format!("'{scale}' is no scale; write log, or nothing for linear bins")),
    };
    let bins = quantity::parse_count(bins)
        .filter(|bins| (1..=MAX_BINS).contains(bins))
        .ok_or_else(|| format!("the number of bins must be a whole number from 1 to {MAX_BINS}, not '{bins}'"))?;
    let (lo, hi) = (quantity::parse(lo, observable.dimension)?, quantity::parse(hi, observable.dimension)?);
    if lo >= hi {
        return Err("the range is empty; LO must be below HI".into());
    }
    if log && lo <= 0.0 {
        return Err("a logarithmic axis cannot reach zero; make LO positive (for t, use momentum_transfer)".into());
    }
    if [lo, hi].iter().any(|&edge| edge != 0.0 && !(1e-100..=1e100).contains(&edge.abs())) {
        return Err("LO and HI must be 0, or between 1e-100 and 1e100 in size".into());
    }

    let span = if log { scalar::ln(hi / lo) } else { hi - lo };
    let inner = (1..bins).map(|edge| span * edge as f64 / bins as f64);
    let inner = inner.map(|step| if log { lo * scalar::exp(step) } else { lo + step });
    let edges: Vec<f64> = [lo].into_iter().chain(inner).chain([hi]).collect();
    if !edges.is_sorted_by(|a, b| a < b) {
        return Err("the bins are too narrow to tell apart; use fewer, or a wider range".into());
    }
    Ok(Binning { observable, log, edges })
}

impl Binning {
    pub fn parse(text: &str, table: &'static Table) -> Result<Self> {
        read(text, table).map_err(|problem| Error::setting("hist", format!("in '{}': {problem}", text.trim())))
    }

    pub fn cell_count(&self) -> usize {
        self.edges.len() + 1
    }

    pub fn cell(&self, value: f64) -> usize {
        self.edges.partition_point(|&edge| edge <= value)
    }

    /// The lower and the upper edge of some neighbouring cells together.
    pub fn range(&self, cells: Range<usize>) -> (f64, f64) {
        let lo = cells.start.checked_sub(1).map_or(f64::NEG_INFINITY, |edge| self.edges[edge]);
        (lo, self.edges.get(cells.end - 1).copied().unwrap_or(f64::INFINITY))
    }

    /// The cut that passes just these cells.
    pub fn window(&self, cells: Range<usize>) -> Cut {
        let (lo, hi) = self.range(cells);
        Cut { text: String::new(), observable: self.observable, lo: lo.next_down(), hi }
    }

    /// The cell and the weight of each event.
    pub fn entries(&self, simd: Simd, events: &EventColumns) -> Entries {
        let mut values = vec![0.0; events.len + MAX_LANES];
        evaluate(simd, self.observable.formula, events, 0..events.len, &mut values);
        events.weights().iter().zip(values).map(|(&weight, value)| (self.cell(value) as u32, weight)).collect()
    }

    /// The result, from (value, error) in each cell.
    pub fn histogram(&self, cells: impl Iterator<Item = (f64, f64)>) -> Histogram {
        let (mut values_mb, mut errors_mb): (Vec<f64>, Vec<f64>) = cells.unzip();
        let last = self.edges.len();
        Histogram {
            unit: self.observable.unit().into(),
            log: self.log,
            edges: self.edges.clone(),
            overflow_mb: values_mb.remove(last),
            overflow_error_mb: errors_mb.remove(last),
            underflow_mb: values_mb.remove(0),
            underflow_error_mb: errors_mb.remove(0),
            values_mb,
            errors_mb,
        }
    }
}
