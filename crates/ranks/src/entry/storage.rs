//! The ops of `Storage.td` and their kin, on tensors or lists that are split.

use std::rc::Rc;

use blastoff_abi::ValueType;
use blastoff_runtime::extension::{Handle, Positions, refusal};
use blastoff_runtime::{Error, Result, Tensor};

use super::entry_points;
use crate::global::Global;
use crate::list::SplitList;
use crate::ops::select::{self, Written};
use crate::ops::{self, rearrange};
use crate::shape::Shape;
use crate::split::Split;

/// A size, which generated code holds as a signed number.
fn size(size: i64) -> Result<usize> {
    usize::try_from(size).map_err(|_| refusal(format!("a size cannot be negative, but this is {size}")))
}

fn shape(is_vector: bool, height: i64, width: i64) -> Result<Shape> {
    Ok(if is_vector { Shape::vector(size(height)?) } else { Shape::matrix(size(height)?, size(width)?) })
}

fn within(tensor: &Split, row: usize, column: usize) -> Result<[usize; 2]> {
    let [height, width] = tensor.shape().sides;
    (row < height && column < width).then_some([row, column]).ok_or_else(|| {
        refusal(format!(
            "position ({}, {}) is out of bounds for a shape of {height}×{width}",
            row as i64, column as i64
        ))
    })
}

entry_points! {
    fn num_rows(call, input: Handle) -> usize where if_split(input) {
        Ok(call.split(input)?.shape().height())
    }

    fn num_cols(call, input: Handle) -> usize where if_split(input) {
        Ok(call.split(input)?.shape().width())
    }

    fn num_vals(call, input: Handle) -> usize where if_split(input) {
        call.split(input)?.count(call.job)
    }

    fn get_element(call, input: Handle, row: usize, column: usize, absent: u64) -> u64 where if_split(input) {
        let input = call.split(input)?;
        Ok(input.get(call.job, within(&input, row, column)?).unwrap_or(absent))
    }

    fn set_element(call, target: Handle, row: usize, column: usize, value: u64, stored: u64) -> Handle
    where if_split(target) {
        let split = call.split(target)?;
        call.run.release(target)?;
        let position = within(&split, row, column)?;
        Ok(call.give(Global::Split(split.with(call.job, position, (stored != 0).then_some(value))?)))
    }

    fn transpose(call, input: Handle) -> Handle where if_split(input) {
        Ok(call.give(Global::Split(call.split(input)?.along(1))))
    }

    fn with_uniform(call, input: Handle, value: u64) -> Handle where if_split(input) {
        Ok(call.give(call.global(input)?.with_uniform(value)))
    }

    fn is_undirected(call, input: Handle) -> u64 where if_split(input) {
        Ok(call.split(input)?.is_undirected(call.job)?.into())
    }

    /// Indices that stand for blocks of positions make a whole list.
    fn indices(call, input: Handle, kind: u64, absent: u64, bound: i64, height: i64) -> Handle where if_split(input) {
        let noun = str::from_utf8(call.site.text()).ok().filter(|noun| !noun.is_empty()).unwrap_or("index");
        let (input, bound, height) = (call.split(input)?, size(bound)?, size(height)?);
        let Tensor::Vector(vector) = (if height == 1 { input.lines() } else { input.whole(call.job) })? else {
            return Err(Error::internal("expected a vector, found a matrix"));
        };
        let own = Positions::checked(&vector, [kind, absent], bound, height, noun)?;
        Ok(match height {
            1 => call.run.give_foreign(Rc::new(SplitList { len: input.shape().height(), bound, own })),
            _ => call.run.give_positions(own),
        })
    }

    fn num_indices(call, input: Handle) -> usize where if_split(input) {
        Ok(call.list(input)?.len())
    }

    fn extract(call, input: Handle, rows: Handle, columns: Handle) -> Handle where if_split(input, rows, columns) {
        Ok(call.give(select::extract(call.job, call.global(input)?, call.lists(rows, columns)?)?))
    }

    fn gather(call, input: Handle, rows: Handle, columns: Handle) -> Handle where if_split(input, rows, columns) {
        Ok(call.give(select::at_pairs(call.job, &call.global(input)?, call.lists(rows, columns)?)?))
    }

    /// The two lists are given together or not at all.
    fn sample_rows(call, input: Handle, rows: Handle, columns: Handle, kind: u64, pattern: u64, seed: u64) -> Handle
    where if_split(input, rows, columns) {
        let lists = (rows != 0).then(|| call.lists(rows, columns)).transpose()?;
        let (input, kind) = match (call.global(input)?, pattern) {
            (input, 0) => (input, kind),
            (input, _) => (input.with_uniform(1), ValueType::I64.kind() as u64),
        };
        Ok(call.give(ops::sample::sample_rows(call.job, input, lists, kind, seed)?))
    }

    fn assign(call, target: Handle, rows: Handle, columns: Handle, source: Handle) -> Handle
    where if_split(target, rows, columns, source) {
        let source = Written::Tile(call.global(source)?);
        Ok(call.give(select::assign(call.job, call.take(target)?, call.lists(rows, columns)?, source)?))
    }

    fn assign_number(call, target: Handle, rows: Handle, columns: Handle, value: u64, stored: u64) -> Handle
    where if_split(target, rows, columns) {
        let source = Written::Number((stored != 0).then_some(value));
        Ok(call.give(select::assign(call.job, call.take(target)?, call.lists(rows, columns)?, source)?))
    }

    fn build(
        call, rows: Handle, columns: Handle, values: Handle, number: u64, height: i64, width: i64, kind: u64,
        background: u64,
    ) -> Handle where if_split(rows, columns, values) {
        let (shape, lists) = (shape(columns == 0, height, width)?, call.lists(rows, columns)?);
        let values = (values != 0).then(|| call.global(values)).transpose()?;
        call.run.merging(call.site, [kind, background], |merging| {
            Ok(call.give(rearrange::build(call.job, shape, lists, (values, number), merging)?))
        })
    }

    fn concat(call, top: Handle, bottom: Handle) -> Handle where if_split(top, bottom) {
        let bottom = call.global(bottom)?;
        Ok(call.give(rearrange::concat(call.job, call.take(top)?, bottom)?))
    }

    fn as_matrix(call, input: Handle, axis: usize) -> Handle where if_split(input) {
        let input = call.global(input)?;
        let shape = Shape::matrix(input.shape().height(), 1).along(1 - axis);
        Ok(call.give(rearrange::reshape(call.job, &input, shape)?))
    }

    fn as_vector(call, input: Handle, axis: usize) -> Handle where if_split(input) {
        let input = call.global(input)?;
        let [lines, len] = input.shape().along(axis).sides;
        if lines > 1 {
            return Err(refusal(format!("expected one row or column, found {lines}")));
        }
        Ok(call.give(rearrange::remapped(call.job, &input, Shape::vector(len), |row, column| Some((row + column, 0)))?))
    }

    fn reshape(call, input: Handle, height: i64, width: i64, rank: usize) -> Handle where if_split(input) {
        Ok(call.give(rearrange::reshape(call.job, &call.global(input)?, shape(rank == 1, height, width)?)?))
    }

    fn diag(call, input: Handle) -> Handle where if_split(input) {
        Ok(call.give(rearrange::diagonal(call.job, &call.global(input)?)?))
    }

    fn entries(call, input: Handle, axis: i64) -> Handle where if_split(input) {
        Ok(call.give(rearrange::entries(call.job, call.global(input)?, axis)?))
    }

    fn fixpoint(
        call, edges: Handle, best: Handle, front: Handle, kind: u64, absent: u64, zero: u64, greatest: u64, edge_type: u64,
    ) -> Handle where if_split(edges, best, front) {
        let tensors = [call.global(edges)?, call.global(best)?, call.global(front)?];
        let numbers = [kind, absent, zero, greatest, edge_type];
        Ok(call.give(ops::fixpoint::fixpoint(call.run, call.job, call.site, tensors, numbers)?))
    }
}
