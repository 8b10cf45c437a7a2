//! Sizes and single entries. Scalar loops call these in every round, so they clone nothing.

use std::mem;

use super::entry_points;
use crate::error::{Error, Result};
use crate::slab::{Handle, Object};
use crate::storage::{Pending, Tensor};

#[inline]
fn shape(object: &Object) -> Result<(usize, usize)> {
    match object {
        Object::Tensor(tensor) => Ok(tensor.shape()),
        Object::Pending(pending) => Ok(pending.shape()),
        _ => Err(Error::internal("expected a tensor")),
    }
}

#[inline]
fn check_position(object: &Object, row: usize, column: usize) -> Result<()> {
    #[cold]
    fn outside(row: i64, column: i64, (height, width): (usize, usize)) -> Error {
        Error::new(format!("position ({row}, {column}) is out of bounds for a shape of {height}×{width}"))
    }

    match shape(object)? {
        (height, width) if row < height && column < width => Ok(()),
        shape => Err(outside(row as i64, column as i64, shape)),
    }
}

/// Writes to a matrix, which from then on keeps its writes pending.
#[inline(never)]
fn set_in_matrix(object: &mut Object, row: usize, column: usize, value: Option<u64>) -> Result<()> {
    let mut pending = match mem::replace(object, Object::Free) {
        Object::Tensor(tensor) => Box::new(Pending::new(tensor.into_matrix()?)),
        Object::Pending(pending) => pending,
        _ => return Err(Error::internal("expected a matrix")),
    };
    pending.set(row, column, value)?;
    *object = Object::Pending(pending);
    Ok(())
}

entry_points! {
    /// The height of a matrix, or the length of a vector.
    fn blastoff_num_rows(context, _, input: Handle) -> usize {
        Ok(shape(context.slab().peek(input)?)?.0)
    }

    fn blastoff_num_cols(context, _, input: Handle) -> usize {
        Ok(shape(context.slab().peek(input)?)?.1)
    }

    fn blastoff_num_vals(context, _, input: Handle) -> usize {
        let slab = &mut *context.slab();
        match slab.peek(input)? {
            Object::Pending(pending) => pending.count(),
            _ => Ok(slab.tensor(input)?.count()),
        }
    }

    /// The column of a vector is 0.
    fn blastoff_get_element(context, _, input: Handle, row: usize, column: usize, absent: u64) -> u64 {
        let slab = &mut *context.slab();
        let object = slab.peek(input)?;
        check_position(object, row, column)?;
        let stored = match object {
            Object::Tensor(tensor) => tensor.get(row, column),
            Object::Pending(pending) => pending.get(row, column),
            _ => None,
        };
        Ok(stored.unwrap_or(absent))
    }

    /// Writes the value if `stored` is not 0, and otherwise deletes the entry.
    fn blastoff_set_element(context, _, target: Handle, row: usize, column: usize, value: u64, stored: u64) -> Handle {
        let slab = &mut *context.slab();
        let (object, value) = (slab.peek(target)?, (stored != 0).then_some(value));
        check_position(object, row, column)?;
        match object {
            Object::Tensor(Tensor::Vector(vector)) => vector.set(row, value)?,
            _ => set_in_matrix(object, row, column, value)?,
        }
        Ok(target)
    }
}
