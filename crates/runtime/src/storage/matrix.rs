//! Matrices as values.

mod formats;
mod order;
mod spans;

use std::mem;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

pub(crate) use self::formats::Layout;
use self::formats::{Copies, Home};
pub(crate) use self::spans::ROWS_IN_GROUP;
use super::{ABSENT, Coords, PRESENT, Packing, Rows, RowsBuilder, RowsView, Values, Words, unshare};
use crate::error::Result;
use crate::memory::Buf;
use crate::profile::{self, Work};
use crate::sample::sample;

/// A matrix in any [format](super::format). A clone or a transpose shares its arrays until one of the two is changed.
#[derive(Clone)]
pub struct Matrix {
    store: Arc<Store>,
    /// Whether the rows of the store are this matrix's columns.
    flipped: bool,
    /// Stands in for all the values of the store.
    uniform: Option<u64>,
}

struct Store {
    home: Home,
    /// The sparse rows of the other orientation, once somebody has needed them.
    transposed: OnceLock<Rows>,
    /// Other formats, likewise.
    copies: OnceLock<Box<Copies>>,
    /// Whether each orientation is known to be the other too.
    symmetric: bool,
    /// The work that has been spent on doing without the other orientation.
    detours: AtomicUsize,
    /// See [`Matrix::waste_so_far`].
    waste: AtomicUsize,
    /// See [`Matrix::is_worth_converting`].
    credit: [AtomicUsize; 2],
    /// For each orientation, see [`Matrix::has_like_rows`].
    like_rows: [OnceLock<bool>; 2],
    /// For each orientation. A change forgets them.
    summaries: OnceLock<Box<[Summary; 2]>>,
    /// See [`Matrix::has_symmetric_pattern`] and [`Matrix::is_undirected`]. A change forgets them.
    symmetric_pattern: OnceLock<bool>,
    empty_diagonal: OnceLock<bool>,
    /// A mere estimate, which a change keeps, so that single changes between kernels stay cheap.
    likely_bandwidth: OnceLock<usize>,
}

/// What has been found out about the rows, each part when it was first needed.
#[derive(Default)]
struct Summary {
    /// See [`Matrix::order_of_rows`].
    order: OnceLock<Option<Buf<u16>>>,
    /// See [`Matrix::spans`].
    spans: OnceLock<Option<Buf<[usize; 2]>>>,
    /// See [`Matrix::row_presence`].
    presence: OnceLock<Buf<u8>>,
    running_sums: RunningSums,
}

/// What repeated draws from the rows of a matrix keep with it.
#[derive(Default)]
pub(crate) struct RunningSums {
    /// How many entries have been summed for want of `sums`.
    pub(crate) work: AtomicUsize,
    /// One for each slot of the heap.
    pub(crate) sums: OnceLock<Buf<u64>>,
}

impl Store {
    fn new(home: Home, symmetric: bool) -> Self {
        Self {
            home,
            copies: OnceLock::new(),
            credit: Default::default(),
            transposed: OnceLock::new(),
            symmetric,
            detours: AtomicUsize::new(0),
            waste: AtomicUsize::new(0),
            like_rows: Default::default(),
            summaries: OnceLock::new(),
            symmetric_pattern: OnceLock::new(),
            empty_diagonal: OnceLock::new(),
            likely_bandwidth: OnceLock::new(),
        }
    }
}

impl Matrix {
    /// A matrix with no entries.
    pub fn empty(shape: (usize, usize)) -> Result<Self> {
        Ok(Self::new(RowsBuilder::new(shape, 0, Some(0))?.finish()))
    }

    /// Takes over arrays that have been filled.
    pub(crate) fn new(rows: Rows) -> Self {
        Self::with_symmetry(rows, false)
    }

    /// As [`Self::new`]. A matrix that is known to be `symmetric` is never transposed.
    pub(crate) fn with_symmetry(rows: Rows, symmetric: bool) -> Self {
        Self::at_home(Home::Rows(rows), symmetric)
    }

    fn at_home(home: Home, symmetric: bool) -> Self {
        Self { store: Arc::new(Store::new(home, symmetric)), flipped: false, uniform: None }
    }

    /// The number of rows and of columns.
    #[inline]
    pub fn shape(&self) -> (usize, usize) {
        let (height, width) = self.store.home.shape();
        if self.flipped { (width, height) } else { (height, width) }
    }

    /// The number of entries.
    #[inline]
    pub fn count(&self) -> usize {
        self.store.home.count()
    }

    /// The entry at a position within the shape, if there is one.
    #[inline]
    pub fn get(&self, row: usize, column: usize) -> Option<u64> {
        let (row, column) = if self.flipped { (column, row) } else { (row, column) };
        self.store.home.get(row, column).map(|value| self.uniform.unwrap_or(value))
    }

    /// The row, the column and the value of each entry, row by row.
    pub fn entries(&self) -> Result<impl Iterator<Item = (usize, usize, u64)> + Clone> {
        self.rows()?.entries()
    }

    /// The transpose, in constant time.
    pub fn transposed(self) -> Self {
        Self { flipped: !self.flipped && !self.is_symmetric(), ..self }
    }

    /// The same pattern with one value for all its entries, in constant time.
    pub fn with_uniform(self, value: u64) -> Self {
        Self { uniform: Some(value), ..self }
    }

    /// The value of all entries, if they are known to have one.
    pub(crate) fn uniform(&self) -> Option<u64> {
        self.uniform.or_else(|| self.store.home.uniform())
    }

    /// Whether the matrix is known to equal its transpose.
    pub(crate) fn is_symmetric(&self) -> bool {
        self.store.symmetric || self.store.symmetric_pattern.get() == Some(&true) && self.uniform().is_some()
    }

    /// Whether its pattern is symmetric, with nothing on the diagonal. That too is found once.
    pub(crate) fn is_undirected(&self) -> Result<bool> {
        let rows = self.store.rows()?;
        if !self.has_symmetric_pattern()? {
            return Ok(false);
        }
        if let Some(&known) = self.store.empty_diagonal.get() {
            return Ok(known);
        }
        let is_empty = rows.listed()?.all(|row| rows.find(row, row).is_none());
        Ok(*self.store.empty_diagonal.get_or_init(|| is_empty))
    }

    /// Whether each entry has one opposite it. Unless that is known, finding it once takes a pass over the entries.
    pub(crate) fn has_symmetric_pattern(&self) -> Result<bool> {
        if let Some(&known) = self.store.symmetric_pattern.get().or(self.store.symmetric.then_some(&true)) {
            return Ok(known);
        }
        let is_symmetric = self.store.rows()?.has_symmetric_pattern()?;
        Ok(*self.store.symmetric_pattern.get_or_init(|| is_symmetric))
    }

    /// The sparse rows of the orientation in which it was made, and whether those are this matrix's columns.
    #[inline]
    pub(crate) fn stored(&self) -> Result<(RowsView<'_>, bool)> {
        Ok((self.store.rows()?.view(self.uniform), self.flipped))
    }

    /// Whether it was made by its columns.
    #[inline]
    pub(crate) fn is_flipped(&self) -> bool {
        self.flipped
    }

    /// The sparse rows, for which the store is converted or transposed the first time if need be.
    pub(crate) fn rows(&self) -> Result<RowsView<'_>> {
        self.oriented(self.flipped)
    }

    /// The rows of the transpose, likewise.
    pub(crate) fn columns(&self) -> Result<RowsView<'_>> {
        self.oriented(!self.flipped)
    }

    /// Whether it is at hand by rows, in some format.
    pub(crate) fn has_rows(&self) -> bool {
        !self.flipped || self.has_both()
    }

    /// Whether it is at hand by columns, likewise.
    pub(crate) fn has_columns(&self) -> bool {
        self.flipped || self.has_both()
    }

    /// Whether a sample of the rows, taken once, found none much longer or shorter than the mean.
    pub(crate) fn has_like_rows(&self) -> bool {
        *self.store.like_rows[usize::from(self.flipped)].get_or_init(|| {
            self.rows().is_ok_and(|rows| {
                let mean = rows.count / rows.height.max(1);
                mean > 0
                    && sample(rows.height).all(|row| (mean / 4..=4 * mean).contains(&rows.extent(row).len()))
            })
        })
    }

    /// The fraction of its positions that have entries.
    pub(crate) fn density(&self) -> f64 {
        let (height, width) = self.shape();
        self.count() as f64 / (height as f64 * width as f64).max(1.0)
    }

    /// How far from the diagonal the farthest entry is.
    pub(crate) fn bandwidth(&self) -> usize {
        self.store.rows().map_or(usize::MAX, |rows| rows.bandwidth(0..rows.height))
    }

    /// The same, from a sample of the rows that is taken once.
    pub(crate) fn likely_bandwidth(&self) -> usize {
        let sampled = |rows: &Rows| rows.bandwidth(sample(rows.height));
        *self.store.likely_bandwidth.get_or_init(|| self.store.rows().map_or(usize::MAX, sampled))
    }

    /// The place for the running sums of its [`Self::rows`].
    pub(crate) fn running_sums(&self) -> &RunningSums {
        &self.summary().running_sums
    }

    /// For each row, the byte that a vector would have if its entries were the rows that are not empty.
    pub(crate) fn row_presence(&self) -> Result<&[u8]> {
        if let Some(known) = self.summary().presence.get() {
            return Ok(known);
        }
        let rows = self.rows()?;
        let mut bytes = Buf::new(rows.height)?;
        for (row, byte) in bytes.iter_mut().enumerate() {
            *byte = if rows.extent(row).is_empty() { ABSENT } else { PRESENT };
        }
        Ok(self.summary().presence.get_or_init(|| bytes))
    }

    fn summary(&self) -> &Summary {
        &self.store.summaries.get_or_init(Box::default)[usize::from(self.flipped)]
    }

    fn has_both(&self) -> bool {
        self.is_symmetric() || self.store.transposed.get().is_some() || self.store.has_transposed_block()
    }

    /// Records `work` that the missing orientation would save, and says whether all such work has by now
    /// cost as much as a transposition. Waiting until then is never more than twice as dear as the best choice.
    pub(crate) fn detour_outweighs_transposing(&self, work: usize) -> bool {
        let ((height, width), count) = (self.shape(), self.count());
        let before = self.store.detours.fetch_add(work, Ordering::Relaxed);
        before.saturating_add(work) > 2 * count + height.max(width).min(16 * count)
    }

    /// Forgets that work, for a caller to whom the memory of a transposition matters more.
    pub fn forget_detours(&self) {
        self.store.detours.store(0, Ordering::Relaxed);
    }

    /// Records `work` that an update would not need by the other orientation, and gives the sum of all such
    /// work since the matrix was last turned.
    pub(crate) fn waste_so_far(&self, work: usize) -> usize {
        self.store.waste.fetch_add(work, Ordering::Relaxed).saturating_add(work)
    }

    fn oriented(&self, other: bool) -> Result<RowsView<'_>> {
        let store = &*self.store;
        let rows = match store.transposed.get() {
            _ if !other || self.is_symmetric() => store.rows()?,
            Some(transposed) => transposed,
            None if self.uniform().is_some() && self.has_symmetric_pattern()? => store.rows()?,
            None => {
                let transposed = profile::deferred(Work::TRANSPOSE, self.count(), || store.transpose())?;
                store.transposed.get_or_init(|| transposed)
            }
        };
        Ok(rows.view(self.uniform))
    }

    /// Whether a change would have to copy the arrays first.
    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.store) > 1 || self.store.home.is_borrowed()
    }

    /// The rows, to be changed in place. They are copied if they are shared, and the columns are forgotten.
    pub(crate) fn rows_mut(&mut self) -> Result<&mut Rows> {
        if self.flipped {
            self.rows()?;
            if self.is_shared() {
                *self = Self::new(self.rows()?.copy()?);
            }
        }
        let flipped = mem::take(&mut self.flipped);
        let store = self.own()?;
        *store.detours.get_mut() = 0;
        if let Some(transposed) = store.transposed.take().filter(|_| flipped) {
            store.home = Home::Rows(transposed);
            *store.waste.get_mut() = 0;
        }
        Ok(store.home.rows_mut())
    }

    /// Takes out the heap of the stored orientation, with any array of values, and leaves no entries.
    pub(crate) fn take_heap(&mut self) -> Result<(Coords, Option<Words>)> {
        let mut taken = mem::replace(self, Self::empty(self.shape())?);
        taken.uniform = None;
        let rows = taken.own()?.home.rows_mut();
        let values =
            if let Values::PerEntry(values) = &mut rows.values { Some(mem::take(values)) } else { None };
        Ok((mem::replace(&mut rows.columns, Coords::Narrow(Buf::default())), values))
    }

    /// The rows, and the columns if they are at hand and need no copy, to be changed alike.
    pub(crate) fn rows_and_columns_mut(&mut self) -> Result<(&mut Rows, Option<&mut Rows>)> {
        if self.is_shared() {
            return Ok((self.rows_mut()?, None));
        }
        self.rows()?;
        self.flipped &= !self.is_symmetric();
        let flipped = self.flipped;
        Ok(match self.both_mut()? {
            (columns, Some(rows)) if flipped => (rows, Some(columns)),
            both => both,
        })
    }

    /// The stored orientation and the other one if it is at hand, to be changed alike.
    pub(super) fn both_mut(&mut self) -> Result<(&mut Rows, Option<&mut Rows>)> {
        let store = self.own()?;
        Ok((store.home.rows_mut(), store.transposed.get_mut()))
    }

    /// The same, with the values of any sparse rows in a packing that they fit.
    pub(super) fn packed(mut self, packing: Packing) -> Result<Self> {
        if self.uniform().is_none()
            && matches!(&self.store.home, Home::Rows(rows) if rows.packing() != packing)
        {
            let symmetric = self.store.symmetric;
            let store = self.own()?;
            store.symmetric = symmetric;
            store.transposed.take();
            if let Values::PerEntry(values) = &mut store.home.rows_mut().values {
                values.pack(packing)?;
            }
        }
        Ok(self)
    }

    /// The store as sparse rows that nothing else holds, with all forgotten that a change would spoil.
    fn own(&mut self) -> Result<&mut Store> {
        let is_borrowed = self.store.home.is_borrowed();
        let copy =
            |store: &Store| Ok(Store::new(Home::Rows(store.rows()?.view(self.uniform).copy()?), false));
        let store = unshare(&mut self.store, is_borrowed, copy)?;
        store.move_home_to_rows()?;
        store.symmetric = false;
        store.symmetric_pattern.take();
        store.empty_diagonal.take();
        store.summaries.take();
        let uniform = self.uniform.take();
        for rows in [store.home.rows_mut()].into_iter().chain(store.transposed.get_mut()) {
            rows.unsettle();
            if let Some(value) = uniform {
                rows.values = Values::Uniform(value);
            }
        }
        Ok(store)
    }
}
