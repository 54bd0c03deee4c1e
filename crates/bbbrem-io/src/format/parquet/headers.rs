//! The header of a page and the footer of a file, with the field numbers of Parquet's `parquet.thrift`.
//!
//! Apache's library could write the footer, but it takes a sixth of the time of the whole build to compile.

use bbbrem::{ColumnChoice, ColumnType};

use super::thrift::{Fields, push_struct};

pub(super) const MAGIC: &[u8] = b"PAR1";
const DATA_PAGE: usize = 0;
const REQUIRED: usize = 0;
const SNAPPY: usize = 1;
/// The encodings of values, and of the levels that a required column does not have.
const PLAIN: usize = 0;
const RLE: usize = 3;

/// One column's pages in one row group, in bytes.
pub(super) struct Chunk {
    pub offset: usize,
    pub stored: usize,
    pub plain: usize,
}

pub(super) struct Group {
    pub rows: usize,
    pub chunks: Vec<Chunk>,
}

/// A `PageHeader`.
pub(super) fn push_page_header(bytes: &mut Vec<u8>, rows: usize, plain_size: usize, stored_size: usize) {
    push_struct(bytes, |page| {
        page.i32(1, DATA_PAGE);
        page.i32(2, plain_size);
        page.i32(3, stored_size);
        page.structure(5, |data| (1..).zip([rows, PLAIN, RLE, RLE]).for_each(|(field, value)| data.i32(field, value)));
    });
}

fn physical_type(kind: ColumnType) -> usize {
    match kind {
        ColumnType::Int32 => 1,
        ColumnType::Int64 => 2,
        _ => 5,
    }
}

/// A `RowGroup`.
fn fill_group(fields: &mut Fields, Group { rows, chunks }: &Group, heads: &[(&str, ColumnType)]) {
    fields.struct_list(1, chunks.len(), |chunk, column| {
        let Chunk { offset, stored, plain } = &chunks[column];
        let (name, kind) = heads[column];
        // An offset that is required, but no longer used.
        chunk.i64(2, 0);
        chunk.structure(3, |about| {
            about.i32(1, physical_type(kind));
            about.i32_list(2, &[PLAIN, RLE]);
            about.text_list(3, name);
            about.i32(4, SNAPPY);
            about.i64(5, *rows);
            about.i64(6, *plain);
            about.i64(7, *stored);
            about.i64(9, *offset);
        });
    });
    fields.i64(2, chunks.iter().map(|chunk| chunk.plain).sum());
    fields.i64(3, *rows);
    fields.i64(5, chunks[0].offset);
    fields.i64(6, chunks.iter().map(|chunk| chunk.stored).sum());
}

/// The `FileMetaData`, with the `description` under the key `bbbrem`, and then its length and the magic word.
pub(super) fn footer(columns: &ColumnChoice, groups: &[Group], description: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    let heads = Vec::from_iter(columns.heads());
    push_struct(&mut bytes, |file| {
        file.i32(1, 1);
        file.struct_list(2, 1 + heads.len(), |element, place| match place.checked_sub(1).map(|column| heads[column]) {
            None => {
                element.text(4, "events");
                element.i32(5, heads.len());
            }
            Some((name, kind)) => {
                element.i32(1, physical_type(kind));
                element.i32(3, REQUIRED);
                element.text(4, name);
            }
        });
        file.i64(3, groups.iter().map(|group| group.rows).sum());
        file.struct_list(4, groups.len(), |group, place| fill_group(group, &groups[place], &heads));
        file.struct_list(5, 1, |entry, _| {
            entry.text(1, "bbbrem");
            entry.text(2, description);
        });
        file.text(6, &format!("bbbrem version {}", bbbrem::VERSION));
    });
    bytes.extend((bytes.len() as u32).to_le_bytes());
    bytes.extend(MAGIC);
    bytes
}
