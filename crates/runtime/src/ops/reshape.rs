//! The same entries in another shape.

use crate::error::{Error, Result};
use crate::memory;
use crate::storage::{Matrix, RowsBuilder, Tensor, Vector, is_long};

/// Puts one tensor above another of the same rank.
pub(crate) fn concat(top: Tensor, bottom: &Tensor) -> Result<Tensor> {
    let height = top.shape().0 as u128 + bottom.shape().0 as u128;
    let height = i64::try_from(height).map_err(|_| memory::out_of_memory(height))? as usize;
    match bottom {
        Tensor::Vector(bottom) => concat_vectors(top.into_vector()?, bottom, height).map(Tensor::from),
        Tensor::Matrix(bottom) => concat_matrices(top.into_matrix()?, bottom, height).map(Tensor::from),
    }
}

fn concat_vectors(mut top: Vector, bottom: &Vector, len: usize) -> Result<Vector> {
    let (offset, count) = (top.len(), top.count() + bottom.count());
    if offset == 0 {
        return Ok(bottom.clone());
    }
    let mut moved = bottom.unordered_entries().map(|(at, value)| (offset + at, value));
    if is_long(len, count) && !top.has_arrays() {
        return Vector::from_entries(len, count, None, top.unordered_entries().chain(moved));
    }
    if !top.is_shared() && top.edit(|store| Ok(store.try_lengthen(len)))? {
        top.edit(|store| moved.try_for_each(|(at, value)| store.insert(at, value)))?;
        return Ok(top);
    }
    // Blocks come in sizes that grow geometrically, so most appends find room.
    let mut store = top.with_arrays()?.store().copy(len, count, top.uniform())?;
    moved.try_for_each(|(at, value)| store.insert(at, value))?;
    Vector::new(store)
}

fn concat_matrices(mut top: Matrix, bottom: &Matrix, height: usize) -> Result<Matrix> {
    let (offset, width) = match (top.shape(), bottom.shape()) {
        ((0, 0), _) => return Ok(bottom.clone()),
        (_, (0, 0)) => return Ok(top),
        (shape, (_, width)) if shape.1 == width => shape,
        ((a, b), (c, d)) => {
            return Err(Error::new(format!("cannot put a {a}×{b} matrix above a {c}×{d} one")));
        }
    };
    let (stored, flipped) = top.stored()?;
    if !top.is_shared() && !flipped && stored.occupied.is_none() && bottom.shape().0 <= offset {
        top.rows_mut()?.append_rows(bottom.rows()?)?;
        return Ok(top);
    }
    let uniform = match (top.count(), bottom.count()) {
        (0, _) => bottom.uniform(),
        (_, 0) => top.uniform(),
        _ => top.uniform().filter(|&value| bottom.uniform() == Some(value)),
    };
    let mut rows = RowsBuilder::new((height, width), top.count() + bottom.count(), uniform)?;
    for (part, offset) in [(&top, 0), (bottom, offset)] {
        part.entries()?.try_for_each(|(row, column, value)| rows.push(offset + row, column, value))?;
    }
    Ok(Matrix::new(rows.finish()))
}

/// A matrix of one row.
pub(crate) fn as_row(vector: &Vector) -> Result<Matrix> {
    let mut rows = RowsBuilder::new((1, vector.len()), vector.count(), vector.uniform())?;
    vector.entries()?.try_for_each(|(column, value)| rows.push(0, column, value))?;
    Ok(Matrix::new(rows.finish()))
}

/// The vector of a matrix that has at most one row.
pub(crate) fn row_as_vector(matrix: &Matrix) -> Result<Vector> {
    let (height, width) = matrix.shape();
    if height > 1 {
        return Err(Error::new(format!("expected one row or column, found {height}")));
    }
    let (rows, flipped) = matrix.stored()?;
    let entries = rows.entries()?.map(|(row, column, value)| (if flipped { row } else { column }, value));
    Vector::from_entries(width, rows.count, rows.uniform, entries)
}

/// Puts a vector on a diagonal, or takes a matrix's diagonal.
pub(crate) fn diag(input: &Tensor) -> Result<Tensor> {
    match input {
        Tensor::Vector(vector) => {
            let mut rows = RowsBuilder::new((vector.len(), vector.len()), vector.count(), vector.uniform())?;
            vector.entries()?.try_for_each(|(at, value)| rows.push(at, at, value))?;
            Ok(Matrix::with_symmetry(rows.finish(), true).into())
        }
        Tensor::Matrix(matrix) => {
            let rows = matrix.stored()?.0;
            let len = rows.height.min(rows.width);
            let entries =
                rows.listed()?.take_while(|&at| at < len).filter_map(|at| Some((at, rows.get(at, at)?)));
            Vector::from_entries(len, rows.count.min(len), rows.uniform, entries).map(Tensor::from)
        }
    }
}
