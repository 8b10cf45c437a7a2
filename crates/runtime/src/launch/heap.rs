//! The entries of a matrix that is being made.
//!
//! A task may write them to a piece of its own, which stays in the cache. It copies that to the whole once all
//! earlier tasks have said how long theirs are.

use std::collections::BTreeMap;
use std::ptr;
use std::sync::{Mutex, PoisonError, RwLock};

use blastoff_abi::Width;

use crate::error::Result;
use crate::memory;
use crate::storage::{Coords, Packing, Words, with_cells, with_coords};
use crate::threads::lock;

/// Entries in the order of their candidates, or room for them.
pub(super) struct Heap {
    pub(super) columns: Coords,
    /// Nothing if they are uniform.
    pub(super) values: Option<Words>,
}

impl Heap {
    pub(super) fn entry_bytes(width: Width, values: Option<Packing>) -> usize {
        width.bytes() + values.map_or(0, Packing::bytes)
    }

    pub(super) fn new(width: Width, values: Option<Packing>, len: usize) -> Result<Self> {
        memory::ensure(len as u128, Self::entry_bytes(width, values))?;
        Ok(Self {
            columns: Coords::new(width, len)?,
            values: values.map(|packing| Words::new(packing, len)).transpose()?,
        })
    }

    pub(super) fn len(&self) -> usize {
        self.columns.len()
    }

    pub(super) fn arrays(&self) -> (&Coords, Option<&Words>) {
        (&self.columns, self.values.as_ref())
    }

    /// Keeps only some (start, length) windows, which ascend, and closes the gaps.
    pub(super) fn closed_up(mut self, windows: &[(usize, usize)]) -> Result<Self> {
        self.columns.join_windows(windows.iter().copied());
        self.values
            .iter_mut()
            .for_each(|values| with_cells!(values, cells => cells.join_windows(windows.iter().copied())));
        let len = self.len();
        self.shrunk(len)
    }

    pub(super) fn set_len(&mut self, len: usize) {
        self.columns.set_len(len);
        self.values.iter_mut().for_each(|values| values.set_len(len));
    }

    /// Lengthens it, and keeps its first `used` entries.
    pub(super) fn grow(&mut self, used: usize, len: usize) -> Result<()> {
        self.set_len(used);
        with_coords!(&mut self.columns, columns => columns.reserve(len - used))?;
        self.values
            .iter_mut()
            .try_for_each(|values| with_cells!(values, cells => cells.reserve(len - used)))?;
        self.set_len(len);
        Ok(())
    }

    pub(super) fn shrunk(mut self, len: usize) -> Result<Self> {
        self.columns.shrink(len)?;
        self.values.iter_mut().try_for_each(|values| values.shrink(len))?;
        Ok(self)
    }
}

/// Joins the pieces of tasks in their order, whichever ends first.
pub(super) struct Joiner {
    /// Locked for writing only to grow. Readers copy into stretches of their own.
    whole: RwLock<Heap>,
    queue: Mutex<Queue>,
    tasks: usize,
}

#[derive(Default)]
struct Queue {
    /// The first task that has no place in the whole yet, and where that will be.
    next: usize,
    used: usize,
    waiting: BTreeMap<usize, Heap>,
}

impl Joiner {
    pub(super) fn new(room: Heap, tasks: usize) -> Self {
        Self { whole: RwLock::new(room), queue: Mutex::default(), tasks }
    }

    /// Takes the piece of a task, which is like the whole in width and values.
    pub(super) fn add(&self, task: usize, piece: Heap) -> Result<()> {
        for (start, piece) in self.place(task, piece)? {
            let whole = self.whole.read().unwrap_or_else(PoisonError::into_inner);
            let width = whole.columns.width();
            let [packing, own] = [&*whole, &piece].map(|heap| heap.values.as_ref().map(Words::packing));
            assert!(
                start + piece.len() <= whole.len() && piece.columns.width() == width && own == packing,
                "the piece fits"
            );
            // SAFETY: the stretch lies within the whole, and `place` has given it to no other piece.
            unsafe {
                let columns = whole.columns.as_raw().add(start * width.bytes());
                ptr::copy_nonoverlapping(piece.columns.as_raw(), columns, piece.len() * width.bytes());
                if let (Some(from), Some(to)) = (&piece.values, &whole.values) {
                    ptr::copy_nonoverlapping(from.raw(0), to.raw(start), piece.len() * to.packing().bytes());
                }
            }
        }
        Ok(())
    }

    /// The pieces that now have their places, with where each starts.
    fn place(&self, task: usize, piece: Heap) -> Result<Vec<(usize, Heap)>> {
        let queue = &mut *lock(&self.queue);
        queue.waiting.insert(task, piece);
        let mut placed = Vec::new();
        while let Some(piece) = queue.waiting.remove(&queue.next) {
            let (start, end) = (queue.used, queue.used + piece.len());
            if end > self.whole.read().unwrap_or_else(PoisonError::into_inner).len() {
                // The tasks to come are taken to be like those so far, within reason.
                let likely = end / (queue.next + 1) * self.tasks;
                let len = (likely + likely / 8).clamp(end, 8 * end);
                let mut whole = self.whole.write().unwrap_or_else(PoisonError::into_inner);
                whole.grow(start, len).or_else(|_| whole.grow(start, end))?;
            }
            (queue.next, queue.used) = (queue.next + 1, end);
            placed.push((start, piece));
        }
        Ok(placed)
    }

    pub(super) fn finish(self) -> Result<Heap> {
        let used = self.queue.into_inner().unwrap_or_else(PoisonError::into_inner).used;
        self.whole.into_inner().unwrap_or_else(PoisonError::into_inner).shrunk(used)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_are_joined_in_the_order_of_their_tasks() {
        let joiner = Joiner::new(Heap::new(Width::Narrow, Some(Packing::Word), 0).unwrap(), 3);
        for (task, len) in [(2, 500), (0, 1), (1, 40)] {
            let mut piece = Heap::new(Width::Narrow, Some(Packing::Word), len).unwrap();
            (0..len).for_each(|at| piece.columns.set(at, at));
            piece.values.as_mut().unwrap().widened().unwrap().fill(task as u64);
            joiner.add(task, piece).unwrap();
        }
        let whole = joiner.finish().unwrap();
        assert!(whole.columns.iter().eq((0..1).chain(0..40).chain(0..500)));
        assert_eq!(
            whole.values.unwrap().widened().unwrap()[..],
            [vec![0], vec![1; 40], vec![2; 500]].concat()
        );
    }
}
