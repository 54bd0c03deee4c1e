//! The columns that a user asks for: stored ones, observables and expressions.

use std::borrow::Cow;

use super::{ColumnType, EventColumns, Expression, Formula, Layout, Table};
use crate::basics::limits::MAX_COLUMNS;

/// Columns for files and arrays, in order.
#[derive(Clone, Debug)]
pub struct ColumnChoice(Vec<(String, Expression)>);

/// At each comma outside brackets.
fn split(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_isize;
    list.split(move |sign| {
        depth += isize::from(sign == '(') - isize::from(sign == ')');
        sign == ',' && depth <= 0
    })
}

impl ColumnChoice {
    /// Every stored column.
    pub(crate) fn all(layout: Layout) -> Self {
        Self(
            layout
                .places()
                .map(|place| (layout.name(place).into(), Expression::column(layout.table(), place)))
                .collect(),
        )
    }

    /// Each text may list several. An observable gets its own name, and an expression the text as it was typed.
    pub(crate) fn parse(texts: &[String], layout: Layout) -> Result<Self, String> {
        let mut chosen: Vec<(String, Expression)> = Vec::new();
        for text in texts.iter().flat_map(|list| split(list)).map(str::trim) {
            if chosen.len() == MAX_COLUMNS {
                return Err(format!("there are more than {MAX_COLUMNS}; ask for fewer"));
            }
            if text.is_empty() {
                return Err(
                    "a name is empty; give names with one comma between them, as in weight,photon_energy".into()
                );
            }
            let expression = Expression::parse(text, layout.table())?;
            layout.offers(expression.formulas())?;
            let name = match layout.table().find(text) {
                Some(observable) => observable.name().into(),
                None => text.replace(char::is_control, " "),
            };
            let is_twin = |(earlier, own): &&(String, Expression)| {
                *own == expression && Table::names_a_part(earlier) == Table::names_a_part(&name)
            };
            if let Some((twin, _)) = chosen.iter().find(is_twin) {
                let alias = if *twin == name { String::new() } else { format!(", once as {twin}") };
                return Err(format!("{name} is given twice{alias}; name each column once"));
            }
            chosen.push((name, expression));
        }
        if chosen.is_empty() {
            Err("none is given; name at least one, or leave this out".into())
        } else {
            Ok(Self(chosen))
        }
    }

    /// Each one's name and type.
    pub fn heads(&self) -> impl ExactSizeIterator<Item = (&str, ColumnType)> {
        self.0.iter().map(|(name, _)| (name.as_str(), ColumnType::of(name)))
    }

    pub(crate) fn formulas(&self) -> impl Iterator<Item = Formula> {
        self.0.iter().flat_map(|(_, expression)| expression.formulas())
    }

    pub(crate) fn values<'a>(&self, events: &'a EventColumns) -> Vec<Cow<'a, [f64]>> {
        let values = |(_, expression): &(_, Expression)| match expression.formula() {
            Some(Formula::Column(place)) => Cow::Borrowed(&events.columns[place][..events.len]),
            _ => Cow::Owned(expression.values(events)),
        };
        self.0.iter().map(values).collect()
    }
}
