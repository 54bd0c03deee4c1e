//! What every format does, text or binary.

use std::io;

use bbbrem::{ColumnChoice, Events, Summary};

use super::{Digits, Outgoing};
use crate::sink::{Piece, Sink};

/// What a file is to hold.
#[derive(Clone, Copy)]
pub(crate) struct Contents<'a> {
    /// As it is before the first event.
    pub summary: &'a Summary,
    pub columns: &'a ColumnChoice,
    pub digits: Digits,
    pub outgoing: &'a [Outgoing],
}

/// The bytes of one file: a head, a piece for each batch of events, and a tail.
pub(crate) trait Encoding: Sync {
    fn head(&self) -> &[u8] {
        &[]
    }

    /// Fills an empty piece. This runs on all threads at once, so the heavy work belongs here.
    fn encode(&self, events: &Events, events_before: u64, piece: &mut Piece) -> io::Result<()>;

    /// Takes the pieces in order. A format that must rearrange them may keep some back.
    fn append(&self, piece: Piece, sink: &mut Sink) -> io::Result<()> {
        sink.append(piece)
    }

    /// Writes whatever follows the last piece.
    fn finish(&self, _: &mut Sink) -> io::Result<()> {
        Ok(())
    }
}
