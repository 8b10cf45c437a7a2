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
use crate::storage::{Accumulator, Coords, Vector};
use crate::threads;

/// A push that touches one position in this many lists them again in order.
const POSITIONS_PER_SCANNED_ENTRY: usize = 64;

/// Searching a row for a worker's stretch costs about as much as this many of its entries.
const SEARCH_WORK: usize = 8;

/// What one worker does of a push.
pub(super) struct Share {
    /// Its stretch of the result.
    result: Range<usize>,
    /// The only positions of sources that it needs, if those ascend.
    sources: Range<usize>,
}

type Shares = SmallVec<[Share; 2]>;

impl Launch<'_> {
    /// Shares a push out, if its rows are long or stay near the diagonal.
    pub(super) fn shares(&self, push: &Nest, sources: &Candidates, terms: f64) -> Shares {
        let len = self.extents[self.plan.nest.outer];
        let workers = threads::workers_for(terms as usize);
        if push.sharing == Sharing::Never || workers == 1 {
            return smallvec![Share { result: 0..len, sources: 0..usize::MAX }];
        }
        self.banded_shares(push, sources, workers).unwrap_or_else(|| {
            let by_length = if Settings::current().force.threads {
                workers
            } else {
                terms as usize / (SEARCH_WORK * sources.len().max(1))
            };
            let stretches = Tasks::even(by_length.clamp(1, workers), len).stretches;
            stretches.into_iter().map(|result| Share { result, sources: 0..usize::MAX }).collect()
        })
    }

    /// In a band matrix, the sources that reach a stretch of the result lie beside it.
    fn banded_shares(&self, push: &Nest, sources: &Candidates, workers: usize) -> Option<Shares> {
        let len = self.extents[self.plan.nest.outer];
        let is_narrow =
            |bandwidth: usize| bandwidth < len / (4 * workers) || Settings::current().force.threads;
        let matrix =
            self.leading(push).filter(|matrix| matrix.shape() == (len, len) && matrix.count() >= len)?;
        if !sources.ascends() || sources.len() < workers || !is_narrow(matrix.likely_bandwidth()) {
            return None;
        }
        let bandwidth = Some(matrix.bandwidth()).filter(|&bandwidth| is_narrow(bandwidth))?;
        let boundary = |worker: usize| match (sources.len() / workers * worker, sources.listed()) {
            _ if worker == 0 => 0,
            _ if worker == workers => len,
            (place, list) => list.map_or(place, |list| list.get(place)),
        };
        let share = |worker| {
            let result = boundary(worker)..boundary(worker + 1);
            Share { sources: result.start.saturating_sub(bandwidth)..result.end + bandwidth, result }
        };
        Some((0..workers).map(share).collect())
    }

    pub(super) fn push(
        &mut self,
        fold: usize,
        push: &Nest,
        sources: Candidates,
        shares: &[Share],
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
            let places = sources.places_of(&shares[task].sources);
            let own = |slot| match slot {
                Slot::Low => Some(tasks.stretches[task].start as u64),
                Slot::High => Some(tasks.stretches[task].end as u64),
                Slot::Fold(_, FoldField::Marks) => Some(address(store.present.as_raw())),
                Slot::Fold(_, FoldField::Totals) => Some(address(store.values.raw(0))),
                Slot::Fold(_, FoldField::Touched) => Some(coordinate_address(&touched, window(task))),
                _ => task_word(slot, &places, scratch),
            };
            // SAFETY: the arrays span the result. There are several tasks only for a part that keeps to its
            // stretch of it, and each lists into a window that is longer than its stretch.
            Ok(unsafe { frame.call(1, own) }?[0] as usize)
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
