//! Parquet. Pages go from their buffers straight to the file, sorted into row groups, and the library writes the footer.

mod pages;

use std::io::{self, IoSlice, Write};
use std::sync::Arc;

use bbbrem::{ColumnChoice, ColumnType, Summary};
use parquet::basic::{Compression, Encoding, Repetition, Type as Physical};
use parquet::errors::ParquetError;
use parquet::file::metadata::{
    ColumnChunkMetaData, FileMetaData, KeyValue, ParquetMetaData, ParquetMetaDataWriter, RowGroupMetaData,
};
use parquet::schema::types::{SchemaDescPtr, SchemaDescriptor, Type};

use super::metadata;
use crate::Destination;
use crate::buffers::Buffers;
pub(crate) use pages::{Encoder, Pages};

const MAGIC: &[u8] = b"PAR1";
/// A row group ends with the batch that brings it to this many rows: about 30 MB with every column.
const GROUP_ROWS: usize = 1 << 17;
/// With very many columns it ends at this size.
const GROUP_BYTES: usize = 1 << 26;
/// Row groups are numbered with a 16-bit integer.
pub(super) const MOST_ROWS: u64 = i16::MAX as u64 * GROUP_ROWS as u64;

fn schema(columns: &ColumnChoice) -> Result<SchemaDescPtr, ParquetError> {
    let field = |(name, kind)| {
        let physical = match kind {
            ColumnType::Int32 => Physical::INT32,
            ColumnType::Int64 => Physical::INT64,
            _ => Physical::DOUBLE,
        };
        Type::primitive_type_builder(name, physical).with_repetition(Repetition::REQUIRED).build().map(Arc::new)
    };
    let fields = columns.heads().map(field).collect::<Result<_, _>>()?;
    Ok(Arc::new(SchemaDescriptor::new(Arc::new(Type::group_type_builder("events").with_fields(fields).build()?))))
}

pub(crate) struct Writer {
    file: Destination,
    written: i64,
    schema: SchemaDescPtr,
    description: KeyValue,
    groups: Vec<RowGroupMetaData>,
    /// The next group's batches, and their rows and bytes.
    waiting: Vec<Pages>,
    size: (usize, usize),
    buffers: Buffers,
}

impl Writer {
    pub fn new(mut file: Destination, summary: &Summary, columns: &ColumnChoice) -> io::Result<(Encoder, Self)> {
        file.write_all(MAGIC)?;
        let writer = Self {
            file,
            written: MAGIC.len() as i64,
            schema: schema(columns)?,
            description: KeyValue::new("bbbrem".into(), metadata(summary)),
            groups: Vec::new(),
            waiting: Vec::new(),
            size: (0, 0),
            buffers: Buffers::default(),
        };
        Ok((Encoder { columns: columns.clone(), buffers: writer.buffers.clone() }, writer))
    }

    pub fn append(&mut self, pages: Pages) -> io::Result<()> {
        self.size = (self.size.0 + pages.rows, self.size.1 + pages.bytes.capacity());
        self.waiting.push(pages);
        if self.size.0 >= GROUP_ROWS || self.size.1 >= GROUP_BYTES { self.write_group() } else { Ok(()) }
    }

    fn write_group(&mut self) -> io::Result<()> {
        let (rows, start) = (std::mem::take(&mut self.size).0 as i64, self.written);
        let (mut chunks, mut slices) = (Vec::new(), Vec::new());
        for (place, column) in self.schema.columns().iter().enumerate() {
            let (mut stored, mut plain) = (0, 0);
            for Pages { bytes, places, .. } in &self.waiting {
                let (range, plain_size) = places[place].clone();
                (stored, plain) = (stored + range.len() as i64, plain + plain_size as i64);
                slices.push(IoSlice::new(&bytes[range]));
            }
            let chunk = ColumnChunkMetaData::builder(column.clone())
                .set_compression(Compression::SNAPPY)
                .set_encodings(vec![Encoding::PLAIN, Encoding::RLE])
                .set_num_values(rows)
                .set_total_compressed_size(stored)
                .set_total_uncompressed_size(plain)
                .set_data_page_offset(self.written);
            chunks.push(chunk.build()?);
            self.written += stored;
        }
        self.file.write_slices(&mut slices)?;
        let group = RowGroupMetaData::builder(self.schema.clone())
            .set_num_rows(rows)
            .set_total_byte_size(chunks.iter().map(ColumnChunkMetaData::uncompressed_size).sum())
            .set_file_offset(start);
        self.groups.push(group.set_column_metadata(chunks).build()?);
        self.waiting.drain(..).for_each(|pages| self.buffers.give_back(pages.bytes));
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<Destination> {
        if !self.waiting.is_empty() {
            self.write_group()?;
        }
        let (rows, maker) =
            (self.groups.iter().map(RowGroupMetaData::num_rows).sum(), format!("bbbrem version {}", bbbrem::VERSION));
        let about = FileMetaData::new(1, rows, Some(maker), Some(vec![self.description]), self.schema, None);
        let mut footer = Vec::new();
        ParquetMetaDataWriter::new(&mut footer, &ParquetMetaData::new(about, self.groups)).finish()?;
        self.file.write_all(&footer).map(|()| self.file)
    }
}
