//! Scattering a fold into a vector, ahead of the kernel that reads it.
//!
//! Threads share a push by its result: each walks all the sources, but only its own stretch of each row. So
//! they need no atomics, and every sum keeps the order of its terms.

use blastoff_abi::plan::{Fold, FoldField, Push, Reads, Slot};

use super::Launch;
use super::candidates::Candidates;
use super::frame::address;
use super::tasks::{Tasks, task_word};
use super::vector::{coordinate_address, join_windows};
use crate::error::Result;
use crate::storage::{Accumulator, Coords, Vector};

/// A push that touches one position in this many lists them again in order.
const SCAN: usize = 256;

impl Launch<'_> {
    pub(super) fn push(
        &mut self,
        fold: usize,
        push: &Push,
        sources: Candidates,
        workers: usize,
    ) -> Result<()> {
        let sources = self.prepared(sources, &push.nest)?;
        let (len, expected) = (self.extents[self.plan.nest.outer], self.folds[fold].entries as usize);
        let has_values =
            !matches!(&self.plan.folds[fold], Fold::Vector(fold) if fold.reads == Reads::FirstTerm);
        let mut store = Accumulator::new(len, expected, (!has_values).then_some(0), None)?;
        // Each worker may write one coordinate beyond the positions that it touches.
        let mut touched = Coords::list(self.width, len + workers, expected)?;
        let tasks = Tasks::even(workers, len);
        let window = |task: usize| tasks.stretches[task].start + task;
        let frame = self.frame(push.part, &sources)?;
        let counts = self.run(&tasks, |task, scratch| {
            let own = |slot| match slot {
                Slot::Low => Some(tasks.stretches[task].start as u64),
                Slot::High => Some(tasks.stretches[task].end as u64),
                Slot::Fold(_, FoldField::Marks) => Some(address(store.present.as_raw())),
                Slot::Fold(_, FoldField::Totals) => Some(address(store.values.as_raw())),
                Slot::Fold(_, FoldField::Touched) => Some(coordinate_address(&touched, window(task))),
                _ => task_word(slot, &(0..sources.len()), scratch),
            };
            // SAFETY: the arrays span the result. There are several tasks only for a part that keeps to its
            // stretch of it, and each lists into a window that is longer than its stretch.
            Ok(unsafe { frame.call(1, own) }?[0] as usize)
        })?;
        drop(frame);
        store.count = counts.iter().sum();
        // Everything that follows reads memory in the order of this list, and a scan is a cheap sort.
        if store.count > len / SCAN {
            drop(touched);
            store.make_list(self.width)?;
        } else {
            join_windows(&mut touched, counts.iter().enumerate().map(|(task, &count)| (window(task), count)));
            (store.sorted, store.list) = (false, Some(touched));
        }
        self.folds[fold].entries = store.count as f64;
        self.folds[fold].pushed = Some(Vector::new(store)?);
        Ok(())
    }
}
