//! Vectors as values.

use std::sync::Arc;

use super::{Accumulator, Coords, PRESENT, unshare};
use crate::error::Result;
use crate::memory::Buf;

/// A sparse vector. A clone shares its arrays until one of the two is changed.
#[derive(Clone)]
pub struct Vector {
    store: Arc<Accumulator>,
    /// Stands in for all the values of the store.
    uniform: Option<u64>,
}

impl Vector {
    /// A vector with no entries, which has no arrays either.
    pub fn empty(len: usize) -> Self {
        Self { store: Arc::new(Accumulator::empty(len)), uniform: None }
    }

    /// Takes over arrays that have been filled.
    pub(crate) fn new(mut store: Accumulator) -> Result<Self> {
        store.settle()?;
        Ok(Self { store: Arc::new(store), uniform: None })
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
        self.store.len
    }

    /// The number of entries.
    #[inline]
    pub fn count(&self) -> usize {
        self.store.count
    }

    /// The entry at a position, if there is one.
    #[inline]
    pub fn get(&self, position: usize) -> Option<u64> {
        self.store.contains(position).then(|| self.value(position))
    }

    /// The value at a position that has an entry.
    #[inline]
    pub(crate) fn value(&self, position: usize) -> u64 {
        self.uniform.unwrap_or_else(|| self.store.value(position))
    }

    /// Fills `words` with the values from `start` on, and with `absent` where there is no entry.
    pub(crate) fn copy_to(&self, start: usize, absent: u64, words: &mut [u64]) {
        if self.count() == 0 {
            return words.fill(absent);
        }
        if self.count() == self.len() && self.uniform().is_none() {
            return words.copy_from_slice(&self.store.values[start..][..words.len()]);
        }
        let slots = words.iter_mut().zip(&self.store.present[start..]);
        // As arithmetic, the choice is made for several words at once.
        let pick =
            |byte: u8, value: u64| absent ^ ((value ^ absent) & u64::from(byte & PRESENT).wrapping_neg());
        match self.uniform() {
            Some(value) => slots.for_each(|(word, &byte)| *word = pick(byte, value)),
            None => slots
                .zip(&self.store.values[start..])
                .for_each(|((word, &byte), &value)| *word = pick(byte, value)),
        }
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

    /// The arrays. Their values count only if there is no [`Self::uniform`] one.
    #[inline]
    pub(crate) fn store(&self) -> &Accumulator {
        &self.store
    }

    /// The positions of the entries in ascending order, found once.
    pub(crate) fn ascending(&self) -> Result<&Coords> {
        self.store.ascending()
    }

    /// The entries, in ascending order of position.
    pub fn entries(&self) -> Result<impl ExactSizeIterator<Item = (usize, u64)> + Clone> {
        Ok(self.ascending()?.iter().map(|position| (position, self.value(position))))
    }

    /// The entries, in any order.
    pub(crate) fn unordered_entries(&self) -> impl Iterator<Item = (usize, u64)> {
        self.store.positions().map(|position| (position, self.value(position)))
    }

    /// Whether the two share their arrays, and so are sure to be equal.
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.store, &other.store) && self.uniform == other.uniform
    }

    /// Whether a change would have to copy the arrays first.
    pub(crate) fn is_shared(&self) -> bool {
        Arc::strong_count(&self.store) > 1
    }

    /// Changes the arrays in place, after copying them if they are shared.
    #[inline]
    pub(crate) fn edit<R>(&mut self, change: impl FnOnce(&mut Accumulator) -> Result<R>) -> Result<R> {
        let store = unshare(&mut self.store, |store| store.copy(store.len, store.count, self.uniform))?;
        if let Some(uniform) = self.uniform.take() {
            (store.uniform, store.values) = (Some(uniform), Buf::default());
        }
        let outcome = change(store)?;
        store.settle()?;
        Ok(outcome)
    }

    /// Writes or deletes the entry at a position below the length, in amortised constant time.
    #[inline]
    pub fn set(&mut self, position: usize, value: Option<u64>) -> Result<()> {
        self.edit(|store| store.set(position, value))
    }
}
