//! The product of two dense blocks, on the calling thread.

use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::traits::math_utils::one;
use faer::{Accum, MatMut, MatRef, Par};

/// An operand of a product: a row-major block, or the transpose of one.
#[derive(Clone, Copy, Debug)]
pub struct Factor<'a, T> {
    /// The block as it is stored, row after row.
    pub values: &'a [T],
    /// The length of a stored row, which is not zero.
    pub width: usize,
    /// Whether the operand is the transpose of what is stored.
    pub transposed: bool,
}

impl<'a, T> Factor<'a, T> {
    fn view(self) -> MatRef<'a, T> {
        let stored = MatRef::from_row_major_slice(self.values, self.values.len() / self.width, self.width);
        if self.transposed { stored.transpose() } else { stored }
    }
}

fn multiply<T: ComplexField>(result: &mut [T], left: Factor<T>, right: Factor<T>) {
    let (left, right) = (left.view(), right.view());
    let result = MatMut::from_row_major_slice_mut(result, left.nrows(), right.ncols());
    matmul(result, Accum::Replace, left, right, one::<T>(), Par::Seq);
}

/// Writes `left * right` over `result`, row after row.
///
/// ```
/// use blastoff_dense::{Factor, multiply_f64};
///
/// let block = Factor { values: &[1.0, 2.0, 3.0, 4.0], width: 2, transposed: false };
/// let mut gram = [0.0; 4];
/// multiply_f64(&mut gram, Factor { transposed: true, ..block }, block);
/// assert_eq!(gram, [10.0, 14.0, 14.0, 20.0]);
/// ```
#[inline(never)]
pub fn multiply_f64(result: &mut [f64], left: Factor<f64>, right: Factor<f64>) {
    multiply(result, left, right);
}

/// As [`multiply_f64`], in single precision.
#[inline(never)]
pub fn multiply_f32(result: &mut [f32], left: Factor<f32>, right: Factor<f32>) {
    multiply(result, left, right);
}
