//! Text that has the same form for each row of some columns. Every text format is written this way, so that numbers
//! are converted a column at a time, and constant or repeated ones only once.

use fearless_simd::{Level, Simd, dispatch};

use super::decimal::{BLOCK, Decimals, Digits, LONGEST, ROOM, text_of, write_by_library};

/// Words are moved in steps of this many bytes.
const STEP: usize = 16;
/// Rows are built on a sheet that no 16-bit place can leave, which spares the checks. A row must fit in half of it.
const SHEET: usize = 1 << 16;

#[derive(Clone, Copy)]
enum Field<'a> {
    None,
    Real(&'a [f64]),
    /// The same as that of an earlier piece.
    Again(&'a [f64], usize),
    Whole(&'a [f64]),
}

/// A number, and some words after it.
struct Piece<'a> {
    field: Field<'a>,
    /// Of the present block. It has none to write unless the field is a real one.
    decimals: Decimals,
    words: [u8; STEP],
    len: u8,
}

/// In its methods, a column of one value stands for that value in every row.
pub(super) struct Template<'a> {
    pieces: Vec<Piece<'a>>,
    digits: Digits,
}

/// The value, if all have the same bits.
fn constant(values: &[f64]) -> Option<f64> {
    let first = *values.first()?;
    // Within a chunk there is no early exit, so that it is vectorised.
    let differences = |chunk: &[f64]| chunk.iter().fold(0, |bits, value| bits | value.to_bits() ^ first.to_bits());
    values.chunks(32).all(|chunk| differences(chunk) == 0).then_some(first)
}

impl<'a> Template<'a> {
    pub fn new(digits: Digits) -> Self {
        Self { pieces: Vec::new(), digits }
    }

    fn field(&mut self, field: Field<'a>) -> &mut Self {
        self.pieces.push(Piece { field, decimals: Decimals::new(self.digits), words: [0; STEP], len: 0 });
        self
    }

    pub fn words(&mut self, words: impl AsRef<[u8]>) -> &mut Self {
        for &byte in words.as_ref() {
            if self.pieces.last().is_none_or(|last| usize::from(last.len) == STEP) {
                self.field(Field::None);
            }
            if let Some(Piece { words, len, .. }) = self.pieces.last_mut() {
                words[usize::from(*len)] = byte;
                *len += 1;
            }
        }
        self
    }

    pub fn whole(&mut self, values: &'a [f64]) -> &mut Self {
        match constant(values) {
            Some(value) => self.words(itoa::Buffer::new().format(value as i64)),
            None => self.field(Field::Whole(values)),
        }
    }

    pub fn real(&mut self, values: &'a [f64]) -> &mut Self {
        if let Some(value) = constant(values) {
            return self.words(text_of(value, self.digits));
        }
        let is_same = |piece: &Piece| matches!(piece.field, Field::Real(known) if std::ptr::eq(known, values));
        self.field(
            self.pieces.iter().position(is_same).map_or(Field::Real(values), |earlier| Field::Again(values, earlier)),
        )
    }

    /// Each after a space.
    pub fn reals(&mut self, columns: &'a [impl AsRef<[f64]>]) -> &mut Self {
        columns.iter().fold(self, |template, values| template.words(" ").real(values.as_ref()))
    }

    /// Adds so many rows to `text`. Returns where each starts in it, and where the last one ends.
    pub fn fill(&mut self, rows: usize, text: &mut Vec<u8>) -> Vec<usize> {
        let longest = |piece: &Piece| usize::from(piece.len) + if let Field::None = piece.field { 0 } else { LONGEST };
        let longest_row: usize = self.pieces.iter().map(longest).sum();
        assert!(longest_row < SHEET / 2, "the limit on columns keeps rows short");
        // A buffer that is used again must not double for a few more rows.
        text.reserve_exact(longest_row * rows);
        let mut starts = Vec::with_capacity(rows + 1);
        let mut sheet = [0; SHEET + ROOM];
        let level = Level::new();
        for first in (0..rows).step_by(BLOCK) {
            self.convert(level, first);
            let mut rest = first..rows.min(first + BLOCK);
            while !rest.is_empty() {
                let mut end = 0;
                dispatch!(level, simd => while usize::from(end) < SHEET / 2 && let Some(row) = rest.next() {
                    starts.push(text.len() + usize::from(end));
                    end = self.write_row(simd, row, &mut sheet, end);
                });
                text.extend_from_slice(&sheet[..end.into()]);
            }
        }
        starts.push(text.len());
        starts
    }

    /// The block that begins with this row.
    fn convert(&mut self, level: Level, row: usize) {
        for place in 0..self.pieces.len() {
            match self.pieces[place].field {
                Field::Real(values) => self.pieces[place].decimals.convert(level, &values[row..]),
                Field::Again(_, earlier) => self.pieces[place].decimals = self.pieces[earlier].decimals.clone(),
                Field::None | Field::Whole(_) => {}
            }
        }
    }

    /// Returns where it ends.
    #[inline(always)]
    fn write_row<S: Simd>(&self, simd: S, row: usize, sheet: &mut [u8; SHEET + ROOM], mut end: u16) -> u16 {
        for piece in &self.pieces {
            let room = sheet[end.into()..].first_chunk_mut::<ROOM>().expect("the sheet has room after any place");
            let len = match (piece.decimals.write(simd, row, room), &piece.field) {
                (Some(len), _) => len,
                (_, Field::None) => 0,
                (_, Field::Whole(values)) => write_whole(values[row], room),
                (_, Field::Real(values) | Field::Again(values, _)) => write_by_library(values[row], self.digits, room),
            };
            end = end.wrapping_add(len.wrapping_add(piece.len).into());
            room[len.into()..][..STEP].copy_from_slice(&piece.words);
        }
        end
    }
}

/// Most have a digit or two, for which a call to copy them would cost the most.
#[inline(never)]
fn write_whole(value: f64, text: &mut [u8]) -> u8 {
    text.iter_mut().zip(itoa::Buffer::new().format(value as i64).bytes()).map(|(place, byte)| *place = byte).count()
        as u8
}
