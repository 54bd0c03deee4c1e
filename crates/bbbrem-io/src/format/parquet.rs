//! Parquet, compressed with Snappy. Each batch becomes one page in each column, on the thread that made
//! it, and the writer only joins pages into row groups.

use std::io::{self, BufWriter};
use std::sync::Arc;

use bbbrem::{ColumnType, Events, Summary};
use bytes::Bytes;
use parquet::basic::{Compression, Encoding, Repetition, Type as Physical};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ColumnChunkMetaData, KeyValue};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::Type;

use super::metadata;
use crate::Destination;

/// A row group ends with the batch that brings it to this many rows: about 30 MB with every column.
const GROUP_ROWS: usize = 1 << 17;
/// Row groups are numbered with a 16-bit integer.
pub(super) const MOST_ROWS: u64 = i16::MAX as u64 * GROUP_ROWS as u64;

fn physical(column: &str) -> Physical {
    match ColumnType::of(column) {
        ColumnType::Int32 => Physical::INT32,
        ColumnType::Int64 => Physical::INT64,
        _ => Physical::DOUBLE,
    }
}

/// Keeps the system's own error, such as a closed pipe, in sight.
fn to_io(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => cause.downcast().map_or_else(io::Error::other, |cause| *cause),
        other => io::Error::other(other),
    }
}

/// Finished pages of one column, headers included.
#[derive(Default)]
struct Chunk {
    bytes: Vec<u8>,
    uncompressed_size: usize,
}

impl Chunk {
    fn of_one_page(plain: &[u8], rows: usize) -> io::Result<Self> {
        let page = Page::DataPage {
            buf: snap::raw::Encoder::new().compress_vec(plain)?.into(),
            num_values: rows as u32,
            encoding: Encoding::PLAIN,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        };
        let mut written = TrackedWrite::new(Vec::new());
        let sizes = SerializedPageWriter::new(&mut written)
            .write_page(CompressedPage::new(page, plain.len()))
            .map_err(to_io)?;
        Ok(Self { bytes: written.into_inner().map_err(to_io)?, uncompressed_size: sizes.uncompressed_size })
    }
}

/// The pages of some rows, by column.
#[derive(Default)]
pub(crate) struct Pages {
    rows: usize,
    chunks: Vec<Chunk>,
}

impl Pages {
    pub fn new(events: &Events) -> io::Result<Self> {
        let page = |(name, values): (&str, &[f64])| {
            let plain = match physical(name) {
                Physical::INT32 => {
                    values.iter().map(|&value| (value as i32).to_le_bytes()).collect::<Vec<_>>().into_flattened()
                }
                Physical::INT64 => {
                    values.iter().map(|&value| (value as i64).to_le_bytes()).collect::<Vec<_>>().into_flattened()
                }
                _ => values.iter().map(|value| value.to_le_bytes()).collect::<Vec<_>>().into_flattened(),
            };
            Chunk::of_one_page(&plain, values.len())
        };
        Ok(Self { rows: events.len(), chunks: events.columns().map(page).collect::<io::Result<_>>()? })
    }
}

pub(crate) struct Writer {
    file: SerializedFileWriter<BufWriter<Destination>>,
    group: Pages,
}

impl Writer {
    pub fn new(destination: Destination, summary: &Summary, columns: &[&str]) -> io::Result<Self> {
        let field = |&name: &&str| {
            Type::primitive_type_builder(name, physical(name))
                .with_repetition(Repetition::REQUIRED)
                .build()
                .map(Arc::new)
        };
        let fields = columns.iter().map(field).collect::<Result<_, _>>().map_err(to_io)?;
        let schema = Type::group_type_builder("events").with_fields(fields).build().map_err(to_io)?;
        let properties = WriterProperties::builder()
            .set_key_value_metadata(Some(vec![KeyValue::new("bbbrem".into(), metadata(summary))]));
        // The library hands over 8 kB at a time, which is too little for a system call.
        let destination = BufWriter::with_capacity(1 << 18, destination);
        let file =
            SerializedFileWriter::new(destination, Arc::new(schema), Arc::new(properties.build())).map_err(to_io)?;
        Ok(Self { file, group: Pages::default() })
    }

    pub fn append(&mut self, pages: Pages) -> io::Result<()> {
        self.group.chunks.resize_with(pages.chunks.len(), Chunk::default);
        for (chunk, page) in self.group.chunks.iter_mut().zip(pages.chunks) {
            chunk.bytes.extend_from_slice(&page.bytes);
            chunk.uncompressed_size += page.uncompressed_size;
        }
        self.group.rows += pages.rows;
        if self.group.rows >= GROUP_ROWS { self.write_group().map_err(to_io) } else { Ok(()) }
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        let rows = std::mem::take(&mut self.group.rows);
        let descriptions = self.file.schema_descr().columns().to_vec();
        let mut group = self.file.next_row_group()?;
        for (chunk, description) in self.group.chunks.iter_mut().zip(descriptions) {
            let bytes = Bytes::from(std::mem::take(&mut chunk.bytes));
            let metadata = ColumnChunkMetaData::builder(description)
                .set_compression(Compression::SNAPPY)
                .set_encodings(vec![Encoding::PLAIN, Encoding::RLE])
                .set_num_values(rows as i64)
                .set_total_compressed_size(bytes.len() as i64)
                .set_total_uncompressed_size(std::mem::take(&mut chunk.uncompressed_size) as i64)
                .set_data_page_offset(0)
                .build()?;
            let (bytes_written, rows_written) = (bytes.len() as u64, rows as u64);
            let closed = ColumnCloseResult {
                bytes_written,
                rows_written,
                metadata,
                bloom_filter: None,
                column_index: None,
                offset_index: None,
            };
            group.append_column(&bytes, closed)?;
            // The same memory serves the next group.
            chunk.bytes = bytes.into();
            chunk.bytes.clear();
        }
        group.close().map(drop)
    }

    pub fn finish(mut self) -> io::Result<Destination> {
        if self.group.rows > 0 {
            self.write_group().map_err(to_io)?;
        }
        self.file.into_inner().map_err(to_io)?.into_inner().map_err(io::IntoInnerError::into_error)
    }
}
