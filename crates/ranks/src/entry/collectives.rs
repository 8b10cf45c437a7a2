//! The ops of `Ranks.td`.

use std::rc::Rc;

use blastoff_files::Peers;
use blastoff_runtime::extension::Handle;

use super::entry_points;
use crate::global::{Global, all};
use crate::list::{List, SplitList};
use crate::parcel::{self, Content};
use crate::shape::{Shape, along};
use crate::split::Reach;

/// What a halo's handle holds: nothing if it is all positions.
type MaybeReach = Option<Rc<Reach>>;

entry_points! {
    fn is_split(call, size: usize) -> u64 {
        Ok(call.job.is_split(size).into())
    }

    fn first_own(call, size: usize) -> usize {
        Ok(call.job.own(size).start)
    }

    fn num_own(call, size: usize) -> usize {
        Ok(call.job.own(size).len())
    }

    fn halo(call, input: Handle, condition: u64, front: Handle, axis: usize, renumbers: u64) -> Handle {
        let (job, matrix) = (call.job, call.global(input)?);
        let is_wanted = condition != 0 && matrix.shape().sides.iter().all(|&side| job.is_split(side));
        if let Global::Split(matrix) = &matrix
            && is_wanted
            && front != 0
            && renumbers != 0
            && let Some(reach) = crate::front::reach(job, matrix, axis, call.global(front)?)?
        {
            return Ok(call.run.give_foreign(Rc::<MaybeReach>::new(Some(reach))));
        }
        let reach: MaybeReach = match is_wanted.then(|| matrix.split_along(job, 1 - axis)).transpose()? {
            Some(Global::Split(matrix)) => Some(matrix.reach(job, renumbers != 0)?),
            _ => None,
        };
        Ok(call.run.give_foreign(Rc::new(reach)))
    }

    fn share(call, input: Handle, own_rows: u64, own_columns: u64, halo: Handle, axis: usize) -> Handle {
        let (job, input) = (call.job, call.take(input)?);
        let (own, sides) = ([own_rows, own_columns].iter().position(|&own| own != 0), input.shape().sides);
        let reach = call.foreign::<MaybeReach>(halo).flatten().filter(|reach| reach.halo.side == sides[axis]);
        let local = match (own, reach) {
            (None, None) => input.whole(job)?,
            (None, Some(reach)) => along(reach.halo.fetch(job, &input.into_lines(job, axis)?, &all(sides[1 - axis]))?, axis),
            // An operand that is split and has a halo is the matrix whose halo that is.
            (Some(own), reach) => along(match (reach.and_then(|reach| reach.renumbered.clone()), input) {
                (Some(renumbered), Global::Split(split)) => split.viewed(renumbered.into()),
                (Some(renumbered), Global::Whole(_)) => renumbered.into(),
                (None, input) => input.into_lines(job, own)?,
            }, own),
        };
        Ok(call.run.give_tensor(local))
    }

    fn assemble(call, input: Handle, by_rows: u64, height: usize, width: usize) -> Handle {
        let axis = usize::from(by_rows == 0);
        if !call.job.is_split([height, width][axis]) {
            return Ok(input);
        }
        let local = call.take(input)?.whole(call.job)?;
        let shape = if Shape::of(&local).is_vector { Shape::vector(height) } else { Shape::matrix(height, width) };
        Ok(call.give(Global::of_lines(call.job, shape, axis, along(local, axis))))
    }

    fn replicate(call, input: Handle) -> Handle {
        if let Some(list) = call.foreign::<SplitList>(input) {
            call.run.release(input)?;
            return Ok(call.run.give_positions(List::Split(list).whole(call.job)?));
        }
        if call.run.foreign(input).is_none() {
            return Ok(input);
        }
        Ok(call.run.give_tensor(call.take(input)?.whole(call.job)?))
    }

    fn split(call, input: Handle) -> Handle {
        let tensor = call.take(input)?;
        let axis = tensor.axis();
        Ok(call.give(tensor.split_along(call.job, axis)?))
    }

    fn all_reduce_number(call, partial: u64, condition: u64, kind: u64, background: u64) -> u64 {
        call.run.merging(call.site, [kind, background], |merging| match condition {
            0 => Ok(partial),
            _ => merging.sum(call.job.link.all_words([partial]).as_flattened()),
        })
    }

    fn all_reduce(call, input: Handle, condition: u64, kind: u64, background: u64) -> Handle {
        let partial = call.run.tensor(input)?;
        let (shape, own) = (Shape::of(&partial), parcel::pack(&partial)?);
        let mut terms = Vec::new();
        for parcel in if condition == 0 { vec![own] } else { call.job.link.all_gather(&own) } {
            Content::Parcel(parcel).walk(shape.is_vector, |row, column, value| {
                terms.push((row, column, value));
                Ok(())
            })?;
        }
        call.run.merging(call.site, [kind, background], |merging| {
            Ok(call.run.give_tensor(match shape.is_vector {
                true => merging.vector(shape.height(), &terms, None)?.into(),
                false => merging.matrix(shape.sides.into(), &terms, None)?.into(),
            }))
        })
    }
}
