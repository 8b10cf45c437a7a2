//! Linear equations and orthonormal bases, of matrices of floats whose absent entries are 0.

use super::block::Block;
use super::elimination::{self, is_dense};
use crate::error::{Error, Result};
use crate::storage::{Matrix, RowsBuilder};

/// A pivot that is no greater than this share of a matrix's greatest entry is taken for 0.
const NEGLIGIBLE_SHARE: f64 = 1e-13;

/// The greatest magnitude among the entries, or `nan` if one is.
fn greatest(matrix: &Matrix) -> Result<f64> {
    let magnitudes = matrix.stored()?.0.entries()?.map(|(_, _, word)| f64::from_bits(word).abs());
    Ok(magnitudes.max_by(f64::total_cmp).unwrap_or(0.0))
}

/// The X for which `matrix * X` is `sides`, unless the matrix is singular.
pub(crate) fn solve(
    matrix: &Matrix,
    sides: &Matrix,
    check_interrupt: &dyn Fn() -> Result<()>,
) -> Result<Option<Matrix>> {
    let ((height, order), (other, width)) = (matrix.shape(), sides.shape());
    if height != order || other != order {
        return Err(Error::new(format!(
            "cannot solve a {height}×{order} system for a {other}×{width} right side"
        )));
    }
    if matrix.count() < order {
        return Ok(None);
    }
    if matrix.bandwidth() == 0 {
        return divided_by_diagonal(matrix, sides);
    }
    // Rounding errors add up over the steps of a large system.
    let negligible = NEGLIGIBLE_SHARE.max(order as f64 * f64::EPSILON) * greatest(matrix)?;
    if !negligible.is_finite() {
        return Ok(None);
    }
    if !is_dense(order, matrix.count()) {
        return elimination::solve(matrix, sides, negligible, check_interrupt);
    }
    let (matrix, mut sides) = (Block::of(matrix)?, Block::of(sides)?);
    let is_regular = blastoff_dense::solve(&matrix.values, order, &mut sides.values, negligible);
    is_regular.then(|| sides.to_matrix(order, 0..order)).transpose()
}

/// The solution for a matrix that stores its whole diagonal and nothing else. Its entries may be of any scale.
fn divided_by_diagonal(matrix: &Matrix, sides: &Matrix) -> Result<Option<Matrix>> {
    if !matrix.entries()?.all(|(_, _, word)| f64::from_bits(word).abs() > 0.0) {
        return Ok(None);
    }
    let mut solution = RowsBuilder::new(sides.shape(), sides.count(), None)?;
    for (row, column, word) in sides.entries()? {
        let quotient = f64::from_bits(word) / matrix.get(row, row).map_or(1.0, f64::from_bits);
        if quotient != 0.0 {
            solution.push(row, column, quotient.to_bits())?;
        }
    }
    Ok(Some(Matrix::new(solution.finish())))
}

/// The Q of the matrix's QR factorisation. Rows of zeros stay so, and take no part.
pub(crate) fn orthonormal(matrix: &Matrix) -> Result<Matrix> {
    let ((height, width), rows) = (matrix.shape(), matrix.rows()?);
    if width == 0 {
        return Ok(matrix.clone());
    }
    let occupied = rows.listed()?.filter(|&row| !rows.extent(row).is_empty());
    let (count, greatest) = (occupied.clone().count(), greatest(matrix)?);
    let refuse = |cause| Error::new(format!("the columns of this {height}×{width} matrix {cause}"));
    if !greatest.is_finite() {
        return Err(refuse("are not finite"));
    }
    if count < width {
        return Err(refuse("are dependent"));
    }
    let mut block = Block::zeros(count, width)?;
    for (place, row) in occupied.clone().enumerate() {
        rows.row(row).for_each(|(column, word)| block.set(place, column, f64::from_bits(word) / greatest));
    }
    if !blastoff_dense::orthonormalise(&mut block.values, width, NEGLIGIBLE_SHARE) {
        return Err(refuse("are dependent"));
    }
    block.to_matrix(height, occupied)
}
