//! DEFLATE (RFC 1951), the compression within gzip, for text that is mostly random digits.
//!
//! A general compressor looks for a repeat at every byte. Among digits it keeps finding short ones by chance, which take
//! its time and save nothing. This one looks only where a word or a number begins, and is several times as fast for it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const WINDOW: usize = 1 << 15;
/// The digits of a shorter repeat take fewer bits than it does.
const SHORTEST: usize = 6;
const LONGEST: usize = 258;
const MOST_BITS: u32 = 15;
const END_OF_BLOCK: usize = 256;
/// The bytes, the end of a block, and the lengths of repeats.
const SYMBOLS: usize = 286;
const DISTANCES: usize = 30;
/// The tables of a block's codes alone are about as long.
const TOO_SHORT: usize = 256;

/// `len` bytes from `at` on are the same as those `distance` earlier.
struct Repeat {
    at: usize,
    len: usize,
    distance: usize,
}

/// A symbol, and the bits that follow its code, with their number.
type Extended = (usize, u64, u32);

impl Repeat {
    /// Each doubling of a length has four symbols, and each of a distance two.
    fn symbols(&self) -> [Extended; 2] {
        let split = |value: usize, finer: u32| {
            let bits = (value | 1).ilog2().saturating_sub(finer);
            (((bits as usize) << finer) + (value >> bits), value as u64 & ((1 << bits) - 1), bits)
        };
        let (symbol, rest, bits) = if self.len == LONGEST { (28, 0, 0) } else { split(self.len - 3, 2) };
        [(END_OF_BLOCK + 1 + symbol, rest, bits), split(self.distance - 1, 1)]
    }
}

fn word_at(text: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_le_bytes(*text.get(at..)?.first_chunk()?))
}

/// Where the next word begins: after a space, a comma, a sign or a line's end, which all come before `.` in ASCII.
fn next_start(text: &[u8], mut at: usize) -> Option<usize> {
    const EACH_BYTE: u64 = u64::MAX / 255;
    loop {
        let word = word_at(text, at)?;
        match word.wrapping_sub(EACH_BYTE * u64::from(b'.')) & !word & (EACH_BYTE << 7) {
            0 => at += 8,
            marks => return Some(at + marks.trailing_zeros() as usize / 8 + 1),
        }
    }
}

fn common_length(text: &[u8], earlier: usize, at: usize) -> usize {
    let mut len = 0;
    while let (Some(old), Some(new), true) = (word_at(text, earlier + len), word_at(text, at + len), len < LONGEST) {
        len += (old ^ new).trailing_zeros() as usize / 8;
        if old != new {
            break;
        }
    }
    len
}

fn find_repeats(text: &[u8]) -> Vec<Repeat> {
    const HASH_BITS: u32 = 12;
    // Where a word with these first six bytes, or eight, has last begun.
    let mut latest = [[0_u32; 1 << HASH_BITS]; 2];
    let (mut repeats, mut done, mut next) = (Vec::new(), 0, next_start(text, 0));
    while let Some((at, word)) = next.and_then(|at| Some((at, word_at(text, at)?))) {
        let (mut len, mut distance) = (0, 0);
        for (latest, key) in latest.iter_mut().zip([word << 16, word]) {
            let hash = key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - HASH_BITS);
            let earlier = std::mem::replace(&mut latest[hash as usize], at as u32) as usize;
            if at - earlier <= WINDOW {
                (len, distance) = (len, distance).max((common_length(text, earlier, at), at - earlier));
            }
        }
        if len < SHORTEST {
            next = next_start(text, at);
            continue;
        }
        let back = (done.max(distance)..at).rev().take_while(|&place| text[place] == text[place - distance]).count();
        let repeat = Repeat { at: at - back, len: (back + len).min(LONGEST), distance };
        done = repeat.at + repeat.len;
        next = next_start(text, at.max(done - 1));
        repeats.push(repeat);
    }
    repeats
}

/// The lengths of Huffman's codes. While one is too long, the counts are levelled.
fn code_lengths(counts: &[u32]) -> Vec<u32> {
    let used = counts.iter().zip(0..).filter(|(count, _)| **count > 0);
    let mut trees: BinaryHeap<_> = used.map(|(&count, symbol)| Reverse((count, symbol))).collect();
    let mut parents = vec![None; counts.len()];
    while let (Some(Reverse(first)), Some(Reverse(second))) = (trees.pop(), trees.pop()) {
        (parents[first.1], parents[second.1]) = (Some(parents.len()), Some(parents.len()));
        trees.push(Reverse((first.0 + second.0, parents.len())));
        parents.push(None);
    }
    let depth = |symbol: usize| std::iter::successors(parents[symbol], |&node| parents[node]).count() as u32;
    let lengths: Vec<u32> = (0..counts.len()).map(depth).collect();
    match lengths.iter().all(|&len| len <= MOST_BITS) {
        true => lengths,
        false => code_lengths(&counts.iter().map(|count| count.div_ceil(4)).collect::<Vec<_>>()),
    }
}

/// The canonical codes, each with its length, and reversed as the stream wants them.
fn codes<const N: usize>(counts: &[u32; N]) -> [(u64, u32); N] {
    let (lengths, mut codes, mut next) = (code_lengths(counts), [(0, 0); N], 0_u64);
    for len in 1..=MOST_BITS {
        for symbol in (0..N).filter(|&symbol| lengths[symbol] == len) {
            (codes[symbol], next) = ((next.reverse_bits() >> (64 - len), len), next + 1);
        }
        next *= 2;
    }
    codes
}

/// Writes bits from the lowest on, into room that ends in eight spare bytes.
struct Bits<'a> {
    room: &'a mut [u8],
    full_bytes: usize,
    waiting: (u64, u32),
}

fn joined((first, len): (u64, u32), (second, more): (u64, u32)) -> (u64, u32) {
    (first | second << len, len + more)
}

impl Bits<'_> {
    /// Up to 56 of them.
    #[inline(always)]
    fn push(&mut self, bits: (u64, u32)) {
        let (bits, len) = joined(self.waiting, bits);
        self.room[self.full_bytes..][..8].copy_from_slice(&bits.to_le_bytes());
        (self.full_bytes, self.waiting) = (self.full_bytes + len as usize / 8, (bits >> (len & 56), len % 8));
    }

    fn block(&mut self, text: &[u8]) {
        let repeats = find_repeats(text);
        // The bytes before each repeat, and those after the last.
        let starts = [0].into_iter().chain(repeats.iter().map(|repeat| repeat.at + repeat.len));
        let ends = repeats.iter().map(|repeat| repeat.at).chain([text.len()]);
        let stretches = starts.zip(ends).map(|(start, end)| &text[start..end]);

        // Each table must have two codes at least.
        let (mut symbols, mut distances) = ([0; SYMBOLS], [0; DISTANCES]);
        (symbols[END_OF_BLOCK], distances[0], distances[1]) = (1, 1, 1);
        stretches.clone().flatten().for_each(|&byte| symbols[usize::from(byte)] += 1);
        for [len, distance] in repeats.iter().map(Repeat::symbols) {
            symbols[len.0] += 1;
            distances[distance.0] += 1;
        }
        let (symbols, distances) = (codes(&symbols), codes(&distances));

        // Not the last block; it has codes of its own; all of them follow, and each length takes four bits.
        let head = [(0, 1), (2, 2), (SYMBOLS as u64 - 257, 5), (DISTANCES as u64 - 1, 5), (15, 4), (0, 9)];
        head.into_iter().chain([(4, 3); 16]).for_each(|bits| self.push(bits));
        symbols.iter().chain(&distances).for_each(|code| self.push((u64::from(code.1).reverse_bits() >> 60, 4)));

        let code = |byte: u8| symbols[usize::from(byte)];
        for (place, stretch) in stretches.enumerate() {
            let (triples, rest) = stretch.as_chunks();
            triples.iter().for_each(|&[a, b, c]| self.push(joined(joined(code(a), code(b)), code(c))));
            rest.iter().for_each(|&byte| self.push(code(byte)));
            if let Some([len, distance]) = repeats.get(place).map(Repeat::symbols) {
                let parts = [(len.1, len.2), distances[distance.0], (distance.1, distance.2)];
                self.push(parts.into_iter().fold(symbols[len.0], joined));
            }
        }
        self.push(symbols[END_OF_BLOCK]);
    }
}

/// Blocks that end with a whole byte and refer to nothing before them, so that those of many texts can be joined.
pub(crate) fn deflate(text: &[u8], out: &mut Vec<u8>) {
    // Huffman's codes take no more than nine bits a byte on average.
    out.resize(text.len() + text.len() / 4 + 2 * TOO_SHORT, 0);
    let mut bits = Bits { room: out, full_bytes: 0, waiting: (0, 0) };
    let stored = if text.len() < TOO_SHORT { text } else { &[] };
    if stored.len() < text.len() {
        bits.block(text);
    }
    // A block that is stored as it is begins at the next whole byte.
    bits.push((0, 3));
    let (end, len) = (bits.full_bytes + usize::from(bits.waiting.1 > 0), stored.len() as u16);
    out.truncate(end);
    out.extend([&len.to_le_bytes(), &(!len).to_le_bytes(), stored].concat());
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    #[test]
    fn another_library_gets_back_any_text() {
        let mut state = 1_u64;
        let mut below = |limit: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % limit
        };
        // Counts that double make the longest codes.
        let steep = (0..19).flat_map(|bits| vec![b'A' + bits; 1 << bits]).collect();
        let mut texts = vec![Vec::new(), vec![b' '; 5000], vec![b'7'; 300], steep];
        for case in 0..300 {
            let (mut text, len, kinds) = (Vec::new(), below(1 << (case % 18 + 1)), [3, 26, 256][case % 3]);
            while text.len() < len {
                text.extend((0..=below(20)).map(|_| b','.wrapping_add(below(kinds) as u8)));
                let (reach, most) = (1 << below(17), 1 << below(10));
                let from = text.len() - 1 - below(text.len().min(reach));
                (from..from + below(most) * (case % 2)).for_each(|place| text.push(text[place]));
            }
            texts.push(text);
        }
        let (mut stream, mut piece, mut read) = (Vec::new(), Vec::new(), Vec::new());
        for text in &texts {
            super::deflate(text, &mut piece);
            stream.extend(&piece);
        }
        flate2::read::DeflateDecoder::new(&[stream, vec![3, 0]].concat()[..]).read_to_end(&mut read).unwrap();
        assert!(read == texts.concat());
    }
}
