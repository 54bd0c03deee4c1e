//! The bins of one expression, as `[LABEL=]NAME:BINS:LO:HI[:log]`.

use std::ops::Range;

use serde::Serialize;

use super::expression::{Fault, Source, read_expression, read_limit};
use super::{Expression, Interval, Table, in_words};
use crate::basics::limits::MAX_BINS;
use crate::basics::quantity;
use crate::simd::scalar;

/// How a plot names an axis: in the unit in which its range was typed.
#[derive(Clone, Debug, Serialize)]
pub struct AxisLabel {
    /// Its expression without spaces.
    pub name: String,
    /// The user's label, if there is one.
    pub own: Option<String>,
    /// That, or else the expression in words.
    pub title: String,
    /// Empty for a plain number.
    pub unit: String,
    /// The size of that unit in the one of the edges.
    pub size: f64,
    /// The edges about the bins that κ has emptied, wholly or in part. Only a run's settings can fill this in.
    pub below_kappa: Option<[f64; 2]>,
}

/// Cell 0 is the underflow, and the last cell the overflow. Two are equal if they sort events alike.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub observable: Expression,
    pub label: AxisLabel,
    pub log: bool,
    pub edges: Vec<f64>,
}

impl PartialEq for Axis {
    fn eq(&self, other: &Self) -> bool {
        (&self.observable, self.log, &self.edges) == (&other.observable, other.log, &other.edges)
    }
}

/// The parts between colons, without the spaces about them.
fn fields(text: &str, part: Range<usize>) -> Vec<Range<usize>> {
    let mut start = part.start;
    let span = |field: &str| {
        let first = start + field.len() - field.trim_start().len();
        start += field.len() + 1;
        first..first + field.trim().len()
    };
    text[part.clone()].split(':').map(span).collect()
}

/// Any label as it was typed, and the rest. No expression has an equals sign, so the last ends the label.
fn split_label(source: &Source, part: Range<usize>) -> Result<(Option<String>, Range<usize>), Fault> {
    let Some(length) = source.plain[part.clone()].rfind('=') else { return Ok((None, part)) };
    let sign = part.start + length;
    match source.as_typed(part.start..sign).trim() {
        "" => Err((sign, "the label before this is empty; write LABEL=NAME:BINS:LO:HI, or leave out the =".into())),
        label => Ok((Some(label.into()), sign + 1..part.end)),
    }
}

impl Axis {
    pub(super) fn read(source: &Source, part: Range<usize>, table: &Table) -> Result<Self, Fault> {
        let (own, part) = split_label(source, part)?;
        let text = &source.plain;
        let fields = fields(&source.plain, part.clone());
        let ([name, bins, lo, hi], scale) = match &fields[..] {
            [name, bins, lo, hi] | [name, bins, lo, hi, _] => ([name, bins, lo, hi], fields.get(4)),
            _ => {
                let problem = "write NAME:BINS:LO:HI or NAME:BINS:LO:HI:log, as in photon_energy:50:0.5:45.6:log; two \
                               of those with a comma between make a map";
                return Err((fields.get(5).map_or(part.end, |extra| extra.start), problem.into()));
            }
        };
        let (observable, key) = read_expression(source, name.clone(), table)?;
        let log = match scale.map(|scale| (scale.start, text[scale.clone()].to_lowercase())) {
            Some((at, scale)) if scale != "log" && scale != "lin" => {
                return Err((at, format!("'{scale}' is no scale; write log, or nothing for linear bins")));
            }
            scale => scale.is_some_and(|scale| scale.1 == "log"),
        };
        let count = quantity::parse_count(&text[bins.clone()]).filter(|count| (1..=MAX_BINS).contains(count));
        let count = count.ok_or_else(|| {
            let typed = &text[bins.clone()];
            (bins.start, format!("the number of bins must be a whole number from 1 to {MAX_BINS}, not '{typed}'"))
        })?;
        let limit = |part: &Range<usize>| read_limit(source, part.clone(), table, (&observable, name.clone()));
        let (least, most) = (limit(lo)?, limit(hi)?);
        let edges = edges(count, least.value, most.value, log).map_err(|problem| (lo.start, problem.into()))?;
        let (unit, size) = most.typed_unit.or(least.typed_unit).unwrap_or((observable.unit(), 1.0));
        let title = own.clone().unwrap_or_else(|| in_words(&text[name.clone()]));
        Ok(Self { observable, label: AxisLabel { name: key, own, title, unit, size, below_kappa: None }, log, edges })
    }

    /// The edges about the bins of which a range covers more than a hundredth.
    pub fn covered_by(&self, [a, b]: [f64; 2]) -> Option<[f64; 2]> {
        let is_covered = |bin: &&[f64]| bin[1].min(a.max(b)) - bin[0].max(a.min(b)) > 0.01 * (bin[1] - bin[0]);
        let mut covered = self.edges.windows(2).filter(is_covered);
        covered.next().map(|first| [first[0], covered.next_back().unwrap_or(first)[1]])
    }

    pub fn bins(&self) -> usize {
        self.edges.len() - 1
    }

    pub fn cell(&self, value: f64) -> usize {
        if value.is_nan() {
            return self.edges.len();
        }
        // Linear bins need no search, but for rounding.
        let [lo, hi] = [self.edges[0], self.edges[self.bins()]];
        let guess = ((value - lo) * (self.bins() as f64 / (hi - lo))) as u32 as usize;
        match self.edges.get(guess..=guess.saturating_add(1)) {
            Some(&[below, above]) if below <= value && value < above => guess + 1,
            _ => self.edges.partition_point(|&edge| edge <= value),
        }
    }

    /// The lower and the upper edge of some neighbouring cells together.
    pub fn range(&self, cells: Range<usize>) -> (f64, f64) {
        let lo = cells.start.checked_sub(1).map_or(f64::NEG_INFINITY, |edge| self.edges[edge]);
        (lo, self.edges.get(cells.end - 1).copied().unwrap_or(f64::INFINITY))
    }

    /// The range that holds just these cells.
    pub fn interval(&self, cells: Range<usize>) -> Interval {
        let (lo, hi) = self.range(cells);
        Interval { observable: self.observable.clone(), lo: lo.next_down(), hi }
    }
}

fn edges(bins: u64, lo: f64, hi: f64, log: bool) -> Result<Vec<f64>, &'static str> {
    if lo >= hi {
        return Err("the range is empty; LO must be below HI");
    }
    if log && lo <= 0.0 {
        return Err("a logarithmic axis cannot reach zero; make LO positive (for t, use momentum_transfer)");
    }
    if [lo, hi].iter().any(|&edge| edge != 0.0 && !(1e-100..=1e100).contains(&edge.abs())) {
        return Err("LO and HI must be 0, or between 1e-100 and 1e100 in size");
    }
    let span = if log { scalar::ln(hi / lo) } else { hi - lo };
    let inner = (1..bins).map(|edge| span * edge as f64 / bins as f64);
    let inner = inner.map(|step| if log { lo * scalar::exp(step) } else { lo + step });
    let edges: Vec<f64> = [lo].into_iter().chain(inner).chain([hi]).collect();
    match edges.is_sorted_by(|a, b| a < b) {
        true => Ok(edges),
        false => Err("the bins are too narrow to tell apart; use fewer, or a wider range"),
    }
}
