//! Arithmetic over observables, and conditions on it, as cuts and histograms take them.

mod condition;
mod logic;
mod operation;
mod parser;
mod program;
mod title;
mod tokens;
mod unit;

pub(super) use condition::combinations;
pub(crate) use condition::{Condition, Interval};
pub(super) use logic::read_condition;
pub(super) use parser::{read_expression, read_limit};
pub(crate) use program::{Expression, Probe};
pub(crate) use title::in_words;
pub(super) use tokens::{Fault, Source};
