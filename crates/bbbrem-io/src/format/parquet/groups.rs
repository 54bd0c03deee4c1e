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
        let groups = Groups { written: MAGIC.len(), whole: Vec::new(), waiting: RowGroup::default() };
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
        if groups.waiting.add(piece) { groups.write(self.columns.heads().len(), sink) } else { Ok(()) }
    }

    fn finish(&self, sink: &mut Sink) -> io::Result<()> {
        let mut groups = self.groups.lock().unwrap_or_else(PoisonError::into_inner);
        if groups.waiting.rows > 0 {
            groups.write(self.columns.heads().len(), sink)?;
        }
        sink.write(&footer(&self.columns, &groups.whole, &self.description))
    }
}

/// The row groups so far.
struct Groups {
    written: usize,
    whole: Vec<Group>,
    waiting: RowGroup,
}

impl Groups {
    /// The one that is waiting.
    fn write(&mut self, columns: usize, sink: &mut Sink) -> io::Result<()> {
        let (mut chunks, mut slices) = (Vec::new(), Vec::new());
        for place in 0..columns {
            let mut chunk = Chunk { offset: self.written, stored: 0, plain: 0 };
            for (page, plain_size) in self.waiting.column(place) {
                (chunk.stored, chunk.plain) = (chunk.stored + page.len(), chunk.plain + plain_size);
                slices.push(IoSlice::new(page));
            }
            self.written += chunk.stored;
            chunks.push(chunk);
        }
        sink.write_slices(&mut slices)?;
        self.whole.push(Group { rows: self.waiting.rows, chunks });
        self.waiting.clear(sink);
        Ok(())
    }
}
