//! An expression as a program for a stack of columns.

use std::ops::Range;
use std::sync::Arc;

use super::operation::Operation;
use super::unit::Unit;
use crate::basics::quantity::{Dimension, show_roughly};
use crate::events::evaluate::evaluate;
use crate::events::{EventColumns, Formula, Table, column};
use crate::simd::{BLOCK, Column, MAX_LANES, Simd};

/// Gives a number for each event.
pub(crate) trait Probe: Sync {
    /// Writes those of the events in `rows` to the start of `values`, which must be padded.
    fn evaluate(&self, simd: Simd, events: &EventColumns, rows: Range<usize>, values: &mut [f64]);
}

/// Of a program for a stack of columns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    Number(f64),
    Observable(Formula),
    /// One for each side, of which an event takes that of its radiator.
    ByRadiator([Formula; 2]),
    Apply(Operation),
}

impl Step {
    fn formulas(&self) -> &[Formula] {
        match self {
            Self::Observable(formula) => std::slice::from_ref(formula),
            Self::ByRadiator(formulas) => formulas,
            _ => &[],
        }
    }
}

/// Two are equal if they compute the same, however they were spelt.
#[derive(Clone, Debug)]
pub(crate) struct Expression {
    /// Each operation follows its operands.
    pub(super) steps: Arc<[Step]>,
    pub(super) unit: Unit,
}

impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        self.steps == other.steps
    }
}

/// What a range of an expression means for its operands.
pub(super) enum Outermost {
    Abs(Expression),
    Min([Expression; 2]),
    Max([Expression; 2]),
    Hypot([Expression; 2]),
    /// With its exponent.
    EvenPower(Expression, f64),
    Sum([Expression; 2]),
    Other,
}

impl Expression {
    /// Without its unit, for the sampler's own use.
    pub fn bare(formula: Formula) -> Self {
        Self { steps: [Step::Observable(formula)].into(), unit: Unit::of(Dimension::Ratio) }
    }

    pub fn column(table: &Table, place: usize) -> Self {
        Self { steps: [Step::Observable(Formula::Column(place))].into(), unit: Unit::of(table.rows()[place].dimension) }
    }

    /// For each of the events.
    pub fn values(&self, events: &EventColumns) -> Vec<f64> {
        let mut values = vec![0.0; events.len + MAX_LANES];
        self.evaluate(events.layout.simd, events, 0..events.len, &mut values);
        values.truncate(events.len);
        values
    }

    pub fn times_weights(&self, events: &EventColumns) -> Vec<f64> {
        self.values(events).into_iter().zip(events.weights()).map(|(value, weight)| value * weight).collect()
    }

    /// The observable, if it is nothing more.
    pub fn formula(&self) -> Option<Formula> {
        if let [Step::Observable(formula)] = *self.steps { Some(formula) } else { None }
    }

    /// The observable, if it is only shifted and scaled.
    pub fn linear_in(&self) -> Option<Formula> {
        use Operation::{Add, Divide, Multiply, Negate, Subtract};
        let is_linear = |steps: &[Step]| match steps {
            [divisor, Step::Apply(Divide)] => matches!(divisor, Step::Number(_)),
            [_, Step::Apply(operation)] => [Add, Subtract, Multiply, Negate].contains(operation),
            _ => true,
        };
        self.formulas().next().filter(|_| self.formulas().count() == 1 && self.steps.windows(2).all(is_linear))
    }

    /// The observables that it depends on.
    pub fn formulas(&self) -> impl Iterator<Item = Formula> {
        self.steps.iter().flat_map(Step::formulas).copied()
    }

    /// Its value if all its observables are among these, and have that one.
    pub fn value_if(&self, formulas: &[Formula], value: f64) -> Option<f64> {
        let mut stack = Vec::new();
        for step in self.steps.iter() {
            let next = match *step {
                Step::Number(number) => number,
                Step::Apply(operation) => {
                    let operands = stack.split_off(stack.len() - operation.operands());
                    operation.of_numbers(operands[0], operands[operands.len() - 1])
                }
                _ => step.formulas().iter().all(|own| formulas.contains(own)).then_some(value)?,
            };
            stack.push(next);
        }
        stack.pop()
    }

    pub fn has_weight(&self) -> bool {
        self.formulas().any(|formula| formula == Formula::Column(column::WEIGHT))
    }

    /// Empty for a plain number.
    pub fn unit(&self) -> String {
        self.unit.label()
    }

    /// One of its values, for a message.
    pub fn show(&self, value: f64, digits: usize) -> String {
        match self.unit.dimension() {
            Some(dimension) => show_roughly(value, digits, dimension),
            None => format!("{} {}", show_roughly(value, digits, Dimension::Ratio), self.unit()),
        }
    }

    pub(super) fn outermost(&self) -> Outermost {
        let [operands @ .., Step::Apply(operation)] = &*self.steps else { return Outermost::Other };
        let part = |steps: &[Step]| Self { steps: steps.into(), unit: self.unit };
        let both = || {
            // Counted from the end, the second operand is whole when it has left one value.
            let mut values = 0;
            let second = operands.iter().rposition(|step| {
                values += if let Step::Apply(operation) = step { 1 - operation.operands() as isize } else { 1 };
                values == 1
            });
            <[_; 2]>::from(operands.split_at(second.unwrap_or_default())).map(part)
        };
        match operation {
            Operation::Abs => Outermost::Abs(part(operands)),
            Operation::Min => Outermost::Min(both()),
            Operation::Max => Outermost::Max(both()),
            Operation::Hypot => Outermost::Hypot(both()),
            Operation::Add => Outermost::Sum(both()),
            &Operation::Power(halves) if halves > 0 && halves % 4 == 0 => {
                Outermost::EvenPower(part(operands), 0.5 * f64::from(halves))
            }
            _ => Outermost::Other,
        }
    }
}

impl Probe for Expression {
    fn evaluate(&self, simd: Simd, events: &EventColumns, rows: Range<usize>, values: &mut [f64]) {
        if let Some(formula) = self.formula() {
            return evaluate(simd, formula, events, rows, values);
        }
        let mut stack: Vec<Column> = Vec::with_capacity(4);
        for (first, values) in rows.clone().step_by(BLOCK).zip(values.chunks_mut(BLOCK)) {
            let rows = first..rows.end.min(first + BLOCK);
            let mut height = 0;
            for step in self.steps.iter() {
                if stack.len() == height {
                    stack.push(Column::default());
                }
                match *step {
                    Step::Number(number) => stack[height].fill(number),
                    Step::Observable(formula) => evaluate(simd, formula, events, rows.clone(), &mut stack[height]),
                    Step::ByRadiator([first, second]) => {
                        let mut others = Column::default();
                        evaluate(simd, first, events, rows.clone(), &mut stack[height]);
                        evaluate(simd, second, events, rows.clone(), &mut others);
                        for (row, &radiator) in events.columns[column::RADIATOR][rows.clone()].iter().enumerate() {
                            stack[height][row] = if radiator > 0.0 { stack[height][row] } else { others[row] };
                        }
                    }
                    Step::Apply(operation) => {
                        height -= operation.operands();
                        let (first, second) = stack.split_at_mut(height + 1);
                        operation.apply(simd, &mut first[height], &second[0], rows.len());
                    }
                }
                height += 1;
            }
            values[..rows.len()].copy_from_slice(&stack[0][..rows.len()]);
        }
    }
}
