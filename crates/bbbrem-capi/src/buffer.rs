//! Events one at a time, at the cost of events in bulk.

use std::collections::VecDeque;

use bbbrem::{Event, Events, Generator, Result};

/// Under tight cuts events are slow, so the first batch is small. Each later one is twice as large.
const FIRST_BATCH: usize = 64;
const LARGEST_BATCH: usize = 1 << 15;

/// A generator with some events made ahead. The stream is the same however it is divided.
pub(crate) struct Buffered {
    pub generator: Generator,
    batch: Option<Events>,
    taken: usize,
    /// The events of the crossings from `next_crossing` up to the generator's, and how many crossings were last made.
    ahead: VecDeque<Event>,
    next_crossing: u64,
    stride: u64,
}

impl Buffered {
    pub fn new(generator: Generator) -> Self {
        Self {
            next_crossing: generator.next_crossing(),
            generator,
            batch: None,
            taken: 0,
            ahead: VecDeque::new(),
            stride: 1,
        }
    }

    pub fn next_crossing(&mut self) -> Result<Vec<Event>> {
        if self.next_crossing == self.generator.next_crossing() {
            self.ahead = self.generator.crossings(self.stride)?.iter().collect();
            if self.ahead.len().max(self.stride as usize / 64) < LARGEST_BATCH / 2 {
                self.stride *= 2;
            }
        }
        let count = self.ahead.partition_point(|event| event.crossing == Some(self.next_crossing));
        self.next_crossing += 1;
        Ok(self.ahead.drain(..count).collect())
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
