//! Handing out the vertices with the best offers first.
//!
//! A step takes about the nearest so many, as in Dong, Gu, Sun and Zhang, "Efficient stepping algorithms and
//! implementations for parallel shortest paths", 2021. That count grows while few rows have to be relaxed again, and
//! shrinks when many do. At 1 this is Dijkstra's order.

use super::Fixpoint;
use super::batch::Batch;
use super::queue::Queue;
use crate::error::Result;
use crate::memory::{Buf, prefetch};
use crate::storage::{Vector, with_cells};

/// What has become of a vertex. One that has not yet left the queue has 0.
const REFUSED: u8 = 1;
const SOURCE: u8 = 2;
const RELAXED_SOURCE: u8 = 3;
const IMPROVED: u8 = 4;

/// The count of a step is reviewed after this many edges and rows, or else after each step.
const LEAST_REVIEWED: usize = 4096;

/// It shrinks if more than one edge in so many was relaxed again. It grows, or doubles, if less than one in so many.
const EDGES_PER_REPEAT: (usize, usize, usize) = (16, 32, 128);

/// How many entries ahead the state and the row of a vertex are asked for.
const ENTRIES_AHEAD: usize = 16;

/// The offers that vertices have had. Both arrays are 0 but at the listed vertices, and at those in the queue.
struct Offers {
    keys: Buf<u64>,
    states: Buf<u8>,
    listed: Buf<usize>,
}

pub(super) fn solve(fixpoint: &Fixpoint<'_>, best: &Vector, front: &Vector) -> Result<Option<Vector>> {
    let (len, order) = (best.len(), fixpoint.order);
    let (keys, states) = (Buf::sparse_zeroed(len, front.count())?, Buf::sparse_zeroed(len, front.count())?);
    let (mut offers, mut queue) = (Offers { keys, states, listed: Buf::default() }, Queue::new());
    for (vertex, word) in front.unordered_entries().filter(|&(_, word)| word != fixpoint.zero) {
        let key = order.key(word);
        if fixpoint.best_key(best, vertex) != Some(key) {
            return Ok(None);
        }
        (offers.keys[vertex], offers.states[vertex]) = (key, SOURCE);
        offers.listed.push(vertex)?;
        queue.push([key, vertex as u64])?;
    }
    // If the sources are all that has a value, an offer that has reached the queue needs no second look.
    let only_sources_have_values = fixpoint.absent == fixpoint.zero && offers.listed.len() == best.count();
    if !offers.drain(fixpoint, best, only_sources_have_values, &mut queue)? {
        return Ok(None);
    }

    let Offers { mut keys, mut states, listed } = offers;
    let entry = |vertex: usize| (states[vertex] == IMPROVED).then(|| order.word(keys[vertex]));
    if listed.len() > len / 8 {
        return Vector::from_fn(len, entry).map(Some);
    }
    let entries = listed.iter().filter_map(|&vertex| Some((vertex, entry(vertex)?)));
    let improved = Vector::from_entries(len, listed.len(), None, entries)?;
    listed.iter().for_each(|&vertex| (keys[vertex], states[vertex]) = (0, 0));
    keys.recycle_zeroed();
    states.recycle_zeroed();
    Ok(Some(improved))
}

impl Offers {
    /// Relaxes until the queue is empty, unless a law fails.
    fn drain(
        &mut self,
        fixpoint: &Fixpoint<'_>,
        best: &Vector,
        only_sources_have_values: bool,
        queue: &mut Queue,
    ) -> Result<bool> {
        let zero = fixpoint.order.key(fixpoint.zero);
        let (mut batch, mut step) =
            (Batch::new(fixpoint)?, Step { count: 1, work: 0, repeated: 0, widest: 0 });
        while let Some(mut entries) = queue.take(step.count)? {
            step.widest = step.widest.max(entries.len());
            // An entry is stale if its vertex has had a better offer since.
            let (all, keys, mut current) = (&mut entries[..], &self.keys[..], 0);
            for at in 0..all.len() {
                all[current] = all[at];
                current += usize::from(keys[all[at][1] as usize] == all[at][0]);
            }
            for (at, &[key, vertex]) in all[..current].iter().enumerate() {
                if let Some(&[_, later]) = all.get(at + ENTRIES_AHEAD) {
                    prefetch(&self.states, later as usize);
                    if !only_sources_have_values {
                        prefetch(&best.store().present, later as usize);
                        with_cells!(&best.store().values, cells => prefetch(cells, later as usize));
                    }
                    batch.expect(later as usize);
                }
                let (vertex, state) = (vertex as usize, self.states[vertex as usize]);
                if state != IMPROVED {
                    let best = if only_sources_have_values && state == 0 {
                        Some(zero)
                    } else {
                        fixpoint.best_key(best, vertex)
                    };
                    let Some(best) = best else { return Ok(false) };
                    if state == 0 {
                        self.listed.push(vertex)?;
                    }
                    self.states[vertex] = match state {
                        _ if key > best => IMPROVED,
                        SOURCE => RELAXED_SOURCE,
                        _ => REFUSED,
                    };
                    if self.states[vertex] == REFUSED {
                        self.keys[vertex] = self.keys[vertex].max(best);
                        continue;
                    }
                }
                let work = batch.add(vertex, key)? + 1;
                step.work += work;
                step.repeated += if state >= RELAXED_SOURCE { work } else { 0 };
                if batch.is_full() && !batch.relax(&mut self.keys, queue)? {
                    return Ok(false);
                }
            }
            if !batch.relax(&mut self.keys, queue)? {
                return Ok(false);
            }
            step.review();
            if !self.keys.is_paid_for() {
                self.keys.touch(self.listed.len())?;
            }
        }
        Ok(true)
    }
}

/// How many vertices to take at once, and what has been done since that was decided.
struct Step {
    count: usize,
    work: usize,
    repeated: usize,
    widest: usize,
}

impl Step {
    fn review(&mut self) {
        if self.work < LEAST_REVIEWED {
            return;
        }
        let taken = self.count.min(self.widest);
        let count = match self.work.checked_div(self.repeated).unwrap_or(usize::MAX) {
            ..=1 => taken.div_ceil(2),
            edges if edges < EDGES_PER_REPEAT.0 => (3 * taken).div_ceil(4),
            _ if 2 * self.widest <= self.count => self.count,
            edges if edges > EDGES_PER_REPEAT.2 => 2 * self.count,
            edges if edges > EDGES_PER_REPEAT.1 => (5 * self.count).div_ceil(4),
            _ => self.count,
        };
        *self = Self { count, work: 0, repeated: 0, widest: 0 };
    }
}
