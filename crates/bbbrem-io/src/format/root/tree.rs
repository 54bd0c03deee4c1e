//! The TTree: its branches, and where their baskets lie. `streamers` names the members in their order.

use bbbrem::{ColumnChoice, ColumnType};

use super::buffer::{Buffer, Key};
use super::names::branch_names;
use super::streamers::IO_FEATURES_CHECKSUM;

pub(super) const TREE: Key = Key { class: "TTree", name: "events", title: "bbbrem events, in GeV, m and mb" };
/// ROOT's defaults.
const BASKET_SIZE: i32 = 32_000;
const MOST_ENTRIES: i64 = 1_000_000_000_000;

struct Branch {
    name: String,
    title: String,
    /// The class of its leaf, and the bytes of a value.
    leaf: (&'static str, i32),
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
    buffer.class(2, |buffer| buffer.shorts(&[0, 1001]))
}

fn io_features(buffer: &mut Buffer) -> &mut Buffer {
    buffer.class(0, |buffer| buffer.ints(&[IO_FEATURES_CHECKSUM as i32]).bytes(&[0]))
}

impl Branch {
    fn bytes(&self) -> i64 {
        self.sizes.iter().copied().map(i64::from).sum()
    }

    /// Returns the reference to its leaf.
    fn write(&self, buffer: &mut Buffer, starts: &[i64]) -> i32 {
        let (Self { name, leaf: (class, size), .. }, mut reference) = (self, 0);
        let (baskets, entries, bytes) = (self.places.len() as i32, starts[starts.len() - 1], self.bytes());
        buffer.pointer("TBranch", 13, |buffer| {
            fill_style(buffer.named(name, &self.title)).ints(&[0, BASKET_SIZE, 0, baskets]).longs(&[entries]);
            io_features(buffer).ints(&[0, baskets + 1, 0]).longs(&[entries, 0, bytes, bytes]).empty_array();
            buffer.array(&[()], |buffer, ()| {
                reference = buffer.pointer(class, 1, |buffer| {
                    buffer.class(2, |buffer| buffer.named(name, name).ints(&[1, *size, 0]).bytes(&[0, 0]).ints(&[0]));
                    buffer.bytes(&vec![0; 2 * *size as usize])
                });
            });
            // A byte before each array says that it is there. Each has room for the basket that would come next.
            buffer.empty_array().bytes(&[1]).ints(&self.sizes).ints(&[0]).bytes(&[1]).longs(starts);
            buffer.bytes(&[1]).longs(&self.places).longs(&[0]).string("")
        });
        reference
    }
}

impl Tree {
    pub fn new(columns: &ColumnChoice) -> Self {
        let names = branch_names(&columns.heads().map(|head| head.0).collect::<Vec<_>>());
        let branch = |((column, kind), name): ((&str, ColumnType), String)| {
            let leaf = match kind {
                ColumnType::Int32 => ("TLeafI", 4),
                ColumnType::Int64 => ("TLeafL", 8),
                _ => ("TLeafD", 8),
            };
            let title = if name == column { format!("{name}/{}", &leaf.0[5..]) } else { column.into() };
            Branch { name, title, leaf, places: Vec::new(), sizes: Vec::new() }
        };
        Self { branches: columns.heads().zip(names).map(branch).collect(), starts: vec![0] }
    }

    /// Adds a basket of so many rows to each branch, from `place` on, which moves past them. Returns their heads.
    pub fn add_cluster(&mut self, rows: usize, place: &mut i64) -> Vec<Vec<u8>> {
        self.starts.push(self.starts[self.starts.len() - 1] + rows as i64);
        let head = |Branch { name, leaf: (_, size), places, sizes, .. }: &mut Branch| {
            let (key, values) = (Key { class: "TBasket", name, title: TREE.name }, rows * *size as usize);
            let mut more = Buffer::default();
            let whole = (key.length() + 19 + values) as i32;
            more.shorts(&[3]).ints(&[whole, *size, rows as i32, whole]).bytes(&[0]);
            places.push(*place);
            sizes.push(whole);
            *place += i64::from(whole);
            key.head(*place - i64::from(whole), values, &more.0).0
        };
        self.branches.iter_mut().map(head).collect()
    }

    pub fn write<'a>(&self, buffer: &'a mut Buffer) -> &'a mut Buffer {
        let (entries, bytes) = (self.starts[self.starts.len() - 1], self.branches.iter().map(Branch::bytes).sum());
        let (mut ends, mut sizes): (Vec<i64>, Vec<i64>) =
            self.starts.windows(2).map(|pair| (pair[1] - 1, pair[1] - pair[0])).unzip();
        // The last range of clusters stays open, with its size in fAutoFlush. `hadd` would close it a second time.
        ends.pop();
        let auto_flush = sizes.pop().unwrap_or(0);
        buffer.class(20, |buffer| {
            fill_style(buffer.named(TREE.name, TREE.title).class(2, |buffer| buffer.shorts(&[602, 1, 1])));
            buffer.class(2, |buffer| buffer.shorts(&[1, 1]).floats(&[1.0])).longs(&[entries, bytes, bytes, 0, 0]);
            buffer.doubles(&[1.0]).ints(&[0, 25, 0, 1000, ends.len() as i32]);
            buffer.longs(&[MOST_ENTRIES, MOST_ENTRIES, 0, -300_000_000, auto_flush, 1_000_000]);
            let is_there = [u8::from(!ends.is_empty())];
            io_features(buffer.bytes(&is_there).longs(&ends).bytes(&is_there).longs(&sizes));
            let mut leaves = Vec::new();
            buffer.array(&self.branches, |buffer, branch| leaves.push(branch.write(buffer, &self.starts)));
            // The rest are null pointers and empty arrays.
            buffer.array(&leaves, |buffer, &leaf| _ = buffer.ints(&[leaf])).ints(&[0; 7])
        })
    }
}
