//! Running a kernel of which only the greatest entries of each row are wanted.
//!
//! A task makes a batch of rows that stays in the cache, copies their winners, and writes the next batch over it.

use std::ops::Range;

use blastoff_abi::plan::{Condition, Plan};

use super::{Candidates, Heap, Job, Joiner, Launch, Scratch};
use crate::context::Context;
use crate::error::Result;
use crate::memory::Buf;
use crate::routines::{Top, Winners};
use crate::storage::Packing;

/// A batch has room for at least so many entries.
const LEAST_BATCH: usize = 1 << 14;
/// It also has room for so many of the longest row. The row that does not fit is computed again for the next batch.
const ROWS_IN_BATCH: usize = 8;

/// What the program wants kept of each row, and the plans among which to pick.
///
/// A `top_per_row` that follows the kernel has pushed its numbers. It still runs, so to ignore them is never wrong.
pub(in crate::launch) fn asked_for<'p>(context: &Context, plans: &'p [Plan]) -> (Option<Top>, &'p [Plan]) {
    let [absent, count] = context.pushed.take()[..] else { return (None, plans) };
    match plans.iter().position(|plan| plan.condition == Condition::Always && !plan.by_columns) {
        Some(by_rows) => (Some(Top { absent, count: count.word as usize }), &plans[by_rows..]),
        None => (None, plans),
    }
}

impl Launch<'_> {
    /// As [`Self::make_rows`], but gives only the `top` of each.
    pub(in crate::launch) fn make_top_rows(
        &self,
        top: Top,
        candidates: &Candidates,
        uniform: Option<u64>,
        packing: Option<Packing>,
    ) -> Result<(Heap, Buf<usize>)> {
        let (job, tasks) = (Job::new(self, candidates, packing)?, self.short_tasks(candidates));
        let joiner = Joiner::new(job.heap(0)?, tasks.stretches.len());
        self.run(&tasks, |task, scratch| {
            joiner.add(task, job.pruned_piece(top, uniform, tasks.stretches[task].clone(), scratch)?)
        })?;
        Ok((joiner.finish()?, job.finish()))
    }
}

impl Job<'_> {
    /// The winners of a stretch of rows, whose lengths are noted in place of those of the whole rows.
    fn pruned_piece(
        &self,
        top: Top,
        uniform: Option<u64>,
        mut stretch: Range<usize>,
        scratch: &Scratch,
    ) -> Result<Heap> {
        let (mut batch, mut kept, mut winners) = (self.heap(LEAST_BATCH)?, self.heap(0)?, Winners::default());
        while !stretch.is_empty() {
            let [stopped, _, wanted] =
                self.append(batch.arrays(), 0..batch.len(), stretch.clone(), scratch)?;
            // SAFETY: these are the lengths of rows of this task's stretch, which the part has just written, and which no
            // other task reads or writes.
            let lengths = unsafe {
                std::slice::from_raw_parts_mut(
                    self.lengths.as_raw().add(1 + stretch.start),
                    stopped - stretch.start,
                )
            };
            let value =
                |slot| batch.values.as_ref().map_or(uniform.unwrap_or_default(), |values| values.get(slot));
            let entry = |slot| (batch.columns.get(slot), value(slot));
            let mut start = 0;
            for length in lengths {
                let best = top.prune(&mut winners, (start..start + *length).map(entry));
                (start, *length) = (start + *length, best.len());
                for (column, value) in best {
                    kept.columns.push(column)?;
                    kept.values.iter_mut().try_for_each(|values| values.push(value))?;
                }
            }
            stretch.start = stopped;
            if wanted.saturating_mul(ROWS_IN_BATCH) > batch.len() {
                batch = self.heap(wanted.saturating_mul(ROWS_IN_BATCH)).or_else(|_| self.heap(wanted))?;
            }
        }
        Ok(kept)
    }
}
