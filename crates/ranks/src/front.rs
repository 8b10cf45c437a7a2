//! A product with a vector of few entries, its *front*, from only the lines of the matrix that those meet.
//!
//! To push from a front a rank needs its share by the other axis, which doubles its memory. In a graph of small diameter,
//! a search pulls in all but a few rounds, and those have few edges. So the owners of the front send the edges instead.
//! They stop for good after a long streak of small fronts, as on a road graph, or of large ones, as in PageRank.

use std::rc::Rc;

use blastoff_runtime::extension::{self, MatrixBuilder, Positions, entries_in_any_order};
use blastoff_runtime::{Matrix, Result, Tensor, Vector};

use crate::global::{Global, all};
use crate::halo::{Halo, Needs};
use crate::job::Job;
use crate::split::{Reach, Split};
use crate::wire::{Record, Width, common};

/// A front is small if it has at most one in so many vertices, and one in so many edges.
const VERTICES_PER_FRONT_VERTEX: usize = 32;
const EDGES_PER_FRONT_EDGE: usize = 128;

/// How many fronts of one sort in a row make a long streak.
const LONG_STREAK: usize = 16;

/// The latest fronts of a matrix that were all small, or all large.
#[derive(Clone, Copy, Default)]
pub(crate) struct Streak {
    is_small: bool,
    len: usize,
}

/// What stands in for [`Split::reach`] along an axis, if the ranks have the lines along that axis and have not stopped.
pub(crate) fn reach(job: &Job, matrix: &Split, axis: usize, front: Global) -> Result<Option<Rc<Reach>>> {
    let (streak, sides) = (matrix.streak().get(), matrix.shape().along(axis).sides);
    if streak.len == LONG_STREAK || !matrix.has_lines(axis) || front.shape().height() != sides[0] {
        return Ok(None);
    }
    let (Tensor::Matrix(lines), Tensor::Vector(front)) =
        (matrix.clone().split_along(job, axis)?.lines()?, front.into_lines(job, 0)?)
    else {
        return Ok(None);
    };
    let own_edges = match job.is_forced || front.count() <= front.len() / VERTICES_PER_FRONT_VERTEX {
        true => extension::count_in_rows(&lines, entries_in_any_order(&front).map(|(row, _)| row))?,
        false => lines.count(),
    };
    let uniform = extension::uniform(&lines.clone().into());
    let told = job.link.all_words([
        own_edges as u64,
        lines.count() as u64,
        uniform.is_some().into(),
        uniform.unwrap_or(0),
    ]);
    let [edges, count] = [0, 1].map(|word| told.iter().map(|words| words[word] as usize).sum::<usize>());
    let is_small = edges <= count / if job.is_forced { 2 } else { EDGES_PER_FRONT_EDGE };
    matrix
        .streak()
        .set(Streak { is_small, len: 1 + if is_small == streak.is_small { streak.len } else { 0 } });
    if !is_small {
        return pulling(job, matrix.clone().split_along(job, 1 - axis)?).map(Some);
    }
    let values = told
        .iter()
        .filter(|[edges, ..]| *edges > 0)
        .map(|&[.., is_uniform, value]| (is_uniform != 0).then_some(value));
    let record = Record { widths: sides.map(Width::of), uniform: common(values) };
    let messages = job.link.all_to_all(edges_by_owner(job, lines, &front, sides, record)?);
    on_slots(job, &messages, sides, record).map(|reach| Some(Rc::new(reach)))
}

/// The reach of the whole share, which the kernel is kept from transposing.
fn pulling(job: &Job, matrix: Split) -> Result<Rc<Reach>> {
    let reach = matrix.reach(job, true)?;
    if let Tensor::Matrix(lines) = &matrix.lines()? {
        reach.renumbered.as_ref().unwrap_or(lines).forget_detours();
    }
    Ok(reach)
}

/// For each rank, the entries of the front's lines that lie in its columns, with their global rows.
fn edges_by_owner(
    job: &Job,
    lines: Matrix,
    front: &Vector,
    [height, width]: [usize; 2],
    record: Record,
) -> Result<Vec<Vec<u8>>> {
    let rows = Positions::listed(front.len(), front.count(), front.entries()?.map(|(row, _)| row))?;
    let Tensor::Matrix(edges) = extension::extract(&lines.into(), &rows, &all(width))? else {
        unreachable!("part of a matrix is a matrix")
    };
    let (start, cuts, mut messages) =
        (job.own(height).start, job.cuts(width), vec![Vec::new(); job.link.size]);
    edges.entries()?.for_each(|(place, column, value)| {
        let owner = cuts.owner(column);
        record.put(&mut messages[owner], start + rows.get(place), column - cuts.start(owner), value);
    });
    Ok(messages)
}

/// The halo of the entries that have come, and their matrix on its slots.
fn on_slots(job: &Job, messages: &[Vec<u8>], [height, width]: [usize; 2], record: Record) -> Result<Reach> {
    let entries = || messages.iter().flat_map(|bytes| record.all(bytes));
    let (positions, count) =
        (entries().map(|(row, ..)| row), messages.iter().map(|bytes| bytes.len() / record.bytes()).sum());
    let halo = Halo::new(job, Needs { side: height, positions, count, all_own: false, may_renumber: true })?;
    let mut matrix = MatrixBuilder::new((halo.len(), job.own(width).len()), count, record.uniform)?;
    let slot = halo.rows();
    entries().try_for_each(|(row, column, value)| matrix.push(slot(row), column, value))?;
    drop(slot);
    Ok(Reach { halo, renumbered: Some(matrix.finish(None).transposed()) })
}
