//! Running a kernel that writes the rows of a matrix, and notes their lengths.
//!
//! How many entries a task makes is not known beforehand, so it appends them to a piece of [`Heap`] that grows on
//! demand, and the pieces are joined. Where there is a tight bound, the tasks write to the result itself instead,
//! each in a window as long as its bound.

pub(super) mod pruning;

use std::ops::Range;

use blastoff_abi::plan::{OutputField, Role, Slot, Spent};

use super::Launch;
use super::candidates::Candidates;
use super::frame::{EACH, Frame, Scratch, address};
use super::heap::{Heap, Joiner};
use super::tasks::{Tasks, task_word};
use crate::error::{Error, Result};
use crate::memory::{self, Buf};
use crate::settings::Settings;
use crate::storage::{Coords, Layout, Packing, Words};
use crate::threads::Deal;

/// A piece starts with room for at most this many entries.
const FIRST_CAPACITY: usize = 1 << 19;

/// How many rows are made on trial, to see how long they are.
pub(super) const TRIALS: usize = 7;

/// With so many rows for each, trials cost next to nothing.
const ROWS_PER_TRIAL: usize = 64;

/// What all calls of the main part share.
struct Job<'a> {
    launch: &'a Launch<'a>,
    frame: Frame<'a>,
    /// One more than the candidates: the length of each one's row is written after its place.
    lengths: Buf<usize>,
    /// That of the values, unless they are uniform.
    packing: Option<Packing>,
}

/// The coordinates that a part writes to, and the values unless they are uniform.
type Arrays<'a> = (&'a Coords, Option<&'a Words>);

impl Launch<'_> {
    /// Runs the main part. Gives the entries, and after a spare word the length of each candidate's row.
    pub(super) fn make_rows(
        &mut self,
        spent: Option<Spent>,
        candidates: &Candidates,
        packing: Option<Packing>,
    ) -> Result<(Heap, Buf<usize>)> {
        if let Some(operand) = spent.and_then(|spent| self.overwritable(spent, candidates)) {
            return self.make_rows_over(operand, candidates, packing);
        }
        let (nest, job) = (&self.plan.nest, Job::new(self, candidates, packing)?);
        let (height, width) = (candidates.len(), nest.inner.map_or(1, |inner| self.extents[inner]));
        let (most, tasks) = (self.entries(&nest.cover, nest), self.short_tasks(candidates));
        job.refuse_if_too_large(most, height)?;
        let expected = most.min(height as f64 * self.row_length(nest));
        if !job.is_mostly_full(expected, (height, width))? {
            return Ok((job.in_pieces(&tasks, expected as usize)?, job.finish()));
        }
        let heap = job.heap(height * width)?;
        let windows = job.in_windows(&tasks, heap.arrays(), |place| place * width)?;
        Ok((heap.closed_up(&windows)?, job.finish()))
    }

    /// The operand that the result can be written over: one that nothing else holds, with no gaps in its rows.
    fn overwritable(&self, spent: Spent, candidates: &Candidates) -> Option<usize> {
        let operand = self.plan.matrices.iter().position(|operand| operand.argument == spent.argument)?;
        let matrix = self.sparse(operand).filter(|matrix| matrix.layout() == Layout::Rows)?;
        let (rows, flipped) = matrix.stored().ok()?;
        let is_whole = candidates.listed().is_none() && candidates.len() == rows.height;
        let is_plain = !flipped && rows.ends.is_none() && rows.columns.width() == self.width;
        let is_free = spent.may_overwrite && !self.matrices[operand].is_shared();
        (is_whole && is_plain && is_free).then_some(operand)
    }

    /// Makes the rows in the memory of an operand that is [`Self::overwritable`], which leaves that empty.
    fn make_rows_over(
        &mut self,
        operand: usize,
        candidates: &Candidates,
        packing: Option<Packing>,
    ) -> Result<(Heap, Buf<usize>)> {
        let (job, rows) = (Job::new(self, candidates, packing)?, self.matrices[operand].rows()?);
        let own = rows.words().filter(|own| Some(own.packing()) == packing);
        let fresh =
            packing.filter(|_| own.is_none()).map(|it| Words::new(it, rows.columns.len())).transpose()?;
        let arrays = (&rows.columns, own.or(fresh.as_ref()));
        let windows = job.in_windows(&self.short_tasks(candidates), arrays, |place| rows.starts[place])?;
        let lengths = job.finish();
        let (columns, own) = self.matrices[operand].take_heap()?;
        Ok((
            Heap { columns, values: fresh.or(own).filter(|_| packing.is_some()) }.closed_up(&windows)?,
            lengths,
        ))
    }
}

impl<'a> Job<'a> {
    fn new(launch: &'a Launch<'a>, candidates: &'a Candidates, packing: Option<Packing>) -> Result<Self> {
        let (frame, lengths) = (launch.frame(Role::Main, candidates)?, Buf::new(candidates.len() + 1)?);
        Ok(Self { launch, frame, lengths, packing })
    }

    fn finish(self) -> Buf<usize> {
        self.lengths
    }

    fn entry_bytes(&self) -> usize {
        Heap::entry_bytes(self.launch.width, self.packing)
    }

    fn heap(&self, len: usize) -> Result<Heap> {
        Heap::new(self.launch.width, self.packing, len)
    }

    /// Appends rows to the free `room` of a heap, until they are done or one might not fit. Gives the
    /// candidate that it stopped at, where the free room then starts, and how much that row asks for.
    fn append(
        &self,
        (columns, values): Arrays<'_>,
        room: Range<usize>,
        stretch: Range<usize>,
        scratch: &Scratch,
    ) -> Result<[usize; 3]> {
        assert!(room.end <= columns.len(), "the room is within the heap");
        let mut unwanted = 0u64;
        let values = values.map_or((&raw mut unwanted).cast(), |values| values.raw(0));
        let own = |slot| match slot {
            Slot::Output(OutputField::Coordinates) => Some(address(columns.as_raw())),
            Slot::Output(OutputField::Values) => Some(address(values)),
            Slot::Output(OutputField::ValueMask) => Some(EACH * u64::from(self.packing.is_some())),
            Slot::Output(OutputField::Lengths) => Some(address(self.lengths.as_raw().wrapping_add(1))),
            Slot::Output(OutputField::Used) => Some(room.start as u64),
            Slot::Output(OutputField::Capacity) => Some(room.end as u64),
            _ => task_word(slot, &stretch, scratch),
        };
        // SAFETY: the part writes only within the room and the lengths of its stretch, and no two running
        // calls share either. If the room is in an operand, that was found overwritable: nothing else holds it, the
        // stretch reads only its own rows, which fill the room, and no entry is written before it has been read.
        let words = unsafe { self.frame.call(3, own) }?;
        Ok([0, 1, 2].map(|index| words[index] as usize))
    }

    /// Writes all the rows, each task from the `bound` of its first candidate up to that of the next task's. Gives
    /// the start and the length of what each wrote.
    fn in_windows(
        &self,
        tasks: &Tasks,
        arrays: Arrays<'_>,
        bound: impl Fn(usize) -> usize + Sync,
    ) -> Result<Vec<(usize, usize)>> {
        let windows = self.launch.run(tasks, |task, scratch| {
            let stretch = &tasks.stretches[task];
            let (start, end) = (bound(stretch.start), bound(stretch.end));
            match self.append(arrays, start..end, stretch.clone(), scratch)? {
                [stopped, used, _] if stopped == stretch.end => Ok((start, used - start)),
                _ => Err(Error::internal("a row is longer than its bound")),
            }
        })?;
        Ok(windows.into_vec())
    }

    /// All the rows, which have about `expected` entries or fewer.
    fn in_pieces(&self, tasks: &Tasks, expected: usize) -> Result<Heap> {
        let count = tasks.stretches.len();
        let capacity = (expected / count).min(FIRST_CAPACITY);
        let piece = |task: usize, scratch: &Scratch| {
            self.piece(tasks.stretches[task].clone(), capacity + capacity / 8, scratch)
        };
        if count == 1 {
            let only = piece(0, &self.launch.scratch()?)?;
            let len = only.len();
            return only.shrunk(len);
        }
        // Room that is never written costs nothing, but counts against the limit.
        let is_affordable = expected.saturating_mul(self.entry_bytes()) < memory::available() / 4;
        let joiner = Joiner::new(self.heap(if is_affordable { expected } else { 0 })?, count);
        self.launch
            .run_dealt(tasks, Deal::InOrder, |task, scratch| joiner.add(task, piece(task, scratch)?))?;
        joiner.finish()
    }

    /// The rows of a stretch, in buffers of their own.
    fn piece(&self, mut stretch: Range<usize>, capacity: usize, scratch: &Scratch) -> Result<Heap> {
        let (mut heap, mut used) = (self.heap(capacity)?, 0);
        loop {
            let wanted;
            [stretch.start, used, wanted] =
                self.append(heap.arrays(), used..heap.len(), stretch.clone(), scratch)?;
            if stretch.is_empty() {
                heap.set_len(used);
                return Ok(heap);
            }
            heap.grow(used, used + wanted.max(used) + wanted / 2)?;
        }
    }

    /// Fails at once if the typical row, times the rows, is more than memory holds.
    fn refuse_if_too_large(&self, most: f64, rows: usize) -> Result<()> {
        if most * (self.entry_bytes() as f64) < memory::available() as f64 || rows < TRIALS {
            return Ok(());
        }
        memory::ensure(self.typical_length(rows)? as u128 * rows as u128, self.entry_bytes())
    }

    /// Whether room for every position is affordable, and little of it would be wasted.
    fn is_mostly_full(&self, expected: f64, (height, width): (usize, usize)) -> Result<bool> {
        let whole = height as f64 * width as f64;
        if 2.0 * expected < whole || whole * self.entry_bytes() as f64 > memory::available() as f64 / 2.0 {
            return Ok(false);
        }
        // Where there can be no trials, only a test that forces it writes in windows.
        let may_try = height >= TRIALS * ROWS_PER_TRIAL && !self.launch.plan.calls_out;
        Ok(if may_try { 2 * self.typical_length(height)? > width } else { Settings::current().force.threads })
    }

    /// The median length of some rows that are made on trial.
    fn typical_length(&self, rows: usize) -> Result<usize> {
        let (scratch, mut lengths) = (self.launch.scratch()?, [0; TRIALS]);
        for (row, length) in trial_rows(rows).zip(&mut lengths) {
            *length = self.piece(row..row + 1, 0, &scratch)?.columns.len();
        }
        lengths.sort_unstable();
        Ok(lengths[TRIALS / 2])
    }
}

/// The rows that are made on trial, spread evenly over so many.
pub(super) fn trial_rows(height: usize) -> impl Iterator<Item = usize> {
    (0..TRIALS).map(move |trial| height / TRIALS * trial + height / TRIALS / 2)
}
