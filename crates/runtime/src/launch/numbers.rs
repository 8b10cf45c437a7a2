//! Kernels that reduce to numbers.

use blastoff_abi::plan::Slot;

use super::Launch;
use super::frame::Words;
use super::tasks::{Tasks, task_word};
use crate::error::Result;

impl Launch<'_> {
    /// Runs part 0 for `count` numbers. Tasks are joined in their order, so a run can be repeated exactly.
    pub(super) fn reduce(&self, count: usize, join: Option<usize>) -> Result<Words> {
        let candidates = self.candidates(&self.plan.nest)?;
        let frame = self.frame(0, &candidates)?;
        let tasks = if join.is_some() { self.tasks(&candidates) } else { Tasks::one(0..candidates.len()) };
        let mut partials = self.run(&tasks, |task, scratch| {
            // SAFETY: the part writes nothing but its worker's scratch and its results.
            unsafe { frame.call(count, |slot| task_word(slot, &tasks.stretches[task], scratch)) }
        })?;
        let first = partials.remove(0);
        let Some(join) = join.filter(|_| !partials.is_empty()) else { return Ok(first) };
        let join = self.frame(join, &candidates)?;
        partials.iter().try_fold(first, |total, next| {
            let own = |slot| {
                if let Slot::Partial(place) = slot {
                    total.iter().chain(next).nth(place).copied()
                } else {
                    None
                }
            };
            // SAFETY: the part takes only numbers.
            unsafe { join.call(count, own) }
        })
    }
}
