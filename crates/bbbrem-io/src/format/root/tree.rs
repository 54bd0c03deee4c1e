//! The TTree: its branches, and where their baskets lie. `streamers` names the members in their order.

use bbbrem::{ColumnChoice, ColumnType};

use self::usual::*;
use super::buffer::{Buffer, Key};
use super::names::branch_names;
use super::streamers::IO_FEATURES_CHECKSUM;

pub(super) const TREE: Key = Key { class: "TTree", name: "events", title: "bbbrem events, in GeV, m and mb" };

/// ROOT's defaults for the members that we do not use. Each is named as there, without the f.
mod usual {
    pub const LINE_COLOR: i16 = 602;
    pub const LINE_STYLE: i16 = 1;
    pub const LINE_WIDTH: i16 = 1;
    pub const FILL_COLOR: i16 = 0;
    pub const FILL_STYLE: i16 = 1001;
    pub const MARKER_COLOR: i16 = 1;
    pub const MARKER_STYLE: i16 = 1;
    pub const MARKER_SIZE: f32 = 1.0;
    pub const SAVED_BYTES: i64 = 0;
    pub const FLUSHED_BYTES: i64 = 0;
    pub const WEIGHT: f64 = 1.0;
    pub const TIMER_INTERVAL: i32 = 0;
    pub const SCAN_FIELD: i32 = 25;
    pub const UPDATE: i32 = 0;
    pub const DEFAULT_ENTRY_OFFSET_LEN: i32 = 1000;
    pub const MAX_ENTRIES: i64 = 1_000_000_000_000;
    pub const MAX_ENTRY_LOOP: i64 = MAX_ENTRIES;
    pub const MAX_VIRTUAL_SIZE: i64 = 0;
    pub const AUTO_SAVE: i64 = -300_000_000;
    pub const ESTIMATE: i64 = 1_000_000;
    pub const COMPRESS: i32 = 0;
    pub const BASKET_SIZE: i32 = 32_000;
    pub const ENTRY_OFFSET_LEN: i32 = 0;
    pub const OFFSET: i32 = 0;
    pub const SPLIT_LEVEL: i32 = 0;
    pub const FIRST_ENTRY: i64 = 0;
    pub const LEN: i32 = 1;
    pub const IS_RANGE: u8 = 0;
    pub const IS_UNSIGNED: u8 = 0;
    pub const IO_BITS: u8 = 0;
}

/// Those of the classes, as `streamers` has them.
mod version {
    pub const ATTRIBUTES: i16 = 2;
    pub const TREE: i16 = 20;
    pub const BRANCH: i16 = 13;
    pub const LEAF: i16 = 2;
    pub const TYPED_LEAF: i16 = 1;
    pub const BASKET: i16 = 3;
    /// Its checksum stands in for one.
    pub const IO_FEATURES: i16 = 0;
}

const NULL: i32 = 0;
/// The byte before an array that is there.
const PRESENT: u8 = 1;
/// What a basket adds to its key: a version, four counts and a flag.
const BASKET_HEAD_BYTES: usize = 2 + 4 * 4 + 1;
/// A tree's last members, from fAliases on, are null pointers and empty arrays.
const UNUSED_MEMBERS: usize = 7;

#[derive(Clone, Copy)]
struct Leaf {
    class: &'static str,
    /// That of its type in a branch's title.
    letter: char,
    bytes: i32,
}

struct Branch {
    name: String,
    title: String,
    leaf: Leaf,
    /// Of each basket, with its head.
    places: Vec<i64>,
    sizes: Vec<i32>,
}

pub(super) struct Tree {
    branches: Vec<Branch>,
    /// The first entry of each cluster, and then their number. All branches begin a basket there.
    starts: Vec<i64>,
}

fn fill_style(buffer: &mut Buffer) -> &mut Buffer {
    buffer.class(version::ATTRIBUTES, |buffer| buffer.shorts(&[FILL_COLOR, FILL_STYLE]))
}

fn io_features(buffer: &mut Buffer) -> &mut Buffer {
    buffer.class(version::IO_FEATURES, |buffer| buffer.ints(&[IO_FEATURES_CHECKSUM as i32]).bytes(&[IO_BITS]))
}

impl Leaf {
    /// Returns the reference to it.
    fn write(self, buffer: &mut Buffer, name: &str) -> i32 {
        let least_and_most = vec![0; 2 * self.bytes as usize];
        buffer.pointer(self.class, version::TYPED_LEAF, |buffer| {
            buffer.class(version::LEAF, |buffer| {
                buffer.named(name, name).ints(&[LEN, self.bytes, OFFSET]).bytes(&[IS_RANGE, IS_UNSIGNED]).ints(&[NULL])
            });
            buffer.bytes(&least_and_most)
        })
    }
}

impl Branch {
    fn bytes(&self) -> i64 {
        self.sizes.iter().copied().map(i64::from).sum()
    }

    /// Returns the reference to its leaf.
    fn write(&self, buffer: &mut Buffer, starts: &[i64]) -> i32 {
        let baskets = self.places.len() as i32;
        let entries = starts[starts.len() - 1];
        let mut reference = NULL;
        buffer.pointer("TBranch", version::BRANCH, |buffer| {
            fill_style(buffer.named(&self.name, &self.title));
            buffer.ints(&[COMPRESS, BASKET_SIZE, ENTRY_OFFSET_LEN, baskets]).longs(&[entries]);
            io_features(buffer);
            // Its arrays have room for the basket that would come next.
            buffer.ints(&[OFFSET, baskets + 1, SPLIT_LEVEL]).longs(&[entries, FIRST_ENTRY, self.bytes(), self.bytes()]);
            // It has no branches, one leaf, and no baskets in memory.
            buffer.empty_array();
            buffer.array(&[self.leaf], |buffer, leaf| reference = leaf.write(buffer, &self.name));
            buffer.empty_array();
            buffer.bytes(&[PRESENT]).ints(&self.sizes).ints(&[0]);
            buffer.bytes(&[PRESENT]).longs(starts);
            buffer.bytes(&[PRESENT]).longs(&self.places).longs(&[0]);
            buffer.string("")
        });
        reference
    }

    /// Adds one of so many rows at `place`, which moves past it. Returns its head.
    fn add_basket(&mut self, rows: usize, place: &mut i64) -> Vec<u8> {
        let key = Key { class: "TBasket", name: &self.name, title: TREE.name };
        let values = rows * self.leaf.bytes as usize;
        let size = (key.length() + BASKET_HEAD_BYTES + values) as i32;
        let mut more = Buffer::default();
        more.shorts(&[version::BASKET]).ints(&[size, self.leaf.bytes, rows as i32, size]).bytes(&[0]);
        let head = key.head(*place, values, &more.0).0;
        self.places.push(*place);
        self.sizes.push(size);
        *place += i64::from(size);
        head
    }
}

impl Tree {
    pub fn new(columns: &ColumnChoice) -> Self {
        let names = branch_names(&columns.heads().map(|head| head.0).collect::<Vec<_>>());
        let branch = |((column, kind), name): ((&str, ColumnType), String)| {
            let leaf = match kind {
                ColumnType::Int32 => Leaf { class: "TLeafI", letter: 'I', bytes: 4 },
                ColumnType::Int64 => Leaf { class: "TLeafL", letter: 'L', bytes: 8 },
                _ => Leaf { class: "TLeafD", letter: 'D', bytes: 8 },
            };
            let title = if name == column { format!("{name}/{}", leaf.letter) } else { column.into() };
            Branch { name, title, leaf, places: Vec::new(), sizes: Vec::new() }
        };
        Self { branches: columns.heads().zip(names).map(branch).collect(), starts: vec![0] }
    }

    fn entries(&self) -> i64 {
        self.starts[self.starts.len() - 1]
    }

    /// Adds a basket of so many rows to each branch, from `place` on, which moves past them. Returns their heads.
    pub fn add_cluster(&mut self, rows: usize, place: &mut i64) -> Vec<Vec<u8>> {
        self.starts.push(self.entries() + rows as i64);
        self.branches.iter_mut().map(|branch| branch.add_basket(rows, place)).collect()
    }

    pub fn write<'a>(&self, buffer: &'a mut Buffer) -> &'a mut Buffer {
        let bytes = self.branches.iter().map(Branch::bytes).sum();
        let (mut ends, mut sizes): (Vec<i64>, Vec<i64>) =
            self.starts.windows(2).map(|pair| (pair[1] - 1, pair[1] - pair[0])).unzip();
        // The last range of clusters stays open, with its size in fAutoFlush. `hadd` would close it a second time.
        ends.pop();
        let auto_flush = sizes.pop().unwrap_or(0);
        let has_ranges = u8::from(!ends.is_empty());
        buffer.class(version::TREE, |buffer| {
            buffer.named(TREE.name, TREE.title);
            buffer.class(version::ATTRIBUTES, |buffer| buffer.shorts(&[LINE_COLOR, LINE_STYLE, LINE_WIDTH]));
            fill_style(buffer);
            buffer.class(version::ATTRIBUTES, |buffer| {
                buffer.shorts(&[MARKER_COLOR, MARKER_STYLE]).floats(&[MARKER_SIZE])
            });
            buffer.longs(&[self.entries(), bytes, bytes, SAVED_BYTES, FLUSHED_BYTES]).doubles(&[WEIGHT]);
            buffer.ints(&[TIMER_INTERVAL, SCAN_FIELD, UPDATE, DEFAULT_ENTRY_OFFSET_LEN, ends.len() as i32]);
            buffer.longs(&[MAX_ENTRIES, MAX_ENTRY_LOOP, MAX_VIRTUAL_SIZE, AUTO_SAVE, auto_flush, ESTIMATE]);
            buffer.bytes(&[has_ranges]).longs(&ends);
            buffer.bytes(&[has_ranges]).longs(&sizes);
            io_features(buffer);
            let mut leaves = Vec::new();
            buffer.array(&self.branches, |buffer, branch| leaves.push(branch.write(buffer, &self.starts)));
            buffer.array(&leaves, |buffer, &leaf| _ = buffer.ints(&[leaf]));
            buffer.ints(&[NULL; UNUSED_MEMBERS])
        })
    }
}
