//! The product of two dense blocks, on the calling thread.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::traits::math_utils::one;
use faer::{Accum, MatMut, MatRef, Par};

/// An operand of a product: some rows and columns of a row-major block, or of the transpose of one.
#[derive(Clone, Debug)]
pub struct Factor<'a, T> {
    /// The block as it is stored, row after row.
    pub values: &'a [T],
    /// The length of a stored row, which is not zero.
    pub width: usize,
    /// Whether the operand is taken from the transpose of what is stored.
    pub transposed: bool,
    /// The rows and the columns that are taken.
    pub window: [Range<usize>; 2],
}

impl<'a, T> Factor<'a, T> {
    fn view(&self) -> MatRef<'a, T> {
        let stored = MatRef::from_row_major_slice(self.values, self.values.len() / self.width, self.width);
        let [rows, columns] = &self.window;
        if self.transposed { stored.transpose() } else { stored }.submatrix(
            rows.start,
            columns.start,
            rows.len(),
            columns.len(),
        )
    }
}

/// A type of float in which blocks can be multiplied.
pub trait Float: Sized {
    /// Writes `left * right` over `result`, row after row. A term with a zero factor is zero if `zero_annihilates`, even
    /// where IEEE 754 makes it a `nan`.
    ///
    /// ```
    /// use blastoff_dense::{Factor, Float};
    ///
    /// let block = Factor { values: &[1.0, 0.0, 3.0, f64::INFINITY], width: 2, transposed: false, window: [0..2, 0..2] };
    /// let mut square = [0.0; 4];
    /// f64::multiply(&mut square, &block, &block, true);
    /// assert_eq!(square, [1.0, 0.0, f64::INFINITY, f64::INFINITY]);
    /// ```
    fn multiply(result: &mut [Self], left: &Factor<Self>, right: &Factor<Self>, zero_annihilates: bool);
}

fn multiply<T: ComplexField>(result: &mut [T], left: MatRef<T>, right: MatRef<T>) {
    let result = MatMut::from_row_major_slice_mut(result, left.nrows(), right.ncols());
    matmul(result, Accum::Replace, left, right, one::<T>(), Par::Seq);
}

macro_rules! floats {
    ($($float:ty),*) => {$(
        impl Float for $float {
            #[inline(never)]
            fn multiply(result: &mut [Self], left: &Factor<Self>, right: &Factor<Self>, zero_annihilates: bool) {
                let (left, right) = (left.view(), right.view());
                multiply(result, left, right);
                if zero_annihilates && result.iter().fold(false, |any, sum| any | sum.is_nan()) {
                    for (at, sum) in result.iter_mut().enumerate().filter(|(_, sum)| sum.is_nan()) {
                        let pairs = left.row(at / right.ncols()).iter().zip(right.col(at % right.ncols()).iter());
                        *sum = pairs.filter(|&(&a, &b)| a != 0.0 && b != 0.0).fold(0.0, |sum, (a, b)| sum + a * b);
                    }
                }
            }
        }
    )*};
}
floats!(f32, f64);
