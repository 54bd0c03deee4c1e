//! ROOT's way to serialise objects. Numbers are big-endian, and an object starts with its length and its version.

/// Marks a length, as opposed to a reference.
const IS_LENGTH: u32 = 0x4000_0000;
const NEW_CLASS: u32 = u32::MAX;
/// Bits of a TObject. ROOT 6.24 takes them from the file, and takes an object without them for a deleted one.
const IS_ON_HEAP: i32 = 0x0100_0000;
const NOT_DELETED: i32 = 0x0200_0000;
/// 1 January 1995, where ROOT's dates start. So equal events give equal bytes.
pub(super) const DATE: i32 = 1 << 22 | 1 << 17;
/// Where the first record starts, which is the top directory's.
pub(super) const BEGIN: i64 = 100;
/// Added to a version, it says that places in the file have 64 bits.
pub(super) const LARGE: i16 = 1000;

#[derive(Default)]
pub(super) struct Buffer(pub Vec<u8>);

macro_rules! numbers {
    ($($one:ident: $type:ty),*) => {$(
        pub fn $one(&mut self, values: &[$type]) -> &mut Self {
            self.0.extend(values.iter().flat_map(|value| value.to_be_bytes()));
            self
        }
    )*};
}

impl Buffer {
    numbers!(bytes: u8, shorts: i16, ints: i32, longs: i64, floats: f32, doubles: f64);

    pub fn string(&mut self, text: &str) -> &mut Self {
        match u8::try_from(text.len()) {
            Ok(len @ 0..=254) => self.bytes(&[len]),
            _ => self.bytes(&[255]).ints(&[text.len() as i32]),
        }
        .bytes(text.as_bytes())
    }

    fn with_length(&mut self, write: impl FnOnce(&mut Self)) -> &mut Self {
        let start = self.0.len();
        write(self.ints(&[0]));
        let length = IS_LENGTH | (self.0.len() - start - 4) as u32;
        self.0[start..start + 4].copy_from_slice(&length.to_be_bytes());
        self
    }

    /// The members of one class.
    pub fn class(&mut self, version: i16, members: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        self.with_length(|buffer| _ = members(buffer.shorts(&[version])))
    }

    /// An object that is held by a pointer. Returns the number by which later pointers refer to it.
    pub fn pointer(&mut self, class: &str, version: i16, members: impl FnOnce(&mut Self) -> &mut Self) -> i32 {
        let reference = self.0.len() as i32 + 2;
        self.with_length(|buffer| {
            _ = buffer.ints(&[NEW_CLASS as i32]).bytes(class.as_bytes()).bytes(&[0]).class(version, members)
        });
        reference
    }

    /// A TObject, with no identifier.
    pub fn object(&mut self) -> &mut Self {
        self.shorts(&[1]).ints(&[0, IS_ON_HEAP | NOT_DELETED])
    }

    /// A TNamed.
    pub fn named(&mut self, name: &str, title: &str) -> &mut Self {
        self.class(1, |buffer| buffer.object().string(name).string(title))
    }

    /// The members of a TObjArray, with a pointer for each of these items.
    pub fn items<T>(&mut self, items: &[T], mut pointer: impl FnMut(&mut Self, &T)) -> &mut Self {
        self.object().string("").ints(&[items.len() as i32, 0]);
        items.iter().for_each(|item| pointer(self, item));
        self
    }

    /// A TObjArray.
    pub fn array<T>(&mut self, items: &[T], pointer: impl FnMut(&mut Self, &T)) -> &mut Self {
        self.class(3, |buffer| buffer.items(items, pointer))
    }

    pub fn empty_array(&mut self) -> &mut Self {
        self.array(&[(); 0], |_, ()| {})
    }
}

/// What a record of the file is called.
#[derive(Clone, Copy)]
pub(super) struct Key<'a> {
    pub class: &'a str,
    pub name: &'a str,
    pub title: &'a str,
}

impl Key<'_> {
    /// The head of a record at `place`, before `size` bytes. A basket has `more` in its head.
    pub fn head(self, place: i64, size: usize, more: &[u8]) -> Buffer {
        let mut names = Buffer::default();
        let mut head = Buffer::default();
        names.string(self.class).string(self.name).string(self.title).bytes(more);
        let length = 34 + names.0.len();
        let directory = if place == BEGIN { 0 } else { BEGIN };
        head.ints(&[(length + size) as i32]).shorts(&[LARGE + 4]).ints(&[size as i32, DATE]);
        head.shorts(&[length as i16, 1]).longs(&[place, directory]).bytes(&names.0);
        head
    }

    pub fn length(self) -> usize {
        self.head(0, 0, &[]).0.len()
    }

    /// A whole record. References within it count from the start of its head.
    pub fn record(self, place: i64, contents: impl FnOnce(&mut Buffer) -> &mut Buffer) -> Vec<u8> {
        let length = self.length();
        let mut buffer = self.head(place, 0, &[]);
        let size = contents(&mut buffer).0.len() - length;
        buffer.0[..length].copy_from_slice(&self.head(place, size, &[]).0);
        buffer.0
    }
}
