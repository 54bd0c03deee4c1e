//! Pages go from their buffers straight to the file, sorted into row groups.

use std::io::{self, IoSlice};
use std::sync::{Mutex, PoisonError};

use bbbrem::{ColumnChoice, Events};

use super::headers::{Chunk, Group, MAGIC, footer};
use super::pages;
use crate::format::row_group::RowGroup;
use crate::format::{Contents, Encoding, metadata};
use crate::sink::{Piece, Sink};

pub(crate) struct Parquet {
    columns: ColumnChoice,
    description: String,
    groups: Mutex<Groups>,
}

impl Parquet {
    pub fn new(Contents { summary, columns, .. }: Contents) -> Self {
        let groups = Groups { columns: columns.heads().len(), written: MAGIC.len(), ..Groups::default() };
        Self { columns: columns.clone(), description: metadata(summary), groups: Mutex::new(groups) }
    }
}

impl Encoding for Parquet {
    fn head(&self) -> &[u8] {
        MAGIC
    }

    fn encode(&self, events: &Events, _: u64, piece: &mut Piece) -> io::Result<()> {
        pages::encode(&self.columns, events, piece)
    }

    fn append(&self, piece: Piece, sink: &mut Sink) -> io::Result<()> {
        let mut groups = self.groups.lock().unwrap_or_else(PoisonError::into_inner);
        if groups.waiting.add(piece) { groups.close(sink) } else { groups.write_columns(1, sink) }
    }

    fn finish(&self, sink: &mut Sink) -> io::Result<()> {
        let mut groups = self.groups.lock().unwrap_or_else(PoisonError::into_inner);
        groups.close(sink)?;
        groups.write_columns(usize::MAX, sink)?;
        sink.write(&footer(&self.columns, &groups.whole, &self.description))
    }
}

/// The row groups so far. A full one is written a column at a time while the next fills, or all threads would wait for it.
#[derive(Default)]
struct Groups {
    columns: usize,
    written: usize,
    whole: Vec<Group>,
    full: RowGroup,
    /// Those of the full one that have been written.
    chunks: Vec<Chunk>,
    waiting: RowGroup,
}

impl Groups {
    /// The one that is waiting counts as full.
    fn close(&mut self, sink: &mut Sink) -> io::Result<()> {
        self.write_columns(usize::MAX, sink)?;
        std::mem::swap(&mut self.full, &mut self.waiting);
        Ok(())
    }

    fn write_columns(&mut self, most: usize, sink: &mut Sink) -> io::Result<()> {
        if self.full.rows == 0 {
            return Ok(());
        }
        let mut slices = Vec::new();
        for place in (self.chunks.len()..self.columns).take(most) {
            let mut chunk = Chunk { offset: self.written, stored: 0, plain: 0 };
            for (page, plain_size) in self.full.column(place) {
                chunk.stored += page.len();
                chunk.plain += plain_size;
                slices.push(IoSlice::new(page));
            }
            self.written += chunk.stored;
            self.chunks.push(chunk);
        }
        sink.write_slices(&mut slices)?;
        if self.chunks.len() == self.columns {
            self.whole.push(Group { rows: self.full.rows, chunks: std::mem::take(&mut self.chunks) });
            self.full.clear(sink);
        }
        Ok(())
    }
}
