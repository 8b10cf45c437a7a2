//! Changing a matrix in place, at the cost of the rows that change.
//!
//! A row whose pattern changes moves to the end of the heap. The gaps are closed once they outweigh the
//! entries, so the moves pay for that.

use rustc_hash::FxHashMap;

use super::{Matrix, Rows, Values};
use crate::error::Result;
use crate::memory::{self, Buf};

/// A column, and the value to write there or nothing to delete its entry.
pub(crate) type Change = (usize, Option<u64>);

impl Rows {
    /// Gives the rows ends of their own, so that each can move.
    pub(crate) fn loosen(&mut self) -> Result<()> {
        if self.ends.is_none() {
            self.ends = Some(Buf::from_slice(&self.starts[1..=self.height])?);
        }
        Ok(())
    }

    /// Gives each entry a value of its own.
    pub(crate) fn spread_values(&mut self) -> Result<()> {
        match self.values {
            Values::Uniform(value) => self.values = Values::PerEntry(Buf::filled(self.columns.len(), value)?),
            Values::PerRow(_) => *self = self.view(None).copy()?,
            Values::PerEntry(_) => {}
        }
        Ok(())
    }

    /// Takes out a value for each slot of the heap, for the caller to put back.
    pub(crate) fn take_values(&mut self) -> Result<Buf<u64>> {
        self.spread_values()?;
        Ok(match &mut self.values {
            Values::PerEntry(values) | Values::PerRow(values) => std::mem::take(values),
            Values::Uniform(_) => Buf::default(),
        })
    }

    /// Closes the gaps in the heap, if there are enough of them to pay for it.
    pub(crate) fn tidy(&mut self) -> Result<()> {
        let walk = self.count + self.occupied.as_ref().map_or(self.height, |occupied| occupied.len());
        if self.columns.len() > self.count + walk + 64 {
            *self = self.view(None).copy()?;
        }
        Ok(())
    }

    /// Applies changes to one row. Their columns must strictly ascend.
    pub(crate) fn change_row(&mut self, row: usize, changes: &[Change]) -> Result<()> {
        let mut written = changes.iter().filter_map(|&(_, value)| value).peekable();
        if let (Values::Uniform(uniform), 0, Some(&first)) = (&mut self.values, self.count, written.peek()) {
            *uniform = first;
        }
        if !matches!(self.values, Values::Uniform(uniform) if written.all(|value| value == uniform)) {
            self.spread_values()?;
        }
        for (done, &(column, value)) in changes.iter().enumerate() {
            match (self.find(row, column), value, &mut self.values) {
                (Some(slot), Some(value), Values::PerEntry(values)) => values[slot] = value,
                (Some(_), Some(_), _) | (None, None, _) => {}
                _ => return self.rewrite_row(row, &changes[done..]),
            }
        }
        Ok(())
    }

    /// Merges a row with changes at the end of the heap.
    fn rewrite_row(&mut self, row: usize, changes: &[Change]) -> Result<()> {
        self.loosen()?;
        let old = self.extent(row);
        let (start, mut slot) = (self.columns.len(), old.start);
        for &(column, value) in changes {
            let place = self.columns.lower_bound(slot..old.end, column);
            self.append_slots(slot..place)?;
            slot = place + usize::from(place < old.end && self.columns.get(place) == column);
            if let Some(value) = value {
                self.append(column, value)?;
            }
        }
        self.append_slots(slot..old.end)?;
        self.move_row(row, start)
    }

    /// Gives a row other entries, whose columns strictly ascend. Their values count unless all are uniform.
    pub(crate) fn replace_row(
        &mut self,
        row: usize,
        mut entries: impl Iterator<Item = (usize, u64)>,
    ) -> Result<()> {
        self.loosen()?;
        let start = self.columns.len();
        entries.try_for_each(|(column, value)| self.append(column, value))?;
        self.move_row(row, start)
    }

    /// Makes a row of what has been appended to the heap from `start` on.
    fn move_row(&mut self, row: usize, start: usize) -> Result<()> {
        let (old, end) = (self.extent(row), self.columns.len());
        if let Some(occupied) = self.occupied.as_mut().filter(|_| old.end == 0) {
            occupied.push(row)?;
            self.ends
                .iter_mut()
                .chain([&mut self.starts])
                .try_for_each(|array| array.touch(occupied.len()))?;
        }
        self.starts[row] = start;
        self.ends.iter_mut().for_each(|ends| ends[row] = end);
        self.count = self.count - old.len() + (end - start);
        self.tidy()
    }

    fn append_slots(&mut self, mut slots: std::ops::Range<usize>) -> Result<()> {
        slots.try_for_each(|slot| self.append(self.columns.get(slot), self.view(None).value(0, slot)))
    }

    fn append(&mut self, column: usize, value: u64) -> Result<()> {
        if let Values::PerEntry(values) = &mut self.values {
            values.set_len(self.columns.len());
            values.push(value)?;
        }
        self.columns.push(column)
    }

    /// Applies changes to distinct positions, which it sorts.
    fn change_entries(&mut self, changes: &mut [(usize, Change)]) -> Result<()> {
        changes.sort_unstable_by_key(|&(row, (column, _))| (row, column));
        let mut in_row = Vec::new();
        changes.chunk_by(|a, b| a.0 == b.0).try_for_each(|run| {
            in_row.clear();
            in_row.extend(run.iter().map(|&(_, change)| change));
            self.change_row(run[0].0, &in_row)
        })
    }
}

/// A matrix with single writes that have not been merged into it. A run of them costs one sort.
pub(crate) struct Pending {
    matrix: Matrix,
    writes: FxHashMap<(usize, usize), Option<u64>>,
}

impl Pending {
    pub(crate) fn new(matrix: Matrix) -> Self {
        Self { matrix, writes: FxHashMap::default() }
    }

    pub(crate) fn shape(&self) -> (usize, usize) {
        self.matrix.shape()
    }

    pub(crate) fn get(&self, row: usize, column: usize) -> Option<u64> {
        self.writes.get(&(row, column)).copied().unwrap_or_else(|| self.matrix.get(row, column))
    }

    pub(crate) fn set(&mut self, row: usize, column: usize, value: Option<u64>) -> Result<()> {
        if self.writes.len() == self.writes.capacity() {
            // The table is about to double, and merging will need a list as long.
            memory::ensure(4 * self.writes.len() as u128, size_of::<(usize, Change)>())?;
        }
        self.writes.insert((row, column), value);
        // Merging when the writes outweigh the matrix bounds their memory, and is paid for by them.
        if self.writes.len() > (1 << 14).max(self.matrix.count() / 2) { self.merge() } else { Ok(()) }
    }

    /// The matrix with all the writes in it.
    pub(crate) fn finish(mut self) -> Result<Matrix> {
        self.merge()?;
        Ok(self.matrix)
    }

    fn merge(&mut self) -> Result<()> {
        let flip = |(row, (column, value)): (usize, Change)| (column, (row, value));
        let flipped = self.matrix.stored().1;
        let changes = self.writes.drain().map(|((row, column), value)| (row, (column, value)));
        let mut changes: Vec<_> = changes.map(|change| if flipped { flip(change) } else { change }).collect();
        let (rows, transposed) = self.matrix.both_mut()?;
        rows.change_entries(&mut changes)?;
        if let Some(transposed) = transposed {
            changes.iter_mut().for_each(|change| *change = flip(*change));
            transposed.change_entries(&mut changes)?;
        }
        Ok(())
    }
}
