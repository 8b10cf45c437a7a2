//! Dense blocks of floats, as the dense factorisations take them.

use crate::error::Result;
use crate::memory::{self, Charge};
use crate::storage::{Matrix, RowsBuilder};

/// A factorisation holds up to so many arrays as large as its block, that one included.
const COPIES: usize = 4;

/// Floats, row after row.
pub(super) struct Block {
    pub(super) values: Vec<f64>,
    pub(super) width: usize,
    _charge: Charge,
}

impl Block {
    pub(super) fn zeros(height: usize, width: usize) -> Result<Self> {
        let bytes = COPIES * size_of::<f64>();
        memory::ensure(height as u128 * width as u128, bytes)?;
        Ok(Self { _charge: Charge::new(height * width * bytes)?, values: vec![0.0; height * width], width })
    }

    /// A matrix of floats, with 0 for its absent entries.
    pub(super) fn of(matrix: &Matrix) -> Result<Self> {
        let mut block = Self::zeros(matrix.shape().0, matrix.shape().1)?;
        matrix.entries()?.for_each(|(row, column, word)| block.set(row, column, f64::from_bits(word)));
        Ok(block)
    }

    pub(super) fn set(&mut self, row: usize, column: usize, value: f64) {
        self.values[row * self.width + column] = value;
    }

    /// The column and the value of each non-zero of a row.
    pub(super) fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        self.values[row * self.width..][..self.width]
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, value)| value != 0.0)
    }

    /// A matrix of its non-zeros, with each of its rows at the next of some ascending `places`.
    pub(super) fn to_matrix(&self, height: usize, places: impl Iterator<Item = usize>) -> Result<Matrix> {
        let count = self.values.iter().filter(|&&value| value != 0.0).count();
        let mut rows = RowsBuilder::new((height, self.width), count, None)?;
        for (row, place) in places.enumerate() {
            self.row(row).try_for_each(|(column, value)| rows.push(place, column, value.to_bits()))?;
        }
        Ok(Matrix::new(rows.finish()))
    }
}
