//! A product with a vector of few entries, its *front*, from only the lines of the matrix that those meet.
//!
//! To push from a front a rank needs its share by the other axis, which doubles its memory. In a graph of small diameter,
//! a search pulls in all but a few rounds, and those have few edges. So the owners of the front send the edges instead.
//! They stop once that has cost as much as transposing, which is never more than twice as dear as the best choice.

use blastoff_runtime::extension::{self, Charge, Merging, Positions, entries_in_any_order};
use blastoff_runtime::{Matrix, Result, Tensor, Vector};

use crate::global::{Global, all};
use crate::halo::{Halo, Needs};
use crate::job::Job;
use crate::parcel::{self, Content};
use crate::split::{Reach, Split};

/// A front is small if it has at most one in so many vertices, and one in so many edges.
const VERTICES_PER_FRONT_VERTEX: usize = 32;
const EDGES_PER_FRONT_EDGE: usize = 128;

/// What it costs to send an edge, and for one rank to hear from another, in entries transposed.
const EDGE_COST: usize = 4;
const MESSAGE_COST: usize = 2048;

type Entry = (usize, usize, u64);

/// What stands in for [`Split::reach`] along an axis, if the front is small and the ranks have the lines along that axis.
pub(crate) fn reach(job: &Job, matrix: &Split, axis: usize, front: Global) -> Result<Option<Reach>> {
    let (allowance, sides) = (matrix.allowance(), matrix.shape().along(axis).sides);
    if allowance.get() == Some(0) || !matrix.has_lines(axis) || front.shape().height() != sides[0] {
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
    let [edges, count] = job.link.sum([own_edges as u64, lines.count() as u64]).map(|it| it as usize);
    let is_small = edges <= count / if job.is_forced { 2 } else { EDGES_PER_FRONT_EDGE };
    if !job.is_forced {
        let cost = MESSAGE_COST * job.link.size.pow(2) + if is_small { EDGE_COST * edges } else { 0 };
        allowance.set(Some(allowance.get().unwrap_or(count).saturating_sub(cost)));
    }
    is_small.then(|| received(job, parcels(job, &lines, &front)?, sides)).transpose()
}

/// For each rank, the entries of the front's lines that lie in its columns.
fn parcels(job: &Job, lines: &Matrix, front: &Vector) -> Result<Vec<Vec<u8>>> {
    let ((height, width), lines) = (lines.shape(), Tensor::from(lines.clone()));
    let rows = Positions::listed(height, front.count(), front.entries()?.map(|(row, _)| row))?;
    let Tensor::Matrix(edges) = extension::extract(&lines, &rows, &all(width))? else {
        unreachable!("part of a matrix is a matrix")
    };
    let _charge = Charge::new(edges.count() * size_of::<Entry>())?;
    let (cuts, mut by_owner) = (job.cuts(width), vec![Vec::new(); job.link.size]);
    for (place, column, value) in edges.entries()? {
        let owner = cuts.owner(column);
        by_owner[owner].push((rows.get(place), column - cuts.start(owner), value));
    }
    let parcel = |(rank, entries): (usize, &Vec<Entry>)| match entries.is_empty() {
        true => Ok(Vec::new()),
        false => parcel::pack(&matrix_of((height, cuts.of(rank).len()), entries)?.into()),
    };
    by_owner.iter().enumerate().map(parcel).collect()
}

/// Exchanges the parcels of a matrix that has these sides, and puts what comes on the slots of a halo.
fn received(job: &Job, parcels: Vec<Vec<u8>>, [height, width]: [usize; 2]) -> Result<Reach> {
    let (cuts, mut entries) = (job.cuts(height), Vec::new());
    for (rank, parcel) in job.link.all_to_all(parcels).into_iter().enumerate() {
        Content::Parcel(parcel).walk(false, |row, column, value| {
            entries.push((cuts.start(rank) + row, column, value));
            Ok(())
        })?;
    }
    let _charge = Charge::new(size_of_val(&entries[..]))?;
    let (positions, count) = (entries.iter().map(|entry| entry.0), entries.len());
    let halo = Halo::new(job, Needs { side: height, positions, count, all_own: false, may_renumber: true })?;
    let slot = halo.rows();
    entries.iter_mut().for_each(move |entry| entry.0 = slot(entry.0));
    let renumbered = Some(matrix_of((halo.len(), job.own(width).len()), &entries)?.transposed());
    Ok(Reach { halo, renumbered })
}

fn matrix_of(shape: (usize, usize), entries: &[Entry]) -> Result<Matrix> {
    let Some(&(.., first)) = entries.first() else { return Matrix::empty(shape) };
    Merging::default().matrix(shape, entries, entries.iter().all(|entry| entry.2 == first).then_some(first))
}
