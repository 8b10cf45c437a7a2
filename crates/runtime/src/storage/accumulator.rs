//! The arrays of a vector: a sparse accumulator.
//!
//! ```text
//! present  0 1 0 2 1 0     a byte for each position
//! values   ? 7 ? ? 9 ?     a value for each position, unless all entries have one value
//! list     4 3 1           the positions whose byte is not 0, in any order
//! ```
//!
//! So a probe or a write takes constant time, and a walk costs only the entries. Freeing it clears `present`
//! by the list and recycles it as zeros, so that making one costs only its entries too.

use std::mem;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use blastoff_abi::Width;

use super::presence::{ABSENT, DELETED, PRESENT, count_present, insert_first, list_all_present};
use super::{Coord, Coords, Packing, Words, width_for, with_cells, with_coords};
use crate::error::Result;
use crate::memory::{self, Buf};
use crate::threads;

/// With an entry in this many positions, a scan of `present` costs no more than a walk of the list.
const DENSE: usize = 16;

/// The arrays of a vector. Whoever writes its fields must end with [`Accumulator::settle`].
#[derive(Default)]
pub(crate) struct Accumulator {
    /// The number of positions.
    pub(crate) len: usize,
    /// The number of entries.
    pub(crate) count: usize,
    /// From [`Buf::zeroed`]. A vector that has never had an entry may have none of its arrays.
    pub(crate) present: Buf<u8>,
    /// Unused if there is a `uniform` value.
    pub(crate) values: Words,
    pub(crate) uniform: Option<u64>,
    /// Has room for every position. A dense vector may do without it, and then has no `DELETED` bytes.
    pub(crate) list: Option<Coords>,
    /// Whether the list is known to ascend.
    pub(crate) sorted: bool,
    /// The positions of the entries in order, once somebody has asked and the list would not do.
    ascending: OnceLock<Coords>,
    /// See [`Self::values_in`].
    repacked: OnceLock<Box<Words>>,
}

impl Accumulator {
    /// Has no entries and no arrays.
    pub(crate) fn empty(len: usize) -> Self {
        let mut empty = Self::default();
        (empty.len, empty.uniform, empty.sorted) = (len, Some(0), true);
        empty
    }

    /// Has no entries, but arrays for about `expected` of them. It has values unless they are `uniform`,
    /// and a list if a width is given for it.
    pub(crate) fn new(
        len: usize,
        expected: usize,
        uniform: Option<u64>,
        list: Option<Width>,
    ) -> Result<Self> {
        Self::with_packing(Packing::Word, len, expected, uniform, list)
    }

    /// Likewise, for values of any width.
    pub(crate) fn with_packing(
        packing: Packing,
        len: usize,
        expected: usize,
        uniform: Option<u64>,
        list: Option<Width>,
    ) -> Result<Self> {
        let bytes = 1 + uniform.map_or(packing.bytes(), |_| 0) + list.map_or(0, Width::bytes);
        memory::ensure(expected.min(len) as u128, bytes)?;
        let mut new = Self::empty(len);
        new.uniform = uniform;
        new.list = list.map(|width| Coords::list(width, len, expected)).transpose()?;
        if uniform.is_none() {
            new.values = Words::sparse(packing, len, expected)?;
        }
        new.present = Buf::sparse_zeroed(len, expected)?;
        Ok(new)
    }

    /// Is ready for about `expected` calls of [`Self::insert`].
    pub(crate) fn expecting(len: usize, expected: usize, uniform: Option<u64>) -> Result<Self> {
        Self::new(len, expected, uniform, (expected < len / DENSE).then(|| width_for(len)))
    }

    /// Refuses at once to take this many more entries, if they cannot fit.
    pub(crate) fn expect(&self, more: usize) -> Result<()> {
        let unpaid = self.present.is_empty() || !self.present.is_paid_for();
        if unpaid { memory::ensure(more.min(self.len) as u128, 1 + size_of::<u32>()) } else { Ok(()) }
    }

    #[inline]
    pub(crate) fn contains(&self, position: usize) -> bool {
        self.present.get(position) == Some(&PRESENT)
    }

    /// The value at a position that has an entry.
    #[inline]
    pub(crate) fn value(&self, position: usize) -> u64 {
        self.uniform.unwrap_or_else(|| self.values.get(position))
    }

    /// The position of each entry, in any order.
    #[inline]
    pub(crate) fn positions(&self) -> impl Iterator<Item = usize> {
        let listed = self.list.as_ref().map_or(self.present.len(), Coords::len);
        let position = |at| self.list.as_ref().map_or(at, |list| list.get(at));
        (0..listed).map(position).filter(|&position| self.contains(position))
    }

    /// The positions of the entries in ascending order, found once.
    pub(crate) fn ascending(&self) -> Result<&Coords> {
        if let Some(list) = self.list.as_ref().filter(|list| self.sorted && list.len() == self.count) {
            return Ok(list);
        }
        if let Some(known) = self.ascending.get() {
            return Ok(known);
        }
        let mut positions = Coords::with_capacity(width_for(self.len), self.count + 1)?;
        match &self.list {
            Some(_) if self.count < self.len / (2 * DENSE) => {
                self.positions().try_for_each(|at| positions.push(at))?;
                positions.sort();
            }
            _ => self.scan(&mut positions)?,
        }
        Ok(self.ascending.get_or_init(|| positions))
    }

    /// Writes the positions of the entries in ascending order, to an array of just that length.
    pub(crate) fn copy_ascending_to(&self, positions: &mut [u64]) -> Result<()> {
        match self.list {
            Some(_) => self.ascending().map(|ascending| ascending.copy_to(positions)),
            None => list_all_present(&self.present, positions),
        }
    }

    /// Lists the entries from `present`.
    fn scan(&self, positions: &mut Coords) -> Result<()> {
        positions.set_len(self.count);
        with_coords!(positions, array => list_all_present(&self.present, array))
    }

    /// Allocates whatever it takes to store this value.
    #[cold]
    fn admit(&mut self, value: u64) -> Result<()> {
        if self.present.is_empty() {
            *self = Self::new(self.len, 1, Some(value), Some(width_for(self.len)))?;
        } else if self.count == 0 {
            self.uniform = Some(value);
        } else {
            self.spread_values(Packing::Word)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, position: usize, value: u64) -> Result<()> {
        if self.uniform.is_some_and(|uniform| uniform != value || self.present.is_empty()) {
            self.admit(value)?;
        }
        if self.uniform.is_none() {
            self.values.set(position, value)?;
        }
        let before = self.present[position];
        if before == ABSENT
            && let Some(list) = &mut self.list
        {
            self.sorted &= list.len() == 0 || list.get(list.len() - 1) < position;
            list.push(position)?;
        }
        self.present[position] = PRESENT;
        self.count += usize::from(before != PRESENT);
        Ok(())
    }

    /// Inserts each value whose position has no entry yet. Moves the others to the front, and counts them.
    pub(crate) fn insert_first(&mut self, positions: &mut [usize], values: &mut [u64]) -> Result<usize> {
        let mut repeats = 0;
        if self.list.is_none() && self.uniform.is_none() {
            repeats = insert_first(&mut self.present, self.values.widened()?, positions, values);
            self.count += positions.len() - repeats;
            return Ok(repeats);
        }
        for at in 0..positions.len() {
            if self.contains(positions[at]) {
                (positions[repeats], values[repeats]) = (positions[at], values[at]);
                repeats += 1;
            } else {
                self.insert(positions[at], values[at])?;
            }
        }
        Ok(repeats)
    }

    #[inline]
    pub(crate) fn remove(&mut self, position: usize) {
        if self.contains(position) {
            self.present[position] = self.deleted_byte();
            self.count -= 1;
        }
    }

    /// What an entry's byte becomes when it is deleted.
    #[inline]
    pub(crate) fn deleted_byte(&self) -> u8 {
        if self.list.is_some() { DELETED } else { ABSENT }
    }

    /// Removes the entries whose value is not wanted.
    #[inline]
    pub(crate) fn retain(&mut self, wanted: impl Fn(u64) -> bool) {
        for at in 0..self.list.as_ref().map_or(self.present.len(), Coords::len) {
            let position = self.list.as_ref().map_or(at, |list| list.get(at));
            if !wanted(self.value(position)) {
                self.remove(position);
            }
        }
    }

    /// Has `write` change the bytes and the values, which have no list, a piece at a time and perhaps on several
    /// threads. It is given the first position of each.
    pub(crate) fn write_pieces(
        &mut self,
        write: impl Fn(usize, &mut [u8], &mut [u64]) -> Result<()> + Sync,
    ) -> Result<()> {
        let workers = threads::workers_for(self.len);
        let (step, count) = (threads::piece_len(workers, self.len), AtomicUsize::new(0));
        let pieces = self.present.chunks_mut(step).zip(self.values.widened()?.chunks_mut(step)).enumerate();
        threads::parallel_each(workers, pieces, |(piece, (present, values))| {
            write(piece * step, present, values)?;
            count.fetch_add(count_present(present), Ordering::Relaxed);
            Ok(())
        })?;
        self.count = count.into_inner();
        Ok(())
    }

    /// Inserts a value, or removes the entry if there is none.
    #[inline(always)]
    pub(crate) fn set(&mut self, position: usize, value: Option<u64>) -> Result<()> {
        match value {
            Some(value) => self.insert(position, value)?,
            None => self.remove(position),
        }
        Ok(())
    }

    /// Gives each entry a value of its own, in a packing that they fit.
    #[inline]
    pub(crate) fn spread_values(&mut self, packing: Packing) -> Result<()> {
        if self.uniform.is_some() || self.values.packing() != packing {
            (self.values, self.uniform) = (self.copy_values(packing)?, None);
        }
        Ok(())
    }

    #[cold]
    fn copy_values(&self, packing: Packing) -> Result<Words> {
        if self.list.is_none() && self.uniform.is_none() {
            return self.values.copy(packing);
        }
        let mut values = Words::sparse(packing, self.len, self.count)?;
        self.positions().try_for_each(|position| values.set(position, self.value(position)))?;
        Ok(values)
    }

    /// The values, which are not uniform, in a packing that they fit. Any copy is made once.
    #[inline]
    pub(crate) fn values_in(&self, packing: Packing) -> Result<&Words> {
        super::words::in_packing(&self.values, &self.repacked, packing, || self.copy_values(packing))
    }

    /// Begins a change. Values that a kernel has asked for in another packing keep that from now on.
    #[inline]
    pub(super) fn unsettle(&mut self) {
        if self.repacked.get().is_some() {
            self.values = self.repacked.take().map(|values| *values).unwrap_or_default();
        }
    }

    /// Makes sure that there is a `present` array, and a list of this width, for a kernel to add to.
    pub(crate) fn make_list(&mut self, width: Width) -> Result<()> {
        if self.list.as_ref().is_some_and(|list| list.width() == width) {
            return Ok(());
        }
        let mut list = Coords::list(width, self.len + 1, self.count)?;
        match &self.list {
            Some(old) => old.iter().try_for_each(|position| list.push(position))?,
            None => {
                self.scan(&mut list)?;
                self.sorted = true;
            }
        }
        if self.present.is_empty() {
            self.present = Buf::sparse_zeroed(self.len, 1)?;
        }
        self.list = Some(list);
        Ok(())
    }

    /// Ends a change, and sees to it that a walk costs no more than a few times the entries.
    #[inline]
    pub(crate) fn settle(&mut self) -> Result<()> {
        if self.ascending.get().is_some() {
            self.ascending.take();
        }
        match &self.list {
            Some(list) if list.len() > 2 * self.count + DENSE => self.unlist_deleted(),
            None if self.count < self.present.len() / (4 * DENSE) => self.make_list(width_for(self.len))?,
            _ => {}
        }
        self.present.touch(self.count)?;
        self.values.touch(self.count)
    }

    #[cold]
    fn unlist_deleted(&mut self) {
        let Some(list) = &mut self.list else { return };
        let mut kept = 0;
        for at in 0..list.len() {
            let position = list.get(at);
            if self.present[position] == PRESENT {
                list.set(kept, position);
                kept += 1;
            } else {
                self.present[position] = ABSENT;
            }
        }
        list.set_len(kept);
    }

    /// Adds absent positions at the end, if the arrays have room. Says whether they had.
    pub(crate) fn try_lengthen(&mut self, len: usize) -> bool {
        let fits = len <= self.present.capacity()
            && (self.uniform.is_some() || len <= self.values.capacity())
            && self.list.as_ref().is_none_or(|list| len <= list.capacity() && width_for(len) <= list.width());
        if fits {
            self.len = len;
            self.present.set_len(len);
            if self.uniform.is_none() {
                self.values.set_len(len);
            }
        }
        fits
    }

    /// A copy with at least as many positions, and with a `uniform` value in place of its own if one is given.
    pub(crate) fn copy(&self, len: usize, expected: usize, uniform: Option<u64>) -> Result<Self> {
        if expected == 0 {
            return Ok(Self::empty(len));
        }
        let list = (expected < len / DENSE).then(|| width_for(len));
        let mut copy =
            Self::with_packing(self.values.packing(), len, expected, uniform.or(self.uniform), list)?;
        if copy.list.is_none() && self.list.as_ref().is_none_or(|list| list.len() == self.count) {
            copy.present[..self.present.len()].copy_from_slice(&self.present);
            if copy.uniform.is_none() {
                with_cells!(&mut copy.values, cells => self.values.copy_to(0, &mut cells[..self.len]));
            }
            copy.count = self.count;
        } else {
            self.positions().try_for_each(|at| copy.insert(at, uniform.unwrap_or_else(|| self.value(at))))?;
        }
        Ok(copy)
    }
}

impl Drop for Accumulator {
    fn drop(&mut self) {
        if self.present.is_empty() {
            return;
        }
        let mut present = mem::take(&mut self.present);
        match &self.list {
            Some(list) if list.len() < present.len() / (2 * DENSE) => {
                with_coords!(list, array => array.iter().for_each(|position| present[position.get()] = ABSENT));
            }
            _ => present.fill(ABSENT),
        }
        present.recycle_zeroed();
    }
}
