//! Changing a matrix in place, at the cost of the rows that change.
//!
//! A row whose pattern changes moves to the end of the heap. The gaps are closed once they outweigh the
//! entries, so the moves pay for that. A row that moves for only a few changes is given vacant slots after it,
//! so that a hub can take one entry after another where it lies.

use std::ops::Range;

use super::{Matrix, Rows, RowsView, Values, Words, is_hypersparse, with_cells, with_coords};
use crate::error::Result;
use crate::memory::Buf;

/// Up to this many changes, shifting a row once for each is quicker than merging.
const FEW: usize = 8;

/// A row that is given room to grow gets a vacant slot for this many of its entries.
const SPARE: usize = 4;

/// So few idle slots or rows are never worth a copy.
const SLACK: usize = 64;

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
            Values::Uniform(value) => {
                self.values = Values::PerEntry(Words::Word(Buf::filled(self.columns.len(), value)?))
            }
            Values::PerRow(_) => *self = self.view(None).copy()?,
            Values::PerEntry(_) => {}
        }
        Ok(())
    }

    /// Takes out a value for each slot of the heap, for the caller to put back.
    pub(crate) fn take_values(&mut self) -> Result<Buf<u64>> {
        self.spread_values()?;
        Ok(match &mut self.values {
            Values::PerEntry(values) | Values::PerRow(values) => std::mem::take(values.widened()?),
            Values::Uniform(_) => Buf::default(),
        })
    }

    /// Closes the gaps in the heap and forgets the rows that have been emptied, if there are enough to pay for it.
    pub(crate) fn tidy(&mut self) -> Result<()> {
        let listed = self.occupied.as_ref().map_or(self.height, |occupied| occupied.len());
        // The bound lets every row move once with its vacant slots. A tighter one would take them away again.
        let has_gaps = self.columns.len() > 2 * self.count + 2 * (self.count / SPARE) + listed + SLACK;
        let is_mostly_empty = match self.occupied {
            Some(_) => listed > 2 * self.count + SLACK,
            None => is_hypersparse(self.height, 4 * self.count + SLACK),
        };
        if has_gaps || is_mostly_empty {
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
                (Some(slot), Some(value), Values::PerEntry(values)) => values.set(slot, value)?,
                (Some(_), Some(_), _) | (None, None, _) => {}
                (Some(slot), None, _) if changes.len() <= FEW => self.delete_in_place(row, slot)?,
                (None, Some(value), _) if changes.len() <= FEW => {
                    if !self.insert_in_place(row, column, value)? {
                        return self.rewrite_row(row, &changes[done..], true);
                    }
                }
                _ => return self.rewrite_row(row, &changes[done..], false),
            }
        }
        Ok(())
    }

    /// Closes the gap from whichever end of the row is nearer.
    fn delete_in_place(&mut self, row: usize, slot: usize) -> Result<()> {
        self.loosen()?;
        let Range { start, end } = self.extent(row);
        if slot - start < end - 1 - slot {
            self.shift(start..slot, start + 1);
            self.columns.set(start, self.columns.vacancy());
            self.set_extent(row, start + 1..end)?;
        } else {
            self.shift(slot + 1..end, slot);
            self.columns.set(end - 1, self.columns.vacancy());
            self.set_extent(row, start..end - 1)?;
        }
        self.count -= 1;
        self.tidy()
    }

    /// Says whether there was room. No row holds a vacant slot, so whichever row it follows may take it.
    fn insert_in_place(&mut self, row: usize, column: usize, value: u64) -> Result<bool> {
        let extent = self.extent(row);
        let has_room = self.ends.is_some()
            && !extent.is_empty()
            && extent.end < self.columns.len()
            && self.columns.get(extent.end) == self.columns.vacancy();
        if has_room {
            let slot = self.columns.lower_bound(extent.clone(), column);
            self.shift(slot..extent.end, slot + 1);
            self.columns.set(slot, column);
            if let Values::PerEntry(values) = &mut self.values {
                values.set(slot, value)?;
            }
            self.set_extent(row, extent.start..extent.end + 1)?;
            self.count += 1;
        }
        Ok(has_room)
    }

    fn shift(&mut self, slots: Range<usize>, to: usize) {
        with_coords!(&mut self.columns, columns => columns.copy_within(slots.clone(), to));
        if let Values::PerEntry(values) = &mut self.values {
            with_cells!(values, cells => cells.copy_within(slots, to));
        }
    }

    /// Merges a row with changes at the end of the heap, with room to grow if `spare`.
    fn rewrite_row(&mut self, row: usize, changes: &[Change], spare: bool) -> Result<()> {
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
        let slots = start..self.columns.len();
        if spare {
            (0..slots.len() / SPARE).try_for_each(|_| self.append(self.columns.vacancy(), 0))?;
        }
        self.move_row(row, slots)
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
        self.move_row(row, start..self.columns.len())
    }

    /// Adds rows of the same width below these, which are not hypersparse.
    pub(crate) fn append_rows(&mut self, below: RowsView<'_>) -> Result<()> {
        if !matches!(self.values, Values::Uniform(value) if below.count == 0 || below.uniform == Some(value))
        {
            self.spread_values()?;
        }
        if self.starts.get(self.height) != Some(&self.columns.len()) {
            self.loosen()?;
        }
        for row in 0..below.height {
            let start = self.columns.len();
            below.row(row).try_for_each(|(column, value)| self.append(column, value))?;
            if let Some(ends) = &mut self.ends {
                self.starts.set_len(self.height);
                ends.set_len(self.height);
                self.starts.push(start)?;
                ends.push(self.columns.len())?;
            } else {
                self.starts.set_len(self.height + 1);
                self.starts.push(self.columns.len())?;
            }
            self.height += 1;
        }
        self.count += below.count;
        Ok(())
    }

    /// Makes a row of slots that have been appended to the heap.
    fn move_row(&mut self, row: usize, slots: Range<usize>) -> Result<()> {
        self.count = self.count - self.extent(row).len() + slots.len();
        self.set_extent(row, slots)?;
        self.tidy()
    }

    fn append_slots(&mut self, mut slots: Range<usize>) -> Result<()> {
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
    pub(crate) fn change_entries(&mut self, changes: &mut [(usize, Change)]) -> Result<()> {
        changes.sort_unstable_by_key(|&(row, (column, _))| (row, column));
        let mut in_row = Vec::new();
        changes.chunk_by(|a, b| a.0 == b.0).try_for_each(|run| {
            in_row.clear();
            in_row.extend(run.iter().map(|&(_, change)| change));
            self.change_row(run[0].0, &in_row)
        })
    }
}

impl Matrix {
    /// Writes or deletes the entry at a position within the shape, at the cost of its row and its column.
    pub fn set(&mut self, row: usize, column: usize, value: Option<u64>) -> Result<()> {
        let (row, column) = if self.is_flipped() { (column, row) } else { (row, column) };
        let (rows, transposed) = self.both_mut()?;
        rows.change_row(row, &[(column, value)])?;
        transposed.map_or(Ok(()), |transposed| transposed.change_row(column, &[(row, value)]))
    }

    /// Applies changes to distinct positions, in each orientation that is at hand.
    pub(super) fn change_entries(&mut self, mut changes: Vec<(usize, Change)>) -> Result<()> {
        let flip = |(row, (column, _)): &mut (usize, Change)| std::mem::swap(row, column);
        if changes.is_empty() {
            return Ok(());
        }
        if self.is_flipped() {
            changes.iter_mut().for_each(flip);
        }
        let (rows, transposed) = self.both_mut()?;
        rows.change_entries(&mut changes)?;
        transposed.map_or(Ok(()), |transposed| {
            changes.iter_mut().for_each(flip);
            transposed.change_entries(&mut changes)
        })
    }

    /// The lengths of a row and a column, or 0 for one whose orientation is not at hand.
    pub(super) fn lengths_at_hand(&self, row: usize, column: usize) -> [usize; 2] {
        let rows = self.has_rows().then(|| self.rows().map_or(0, |rows| rows.extent(row).len()));
        let columns = self.has_columns().then(|| self.columns().map_or(0, |rows| rows.extent(column).len()));
        [rows, columns].map(Option::unwrap_or_default)
    }
}
