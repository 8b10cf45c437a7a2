//! What reading a file gives: a shape, and the entries as the file lists them.

use serde::{Deserialize, Serialize};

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

/// What an entry (i, j) off the diagonal says about (j, i).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Symmetry {
    /// Nothing.
    General,
    /// Nothing, but the file is undirected and lists that too, with the same value.
    ListedBothWays,
    /// It has the same value, and is not listed.
    Symmetric,
    /// It has the negated value, and is not listed.
    Skew,
}

impl Symmetry {
    /// Whether each entry off the diagonal stands for its mirror image too.
    pub fn implies_entries(self) -> bool {
        matches!(self, Self::Symmetric | Self::Skew)
    }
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

impl<C: Copy> Chunk<C> {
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

    /// The position and the value of an entry.
    #[inline]
    pub fn entry(&self, index: usize) -> ([C; 2], f64) {
        (self.positions[index], self.values.as_ref().map_or(1.0, |values| values[index]))
    }

    /// The chunk without the entries at some ascending indices.
    pub(crate) fn without(self, dropped: &[u32]) -> Self {
        if dropped.is_empty() {
            return self;
        }
        let mut kept = Self::with_capacity(self.positions.len() - dropped.len());
        let mut dropped = dropped.iter().peekable();
        let indices =
            (0..self.positions.len()).filter(|&index| dropped.next_if_eq(&&(index as u32)).is_none());
        indices.map(|index| self.entry(index)).for_each(|(position, value)| kept.push(position, value));
        kept
    }

    /// The memory that the chunk holds.
    pub(crate) fn bytes(&self) -> u64 {
        let values = self.values.as_ref().map_or(0, Vec::capacity);
        (self.positions.capacity() * size_of::<[C; 2]>() + values * size_of::<f64>()) as u64
    }
}

/// A width of coordinates.
pub(crate) trait Coordinate: Copy + Ord + Into<u64> + Send + Sync {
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
