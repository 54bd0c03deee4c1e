//! Thrift's compact protocol, in which Parquet has its page headers and its footer. Only writing is needed.

const I32: u8 = 5;
const I64: u8 = 6;
const TEXT: u8 = 8;
const LIST: u8 = 9;
const STRUCT: u8 = 12;

pub(super) fn push_varint(bytes: &mut Vec<u8>, mut number: usize) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

fn push_text(bytes: &mut Vec<u8>, text: &str) {
    push_varint(bytes, text.len());
    bytes.extend(text.as_bytes());
}

/// Appends the structure whose fields `fill` gives.
pub(super) fn push_struct(bytes: &mut Vec<u8>, fill: impl FnOnce(&mut Fields)) {
    fill(&mut Fields { bytes, last: 0 });
    bytes.push(0);
}

/// Of one structure. Each has a number, and they must come in that order. No integer is negative.
pub(super) struct Fields<'a> {
    bytes: &'a mut Vec<u8>,
    last: u8,
}

impl Fields<'_> {
    fn begin(&mut self, field: u8, kind: u8) -> &mut Vec<u8> {
        self.bytes.push((field - self.last) << 4 | kind);
        self.last = field;
        self.bytes
    }

    fn begin_list(&mut self, field: u8, kind: u8, len: usize) -> &mut Vec<u8> {
        let bytes = self.begin(field, LIST);
        bytes.push((len.min(15) as u8) << 4 | kind);
        if len >= 15 {
            push_varint(bytes, len);
        }
        bytes
    }

    pub fn i32(&mut self, field: u8, value: usize) {
        push_varint(self.begin(field, I32), 2 * value);
    }

    pub fn i64(&mut self, field: u8, value: usize) {
        push_varint(self.begin(field, I64), 2 * value);
    }

    pub fn text(&mut self, field: u8, text: &str) {
        push_text(self.begin(field, TEXT), text);
    }

    pub fn structure(&mut self, field: u8, fill: impl FnOnce(&mut Fields)) {
        push_struct(self.begin(field, STRUCT), fill);
    }

    pub fn i32_list(&mut self, field: u8, values: &[usize]) {
        let bytes = self.begin_list(field, I32, values.len());
        values.iter().for_each(|value| push_varint(bytes, 2 * value));
    }

    /// A list of this one text.
    pub fn text_list(&mut self, field: u8, text: &str) {
        push_text(self.begin_list(field, TEXT, 1), text);
    }

    /// `fill` gets each one's place in the list.
    pub fn struct_list(&mut self, field: u8, len: usize, fill: impl Fn(&mut Fields, usize)) {
        let bytes = self.begin_list(field, STRUCT, len);
        (0..len).for_each(|place| push_struct(bytes, |fields| fill(fields, place)));
    }
}
