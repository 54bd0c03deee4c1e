//! From pieces of a file to its destination: gzip and zstd on all threads, each as one stream that any reader takes.

use std::io::{self, IoSlice, Write};
use std::ops::Range;

use flate2::{Compress, Crc, FlushCompress};
use zstd::stream::raw::{self, Operation};

use crate::Destination;
use crate::buffers::Buffers;

/// Digits hardly compress better with more effort.
const ZSTD_LEVEL: i32 = 1;
/// The lowest at which zlib-rs fits its codes to the text. With fixed codes, digits take a third more room.
const GZIP_LEVEL: u32 = 2;
/// The text that one of zstd's threads takes at a time.
const ZSTD_JOB_BYTES: u32 = 1 << 20;
/// No name and no time, so that equal events give equal bytes.
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255];
const EMPTY_FINAL_DEFLATE_BLOCK: [u8; 2] = [3, 0];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    None,
    Gzip,
    Zstd,
}

/// The bytes of one batch of events.
#[derive(Default)]
pub(crate) struct Piece {
    pub bytes: Vec<u8>,
    pub rows: usize,
    /// For a format that stores columns apart: where each lies, and its size if it were not compressed.
    pub parts: Vec<(Range<usize>, usize)>,
    /// Of the text before gzip, with its length.
    checksum: Crc,
}

/// Makes a file's pieces, on any thread.
#[derive(Clone)]
pub(crate) struct Packer {
    compression: Compression,
    buffers: Buffers,
}

impl Compression {
    pub fn of_extension(extension: &str) -> Self {
        match extension.to_lowercase().as_str() {
            "gz" => Self::Gzip,
            "zst" => Self::Zstd,
            _ => Self::None,
        }
    }
}

impl Packer {
    /// A piece of so many rows, which `fill` makes. gzip is compressed here, to a byte boundary, so that the pieces
    /// join. zstd has threads of its own.
    pub fn pack(&self, rows: usize, fill: impl FnOnce(&mut Piece) -> io::Result<()>) -> io::Result<Piece> {
        let mut piece = Piece { bytes: self.buffers.take(), rows, ..Piece::default() };
        fill(&mut piece)?;
        if self.compression != Compression::Gzip {
            return Ok(piece);
        }
        let text = std::mem::replace(&mut piece.bytes, self.buffers.take());
        piece.checksum.update(&text);
        deflate(&text, &mut piece.bytes)?;
        self.buffers.give_back(text);
        Ok(piece)
    }
}

/// Blocks that end with a whole byte and refer to nothing before them, so that those of many texts can be joined.
fn deflate(text: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
    let mut encoder = Compress::new(flate2::Compression::new(GZIP_LEVEL), false);
    loop {
        out.reserve(text.len() / 2 + 1024);
        encoder.compress_vec(&text[encoder.total_in() as usize..], out, FlushCompress::Sync)?;
        if out.len() < out.capacity() {
            return Ok(());
        }
    }
}

/// With no threads it works on that of its caller.
fn zstd_with(threads: usize) -> io::Result<raw::Encoder<'static>> {
    let mut encoder = raw::Encoder::new(ZSTD_LEVEL)?;
    encoder.set_parameter(raw::CParameter::ChecksumFlag(true))?;
    encoder.set_parameter(raw::CParameter::NbWorkers(threads as u32))?;
    encoder.set_parameter(raw::CParameter::JobSize(ZSTD_JOB_BYTES))?;
    Ok(encoder)
}

/// Whether the system lets zstd start so many, which it does at its first byte.
fn zstd_can_start(threads: usize) -> bool {
    zstd_with(threads).and_then(|mut trial| trial.run_on_buffers(&[0], &mut [0; 64])).is_ok()
}

enum Stream {
    Plain(Destination),
    Gzip(Destination, Crc),
    Zstd(zstd::Encoder<'static, Destination>),
}

/// Writes pieces in order. Without [`Self::finish`], a compressed stream lacks its end and is seen to be short.
pub(crate) struct Sink {
    stream: Stream,
    packer: Packer,
}

impl Sink {
    pub fn new(mut destination: Destination, compression: Compression, threads: usize) -> io::Result<Self> {
        let stream = match compression {
            Compression::None => Stream::Plain(destination),
            Compression::Gzip => {
                destination.write_all(&GZIP_HEADER)?;
                Stream::Gzip(destination, Crc::new())
            }
            Compression::Zstd => {
                // Its bytes are the same for any number of threads from one up. The system may refuse even one.
                let threads = [threads, threads.min(1)].into_iter().find(|&own| zstd_can_start(own)).unwrap_or(0);
                Stream::Zstd(zstd::Encoder::with_encoder(destination, zstd_with(threads)?))
            }
        };
        Ok(Self { stream, packer: Packer { compression, buffers: Buffers::default() } })
    }

    pub fn packer(&self) -> Packer {
        self.packer.clone()
    }

    pub fn append(&mut self, piece: Piece) -> io::Result<()> {
        match &mut self.stream {
            Stream::Plain(destination) => destination.write_all(&piece.bytes),
            Stream::Gzip(destination, checksum) => {
                checksum.combine(&piece.checksum);
                destination.write_all(&piece.bytes)
            }
            Stream::Zstd(encoder) => encoder.write_all(&piece.bytes),
        }?;
        self.give_back(piece);
        Ok(())
    }

    /// For a head or a tail.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.append(self.packer.pack(0, |piece| piece.bytes.write_all(bytes))?)
    }

    /// Without a copy, unless they are to be compressed.
    pub fn write_slices(&mut self, slices: &mut [IoSlice]) -> io::Result<()> {
        match &mut self.stream {
            Stream::Plain(destination) => destination.write_slices(slices),
            _ => slices.iter().try_for_each(|slice| self.write(slice)),
        }
    }

    /// Replaces the first bytes, once all others have been written.
    pub fn rewrite_head(&mut self, head: &[u8]) -> io::Result<()> {
        match &mut self.stream {
            Stream::Plain(destination) => destination.rewind().and_then(|()| destination.write_all(head)),
            _ => Err(io::ErrorKind::NotSeekable.into()),
        }
    }

    /// Lets the memory of a piece that has been written be used again.
    pub fn give_back(&self, piece: Piece) {
        self.packer.buffers.give_back(piece.bytes);
    }

    pub fn finish(self) -> io::Result<Destination> {
        match self.stream {
            Stream::Plain(destination) => Ok(destination),
            Stream::Gzip(mut destination, checksum) => {
                let [sum, length] = [checksum.sum(), checksum.amount()].map(u32::to_le_bytes);
                destination.write_all(&[&EMPTY_FINAL_DEFLATE_BLOCK[..], &sum, &length].concat())?;
                Ok(destination)
            }
            Stream::Zstd(encoder) => encoder.finish(),
        }
    }
}
