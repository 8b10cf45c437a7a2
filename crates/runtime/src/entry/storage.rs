//! The ops of `Storage.td` on whole tensors.
//!
//! Where an op takes a list or a size for each dimension, a vector's second list is [`Handle::NONE`].

use std::collections::hash_map::Entry;
use std::sync::Arc;

use blastoff_abi::{Site, ValueType};

use super::entry_points;
use super::merge::with_rule;
use crate::context::Context;
use crate::error::{Error, Result};
use crate::fixpoint::{Fixpoint, Order};
use crate::ops::{self, Bounds, Column, Field, Indices, Written};
use crate::slab::{Handle, Object};
use crate::storage::{Matrix, Number, Tensor, Vector};
use crate::text;

/// A size, which generated code holds as a signed number.
fn size(size: i64) -> Result<usize> {
    usize::try_from(size).map_err(|_| Error::new(format!("a size cannot be negative, but this is {size}")))
}

fn value_type(word: u64) -> Result<ValueType> {
    ValueType::from_word(word).ok_or_else(|| Error::internal("unknown element type"))
}

fn insert_indices(context: &Context, indices: Indices) -> Handle {
    context.slab().insert(Object::Indices(Arc::new(indices)))
}

/// Makes a site's tensor the first time, and shares it after that.
fn constant(context: &Context, site: &Site, make: impl FnOnce(&[u8]) -> Result<Tensor>) -> Result<Handle> {
    Ok(context.insert(match context.literals.borrow_mut().entry(site) {
        Entry::Occupied(known) => known.get().clone(),
        Entry::Vacant(unknown) => unknown.insert(make(site.text())?).clone(),
    }))
}

/// Reads groups of decimal words parted by `;`: the shape, and then each entry's position and value.
fn parse_literal(text: &[u8]) -> Option<Result<Tensor>> {
    let group = |group: &str| group.split_whitespace().map(|word| word.parse::<i64>().ok()).collect();
    let groups: Vec<Vec<i64>> = str::from_utf8(text).ok()?.split(';').map(group).collect::<Option<_>>()?;
    let (shape, entries) = groups.split_first()?;
    let inside = |entry: &Vec<i64>| shape.iter().zip(entry).all(|(&size, at)| (0..size).contains(at));
    entries.iter().all(|entry| entry.len() == shape.len() + 1 && inside(entry)).then_some(())?;
    let uniform = entries.first().and_then(|first| first.last());
    let uniform = uniform.filter(|&value| entries.iter().all(|entry| entry.last() == Some(value)));
    let uniform = uniform.map(|&value| value as u64);
    match shape[..] {
        [len] => {
            let stored = entries.iter().map(|entry| (entry[0] as usize, entry[1] as u64));
            Some(Vector::from_entries(len as usize, entries.len(), uniform, stored).map(Tensor::from))
        }
        [height, width] => {
            let stored = entries.iter().map(|entry| (entry[0] as usize, entry[1] as usize, entry[2] as u64));
            let stored: Vec<_> = stored.collect();
            Some(ops::matrix_of((height as usize, width as usize), &stored, uniform).map(Tensor::from))
        }
        _ => None,
    }
}

fn assign(
    context: &Context,
    [target, rows, columns]: [Handle; 3],
    source: Written<Tensor>,
) -> Result<Handle> {
    let rows = context.indices(rows)?;
    let assigned: Tensor = match context.take(target)? {
        Tensor::Vector(target) => {
            ops::assign_vector(target, &rows, source.try_map(Tensor::into_vector)?)?.into()
        }
        Tensor::Matrix(target) => {
            let columns = context.indices(columns)?;
            ops::assign_matrix(target, &rows, &columns, source.try_map(Tensor::into_matrix)?)?.into()
        }
    };
    Ok(context.insert(assigned))
}

entry_points! {
    fn blastoff_empty_vector(context, _, len: i64) -> Handle {
        Ok(context.insert(Vector::empty(size(len)?)))
    }

    fn blastoff_empty_matrix(context, _, height: i64, width: i64) -> Handle {
        Ok(context.insert(Matrix::empty((size(height)?, size(width)?))?))
    }

    /// The site's text.
    fn blastoff_text_literal(context, site) -> Handle {
        constant(context, site, |bytes| Ok(text::from_bytes(bytes)?.into()))
    }

    /// The tensor that the site's text describes.
    fn blastoff_literal(context, site) -> Handle {
        constant(context, site, |text| parse_literal(text).ok_or_else(|| Error::internal("a malformed literal"))?)
    }

    fn blastoff_transpose(context, _, input: Handle) -> Handle {
        Ok(context.insert(context.matrix(input)?.transposed()))
    }

    /// Takes a tensor, and gives it back with its values in the width of their type. An extension's own stays as it is.
    fn blastoff_pack(context, _, input: Handle, ty: u64) -> Handle {
        if matches!(context.slab().peek(input)?, Object::Foreign(_)) {
            return Ok(input);
        }
        Ok(context.insert(context.take(input)?.packed(value_type(ty)?)?))
    }

fn blastoff_with_uniform(context, _, input: Handle, value: u64) -> Handle {
        Ok(context.insert(context.tensor(input)?.with_uniform(value)))
    }

    /// The site's text is what an error calls an index.
    fn blastoff_indices(context, site, input: Handle, kind: u64, absent: u64, bound: i64, height: i64) -> Handle {
        let noun = str::from_utf8(site.text()).ok().filter(|noun| !noun.is_empty()).unwrap_or("index");
        let bounds = Bounds { bound: size(bound)?, height: size(height)?, noun };
        Ok(insert_indices(context, Indices::check(&context.vector(input)?, Number::decode(kind, absent)?, bounds)?))
    }

    fn blastoff_index_range(context, _, start: usize, len: i64) -> Handle {
        Ok(insert_indices(context, Indices::Range { start, len: size(len)? }))
    }

    fn blastoff_num_indices(context, _, input: Handle) -> usize {
        Ok(context.indices(input)?.len())
    }

    fn blastoff_extract(context, _, input: Handle, rows: Handle, columns: Handle) -> Handle {
        let rows = context.indices(rows)?;
        Ok(match context.tensor(input)? {
            Tensor::Vector(input) => context.insert(ops::extract_vector(&input, &rows)?),
            Tensor::Matrix(input) => context.insert(ops::extract_matrix(&input, &rows, &*context.indices(columns)?)?),
        })
    }

    fn blastoff_assign(context, _, target: Handle, rows: Handle, columns: Handle, source: Handle) -> Handle {
        assign(context, [target, rows, columns], Written::Tile(context.tensor(source)?))
    }

    /// Writes the value if `stored` is not 0, and otherwise deletes the entries.
    fn blastoff_assign_number(
        context, _, target: Handle, rows: Handle, columns: Handle, value: u64, stored: u64,
    ) -> Handle {
        assign(context, [target, rows, columns], Written::Number((stored != 0).then_some(value)))
    }

    /// The `number` is the value of the absent `values`, or with none of those, of every entry.
    fn blastoff_build(
        context, site, rows: Handle, columns: Handle, values: Handle, number: u64, height: i64, width: i64,
        kind: u64, background: u64,
    ) -> Handle {
        let (rows, shape) = (context.indices(rows)?, (size(height)?, size(width)?));
        let vector = values.given().map(|values| context.vector(values)).transpose()?;
        let values = vector.as_ref().map_or(Column::Number(number), |vector| Column::Vector { vector, absent: number });
        with_rule(context, site, Number::decode_optional(kind, background)?, |rule| {
            Ok(match columns.given().map(|columns| context.indices(columns)).transpose()? {
                None => context.insert(ops::build_vector(shape.0, &rows, values, rule)?),
                Some(columns) => context.insert(ops::build_matrix(shape, &rows, &columns, values, rule)?),
            })
        })
    }

    fn blastoff_concat(context, _, top: Handle, bottom: Handle) -> Handle {
        let bottom = context.tensor(bottom)?;
        Ok(context.insert(ops::concat(context.take(top)?, &bottom)?))
    }

    fn blastoff_as_matrix(context, _, input: Handle, axis: u64) -> Handle {
        let row = ops::as_row(&context.vector(input)?)?;
        Ok(context.insert(if axis == 0 { row } else { row.transposed() }))
    }

    fn blastoff_as_vector(context, _, input: Handle, axis: u64) -> Handle {
        let matrix = context.matrix(input)?;
        Ok(context.insert(ops::row_as_vector(&if axis == 0 { matrix } else { matrix.transposed() })?))
    }

    fn blastoff_diag(context, _, input: Handle) -> Handle {
        Ok(context.insert(ops::diag(&context.tensor(input)?)?))
    }

    /// Any axis but 0 and 1 asks for the values.
    fn blastoff_entries(context, _, input: Handle, axis: i64) -> Handle {
        let field = match axis {
            0 => Field::Row,
            1 => Field::Column,
            _ => Field::Value,
        };
        Ok(context.insert(ops::entries(&context.tensor(input)?, field)?))
    }

    fn blastoff_argsort(context, _, input: Handle, kind: u64, absent: u64) -> Handle {
        Ok(context.insert(ops::argsort(&context.vector(input)?, Number::decode(kind, absent)?)?))
    }

    /// The site's parts relax edges and perhaps link them.
    fn blastoff_fixpoint(
        context, site, edges: Handle, best: Handle, front: Handle, kind: u64, absent: u64, zero: u64, greatest: u64,
        edge_type: u64,
    ) -> Handle {
        let captured: Vec<_> = context.pushed.take().iter().map(|number| number.word).collect();
        let fixpoint = Fixpoint {
            edges: &context.matrix(edges)?,
            edge_type: value_type(edge_type)?,
            order: Order::new(Number::decode(kind, absent)?.element, greatest != 0),
            absent,
            zero,
            relax: site.parts().first().ok_or_else(|| Error::new("a fixpoint needs a function that relaxes edges"))?,
            link: site.parts().get(1).copied(),
            captured: &captured,
            check_interrupt: &context.interrupt_check(),
        };
        Ok(context.insert(fixpoint.improvements(&context.tensor(best)?, &context.tensor(front)?)?))
    }

    fn blastoff_is_undirected(context, _, input: Handle) -> u64 {
        Ok(context.matrix(input)?.is_undirected()?.into())
    }

    /// A position for a vector, and a handle for a matrix.
    fn blastoff_first_absent(context, _, input: Handle) -> u64 {
        Ok(match context.tensor(input)? {
            Tensor::Vector(vector) => ops::first_absent(&vector) as u64,
            Tensor::Matrix(matrix) => context.insert(ops::first_absent_in_rows(&matrix)?).0,
        })
    }
}
