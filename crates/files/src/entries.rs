//! What reading a file gives: a shape, and the entries as the file lists them.

/// The matrix in a file, not yet sorted, merged or mirrored.
#[derive(Debug, Clone, PartialEq)]
pub struct Entries {
    /// The number of rows.
    pub rows: u64,
    /// The number of columns.
    pub columns: u64,
    /// What each listed entry says about its mirror image.
    pub symmetry: Symmetry,
    /// The listed entries in file order. All are in bounds, and a position may repeat.
    pub chunks: Chunks,
}

/// What an entry (i, j) off the diagonal says about (j, i). The mirror image is never in the chunks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Symmetry {
    /// Nothing.
    General,
    /// It has the same value.
    Symmetric,
    /// It has the negated value.
    Skew,
}

/// Runs of entries, with coordinates as narrow as the shape allows.
#[derive(Debug, Clone, PartialEq)]
pub enum Chunks {
    /// Both dimensions fit in 32 bits.
    Narrow(Vec<Chunk<u32>>),
    /// A dimension does not.
    Wide(Vec<Chunk<u64>>),
}

/// The entries of about a megabyte of text: a unit of parallel work, which can be freed on its own.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Chunk<C> {
    /// The row and column of each entry, from 0.
    pub positions: Vec<[C; 2]>,
    /// The value of each entry. `None` if values were not asked for, or if all in this chunk are 1.
    pub values: Option<Vec<f64>>,
}

impl<C> Chunk<C> {
    pub(crate) fn with_capacity(entries: usize) -> Self {
        Self { positions: Vec::with_capacity(entries), values: None }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, position: [C; 2], value: f64) {
        match &mut self.values {
            Some(values) => values.push(value),
            None if value == 1.0 => {}
            None => self.start_values(value),
        }
        self.positions.push(position);
    }

    #[cold]
    fn start_values(&mut self, first: f64) {
        let mut values = Vec::with_capacity(self.positions.capacity());
        values.resize(self.positions.len(), 1.0);
        values.push(first);
        self.values = Some(values);
    }

    /// The memory that the chunk holds.
    pub(crate) fn bytes(&self) -> u64 {
        let values = self.values.as_ref().map_or(0, Vec::capacity);
        (self.positions.capacity() * size_of::<[C; 2]>() + values * size_of::<f64>()) as u64
    }
}

/// A width of coordinates.
pub(crate) trait Coordinate: Copy + Send + Sync {
    /// The largest dimension that this width serves.
    const LIMIT: u64;

    /// Converts an index below [`Self::LIMIT`].
    fn from_index(index: u64) -> Self;

    fn wrap(chunks: Vec<Chunk<Self>>) -> Chunks;
}

impl Coordinate for u32 {
    const LIMIT: u64 = u32::MAX as u64;

    fn from_index(index: u64) -> Self {
        index as u32
    }

    fn wrap(chunks: Vec<Chunk<Self>>) -> Chunks {
        Chunks::Narrow(chunks)
    }
}

impl Coordinate for u64 {
    const LIMIT: u64 = i64::MAX as u64;

    fn from_index(index: u64) -> Self {
        index
    }

    fn wrap(chunks: Vec<Chunk<Self>>) -> Chunks {
        Chunks::Wide(chunks)
    }
}
