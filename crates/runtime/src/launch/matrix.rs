//! Kernels that make or update a matrix.
//!
//! Each task appends its rows to a buffer and notes their lengths. If the operands bound what each task
//! makes, the buffers are windows of the result's heap. Otherwise they grow on demand and are then copied.

use std::ops::Range;

use blastoff_abi::plan::{Cover, OutputField, Slot, Source, Stored, Target};

use super::Launch;
use super::candidates::Candidates;
use super::frame::{EACH, Frame, Scratch, address};
use super::tasks::{Tasks, task_word};
use super::vector::{coordinate_address, join_windows};
use crate::error::{Error, Result};
use crate::memory::{self, Buf};
use crate::storage::{Coords, Matrix, Rows, Values, is_hypersparse, with_coords};
use crate::threads;

/// A growing buffer starts with room for at most this many entries.
const FIRST_CAPACITY: usize = 1 << 22;

/// How many rows are made on trial to see whether a result that might not fit in memory really does not.
const TRIALS: usize = 7;

/// Entries in the order of their candidates. There are no values if they are uniform.
struct Heap {
    columns: Coords,
    values: Buf<u64>,
}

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
        let (heap, lengths) = self.make_rows(&candidates, uniform.is_none(), stored.target.is_none())?;
        if let (Some(target), Some(how)) = (target, stored.target) {
            self.matrices.clear();
            return replace_rows(target, how, &candidates, &heap, &lengths, uniform);
        }
        let symmetric = stored.keeps_symmetry
            && !self.matrices.is_empty()
            && self.matrices.iter().all(Matrix::is_symmetric);
        if heap.columns.len() == 0 {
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

    /// Runs part 0. `covered` says whether the nest's cover includes all entries of the candidates' rows.
    fn make_rows(
        &self,
        candidates: &Candidates,
        has_values: bool,
        covered: bool,
    ) -> Result<(Heap, Buf<usize>)> {
        let nest = &self.plan.nest;
        let job = Job {
            launch: self,
            frame: self.frame(0, candidates)?,
            lengths: Buf::new(candidates.len() + 1)?,
            has_values,
        };
        let tasks = self.tasks(candidates);
        let in_order = covered && candidates.listed().is_none();
        let bounds: Option<Vec<_>> =
            tasks.stretches.iter().map(|rows| self.bound(&nest.cover, rows).filter(|_| in_order)).collect();
        let heap = match bounds {
            Some(bounds) => job.in_windows(&tasks, &bounds)?,
            None => {
                let expected = self.entries(&nest.cover, nest);
                job.refuse_if_too_large(expected, candidates.len())?;
                job.in_pieces(&tasks, expected.min(candidates.len() as f64 * self.row_length(nest)) as usize)?
            }
        };
        Ok((heap, job.lengths))
    }

    /// At least as many positions as the inner loop walks in these rows, if compact matrices say so.
    fn bound(&self, cover: &Cover<Source>, rows: &Range<usize>) -> Option<usize> {
        match cover {
            Cover::Of(Source::Matrix(index)) => {
                let matrix = self.matrices[*index].rows().ok().filter(|matrix| matrix.ends.is_none())?;
                Some(matrix.starts[rows.end] - matrix.starts[rows.start])
            }
            Cover::Both(sides) => sides.iter().filter_map(|side| self.bound(side, rows)).min(),
            Cover::Either(sides) => sides.iter().map(|side| self.bound(side, rows)).sum(),
            _ => None,
        }
    }
}

impl Job<'_> {
    fn entry_bytes(&self) -> usize {
        self.launch.width.bytes() + 8 * usize::from(self.has_values)
    }

    fn heap(&self, capacity: usize) -> Result<Heap> {
        memory::ensure(capacity as u128, self.entry_bytes())?;
        let values = Buf::new(if self.has_values { capacity } else { 0 })?;
        Ok(Heap { columns: Coords::new(self.launch.width, capacity)?, values })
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
        let values = if self.has_values { heap.values.as_raw() } else { &raw mut unwanted };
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

    fn in_windows(&self, tasks: &Tasks, bounds: &[usize]) -> Result<Heap> {
        let starts: Vec<_> =
            bounds.iter().scan(0, |next, bound| Some(std::mem::replace(next, *next + bound))).collect();
        let mut heap = self.heap(bounds.iter().sum())?;
        let windows = self.launch.run(tasks, |task, scratch| {
            let (start, stretch) = (starts[task], tasks.stretches[task].clone());
            let [stopped, used, _] =
                self.append(&heap, start..start + bounds[task], stretch.clone(), scratch)?;
            if stopped == stretch.end {
                Ok((start, used - start))
            } else {
                Err(Error::internal("a row outgrew its bound"))
            }
        })?;
        join_windows(&mut heap.columns, windows.iter().copied());
        if self.has_values {
            heap.values.join_windows(windows.iter().copied());
        }
        heap.shrunk(self.has_values)
    }

    fn in_pieces(&self, tasks: &Tasks, expected: usize) -> Result<Heap> {
        let capacity = (expected / tasks.stretches.len()).min(FIRST_CAPACITY);
        let mut pieces = self.launch.run(tasks, |task, scratch| {
            self.piece(tasks.stretches[task].clone(), capacity + capacity / 8, scratch)
        })?;
        if pieces.len() == 1 {
            return pieces.remove(0).shrunk(self.has_values);
        }
        let total = pieces.iter().map(|piece| piece.columns.len()).sum();
        let mut heap = self.heap(total)?;
        let mut values = &mut heap.values[..];
        with_coords!(&mut heap.columns, columns => {
            let mut columns = &mut columns[..];
            let moves = pieces.iter().map(|piece| {
                (piece, columns.split_off_mut(..piece.columns.len()), values.split_off_mut(..piece.values.len()))
            });
            threads::parallel_each(threads::workers_for(total), moves, |(piece, columns, values)| {
                columns.into_iter().for_each(|columns| piece.columns.copy_to(columns));
                values.into_iter().for_each(|values| values.copy_from_slice(&piece.values));
                Ok(())
            })
        })?;
        Ok(heap)
    }

    /// The rows of a stretch, in buffers of their own.
    fn piece(&self, mut stretch: Range<usize>, capacity: usize, scratch: &Scratch) -> Result<Heap> {
        let (mut heap, mut used) = (self.heap(capacity)?, 0);
        loop {
            let wanted;
            [stretch.start, used, wanted] =
                self.append(&heap, used..heap.columns.len(), stretch.clone(), scratch)?;
            heap.set_len(used, self.has_values);
            if stretch.is_empty() {
                return Ok(heap);
            }
            let capacity = used + wanted.max(used) + wanted / 2;
            with_coords!(&mut heap.columns, columns => columns.reserve(capacity - used))?;
            if self.has_values {
                heap.values.reserve(capacity - used)?;
            }
            heap.set_len(capacity, self.has_values);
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

impl Heap {
    fn set_len(&mut self, len: usize, has_values: bool) {
        self.columns.set_len(len);
        self.values.set_len(if has_values { len } else { 0 });
    }

    fn shrunk(mut self, has_values: bool) -> Result<Self> {
        let len = self.columns.len();
        self.columns.shrink(len)?;
        self.values.shrink(if has_values { len } else { 0 })?;
        Ok(self)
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
    let values = uniform.map_or(Values::PerEntry(heap.values), Values::Uniform);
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
                slots.map(|slot| (heap.columns.get(slot), uniform.unwrap_or_else(|| heap.values[slot]))),
            )?;
        }
    }
    Ok(target)
}
