//! How vectors and matrices are stored.
//!
//! A [`Tensor`] is a cheap handle on shared arrays, which are copied when a handle that is not their only owner
//! changes them. A vector is an [`Accumulator`], and a matrix has one of several [`format`]s. Kernels read and write
//! their arrays directly. Values are [`words`], and along a long side a [`directory`] stands between positions and arrays.

mod accumulator;
mod bits;
mod block;
mod coords;
mod directory;
mod edit;
mod element;
mod format;
mod grow;
mod matrix;
mod pending;
mod presence;
mod renumbered;
mod renumbering;
mod rows;
mod sort;
mod vector;
mod words;

use std::sync::Arc;
use std::sync::atomic::{Ordering, fence};

pub(crate) use accumulator::Accumulator;
pub(crate) use bits::{Bits, PANEL, count_bits};
pub(crate) use block::{Block, holes};
pub(crate) use coords::{Coord, Coords, width_for, with_coords};
pub(crate) use directory::{Directory, is_long};
pub(crate) use edit::Change;
pub(crate) use element::{Element, Number};
pub(crate) use format::Format;
pub use matrix::Matrix;
pub(crate) use matrix::{Layout, ROWS_IN_GROUP};
pub(crate) use pending::Pending;
pub(crate) use presence::{ABSENT, PRESENT, includes, insert_first, list_present};
pub(crate) use renumbered::{Renumbered, Sides};
pub(crate) use renumbering::Renumbering;
pub(crate) use rows::{Rows, RowsBuilder, RowsView, Values, is_hypersparse};
pub(crate) use sort::{Piece, Sorted, sort_into_rows};
pub use vector::Vector;
pub(crate) use words::{Cell, Packing, Words, with_cells};

use blastoff_abi::ValueType;

use crate::error::{Error, Result};

/// A vector or a matrix.
#[derive(Clone)]
pub enum Tensor {
    /// Of rank 1.
    Vector(Vector),
    /// Of rank 2.
    Matrix(Matrix),
}

impl Tensor {
    /// The rows and columns. A vector is a column.
    pub fn shape(&self) -> (usize, usize) {
        match self {
            Self::Vector(vector) => (vector.len(), 1),
            Self::Matrix(matrix) => matrix.shape(),
        }
    }

    /// How many entries are stored.
    pub fn count(&self) -> usize {
        match self {
            Self::Vector(vector) => vector.count(),
            Self::Matrix(matrix) => matrix.count(),
        }
    }

    /// The entry at a position within the shape, if there is one.
    #[inline]
    pub fn get(&self, row: usize, column: usize) -> Option<u64> {
        match self {
            Self::Vector(vector) => vector.get(row),
            Self::Matrix(matrix) => matrix.get(row, column),
        }
    }

    /// The same pattern with one value for all its entries, in constant time.
    pub fn with_uniform(self, value: u64) -> Self {
        match self {
            Self::Vector(vector) => vector.with_uniform(value).into(),
            Self::Matrix(matrix) => matrix.with_uniform(value).into(),
        }
    }

    /// The same entries, in arrays of the width of their type.
    pub fn packed(self, ty: ValueType) -> Result<Self> {
        match (self, Packing::of(ty)) {
            (wide, Packing::Word) => Ok(wide),
            (Self::Vector(vector), packing) => vector.packed(packing).map(Self::from),
            (Self::Matrix(matrix), packing) => matrix.packed(packing).map(Self::from),
        }
    }

    pub(crate) fn into_vector(self) -> Result<Vector> {
        match self {
            Self::Vector(vector) => Ok(vector),
            Self::Matrix(_) => Err(Error::internal("expected a vector, found a matrix")),
        }
    }

    pub(crate) fn into_matrix(self) -> Result<Matrix> {
        match self {
            Self::Matrix(matrix) => Ok(matrix),
            Self::Vector(_) => Err(Error::internal("expected a matrix, found a vector")),
        }
    }
}

impl From<Vector> for Tensor {
    fn from(vector: Vector) -> Self {
        Self::Vector(vector)
    }
}

impl From<Matrix> for Tensor {
    fn from(matrix: Matrix) -> Self {
        Self::Matrix(matrix)
    }
}

/// The contents of an `Arc` for writing, replaced by a `copy` first if they are shared or `is_borrowed`.
///
/// `Arc::get_mut` would take a locked instruction, which is most of the time of a single write.
#[inline]
fn unshare<T>(shared: &mut Arc<T>, is_borrowed: bool, copy: impl FnOnce(&T) -> Result<T>) -> Result<&mut T> {
    if Arc::strong_count(shared) != 1 || is_borrowed {
        *shared = Arc::new(copy(shared)?);
    }
    fence(Ordering::Acquire);
    // SAFETY: storage makes no `Weak`, so this is the only pointer, and it is borrowed mutably. The fence
    // orders our writes after the reads of any thread that has dropped its own.
    Ok(unsafe { &mut *Arc::as_ptr(shared).cast_mut() })
}
