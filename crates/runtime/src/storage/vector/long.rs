//! Vectors with a long side: a [`Directory`], and arrays that are indexed by its slots.

use std::sync::Arc;

use super::Vector;
use crate::error::Result;
use crate::memory::Buf;
use crate::storage::{Accumulator, Directory};

/// So few slots of deleted entries are never worth a copy.
const IDLE_SLOTS: usize = 64;

impl Vector {
    /// The vector for which `compact` has an entry at each slot of a directory.
    pub(crate) fn on(directory: &Arc<Directory>, compact: Self) -> Result<Self> {
        Ok(Self { directory: Some(directory.clone()), ..compact.with_arrays()? })
    }

    pub(super) fn from_few_entries(
        len: usize,
        uniform: Option<u64>,
        mut entries: impl Iterator<Item = (usize, u64)>,
    ) -> Result<Self> {
        let mut vector = Self::empty(len);
        entries.try_for_each(|(position, value)| {
            vector.set_among_few(position, Some(uniform.unwrap_or(value)))
        })?;
        Ok(vector)
    }

    pub(crate) fn directory(&self) -> Option<&Arc<Directory>> {
        self.directory.as_ref()
    }

    /// The entries by the slots of a sorted directory, unless it lacks the position of one.
    pub(crate) fn compacted(&self, directory: &Arc<Directory>) -> Result<Option<Self>> {
        let len = directory.short_side();
        if self.directory.as_ref().is_some_and(|own| Arc::ptr_eq(own, directory)) && self.store.len == len {
            return Ok(Some(Self { directory: None, ..self.clone() }));
        }
        self.moved(len, |position| directory.slot(position))
    }

    /// The same vector, with any arrays indexed by position.
    #[inline]
    pub(crate) fn with_arrays(&self) -> Result<Self> {
        match self.directory {
            None => Ok(self.clone()),
            Some(_) => {
                self.moved(self.len(), Some).map(|moved| moved.expect("each position is its own place"))
            }
        }
    }

    /// Arrays with each entry at the place of its position, unless one has none.
    fn moved(&self, len: usize, place: impl Fn(usize) -> Option<usize>) -> Result<Option<Self>> {
        if self.count() == 0 {
            return Ok(Some(Self::empty(len)));
        }
        let mut store = Accumulator::expecting(len, self.count(), self.uniform())?;
        for (position, value) in self.unordered_entries() {
            let Some(place) = place(position) else { return Ok(None) };
            store.insert(place, value)?;
        }
        Self::new(store)?.packed(self.store.values.packing()).map(Some)
    }

    /// The slots of the entries in the order of their positions, if that is not their own order.
    pub(super) fn slots_by_position(&self) -> Result<Option<Buf<usize>>> {
        let Some(directory) = self.directory.as_ref().filter(|directory| !directory.is_sorted()) else {
            return Ok(None);
        };
        let mut slots = Buf::with_capacity(self.count())?;
        self.store.positions().try_for_each(|slot| slots.push(slot))?;
        slots.sort_unstable_by_key(|&slot| directory.positions()[slot]);
        Ok(Some(slots))
    }

    /// [`Self::set`] for a vector that is long, or has no arrays.
    pub(super) fn set_among_few(&mut self, position: usize, value: Option<u64>) -> Result<()> {
        let slot = match self.directory.as_ref().and_then(|directory| directory.slot(position)) {
            Some(slot) => slot,
            None if value.is_none() => return Ok(()),
            None => self.add_slot(position)?,
        };
        self.edit_store(|store| store.set(slot, value))
    }

    fn add_slot(&mut self, position: usize) -> Result<usize> {
        let most = 2 * self.count() + IDLE_SLOTS;
        if self.directory.as_ref().is_none_or(|it| Arc::strong_count(it) > 1 || it.positions().len() > most) {
            let mut positions = Buf::with_capacity(self.count())?;
            self.unordered_entries().try_for_each(|(position, _)| positions.push(position))?;
            let work = self.directory.as_ref().map_or(0, |earlier| earlier.work);
            let own = Arc::new(Directory::sorted(self.len(), positions)?.after(work));
            *self = Self::on(&own, self.compacted(&own)?.expect("the directory has its positions"))?;
        }
        let directory = self.directory.as_mut().and_then(Arc::get_mut).expect("the directory is its own");
        let slot = directory.push(position)?;
        if slot >= self.store.len {
            self.store = Arc::new(self.store.copy(2 * slot, self.count(), None)?);
        }
        Ok(slot)
    }
}
