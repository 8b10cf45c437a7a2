//! Scattering a fold into a vector, ahead of the kernel that reads it.
//!
//! Threads share a push by its result: each walks the sources that may reach its stretch, and only that stretch
//! of their rows. So they need no atomics, and every sum keeps the order of its terms.

use std::ops::Range;

use blastoff_abi::plan::{Fold, FoldField, Nest, Reads, Role, Sharing, Slot};
use smallvec::{SmallVec, smallvec};

use super::Launch;
use super::candidates::Candidates;
use super::frame::{address, coordinate_address};
use super::tasks::{Tasks, task_word};
use crate::error::Result;
use crate::settings::Settings;
use crate::storage::{Accumulator, Coords, ROWS_IN_GROUP, Vector};
use crate::threads;

/// A push that touches one position in this many lists them again in order.
const POSITIONS_PER_SCANNED_ENTRY: usize = 64;

/// Searching a row for a worker's stretch costs about as much as this many of its entries.
const SEARCH_WORK: usize = 8;

/// Sharing by spans pays only if a group of rows falls to at most so many workers, on average.
const WORKERS_PER_GROUP: f64 = 1.5;

/// What one worker does of a push.
struct Share {
    /// Its stretch of the result.
    result: Range<usize>,
    /// The only positions of sources that it needs, in order. They are all positions unless the sources ascend.
    sources: SmallVec<[Range<usize>; 1]>,
}

/// How a push is shared out.
pub(super) struct Shares {
    shares: SmallVec<[Share; 2]>,
    /// The fraction of the sources that each worker walks.
    walked: f64,
}

impl Shares {
    /// Equal stretches of the result, each of which any source may reach.
    fn even(workers: usize, len: usize) -> Self {
        let share = |result| Share { result, sources: smallvec![0..usize::MAX] };
        Self { shares: Tasks::even(workers, len).stretches.into_iter().map(share).collect(), walked: 1.0 }
    }

    /// The time that a push takes, from what its rows and its terms would cost one worker.
    pub(super) fn time(&self, rows: f64, terms: f64) -> f64 {
        rows * self.walked + terms / self.shares.len() as f64
    }
}

impl Launch<'_> {
    /// Shares a push out, if its rows are long or stay near the diagonal.
    pub(super) fn shares(&self, push: &Nest, sources: &Candidates, terms: f64) -> Shares {
        let len = self.extents[self.plan.nest.outer];
        let workers = threads::workers_for(terms as usize);
        if push.sharing == Sharing::Never || workers == 1 {
            return Shares::even(1, len);
        }
        self.shares_by_spans(push, sources, workers).unwrap_or_else(|| {
            let by_length = if Settings::current().force.threads {
                workers
            } else {
                terms as usize / (SEARCH_WORK * sources.len().max(1))
            };
            Shares::even(by_length.clamp(1, workers), len)
        })
    }

    /// Cuts the result where the sources divide evenly, and gives each worker the groups of rows that reach its stretch.
    fn shares_by_spans(&self, push: &Nest, sources: &Candidates, workers: usize) -> Option<Shares> {
        let len = self.extents[self.plan.nest.outer];
        let matrix = self.leading(push).filter(|matrix| matrix.shape() == (len, len))?;
        // The pass over the groups must cost less than the push.
        if !sources.ascends() || sources.len() < workers.max(len / ROWS_IN_GROUP) {
            return None;
        }
        let spans = matrix.spans()?;
        let boundary = |worker: usize| match (sources.len() / workers * worker, sources.listed()) {
            _ if worker == 0 => 0,
            _ if worker == workers => len,
            (place, list) => list.map_or(place, |list| list.get(place)),
        };
        let share = |worker| Share { result: boundary(worker)..boundary(worker + 1), sources: smallvec![] };
        let (mut shares, mut dealt) = ((0..workers).map(share).collect::<SmallVec<[_; 2]>>(), 0);
        for (first, &[low, high]) in (0..).step_by(ROWS_IN_GROUP).zip(spans) {
            let lowest = shares.partition_point(|share| share.result.end <= low);
            for share in shares[lowest..].iter_mut().take_while(|share| share.result.start < high) {
                dealt += 1;
                match share.sources.last_mut() {
                    Some(run) if run.end == first => run.end += ROWS_IN_GROUP,
                    _ => share.sources.push(first..first + ROWS_IN_GROUP),
                }
            }
        }
        let per_group = dealt as f64 / spans.len() as f64;
        (per_group <= WORKERS_PER_GROUP || Settings::current().force.threads)
            .then(|| Shares { shares, walked: per_group / workers as f64 })
    }

    pub(super) fn push(
        &mut self,
        fold: usize,
        push: &Nest,
        sources: Candidates,
        Shares { shares, .. }: &Shares,
    ) -> Result<()> {
        let (sources, workers) = (self.prepared(sources, push)?, shares.len());
        let (len, expected) = (self.extents[self.plan.nest.outer], self.folds[fold].entries as usize);
        let has_values =
            !matches!(&self.plan.folds[fold], Fold::Vector(fold) if fold.reads == Reads::FirstTerm);
        let mut store = Accumulator::new(len, expected, (!has_values).then_some(0), None)?;
        // Each worker may write one coordinate beyond the positions that it touches.
        let mut touched = Coords::list(self.width, len + workers, expected)?;
        let tasks = Tasks::apart(shares.iter().map(|share| share.result.clone()).collect());
        let window = |task: usize| tasks.stretches[task].start + task;
        let frame = self.frame(Role::Push(fold), &sources)?;
        let counts = self.run(&tasks, |task, scratch| {
            shares[task].sources.iter().try_fold(0, |listed, positions| {
                let places = sources.places_of(positions);
                let own = |slot| match slot {
                    Slot::Low => Some(tasks.stretches[task].start as u64),
                    Slot::High => Some(tasks.stretches[task].end as u64),
                    Slot::Fold(_, FoldField::Marks) => Some(address(store.present.as_raw())),
                    Slot::Fold(_, FoldField::Totals) => Some(address(store.values.raw(0))),
                    Slot::Fold(_, FoldField::Touched) => {
                        Some(coordinate_address(&touched, window(task) + listed))
                    }
                    _ => task_word(slot, &places, scratch),
                };
                // SAFETY: the arrays span the result. There are several tasks only for a part that keeps to its
                // stretch of it. Each lists a position once, in a window that is longer than its stretch.
                Ok(listed + unsafe { frame.call(1, own) }?[0] as usize)
            })
        })?;
        drop(frame);
        store.count = counts.iter().sum();
        // Everything that follows reads memory in the order of this list, and a scan is a cheap sort.
        if store.count > len / POSITIONS_PER_SCANNED_ENTRY {
            drop(touched);
            store.make_list(self.width)?;
        } else {
            touched.join_windows(counts.iter().enumerate().map(|(task, &count)| (window(task), count)));
            (store.sorted, store.list) = (false, Some(touched));
        }
        self.folds[fold].entries = store.count as f64;
        self.folds[fold].pushed = Some(Vector::new(store)?);
        Ok(())
    }
}
