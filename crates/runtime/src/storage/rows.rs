//! The one format of matrices: rows over a heap.
//!
//! Row `i` is `columns[starts[i]..ends[i]]`, in ascending order, with its values alongside. It has three
//! forms, which kernels read alike:
//!
//! | Form | `ends` | `occupied` | Made by |
//! |---|---|---|---|
//! | compact | `starts + 1` | none | building and transposing |
//! | loose | its own array; rows lie anywhere in the heap | none | kernels, and changes in place |
//! | hypersparse | likewise | lists the rows whose end is not 0 | the same, when most rows are empty |
//!
//! A hypersparse matrix leaves slot 0 of the heap unused, and recycles `starts` and `ends` as zeros, so it
//! costs only its entries.

use std::mem;
use std::ops::{Deref, Range};
use std::rc::Rc;

use super::{Coord, Coords, width_for, with_coords};
use crate::error::Result;
use crate::memory::{self, Buf};
use crate::sample::sample;

/// A matrix with more than this many rows for each entry is hypersparse.
const HYPERSPARSE: usize = 16;

pub(crate) fn is_hypersparse(height: usize, count: usize) -> bool {
    count < height / HYPERSPARSE
}

/// The values of a matrix.
pub(crate) enum Values {
    /// One for all entries.
    Uniform(u64),
    /// One for each slot of the heap.
    PerEntry(Buf<u64>),
    /// One for each row: a column that is stretched for a kernel, whose rows share their part of the heap.
    PerRow(Buf<u64>),
}

/// The arrays of a matrix, in one orientation.
pub(crate) struct Rows {
    pub(crate) height: usize,
    pub(crate) width: usize,
    /// The number of entries.
    pub(crate) count: usize,
    /// One for each row, and one more if there are no `ends`. From [`Buf::zeroed`] if hypersparse.
    pub(crate) starts: Buf<usize>,
    /// One for each row. From [`Buf::zeroed`] if hypersparse.
    pub(crate) ends: Option<Buf<usize>>,
    /// The rows whose end is not 0, in any order. The others start at 0 too.
    pub(crate) occupied: Option<Coords>,
    /// The heap, as long as the part of it that has been used.
    pub(crate) columns: Coords,
    pub(crate) values: Values,
}

impl Rows {
    /// The slots of the heap that hold a row.
    #[inline]
    pub(crate) fn extent(&self, row: usize) -> Range<usize> {
        self.starts[row]..self.ends.as_ref().map_or_else(|| self.starts[row + 1], |ends| ends[row])
    }

    /// The array of ends for a kernel, whichever the form.
    #[inline]
    pub(crate) fn raw_ends(&self) -> *mut usize {
        self.ends.as_ref().map_or(self.starts.as_raw().wrapping_add(1), Buf::as_raw)
    }

    /// The slot of an entry.
    #[inline]
    pub(crate) fn find(&self, row: usize, column: usize) -> Option<usize> {
        let extent = self.extent(row);
        if extent.len() == self.width {
            return Some(extent.start + column);
        }
        let slot = self.columns.lower_bound(extent.clone(), column);
        (slot < extent.end && self.columns.get(slot) == column).then_some(slot)
    }

    /// How far from the diagonal the farthest entry of some rows is.
    pub(super) fn bandwidth(&self, rows: impl Iterator<Item = usize>) -> usize {
        let reach = |row: usize| {
            let extent = self.extent(row);
            let ends = extent.clone().take(1).chain(extent.last());
            ends.map(|slot| self.columns.get(slot).abs_diff(row)).max()
        };
        rows.filter_map(reach).max().unwrap_or(0)
    }

    pub(super) fn has_symmetric_pattern(&self) -> Result<bool> {
        let has_opposite =
            |row| self.extent(row).take(1).all(|slot| self.find(self.columns.get(slot), row).is_some());
        if self.height != self.width || !sample(self.height).all(has_opposite) {
            return Ok(false);
        }
        if self.occupied.is_some() {
            return Ok(self
                .listed()?
                .all(|row| self.extent(row).all(|slot| self.find(self.columns.get(slot), row).is_some())));
        }
        // Going down the rows meets the upper entries of each column in the order in which its row has them.
        let mut unmet = Buf::<[usize; 2]>::new(self.height)?;
        (0..)
            .zip(unmet.iter_mut())
            .for_each(|(row, slots)| *slots = [self.extent(row).start, self.extent(row).end]);
        Ok(with_coords!(&self.columns, columns => (0..self.height).all(|row| {
            let [start, end] = unmet[row];
            columns[start..end].iter().map(|column| column.get()).all(|column| {
                let [slot, end] = unmet[column];
                unmet[column][0] += 1;
                column == row || column > row && slot < end && columns[slot].get() == row
            })
        })))
    }

    /// The rows that may have entries, in ascending order.
    pub(crate) fn listed(&self) -> Result<impl ExactSizeIterator<Item = usize> + Clone + use<>> {
        let mut sorted = self.occupied.as_ref().map(|list| list.to_width(list.width())).transpose()?;
        sorted.iter_mut().for_each(Coords::sort);
        let sorted = sorted.map(Rc::new);
        let len = sorted.as_deref().map_or(self.height, Coords::len);
        Ok((0..len).map(move |at| sorted.as_ref().map_or(at, |sorted| sorted.get(at))))
    }

    /// These rows, with a `uniform` value in place of their own if one is given.
    #[inline]
    pub(crate) fn view(&self, uniform: Option<u64>) -> RowsView<'_> {
        let own = if let Values::Uniform(value) = self.values { Some(value) } else { None };
        RowsView { rows: self, uniform: uniform.or(own) }
    }
}

impl Drop for Rows {
    fn drop(&mut self) {
        if let (Some(occupied), Some(ends)) = (&self.occupied, self.ends.take()) {
            for mut array in [mem::take(&mut self.starts), ends] {
                occupied.iter().for_each(|row| array[row] = 0);
                array.recycle_zeroed();
            }
        }
    }
}

/// Rows as one matrix sees them.
#[derive(Clone, Copy)]
pub(crate) struct RowsView<'a> {
    pub(crate) rows: &'a Rows,
    /// The value of all entries, if they are known to have one. It overrides the values of the rows.
    pub(crate) uniform: Option<u64>,
}

impl Deref for RowsView<'_> {
    type Target = Rows;

    #[inline]
    fn deref(&self) -> &Rows {
        self.rows
    }
}

impl RowsView<'_> {
    /// The value in a slot of a row.
    #[inline]
    pub(crate) fn value(self, row: usize, slot: usize) -> u64 {
        match (self.uniform, &self.values) {
            (Some(value), _) | (None, &Values::Uniform(value)) => value,
            (None, Values::PerEntry(values)) => values[slot],
            (None, Values::PerRow(values)) => values[row],
        }
    }

    #[inline]
    pub(crate) fn get(self, row: usize, column: usize) -> Option<u64> {
        self.find(row, column).map(|slot| self.value(row, slot))
    }

    /// The column and the value of each entry of a row.
    #[inline]
    pub(crate) fn row(self, row: usize) -> impl ExactSizeIterator<Item = (usize, u64)> + Clone {
        self.extent(row).map(move |slot| (self.columns.get(slot), self.value(row, slot)))
    }

    /// The row, the column and the value of each entry, row by row.
    pub(crate) fn entries(self) -> Result<impl Iterator<Item = (usize, usize, u64)> + Clone> {
        Ok(self.listed()?.flat_map(move |row| self.row(row).map(move |(column, value)| (row, column, value))))
    }

    /// A copy with no gaps in its heap.
    pub(crate) fn copy(self) -> Result<Rows> {
        let mut copy = RowsBuilder::new((self.height, self.width), self.count, self.uniform)?;
        self.entries()?.try_for_each(|(row, column, value)| copy.push(row, column, value))?;
        Ok(copy.finish())
    }
}

/// Makes compact or hypersparse [`Rows`] from entries that come row by row.
pub(crate) struct RowsBuilder {
    rows: Rows,
    /// The first row that has not begun.
    next_row: usize,
}

impl RowsBuilder {
    /// Makes room for the `expected` entries. A `uniform` value stands in for all that are pushed.
    pub(crate) fn new(
        (height, width): (usize, usize),
        expected: usize,
        uniform: Option<u64>,
    ) -> Result<Self> {
        memory::ensure(expected as u128, width_for(width).bytes() + uniform.map_or(8, |_| 0))?;
        let mut columns = Coords::with_capacity(width_for(width), expected + 1)?;
        let mut values = match uniform {
            Some(value) => Values::Uniform(value),
            None => Values::PerEntry(Buf::with_capacity(expected + 1)?),
        };
        let (starts, ends, occupied) = if is_hypersparse(height, expected) {
            columns.push(0)?;
            if let Values::PerEntry(values) = &mut values {
                values.push(0)?;
            }
            let occupied = Coords::with_capacity(width_for(height), expected)?;
            (
                Buf::sparse_zeroed(height, expected)?,
                Some(Buf::sparse_zeroed(height, expected)?),
                Some(occupied),
            )
        } else {
            (Buf::new(height + 1)?, None, None)
        };
        Ok(Self {
            rows: Rows { height, width, count: 0, starts, ends, occupied, columns, values },
            next_row: 0,
        })
    }

    /// Adds an entry after all earlier ones.
    #[inline]
    pub(crate) fn push(&mut self, row: usize, column: usize, value: u64) -> Result<()> {
        let rows = &mut self.rows;
        let slot = rows.columns.len();
        if row >= self.next_row {
            match &mut rows.occupied {
                Some(occupied) => {
                    occupied.push(row)?;
                    rows.starts[row] = slot;
                }
                None => rows.starts[self.next_row..=row].fill(slot),
            }
            self.next_row = row + 1;
        }
        if let Some(ends) = &mut rows.ends {
            ends[row] = slot + 1;
        }
        if let Values::PerEntry(values) = &mut rows.values {
            values.push(value)?;
        }
        rows.count += 1;
        rows.columns.push(column)
    }

    pub(crate) fn finish(mut self) -> Rows {
        if self.rows.ends.is_none() {
            self.rows.starts[self.next_row..].fill(self.rows.count);
        }
        self.rows
    }
}
