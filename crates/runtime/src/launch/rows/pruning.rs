//! Running a kernel of which only a little of each row is wanted: its greatest entries, or one that is drawn.
//!
//! A task makes a batch of rows that stays in the cache, copies their winners, and writes the next batch over it.

use std::ops::Range;

use blastoff_abi::plan::{Condition, Plan};

use super::{Candidates, Heap, Job, Joiner, Launch, Scratch};
use crate::context::Context;
use crate::error::Result;
use crate::memory::Buf;
use crate::routines::{Draw, Top, Winners};
use crate::storage::Packing;
use crate::threads::Deal;

/// A batch has room for at least so many entries.
const LEAST_BATCH: usize = 1 << 14;
/// It also has room for so many of the longest row. The row that does not fit is computed again for the next batch.
const ROWS_IN_BATCH: usize = 8;

/// What is to be kept of each row.
#[derive(Clone, Copy)]
pub(in crate::launch) enum Pruning {
    Top(Top),
    Draw(Draw),
}

/// What the program wants kept of each row, and the plans among which to pick.
///
/// A `top_per_row` or a `sample_rows` that follows the kernel has pushed its numbers. It still runs, so to ignore them is
/// never wrong.
pub(in crate::launch) fn asked_for<'p>(
    context: &Context,
    plans: &'p [Plan],
) -> (Option<Pruning>, &'p [Plan]) {
    let pruning = match context.pushed.take()[..] {
        [absent, count] => Pruning::Top(Top { absent, count: count.word as usize }),
        [like, seed, pattern] => Pruning::Draw(Draw { like, seed: seed.word, is_pattern: pattern.word != 0 }),
        _ => return (None, plans),
    };
    match plans.iter().position(|plan| plan.condition == Condition::Always && !plan.by_columns) {
        Some(by_rows) => (Some(pruning), &plans[by_rows..]),
        None => (None, plans),
    }
}

impl Launch<'_> {
    /// As [`Self::make_rows`], but gives only what `pruning` keeps of each.
    pub(in crate::launch) fn make_pruned_rows(
        &self,
        pruning: Pruning,
        candidates: &Candidates,
        uniform: Option<u64>,
        packing: Option<Packing>,
    ) -> Result<(Heap, Buf<usize>)> {
        let (job, tasks) = (Job::new(self, candidates, packing)?, self.short_tasks(candidates));
        let directory = self.directories.get(self.plan.nest.outer).and_then(Option::as_deref);
        let row_at = |place: usize| {
            let slot = candidates.listed().map_or(place, |list| list.get(place));
            directory.map_or(slot, |directory| directory.positions()[slot])
        };
        let joiner = Joiner::new(job.heap(0)?, tasks.stretches.len());
        self.run_dealt(&tasks, Deal::InOrder, |task, scratch| {
            joiner.add(
                task,
                job.pruned_piece(pruning, &row_at, uniform, tasks.stretches[task].clone(), scratch)?,
            )
        })?;
        Ok((joiner.finish()?, job.finish()))
    }
}

impl Job<'_> {
    /// The winners of a stretch of rows, whose lengths are noted in place of those of the whole rows. `row_at` gives
    /// the row of the whole matrix that a candidate stands for.
    fn pruned_piece(
        &self,
        pruning: Pruning,
        row_at: &impl Fn(usize) -> usize,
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
            for (place, length) in stretch.clone().zip(lengths).filter(|(_, length)| **length > 0) {
                let (slots, before) = (start..start + *length, kept.len());
                start = slots.end;
                let keep = |(column, value)| {
                    kept.columns.push(column)?;
                    kept.values.iter_mut().try_for_each(|values| values.push(value))
                };
                match pruning {
                    Pruning::Top(top) => top.prune(&mut winners, slots.map(entry)).try_for_each(keep),
                    Pruning::Draw(draw) => {
                        draw.prune(row_at(place), slots, value).map(entry).try_for_each(keep)
                    }
                }?;
                *length = kept.len() - before;
            }
            stretch.start = stopped;
            if wanted.saturating_mul(ROWS_IN_BATCH) > batch.len() {
                batch = self.heap(wanted.saturating_mul(ROWS_IN_BATCH)).or_else(|_| self.heap(wanted))?;
            }
        }
        Ok(kept)
    }
}
