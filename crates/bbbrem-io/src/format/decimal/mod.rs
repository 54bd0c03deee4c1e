//! Doubles as decimal text, a block at a time: their digits in the lanes, and then the layout of each by a table.
//! A library writes the few numbers that the lanes leave in doubt.

mod scaled;
mod shape;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::ops::RangeInclusive;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8, u8x16, u64x2};
use scaled::{LANES, SCALES, Scaled, spread, whole};
use shape::{BIAS, CHARACTERS, Places, SHAPES, Shape};

/// Numbers in a block.
pub(super) const BLOCK: usize = 32;
/// No number is longer.
pub(super) const LONGEST: usize = 24;
/// Writing one needs this much room, of which it may spoil some beyond its end. No offset of one byte can pass it.
pub(super) const ROOM: usize = 272;

/// The significant digits of text: so many, or else the fewest that read back as the same double.
pub(crate) type Digits = Option<u8>;
pub(crate) const DIGITS: RangeInclusive<u8> = 6..=17;

const ASCII_ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);

/// A block of numbers with their digits.
#[derive(Clone)]
#[repr(align(32))]
pub(super) struct Decimals {
    /// Digits 2 to 9, and a word with the first digit, the other [`CHARACTERS`] and in its upper half the number of
    /// the shape, which is zero if the digits are in doubt.
    heads: [[u64; 2]; BLOCK],
    /// Digits 10 to 17, which are not yet characters.
    tails: [u64; BLOCK],
    /// They are found beforehand, because a processor may hold back each load until it knows where all stores go.
    places: [Places; BLOCK],
    digits: Digits,
}

impl Decimals {
    pub fn new(digits: Digits) -> Self {
        Self { digits, heads: [[0; 2]; BLOCK], tails: [0; BLOCK], places: Default::default() }
    }

    /// Finds the digits of the first block of `values`.
    pub fn convert(&mut self, level: Level, values: &[f64]) {
        let padded;
        let values = match values.first_chunk() {
            Some(block) => block,
            None => {
                padded = std::array::from_fn(|at| values.get(at).copied().unwrap_or_default());
                &padded
            }
        };
        let unit = |last: u8, digits: u8| f64::from(10_u32.pow((last - digits).into()));
        dispatch!(level, simd => match self.digits {
            None => self.convert_with::<_, 0>(simd, values, 0.0),
            Some(digits @ ..=9) => self.convert_with::<_, 9>(simd, values, unit(9, digits)),
            Some(digits) => self.convert_with::<_, 17>(simd, values, unit(17, digits)),
        })
    }

    /// Short loops, because one long chain of dependent operations would leave the processor waiting.
    #[inline(always)]
    fn convert_with<S: Simd, const MOST: u8>(&mut self, simd: S, values: &[f64; BLOCK], unit: f64) {
        let table = &**SCALES;
        let zero = f64x8::splat(simd, 0.0);
        let mut numbers = [[zero; 3]; BLOCK / LANES];
        for (values, numbers) in values.as_chunks::<LANES>().0.iter().zip(&mut numbers) {
            let scales: [_; LANES] = std::array::from_fn(|lane| table[(values[lane].to_bits() >> 52 & 0x7ff) as usize]);
            let (first, second) = scales.as_flattened().split_at(LANES);
            let scale = f64x8::from_slice(simd, first).deinterleave(f64x8::from_slice(simd, second)).into();
            let value = f64x8::from_slice(simd, values);
            let Scaled { top, rest, exponent, is_sure } = match MOST {
                0 => Scaled::shortest(value.abs(), scale),
                9 => Scaled::rounded_in_top(value.abs(), scale, unit),
                _ => Scaled::rounded_in_rest(value.abs(), scale, unit),
            };
            let bias = f64x8::splat(simd, BIAS.into());
            *numbers = [top, rest, is_sure.select(exponent + (bias + bias) - bias.copysign(value), zero)];
        }
        for (heads, &[top, _, shape]) in self.heads.as_chunks_mut::<LANES>().0.iter_mut().zip(&numbers) {
            let first = top.mul_add(1e-8, 0.5e-8).floor();
            let marks = whole(shape) << 32 | whole(first) & 0xf | CHARACTERS;
            let (early, late) = (spread(first.mul_add(-1e8, top)) | ASCII_ZEROS).interleave(marks);
            early.store_slice(&mut heads.as_flattened_mut()[..LANES]);
            late.store_slice(&mut heads.as_flattened_mut()[LANES..]);
        }
        if MOST != 9 {
            for (tails, &[_, rest, _]) in self.tails.as_chunks_mut::<LANES>().0.iter_mut().zip(&numbers) {
                spread(rest).store_slice(tails);
            }
        }
        for ((places, head), &tail) in self.places.iter_mut().zip(&self.heads).zip(&self.tails) {
            let shape = shape_of(head);
            let zeros = match if MOST == 9 { 0 } else { tail } {
                0 => 8 + (head[0] ^ ASCII_ZEROS).leading_zeros() / 8,
                _ => tail.leading_zeros() / 8,
            };
            *places = shape.places[zeros as usize];
        }
    }

    /// Writes one to the start of `text`, without trailing zeros, and returns its length, unless it is in doubt.
    #[inline(always)]
    pub fn write<S: Simd>(&self, simd: S, at: usize, text: &mut [u8; ROOM]) -> Option<u8> {
        let head = &self.heads[at % BLOCK];
        let tail = self.tails[at % BLOCK];
        let places = self.places[at % BLOCK];
        if places.end == 0 {
            return None;
        }
        let shape = shape_of(head);
        let characters = u64x2::from_slice(simd, head).bitcast::<u8x16<S>>();
        let start = characters.swizzle_dyn(u8x16::from_slice(simd, &shape.picks));
        let exponent = shape.exponent;
        start.store_slice(&mut text[..16]);
        text[places.tenth_digit.into()..][..8].copy_from_slice(&(tail | ASCII_ZEROS).to_le_bytes());
        text[places.exponent.into()..][..4].copy_from_slice(&exponent);
        Some(places.end)
    }
}

#[inline(always)]
fn shape_of(head: &[u64; 2]) -> &'static Shape {
    &SHAPES[(head[1] >> 32) as usize % SHAPES.len()]
}

/// The text that a number would have in a block.
pub(super) fn text_of(value: f64, digits: Digits) -> Vec<u8> {
    let mut decimals = Decimals::new(digits);
    let mut text = [0; ROOM];
    decimals.convert(Level::new(), &[value]);
    let len = dispatch!(Level::new(), simd => decimals.write(simd, 0, &mut text));
    let len = len.unwrap_or_else(|| write_by_library(value, digits, &mut text));
    text[..len.into()].into()
}

/// The nearest double to its text of so many digits.
pub(super) fn rounded(value: f64, digits: Digits) -> f64 {
    digits.and_then(|digits| format!("{value:.*e}", usize::from(digits - 1)).parse().ok()).unwrap_or(value)
}

/// For a number whose digits are in doubt. Returns its length.
#[cold]
pub(super) fn write_by_library(value: f64, digits: Digits, text: &mut [u8]) -> u8 {
    let mut shortest = zmij::Buffer::new();
    let room = text.len();
    let shortest = shortest.format(value);
    let mut rest = text;
    // Up to 15 digits, a normal double's shortest text is also its rounded one.
    let must_round = |&digits: &u8| {
        let significand = shortest.split('e').next().unwrap_or_default().trim_matches(['-', '0', '.']);
        let needed = significand.bytes().filter(u8::is_ascii_digit).count();
        needed > digits.into() || needed > 0 && (digits > 15 || !value.is_normal())
    };
    let written = match digits.filter(must_round) {
        Some(digits) => write!(rest, "{value:.*e}", usize::from(digits - 1)),
        None => rest.write_all(shortest.as_bytes()),
    };
    written.expect("there is room for any number");
    (room - rest.len()) as u8
}
