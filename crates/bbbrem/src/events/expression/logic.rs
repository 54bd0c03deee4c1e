//! Reading conditions.
//!
//! ```text
//! any = all {"or" all}
//! all = one {"and" one}
//! one = {"not"} ("(" any ")" | sum ("<" | ">") sum [("<" | ">") sum])
//! ```

use super::operation::Operation;
use super::parser::{Parser, Term};
use super::tokens::{Fault, Source, Word};
use super::{Condition, Interval};
use crate::events::Table;

impl Parser<'_> {
    fn joined(&mut self, word: &str, part: fn(&mut Self) -> Result<Condition, Fault>) -> Result<Vec<Condition>, Fault> {
        let mut parts = vec![part(self)?];
        while self.take(&Word::Name(word.into())) {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    fn any(&mut self) -> Result<Condition, Fault> {
        self.joined("or", |parser| parser.joined("and", Self::one).map(Condition::all)).map(Condition::any)
    }

    /// Whether a bracket comes next that holds a comparison, and not just arithmetic.
    fn opens_a_condition(&self) -> bool {
        let mut depth = 0;
        let mut inside = self.tokens[self.next..].iter().take_while(|token| {
            depth += i32::from(token.word == Word::Sign('(')) - i32::from(token.word == Word::Sign(')'));
            depth > 0
        });
        inside.any(|token| matches!(token.word, Word::Comparison { .. }))
    }

    fn one(&mut self) -> Result<Condition, Fault> {
        let mut is_negated = false;
        while self.take(&Word::Name("not".into())) {
            is_negated = !is_negated;
        }
        let condition = if self.opens_a_condition() {
            self.next += 1;
            let condition = self.any()?;
            self.expect(&Word::Sign(')'), "'and', 'or' or ) here")?;
            condition
        } else {
            self.comparison()?
        };
        Ok(if is_negated { condition.negated() } else { condition })
    }

    fn comparison(&mut self) -> Result<Condition, Fault> {
        let start = self.peek().span.start;
        let mut left = self.sum()?;
        let mut intervals = Vec::<Interval>::new();
        let mut direction = None;
        while let Word::Comparison { less, or_equal } = self.peek().word {
            let at = self.peek().span.start;
            if intervals.len() == 2 {
                return Err((at, "a range has at most two comparisons; join more with 'and'".into()));
            }
            if *direction.get_or_insert(less) != less {
                return Err((at, "both comparisons must point the same way, as in lo<name<hi".into()));
            }
            self.next += 1;
            let right = self.sum()?;
            intervals.push(self.interval(left, &right, less, or_equal)?);
            left = right;
        }
        if intervals.is_empty() {
            return Err(self.unexpected("< or >, as in 'photon_angle<1mrad'; quote a cut for the shell"));
        }
        let intervals = Interval::merged(Interval::merged(intervals).into_iter().map(Interval::without_abs));
        if intervals.iter().any(|interval| interval.lo >= interval.hi) {
            return Err((start, "the range is empty; the lower limit must be below the upper one".into()));
        }
        Ok(Condition::all(intervals.into_iter().map(Condition::Within).collect()))
    }

    fn interval(&self, left: Term, right: &Term, less: bool, or_equal: bool) -> Result<Interval, Fault> {
        self.shared_unit(&left, right)?;
        let (observable, limit, is_upper) = match (left.constant(), right.constant()) {
            (Some(_), Some(_)) => {
                return Err((left.span.start, "expected an observable here, such as photon_energy".into()));
            }
            (None, Some(limit)) => (left.finish(), limit, less),
            (Some(limit), None) => (right.finish(), limit, !less),
            (None, None) => (self.apply(Operation::Subtract, left, Some(right.clone()))?.finish(), 0.0, less),
        };
        Ok(match is_upper {
            true => Interval { observable, lo: f64::NEG_INFINITY, hi: if or_equal { limit.next_up() } else { limit } },
            false => Interval { observable, lo: if or_equal { limit.next_down() } else { limit }, hi: f64::INFINITY },
        })
    }
}

pub(crate) fn read_condition(source: &Source, table: &Table) -> Result<Condition, Fault> {
    let mut parser = Parser::new(source, source.whole(), table)?;
    let condition = parser.any()?;
    if parser.peek().word != Word::End {
        return Err(parser.unexpected("'and' or 'or' here, or the end of the cut"));
    }
    let removes_weights = |Interval { observable, lo, hi }: &Interval| {
        observable.has_weight() && (observable.formula().is_none() || *lo > 0.0 || hi.is_finite())
    };
    match parser.tokens.iter().find(|token| token.word == Word::Name("weight".into())) {
        Some(weight) if condition.intervals().into_iter().any(removes_weights) => {
            let problem = "weights follow from the cross section under the cuts, so they cannot be cut on; select on \
                           them afterwards";
            Err((weight.span.start, problem.into()))
        }
        _ => Ok(condition),
    }
}
