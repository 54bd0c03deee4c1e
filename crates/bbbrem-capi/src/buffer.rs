//! Events one at a time, at the cost of events in bulk.

use bbbrem::{Event, Events, Generator, Result};

/// Under tight cuts events are slow, so the first batch is small. Each later one is twice as large.
const FIRST_BATCH: usize = 64;
const LARGEST_BATCH: usize = 1 << 15;

/// A generator with some events made ahead. The stream is the same however it is divided.
pub(crate) struct Buffered {
    pub generator: Generator,
    batch: Option<Events>,
    taken: usize,
}

impl Buffered {
    pub fn new(generator: Generator) -> Self {
        Self { generator, batch: None, taken: 0 }
    }

    pub fn next(&mut self) -> Result<Event> {
        loop {
            if let Some(event) = self.batch.as_ref().and_then(|batch| batch.get(self.taken)) {
                self.taken += 1;
                return Ok(event);
            }
            self.batch = Some(self.generator.events((2 * self.taken).clamp(FIRST_BATCH, LARGEST_BATCH) as u64)?);
            self.taken = 0;
        }
    }
}
