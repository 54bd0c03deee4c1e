//! CSV: one header row of column names, and no comments.

use std::io;

use bbbrem::{ColumnChoice, ColumnType, Events};

use super::template::Template;
use super::{Contents, Digits, Encoding};
use crate::sink::Piece;

pub(super) struct Csv {
    head: String,
    columns: ColumnChoice,
    digits: Digits,
}

impl Csv {
    pub fn new(Contents { columns, digits, .. }: Contents) -> Self {
        // No expression can hold a quotation mark.
        let quoted = |(name, _): (&str, _)| if name.contains(',') { format!("\"{name}\"") } else { name.into() };
        Self {
            head: columns.heads().map(quoted).collect::<Vec<_>>().join(",") + "\n",
            columns: columns.clone(),
            digits,
        }
    }
}

impl Encoding for Csv {
    fn head(&self) -> &[u8] {
        self.head.as_bytes()
    }

    fn encode(&self, events: &Events, _: u64, piece: &mut Piece) -> io::Result<()> {
        let columns = events.chosen(&self.columns);
        let mut row = Template::new(self.digits);
        let mut comma = "";
        for ((_, kind), values) in self.columns.heads().zip(&columns) {
            row.words(std::mem::replace(&mut comma, ","));
            match kind {
                ColumnType::Float64 => row.real(values),
                _ => row.whole(values),
            };
        }
        row.words("\n").fill(events.len(), &mut piece.bytes);
        Ok(())
    }
}
