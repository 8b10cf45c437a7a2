//! Verifies the ops of `Formulas.td`.
//!
//! The original's ops follow its rules, unless they are `checked` or fused. Then only their ranks and
//! regions must fit, since layouts mean nothing to a kernel and a region may ignore a value.

use blastoff_ir::{Op, OpName, Value};

use super::shape::{self, Sparse};
use super::{Verdict, require};
use crate::formula::{Role, check_regions, is_formula, is_fused, is_schedule};
use crate::ops::graphblas;
use crate::types::{is_sparse, rank};

pub(super) fn verify(op: Op<'_>) -> Verdict {
    let name = op.name();
    let least = match name {
        graphblas::MATRIX_MULTIPLY_REDUCE_TO_SCALAR_GENERIC => 4,
        graphblas::MATRIX_MULTIPLY_GENERIC => 3,
        graphblas::REDUCE_TO_VECTOR_GENERIC | graphblas::REDUCE_TO_SCALAR_GENERIC => 2,
        _ => name.mnemonic().ends_with("_generic").into(),
    };
    require!(op.region_count() >= least, "has too few regions: it needs {least}, not {}", op.region_count())?;
    match name {
        graphblas::FUSED => fused(op),
        graphblas::ONCE => yields_results(op),
        graphblas::DUP => {
            let ty = op.operand(0).ty();
            let is_handle = || ty.to_string().starts_with("!graphblas.");
            let is_tensor = is_sparse(ty) && matches!(rank(ty), 1 | 2);
            require!(is_tensor || is_handle(), "needs a sparse tensor of rank 1 or 2, not {ty}")
        }
        _ if !is_formula(op) => Ok(()),
        graphblas::COMBINE | graphblas::FILL | graphblas::BROADCAST => loosely(op, name),
        _ if op.flag("checked") || is_fused(op) => loosely(op, name),
        _ => strictly(op, name),
    }
}

fn strictly(op: Op<'_>, name: OpName<'_>) -> Verdict {
    match name {
        graphblas::TRANSPOSE => {
            let (input, result) = (Sparse::of_rank(2, "input", op.operand(0))?, Sparse::result(op)?);
            result.has_shape(&[input.shape[1], input.shape[0]])?;
            result.has_element(input.element())?;
            result.has_widths_of(&input)
        }
        graphblas::APPLY_GENERIC | graphblas::SELECT_GENERIC => shape::mapping(op, &Sparse::input(op)?),
        graphblas::SELECT_MASK => {
            let input = Sparse::input(op)?;
            Sparse::any("mask", op.operand(1))?.is_arranged_as(&input)?;
            Sparse::result(op)?.has_type_of(&input)
        }
        graphblas::UNION_GENERIC => Sparse::result(op)?.has_type_of(&shape::twins(op)?),
        graphblas::INTERSECT_GENERIC => Sparse::result(op)?.is_arranged_as(&shape::twins(op)?),
        graphblas::MATRIX_MULTIPLY_GENERIC => shape::product(op),
        graphblas::REDUCE_TO_VECTOR_GENERIC => shape::reduction(op),
        _ => Sparse::input(op).map(drop),
    }
}

fn loosely<'m>(op: Op<'m>, name: OpName<'_>) -> Verdict {
    let tensors = op.operands().filter(|operand| !operand.ty().is_number());
    let tensors = tensors.map(|tensor| Sparse::any("operand", tensor)).collect::<Result<Vec<_>, _>>()?;
    let has_rank = |wanted, value| Sparse::of_rank(wanted, "result", value);
    let all_like = |tensors: &[Sparse<'m>], result: Sparse<'m>| {
        tensors.iter().try_for_each(|tensor| tensor.has_rank_of(&result))
    };
    let sized = |sizes: Vec<Value<'m>>| {
        let result = Sparse::result(op)?;
        require!(sizes.len() == result.rank(), "needs a size for each dimension of its result")
            .map(|()| result)
    };
    match name {
        graphblas::NUM_VALS | graphblas::REDUCE_TO_SCALAR_GENERIC => {}
        graphblas::FILL => sized(op.segment(1))?.has_element(op.operand(0).ty())?,
        graphblas::COMBINE => {
            require!(op.segment(1).len() == tensors.len(), "needs a default for each input")?;
            all_like(&tensors, sized(op.segment(2))?)?;
            let mut named = op.integers("required").into_iter().flatten().chain(op.integer("base"));
            let are_inputs = named.all(|input| (0..tensors.len() as i64).contains(&input));
            require!(are_inputs, "can name only its inputs as `required` or `base`")?;
            let stored = op.array("stored");
            require!(
                stored.is_none_or(|stored| stored.len() == tensors.len()),
                "needs an element of `stored` for each input"
            )?;
        }
        graphblas::TRANSPOSE => all_like(&tensors, has_rank(2, op.result(0))?)?,
        graphblas::BROADCAST => {
            shape::axis(op)?;
            let input = Sparse::of_rank(1, "input", op.operand(0))?;
            has_rank(2, op.result(0))?.has_element(input.element())?;
        }
        graphblas::REDUCE_TO_VECTOR_GENERIC => {
            shape::axis(op)?;
            Sparse::of_rank(2, "input", op.operand(0))?;
            all_like(&tensors[1..], has_rank(1, op.result(0))?)?;
        }
        graphblas::MATRIX_MULTIPLY_GENERIC => match tensors[0].rank() + tensors[1].rank() - 2 {
            0 => require!(
                tensors.len() == 2 && op.result(0).ty().is_number(),
                "gives a number for two vectors"
            )?,
            rank => all_like(&tensors[2..], has_rank(rank, op.result(0))?)?,
        },
        _ => all_like(&tensors, Sparse::result(op)?)?,
    }
    check_regions(op)
}

/// Whether the one region takes no arguments, and yields values of the types of the results.
fn yields_results(op: Op<'_>) -> Verdict {
    let body = op.body(0);
    require!(body.argument_count() == 0, "takes a region without arguments")?;
    require!(Role::Result.is_of(body), "needs its region to end in `graphblas.yield result`")?;
    let fits = body.terminator().operands().map(Value::ty).eq(op.results().map(Value::ty));
    require!(fits, "needs its region to yield the types of its results")
}

/// The ops within have not been verified yet, so this reads no operand that may be missing.
fn fused<'m>(op: Op<'m>) -> Verdict {
    yields_results(op)?;
    let (body, end) = (op.body(0), op.body(0).terminator());
    let inside = |value: Value<'m>| value.definition().filter(|inner| inner.block() == body);
    let is_stored_matrix = |value: Value<'m>| {
        let mut views = std::iter::successors(inside(value), |view| inside(view.operands().next()?));
        views.by_ref().take(body.ops().count()).all(|view| view.name() == graphblas::TRANSPOSE)
    };
    for formula in body.ops().filter(|&inner| inner != end && !is_schedule(inner)) {
        let name = formula.name();
        require!(is_formula(formula) && !formula.flag("in_place"), "cannot hold '{}'", formula.name())?;
        let operands: Vec<_> = formula.operands().collect();
        let are_stored = match (name, &operands[..]) {
            (graphblas::BROADCAST, &[vector, ..]) => inside(vector).is_none(),
            (graphblas::MATRIX_MULTIPLY_GENERIC, &[a, b, ..]) => match (rank(a.ty()), rank(b.ty())) {
                (1, 1) => return Err("cannot hold a product of two vectors".to_owned()),
                (1, _) => inside(a).is_none(),
                (_, 1) => inside(b).is_none(),
                _ => is_stored_matrix(a) && is_stored_matrix(b),
            },
            _ => true,
        };
        require!(are_stored, "needs an operand of '{}' to be stored, but computes it", formula.name())?;
        let mut numbers = formula.results().filter(|result| result.ty().is_number());
        let is_only_yielded = numbers.all(|number| number.uses().iter().all(|used| used.op == end));
        require!(is_only_yielded, "cannot use a number that it computes, but to yield it")?;
    }
    require!(end.operands().all(|value| inside(value).is_some()), "can yield only what it computes")?;
    let tensors = end.operands().filter(|value| !value.ty().is_number()).count();
    require!(matches!((tensors, op.result_count()), (1, 1) | (0, 1..)), "gives one tensor, or numbers")?;
    let fits = op.operands().all(|target| tensors == 1 && rank(target.ty()) == rank(op.result(0).ty()));
    require!(fits, "can update only a tensor of its result's rank")
}
