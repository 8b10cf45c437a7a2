//! Kernels that make or update a matrix.
//!
//! Each task appends its rows to a piece of [`Heap`], which grows on demand, and notes their lengths.

use std::ops::Range;

use blastoff_abi::plan::{OutputField, Slot, Stored, Target};

use super::Launch;
use super::candidates::Candidates;
use super::frame::{EACH, Frame, Scratch, address};
use super::heap::{Heap, Joiner};
use super::tasks::{Tasks, task_word};
use super::vector::coordinate_address;
use crate::error::Result;
use crate::memory::{self, Buf};
use crate::storage::{Coords, Matrix, Rows, Values, is_hypersparse};

/// A piece starts with room for at most this many entries.
const FIRST_CAPACITY: usize = 1 << 19;

/// How many rows are made on trial to see whether a result that might not fit in memory really does not.
const TRIALS: usize = 7;

/// What all calls of part 0 share.
struct Job<'a> {
    launch: &'a Launch<'a>,
    frame: Frame<'a>,
    /// One more than the candidates: the length of each one's row is written after its place.
    lengths: Buf<usize>,
    has_values: bool,
}

impl Launch<'_> {
    pub(super) fn make_matrix(&mut self, stored: Stored, target: Option<Matrix>) -> Result<Matrix> {
        let nest = &self.plan.nest;
        let shape = (self.extents[nest.outer], nest.inner.map_or(1, |inner| self.extents[inner]));
        let mut candidates = self.candidates(nest)?;
        let target = target.filter(|target| target.shape() == shape && candidates.len() < shape.0);
        if stored.target.is_some() && target.is_none() {
            candidates = Candidates::All(shape.0);
        }
        let uniform = stored.uniform.or_else(|| self.copied_uniform(stored));
        let (heap, lengths) = self.make_rows(&candidates, uniform.is_none())?;
        if let (Some(target), Some(how)) = (target, stored.target) {
            self.matrices.clear();
            return replace_rows(target, how, &candidates, &heap, &lengths, uniform);
        }
        let symmetric = stored.keeps_symmetry
            && !self.matrices.is_empty()
            && self.matrices.iter().all(Matrix::is_symmetric);
        if heap.len() == 0 {
            return Matrix::empty(shape);
        }
        Ok(Matrix::with_symmetry(assemble(shape, &candidates, heap, lengths, uniform)?, symmetric))
    }

    fn copied_uniform(&self, stored: Stored) -> Option<u64> {
        let is_copied = |argument| Some(argument) == stored.copies;
        match self.plan.matrices.iter().position(|operand| is_copied(operand.argument)) {
            Some(index) => self.matrices[index].uniform(),
            None => self.vectors[self.plan.vectors.iter().position(|operand| is_copied(operand.argument))?]
                .uniform(),
        }
    }

    /// Runs part 0.
    fn make_rows(&self, candidates: &Candidates, has_values: bool) -> Result<(Heap, Buf<usize>)> {
        let nest = &self.plan.nest;
        let job = Job {
            launch: self,
            frame: self.frame(0, candidates)?,
            lengths: Buf::new(candidates.len() + 1)?,
            has_values,
        };
        let expected = self.entries(&nest.cover, nest);
        job.refuse_if_too_large(expected, candidates.len())?;
        let expected = expected.min(candidates.len() as f64 * self.row_length(nest));
        Ok((job.run(&self.short_tasks(candidates), expected as usize)?, job.lengths))
    }
}

impl Job<'_> {
    fn entry_bytes(&self) -> usize {
        Heap::entry_bytes(self.launch.width, self.has_values)
    }

    fn heap(&self, len: usize) -> Result<Heap> {
        Heap::new(self.launch.width, self.has_values, len)
    }

    /// Appends rows to the free `room` of a heap, until they are done or one might not fit. Gives the
    /// candidate that it stopped at, where the free room then starts, and how much that row asks for.
    fn append(
        &self,
        heap: &Heap,
        room: Range<usize>,
        stretch: Range<usize>,
        scratch: &Scratch,
    ) -> Result<[usize; 3]> {
        assert!(room.end <= heap.columns.len(), "the room is within the heap");
        let mut unwanted = 0u64;
        let values = heap.values.as_ref().map_or(&raw mut unwanted, Buf::as_raw);
        let own = |slot| match slot {
            Slot::Output(OutputField::Coordinates) => Some(coordinate_address(&heap.columns, 0)),
            Slot::Output(OutputField::Values) => Some(address(values)),
            Slot::Output(OutputField::ValueMask) => Some(EACH * u64::from(self.has_values)),
            Slot::Output(OutputField::Lengths) => Some(address(self.lengths.as_raw().wrapping_add(1))),
            Slot::Output(OutputField::Used) => Some(room.start as u64),
            Slot::Output(OutputField::Capacity) => Some(room.end as u64),
            _ => task_word(slot, &stretch, scratch),
        };
        // SAFETY: the part writes only within the room and the lengths of its stretch, and no two running
        // calls share either.
        let words = unsafe { self.frame.call(3, own) }?;
        Ok([0, 1, 2].map(|index| words[index] as usize))
    }

    /// All the rows, which have about `expected` entries or fewer.
    fn run(&self, tasks: &Tasks, expected: usize) -> Result<Heap> {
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
        self.launch.run(tasks, |task, scratch| joiner.add(task, piece(task, scratch)?))?;
        joiner.finish()
    }

    /// The rows of a stretch, in buffers of their own.
    fn piece(&self, mut stretch: Range<usize>, capacity: usize, scratch: &Scratch) -> Result<Heap> {
        let (mut heap, mut used) = (self.heap(capacity)?, 0);
        loop {
            let wanted;
            [stretch.start, used, wanted] = self.append(&heap, used..heap.len(), stretch.clone(), scratch)?;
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
        let (scratch, mut lengths) = (self.launch.scratch()?, [0; TRIALS]);
        for (trial, length) in lengths.iter_mut().enumerate() {
            let row = rows / TRIALS * trial + rows / TRIALS / 2;
            *length = self.piece(row..row + 1, 0, &scratch)?.columns.len();
        }
        lengths.sort_unstable();
        memory::ensure(lengths[TRIALS / 2] as u128 * rows as u128, self.entry_bytes())
    }
}

/// Each candidate's row, and its slots in a heap whose rows have these lengths.
fn extents<'a>(
    candidates: &'a Candidates,
    lengths: &'a [usize],
) -> impl Iterator<Item = (usize, Range<usize>)> + 'a {
    let list = candidates.listed();
    lengths[1..].iter().enumerate().scan(0, move |next, (place, length)| {
        *next += length;
        Some((list.map_or(place, |list| list.get(place)), *next - length..*next))
    })
}

fn assemble(
    (height, width): (usize, usize),
    candidates: &Candidates,
    heap: Heap,
    mut lengths: Buf<usize>,
    uniform: Option<u64>,
) -> Result<Rows> {
    let count = heap.columns.len();
    let (starts, ends, occupied) = if candidates.listed().is_none() && !is_hypersparse(height, count) {
        lengths[0] = 0;
        lengths.iter_mut().fold(0, |before, length| {
            *length += before;
            *length
        });
        (lengths, None, None)
    } else {
        let most = count.min(candidates.len());
        let (mut starts, mut ends) = (Buf::sparse_zeroed(height, most)?, Buf::sparse_zeroed(height, most)?);
        let mut occupied = Coords::with_capacity(crate::storage::width_for(height), most)?;
        for (row, slots) in extents(candidates, &lengths).filter(|(_, slots)| !slots.is_empty()) {
            occupied.push(row)?;
            (starts[row], ends[row]) = (slots.start, slots.end);
        }
        (starts, Some(ends), Some(occupied))
    };
    let values = heap.values.map_or(Values::Uniform(uniform.unwrap_or_default()), Values::PerEntry);
    Ok(Rows { height, width, count, starts, ends, occupied, columns: heap.columns, values })
}

fn replace_rows(
    mut target: Matrix,
    how: Target,
    candidates: &Candidates,
    heap: &Heap,
    lengths: &[usize],
    uniform: Option<u64>,
) -> Result<Matrix> {
    if let Some(value) = uniform.or(how.read_as) {
        target = target.with_uniform(value);
    }
    if candidates.len() > 0 {
        let rows = target.rows_mut()?;
        if uniform.is_none() {
            rows.spread_values()?;
        }
        for (row, slots) in extents(candidates, lengths) {
            rows.replace_row(
                row,
                slots.map(|slot| {
                    (
                        heap.columns.get(slot),
                        heap.values.as_ref().map_or(uniform.unwrap_or_default(), |values| values[slot]),
                    )
                }),
            )?;
        }
    }
    Ok(target)
}
