//! Building lines of numbers quickly. Doubles get the shortest digits that read back to the same bits.

pub(super) struct Text {
    bytes: Vec<u8>,
    digits: zmij::Buffer,
}

impl Text {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { bytes: Vec::with_capacity(bytes), digits: zmij::Buffer::new() }
    }

    #[inline]
    pub fn push(&mut self, text: &str) -> &mut Self {
        self.bytes.extend_from_slice(text.as_bytes());
        self
    }

    #[inline]
    pub fn integer(&mut self, value: impl itoa::Integer) -> &mut Self {
        self.push(itoa::Buffer::new().format(value))
    }

    #[inline]
    pub fn double(&mut self, value: f64) -> &mut Self {
        self.bytes.extend_from_slice(self.digits.format(value).as_bytes());
        self
    }

    /// Each after a space.
    #[inline]
    pub fn doubles(&mut self, values: &[f64]) -> &mut Self {
        values.iter().fold(self, |text, &value| text.push(" ").double(value))
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }
}
