//! The matrix that the writers are given, and the entries that a file must list to hold it.

use std::fmt;

/// An entry's value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Number {
    /// An entry of an integer matrix.
    Integer(i64),
    /// An entry of a float matrix.
    Float(f64),
}

impl Number {
    /// A word that is the same for equal numbers of one kind.
    pub(super) fn bits(self) -> u64 {
        match self {
            Self::Integer(value) => value as u64,
            Self::Float(value) => (value + 0.0).to_bits(),
        }
    }

    pub(super) fn equals(self, other: f64) -> bool {
        match self {
            Self::Integer(value) => other.fract() == 0.0 && i128::from(value) == other as i128,
            Self::Float(value) => value == other,
        }
    }
}

/// The shortest text that reads back as the same number.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Integer(value) => value.fmt(f),
            Self::Float(value) if value.is_nan() => f.write_str("nan"),
            Self::Float(value) if value.fract() == 0.0 && value.abs() < 1e16 => (value as i64).fmt(f),
            Self::Float(value) => write!(f, "{value:?}"),
        }
    }
}

/// A row, a column and a value.
pub(super) type Entry = (u64, u64, Number);

/// What the numbers of a [`Matrix`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// Values, the background among them.
    Values,
    /// The background stands for "no entry", and leaves its cell empty.
    Entries,
    /// Likewise, and each entry is the position of a vertex, which is shown by name.
    Vertices,
}

/// A matrix to write.
///
/// A file lists exactly the entries that differ from `zero`, since that is what reading fills in. So it does not
/// depend on which entries happen to be stored, and it is as small as they are just when the background is `zero`.
#[derive(Debug, Clone)]
pub struct Matrix<I> {
    /// The number of rows.
    pub rows: u64,
    /// The number of columns.
    pub columns: u64,
    /// The value of the entries that are not stored. Its variant is that of all entries.
    pub background: Number,
    /// The zero of the semiring in force.
    pub zero: f64,
    /// What a table of values is to make of its numbers.
    pub meaning: Meaning,
    /// The row, column and value of the stored entries, row by row and with columns ascending.
    pub stored: I,
}

impl<I: Iterator<Item = Entry> + Clone> Matrix<I> {
    /// Every entry, row by row.
    pub(super) fn dense(&self) -> impl Iterator<Item = Entry> {
        let mut stored = self.stored.clone().peekable();
        let rows = if self.columns == 0 { 0 } else { self.rows };
        let positions = (0..rows).flat_map(|row| (0..self.columns).map(move |column| (row, column)));
        positions.map(move |(row, column)| {
            stored.next_if(|entry| (entry.0, entry.1) == (row, column)).unwrap_or((
                row,
                column,
                self.background,
            ))
        })
    }

    /// The entries that differ from `zero`, row by row.
    pub(super) fn listed(&self) -> impl Iterator<Item = Entry> {
        let (sparse, dense) = match self.background.equals(self.zero) {
            true => (Some(self.stored.clone()), None),
            false => (None, Some(self.dense())),
        };
        let entries = sparse.into_iter().flatten().chain(dense.into_iter().flatten());
        entries.filter(|(_, _, value)| !value.equals(self.zero))
    }

    /// Whether any listed entry is not 1.
    pub(super) fn is_weighted(&self) -> bool {
        self.listed().any(|(_, _, value)| !value.equals(1.0))
    }

    /// How many entries are not stored.
    pub(super) fn unstored(&self) -> u128 {
        u128::from(self.rows) * u128::from(self.columns) - self.stored.clone().count() as u128
    }
}
