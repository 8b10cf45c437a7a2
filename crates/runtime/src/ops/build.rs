//! Making tensors from lists of coordinates and values.

use std::ops::Range;

use super::Indices;
use crate::error::{Error, Result};
use crate::memory::{self, Buf};
use crate::storage::{Accumulator, Matrix, Number, Piece, Rows, Sorted, Values, Vector, sort_into_rows};
use crate::threads;

/// Gives the total of a position's values so far and its next one.
pub(crate) type Merge<'a> = &'a mut dyn FnMut(u64, u64) -> Result<u64>;

/// How listed values become entries.
#[derive(Default)]
pub(crate) struct Rule<'a> {
    /// Without it, the last value for a position wins.
    pub(crate) merge: Option<Merge<'a>>,
    /// A final value that equals this is not stored.
    pub(crate) background: Option<Number>,
}

impl Rule<'_> {
    #[inline]
    fn merge(&mut self, total: u64, next: u64) -> Result<u64> {
        self.merge.as_mut().map_or(Ok(next), |merge| merge(total, next))
    }

    #[inline]
    fn drops(&self, value: u64) -> bool {
        self.background.is_some_and(|background| background.equals(value))
    }

    /// Merges the repeats among sorted entries, and drops those that are not to be stored.
    pub(crate) fn apply(mut self, Sorted { mut rows, repeats }: Sorted) -> Result<Rows> {
        if let Values::Uniform(value) = rows.values
            && repeats
            && self.merge(value, value)? != value
        {
            rows.spread_values()?;
        }
        let any_dropped = || match &rows.values {
            Values::Uniform(value) => self.drops(*value),
            Values::PerEntry(values) | Values::PerRow(values) => {
                values.iter().any(|&value| self.drops(value))
            }
        };
        if repeats || self.background.is_some() && any_dropped() {
            self.close_up(&mut rows)?;
        }
        Ok(rows)
    }

    /// Moves the entries that remain towards the start of the heap.
    fn close_up(&mut self, rows: &mut Rows) -> Result<()> {
        let first = usize::from(rows.occupied.is_some());
        let mut kept = first;
        for row in rows.listed()? {
            let Range { start: mut slot, end } = rows.extent(row);
            rows.starts[row] = kept;
            while slot < end {
                let (column, mut total) = (rows.columns.get(slot), rows.view(None).value(row, slot));
                slot += 1;
                while slot < end && rows.columns.get(slot) == column {
                    if let Values::PerEntry(values) = &rows.values {
                        total = self.merge(total, values[slot])?;
                    }
                    slot += 1;
                }
                if !self.drops(total) {
                    rows.columns.set(kept, column);
                    if let Values::PerEntry(values) = &mut rows.values {
                        values[kept] = total;
                    }
                    kept += 1;
                }
            }
            rows.ends.iter_mut().for_each(|ends| ends[row] = kept);
        }
        if rows.ends.is_none() {
            rows.starts[rows.height] = kept;
        }
        rows.count = kept - first;
        if let Values::PerEntry(values) = &mut rows.values {
            values.shrink(kept)?;
        }
        rows.columns.shrink(kept)
    }
}

/// The listed values.
#[derive(Clone, Copy)]
pub(crate) enum Column<'a> {
    Number(u64),
    Vector { vector: &'a Vector, absent: u64 },
}

impl Column<'_> {
    fn len(self) -> usize {
        match self {
            Self::Number(_) => 1,
            Self::Vector { vector, .. } => vector.len(),
        }
    }

    #[inline]
    fn get(self, at: usize) -> u64 {
        match self {
            Self::Number(value) => value,
            Self::Vector { vector, absent } => vector.get(at).unwrap_or(absent),
        }
    }

    fn uniform(self) -> Option<u64> {
        match self {
            Self::Vector { vector, .. } if vector.len() > 1 && vector.count() > 0 => {
                vector.uniform().filter(|_| vector.count() == vector.len())
            }
            _ => Some(self.get(0)),
        }
    }
}

/// Some of the listed entries. A list of length 1 repeats.
#[derive(Clone)]
struct Listed<'a> {
    rows: &'a Indices,
    columns: &'a Indices,
    values: Column<'a>,
    range: Range<usize>,
}

impl<'a> Listed<'a> {
    fn new(rows: &'a Indices, columns: &'a Indices, values: Column<'a>) -> Result<Self> {
        let lens = [rows.len(), columns.len(), values.len()];
        let len = lens.into_iter().find(|&len| len != 1).unwrap_or(1);
        if let Some(other) = lens.into_iter().find(|&other| other != 1 && other != len) {
            return Err(Error::new(format!("cannot build from lists of lengths {len} and {other}")));
        }
        Ok(Self { rows, columns, values: values.uniform().map_or(values, Column::Number), range: 0..len })
    }

    #[inline]
    fn iter(&self) -> impl Iterator<Item = (usize, usize, u64)> {
        let [row_step, column_step] = [self.rows, self.columns].map(|list| usize::from(list.len() != 1));
        let Self { rows, columns, values, .. } = *self;
        self.range
            .clone()
            .map(move |at| (rows.get(at * row_step), columns.get(at * column_step), values.get(at)))
    }
}

// SAFETY: the lists are borrowed, so they do not change.
unsafe impl Piece for Listed<'_> {
    fn count(&self) -> usize {
        self.range.len()
    }

    #[inline]
    fn for_each(&self, mut visit: impl FnMut(usize, usize, u64)) {
        self.iter().for_each(|(row, column, value)| visit(row, column, value));
    }
}

pub(crate) fn build_vector(
    len: usize,
    positions: &Indices,
    values: Column<'_>,
    mut rule: Rule<'_>,
) -> Result<Vector> {
    positions.fit(len)?;
    let listed = Listed::new(positions, &Indices::Range { start: 0, len: 1 }, values)?;
    if listed.count() == 0 {
        return Ok(Vector::empty(len));
    }
    let mut store = Accumulator::expecting(len, listed.count(), values.uniform())?;
    for (position, _, value) in listed.iter() {
        let total = store.get(position).map_or(Ok(value), |total| rule.merge(total, value))?;
        store.insert(position, total)?;
    }
    if rule.background.is_some() {
        let mut dropped = Buf::default();
        store.positions().filter(|&at| rule.drops(store.value(at))).try_for_each(|at| dropped.push(at))?;
        dropped.iter().for_each(|&position| store.remove(position));
    }
    Vector::new(store)
}

pub(crate) fn build_matrix(
    shape: (usize, usize),
    rows: &Indices,
    columns: &Indices,
    values: Column<'_>,
    rule: Rule<'_>,
) -> Result<Matrix> {
    rows.fit(shape.0)?;
    columns.fit(shape.1)?;
    let listed = Listed::new(rows, columns, values)?;
    memory::ensure(listed.count() as u128, size_of::<u32>())?;
    let ranges = threads::pieces(threads::workers_for(listed.count()), listed.count());
    let pieces = ranges.map(|range| Listed { range, ..listed }).collect();
    Ok(Matrix::new(rule.apply(sort_into_rows(shape, pieces, values.uniform())?)?))
}

// SAFETY: the entries are borrowed, so they do not change.
unsafe impl Piece for &[(usize, usize, u64)] {
    fn count(&self) -> usize {
        self.len()
    }

    fn for_each(&self, mut visit: impl FnMut(usize, usize, u64)) {
        self.iter().for_each(|&(row, column, value)| visit(row, column, value));
    }
}

/// A matrix of entries within its shape, of which the last for a position wins. Any `uniform` value is theirs.
pub(crate) fn matrix_of(
    shape: (usize, usize),
    entries: &[(usize, usize, u64)],
    uniform: Option<u64>,
) -> Result<Matrix> {
    Ok(Matrix::new(Rule::default().apply(sort_into_rows(shape, vec![entries], uniform)?)?))
}
