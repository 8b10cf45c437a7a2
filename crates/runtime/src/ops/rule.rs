//! How listed values become entries: repeats are merged, and what equals the background is dropped.
//!
//! Merging is a semiring's sum, so generated code does it. It gets the repeats in batches, which spreads
//! the cost of the call and leaves it a tight loop.

use blastoff_abi::ValueType;

use crate::error::Result;
use crate::storage::{Element, Number, Rows, Sorted, Values, Words};

/// How many values are merged at a time.
pub(super) const BATCH: usize = 1024;

/// Given `totals`, `places` within them and as many `values`, merges each value in turn into its place.
pub(crate) type Merge<'a> = &'a (dyn Fn(&mut [u64], &[usize], &[u64]) -> Result<()> + Sync);

/// The rule for one tensor. By default the last value for a position wins, and all are stored.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rule<'a> {
    pub(crate) merge: Option<Merge<'a>>,
    pub(crate) background: Option<Number>,
    /// Whether the merge is associative, and may run on any thread.
    pub(crate) is_shareable: bool,
}

impl Rule<'_> {
    /// Whether any number of repeats of this value merge into the same value.
    pub(super) fn keeps_uniform(&self, value: u64) -> Result<bool> {
        let mut total = [value];
        self.merge(&mut total, &[0], &[value])?;
        Ok(total == [value])
    }

    /// See [`Merge`].
    pub(super) fn merge(&self, totals: &mut [u64], places: &[usize], values: &[u64]) -> Result<()> {
        match self.merge {
            Some(merge) if !places.is_empty() => merge(totals, places, values)?,
            _ => places.iter().zip(values).for_each(|(&place, &value)| totals[place] = value),
        }
        Ok(())
    }

    #[inline]
    pub(super) fn drops(&self, value: u64) -> bool {
        self.background.is_some_and(|background| background.equals(value))
    }

    /// Makes sorted entries into the rows of a matrix.
    pub(crate) fn apply(self, Sorted { mut rows, repeats }: Sorted) -> Result<Rows> {
        if repeats {
            self.merge_repeats(&mut rows)?;
        }
        let any_dropped = || match &rows.values {
            Values::Uniform(value) => self.drops(*value),
            Values::PerEntry(values) | Values::PerRow(values) => {
                (0..values.len()).any(|slot| self.drops(values.get(slot)))
            }
        };
        if repeats || self.background.is_some() && any_dropped() {
            self.close_up(&mut rows)?;
        }
        Ok(rows)
    }

    /// The same rows in fewer bits, if the background tells what the values are and they allow it.
    pub(crate) fn narrowed(self, rows: Rows) -> Rows {
        match self.background.map(|background| background.element) {
            Some(Element::Integer) => rows.narrowed(ValueType::I64),
            Some(Element::F64) => rows.narrowed(ValueType::F64),
            Some(Element::F32) | None => rows,
        }
    }

    /// Leaves the total of each position in its first slot.
    fn merge_repeats(&self, rows: &mut Rows) -> Result<()> {
        if let Values::Uniform(value) = rows.values
            && self.keeps_uniform(value)?
        {
            return Ok(());
        }
        let mut totals = rows.take_values()?;
        let (mut places, mut values) = (Vec::new(), Vec::new());
        for row in rows.listed()? {
            let extent = rows.extent(row);
            let mut first = extent.start;
            for slot in extent.skip(1) {
                if rows.columns.get(slot) != rows.columns.get(first) {
                    first = slot;
                    continue;
                }
                places.push(first);
                values.push(totals[slot]);
                if places.len() == BATCH {
                    self.merge(&mut totals, &places, &values)?;
                    places.clear();
                    values.clear();
                }
            }
        }
        self.merge(&mut totals, &places, &values)?;
        rows.values = Values::PerEntry(Words::Word(totals));
        Ok(())
    }

    /// Moves the first slot of each position that is to be stored towards the start of the heap.
    fn close_up(&self, rows: &mut Rows) -> Result<()> {
        let unused = usize::from(rows.occupied.is_some());
        let mut kept = unused;
        for row in rows.listed()? {
            let (extent, start, mut previous) = (rows.extent(row), kept, None);
            for slot in extent {
                let (column, total) = (rows.columns.get(slot), rows.view(None).value(row, slot));
                if previous.replace(column) != Some(column) && !self.drops(total) {
                    rows.columns.set(kept, column);
                    if let Values::PerEntry(values) = &mut rows.values {
                        values.set(kept, total)?;
                    }
                    kept += 1;
                }
            }
            match rows.ends {
                Some(_) => rows.set_extent(row, start..kept)?,
                None => rows.starts[row] = start,
            }
        }
        if rows.ends.is_none() {
            rows.starts[rows.height] = kept;
        }
        rows.count = kept - unused;
        if let Values::PerEntry(values) = &mut rows.values {
            values.shrink(kept)?;
        }
        rows.columns.shrink(kept)
    }
}
