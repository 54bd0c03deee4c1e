//! Keeping the threads and the bins within a cap on memory.

use crate::basics::memory::reserve;
use crate::basics::{Error, Result, limits};
use crate::events::{Binning, Table};

/// Address space for a thread: its stack, its buffers, and the heap of 64 MB that the C library reserves for it. That
/// library maps twice as much for a moment, to align the heap.
const BYTES_FOR_A_THREAD: usize = 160 << 20;
/// An integration's sums, and the summary with its text.
const BYTES_FOR_A_BIN: usize = 400;

/// As many of these threads as fit beside so many bins. No result depends on their number.
pub(super) fn threads_that_fit(threads: usize, bins: usize) -> usize {
    let _bins = reserve(bins * BYTES_FOR_A_BIN);
    // The one more is for all else.
    let rooms: Vec<_> = (0..=threads).map_while(|_| reserve(BYTES_FOR_A_THREAD)).collect();
    rooms.len().saturating_sub(1).max(1)
}

/// Reads the histograms, each of which is held in so many `copies`, and refuses more bins than the limit or the memory allows.
pub(super) fn binnings(histograms: &[String], table: &'static Table, copies: usize) -> Result<Vec<Binning>> {
    let mut binnings = Vec::new();
    let mut bins = 0;
    for hist in histograms {
        let binning = Binning::parse(hist, table)?;
        bins += binning.cell_count() - 2;
        if bins > limits::MAX_TOTAL_BINS {
            let limit = limits::MAX_TOTAL_BINS;
            return Err(Error::setting("hist", format!("all histograms together may have {limit} bins; use fewer")));
        }
        binnings.push(binning);
    }
    let megabytes = (copies * bins * BYTES_FOR_A_BIN) >> 20;
    let problem =
        || format!("{bins} bins need {megabytes} MB, which is more memory than this process may have; use fewer");
    reserve(copies * bins * BYTES_FOR_A_BIN).map(|_| binnings).ok_or_else(|| Error::setting("hist", problem()))
}
