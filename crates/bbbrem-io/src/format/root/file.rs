//! The records of a file in their order. The head says where the last ones are, so it is written again at the end.

use std::io::{self, IoSlice};
use std::sync::{Mutex, PoisonError};

use bbbrem::{ColumnChoice, ColumnType, Events};

use super::buffer::{BEGIN, Buffer, DATE, Key, LARGE};
use super::streamers;
use super::tree::{TREE, Tree};
use crate::format::row_group::RowGroup;
use crate::format::{Contents, Encoding, metadata};
use crate::sink::{Piece, Sink};

/// The format of ROOT 6.24, with a million added for places of 64 bits.
const VERSION: i32 = 1_062_400;
/// Its own name is left out, so that equal events give equal bytes.
const FILE: Key = Key { class: "TFile", name: "events.root", title: "" };
const SETTINGS: Key = Key { class: "TObjString", name: "bbbrem", title: "settings, as JSON" };
const STREAMERS: Key = Key { class: "TList", name: "StreamerInfo", title: "Doubly linked list" };
/// ROOT marks the space after the last record as free up to a multiple of this.
const FREE_STEP: i64 = 2_000_000_000;

/// The place and the size of the last three records: the list of keys, the streamers, and the free space.
type Index = [(i64, i32); 3];

/// The hash FNV-1a. A file's UUID follows from its contents, since a random one would change its bytes.
fn fnv(bytes: impl Iterator<Item = u8>) -> i64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)) as i64
}

fn head(uuid: &[i64; 2], [keys, streamers, free]: Index) -> Vec<u8> {
    let mut head = Buffer::default();
    let mut names = Buffer::default();
    let before_directory = (FILE.length() + names.string(FILE.name).string(FILE.title).0.len()) as i32;
    head.bytes(b"root").ints(&[VERSION, BEGIN as i32]).longs(&[free.0 + i64::from(free.1), free.0]);
    head.ints(&[free.1, 1, before_directory]).bytes(&[8]).ints(&[0]).longs(&[streamers.0]).ints(&[streamers.1]);
    head.shorts(&[1]).longs(uuid).0.resize(BEGIN as usize, 0);
    let directory = FILE.record(BEGIN, |buffer| {
        buffer.bytes(&names.0).shorts(&[LARGE + 5]).ints(&[DATE, DATE, keys.1, before_directory]);
        buffer.longs(&[BEGIN, 0, keys.0]).shorts(&[1]).longs(uuid)
    });
    [head.0, directory].concat()
}

pub(crate) struct Root {
    columns: ColumnChoice,
    settings: String,
    uuid: [i64; 2],
    head: Vec<u8>,
    progress: Mutex<Progress>,
}

struct Progress {
    tree: Tree,
    waiting: RowGroup,
    written: i64,
}

impl Root {
    pub fn new(Contents { summary, columns, .. }: Contents) -> Self {
        let settings = metadata(summary);
        let uuid = [fnv(settings.bytes()), fnv(columns.heads().flat_map(|(name, _)| name.bytes()))];
        let head = head(&uuid, Index::default());
        let progress = Progress { tree: Tree::new(columns), waiting: RowGroup::default(), written: head.len() as i64 };
        Self { columns: columns.clone(), settings, uuid, head, progress: Mutex::new(progress) }
    }
}

impl Progress {
    fn write_cluster(&mut self, sink: &mut Sink) -> io::Result<()> {
        let heads = self.tree.add_cluster(self.waiting.rows, &mut self.written);
        let mut slices = Vec::new();
        for (place, head) in heads.iter().enumerate() {
            slices
                .extend([&head[..]].into_iter().chain(self.waiting.column(place).map(|part| part.0)).map(IoSlice::new));
        }
        sink.write_slices(&mut slices)?;
        self.waiting.clear(sink);
        Ok(())
    }
}

impl Encoding for Root {
    fn head(&self) -> &[u8] {
        &self.head
    }

    fn encode(&self, events: &Events, _: u64, Piece { bytes, parts, .. }: &mut Piece) -> io::Result<()> {
        bytes.reserve_exact(8 * events.len() * self.columns.heads().len());
        for ((_, kind), values) in self.columns.heads().zip(events.chosen(&self.columns)) {
            let start = bytes.len();
            match kind {
                ColumnType::Int32 => bytes.extend(values.iter().flat_map(|&value| (value as i32).to_be_bytes())),
                ColumnType::Int64 => bytes.extend(values.iter().flat_map(|&value| (value as i64).to_be_bytes())),
                _ => {
                    let swapped = values.iter().flat_map(|value| value.to_be_bytes());
                    fearless_simd::dispatch!(fearless_simd::Level::new(), _ => bytes.extend(swapped))
                }
            }
            parts.push((start..bytes.len(), bytes.len() - start));
        }
        Ok(())
    }

    fn append(&self, piece: Piece, sink: &mut Sink) -> io::Result<()> {
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        if progress.waiting.add(piece) { progress.write_cluster(sink) } else { Ok(()) }
    }

    fn finish(&self, sink: &mut Sink) -> io::Result<()> {
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        if progress.waiting.rows > 0 {
            progress.write_cluster(sink)?;
        }
        let after = |place: i64, record: &[u8]| place + record.len() as i64;
        let tree = TREE.record(progress.written, |buffer| progress.tree.write(buffer));
        let place = after(progress.written, &tree);
        let settings =
            SETTINGS.record(place, |buffer| buffer.class(1, |buffer| buffer.object().string(&self.settings)));

        let keys_at = after(place, &settings);
        let keys = FILE.record(keys_at, |buffer| {
            buffer.ints(&[2]).bytes(&tree[..TREE.length()]).bytes(&settings[..SETTINGS.length()])
        });
        let streamers_at = after(keys_at, &keys);
        let streamers = STREAMERS.record(streamers_at, streamers::write);
        let free_at = after(streamers_at, &streamers);
        let end = free_at + FILE.length() as i64 + 18;
        let free =
            FILE.record(free_at, |buffer| buffer.shorts(&[LARGE + 1]).longs(&[end, (end / FREE_STEP + 1) * FREE_STEP]));

        let index = [(keys_at, &keys), (streamers_at, &streamers), (free_at, &free)]
            .map(|(at, record)| (at, record.len() as i32));
        sink.write_slices(&mut [&tree, &settings, &keys, &streamers, &free].map(|record| IoSlice::new(record)))?;
        sink.rewrite_head(&head(&self.uuid, index))
    }
}
