//! The ops that put entries at other positions. Each rank says where its own go, and they are [dealt](crate::deal).

use blastoff_runtime::extension::{Merging, refusal};
use blastoff_runtime::{Result, Tensor};

use crate::deal::{Batch, deal, moved};
use crate::global::Global;
use crate::job::Job;
use crate::list::List;
use crate::shape::Shape;

/// The tensor of a shape that has the entries of another at new positions, but for those that are given none.
pub(crate) fn remapped(
    job: &Job,
    input: &Global,
    shape: Shape,
    to: impl Fn(usize, usize) -> Option<(usize, usize)>,
) -> Result<Global> {
    deal(job, shape, vec![moved(input.own_entries(job)?, to)], Merging::default(), None)
}

/// `graphblas.reshape`.
pub(crate) fn reshape(job: &Job, input: &Global, shape: Shape) -> Result<Global> {
    let ([height, width], [new_height, new_width]) =
        (input.shape().sides.map(|it| it as u128), shape.sides.map(|it| it as u128));
    if height * width != new_height * new_width {
        return Err(refusal(format!("cannot reshape {height}×{width} to {new_height}×{new_width}")));
    }
    remapped(job, input, shape, |row, column| {
        let place = row as u128 * width + column as u128;
        Some(((place / new_width) as usize, (place % new_width) as usize))
    })
}

/// `graphblas.diag`.
pub(crate) fn diagonal(job: &Job, input: &Global) -> Result<Global> {
    match input.shape() {
        Shape { sides: [len, _], is_vector: true } => {
            remapped(job, input, Shape::matrix(len, len), |row, _| Some((row, row)))
        }
        Shape { sides: [height, width], .. } => {
            remapped(job, input, Shape::vector(height.min(width)), |row, column| {
                (row == column).then_some((row, 0))
            })
        }
    }
}

/// `graphblas.concat`.
pub(crate) fn concat(job: &Job, top: Global, bottom: Global) -> Result<Global> {
    let (offset, more) = match (top.shape().sides, bottom.shape().sides) {
        ([0, 0], _) => return Ok(bottom),
        (_, [0, 0]) => return Ok(top),
        ([offset, width], [more, other]) if width == other => (offset, more),
        ([a, b], [c, d]) => return Err(refusal(format!("cannot put a {a}×{b} matrix above a {c}×{d} one"))),
    };
    let height = Some(offset + more).filter(|&height| i64::try_from(height).is_ok());
    let height = height.ok_or_else(|| refusal(format!("a height of {offset} and {more} is too great")))?;
    let batches = vec![
        top.own_entries(job)?,
        moved(bottom.own_entries(job)?, |row, column| Some((offset + row, column))),
    ];
    deal(job, top.shape().with_height(height), batches, Merging::default(), None)
}

/// `graphblas.entries`, of the rows for axis 0, of the columns for axis 1, and else of the values.
pub(crate) fn entries(job: &Job, input: Global, axis: i64) -> Result<Global> {
    let (listed, mut count) = (input.split_along(job, 0)?.own_entries(job)?, 0);
    listed(&mut |_, _, _| count += 1)?;
    let counts = job.link.all_words([count]);
    let before = |rank| counts[..rank].iter().map(|&[count]| count as usize).sum();
    let first: usize = before(job.link.rank);
    let fields: Batch<'_> = Box::new(|visit| {
        let mut place = first;
        listed(&mut |row, column, value| {
            match (axis, [row, column]) {
                (0, [0, _]) | (1, [_, 0]) => {}
                (0 | 1, position) => visit(place, 0, position[axis as usize] as u64),
                _ => visit(place, 0, value),
            }
            place += 1;
        })
    });
    deal(job, Shape::vector(before(job.link.size)), vec![fields], Merging::default(), None)
}

/// `graphblas.build`, from any vector of values, and the `number` that stands where that has no entry.
pub(crate) fn build(
    job: &Job,
    shape: Shape,
    lists: [List; 2],
    (values, number): (Option<Global>, u64),
    merging: Merging<'_>,
) -> Result<Global> {
    let lens = [lists[0].len(), lists[1].len(), values.as_ref().map_or(1, |values| values.shape().height())];
    let len = lens.into_iter().find(|&len| len != 1).unwrap_or(1);
    if let Some(other) = lens.into_iter().find(|&other| other != 1 && other != len) {
        return Err(refusal(format!("cannot build from lists of lengths {len} and {other}")));
    }
    let (rows, columns) = (lists[0].own(job)?, lists[1].own(job)?);
    rows.fit(shape.height()).and(columns.fit(shape.width()))?;
    let values = values.map(|values| values.into_lines(job, 0)).transpose()?;
    let (count, steps) = (job.own(len).len(), lens.map(|len| usize::from(len != 1)));
    let listed: Batch<'_> = Box::new(|visit| {
        for at in 0..count {
            let value = values.as_ref().and_then(|values: &Tensor| values.get(at * steps[2], 0));
            visit(rows.get(at * steps[0]), columns.get(at * steps[1]), value.unwrap_or(number));
        }
        Ok(())
    });
    deal(job, shape, vec![listed], merging, None)
}
