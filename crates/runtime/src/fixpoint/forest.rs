//! A union-find forest, in which each vertex has a parent that is no greater.
//!
//! Generated code links the ends of edges: first a few of each row, and then the rest of the rows that are not yet in
//! the largest tree. Sutton, Ben-Nun and Barak, "Optimizing parallel graph connectivity computation via subgraph
//! sampling", 2018.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use blastoff_abi::Part;

use super::Fixpoint;
use crate::error::{Error, Result};
use crate::guard::guard;
use crate::memory::Buf;
use crate::sample::sample;
use crate::storage::{RowsView, Vector};
use crate::threads;

/// How many edges of each row are linked before the largest tree is looked for.
const SAMPLED_EDGES: usize = 2;

/// What it costs to link a row, in the entries that a kernel visits in the same time.
const WORK_PER_ROW: usize = 8;

/// A parent takes 32 bits, which generated code compares as signed.
pub(super) const MOST_VERTICES: usize = i32::MAX as usize;

struct Forest<'a> {
    parents: Buf<u32>,
    edges: RowsView<'a>,
    link: &'a Part,
}

pub(super) fn solve(
    fixpoint: &Fixpoint<'_>,
    link: &Part,
    best: &Vector,
    front: &Vector,
) -> Result<Option<Vector>> {
    let (len, edges, order) = (best.len(), fixpoint.edges.stored()?.0, fixpoint.order);
    let Some(mut keys) = keys(fixpoint, best, front)? else { return Ok(None) };
    let mut forest = Forest { parents: Buf::new(len)?, edges, link };
    (0..).zip(forest.parents.iter_mut()).for_each(|(vertex, parent)| *parent = vertex);
    forest.link(0..SAMPLED_EDGES, None)?;
    flatten(&mut forest.parents, |_, _| {});
    (fixpoint.check_interrupt)()?;
    forest.link(SAMPLED_EDGES..len.max(SAMPLED_EDGES), forest.commonest_root())?;

    // Each root gathers the best key of its tree.
    let gathered = &mut keys[..];
    flatten(&mut forest.parents, |vertex, root| {
        if gathered[vertex] > gathered[root] {
            gathered[root] = gathered[vertex];
        }
    });
    let (keys, parents, zero) = (&keys[..], &forest.parents[..], fixpoint.zero);
    let improved = Vector::from_pieces(len, |first, present, values| {
        front.copy_to(first, zero, values);
        for ((present, word), &root) in present.iter_mut().zip(values).zip(&parents[first..]) {
            let key = keys[root as usize];
            (*present, *word) = ((key > order.key(*word)).into(), order.word(key));
        }
    });
    improved.map(Some)
}

/// The key of each vertex, unless the front differs from the best values, or one of those cannot be ordered.
fn keys(fixpoint: &Fixpoint<'_>, best: &Vector, front: &Vector) -> Result<Option<Buf<u64>>> {
    let (len, order, worst) = (best.len(), fixpoint.order, fixpoint.order.key(fixpoint.zero));
    let is_same = best.is_clone_of(front) && (fixpoint.absent == fixpoint.zero || best.count() == len);
    let (mut keys, is_lawful, workers) = (Buf::new(len)?, AtomicBool::new(true), threads::workers_for(len));
    let pieces = threads::pieces(workers, len).zip(keys.chunks_mut(threads::piece_len(workers, len)));
    threads::parallel_each(workers, pieces, |(vertices, words)| {
        front.copy_to(vertices.start, fixpoint.zero, words);
        let is_best = |(vertex, &word)| best.get(vertex).unwrap_or(fixpoint.absent) == word;
        let mut holds = is_same || vertices.zip(&*words).all(is_best);
        for word in words {
            holds &= !order.is_nan(*word) & (order.key(*word) >= worst);
            *word = order.key(*word);
        }
        is_lawful.fetch_and(holds, Ordering::Relaxed);
        Ok(())
    })?;
    Ok(is_lawful.into_inner().then_some(keys))
}

impl Forest<'_> {
    /// Links the edges at some places of each row, but for the rows whose parent is `spared`.
    fn link(&mut self, places: Range<usize>, spared: Option<usize>) -> Result<()> {
        let (edges, len) = (self.edges, self.parents.len());
        assert!(edges.height == len && edges.width == len);
        let code = self.link.code(edges.columns.width()).map_err(Error::new)?;
        let workers = threads::workers_for(len * WORK_PER_ROW);
        let [starts, ends] = edges.raw_extents()?;
        let arrays = [starts.cast(), ends.cast(), edges.columns.as_raw(), self.parents.as_raw().cast()];
        let [starts, ends, columns, parents] = arrays.map(|array| array as usize);
        let (spared, is_shared) = (spared.unwrap_or(usize::MAX), usize::from(workers > 1));
        threads::parallel_each(workers, threads::pieces(workers, len), |rows| {
            let arguments = [
                starts,
                ends,
                columns,
                parents,
                is_shared,
                rows.start,
                rows.end,
                places.start,
                places.end,
                spared,
            ];
            let arguments = arguments.map(|word| word as u64);
            // SAFETY: the closure owns nothing, and the compiler gave the part these parameters and no result. Each
            // column and each parent is a vertex, and parents change by atomic operations if they are shared.
            unsafe { guard(|| code(arguments.as_ptr(), std::ptr::null_mut())) }
        })
    }

    /// The root of the largest tree of a flat forest, by a sample.
    fn commonest_root(&self) -> Option<usize> {
        let mut roots: Vec<_> =
            sample(self.parents.len()).map(|vertex| self.parents[vertex] as usize).collect();
        roots.sort_unstable();
        roots.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0])
    }
}

/// Makes each vertex a child of its root, and shows the two in ascending order of vertex.
#[inline]
fn flatten(parents: &mut [u32], mut visit: impl FnMut(usize, usize)) {
    for vertex in 0..parents.len() {
        parents[vertex] = parents[parents[vertex] as usize];
        visit(vertex, parents[vertex] as usize);
    }
}
