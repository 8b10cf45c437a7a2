//! Sparse rows over a heap.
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
//! costs only its entries. If its height is long, those two are indexed by the slots of a [`Directory`].

mod builder;

use std::mem;
use std::ops::{Deref, Range};
use std::rc::Rc;
use std::sync::OnceLock;

use blastoff_abi::ValueType;

pub(crate) use self::builder::RowsBuilder;
use super::{Coord, Coords, Directory, Format, PANEL, Packing, Words, with_coords, words};
use crate::error::Result;
use crate::memory::Buf;
use crate::sample::sample;
use crate::settings::Settings;

/// A matrix with more than this many rows for each entry is hypersparse.
const HYPERSPARSE: usize = 16;

/// Fewer values than this stay in the cache at any width, and are not worth narrowing.
const FEWEST_NARROWED: usize = 1 << 12;

pub(crate) fn is_hypersparse(height: usize, count: usize) -> bool {
    count < height / HYPERSPARSE
}

/// The values of a matrix.
pub(crate) enum Values {
    /// One for all entries.
    Uniform(u64),
    /// One for each slot of the heap.
    PerEntry(Words),
    /// One for each row: a column that is stretched for a kernel, whose rows share their part of the heap.
    PerRow(Words),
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
    long: Option<Box<Long>>,
    /// See [`RowsView::values_for_kernel`].
    repacked: OnceLock<Box<Words>>,
}

/// What stands between the rows of a long side and their starts and ends.
struct Long {
    directory: Directory,
    /// A start and an end for every row, once a kernel has needed those.
    by_position: OnceLock<[Buf<usize>; 2]>,
}

impl Rows {
    /// Compact rows: each starts where the last one ends.
    pub(crate) fn compact(width: usize, starts: Buf<usize>, columns: Coords, values: Values) -> Self {
        let (height, count, repacked) = (starts.len() - 1, columns.len(), OnceLock::new());
        Self {
            height,
            width,
            count,
            starts,
            ends: None,
            occupied: None,
            columns,
            values,
            long: None,
            repacked,
        }
    }

    /// Rows with a start and an end each, and so many entries in all.
    pub(crate) fn loose(
        width: usize,
        [starts, ends]: [Buf<usize>; 2],
        count: usize,
        columns: Coords,
        values: Values,
    ) -> Self {
        let (height, ends, repacked) = (starts.len(), Some(ends), OnceLock::new());
        Self { height, width, count, starts, ends, occupied: None, columns, values, long: None, repacked }
    }

    /// The slots of the heap that hold a row.
    #[inline]
    pub(crate) fn extent(&self, row: usize) -> Range<usize> {
        match (&self.ends, &self.long) {
            (None, _) => self.starts[row]..self.starts[row + 1],
            (Some(ends), None) => self.starts[row]..ends[row],
            (Some(ends), Some(long)) => long.directory.slot(row).map_or(0..0, |at| self.starts[at]..ends[at]),
        }
    }

    /// Gives a row that has an end of its own other slots of the heap.
    pub(crate) fn set_extent(&mut self, row: usize, Range { start, end }: Range<usize>) -> Result<()> {
        let is_new = self.occupied.is_some() && self.extent(row).end == 0;
        let (starts, ends) = (&mut self.starts, self.ends.as_mut().expect("the rows are loose"));
        if let Some(occupied) = self.occupied.as_mut().filter(|_| is_new) {
            occupied.push(row)?;
            match &mut self.long {
                Some(long) => long.directory.push(row).and(starts.push(0)).and(ends.push(0))?,
                None => starts.touch(occupied.len()).and(ends.touch(occupied.len()))?,
            }
        }
        let at = self.long.as_ref().and_then(|long| long.directory.slot(row)).unwrap_or(row);
        (starts[at], ends[at]) = (start, end);
        Ok(())
    }

    /// Whether it has no arrays that are indexed by row.
    pub(super) fn is_long(&self) -> bool {
        self.long.as_ref().is_some_and(|long| long.by_position.get().is_none())
    }

    /// The start and the end of each row for a kernel, whichever the form.
    pub(crate) fn raw_extents(&self) -> Result<[*mut usize; 2]> {
        let Some(long) = &self.long else {
            let starts = self.starts.as_raw();
            return Ok([starts, self.ends.as_ref().map_or(starts.wrapping_add(1), Buf::as_raw)]);
        };
        if long.by_position.get().is_none() {
            let zeros = || Buf::sparse_zeroed(self.height, self.starts.len());
            let (mut starts, mut ends) = (zeros()?, zeros()?);
            for &row in long.directory.positions().iter() {
                Range { start: starts[row], end: ends[row] } = self.extent(row);
            }
            long.by_position.get_or_init(|| [starts, ends]);
        }
        Ok(long.by_position.get().expect("they have been made").each_ref().map(Buf::as_raw))
    }

    /// Begins a change. The arrays that a kernel has asked for take the place of those that they were made from.
    pub(super) fn unsettle(&mut self) {
        if let Some([starts, ends]) = self.long.as_mut().and_then(|long| long.by_position.take()) {
            (self.starts, self.ends, self.long) = (starts, Some(ends), None);
        }
        if let (Some(repacked), Values::PerEntry(values)) = (self.repacked.take(), &mut self.values) {
            *values = *repacked;
        }
    }

    /// The array of values, if there is one.
    #[inline]
    pub(crate) fn words(&self) -> Option<&Words> {
        match &self.values {
            Values::Uniform(_) => None,
            Values::PerEntry(values) | Values::PerRow(values) => Some(values),
        }
    }

    pub(crate) fn packing(&self) -> Packing {
        self.words().map_or(Packing::Word, Words::packing)
    }

    /// Whether its values are of a type, and are kept in fewer bits than that has.
    pub(crate) fn is_narrowed(&self, ty: ValueType) -> bool {
        Some(self.packing()) == Packing::narrowed(ty)
    }

    pub(crate) fn is_borrowed(&self) -> bool {
        self.columns.is_borrowed() || self.words().is_some_and(Words::is_borrowed)
    }

    /// The same, in a packing that the values fit.
    pub(crate) fn packed(mut self, packing: Packing) -> Result<Self> {
        if let Values::PerEntry(values) = &mut self.values {
            values.pack(packing)?;
        }
        Ok(self)
    }

    /// The same, with values of a wide type in half the bits if there are many, none changes by that, and
    /// there is room for the copy.
    pub(crate) fn narrowed(mut self, ty: ValueType) -> Self {
        let pays = self.count >= FEWEST_NARROWED || Settings::current().force.narrow;
        if let (Values::PerEntry(values), Some(packing), true) =
            (&mut self.values, Packing::narrowed(ty), pays)
            && let Ok(Some(narrowed)) = values.narrowed(packing)
            && let Words::Word(wide) = mem::replace(values, narrowed)
        {
            wide.discard();
        }
        self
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
        let sorted = self.sorted_occupied()?.map(Rc::new);
        let len = sorted.as_deref().map_or(self.height, Coords::len);
        Ok((0..len).map(move |at| sorted.as_ref().map_or(at, |sorted| sorted.get(at))))
    }

    fn sorted_occupied(&self) -> Result<Option<Coords>> {
        let mut sorted = self.occupied.as_ref().map(|list| list.to_width(list.width())).transpose()?;
        sorted.iter_mut().for_each(Coords::sort);
        Ok(sorted)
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
        if let (Some(occupied), Some(ends), None) = (&self.occupied, self.ends.take(), &self.long) {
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

impl<'a> RowsView<'a> {
    /// The array of values as a kernel reads those of a type, unless they are uniform. Any copy is made once.
    pub(crate) fn values_for_kernel(self, ty: ValueType) -> Result<Option<&'a Words>> {
        let (rows, packing) =
            (self.rows, if self.is_narrowed(ty) { self.packing() } else { Packing::of(ty) });
        let values = rows.words().filter(|_| self.uniform.is_none());
        values
            .map(|values| words::in_packing(values, &rows.repacked, packing, || values.copy(packing)))
            .transpose()
    }

    /// The value in a slot of a row.
    #[inline]
    pub(crate) fn value(self, row: usize, slot: usize) -> u64 {
        match (self.uniform, &self.values) {
            (Some(value), _) | (None, &Values::Uniform(value)) => value,
            (None, Values::PerEntry(values)) => values.get(slot),
            (None, Values::PerRow(values)) => values.get(row),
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
        Rows::of(&self, self.packing())
    }
}

impl Format for RowsView<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.height, self.width)
    }

    fn count(&self) -> usize {
        self.count
    }

    fn uniform(&self) -> Option<u64> {
        self.uniform
    }

    fn occupied_rows(&self) -> Result<Option<Coords>> {
        self.sorted_occupied()
    }

    fn row_len(&self, row: usize) -> usize {
        self.extent(row).len()
    }

    #[inline]
    fn walk(&self, row: usize, mut visit: impl FnMut(usize, u64)) {
        self.row(row).for_each(|(column, value)| visit(column, value));
    }

    fn word(&self, row: usize, panel: usize) -> u64 {
        let extent = self.extent(row);
        let first =
            if panel == 0 { extent.start } else { self.columns.lower_bound(extent.clone(), panel * PANEL) };
        let bits = (first..extent.end).map(|slot| self.columns.get(slot) - panel * PANEL);
        bits.take_while(|&bit| bit < PANEL).fold(0, |word, bit| word | 1 << bit)
    }
}
