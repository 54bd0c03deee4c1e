//! Reading arithmetic, by recursive descent. Units are checked, and constants computed, on the way.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed}
//! signed  = {"+" | "-"} factor ["^" {"+" | "-"} factor | "²"]
//! factor  = number [unit] | name | name "(" arguments ")" | "(" sum ")"
//! ```

use std::ops::Range;

use super::operation::{FUNCTIONS, Operation};
use super::program::{Expression, Step};
use super::tokens::{Fault, Source, Token, Word, tokens};
use super::unit::Unit;
use crate::basics::limits::{MAX_EXPONENT, MAX_EXPRESSION_DEPTH};
use crate::basics::quantity::{self, Dimension};
use crate::events::{Formula, Table};

/// A part of an expression, with its place in the text.
#[derive(Clone)]
pub(super) struct Term {
    steps: Vec<Step>,
    unit: Unit,
    pub span: Range<usize>,
}

impl Term {
    pub fn constant(&self) -> Option<f64> {
        if let [Step::Number(number)] = self.steps[..] { Some(number) } else { None }
    }

    pub fn finish(&self) -> Expression {
        Expression { steps: self.steps.as_slice().into(), unit: self.unit }
    }
}

pub(super) struct Parser<'a> {
    pub text: &'a str,
    table: &'a Table,
    pub tokens: Vec<Token>,
    pub next: usize,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source, part: Range<usize>, table: &'a Table) -> Result<Self, Fault> {
        let tokens = tokens(&source.plain, part)?;
        let mut open = Vec::new();
        for Token { word, span } in &tokens {
            match word {
                Word::Sign('(') if open.len() == MAX_EXPRESSION_DEPTH => {
                    return Err((span.start, format!("brackets nest at most {MAX_EXPRESSION_DEPTH} deep; use fewer")));
                }
                Word::Sign('(') => open.push(span.start),
                Word::Sign(')') => drop(open.pop().ok_or((span.start, "this bracket was never opened".into()))?),
                _ => {}
            }
        }
        match open.pop() {
            Some(at) => Err((at, "this bracket is never closed; add a )".into())),
            None => Ok(Self { text: &source.plain, table, tokens, next: 0 }),
        }
    }

    pub fn peek(&self) -> &Token {
        &self.tokens[self.next]
    }

    pub fn take(&mut self, word: &Word) -> bool {
        let is_next = self.peek().word == *word;
        self.next += usize::from(is_next);
        is_next
    }

    /// From `start` to the end of the last word that was taken.
    fn since(&self, start: usize) -> Range<usize> {
        start..self.tokens[self.next - 1].span.end
    }

    /// For a word that cannot come next.
    pub fn unexpected(&self, expected: &str) -> Fault {
        let Token { word, span } = self.peek();
        let is_digit = |character: char| character.is_ascii_digit();
        let problem = match word {
            Word::Sign(',')
                if self.text[..span.start].ends_with(is_digit) && self.text[span.end..].starts_with(is_digit) =>
            {
                "this number has a comma; write decimals with a point, and no thousands separator".into()
            }
            _ => format!("expected {expected}"),
        };
        (span.start, problem)
    }

    pub fn expect(&mut self, word: &Word, expected: &str) -> Result<(), Fault> {
        if self.take(word) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    /// The unit of two terms that are added or compared. A constant gets the blame before the second term does.
    pub fn shared_unit(&self, first: &Term, second: &Term) -> Result<Unit, Fault> {
        first.unit.shared_with(second.unit).ok_or_else(|| {
            let is_first_odd = first.constant().is_some() && second.constant().is_none();
            let (odd, other) = if is_first_odd { (first, second) } else { (second, first) };
            let state = |term: &Term| format!("'{}' is {}", &self.text[term.span.clone()], term.unit.noun());
            let remedy = match (odd.constant(), other.unit.dimension()) {
                (Some(_), Some(dimension)) => dimension.expectation(),
                _ => "multiply or divide one of them by a number with a unit".into(),
            };
            (odd.span.start, format!("{}, but {}; {remedy}", state(odd), state(other)))
        })
    }

    /// An operation of one operand has no `second`.
    pub fn apply(&self, operation: Operation, mut first: Term, second: Option<Term>) -> Result<Term, Fault> {
        let other = second.as_ref().unwrap_or(&first);
        let unit = match operation {
            Operation::Multiply => first.unit.times(other.unit),
            Operation::Divide => first.unit.over(other.unit),
            Operation::Sqrt => first.unit.to_the(0.5),
            Operation::Log10 => first.unit.to_the(0.0),
            Operation::Power(halves) => first.unit.to_the(0.5 * f64::from(halves)),
            _ => self.shared_unit(&first, other)?,
        };
        let span = first.span.start..other.span.end;
        if let Some((a, b)) = first.constant().zip(other.constant()) {
            let number = operation.of_numbers(a, b);
            return match number.is_finite() {
                true => Ok(Term { steps: vec![Step::Number(number)], unit, span }),
                false => Err((span.start, "this gives no finite number; check what is divided, and the signs".into())),
            };
        }
        first.steps.extend(second.into_iter().flat_map(|second| second.steps).chain([Step::Apply(operation)]));
        Ok(Term { steps: first.steps, unit, span })
    }

    fn chain(
        &mut self,
        operators: [(char, Operation); 2],
        operand: fn(&mut Self) -> Result<Term, Fault>,
    ) -> Result<Term, Fault> {
        let mut term = operand(self)?;
        while let Some((_, operation)) = operators.into_iter().find(|operator| self.take(&Word::Sign(operator.0))) {
            let second = operand(self)?;
            term = self.apply(operation, term, Some(second))?;
        }
        Ok(term)
    }

    pub fn sum(&mut self) -> Result<Term, Fault> {
        self.chain([('+', Operation::Add), ('-', Operation::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<Term, Fault> {
        self.chain([('*', Operation::Multiply), ('/', Operation::Divide)], Self::signed)
    }

    /// Takes any signs, and says whether they make a minus.
    fn signs(&mut self) -> bool {
        let mut is_negative = false;
        while let Word::Sign(sign @ ('+' | '-')) = self.peek().word {
            is_negative ^= sign == '-';
            self.next += 1;
        }
        is_negative
    }

    fn signed(&mut self) -> Result<Term, Fault> {
        let start = self.peek().span.start;
        let is_negative = self.signs();
        let base = self.peek().clone();
        let mut term = self.factor()?;
        if let Some(power) = self.exponent()? {
            term = match typed_unit(self.text, &base) {
                // As on paper, 4cm^2 is four square centimetres.
                Some((_, size)) => {
                    let count = term.constant().unwrap_or_default() / size;
                    let unit = self.apply(power, Term { steps: vec![Step::Number(size)], ..term }, None)?;
                    let count = Term { steps: vec![Step::Number(count)], unit: Unit::BARE, span: unit.span.clone() };
                    self.apply(Operation::Multiply, count, Some(unit))?
                }
                None => self.apply(power, term, None)?,
            };
        }
        let term = Term { span: self.since(start), ..term };
        if is_negative { self.apply(Operation::Negate, term, None) } else { Ok(term) }
    }

    fn exponent(&mut self) -> Result<Option<Operation>, Fault> {
        let start = self.peek().span.end;
        let halves = if self.take(&Word::Sign('²')) {
            Some(4.0)
        } else if self.take(&Word::Sign('^')) {
            let twice = if self.signs() { -2.0 } else { 2.0 };
            let exponent = self.factor()?;
            exponent.constant().filter(|_| exponent.unit == Unit::BARE).map(|exponent| twice * exponent)
        } else {
            return Ok(None);
        };
        if matches!(self.peek().word, Word::Sign('^' | '²')) {
            return Err((self.peek().span.start, "a power of a power needs brackets, as in (a^2)^3".into()));
        }
        match halves.filter(|halves| halves.fract() == 0.0 && (1.0..=2.0 * MAX_EXPONENT).contains(&halves.abs())) {
            Some(halves) => Ok(Some(Operation::Power(halves as i32))),
            None => Err((
                start,
                format!(
                    "an exponent is a whole or half-whole number, from 0.5 to {MAX_EXPONENT} in size, such as 2 or -1.5"
                ),
            )),
        }
    }

    fn factor(&mut self) -> Result<Term, Fault> {
        let Token { word, span } = self.peek().clone();
        let start = span.start;
        let term = match word {
            Word::Number(number, dimension) => {
                self.next += 1;
                Term { steps: vec![Step::Number(number)], unit: dimension.map_or(Unit::BARE, Unit::of), span }
            }
            Word::Name(name) if !["and", "or", "not"].contains(&name.as_str()) => {
                self.next += 1;
                self.named(&name, span)?
            }
            _ => {
                self.expect(&Word::Sign('('), "a number or an observable here")?;
                let term = self.sum()?;
                self.expect(&Word::Sign(')'), "an operator or ) here")?;
                term
            }
        };
        Ok(Term { span: self.since(start), ..term })
    }

    /// What follows a name, which has been taken.
    fn named(&mut self, name: &str, span: Range<usize>) -> Result<Term, Fault> {
        if let Some(&(_, operation)) = FUNCTIONS.iter().find(|function| function.0 == name) {
            return self.call(name, operation);
        }
        let [first_radiator, second_radiator] = self.table.radiators();
        let after_name = self.next;
        let mut read_for = |radiator| {
            self.next = after_name;
            self.observable(&self.table.cast(name, radiator), span.start, radiator)
        };
        let (first, dimension) = read_for(first_radiator)?;
        let (second, _) = read_for(second_radiator)?;
        let step = if first == second { Step::Observable(first) } else { Step::ByRadiator([first, second]) };
        Ok(Term { steps: vec![step], unit: Unit::of(dimension), span })
    }

    /// In the events in which the beam on this side radiates. The name stands `at` this byte.
    fn observable(&mut self, name: &str, at: usize, radiator: usize) -> Result<(Formula, Dimension), Fault> {
        Ok(if name == "angle" {
            (Formula::PairAngle(self.pair(name, radiator)?), Dimension::Angle)
        } else if name == "mass" {
            (Formula::PairMass(self.pair(name, radiator)?), Dimension::Energy)
        } else if let Some((particle, axis)) = self.table.plane(name) {
            (Formula::AtPlane { particle, axis, distance: self.distance(name)? }, Dimension::Length)
        } else {
            let functions = FUNCTIONS.iter().map(|function| function.0).chain(["angle", "mass"]);
            let is_call = self.peek().word == Word::Sign('(');
            let observable = self.table.named(name, functions, is_call).map_err(|problem| (at, problem))?;
            (observable.formula, observable.dimension)
        })
    }

    fn call(&mut self, name: &str, operation: Operation) -> Result<Term, Fault> {
        let usage = format!("as in {name}({})", if operation.operands() == 1 { "x" } else { "x, y" });
        self.expect(&Word::Sign('('), &format!("( here, {usage}"))?;
        let mut term = self.sum()?;
        if operation.operands() == 1 {
            term = self.apply(operation, term, None)?;
        } else if self.peek().word != Word::Sign(',') {
            return Err(self.unexpected(&format!("a comma here, {usage}")));
        }
        while operation.operands() == 2 && self.take(&Word::Sign(',')) {
            let next = self.sum()?;
            term = self.apply(operation, term, Some(next))?;
        }
        self.expect(&Word::Sign(')'), &format!(") here, {usage}")).map(|()| term)
    }

    /// Two outgoing particles in brackets, in the order of their columns.
    fn pair(&mut self, name: &str, radiator: usize) -> Result<[usize; 2], Fault> {
        let [photon, first, second] = self.table.particles().map(|particle| particle.0);
        let usage = format!("two of {photon}, {first} and {second}, as in {name}({first}, {photon})");
        let mut pair = [usize::MAX; 2];
        for (place, sign) in ['(', ','].into_iter().enumerate() {
            self.expect(&Word::Sign(sign), &usage)?;
            let typed = match &self.peek().word {
                Word::Name(typed) => self.table.cast_particle(typed, radiator),
                _ => "",
            };
            let is_next = |particle: &(&str, usize)| particle.0 == typed;
            let found = self.table.particles().into_iter().find(is_next).filter(|particle| particle.1 != pair[0]);
            pair[place] = found.ok_or_else(|| self.unexpected(&usage))?.1;
            self.next += 1;
        }
        pair.sort_unstable();
        self.expect(&Word::Sign(')'), &usage).map(|()| pair)
    }

    fn distance(&mut self, name: &str) -> Result<f64, Fault> {
        let usage = format!("the distance of the plane along the beam, as in {name}(100m)");
        self.expect(&Word::Sign('('), &usage)?;
        if self.peek().word == Word::Sign(')') {
            return Err(self.unexpected(&usage));
        }
        let term = self.sum()?;
        let is_length = term.unit.shared_with(Unit::of(Dimension::Length)).is_some();
        let distance = term.constant().filter(|_| is_length);
        let distance = distance.ok_or_else(|| (term.span.start, format!("expected a fixed length here: {usage}")))?;
        self.expect(&Word::Sign(')'), &format!(") after {usage}")).map(|()| distance)
    }

    /// Arithmetic that reaches to the end.
    fn all(&mut self) -> Result<Term, Fault> {
        let term = self.sum()?;
        match self.peek().word {
            Word::End => Ok(term),
            Word::Comparison { .. } => {
                Err((self.peek().span.start, "only a cut compares; give a quantity here".into()))
            }
            _ => Err(self.unexpected("an operator here")),
        }
    }
}

/// For a number with a unit: that as it is printed, and its size in the dimension's own.
fn typed_unit(text: &str, Token { word, span }: &Token) -> Option<(String, f64)> {
    let Word::Number(_, Some(dimension)) = *word else { return None };
    let unit = quantity::split_number(&text[span.clone()])?.1.trim();
    Some((unit.replace('u', "µ"), quantity::parse(&format!("1{unit}"), dimension).ok()?))
}

/// An expression, with its name: the text without spaces, and with names in lower case.
pub(crate) fn read_expression(
    source: &Source,
    part: Range<usize>,
    table: &Table,
) -> Result<(Expression, String), Fault> {
    let mut parser = Parser::new(source, part, table)?;
    let term = parser.all()?;
    if term.constant().is_some() {
        return Err((term.span.start, "expected an observable here, such as photon_energy".into()));
    }
    let spelt = |token: &Token| match &token.word {
        Word::Name(name) => name.clone(),
        _ => parser.text[token.span.clone()].split_whitespace().collect(),
    };
    Ok((term.finish(), parser.tokens.iter().map(spelt).collect()))
}

/// An end of a histogram.
pub(crate) struct Limit {
    pub value: f64,
    /// The unit in which it was typed, and the size of that in the expression's own.
    pub typed_unit: Option<(String, f64)>,
}

/// A constant in the unit of the `expression`, which stands at `span`.
pub(crate) fn read_limit(
    source: &Source,
    part: Range<usize>,
    table: &Table,
    (expression, span): (&Expression, Range<usize>),
) -> Result<Limit, Fault> {
    let mut parser = Parser::new(source, part, table)?;
    if matches!(parser.peek().word, Word::Name(_)) && parser.tokens.len() == 2 {
        return Err(parser.unexpected("a number here"));
    }
    let term = parser.all()?;
    let value = term.constant().ok_or((term.span.start, "expected a number here".into()))?;
    parser.shared_unit(&Term { steps: expression.steps.to_vec(), unit: expression.unit, span }, &term)?;
    let has_its_unit = |token: &&Token| matches!(token.word, Word::Number(_, Some(own)) if Unit::of(own) == term.unit);
    let typed_unit = parser.tokens.iter().find(has_its_unit).and_then(|token| typed_unit(parser.text, token));
    Ok(Limit { value, typed_unit })
}

impl Expression {
    /// An error points at its place in the text.
    pub fn parse(text: &str, table: &Table) -> Result<Self, String> {
        let source = Source::new(text)?;
        read_expression(&source, source.whole(), table).map(|read| read.0).map_err(|fault| source.point_at(fault))
    }
}
