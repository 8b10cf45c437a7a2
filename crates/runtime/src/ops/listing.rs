//! Vectors that describe a tensor's entries. Those of positions do not store their zeros.

use crate::error::Result;
use crate::memory::Buf;
use crate::storage::{Matrix, Number, Rows, Tensor, Vector};

/// What to list of each entry.
#[derive(Clone, Copy)]
pub(crate) enum Field {
    Row,
    Column,
    Value,
}

fn unless_zero(position: usize) -> Option<u64> {
    (position != 0).then_some(position as u64)
}

/// One field of each stored entry, row by row.
pub(crate) fn entries(input: &Tensor, field: Field) -> Result<Vector> {
    let count = input.count();
    let pick = |(row, column, value)| match field {
        Field::Row => unless_zero(row),
        Field::Column => unless_zero(column),
        Field::Value => Some(value),
    };
    match input {
        Tensor::Vector(vector) if vector.has_arrays() => {
            let positions = vector.store().ascending()?;
            Vector::from_fn(count, |at| pick((positions.get(at), 0, vector.get(positions.get(at))?)))
        }
        Tensor::Vector(vector) => {
            let picked = vector
                .entries()?
                .enumerate()
                .filter_map(|(at, (row, value))| Some((at, pick((row, 0, value))?)));
            Vector::from_entries(count, count, None, picked)
        }
        Tensor::Matrix(matrix) if count > 0 && matrix.rows()?.occupied.is_none() => {
            let rows = matrix.rows()?;
            // How many entries come before each row, and before none.
            let before = Rows::starts_of(rows.height, |row| rows.extent(row).len())?;
            Vector::from_pieces(count, |first, mut present, mut values| {
                let mut row = before.partition_point(|&entries| entries <= first).saturating_sub(1);
                let mut start = rows.extent(row).start + first - before[row];
                while !values.is_empty() {
                    let slots = start..rows.extent(row).end.min(start + values.len());
                    let places = present.split_off_mut(..slots.len()).into_iter().flatten();
                    let words = values.split_off_mut(..slots.len()).into_iter().flatten();
                    for (slot, (present, word)) in slots.zip(places.zip(words)) {
                        let entry = pick((row, rows.columns.get(slot), rows.value(row, slot)));
                        (*present, *word) = (entry.is_some().into(), entry.unwrap_or(0));
                    }
                    row = (row + 1).min(rows.height - 1);
                    start = rows.extent(row).start;
                }
            })
        }
        Tensor::Matrix(matrix) => {
            let picked = matrix.entries()?.enumerate().filter_map(|(at, entry)| Some((at, pick(entry)?)));
            Vector::from_entries(
                count,
                count,
                matrix.uniform().filter(|_| matches!(field, Field::Value)),
                picked,
            )
        }
    }
}

/// The positions in stable ascending order of value.
pub(crate) fn argsort(input: &Vector, absent: Number) -> Result<Vector> {
    let mut keyed = Buf::<[u64; 2]>::new(input.len())?;
    for (at, slot) in keyed.iter_mut().enumerate() {
        *slot = [absent.like(input.get(at).unwrap_or(absent.word)).sort_key(), at as u64];
    }
    keyed.sort_unstable_by_key(|&[key, at]| u128::from(key) << 64 | u128::from(at));
    Vector::from_fn(input.len(), |at| unless_zero(keyed[at][1] as usize))
}

/// The first position that stores nothing, or the length.
pub(crate) fn first_absent(input: &Vector) -> usize {
    (0..input.len()).take_while(|&at| input.get(at).is_some()).count()
}

/// [`first_absent`] of each row.
pub(crate) fn first_absent_in_rows(input: &Matrix) -> Result<Vector> {
    let rows = input.rows()?;
    let gap = |row| rows.row(row).enumerate().take_while(|&(at, (column, _))| at == column).count();
    let gaps = rows.listed()?.filter_map(|row| Some((row, unless_zero(gap(row))?)));
    Vector::from_entries(rows.height, rows.count.min(rows.height), None, gaps)
}
