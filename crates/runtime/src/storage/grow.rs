//! Making a tensor larger, with no new entries.

use super::{Matrix, Rows, RowsBuilder, Values, Vector, is_hypersparse, width_for};
use crate::error::Result;
use crate::memory::Buf;

impl Vector {
    /// Gives it `len` positions, which are no fewer than it has.
    #[cold]
    pub(crate) fn grow(&mut self, len: usize) -> Result<()> {
        if len != self.len() {
            *self = Self::new(self.with_arrays()?.store().copy(len, self.count(), self.uniform())?)?;
        }
        Ok(())
    }
}

impl Matrix {
    /// Gives it `side` rows and columns, which are no fewer than it has. A transpose that is at hand stays so.
    pub(crate) fn grow(&mut self, side: usize) -> Result<()> {
        if self.shape() == (side, side) {
            return Ok(());
        }
        let (rows, columns) = self.both_mut()?;
        [rows].into_iter().chain(columns).try_for_each(|rows| rows.grow(side))
    }
}

impl Rows {
    /// The entries stay where they are, unless they are few or the form must change.
    fn grow(&mut self, side: usize) -> Result<()> {
        if self.occupied.is_some()
            || is_hypersparse(side, self.count)
            || self.columns.width() < width_for(side)
            || matches!(self.values, Values::PerRow(_))
        {
            let old = self.view(None);
            let mut new = RowsBuilder::new((side, side), old.count, old.uniform)?;
            old.entries()?.try_for_each(|(row, column, value)| new.push(row, column, value))?;
            *self = new.finish().packed(old.packing())?;
            return Ok(());
        }
        let height = self.height;
        let padded = |old: &[usize], len, padding| -> Result<Buf<usize>> {
            let mut new = Buf::filled(len, padding)?;
            new[..height].copy_from_slice(&old[..height]);
            Ok(new)
        };
        (self.starts, self.ends) = match &self.ends {
            Some(ends) => (padded(&self.starts, side, 0)?, Some(padded(ends, side, 0)?)),
            None => (padded(&self.starts, side + 1, self.starts[height])?, None),
        };
        (self.height, self.width) = (side, side);
        Ok(())
    }
}
