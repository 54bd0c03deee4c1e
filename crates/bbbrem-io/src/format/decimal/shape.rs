//! Where the characters of a number go, by its sign and exponent: 0.00123, 12.3, 12.0 or 1.23e-7.

/// The characters that the first 16 of a text are picked from, by their places: digits 2 to 9, and then these.
const FIRST_DIGIT: u8 = 8;
const ZERO: u8 = 9;
const POINT: u8 = 10;
const MINUS: u8 = 11;
pub(super) const CHARACTERS: u64 = u64::from_le_bytes(*b"00.-\0\0\0\0");

/// What is added to a decimal exponent to make it an index. A minus sign adds twice as much again.
pub(super) const BIAS: i32 = 128;

/// Where the parts of a number's text begin, and its length, which is zero if the library must write it.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
pub(super) struct Places {
    pub tenth_digit: u8,
    pub exponent: u8,
    pub end: u8,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct Shape {
    /// The text up to the ninth digit.
    pub picks: [u8; 16],
    pub exponent: [u8; 4],
    /// By the number of trailing zeros among 17 digits.
    pub places: [Places; 17],
}

const IN_DOUBT: Shape =
    Shape { picks: [ZERO; 16], exponent: *b"e-00", places: [Places { tenth_digit: 0, exponent: 0, end: 0 }; 17] };

const fn shape(is_negative: bool, exponent: i32) -> Shape {
    let mut shape = IN_DOUBT;
    let mut exponent_len = 0;
    let sign = is_negative as usize;
    let size = exponent.unsigned_abs() as usize;
    // The digits before the point, and the least that are shown.
    let (whole, least) = if exponent >= 0 && exponent < 8 { (size + 1, size + 2) } else { (1, 1) };
    let zeros = if exponent >= -5 && exponent < 0 { size } else { 0 };
    if is_negative {
        shape.picks[0] = MINUS;
    }
    shape.picks[sign + whole] = POINT;
    if exponent < -5 || exponent >= 8 {
        let start = if exponent < 0 { 2 } else { 1 };
        let end = if size < 10 { start } else { start + 1 };
        shape.exponent[start] = b'0' + (size / 10 % 10) as u8;
        shape.exponent[end] = b'0' + (size % 10) as u8;
        exponent_len = end as u8 + 1;
    }
    let mut digit = 0;
    let tenth_digit = (sign + zeros + 10) as u8;
    while digit < 17 {
        let place = sign + zeros + digit + (zeros + digit >= whole) as usize;
        if digit < 9 {
            shape.picks[place] = if digit == 0 { FIRST_DIGIT } else { digit as u8 - 1 };
        }
        let exponent = if digit + 1 < least { sign + least + 1 } else { place + 1 } as u8;
        shape.places[16 - digit] = Places { tenth_digit, exponent, end: exponent + exponent_len };
        digit += 1;
    }
    shape
}

pub(super) static SHAPES: [Shape; 512] = {
    let mut shapes = [IN_DOUBT; 512];
    let mut index = 1;
    while index < 512 {
        shapes[index] = shape(index >= 256, index as i32 % 256 - BIAS);
        index += 1;
    }
    shapes
};
