//! The positions that are in use along a *long* side, one with far more positions than there are entries.
//!
//! Nothing is stored for each position of such a side. A directory numbers those that occur, and arrays are indexed
//! by these *slots*. If the slots ascend as the positions do, tensors that share the directory are ordinary tensors of
//! a short side, and kernels run on them as they are.

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::memory::{Buf, Charge};
use crate::settings::Settings;

/// No side up to this length is long, since an array for it costs little beside a thread or a compilation.
const LONGEST_SHORT_SIDE: usize = 1 << 21;

/// A longer side is long if it has this many positions for each entry, or this many if arrays would crowd the memory.
const POSITIONS_PER_ENTRY: usize = 64;
const POSITIONS_PER_ENTRY_IF_CROWDED: usize = 8;

/// About what the arrays of a few tensors, and the workspaces of a few threads, take for each position of a side.
pub(super) const ARRAY_BYTES_PER_POSITION: usize = 128;

/// What the table takes for each position in it, with its spare room.
const BYTES_PER_LATECOMER: usize = 40;

/// Whether so many entries are too few for arrays as long as a side.
#[inline]
pub(crate) fn is_long(side: usize, entries: usize) -> bool {
    let positions_per_entry = || {
        let is_crowded = side > Settings::current().memory_limit / ARRAY_BYTES_PER_POSITION;
        if is_crowded { POSITIONS_PER_ENTRY_IF_CROWDED } else { POSITIONS_PER_ENTRY }
    };
    side > LONGEST_SHORT_SIDE && entries < side / positions_per_entry()
        || side > 1 && Settings::current().force.long
}

pub(crate) struct Directory {
    /// How many positions the side has.
    pub(crate) side: usize,
    /// That of each slot. The first ones ascend, and are found by bisection.
    positions: Buf<usize>,
    /// The slots of those that came out of order, and of all after them.
    latecomers: FxHashMap<usize, usize>,
    charge: Charge,
    /// How many positions have been sorted to make it, and the directories that it grew from.
    pub(super) work: usize,
}

impl Directory {
    pub(crate) fn empty(side: usize) -> Self {
        Self {
            side,
            positions: Buf::default(),
            latecomers: FxHashMap::default(),
            charge: Charge::default(),
            work: 0,
        }
    }

    /// Numbers some positions in ascending order, each once.
    pub(crate) fn sorted(side: usize, mut positions: Buf<usize>) -> Result<Self> {
        positions.sort_unstable();
        let (work, mut distinct) = (positions.len(), 0);
        for at in 0..positions.len() {
            if distinct == 0 || positions[distinct - 1] != positions[at] {
                positions[distinct] = positions[at];
                distinct += 1;
            }
        }
        positions.shrink(distinct)?;
        Ok(Self { positions, work, ..Self::empty(side) })
    }

    /// The same, as the successor of directories that have taken some `work`.
    pub(super) fn after(self, work: usize) -> Self {
        Self { work: self.work.saturating_add(work), ..self }
    }

    /// The position of each slot.
    #[inline]
    pub(crate) fn positions(&self) -> &Buf<usize> {
        &self.positions
    }

    /// The length of the short side that stands for the long one. It is not 1, which a kernel would stretch.
    pub(crate) fn short_side(&self) -> usize {
        self.positions.len().max(2)
    }

    /// Whether the slots ascend as the positions do.
    pub(crate) fn is_sorted(&self) -> bool {
        self.latecomers.is_empty()
    }

    pub(crate) fn slot(&self, position: usize) -> Option<usize> {
        let ascending = &self.positions[..self.positions.len() - self.latecomers.len()];
        match ascending.last() {
            Some(&last) if position == last => Some(ascending.len() - 1),
            _ => ascending.binary_search(&position).ok().or_else(|| self.latecomers.get(&position).copied()),
        }
    }

    /// Gives a slot to a position that has none.
    pub(crate) fn push(&mut self, position: usize) -> Result<usize> {
        let slot = self.positions.len();
        let is_late = !self.is_sorted() || self.positions.last().is_some_and(|&last| last > position);
        self.charge.raise_to((self.latecomers.len() + usize::from(is_late)) * BYTES_PER_LATECOMER)?;
        self.positions.push(position)?;
        if is_late {
            self.latecomers.insert(position, slot);
        }
        Ok(slot)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_found_in_whatever_order_they_came() {
        let mut directory =
            Directory::sorted(1 << 60, Buf::from_slice(&[9, 1 << 50, 9, 4]).unwrap()).unwrap();
        assert_eq!([1 << 55, 7, 1 << 59].map(|position| directory.push(position).unwrap()), [3, 4, 5]);
        let slots = [4, 1 << 50, 7, 1 << 59, 8].map(|position| directory.slot(position));
        assert_eq!((slots, directory.is_sorted()), ([Some(0), Some(2), Some(4), Some(5), None], false));
    }
}
