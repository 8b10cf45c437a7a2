//! Kernels that make or update a matrix, from the [`rows`](super::rows) that they write.

use std::ops::Range;

use blastoff_abi::plan::{Stored, Target};

use super::Launch;
use super::candidates::Candidates;
use super::heap::Heap;
use crate::error::Result;
use crate::memory::Buf;
use crate::routines::Top;
use crate::storage::{Coords, Matrix, Rows, Values, is_hypersparse, width_for};

impl Launch<'_> {
    /// With `top`, each row is pruned as soon as it is made.
    pub(super) fn make_matrix(
        &mut self,
        stored: Stored,
        target: Option<Matrix>,
        top: Option<Top>,
    ) -> Result<Matrix> {
        let nest = &self.plan.nest;
        let shape = (self.extents[nest.outer], nest.inner.map_or(1, |inner| self.extents[inner]));
        let mut candidates = self.candidates(nest)?;
        let target =
            target.filter(|target| target.shape() == shape && candidates.len() < shape.0 && top.is_none());
        if stored.target.is_some() && target.is_none() {
            candidates = Candidates::All(shape.0);
        }
        let uniform = stored.uniform.or_else(|| self.copied_uniform(stored));
        let symmetric = stored.keeps_symmetry
            && top.is_none()
            && !self.matrices.is_empty()
            && self.matrices.iter().all(Matrix::is_symmetric);
        let (heap, lengths) = match top {
            Some(top) => self.make_top_rows(top, &candidates, uniform)?,
            None => self.make_rows(stored.spent, &candidates, uniform.is_none())?,
        };
        if let (Some(target), Some(how)) = (target, stored.target) {
            self.matrices.clear();
            return replace_rows(target, how, &candidates, &heap, &lengths, uniform);
        }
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
        let mut occupied = Coords::with_capacity(width_for(height), most)?;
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
