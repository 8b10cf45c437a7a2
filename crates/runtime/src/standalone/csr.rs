//! Matrices as C passes and receives them.

use std::{ptr, slice};

use blastoff_abi::{Form, Parameter};

use crate::error::{Error, ErrorKind, Result};
use crate::storage::{Element, Matrix, Number, RowsBuilder, Tensor, Vector};
use crate::{Outcome, ops};

/// The `blastoff_matrix` of a generated header, which describes its fields.
#[repr(C)]
pub(super) struct Csr {
    rows: usize,
    columns: usize,
    starts: *const usize,
    indices: *const usize,
    values: *const f64,
    integers: *const i64,
    background: f64,
}

/// The arrays of a [`Csr`] whose structure has been checked.
struct Arrays<'a> {
    starts: &'a [usize],
    indices: &'a [usize],
    values: Option<&'a [f64]>,
    integers: Option<&'a [i64]>,
}

/// An array of C, or `None` for null.
///
/// # Safety
/// Unless it is null, `start` must point at `length` elements that live for `'a`.
unsafe fn array<'a, T>(start: *const T, length: usize) -> Option<&'a [T]> {
    // SAFETY: the caller vouches for the elements.
    (!start.is_null()).then(|| unsafe { slice::from_raw_parts(start, length) })
}

impl Csr {
    pub(super) const EMPTY: Self = Self {
        rows: 0,
        columns: 0,
        starts: ptr::null(),
        indices: ptr::null(),
        values: ptr::null(),
        integers: ptr::null(),
        background: 0.0,
    };

    /// Copies the entries that differ from the background.
    ///
    /// # Safety
    /// Each array must be null, or as long as the header says.
    pub(super) unsafe fn to_tensor(&self, parameter: Parameter) -> Result<Tensor> {
        let background = Number { element: parameter.element, word: parameter.background };
        if self.background != background.to_f64() {
            let (given, wanted) = (self.background, background.to_f64());
            return Err(Error::new(format!(
                "its background is {given}, but the function was compiled for {wanted}"
            )));
        }
        if parameter.form == Form::Column && self.columns != 1 {
            return Err(Error::new(format!("it must be a column, but it is {}×{}", self.rows, self.columns)));
        }
        // SAFETY: the caller vouches for the arrays.
        let arrays = unsafe { self.arrays() }?;
        let word = |place| arrays.word(place, parameter.element);
        let (mut count, mut first, mut is_uniform) = (0, None, true);
        for place in 0..arrays.indices.len() {
            let word =
                word(place).ok_or_else(|| Error::new(format!("`values[{place}]` must be a whole number")))?;
            if !background.equals(word) {
                count += 1;
                is_uniform &= *first.get_or_insert(word) == word;
            }
        }
        let uniform = first.filter(|_| is_uniform);
        let rows = arrays.starts.windows(2).enumerate();
        let mut entries = rows
            .flat_map(|(row, extent)| (extent[0]..extent[1]).map(move |place| (row, place)))
            .filter_map(|(row, place)| Some((row, arrays.indices[place], word(place)?)))
            .filter(|&(_, _, word)| !background.equals(word));
        if parameter.form == Form::Column {
            return Ok(Vector::from_entries(
                self.rows,
                count,
                uniform,
                entries.map(|(row, _, word)| (row, word)),
            )?
            .into());
        }
        let mut built = RowsBuilder::new((self.rows, self.columns), count, uniform)?;
        entries.try_for_each(|(row, column, word)| built.push(row, column, word))?;
        Ok(Matrix::new(built.finish()).into())
    }

    /// # Safety
    /// As for [`Self::to_tensor`].
    unsafe fn arrays(&self) -> Result<Arrays<'_>> {
        const LONGEST: usize = isize::MAX as usize / size_of::<usize>();
        if self.rows >= LONGEST || self.columns >= LONGEST {
            return Err(Error::new(format!("{}×{} is too large", self.rows, self.columns)));
        }
        // SAFETY: the caller vouches for a start for each row, and one more.
        let starts = unsafe { array(self.starts, self.rows + 1) };
        let starts =
            starts.or((self.rows == 0).then_some(&[0])).ok_or_else(|| Error::new("`starts` is null"))?;
        let count = starts[self.rows];
        if starts[0] != 0 || !starts.is_sorted() || count >= LONGEST {
            return Err(Error::new("`starts` must begin with 0 and never decrease"));
        }
        // SAFETY: the caller vouches for as many entries as the last start says.
        let (indices, values, integers) =
            unsafe { (array(self.indices, count), array(self.values, count), array(self.integers, count)) };
        let indices =
            indices.or((count == 0).then_some(&[])).ok_or_else(|| Error::new("`indices` is null"))?;
        for (row, extent) in starts.windows(2).enumerate() {
            let columns = &indices[extent[0]..extent[1]];
            if !columns.is_sorted_by(|a, b| a < b) {
                return Err(Error::new(format!("the indices of row {row} must ascend")));
            }
            if let Some(column) = columns.last().filter(|&&column| column >= self.columns) {
                let width = self.columns;
                return Err(Error::new(format!(
                    "row {row} has the index {column}, but there are {width} columns"
                )));
            }
        }
        Ok(Arrays { starts, indices, values, integers })
    }

    /// Frees a result that C will not get.
    ///
    /// # Safety
    /// It must have been made by [`Self::of`].
    pub(super) unsafe fn free(self) {
        // SAFETY: the block begins at `starts`, and is this result's alone.
        unsafe { libc::free(self.starts.cast_mut().cast()) }
    }

    /// Copies a result into one block of C's heap, which begins at `starts`.
    pub(super) fn of(Outcome { tensor, element, background }: Outcome) -> Result<Self> {
        let matrix = match tensor {
            Tensor::Vector(vector) => ops::as_row(&vector)?.transposed(),
            Tensor::Matrix(matrix) => matrix,
        };
        let ((rows, columns), count, entries) = (matrix.shape(), matrix.count(), matrix.entries()?);
        let exact = if element == Element::Integer { count } else { 0 };
        let length = rows + 1 + 2 * count + exact;
        // SAFETY: any sizes may be asked for.
        let block = unsafe { libc::calloc(length, size_of::<u64>()) }.cast::<u64>();
        if block.is_null() {
            let message = format!("there is no memory for a result of {rows}×{columns} with {count} entries");
            return Err(Error::of_kind(ErrorKind::OutOfMemory, message));
        }
        // SAFETY: the block has so many words, all zero, and nobody else knows it.
        let (starts, rest) = unsafe { slice::from_raw_parts_mut(block, length) }.split_at_mut(rows + 1);
        let (indices, rest) = rest.split_at_mut(count);
        let (values, integers) = rest.split_at_mut(count);
        for (place, (row, column, word)) in entries.enumerate() {
            starts[row + 1] += 1;
            (indices[place], values[place]) = (column as u64, Number { element, word }.to_f64().to_bits());
            if let Some(integer) = integers.get_mut(place) {
                *integer = word;
            }
        }
        (0..rows).for_each(|row| starts[row + 1] += starts[row]);
        Ok(Self {
            rows,
            columns,
            starts: block.cast(),
            indices: indices.as_ptr().cast(),
            values: values.as_ptr().cast(),
            integers: if element == Element::Integer { integers.as_ptr().cast() } else { ptr::null() },
            background: Number { element, word: background }.to_f64(),
        })
    }
}

impl Arrays<'_> {
    /// The value at a place as a word of this type, if it is one.
    fn word(&self, place: usize, element: Element) -> Option<u64> {
        let number = match (self.integers, self.values) {
            (Some(integers), _) => Number::integer(integers[place]),
            (None, Some(values)) => Number { element: Element::F64, word: values[place].to_bits() },
            (None, None) => Number::integer(1),
        };
        match element {
            Element::Integer => number.whole().map(|whole| whole as u64),
            _ => Some(number.to_f64().to_bits()),
        }
    }
}
