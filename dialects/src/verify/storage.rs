//! The verifiers of the ops of `Storage.td` and `Program.td`.

use blastoff_ir::{Op, TypeKind, Value};

use super::shape::{Sparse, axis};
use super::{Verdict, require};
use crate::formula::{Role, is_calculation};
use crate::ops::graphblas;
use crate::types::rank;

/// Checks that a value is a sparse tensor, and gives its rank.
pub(super) fn sparse(value: Value<'_>) -> Result<usize, String> {
    Sparse::any("operand or result", value).map(|sparse| sparse.rank())
}

pub(super) fn of_rank(value: Value<'_>, wanted: usize) -> Verdict {
    Sparse::of_rank(wanted, "operand or result", value).map(drop)
}

/// Checks for a vector of `i64`, as text and lists of positions are.
pub(super) fn integers(value: Value<'_>) -> Verdict {
    of_rank(value, 1)?;
    require!(value.ty().element().kind() == TypeKind::Integer(64), "needs a vector of i64")
}

/// Checks that numbers or tensors have the element type of a tensor.
pub(super) fn elements<'m>(tensor: Value<'m>, others: impl IntoIterator<Item = Value<'m>>) -> Verdict {
    sparse(tensor)?;
    let wanted = tensor.ty().element();
    match others.into_iter().map(|other| other.ty().element()).find(|&found| found != wanted) {
        Some(found) => Err(format!("needs one element type, but has {wanted} and {found}")),
        None => Ok(()),
    }
}

pub(super) fn one_for_each_dimension(tensor: Value<'_>, count: usize, what: &str) -> Verdict {
    require!(sparse(tensor)? == count, "needs one {what} for each dimension")
}

/// Checks for a number alone, or for a tensor with the value of its absent entries.
fn number_or_tensor<'m>(value: Value<'m>, absent: Option<Value<'m>>) -> Verdict {
    require!(
        value.ty().is_number() == absent.is_none(),
        "takes `else` with a tensor, and not with a number"
    )?;
    absent.map_or(Ok(()), |absent| elements(value, [absent]))
}

pub(super) fn merge_region(op: Op<'_>) -> Verdict {
    let Some(region) = op.blocks().next() else { return Ok(()) };
    require!(
        op.region_count() == 1 && Role::Add.is_of(region),
        "takes at most one region, which yields `add`",
    )?;
    let types = region.arguments().chain(region.terminator().operands()).map(Value::ty);
    let is_binary = region.argument_count() == 2 && types.eq([op.result(0).ty().element(); 3]);
    require!(is_binary, "needs a region that takes two elements and yields one")
}

fn literal(op: Op<'_>) -> Verdict {
    let output = op.result(0);
    let list = |name| op.integers(name);
    let Some(shape) = list("shape") else {
        return require!(op.attribute("text").is_some(), "needs `text` or `shape`").and(integers(output));
    };
    require!(op.attribute("text").is_none(), "takes either `text` or `shape`")?;
    one_for_each_dimension(output, shape.len(), "size")?;
    require!(shape.iter().all(|&size| size >= 0), "has a negative size")?;
    let count = op.attribute("values").map(|values| match output.ty().element().is_float() {
        true => values.as_floats().map(|values| values.len()).ok_or("needs `values` to be an array of f64"),
        false => {
            values.as_integers().map(|values| values.len()).ok_or("needs `values` to be an array of i64")
        }
    });
    let count = count.transpose()?;
    let Some(rows) = list("rows") else {
        let positions: i128 = shape.iter().map(|&size| i128::from(size)).product();
        return require!(count.unwrap_or(0) as i128 == positions, "needs a value for each position");
    };
    let lists: Vec<_> = [Some(rows), list("columns")].into_iter().flatten().collect();
    one_for_each_dimension(output, lists.len(), "list of coordinates")?;
    let len = count.unwrap_or(lists[0].len());
    require!(lists.iter().all(|list| list.len() == len), "needs lists of one length")?;
    let inside = lists.iter().zip(shape).all(|(list, size)| list.iter().all(|at| (0..size).contains(at)));
    require!(inside, "has an entry outside its shape")
}

pub(super) fn verify(op: Op<'_>) -> Verdict {
    let (input, second, output) = (|| op.operand(0), || op.operand(1), || op.result(0));
    match op.name() {
        graphblas::EMPTY => one_for_each_dimension(output(), op.operand_count(), "size"),
        graphblas::LITERAL => literal(op),
        graphblas::POWER => {
            let (body, ty) = (op.body(0), output().ty());
            let types = || body.arguments().chain(body.terminator().operands()).map(Value::ty);
            let multiplies = Role::Result.is_of(body) && body.argument_count() == 2 && types().eq([ty; 3]);
            of_rank(output(), 2).and(require!(
                multiplies,
                "needs a region that takes two matrices of its type and yields one as `result`"
            ))
        }
        graphblas::GET_ELEMENT => one_for_each_dimension(input(), op.operand_count() - 2, "index")
            .and(elements(input(), [output()])),
        graphblas::SET_ELEMENT => {
            one_for_each_dimension(input(), op.segment(1).len(), "index")?;
            elements(input(), [op.segment(2), op.segment(3)].concat())
        }
        graphblas::INDICES => of_rank(input(), 1).and(elements(input(), [second()])),
        graphblas::EXTRACT => {
            one_for_each_dimension(input(), op.operand_count() - 1, "list")?;
            of_rank(output(), sparse(input())?).and(elements(input(), [output()]))
        }
        graphblas::ASSIGN => {
            one_for_each_dimension(input(), op.segment(1).len(), "list")?;
            let (source, background) = (op.segment(2)[0], op.segment(3).pop());
            if !source.ty().is_number() {
                of_rank(source, sparse(input())?)?;
                require!(background.is_none(), "takes a background only with a number")?;
            }
            elements(input(), background.into_iter().chain([source]))
        }
        graphblas::BUILD => {
            one_for_each_dimension(output(), op.segment(0).len(), "list")?;
            one_for_each_dimension(output(), op.segment(3).len(), "size")?;
            let values = op.segment(1)[0];
            number_or_tensor(values, op.segment(2).pop())?;
            require!(rank(values.ty()) < 2, "needs a vector or a number as its values")?;
            elements(output(), op.segment(4).into_iter().chain([values])).and(merge_region(op))
        }
        graphblas::FIXPOINT => {
            let values = [second(), op.operand(3)];
            values.into_iter().try_for_each(|tensor| of_rank(tensor, sparse(output())?))?;
            of_rank(input(), 2).and(elements(output(), values.into_iter().chain([op.operand(2)])))?;
            let (region, element) = (op.body(0), output().ty().element());
            require!(Role::Mult.is_of(region), "needs a region that yields `mult`")?;
            let types = region.arguments().chain(region.terminator().operands()).map(Value::ty);
            let fits = region.argument_count() == 2 && types.eq([input().ty().element(), element, element]);
            require!(fits, "needs a region that takes an edge and a value, and yields a value")?;
            require!(!op.contains(|inner| !is_calculation(inner)), "needs a region of arithmetic alone")
        }
        graphblas::CONCAT => {
            op.operands().try_for_each(|part| of_rank(part, sparse(output())?))?;
            elements(output(), op.operands())
        }
        graphblas::AS_MATRIX => {
            of_rank(input(), 1).and(of_rank(output(), 2)).and(axis(op)).and(elements(input(), [output()]))
        }
        graphblas::AS_VECTOR => {
            of_rank(input(), 2).and(of_rank(output(), 1)).and(axis(op)).and(elements(input(), [output()]))
        }
        graphblas::ENTRIES if op.attribute("axis").is_some() => {
            sparse(input()).and(axis(op)).and(integers(output()))
        }
        graphblas::ENTRIES => of_rank(output(), 1).and(elements(input(), [output()])),
        graphblas::ARGSORT | graphblas::AS_TEXT => {
            of_rank(input(), 1).and(elements(input(), [second()])).and(integers(output()))
        }
        graphblas::IS_UNDIRECTED => of_rank(input(), 2),
        graphblas::FIRST_ABSENT if sparse(input())? == 2 => integers(output()),
        graphblas::FIRST_ABSENT => {
            require!(output().ty().kind() == TypeKind::Index, "gives an index for a vector")
        }
        graphblas::FAIL | graphblas::PRINT_TEXT | graphblas::PARSE_NUMBER => integers(input()),
        graphblas::FORMAT | graphblas::PRINT_MATRIX => {
            number_or_tensor(input(), op.operands().nth(1)).and(op.results().try_for_each(integers))
        }
        graphblas::ARGUMENT => integers(output()),
        graphblas::INPUT if output().ty().is_number() => Ok(()),
        graphblas::INPUT => sparse(output()).map(drop),
        graphblas::OUTPUT => elements(input(), [second()]),
        graphblas::FIND_LINE => op.operands().try_for_each(integers),
        graphblas::LINE_STARTS | graphblas::VERTICES => integers(input()).and(integers(output())),
        graphblas::READ => {
            [op.segment(0), op.segment(1)].concat().into_iter().try_for_each(integers)?;
            of_rank(output(), 2)?;
            if op.flag("pattern") {
                let is_bare = op.region_count() == 0 && op.segment(2).is_empty();
                return require!(is_bare, "takes neither a region nor a background for a pattern");
            }
            require!(output().ty().element().kind() == TypeKind::F64, "gives values as f64")
                .and(merge_region(op))
        }
        graphblas::WRITE => {
            op.segment(4).into_iter().chain([input()]).try_for_each(integers)?;
            for column in op.segment(5).chunks(3) {
                let &[heading, values, absent] = column else {
                    return Err("needs a heading, a vector and a number for each column".into());
                };
                require!(absent.ty().is_number(), "needs a number for a column's absent entries")?;
                integers(heading).and(of_rank(values, 1)).and(elements(values, [absent]))?;
            }
            elements(second(), [op.operand(2)])
        }
        _ => Ok(()),
    }
}
