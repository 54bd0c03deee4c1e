//! Batches that wait to be written together, column by column.

use crate::sink::{Piece, Sink};

/// A group ends with the batch that brings it to this many rows: about 30 MB with every column.
const ROWS: usize = 1 << 17;
/// With very many columns it ends at this size.
const BYTES: usize = 1 << 26;
/// Parquet numbers the groups with a 16-bit integer. It also keeps ROOT's index, which is held in memory, small.
pub(super) const MOST_ROWS: u64 = i16::MAX as u64 * ROWS as u64;

/// The memory that a full one takes, in a file of so many rows.
pub(crate) fn bytes_of_a_group(rows: usize, columns: usize) -> usize {
    (rows.min(ROWS) * columns * size_of::<f64>()).min(BYTES)
}

#[derive(Default)]
pub(super) struct RowGroup {
    pieces: Vec<Piece>,
    bytes: usize,
    pub rows: usize,
}

impl RowGroup {
    /// Says whether it is full now.
    pub fn add(&mut self, piece: Piece) -> bool {
        self.rows += piece.rows;
        self.bytes += piece.bytes.capacity();
        self.pieces.push(piece);
        self.rows >= ROWS || self.bytes >= BYTES
    }

    /// One column's bytes in each batch, and their number if they were not compressed.
    pub fn column(&self, place: usize) -> impl Iterator<Item = (&[u8], usize)> {
        self.pieces.iter().map(move |Piece { bytes, parts, .. }| (&bytes[parts[place].0.clone()], parts[place].1))
    }

    /// Once it has been written.
    pub fn clear(&mut self, sink: &Sink) {
        std::mem::take(self).pieces.into_iter().for_each(|piece| sink.give_back(piece));
    }
}
