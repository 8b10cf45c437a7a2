//! Kernels that reduce to numbers.

use blastoff_abi::plan::{Role, Slot};

use super::Launch;
use super::frame::Words;
use super::tasks::{Tasks, task_word};
use crate::error::Result;

/// So many candidates are searched for an entry before other threads are woken to help.
const FIRST_CANDIDATES: usize = 256;

impl Launch<'_> {
    /// Runs the main part for `count` numbers. Tasks are joined in their order, so a run can be repeated exactly.
    pub(super) fn reduce(
        &self,
        count: usize,
        only_tested: bool,
        second_pass: Option<&Self>,
    ) -> Result<Words> {
        let candidates = self.candidates(&self.plan.nest)?;
        let frame = self.frame(Role::Main, &candidates)?;
        let run = |tasks: &Tasks| {
            self.run(tasks, |task, scratch| {
                self.multiply_by_library(&tasks.stretches[task], scratch)?;
                // SAFETY: the part writes nothing but its worker's scratch and its results.
                unsafe { frame.call(count, |slot| task_word(slot, &tasks.stretches[task], scratch)) }
            })
        };
        if only_tested && candidates.len() > FIRST_CANDIDATES {
            let found = run(&Tasks::one(0..FIRST_CANDIDATES))?.remove(0);
            if found[0] != 0 {
                return Ok(found);
            }
        }
        let can_join = self.plan.part(Role::Join).is_some();
        let tasks = if can_join { self.tasks(&candidates) } else { Tasks::one(0..candidates.len()) };
        let mut partials = run(&tasks)?;
        partials
            .extend(second_pass.map(|second_pass| second_pass.reduce(count, only_tested, None)).transpose()?);
        let first = partials.remove(0);
        if partials.is_empty() {
            return Ok(first);
        }
        let join = self.frame(Role::Join, &candidates)?;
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
