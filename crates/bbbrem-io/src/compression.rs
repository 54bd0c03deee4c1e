//! gzip and zstd on all threads, each as one stream that any reader takes.

use std::io::{self, Write};

use flate2::{Compress, Crc, FlushCompress};

use crate::Destination;

/// Digits hardly compress better with more effort.
const GZIP_LEVEL: u32 = 2;
const ZSTD_LEVEL: i32 = 1;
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

/// A piece of text after all the work that needs no order.
pub(crate) struct Piece {
    pub bytes: Vec<u8>,
    checksum: Crc,
}

impl Compression {
    pub fn of_extension(extension: &str) -> Self {
        match extension.to_lowercase().as_str() {
            "gz" => Self::Gzip,
            "zst" => Self::Zstd,
            _ => Self::None,
        }
    }

    /// gzip is compressed here, to a byte boundary, so that the pieces join. zstd has threads of its own.
    pub fn prepare(self, mut text: Vec<u8>) -> io::Result<Piece> {
        let mut checksum = Crc::new();
        if self != Self::Gzip {
            return Ok(Piece { bytes: text, checksum });
        }
        checksum.update(&text);
        let mut deflate = Compress::new(flate2::Compression::new(GZIP_LEVEL), false);
        let mut bytes = Vec::new();
        // The flush is complete once it leaves some of the buffer unused.
        while bytes.len() == bytes.capacity() || deflate.total_in() < text.len() as u64 {
            bytes.reserve(text.len() / 2 + 256);
            deflate.compress_vec(&text[deflate.total_in() as usize..], &mut bytes, FlushCompress::Sync)?;
        }
        // The buffer goes on, to be used again.
        text.clone_from(&bytes);
        Ok(Piece { bytes: text, checksum })
    }
}

/// Writes pieces in order. Without [`Self::finish`], a compressed stream lacks its end and is seen to be short.
pub(crate) enum TextSink {
    Plain(Destination),
    Gzip(Destination, Crc),
    Zstd(zstd::Encoder<'static, Destination>),
}

impl TextSink {
    pub fn new(mut destination: Destination, compression: Compression, threads: usize) -> io::Result<Self> {
        Ok(match compression {
            Compression::None => Self::Plain(destination),
            Compression::Gzip => {
                destination.write_all(&GZIP_HEADER)?;
                Self::Gzip(destination, Crc::new())
            }
            Compression::Zstd => {
                let mut encoder = zstd::Encoder::new(destination, ZSTD_LEVEL)?;
                encoder.include_checksum(true)?;
                // Its bytes are the same for any number of threads from one up.
                encoder.multithread(threads as u32)?;
                encoder.set_parameter(zstd::zstd_safe::CParameter::JobSize(ZSTD_JOB_BYTES))?;
                Self::Zstd(encoder)
            }
        })
    }

    pub fn append(&mut self, piece: &Piece) -> io::Result<()> {
        match self {
            Self::Plain(destination) => destination.write_all(&piece.bytes),
            Self::Gzip(destination, checksum) => {
                checksum.combine(&piece.checksum);
                destination.write_all(&piece.bytes)
            }
            Self::Zstd(encoder) => encoder.write_all(&piece.bytes),
        }
    }

    pub fn finish(self) -> io::Result<Destination> {
        match self {
            Self::Plain(destination) => Ok(destination),
            Self::Gzip(mut destination, checksum) => {
                let (sum, length) = (checksum.sum().to_le_bytes(), checksum.amount().to_le_bytes());
                destination.write_all(&[&EMPTY_FINAL_DEFLATE_BLOCK[..], &sum, &length].concat())?;
                Ok(destination)
            }
            Self::Zstd(encoder) => encoder.finish(),
        }
    }
}
