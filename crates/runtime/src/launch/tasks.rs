//! Sharing the candidates of the main part out among threads, by their entries.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::Ordering;

use blastoff_abi::plan::{Fold, ROWS_IN_TILE, Sharing, Slot};
use smallvec::{SmallVec, smallvec};

use super::Launch;
use super::candidates::Candidates;
use super::frame::Scratch;
use crate::error::{Error, Result};
use crate::storage::RowsView;
use crate::threads::{self, Deal};

/// About this much work makes a task: a fraction of a millisecond, so that none keeps the others waiting.
const TASK_WORK: f64 = 150_000.0;
/// There are no more than this, unless each would then be longer than [`MOST_TASK_WORK`].
const MOST_TASKS: usize = 1024;
/// An interrupt waits for the end of a task.
const MOST_TASK_WORK: f64 = 1e7;
/// A task with so many tiles is hardly unbalanced by a part of one more.
const TILES_IN_LONG_TASK: usize = 16;
/// What a row costs besides its entries.
const ROW_WORK: usize = 4;
/// What it costs to write the cell of a block for a bit of a pattern.
const BIT_WORK: f64 = 4.0;

/// Stretches of the candidates, in order, and how many workers should take them.
pub(super) struct Tasks {
    workers: usize,
    pub(super) stretches: SmallVec<[Range<usize>; 1]>,
}

impl Tasks {
    pub(super) fn one(stretch: Range<usize>) -> Self {
        Self { workers: 1, stretches: smallvec![stretch] }
    }

    /// A worker for each stretch.
    pub(super) fn apart(stretches: SmallVec<[Range<usize>; 1]>) -> Self {
        Self { workers: stretches.len(), stretches }
    }

    /// One stretch of `0..len` for each worker.
    pub(super) fn even(workers: usize, len: usize) -> Self {
        let boundary = |task: usize| if task == workers { len } else { len / workers * task };
        Self::apart((0..workers).map(|task| boundary(task)..boundary(task + 1)).collect())
    }
}

/// The slots that give a call its stretch of candidates and its worker's scratch.
pub(super) fn task_word(slot: Slot, stretch: &Range<usize>, scratch: &Scratch) -> Option<u64> {
    match slot {
        Slot::First => Some(stretch.start as u64),
        Slot::Last => Some(stretch.end as u64),
        _ => scratch.word(slot),
    }
}

impl Launch<'_> {
    /// Cuts the candidates into stretches of like work.
    pub(super) fn tasks(&self, candidates: &Candidates) -> Tasks {
        // One worker needs several tasks only so as to notice an interrupt between them.
        self.cut(candidates, self.interrupt.is_some())
    }

    /// Likewise, but short even if there is only one worker.
    pub(super) fn short_tasks(&self, candidates: &Candidates) -> Tasks {
        self.cut(candidates, true)
    }

    fn cut(&self, candidates: &Candidates, always: bool) -> Tasks {
        let (nest, len) = (&self.plan.nest, candidates.len());
        let terms = match (nest.inner, self.plan.panels) {
            (Some(_), Some(_)) => {
                self.patterns.iter().map(|it| it.1.count() as f64).fold(f64::INFINITY, f64::min) * BIT_WORK
            }
            (Some(_), None) => self.terms(nest, candidates),
            (None, _) => 0.0,
        };
        let work = len as f64 * 2.0 + terms + self.folds.iter().map(|fold| fold.work).sum::<f64>();
        let workers = if nest.sharing == Sharing::Never { 1 } else { threads::workers_for(work as usize) };
        if let Some(rows) = self.rows_in_tile() {
            return Tasks {
                workers,
                stretches: (0..len).step_by(rows).map(|start| start..len.min(start + rows)).collect(),
            };
        }
        if workers == 1 && !always {
            return Tasks::one(0..len);
        }
        let most = ((work / MOST_TASK_WORK) as usize).clamp(MOST_TASKS, MOST_TASKS << 8);
        let count = ((work / TASK_WORK) as usize).clamp(workers, most.max(workers)).min(len).max(1);
        let rows = self
            .heaviest_rows()
            .filter(|rows| candidates.listed().is_none() && rows.ends.is_none() && rows.height == len);
        let boundary = |task: usize| match rows {
            _ if task == count => len,
            Some(rows) => first_where(len, |row| {
                (rows.starts[row] + ROW_WORK * row) as f64
                    >= (rows.count + ROW_WORK * len) as f64 * task as f64 / count as f64
            }),
            None => (len as u128 * task as u128 / count as u128) as usize,
        };
        // Long tasks take whole tiles, whose rows a pull may reorder.
        let unit = if len / count >= TILES_IN_LONG_TASK * ROWS_IN_TILE { ROWS_IN_TILE } else { 1 };
        let boundary = |task| boundary(task).checked_next_multiple_of(unit).map_or(len, |row| row.min(len));
        Tasks { workers, stretches: (0..count).map(|task| boundary(task)..boundary(task + 1)).collect() }
    }

    /// The matrix whose row lengths say best what each candidate costs.
    fn heaviest_rows(&self) -> Option<RowsView<'_>> {
        let from_folds = self.plan.folds.iter().zip(&self.folds).find_map(|(fold, state)| match fold {
            Fold::Product(product) => self.sparse(product.left)?.rows().ok(),
            Fold::Vector(fold) => self.leading_rows(&fold.pull).filter(|_| state.pushed.is_none()),
        });
        from_folds.or_else(|| self.leading_rows(&self.plan.nest))
    }

    /// Runs `body` on each stretch, with its number and its worker's scratch, and gives the results in order.
    pub(super) fn run<T: Send + Sync>(
        &self,
        tasks: &Tasks,
        body: impl Fn(usize, &Scratch) -> Result<T> + Sync,
    ) -> Result<SmallVec<[T; 1]>> {
        self.run_dealt(tasks, Deal::InRuns, body)
    }

    /// Likewise, with a choice of how the stretches are handed out.
    pub(super) fn run_dealt<T: Send + Sync>(
        &self,
        tasks: &Tasks,
        deal: Deal,
        body: impl Fn(usize, &Scratch) -> Result<T> + Sync,
    ) -> Result<SmallVec<[T; 1]>> {
        if tasks.stretches.len() == 1 {
            return Ok(smallvec![body(0, &self.scratch()?)?]);
        }
        let scratch = (0..tasks.workers).map(|_| self.scratch()).collect::<Result<Vec<_>>>()?;
        let results: Vec<_> = tasks.stretches.iter().map(|_| OnceLock::new()).collect();
        threads::parallel(tasks.workers, results.len(), deal, |worker, task| {
            if self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                return Err(Error::of_kind(crate::ErrorKind::Interrupted, "interrupted"));
            }
            let result = body(task, &scratch[worker])?;
            results[task].get_or_init(|| result);
            Ok(())
        })?;
        Ok(results.into_iter().filter_map(OnceLock::into_inner).collect())
    }
}

/// The first of `0..len` that passes a test which all later ones pass too, or `len`.
fn first_where(len: usize, test: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, len);
    while low < high {
        let middle = low.midpoint(high);
        if test(middle) { high = middle } else { low = middle + 1 }
    }
    low
}
