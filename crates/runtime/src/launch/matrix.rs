//! Kernels that make or update a matrix, from the [`rows`](super::rows) that they write.

use std::cell::OnceCell;
use std::ops::Range;

use blastoff_abi::plan::{MatrixOperand, Stored, Target};

use super::Launch;
use super::candidates::Candidates;
use super::heap::Heap;
use super::rows::pruning::Pruning;
use crate::error::Result;
use crate::memory::Buf;
use crate::storage::{Coords, Layout, Matrix, Packing, Rows, Values, is_hypersparse, width_for};

/// Stands in for an operand that has been given up.
pub(super) fn nothing() -> Result<Matrix> {
    thread_local! {
        static NOTHING: OnceCell<Matrix> = const { OnceCell::new() };
    }
    NOTHING.with(|cell| match cell.get() {
        Some(known) => Ok(known.clone()),
        None => Matrix::empty((0, 0)).map(|empty| cell.get_or_init(|| empty).clone()),
    })
}

impl Launch<'_> {
    /// With `pruning`, each row is pruned as soon as it is made.
    pub(super) fn make_matrix(
        &mut self,
        stored: Stored,
        target: Option<Matrix>,
        pruning: Option<Pruning>,
    ) -> Result<Matrix> {
        let (shape, mut candidates) = (self.shape(), self.candidates(&self.plan.nest)?);
        let target = target
            .filter(|target| target.shape() == shape && candidates.len() < shape.0 && pruning.is_none());
        if stored.target.is_some() && target.is_none() {
            candidates = Candidates::All(shape.0);
        }
        let uniform = stored.uniform.or_else(|| self.copied_uniform(stored));
        let (symmetric, packing) = (
            pruning.is_none() && self.keeps_symmetry(stored),
            uniform.is_none().then(|| Packing::of(stored.ty)),
        );
        // What is made entry by entry of narrowed values is likely to allow that too.
        let is_narrowed = |(matrix, operand): (&Matrix, &MatrixOperand)| {
            matrix.layout() == Layout::Rows
                && matrix.stored().is_ok_and(|(rows, _)| rows.is_narrowed(operand.ty))
        };
        let may_narrow =
            self.folds.is_empty() && self.matrices.iter().zip(&self.plan.matrices).any(is_narrowed);
        let (heap, lengths) = match pruning {
            Some(pruning) => self.make_pruned_rows(pruning, &candidates, uniform, packing)?,
            None => self.make_rows(stored.spent, &candidates, packing)?,
        };
        if let (Some(target), Some(how)) = (target, stored.target) {
            self.matrices.clear();
            return replace_rows(target, how, &candidates, &heap, &lengths, uniform);
        }
        if heap.len() == 0 {
            return Matrix::empty(shape);
        }
        let rows = assemble(shape, &candidates, heap, lengths, uniform)?;
        Ok(Matrix::with_symmetry(if may_narrow { rows.narrowed(stored.ty) } else { rows }, symmetric))
    }

    pub(super) fn keeps_symmetry(&self, stored: Stored) -> bool {
        stored.keeps_symmetry && !self.matrices.is_empty() && self.matrices.iter().all(Matrix::is_symmetric)
    }

    pub(super) fn copied_uniform(&self, stored: Stored) -> Option<u64> {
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
    lengths: Buf<usize>,
    uniform: Option<u64>,
) -> Result<Rows> {
    let count = heap.columns.len();
    let values = heap.values.map_or(Values::Uniform(uniform.unwrap_or_default()), Values::PerEntry);
    if candidates.listed().is_none() && candidates.len() == height && !is_hypersparse(height, count) {
        return Ok(Rows::compact(width, Rows::summed(lengths), heap.columns, values));
    }
    let most = count.min(candidates.len());
    let (mut starts, mut ends) = (Buf::sparse_zeroed(height, most)?, Buf::sparse_zeroed(height, most)?);
    let mut occupied = Coords::with_capacity(width_for(height), most)?;
    for (row, slots) in extents(candidates, &lengths).filter(|(_, slots)| !slots.is_empty()) {
        occupied.push(row)?;
        (starts[row], ends[row]) = (slots.start, slots.end);
    }
    let mut rows = Rows::loose(width, [starts, ends], count, heap.columns, values);
    rows.occupied = Some(occupied);
    Ok(rows)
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
                        heap.values.as_ref().map_or(uniform.unwrap_or_default(), |values| values.get(slot)),
                    )
                }),
            )?;
        }
    }
    Ok(target)
}
