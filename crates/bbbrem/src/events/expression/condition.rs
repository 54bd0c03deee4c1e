//! Ranges of expressions, joined by `and` and `or`. A NaN is in no range, so `not` does not let it pass either.

use std::ops::Range;

use super::program::{Expression, Outermost, Probe};
use crate::events::EventColumns;
use crate::simd::{Column, Simd, scalar};

/// Of a positive limit.
fn root(limit: f64, exponent: f64) -> f64 {
    if limit.is_finite() { scalar::exp(scalar::ln(limit) / exponent) } else { limit }
}

/// lo < observable < hi. An infinite limit is none.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Interval {
    pub observable: Expression,
    pub lo: f64,
    pub hi: f64,
}

impl Interval {
    /// The same conditions, with one for each observable.
    pub fn merged(intervals: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut merged: Vec<Self> = Vec::new();
        for interval in intervals {
            match merged.iter_mut().find(|earlier| earlier.observable == interval.observable) {
                Some(both) => (both.lo, both.hi) = (both.lo.max(interval.lo), both.hi.min(interval.hi)),
                None => merged.push(interval),
            }
        }
        merged
    }

    /// Whether it has both limits, and room between them.
    pub fn is_window(&self) -> bool {
        (self.hi - self.lo).is_finite() && self.lo < self.hi
    }

    /// abs(x) < c as a range of x, which a search can approach from either side, and a window mapping can open.
    pub fn without_abs(self) -> Self {
        match self.observable.outermost() {
            Outermost::Abs(observable) if self.lo < 0.0 => Self { observable, lo: -self.hi, hi: self.hi }.without_abs(),
            _ => self,
        }
    }

    /// A range for each of the separate regions that abs, min, max and even powers make.
    pub fn pieces(&self) -> Vec<Self> {
        let Self { lo, hi, .. } = *self;
        let each = |operands: [Expression; 2]| operands.map(|observable| Self { observable, lo, hi }.without_abs());
        let pieces = match self.observable.outermost() {
            Outermost::Abs(observable) if lo >= 0.0 => {
                [Self { observable: observable.clone(), lo: -hi, hi: -lo }, Self { observable, lo, hi }]
            }
            Outermost::EvenPower(observable, exponent) if lo > 0.0 => {
                let [lo, hi] = [lo, hi].map(|limit| root(limit, exponent));
                [Self { observable: observable.clone(), lo: -hi, hi: -lo }, Self { observable, lo, hi }]
            }
            Outermost::Max(operands) if hi.is_infinite() => each(operands),
            Outermost::Min(operands) if lo.is_infinite() => each(operands),
            _ => return vec![self.clone()],
        };
        pieces.iter().filter(|piece| piece.observable.formulas().next().is_some()).flat_map(Self::pieces).collect()
    }

    /// The square about a disc, as the ranges of its two sides. Any other range is its own bound.
    pub fn bounds(&self) -> Vec<Self> {
        let within = |observable, reach: f64| Self { observable, lo: -reach, hi: reach };
        let of_power = |power: &Expression| match power.outermost() {
            Outermost::EvenPower(side, exponent) if self.hi > 0.0 => Some(within(side, root(self.hi, exponent))),
            _ => None,
        };
        let sides = match self.observable.outermost() {
            Outermost::Hypot(sides) => Some(sides.map(|side| within(side, self.hi)).into()),
            Outermost::Sum(terms) => terms.iter().map(of_power).collect(),
            _ => None,
        };
        sides.unwrap_or_else(|| vec![self.clone()])
    }

    /// Sets `kept` to 0 where the value is outside.
    fn keep(&self, values: &[f64], kept: &mut [f64]) {
        let least = if self.lo == f64::NEG_INFINITY { self.lo } else { self.lo.next_up() };
        let most = if self.hi == f64::INFINITY { self.hi } else { self.hi.next_down() };
        for (kept, &value) in kept.iter_mut().zip(values) {
            *kept = if least <= value && value <= most { *kept } else { 0.0 };
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    Within(Interval),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Condition {
    pub fn all(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 { parts.remove(0) } else { Self::All(parts) }
    }

    pub fn any(mut options: Vec<Self>) -> Self {
        if options.len() == 1 { options.remove(0) } else { Self::Any(options) }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Within(Interval { observable, lo, hi }) => {
                let below = lo.is_finite().then_some((f64::NEG_INFINITY, lo.next_up()));
                let above = hi.is_finite().then_some((hi.next_down(), f64::INFINITY));
                let within = |(lo, hi)| Self::Within(Interval { observable: observable.clone(), lo, hi }.without_abs());
                Self::any(below.into_iter().chain(above).map(within).collect())
            }
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::negated).collect()),
            Self::Any(options) => Self::All(options.into_iter().map(Self::negated).collect()),
        }
    }

    /// As if each range that `is_dropped` always held.
    pub fn without(&self, is_dropped: &dyn Fn(&Interval) -> bool) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.without(is_dropped)).collect();
        match self {
            Self::Within(interval) if is_dropped(interval) => Self::All(Vec::new()),
            Self::Within(_) => self.clone(),
            Self::All(parts) => Self::All(each(parts)),
            Self::Any(options) => Self::Any(each(options)),
        }
    }

    pub fn intervals(&self) -> Vec<&Interval> {
        match self {
            Self::Within(interval) => vec![interval],
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::intervals).collect(),
        }
    }

    /// How many [`Self::branches`] there are.
    pub fn branch_count(&self) -> usize {
        match self {
            Self::Within(_) => 1,
            Self::All(parts) => parts.iter().map(Self::branch_count).fold(1, usize::saturating_mul),
            Self::Any(options) => options.iter().map(Self::branch_count).fold(0, usize::saturating_add),
        }
    }

    /// The ways to meet it, each as ranges that must all hold.
    pub fn branches(&self) -> Vec<Vec<Interval>> {
        match self {
            Self::Within(interval) => vec![vec![interval.clone()]],
            Self::All(parts) => combinations(parts.iter().map(Self::branches)),
            Self::Any(options) => options.iter().flat_map(Self::branches).collect(),
        }
    }

    /// `kept` is 1 or 0 for each of the `rows`, and becomes 0 for those that fail. Says whether any is left.
    /// `values` is room to work in.
    pub fn keep(
        &self,
        simd: Simd,
        events: &EventColumns,
        rows: Range<usize>,
        values: &mut Column,
        kept: &mut [f64],
    ) -> bool {
        match self {
            Self::Within(interval) => {
                interval.observable.evaluate(simd, events, rows, values);
                interval.keep(values, kept);
            }
            Self::All(parts) => {
                return parts.iter().all(|part| part.keep(simd, events, rows.clone(), values, kept));
            }
            Self::Any(options) => {
                let mut trial = Column::default();
                let mut passing = Column::default();
                let trial = &mut trial[..kept.len()];
                for option in options {
                    trial.copy_from_slice(kept);
                    option.keep(simd, events, rows.clone(), values, trial);
                    passing.iter_mut().zip(trial.iter()).for_each(|(passing, passes)| *passing = passing.max(*passes));
                }
                kept.copy_from_slice(&passing[..kept.len()]);
            }
        }
        kept.iter().any(|&kept| kept > 0.0)
    }
}

/// Each way to take one list from each of the choices, with those lists joined.
pub(crate) fn combinations<T: Clone>(choices: impl Iterator<Item = Vec<Vec<T>>>) -> Vec<Vec<T>> {
    choices.fold(vec![Vec::new()], |ways, lists| {
        ways.iter().flat_map(|way| lists.iter().map(move |list| [&way[..], list].concat())).collect()
    })
}
