//! Positions, words and entries as the bytes of a message.

/// The bytes of each position along a side.
#[derive(Clone, Copy)]
pub(crate) struct Width(pub(crate) usize);

impl Width {
    /// The width of numbers up to and including `side`.
    pub(crate) fn of(side: usize) -> Self {
        Self(match side {
            ..=0xffff => 2,
            0x1_0000..=0xffff_ffff => 4,
            _ => 8,
        })
    }

    #[inline]
    pub(crate) fn put(self, bytes: &mut Vec<u8>, position: usize) {
        match self.0 {
            2 => bytes.extend_from_slice(&(position as u16).to_le_bytes()),
            4 => bytes.extend_from_slice(&(position as u32).to_le_bytes()),
            _ => put_word(bytes, position as u64),
        }
    }

    /// Takes a position off the front of some bytes.
    #[inline]
    pub(crate) fn take(self, bytes: &mut &[u8]) -> usize {
        match self.0 {
            2 => u16::from_le_bytes(take(bytes)).into(),
            4 => u32::from_le_bytes(take(bytes)) as usize,
            _ => take_word(bytes) as usize,
        }
    }

    /// All the positions in some bytes.
    pub(crate) fn all(self, mut bytes: &[u8]) -> impl ExactSizeIterator<Item = usize> {
        (0..bytes.len() / self.0).map(move |_| self.take(&mut bytes))
    }
}

#[inline]
pub(crate) fn put_word(bytes: &mut Vec<u8>, word: u64) {
    bytes.extend_from_slice(&word.to_le_bytes());
}

#[inline]
pub(crate) fn take_word(bytes: &mut &[u8]) -> u64 {
    u64::from_le_bytes(take(bytes))
}

#[inline]
pub(crate) fn take<const N: usize>(bytes: &mut &[u8]) -> [u8; N] {
    let (front, rest) = bytes.split_first_chunk().expect("a message is whole");
    *bytes = rest;
    *front
}

/// The places of the bits that are 1, in ascending order.
#[inline]
pub(crate) fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// How an entry is sent: as its row, its column, and its value unless all have one.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    pub(crate) widths: [Width; 2],
    pub(crate) uniform: Option<u64>,
}

impl Record {
    pub(crate) fn bytes(self) -> usize {
        self.widths[0].0 + self.widths[1].0 + self.uniform.map_or(size_of::<u64>(), |_| 0)
    }

    #[inline]
    pub(crate) fn put(self, bytes: &mut Vec<u8>, row: usize, column: usize, value: u64) {
        self.widths[0].put(bytes, row);
        self.widths[1].put(bytes, column);
        if self.uniform.is_none() {
            put_word(bytes, value);
        }
    }

    pub(crate) fn all(self, bytes: &[u8]) -> impl Iterator<Item = (usize, usize, u64)> {
        bytes.chunks_exact(self.bytes()).map(move |mut bytes| {
            let [row, column] = self.widths.map(|width| width.take(&mut bytes));
            (row, column, self.uniform.unwrap_or_else(|| take_word(&mut bytes)))
        })
    }
}

/// The one value of all entries, given any that each part with entries has.
pub(crate) fn common(uniforms: impl Iterator<Item = Option<u64>>) -> Option<u64> {
    uniforms.reduce(|a, b| a.filter(|_| a == b)).flatten()
}
