//! The rows of a solution, which are found in any order.

use crate::error::Result;
use crate::memory::Buf;
use crate::storage::{Matrix, RowsBuilder};

pub(super) struct Solution {
    /// Where each starts and ends among the entries.
    extents: Buf<[usize; 2]>,
    /// A column, and the bits of a float.
    entries: Buf<[u64; 2]>,
}

impl Solution {
    /// One with so many rows, which are all empty.
    pub(super) fn new(height: usize) -> Result<Self> {
        Ok(Self { extents: Buf::filled(height, [0; 2])?, entries: Buf::default() })
    }

    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let [start, end] = self.extents[row];
        self.entries[start..end].iter().map(|&[column, word]| (column as usize, f64::from_bits(word)))
    }

    pub(super) fn add_row(&mut self, row: usize, entries: impl Iterator<Item = (usize, f64)>) -> Result<()> {
        let start = self.entries.len();
        for (column, value) in entries.filter(|&(_, value)| value != 0.0) {
            self.entries.push([column as u64, value.to_bits()])?;
        }
        self.entries[start..].sort_unstable();
        self.extents[row] = [start, self.entries.len()];
        Ok(())
    }

    pub(super) fn to_matrix(&self, width: usize) -> Result<Matrix> {
        let mut rows = RowsBuilder::new((self.extents.len(), width), self.entries.len(), None)?;
        for row in 0..self.extents.len() {
            self.row(row).try_for_each(|(column, value)| rows.push(row, column, value.to_bits()))?;
        }
        Ok(Matrix::new(rows.finish()))
    }
}
