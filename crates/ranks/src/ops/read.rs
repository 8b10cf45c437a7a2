//! The matrix of a file, of which every rank has parsed a part.

use blastoff_abi::ValueType;
use blastoff_files::{Chunk, Chunks, Entries, Symmetry};
use blastoff_runtime::Result;
use blastoff_runtime::extension::{self, Merging};

use crate::deal::{Batch, deal};
use crate::global::Global;
use crate::job::Job;
use crate::shape::Shape;

/// The matrix of a file of which this rank has read a `part`: its values as floats, or else `pattern` for each edge.
pub(crate) fn matrix(job: &Job, part: Entries, pattern: Option<u64>, merging: Merging<'_>) -> Result<Global> {
    let Entries { rows, columns, symmetry, chunks } = part;
    let batches = match chunks {
        Chunks::Narrow(chunks) => chunks.into_iter().map(|chunk| batch(chunk, symmetry, pattern)).collect(),
        Chunks::Wide(chunks) => chunks.into_iter().map(|chunk| batch(chunk, symmetry, pattern)).collect(),
    };
    extension::return_freed_memory();
    let matrix =
        deal(job, Shape::matrix(rows as usize, columns as usize), batches, merging, Some(ValueType::F64))?;
    extension::return_freed_memory();
    if let Global::Split(split) = &matrix
        && (symmetry == Symmetry::Symmetric || symmetry != Symmetry::General && pattern.is_some())
    {
        split.declare_symmetric();
    }
    Ok(matrix)
}

/// A chunk that gives its memory back to the system when it is dropped.
struct Discarded<C: Copy>(Chunk<C>);

impl<C: Copy> Drop for Discarded<C> {
    fn drop(&mut self) {
        extension::discard(std::mem::take(&mut self.0.positions));
        extension::discard(self.0.values.take().unwrap_or_default());
    }
}

/// The entries of a chunk, each followed by any mirror image.
fn batch<C: Copy + Into<u64> + 'static>(
    chunk: Chunk<C>,
    symmetry: Symmetry,
    pattern: Option<u64>,
) -> Batch<'static> {
    let discarded = Discarded(chunk);
    Box::new(move |visit| {
        let Discarded(chunk) = &discarded;
        for (position, value) in (0..chunk.positions.len()).map(|at| chunk.entry(at)) {
            let [row, column] = position.map(|coordinate| coordinate.into() as usize);
            visit(row, column, pattern.unwrap_or(value.to_bits()));
            if symmetry.implies_entries() && row != column {
                let value = if symmetry == Symmetry::Skew { -value } else { value };
                visit(column, row, pattern.unwrap_or(value.to_bits()));
            }
        }
        Ok(())
    })
}
