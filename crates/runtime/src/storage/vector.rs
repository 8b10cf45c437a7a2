//! Vectors as values.

mod long;

use std::rc::Rc;
use std::sync::Arc;

use super::{Accumulator, Cell, Directory, PRESENT, Packing, Words, is_long, unshare};
use crate::error::Result;

/// A sparse vector. A clone shares its arrays until one of the two is changed.
#[derive(Clone)]
pub struct Vector {
    store: Arc<Accumulator>,
    /// Stands in for all the values of the store.
    uniform: Option<u64>,
    /// If it is [`long`], the store is indexed by the slots of this.
    directory: Option<Arc<Directory>>,
}

impl Vector {
    /// A vector with no entries, which has no arrays either.
    pub fn empty(len: usize) -> Self {
        Self { store: Arc::new(Accumulator::empty(len)), uniform: None, directory: None }
    }

    /// Takes over arrays that have been filled.
    pub(crate) fn new(mut store: Accumulator) -> Result<Self> {
        store.settle()?;
        Ok(Self { store: Arc::new(store), uniform: None, directory: None })
    }

    /// A vector with every entry.
    pub(crate) fn of_values(values: Words) -> Result<Self> {
        let mut store = Accumulator::new(values.len(), values.len(), Some(0), None)?;
        store.present.fill(PRESENT);
        (store.count, store.uniform, store.values) = (values.len(), None, values);
        Self::new(store)
    }

    /// Has no entries, but is ready for about `expected` calls of [`Self::set`].
    pub(crate) fn expecting(len: usize, expected: usize) -> Result<Self> {
        if is_long(len, expected) {
            return Ok(Self::empty(len));
        }
        let store = Accumulator::new(len, expected, None, Some(super::width_for(len)))?;
        Self::new(store)
    }

    /// One value at every position.
    pub fn full(len: usize, value: u64) -> Result<Self> {
        let mut store = Accumulator::new(len, len, Some(value), None)?;
        store.present.fill(PRESENT);
        store.count = len;
        Self::new(store)
    }

    /// Stores about `expected` entries, of which the last for a position wins. Any `uniform` value is theirs.
    pub(crate) fn from_entries(
        len: usize,
        expected: usize,
        uniform: Option<u64>,
        mut entries: impl Iterator<Item = (usize, u64)>,
    ) -> Result<Self> {
        if expected > 0 && is_long(len, expected) {
            return Self::from_few_entries(len, uniform, entries);
        }
        let mut store = if expected == 0 {
            Accumulator::empty(len)
        } else {
            Accumulator::expecting(len, expected, uniform)?
        };
        entries.try_for_each(|(position, value)| store.insert(position, value))?;
        Self::new(store)
    }

    /// Asks a function for the entry at each position, on several threads if there are many.
    pub fn from_fn(len: usize, entry: impl Fn(usize) -> Option<u64> + Sync) -> Result<Self> {
        Self::from_pieces(len, |first, present, values| {
            for (position, (present, value)) in (first..).zip(present.iter_mut().zip(values)) {
                let entry = entry(position);
                (*present, *value) = (entry.is_some().into(), entry.unwrap_or(0));
            }
        })
    }

    /// Likewise, but `fill` is given the first position of a piece, and its `present` bytes and values.
    pub(crate) fn from_pieces(
        len: usize,
        fill: impl Fn(usize, &mut [u8], &mut [u64]) + Sync,
    ) -> Result<Self> {
        let mut store = Accumulator::new(len, len, None, None)?;
        store.write_pieces(|first, present, values| {
            fill(first, present, values);
            Ok(())
        })?;
        Self::new(store)
    }

    /// The number of positions.
    #[inline]
    #[expect(clippy::len_without_is_empty, reason = "empty would mean either no positions or no entries")]
    pub fn len(&self) -> usize {
        self.directory.as_ref().map_or(self.store.len, |directory| directory.side)
    }

    /// The number of entries.
    #[inline]
    pub fn count(&self) -> usize {
        self.store.count
    }

    /// The entry at a position, if there is one.
    #[inline]
    pub fn get(&self, position: usize) -> Option<u64> {
        let slot = self.directory.as_ref().map_or(Some(position), |directory| directory.slot(position))?;
        self.store.contains(slot).then(|| self.value(slot))
    }

    /// The value at a place of the store that has an entry.
    #[inline]
    fn value(&self, slot: usize) -> u64 {
        self.uniform.unwrap_or_else(|| self.store.value(slot))
    }

    /// The position of a place of the store.
    #[inline]
    fn position(&self, slot: usize) -> usize {
        self.directory.as_ref().map_or(slot, |directory| directory.positions()[slot])
    }

    /// Fills `cells` with the values from `start` on, and with `absent` where there is no entry.
    pub(crate) fn copy_to<C: Cell>(&self, start: usize, absent: u64, cells: &mut [C]) {
        // As arithmetic, the choice is made for several words at once.
        let pick = |byte: u8, value: u64| {
            C::of(absent ^ ((value ^ absent) & u64::from(byte & PRESENT).wrapping_neg()))
        };
        let present = self.store.present.get(start..).unwrap_or_default();
        match (self.uniform(), C::among(&self.store.values)) {
            _ if self.count() == 0 => cells.fill(C::of(absent)),
            (None, _) if self.count() == self.len() && self.has_arrays() => {
                _ = self.store.values.copy_to(start, cells)
            }
            (Some(value), _) if self.has_arrays() => {
                cells.iter_mut().zip(present).for_each(|(cell, &byte)| *cell = pick(byte, value));
            }
            (None, Some(values)) if self.has_arrays() => {
                let sources = present.iter().zip(&values[start..]);
                cells
                    .iter_mut()
                    .zip(sources)
                    .for_each(|(cell, (&byte, value))| *cell = pick(byte, value.word()));
            }
            _ => (start..).zip(cells).for_each(|(at, cell)| *cell = C::of(self.get(at).unwrap_or(absent))),
        }
    }

    /// Whether it has arrays that are indexed by position.
    #[inline]
    pub(crate) fn has_arrays(&self) -> bool {
        self.directory.is_none() && !self.store.present.is_empty()
    }

    pub(super) fn packed(mut self, packing: Packing) -> Result<Self> {
        if self.uniform().is_none() && self.store.values.packing() != packing {
            self.edit_store(|store| store.spread_values(packing))?;
        }
        Ok(self)
    }

    /// The value of all entries, if they are known to have one. Then there may be no array of values.
    #[inline]
    pub(crate) fn uniform(&self) -> Option<u64> {
        self.uniform.or(self.store.uniform)
    }

    /// The same pattern with one value for all its entries, in constant time.
    pub fn with_uniform(self, value: u64) -> Self {
        Self { uniform: Some(value), ..self }
    }

    /// The arrays, which are indexed by position unless it is long. Their values count only if there is no
    /// [`Self::uniform`] one.
    #[inline]
    pub(crate) fn store(&self) -> &Accumulator {
        &self.store
    }

    /// The entries, in ascending order of position.
    pub fn entries(&self) -> Result<impl ExactSizeIterator<Item = (usize, u64)> + Clone> {
        let (ascending, resorted) = (self.store.ascending()?, self.slots_by_position()?.map(Rc::new));
        Ok((0..self.count()).map(move |at| {
            let slot = resorted.as_ref().map_or_else(|| ascending.get(at), |slots| slots[at]);
            (self.position(slot), self.value(slot))
        }))
    }

    /// The entries, in any order.
    pub(crate) fn unordered_entries(&self) -> impl Iterator<Item = (usize, u64)> {
        self.store.positions().map(|slot| (self.position(slot), self.value(slot)))
    }

    /// Whether the two share their arrays, and so are sure to be equal.
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.store, &other.store) && self.uniform == other.uniform
    }

    /// Whether a change would have to copy the arrays first.
    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.store) > 1 || self.store.values.is_borrowed()
    }

    /// Changes arrays that are indexed by position in place, after copying them if they are shared.
    #[inline]
    pub(crate) fn edit<R>(&mut self, change: impl FnOnce(&mut Accumulator) -> Result<R>) -> Result<R> {
        if self.directory.is_some() {
            *self = self.with_arrays()?;
        }
        self.edit_store(change)
    }

    #[inline]
    fn edit_store<R>(&mut self, change: impl FnOnce(&mut Accumulator) -> Result<R>) -> Result<R> {
        let is_borrowed = self.store.values.is_borrowed();
        let store =
            unshare(&mut self.store, is_borrowed, |store| store.copy(store.len, store.count, self.uniform))?;
        store.unsettle();
        if let Some(uniform) = self.uniform.take() {
            (store.uniform, store.values) = (Some(uniform), Words::default());
        }
        let outcome = change(store)?;
        store.settle()?;
        Ok(outcome)
    }

    /// Writes or deletes the entry at a position below the length, in amortised constant time.
    #[inline]
    pub fn set(&mut self, position: usize, value: Option<u64>) -> Result<()> {
        if !self.has_arrays() && is_long(self.len(), self.count()) {
            return self.set_among_few(position, value);
        }
        self.edit(|store| store.set(position, value))
    }
}
