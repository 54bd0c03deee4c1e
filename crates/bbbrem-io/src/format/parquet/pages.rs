//! A batch as one page of each column, made on the thread that made the batch.
//!
//! Pages are in Snappy's format. Random doubles do not shrink, so those are stored in it as they are.

use std::io;

use bbbrem::{ColumnChoice, ColumnType, Events};

use super::headers::push_page_header;
use super::thrift::push_varint;
use crate::sink::Piece;

fn push_plain(bytes: &mut Vec<u8>, kind: ColumnType, values: &[f64]) {
    match kind {
        ColumnType::Int32 => bytes.extend(values.iter().flat_map(|&value| (value as i32).to_le_bytes())),
        ColumnType::Int64 => bytes.extend(values.iter().flat_map(|&value| (value as i64).to_le_bytes())),
        _ => bytes.extend_from_slice(bytemuck::cast_slice(values)),
    }
}

/// Whether most of some neighbours share their first six bytes, without which Snappy saves less than a quarter.
fn is_repetitive(values: &[f64]) -> bool {
    let pairs = values.windows(2).step_by(32);
    2 * pairs.clone().filter(|pair| (pair[0].to_bits() ^ pair[1].to_bits()) >> 16 == 0).count() > pairs.count()
}

pub(super) fn encode(columns: &ColumnChoice, events: &Events, piece: &mut Piece) -> io::Result<()> {
    const { assert!(cfg!(target_endian = "little"), "Parquet's doubles are copied as they lie in memory") };
    let rows = events.len();
    let Piece { bytes, parts, .. } = piece;
    let mut snappy = snap::raw::Encoder::new();
    let mut plain = Vec::new();
    bytes.reserve_exact((8 * rows + 64) * columns.heads().len());
    for ((_, kind), values) in columns.heads().zip(events.chosen(columns)) {
        let start = bytes.len();
        let plain_size = if kind == ColumnType::Int32 { 4 * rows } else { 8 * rows };
        let stored = if kind != ColumnType::Float64 || is_repetitive(&values) {
            plain.clear();
            push_plain(&mut plain, kind, &values);
            let compressed = snappy.compress_vec(&plain)?;
            push_page_header(bytes, rows, plain_size, compressed.len());
            bytes.extend_from_slice(&compressed);
            compressed.len()
        } else {
            // The length of all, and then one literal: a tag that four bytes of its length less one follow.
            let mut preamble = Vec::new();
            push_varint(&mut preamble, plain_size);
            preamble.push(63 << 2);
            preamble.extend((plain_size as u32 - 1).to_le_bytes());
            push_page_header(bytes, rows, plain_size, preamble.len() + plain_size);
            bytes.extend_from_slice(&preamble);
            push_plain(bytes, kind, &values);
            preamble.len() + plain_size
        };
        parts.push((start..bytes.len(), bytes.len() - start - stored + plain_size));
    }
    Ok(())
}
