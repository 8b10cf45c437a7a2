//! `graphblas.fixpoint` on a graph whose vertices are split.
//!
//! Each rank goes to the limit on its own vertices, nearest first, with its ghosts as dead ends. It then offers the ghosts
//! that have improved to their owners, where those that are still better make the next front. So ranks meet once for each
//! time that a best path crosses between them, and not once for each edge of it.

use blastoff_abi::Site;
use blastoff_runtime::extension::{Relaxation, Run, VectorBuilder, entries_in_any_order};
use blastoff_runtime::{Matrix, Result, Tensor, Vector};

use crate::global::{Global, all};
use crate::halo::Halo;
use crate::job::Job;
use crate::shape::Shape;
use crate::wire::{Width, put_word, take_word};

/// A graph with more vertices than this for each edge is left to the rounds, whose kernels need no array for each.
const MOST_VERTICES_PER_EDGE: usize = 64;

/// The op's result, given its `numbers` as [`Run::relaxing`] takes them. For a block of searches it declines, and the
/// loop then runs its rounds, which are split as any kernels are.
pub(crate) fn fixpoint(
    run: Run<'_>,
    job: &Job,
    site: &Site,
    [edges, best, front]: [Global; 3],
    numbers: [u64; 5],
) -> Result<Global> {
    let (shape, len) = (best.shape(), best.shape().height());
    let fits = shape.is_vector && front.shape() == shape && edges.shape() == Shape::matrix(len, len);
    let edges = match fits.then(|| edges.split_along(job, 0)).transpose()? {
        Some(Global::Split(edges)) if edges.count(job)? >= len / MOST_VERTICES_PER_EDGE => edges,
        _ => {
            run.forget_pushed();
            return nothing(job, shape);
        }
    };
    let subgraph = edges.subgraph(job)?;
    let halo = &subgraph.halo;
    let graph = subgraph.renumbered.clone().map(|graph| edges.viewed(graph.into()));
    let (best, front) = (halo.fetch(job, &best.into_lines(job, 0)?, &all(1))?, front.into_lines(job, 0)?);
    let (Some(Tensor::Matrix(graph)), Tensor::Vector(best), Tensor::Vector(own_front)) = (graph, best, front)
    else {
        unreachable!("the shapes fit")
    };
    let mut front = VectorBuilder::new(halo.len(), own_front.count(), None)?;
    front.place(halo.own_rows().start, &own_front)?;
    let improved = run
        .relaxing(site, &graph, numbers, |relaxation| spread(job, halo, relaxation, best, front.finish()?))?;
    improved
        .map_or_else(|| nothing(job, shape), |improved| Ok(Global::of_lines(job, shape, 0, improved.into())))
}

fn nothing(job: &Job, shape: Shape) -> Result<Global> {
    let lines = shape.along(shape.home());
    let height = job.own(lines.height()).len();
    let share = if shape.is_vector {
        Vector::empty(height).into()
    } else {
        Matrix::empty((height, lines.width()))?.into()
    };
    Ok(Global::of_lines(job, shape, shape.home(), share))
}

/// This rank's vertices that improve, unless a law fails on any rank. `best` and `front` are on the rows of the halo.
fn spread(
    job: &Job,
    halo: &Halo,
    relaxation: &Relaxation<'_>,
    mut best: Vector,
    mut front: Vector,
) -> Result<Option<Vector>> {
    let (cuts, own, width) = (job.cuts(halo.side), halo.own_rows(), Width::of(halo.side));
    let mut improved = Vector::empty(own.len());
    loop {
        let limit = relaxation.improvements(&best, &front)?;
        let mut offers = vec![Vec::new(); job.link.size];
        for (row, value) in limit.iter().flat_map(entries_in_any_order) {
            best.set(row, Some(value))?;
            if own.contains(&row) {
                improved.set(row - own.start, Some(value))?;
            } else {
                let owner = cuts.owner(halo.position(row));
                width.put(&mut offers[owner], halo.position(row) - cuts.start(owner));
                put_word(&mut offers[owner], value);
            }
        }
        match job.link.sum([limit.is_none().into(), offers.iter().any(|it| !it.is_empty()).into()]) {
            [0, 0] => return Ok(Some(improved)),
            [0, _] => front = Vector::empty(halo.len()),
            _ => return Ok(None),
        }
        for mut offer in job
            .link
            .all_to_all(offers)
            .iter()
            .flat_map(|bytes| bytes.chunks_exact(width.0 + size_of::<u64>()))
        {
            let (vertex, value) = (width.take(&mut offer), take_word(&mut offer));
            if relaxation.beats(value, best.get(own.start + vertex)) {
                best.set(own.start + vertex, Some(value))?;
                front.set(own.start + vertex, Some(value))?;
                improved.set(vertex, Some(value))?;
            }
        }
    }
}
