//! What a program is given by whoever calls it, and what it gives back.

use blastoff_abi::ElementKind;

use crate::storage::{Number, Tensor};

/// An argument of a [`call`](crate::call).
#[derive(Clone)]
pub enum Input {
    /// The word of a number.
    Number(u64),
    /// The entries of a column or a matrix, none of which equals its background.
    Tensor(Tensor),
    /// Likewise, for a program that asks for it once. It may then change the arrays, unless they are shared.
    Surrendered(Tensor),
}

/// A result of a [`call`](crate::call).
#[derive(Clone)]
pub struct Outcome {
    /// The entries that differ from the background. A vector is a column.
    pub tensor: Tensor,
    /// How to read the entries and the background.
    pub element: ElementKind,
    /// The value of all other positions.
    pub background: u64,
}

impl Outcome {
    /// The value at a position within its shape.
    pub fn word(&self, row: usize, column: usize) -> u64 {
        self.tensor.get(row, column).unwrap_or(self.background)
    }

    /// Whether it is known to be a matrix that has the integer 1 for each entry, and 0 elsewhere.
    pub fn is_graph(&self) -> bool {
        let has_ones = matches!(&self.tensor, Tensor::Matrix(matrix) if matrix.uniform() == Some(1));
        has_ones && (self.element, self.background) == (ElementKind::Integer, 0)
    }

    /// One of its values, as a program would print it.
    pub fn spelled(&self, word: u64) -> String {
        Number { element: self.element, word }.to_string()
    }
}
