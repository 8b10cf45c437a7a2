//! `graphblas.sample_rows`. A draw is made by the owner of its row, so walkers travel and the graph does not.

use blastoff_runtime::Result;
use blastoff_runtime::extension::{self, Merging, entries_in_any_order};

use super::select::own_places;
use crate::deal::{Batch, deal};
use crate::global::{Global, all};
use crate::job::Job;
use crate::list::List;
use crate::shape::Shape;

/// A column for each row of the input, whose entries are of a `kind`, or of what any `lists` select from it.
pub(crate) fn sample_rows(
    job: &Job,
    input: Global,
    lists: Option<[List; 2]>,
    kind: u64,
    seed: u64,
) -> Result<Global> {
    let (height, mut lines) = (input.shape().height(), input.into_lines(job, 0)?);
    let own_rows = all(lines.shape().0);
    let Some([rows, columns]) = lists else {
        let drawn = extension::sample_rows(lines, kind, &own_rows, &job.own(height).into(), seed)?;
        return Ok(Global::of_lines(job, Shape::vector(height), 0, drawn.into()));
    };
    let (shape, columns) = (Shape::vector(rows.len()), columns.whole(job)?);
    if columns.as_range() != Some(0..lines.shape().1) {
        lines = extension::extract(&lines, &own_rows, &columns)?;
    }
    if !job.is_split(height) {
        let drawn = extension::sample_rows(lines, kind, &rows.own(job)?, &job.own(rows.len()).into(), seed)?;
        return Ok(Global::of_lines(job, shape, 0, drawn.into()));
    }
    let (places, rows) = own_places(job, &rows, height)?;
    let drawn = extension::sample_rows(lines, kind, &rows, &places, seed)?;
    let placed: Batch<'_> = Box::new(|visit| {
        entries_in_any_order(&drawn).for_each(|(at, column)| visit(places.get(at), 0, column));
        Ok(())
    });
    deal(job, shape, vec![placed], Merging::default(), None)
}
