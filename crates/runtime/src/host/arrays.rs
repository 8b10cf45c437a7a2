//! Tensors over arrays of the host's, and views of a tensor's own arrays.
//!
//! Neither side ever writes what it shares. A tensor that holds a [`Lent`] array counts as shared, and so does one
//! that a [`View`] holds, so a change of either begins with a copy.

use std::any::Any;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use blastoff_abi::{ValueType, Width};

use super::Host;
use crate::error::{Error, Result};
use crate::memory::{Buf, Lender};
use crate::storage::{
    Block, Coord, Coords, Matrix, Packing, Rows, Tensor, Values, Vector, Words, is_hypersparse, width_for,
    with_cells, with_coords,
};
use crate::threads;

/// An array of the host's, whose elements have so many bytes each.
pub struct Lent {
    start: NonNull<u8>,
    len: usize,
    element_bytes: usize,
    lender: Lender,
}

// SAFETY: the array is only read, and the lender is `Send`.
unsafe impl Send for Lent {}

impl Lent {
    /// # Safety
    /// `start` must point at `len` elements, which stay there unchanged for as long as the `lender` lives.
    pub unsafe fn new(
        start: NonNull<u8>,
        len: usize,
        element_bytes: usize,
        lender: impl Any + Send + Sync,
    ) -> Self {
        Self { start, len, element_bytes, lender: Arc::new(Box::new(lender)) }
    }

    fn check(&self, element_bytes: usize) -> Result<()> {
        let fits =
            self.element_bytes == element_bytes && self.start.addr().get().is_multiple_of(element_bytes);
        fits.then_some(())
            .ok_or_else(|| Error::new("an array is not aligned, or has elements of another size"))
    }

    fn into_values(self, ty: ValueType) -> Result<Words> {
        self.check(Packing::of(ty).bytes())?;
        // SAFETY: `new` was promised the elements, which have this size and are aligned.
        Ok(unsafe { Words::borrowed(Packing::of(ty), self.start, self.len, self.lender) })
    }

    fn into_coordinates(self) -> Result<Coords> {
        let is_narrow = self.element_bytes == Width::Narrow.bytes();
        self.check(if is_narrow { Width::Narrow } else { Width::Wide }.bytes())?;
        let Self { start, len, lender, .. } = self;
        // SAFETY: as for `into_values`.
        Ok(unsafe {
            if is_narrow {
                Coords::Narrow(Buf::borrowed(start, len, lender))
            } else {
                Coords::Wide(Buf::borrowed(start, len, lender))
            }
        })
    }
}

/// What a tensor does with the arrays that it is made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Keeping {
    /// It has let go of them when it is made.
    Copies,
    /// It holds them until it is changed or freed.
    Shares,
}

/// An array of a tensor's, which stays there unchanged for as long as this lives.
pub struct View {
    /// Of its first element.
    pub address: usize,
    /// The number of elements.
    pub len: usize,
    /// The size of each.
    pub element_bytes: usize,
    _holder: Tensor,
}

impl View {
    fn of_values(values: &Words, start: usize, len: usize, holder: impl Into<Tensor>) -> Self {
        let (address, element_bytes) = (values.raw(start).expose_provenance(), values.packing().bytes());
        Self { address, len, element_bytes, _holder: holder.into() }
    }
}

/// A value for each position of a tensor.
pub struct DenseView {
    /// Row by row, unless it `is_by_columns`.
    pub values: View,
    /// Whether `values` are those of the transpose.
    pub is_by_columns: bool,
    /// The word that stands where there is no entry, if there is such a position.
    pub hole: Option<u64>,
}

/// Compressed sparse rows.
pub struct CompressedView {
    /// Where each row starts, and where the last one ends.
    pub starts: View,
    /// The column of each entry.
    pub columns: View,
    /// The value of each entry, or else the one value of them all.
    pub values: std::result::Result<View, u64>,
}

impl Host {
    /// A tensor with an entry at each position, row by row.
    pub fn of_dense(self, shape: &[usize], ty: ValueType, values: Lent, keeping: Keeping) -> Result<Tensor> {
        self.within(|| {
            let mut values = values.into_values(ty)?;
            if shape.iter().try_fold(1, |count: usize, &size| count.checked_mul(size)) != Some(values.len()) {
                return Err(Error::new("the array does not fit the shape"));
            }
            if keeping == Keeping::Copies {
                if let (&[len], Some(value)) = (shape, only_value(&values)) {
                    return Vector::full(len, value).map(Tensor::from);
                }
                values = values.copy(values.packing())?;
            }
            match *shape {
                [height, width] => {
                    Ok(Matrix::of_block(Block::of_cells((height, width), values), false).into())
                }
                _ => Vector::of_values(values).map(Tensor::from),
            }
        })
    }

    /// The matrix of compressed sparse rows, unless some row does not ascend or an index is out of range.
    pub fn of_compressed(
        self,
        width: usize,
        ty: ValueType,
        [starts, columns, values]: [Lent; 3],
        keeping: Keeping,
    ) -> Result<Option<Matrix>> {
        self.within(|| {
            let (lent_starts, mut columns, values) =
                (starts.into_coordinates()?, columns.into_coordinates()?, values.into_values(ty)?);
            let mut starts = Buf::new(lent_starts.len())?;
            starts.iter_mut().zip(lent_starts.iter()).for_each(|(start, lent)| *start = lent);
            let is_whole = (starts.first(), starts.last()) == (Some(&0), Some(&columns.len()));
            if !(is_whole
                && values.len() == columns.len()
                && starts.is_sorted()
                && ascend(&starts, &columns, width)?)
            {
                return Ok(None);
            }
            if keeping == Keeping::Copies || columns.width().bytes() < width_for(width).bytes() {
                columns = columns.to_width(width_for(width))?;
            }
            let values = match keeping {
                Keeping::Shares => Values::PerEntry(values),
                Keeping::Copies => match only_value(&values) {
                    Some(value) => Values::Uniform(value),
                    None => Values::PerEntry(values.copy(values.packing())?),
                },
            };
            let rows = Rows::compact(width, starts, columns, values);
            Ok(Some(Matrix::new(match keeping {
                Keeping::Shares => rows,
                Keeping::Copies if is_hypersparse(rows.height, rows.count) => {
                    rows.view(None).copy()?.narrowed(ty)
                }
                Keeping::Copies => rows.narrowed(ty),
            })))
        })
    }

    /// The array of a tensor that keeps a value of a type for each position.
    pub fn dense_view(self, tensor: &Tensor, ty: ValueType) -> Option<DenseView> {
        let (values, is_by_columns, hole) = match tensor {
            Tensor::Vector(it) if it.count() == it.len() && it.has_arrays() && it.uniform().is_none() => {
                (&it.store().values, false, None)
            }
            Tensor::Vector(_) => return None,
            Tensor::Matrix(it) => {
                it.own_block().map(|(block, is_flipped)| (&block.cells, is_flipped, block.gap()))?
            }
        };
        let len = tensor.shape().0 * tensor.shape().1;
        (values.packing() == Packing::of(ty)).then(|| DenseView {
            values: View::of_values(values, 0, len, tensor.clone()),
            is_by_columns,
            hole,
        })
    }

    /// The arrays of a matrix, or of a copy if its rows do not lie in order with values of a type's own width.
    pub fn compressed_view(self, matrix: &Matrix, ty: ValueType) -> Result<CompressedView> {
        self.within(|| {
            let rows = matrix.rows()?;
            let has_width = rows.uniform.is_some() || rows.packing() == Packing::of(ty);
            let (holder, (first, starts)) = match starts_in_order(&rows)?.filter(|_| has_width) {
                Some(starts) => (matrix.clone(), starts),
                None => {
                    let copy = Rows::of(&rows, Packing::of(ty))?;
                    let starts = starts_in_order(&copy)?.expect("a copy has no gaps");
                    (Matrix::new(copy), starts)
                }
            };
            let (rows, len) = (holder.rows()?, holder.count());
            let element_bytes = rows.columns.width().bytes();
            let address = rows.columns.as_raw().expose_provenance() + first * element_bytes;
            let values = match (rows.uniform, rows.words()) {
                (None, Some(values)) => Ok(View::of_values(values, first, len, holder.clone())),
                (value, _) => Err(value.unwrap_or_default()),
            };
            let starts = Vector::of_values(Words::Word(starts))?;
            Ok(CompressedView {
                starts: View::of_values(&starts.store().values, 0, starts.len(), starts.clone()),
                columns: View { address, len, element_bytes, _holder: holder.clone().into() },
                values,
            })
        })
    }
}

/// The value of all elements, if they have one.
fn only_value(values: &Words) -> Option<u64> {
    let are_alike = with_cells!(values, cells => cells.iter().all(|cell| *cell == cells[0]));
    (are_alike && values.len() > 0).then(|| values.get(0))
}

/// Whether the columns of each row ascend, and are within a width.
fn ascend(starts: &[usize], columns: &Coords, width: usize) -> Result<bool> {
    let (workers, all_ascend) = (threads::workers_for(columns.len() / 4), AtomicBool::new(true));
    threads::parallel_each(workers, threads::pieces(workers, starts.len() - 1), |mut rows| {
        let ascend = with_coords!(columns, columns => rows.all(|row| {
            let row = &columns[starts[row]..starts[row + 1]];
            row.is_sorted_by(|a, b| a < b) && row.last().is_none_or(|last| last.get() < width)
        }));
        all_ascend.fetch_and(ascend, Ordering::Relaxed);
        Ok(())
    })?;
    Ok(all_ascend.into_inner())
}

/// If each row begins where the last one ends: the slot of the first entry, and the starts as counted from there.
fn starts_in_order(rows: &Rows) -> Result<Option<(usize, Buf<u64>)>> {
    let (mut starts, mut first, mut count) = (Buf::new(rows.height + 1)?, None, 0);
    for row in 0..rows.height {
        let extent = rows.extent(row);
        if !extent.is_empty() && extent.start != *first.get_or_insert(extent.start) + count {
            return Ok(None);
        }
        starts[row] = count as u64;
        count += extent.len();
    }
    starts[rows.height] = count as u64;
    Ok(Some((first.unwrap_or(0), starts)))
}
