//! Making compact or hypersparse [`Rows`] from entries that come row by row.

use std::sync::OnceLock;

use super::{Long, Rows, Values, is_hypersparse};
use crate::error::Result;
use crate::memory::{self, Buf};
use crate::storage::{Coord, Coords, Directory, Format, Packing, Words, is_long, width_for, with_coords};
use crate::threads;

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
            None => Values::PerEntry(Words::Word(Buf::with_capacity(expected + 1)?)),
        };
        let is_long = is_long(height, expected);
        if !is_long && !is_hypersparse(height, expected) {
            return Ok(Self {
                rows: Rows::compact(width, Buf::new(height + 1)?, columns, values),
                next_row: 0,
            });
        }
        columns.push(0)?;
        if let Values::PerEntry(values) = &mut values {
            values.push(0)?;
        }
        let extents = || if is_long { Ok(Buf::default()) } else { Buf::sparse_zeroed(height, expected) };
        let mut rows = Rows::loose(width, [extents()?, extents()?], 0, columns, values);
        (rows.height, rows.occupied) = (height, Some(Coords::with_capacity(width_for(height), expected)?));
        rows.long = is_long
            .then(|| Box::new(Long { directory: Directory::empty(height), by_position: OnceLock::new() }));
        Ok(Self { rows, next_row: 0 })
    }

    /// Adds an entry after all earlier ones.
    #[inline]
    pub(crate) fn push(&mut self, row: usize, column: usize, value: u64) -> Result<()> {
        let rows = &mut self.rows;
        let slot = rows.columns.len();
        if row >= self.next_row {
            match (&mut rows.occupied, &mut rows.long, &mut rows.ends) {
                (Some(occupied), Some(long), Some(ends)) => {
                    occupied
                        .push(row)
                        .and(long.directory.push(row))
                        .and(rows.starts.push(slot))
                        .and(ends.push(0))?;
                }
                (Some(occupied), ..) => {
                    occupied.push(row)?;
                    rows.starts[row] = slot;
                }
                _ => rows.starts[self.next_row..=row].fill(slot),
            }
            self.next_row = row + 1;
        }
        if let Some(ends) = &mut rows.ends {
            let at = if rows.long.is_some() { ends.len() - 1 } else { row };
            ends[at] = slot + 1;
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

impl Rows {
    /// A copy of any format, with no gaps in its heap, in a packing that the values fit.
    pub(crate) fn of(source: &impl Format, packing: Packing) -> Result<Self> {
        let ((height, width), count, uniform) = (source.shape(), source.count(), source.uniform());
        if is_hypersparse(height, count) || is_long(height, count) {
            let mut copy = RowsBuilder::new((height, width), count, uniform)?;
            source.try_walk_all(|row, column, value| copy.push(row, column, value))?;
            return copy.finish().packed(packing);
        }
        let starts = Self::starts_of(height, |row| source.row_len(row))?;
        let rows = Self::filled(width, starts, uniform, |row, push| {
            source.walk(row, |column, value| push.entry(column, value));
            Ok(())
        });
        rows?.packed(packing)
    }

    /// Where each of some rows of these lengths would start, and where the last would end.
    pub(crate) fn starts_of(height: usize, length: impl Fn(usize) -> usize + Sync) -> Result<Buf<usize>> {
        let (mut starts, workers) = (Buf::<usize>::new(height + 1)?, threads::workers_for(height));
        let step = threads::piece_len(workers, height);
        threads::parallel_each(
            workers,
            (0..).step_by(step).zip(starts[1..].chunks_mut(step)),
            |(first, lengths)| {
                (first..).zip(lengths).for_each(|(row, own)| *own = length(row));
                Ok(())
            },
        )?;
        Ok(Self::summed(starts))
    }

    /// Turns the length of each row, after a spare word, into the starts.
    pub(crate) fn summed(mut lengths: Buf<usize>) -> Buf<usize> {
        lengths[0] = 0;
        lengths.iter_mut().fold(0, |before: usize, length| {
            *length = before.saturating_add(*length);
            *length
        });
        lengths
    }

    /// Compact rows with these starts, each of which `fill` is given to write, on several threads.
    pub(crate) fn filled(
        width: usize,
        starts: Buf<usize>,
        uniform: Option<u64>,
        fill: impl Fn(usize, &mut Appender<'_>) -> Result<()> + Sync,
    ) -> Result<Self> {
        let (height, count) = (starts.len() - 1, starts[starts.len() - 1]);
        memory::ensure(count as u128, width_for(width).bytes() + uniform.map_or(8, |_| 0))?;
        let mut columns = Coords::new(width_for(width), count)?;
        let mut values = Buf::new(if uniform.is_some() { 0 } else { count })?;
        let workers = threads::workers_for(height + count);
        with_coords!(&mut columns, columns => {
            let (mut columns, mut values) = (&mut columns[..], &mut values[..]);
            let pieces = threads::pieces(workers, height).map(|rows| {
                let len = starts[rows.end] - starts[rows.start];
                (rows, columns.split_off_mut(..len).unwrap_or_default(), values.split_off_mut(..len).unwrap_or_default())
            });
            threads::parallel_each(workers, pieces, |(mut rows, columns, values)| {
                let (narrow, wide) = Coord::either(columns);
                let mut appender = Appender { narrow, wide, values, used: 0 };
                rows.try_for_each(|row| fill(row, &mut appender))
            })
        })?;
        Ok(Self::compact(
            width,
            starts,
            columns,
            uniform.map_or(Values::PerEntry(Words::Word(values)), Values::Uniform),
        ))
    }
}

/// One thread's stretch of a heap. The arrays that the heap does not have are empty.
pub(crate) struct Appender<'a> {
    narrow: &'a mut [u32],
    wide: &'a mut [u64],
    values: &'a mut [u64],
    used: usize,
}

impl Appender<'_> {
    #[inline]
    pub(crate) fn entry(&mut self, column: usize, value: u64) {
        match self.narrow.get_mut(self.used) {
            Some(narrow) => *narrow = column as u32,
            None => self.wide[self.used] = column as u64,
        }
        if let Some(own) = self.values.get_mut(self.used) {
            *own = value;
        }
        self.used += 1;
    }
}
