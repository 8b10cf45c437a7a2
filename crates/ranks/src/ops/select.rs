//! Reading and writing the entries at lists of positions.
//!
//! The list along one axis is split. That along the other, *across* the lines, is whole on every rank.

use std::ops::Range;

use blastoff_runtime::extension::{self, Positions, Source, refusal};
use blastoff_runtime::{Result, Tensor, Vector};

use crate::global::{Global, all};
use crate::halo::{Halo, Needs};
use crate::job::Job;
use crate::list::List;
use crate::shape::{Shape, along};
use crate::wire::{Width, put_word, take_word};

/// The `wanted` lines of a tensor along an axis, as rows. Each rank may want others.
fn lines_at(job: &Job, input: Global, axis: usize, wanted: &Positions, across: &Positions) -> Result<Tensor> {
    let side = input.shape().sides[axis];
    wanted.fit(side)?;
    let split = match input.along_if_split(job, axis)? {
        Global::Whole(tensor) => return extension::extract(&along(tensor, axis), wanted, across),
        Global::Split(split) => split,
    };
    let range = if wanted.is_empty() { Some(0..0) } else { wanted.as_range() };
    let ranges = job.link.all_words(range.map_or([1, 0], |range| [range.start as u64, range.end as u64]));
    if ranges.iter().all(|[start, end]| start <= end) {
        let ranges: Vec<_> = ranges.iter().map(|&[start, end]| start as usize..end as usize).collect();
        return split.consecutive_lines(job, &ranges, across);
    }
    let needs =
        Needs { side, positions: wanted.iter(), count: wanted.len(), all_own: false, may_renumber: true };
    let halo = Halo::new(job, needs)?;
    let rows = Positions::listed(halo.len(), wanted.len(), wanted.iter().map(halo.rows()))?;
    extension::extract(&halo.fetch(job, &split.lines()?, across)?, &rows, &all(across.len()))
}

/// `graphblas.extract`. The second list of a vector is its one column.
pub(crate) fn extract(job: &Job, input: Global, lists: [List; 2]) -> Result<Global> {
    let shape = Shape { sides: lists.each_ref().map(List::len), ..input.shape() };
    let axis = if job.is_split(shape.sides[shape.home()]) { shape.home() } else { input.axis() };
    let lines = lines_at(job, input, axis, &lists[axis].own(job)?, &lists[1 - axis].whole(job)?)?;
    Ok(Global::of_lines(job, shape, axis, lines))
}

/// What is written: a tile, or else one value or none.
pub(crate) enum Written {
    Number(Option<u64>),
    Tile(Global),
}

/// `graphblas.assign`. The owner of each line of the target fetches the line of the source that goes there.
pub(crate) fn assign(job: &Job, target: Global, lists: [List; 2], source: Written) -> Result<Global> {
    let (shape, axis) = (target.shape(), target.axis());
    let (places, rows) = own_places(job, &lists[axis], shape.sides[axis])?;
    let across = lists[1 - axis].whole(job)?;
    let source = match source {
        Written::Number(value) => Source::Number(value),
        Written::Tile(tile) => {
            let Shape { sides: [height, width], .. } = tile.shape().along(axis);
            Source::Tile(match height {
                0 | 1 => along(tile.whole(job)?, axis),
                _ if height == lists[axis].len() => lines_at(job, tile, axis, &places, &all(width))?,
                _ => {
                    let wanted =
                        Positions::listed(height, places.len(), places.iter().map(|at| at % height))?;
                    lines_at(job, tile, axis, &wanted, &all(width))?
                }
            })
        }
    };
    let lines = extension::assign(target.into_lines(job, axis)?, &rows, &across, source)?;
    Ok(Global::of_lines(job, shape, axis, lines))
}

/// The places of a list that hold positions which this rank owns, in order, and those positions within its share.
pub(super) fn own_places(job: &Job, list: &List, side: usize) -> Result<(Positions, Positions)> {
    let own = job.own(side);
    let pairs: Vec<(usize, usize)> = match list {
        List::Split(split) if job.is_split(side) => {
            split.own.fit(side)?;
            let (cuts, width) = (job.cuts(side), Width::of(side.max(split.len)));
            let mut messages = vec![Vec::new(); job.link.size];
            for (place, position) in job.own(split.len).zip(split.own.iter()) {
                [place, position]
                    .into_iter()
                    .for_each(|it| width.put(&mut messages[cuts.owner(position)], it));
            }
            let received = job.link.all_to_all(messages);
            let pairs = received.iter().flat_map(|bytes| bytes.chunks_exact(2 * width.0));
            pairs.map(|mut pair| (width.take(&mut pair), width.take(&mut pair))).collect()
        }
        _ => {
            let whole = list.whole(job)?;
            whole.fit(side)?;
            if let Some(Range { start, end }) = whole.as_range() {
                let [low, high] = [start, end].map(|bound| bound.clamp(own.start, own.end));
                let places = low.clamp(start, end) - start..high.clamp(start, end) - start;
                return Ok((places.into(), (low - own.start..high - own.start).into()));
            }
            whole.iter().enumerate().filter(|(_, position)| own.contains(position)).collect()
        }
    };
    let places = Positions::listed(list.len(), pairs.len(), pairs.iter().map(|pair| pair.0))?;
    Ok((places, Positions::listed(own.len(), pairs.len(), pairs.iter().map(|pair| pair.1 - own.start))?))
}

/// `graphblas.gather`. Each rank asks the owners for the entries at its own pairs.
pub(crate) fn at_pairs(job: &Job, input: &Global, lists: [List; 2]) -> Result<Global> {
    let (len, shape) = (lists[0].len(), input.shape());
    if lists[1].len() != len {
        return Err(refusal(format!("cannot pair {len} rows with {} columns", lists[1].len())));
    }
    let (rows, columns) = (lists[0].own(job)?, lists[1].own(job)?);
    rows.fit(shape.height()).and(columns.fit(shape.width()))?;
    let found: Vec<_> = match input {
        Global::Whole(matrix) => {
            rows.iter().zip(columns.iter()).map(|(row, column)| matrix.get(row, column)).collect()
        }
        Global::Split(split) => {
            let (cuts, width) =
                (job.cuts(shape.sides[split.axis]), Width::of(shape.height().max(shape.width())));
            let pairs = || {
                rows.iter()
                    .zip(columns.iter())
                    .map(|pair| (cuts.owner(<[_; 2]>::from(pair)[split.axis]), pair))
            };
            let mut questions = vec![Vec::new(); job.link.size];
            pairs().for_each(|(owner, (row, column))| {
                [row, column].into_iter().for_each(|it| width.put(&mut questions[owner], it))
            });
            let answer = |questions: Vec<u8>| {
                let mut answers = Vec::new();
                for mut pair in questions.chunks_exact(2 * width.0) {
                    let entry = split.get_own([width.take(&mut pair), width.take(&mut pair)]);
                    answers.push(entry.is_some().into());
                    entry.into_iter().for_each(|value| put_word(&mut answers, value));
                }
                answers
            };
            let answers =
                job.link.all_to_all(job.link.all_to_all(questions).into_iter().map(answer).collect());
            let mut answers: Vec<_> = answers.iter().map(Vec::as_slice).collect();
            let mut next = |owner: usize| {
                (answers[owner].split_off_first() == Some(&1)).then(|| take_word(&mut answers[owner]))
            };
            pairs().map(|(owner, _)| next(owner)).collect()
        }
    };
    Ok(Global::of_lines(job, Shape::vector(len), 0, Vector::from_fn(found.len(), |at| found[at])?.into()))
}
