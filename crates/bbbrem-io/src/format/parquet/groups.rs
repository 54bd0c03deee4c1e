//! Pages go from their buffers straight to the file, sorted into row groups, and the library writes the footer.

use std::io::{self, IoSlice};
use std::sync::{Arc, Mutex, PoisonError};

use bbbrem::{ColumnChoice, ColumnType, Events};
use parquet::basic::{Compression, Encoding, Repetition, Type as Physical};
use parquet::errors::ParquetError;
use parquet::file::metadata::{
    ColumnChunkMetaData, FileMetaData, KeyValue, ParquetMetaData, ParquetMetaDataWriter, RowGroupMetaData,
};
use parquet::schema::types::{SchemaDescPtr, SchemaDescriptor, Type};

use super::pages;
use crate::format::row_group::RowGroup;
use crate::format::{self, Contents, metadata};
use crate::sink::{Piece, Sink};

const MAGIC: &[u8] = b"PAR1";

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

pub(crate) struct Parquet {
    columns: ColumnChoice,
    groups: Mutex<Groups>,
}

impl Parquet {
    pub fn new(Contents { summary, columns, .. }: Contents) -> io::Result<Self> {
        let groups = Groups {
            written: MAGIC.len() as i64,
            schema: schema(columns)?,
            description: KeyValue::new("bbbrem".into(), metadata(summary)),
            groups: Vec::new(),
            waiting: RowGroup::default(),
        };
        Ok(Self { columns: columns.clone(), groups: Mutex::new(groups) })
    }
}

impl format::Encoding for Parquet {
    fn head(&self) -> &[u8] {
        MAGIC
    }

    fn encode(&self, events: &Events, _: u64, piece: &mut Piece) -> io::Result<()> {
        pages::encode(&self.columns, events, piece)
    }

    fn append(&self, piece: Piece, sink: &mut Sink) -> io::Result<()> {
        self.groups.lock().unwrap_or_else(PoisonError::into_inner).append(piece, sink)
    }

    fn finish(&self, sink: &mut Sink) -> io::Result<()> {
        self.groups.lock().unwrap_or_else(PoisonError::into_inner).finish(sink)
    }
}

/// The row groups so far.
struct Groups {
    written: i64,
    schema: SchemaDescPtr,
    description: KeyValue,
    groups: Vec<RowGroupMetaData>,
    waiting: RowGroup,
}

impl Groups {
    fn append(&mut self, pages: Piece, sink: &mut Sink) -> io::Result<()> {
        if self.waiting.add(pages) { self.write_group(sink) } else { Ok(()) }
    }

    fn write_group(&mut self, sink: &mut Sink) -> io::Result<()> {
        let (rows, start) = (self.waiting.rows as i64, self.written);
        let (mut chunks, mut slices) = (Vec::new(), Vec::new());
        for (place, column) in self.schema.columns().iter().enumerate() {
            let (mut stored, mut plain) = (0, 0);
            for (page, plain_size) in self.waiting.column(place) {
                (stored, plain) = (stored + page.len() as i64, plain + plain_size as i64);
                slices.push(IoSlice::new(page));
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
        sink.write_slices(&mut slices)?;
        let group = RowGroupMetaData::builder(self.schema.clone())
            .set_num_rows(rows)
            .set_total_byte_size(chunks.iter().map(ColumnChunkMetaData::uncompressed_size).sum())
            .set_file_offset(start);
        self.groups.push(group.set_column_metadata(chunks).build()?);
        self.waiting.clear(sink);
        Ok(())
    }

    fn finish(&mut self, sink: &mut Sink) -> io::Result<()> {
        if self.waiting.rows > 0 {
            self.write_group(sink)?;
        }
        let (rows, maker) =
            (self.groups.iter().map(RowGroupMetaData::num_rows).sum(), format!("bbbrem version {}", bbbrem::VERSION));
        let about =
            FileMetaData::new(1, rows, Some(maker), Some(vec![self.description.clone()]), self.schema.clone(), None);
        let mut footer = Vec::new();
        ParquetMetaDataWriter::new(&mut footer, &ParquetMetaData::new(about, std::mem::take(&mut self.groups)))
            .finish()?;
        sink.write(&footer)
    }
}
