//! Linear equations and orthonormal bases, on the calling thread. Every block is stored row after row.

use faer::linalg::solvers::Solve;
use faer::{MatMut, MatRef};

/// Writes over `sides` the X for which `matrix * X` equals them, by LU factorisation with partial pivoting. Both have
/// `order` rows.
///
/// Gives false, and writes nothing, unless the magnitude of every pivot is above `negligible`.
///
/// ```
/// let mut sides = [4.0, 8.0];
/// assert!(blastoff_dense::solve(&[2.0, 1.0, 0.0, 4.0], 2, &mut sides, 1e-13));
/// assert_eq!(sides, [1.0, 2.0]);
/// assert!(!blastoff_dense::solve(&[1.0, 2.0, 2.0, 4.0], 2, &mut sides, 1e-13));
/// ```
#[inline(never)]
pub fn solve(matrix: &[f64], order: usize, sides: &mut [f64], negligible: f64) -> bool {
    if order == 0 {
        return true;
    }
    let factors = MatRef::from_row_major_slice(matrix, order, order).partial_piv_lu();
    let is_regular = (0..order).all(|at| factors.U()[(at, at)].abs() > negligible);
    if is_regular && !sides.is_empty() {
        let width = sides.len() / order;
        factors.solve_in_place(MatMut::from_row_major_slice_mut(sides, order, width));
    }
    is_regular
}

/// Writes over a block the Q of its QR factorisation, in which the diagonal of R is positive. The block has at least as
/// many rows as its `width`, which is not zero.
///
/// Gives false, and writes nothing, unless all of that diagonal is above `negligible`.
///
/// ```
/// let mut column = [-3.0, 4.0];
/// assert!(blastoff_dense::orthonormalise(&mut column, 1, 1e-13));
/// assert_eq!(column.map(|entry| (entry * 1e9).round()), [-6e8, 8e8]);
/// ```
#[inline(never)]
pub fn orthonormalise(block: &mut [f64], width: usize, negligible: f64) -> bool {
    let factors = MatRef::from_row_major_slice(&*block, block.len() / width, width).qr();
    let diagonal: Vec<f64> = (0..width).map(|at| factors.thin_R()[(at, at)]).collect();
    let is_independent = diagonal.iter().all(|entry| entry.abs() > negligible);
    if is_independent {
        let basis = factors.compute_thin_Q();
        for (row, entries) in block.chunks_mut(width).enumerate() {
            for (column, entry) in entries.iter_mut().enumerate() {
                *entry = basis[(row, column)] * diagonal[column].signum();
            }
        }
    }
    is_independent
}
