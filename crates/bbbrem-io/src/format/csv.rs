//! CSV: one header row of column names, and no comments.

use bbbrem::{ColumnChoice, ColumnType, Events};

use super::template::Template;
use super::{Digits, TextFormat};

pub(super) struct Csv {
    head: String,
    columns: ColumnChoice,
    digits: Digits,
}

impl Csv {
    pub fn new(columns: &ColumnChoice, digits: Digits) -> Self {
        // No expression can hold a quotation mark.
        let quoted = |(name, _): (&str, _)| if name.contains(',') { format!("\"{name}\"") } else { name.into() };
        Self {
            head: columns.heads().map(quoted).collect::<Vec<_>>().join(",") + "\n",
            columns: columns.clone(),
            digits,
        }
    }
}

impl TextFormat for Csv {
    fn head(&self) -> &str {
        &self.head
    }

    fn events(&self, events: &Events, _: u64, out: &mut Vec<u8>) {
        let (columns, mut row, mut comma) = (events.chosen(&self.columns), Template::new(self.digits), "");
        for ((_, kind), values) in self.columns.heads().zip(&columns) {
            row.words(std::mem::replace(&mut comma, ","));
            match kind {
                ColumnType::Float64 => row.real(values),
                _ => row.whole(values),
            };
        }
        row.words("\n").fill(events.len(), out);
    }
}
