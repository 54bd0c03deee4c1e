//! CSV: one header row of column names, and no comments.

use bbbrem::{ColumnType, Events};

use super::TextFormat;
use super::text::Text;

pub(super) struct Csv {
    head: String,
}

impl Csv {
    pub fn new(columns: &[&str]) -> Self {
        Self { head: columns.join(",") + "\n" }
    }
}

impl TextFormat for Csv {
    fn head(&self) -> &str {
        &self.head
    }

    fn events(&self, events: &Events, _: u64) -> Vec<u8> {
        let columns: Vec<_> =
            events.columns().map(|(name, values)| (ColumnType::of(name) != ColumnType::Float64, values)).collect();
        let mut text = Text::with_capacity(24 * columns.len() * events.len());
        for row in 0..events.len() {
            for (place, &(is_whole, values)) in columns.iter().enumerate() {
                if is_whole {
                    text.integer(values[row] as i64)
                } else {
                    text.double(values[row])
                };
                text.push(if place + 1 < columns.len() { "," } else { "\n" });
            }
        }
        text.into_bytes()
    }
}
