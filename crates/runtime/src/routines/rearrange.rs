//! Entries at pairs of positions, and entries in another shape.

use crate::error::{Error, Result};
use crate::ops::Indices;
use crate::storage::{Matrix, RowsBuilder, Tensor, Vector};

/// The entry at each row of one list, and the column at the same place of the other.
pub(crate) fn gather(input: &Matrix, rows: &Indices, columns: &Indices) -> Result<Vector> {
    if rows.len() != columns.len() {
        return Err(Error::new(format!("cannot pair {} rows with {} columns", rows.len(), columns.len())));
    }
    rows.fit(input.shape().0)?;
    columns.fit(input.shape().1)?;
    Vector::from_fn(rows.len(), |at| input.get(rows.get(at), columns.get(at)))
}

/// The same entries, row by row, in a tensor with one of these `sizes` for each dimension.
pub(crate) fn reshape(input: &Tensor, sizes: &[usize]) -> Result<Tensor> {
    let ((height, width), shape) = (input.shape(), (sizes[0], sizes.get(1).copied().unwrap_or(1)));
    if height as u128 * width as u128 != shape.0 as u128 * shape.1 as u128 {
        return Err(Error::new(format!("cannot reshape {height}×{width} to {}×{}", shape.0, shape.1)));
    }
    match input {
        Tensor::Vector(_) if sizes.len() == 1 => Ok(input.clone()),
        Tensor::Vector(vector) => {
            let entries = vector.entries()?.map(|(at, value)| (at as u128, value));
            laid_out(sizes, vector.count(), vector.uniform(), entries)
        }
        Tensor::Matrix(matrix) => {
            let place = |(row, column, value)| (row as u128 * width as u128 + column as u128, value);
            laid_out(sizes, matrix.count(), matrix.uniform(), matrix.entries()?.map(place))
        }
    }
}

/// A tensor of `count` entries, each with the number of positions before it, in ascending order.
fn laid_out(
    sizes: &[usize],
    count: usize,
    uniform: Option<u64>,
    mut entries: impl Iterator<Item = (u128, u64)>,
) -> Result<Tensor> {
    let &[height, width] = sizes else {
        let entries = entries.map(|(place, value)| (place as usize, value));
        return Vector::from_entries(sizes[0], count, uniform, entries).map(Tensor::from);
    };
    let mut rows = RowsBuilder::new((height, width), count, uniform)?;
    let (mut row, mut start, width) = (0, 0, width as u128);
    entries.try_for_each(|(place, value)| {
        if place - start >= width {
            row = place / width;
            start = row * width;
        }
        rows.push(row as usize, (place - start) as usize, value)
    })?;
    Ok(Matrix::new(rows.finish()).into())
}
