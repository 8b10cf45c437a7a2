//! Verifies the ops of `Named.td`, and the original's ops among those of `Storage.td`.

use blastoff_ir::{Op, Type, TypeKind, Value};

use super::shape::{self, Sparse};
use super::{Verdict, require};
use crate::operators::{COMPARISONS, Names, POSITIONAL_AGGREGATORS, selectors, thunk_count};
use crate::ops::graphblas;
use crate::types::{Layout, bit_widths, is_sparse, rank};

pub(super) fn verify(op: Op<'_>) -> Verdict {
    let text = |attribute| op.text(attribute).unwrap_or_default();
    match op.name() {
        graphblas::SIZE => require!(rank(op.operand(0).ty()) == 1, "needs a vector as its input"),
        graphblas::NUM_ROWS | graphblas::NUM_COLS => {
            require!(rank(op.operand(0).ty()) == 2, "needs a matrix as its input")
        }
        graphblas::DIAG => diag(op),
        graphblas::CONVERT_LAYOUT => {
            let (input, result) = (Sparse::of_rank(2, "input", op.operand(0))?, Sparse::result(op)?);
            result.has_shape(&input.shape)?;
            result.has_element(input.element())?;
            result.has_widths_of(&input)
        }
        graphblas::CAST => {
            let (input, result) = (Sparse::input(op)?, Sparse::result(op)?);
            result.is_arranged_as(&input)?;
            result.has_widths_of(&input)
        }
        graphblas::APPLY => apply(op, text("apply_operator")),
        graphblas::SELECT => select(op, &Sparse::input(op)?),
        graphblas::MATRIX_SELECT => select(op, &Sparse::of_rank(2, "input", op.operand(0))?),
        graphblas::MATRIX_SELECT_RANDOM => select_random(op),
        graphblas::UNIFORM_COMPLEMENT => {
            let result = Sparse::result(op)?;
            result.is_arranged_as(&Sparse::input(op)?)?;
            result.has_element(op.operand(1).ty())
        }
        graphblas::UNION => {
            Sparse::result(op)?.has_type_of(&shape::twins(op)?)?;
            Names::MERGER.require("operator", text("union_operator"))
        }
        graphblas::INTERSECT => {
            Sparse::result(op)?.is_arranged_as(&shape::twins(op)?)?;
            Names::INTERSECTION.require("operator", text("intersect_operator"))
        }
        graphblas::EQUAL | graphblas::UPDATE_GENERIC => shape::twins(op).map(drop),
        graphblas::UPDATE => {
            shape::twins(op)?;
            op.text("accumulate_operator").map_or(Ok(()), |name| Names::MERGER.require("accumulator", name))
        }
        graphblas::MATRIX_MULTIPLY => {
            shape::product(op)?;
            let semiring = text("semiring");
            let (add, multiply) = semiring.split_once('_').ok_or_else(|| {
                format!(
                    "needs a semiring of two names joined by `_`, such as \"plus_times\", not \"{semiring}\""
                )
            })?;
            Names::MONOID.require("monoid", add)?;
            Names::PRODUCT.require("operator", multiply)
        }
        graphblas::MATRIX_MULTIPLY_REDUCE_TO_SCALAR_GENERIC => {
            require!(shape::factors(op)?.1.len() == 2, "needs two matrices")
        }
        graphblas::REDUCE_TO_VECTOR => {
            shape::reduction(op)?;
            aggregate(op, op.result(0).ty().element())
        }
        graphblas::REDUCE_TO_SCALAR => {
            let (input, name) = (Sparse::input(op)?, text("aggregator"));
            aggregate(op, op.result(0).ty())?;
            require!(
                input.rank() == 1 || !POSITIONAL_AGGREGATORS.contains(&name),
                "needs a vector for \"{name}\""
            )
        }
        graphblas::VECTOR_ARGMIN | graphblas::VECTOR_ARGMAX => {
            Sparse::of_rank(1, "input", op.operand(0)).map(drop)
        }
        graphblas::VECTOR_ARGMINMAX => {
            Sparse::of_rank(1, "input", op.operand(0))?;
            Names::EXTREMUM.require("extremum", text("minmax"))
        }
        graphblas::FROM_COO => {
            let (result, sizes) = (Sparse::result(op)?, op.operand_count() - 2);
            require!(
                sizes == result.rank(),
                "needs a size for each dimension of its result, but has {sizes}"
            )?;
            coordinates(op.operand(0), op.operand(1), &result)
        }
        graphblas::TO_COO => coordinates(op.result(0), op.result(1), &Sparse::input(op)?),
        graphblas::PRINT => op.operands().try_for_each(printable),
        graphblas::PRINT_TENSOR | graphblas::NEW_REFERENCE | graphblas::STORE => Sparse::input(op).map(drop),
        graphblas::LOAD => Sparse::result(op).map(drop),
        graphblas::BUFFER => buffer(op, text("part")),
        _ => Ok(()),
    }
}

fn diag(op: Op<'_>) -> Verdict {
    let (input, result) = (Sparse::input(op)?, Sparse::result(op)?);
    require!(input.rank() != result.rank(), "needs a vector on one side and a matrix on the other")?;
    let side = input.shape[0];
    require!(input.shape.iter().all(|&size| size == side), "needs a square matrix as its input")?;
    result.has_shape(&vec![side; result.rank()])?;
    result.has_element(input.element())
}

fn apply<'m>(op: Op<'m>, name: &str) -> Verdict {
    let is_tensor = |value: &Value<'m>| value.ty().element() != value.ty();
    let (tensors, thunks): (Vec<_>, Vec<_>) = op.operands().partition(is_tensor);
    require!(tensors.len() == 1, "needs exactly one tensor among its operands")?;
    let input = Sparse::any("input", tensors[0])?;
    shape::mapping(op, &input)?;
    let Some(&thunk) = thunks.first() else {
        require!(!Names::WITH_THUNK.contains(name), "needs a thunk for \"{name}\"")?;
        return Names::UNARY.require("operator", name);
    };
    require!(!Names::UNARY.contains(name), "takes no thunk for \"{name}\"")?;
    Names::WITH_THUNK.require("operator", name)?;
    thunk_of_type(thunk, input.element())?;
    if COMPARISONS.contains(&name) { Ok(()) } else { Sparse::result(op)?.has_element(input.element()) }
}

fn thunk_of_type<'m>(thunk: Value<'m>, wanted: Type<'m>) -> Verdict {
    require!(thunk.ty() == wanted, "needs a thunk of type {wanted}, not {}", thunk.ty())
}

fn select<'m>(op: Op<'m>, input: &Sparse<'m>) -> Verdict {
    let selectors = selectors(op);
    require!(!selectors.is_empty(), "needs a `selector`, or a list of `selectors`")?;
    selectors.iter().try_for_each(|name| Names::SELECTOR.require("selector", name))?;
    let (count, results) = (selectors.len(), op.result_count());
    require!(results == count, "needs as many results as selectors, {count}, but has {results}")?;
    op.results().try_for_each(|result| Sparse::any("result", result)?.has_type_of(input))?;
    let (wanted, found) =
        (selectors.iter().map(|name| thunk_count(name)).sum::<usize>(), op.operand_count() - 1);
    require!(wanted == found, "has the wrong number of thunks: its selectors take {wanted}, not {found}")?;
    let mut next = 1;
    for name in selectors {
        match name {
            "triu" | "tril" => require!(input.rank() == 2, "needs a matrix for \"{name}\"")?,
            "probability" => {
                require!(op.operand(next).ty().kind() == TypeKind::F64, "needs a probability of type f64")?;
            }
            "isinf" => {}
            _ => thunk_of_type(op.operand(next), input.element())?,
        }
        next += thunk_count(name);
    }
    Ok(())
}

fn select_random(op: Op<'_>) -> Verdict {
    let input = Sparse::input(op)?;
    require!(input.layout == Layout::Csr, "needs a CSR matrix as its input")?;
    Sparse::result(op)?.has_type_of(&input)?;
    let (_, wanted) = bit_widths(input.ty);
    let found = if let TypeKind::Integer(bits) = op.operand(1).ty().kind() { bits } else { u64::BITS };
    require!(found == wanted, "needs n to have the {wanted} bits of the input's indices, not {found}")
}

/// Whether the aggregator of a reduction is known, and gives numbers of type `found`.
fn aggregate<'m>(op: Op<'m>, found: Type<'m>) -> Verdict {
    let (name, element) = (op.text("aggregator").unwrap_or_default(), op.operand(0).ty().element());
    Names::AGGREGATOR.require("aggregator", name)?;
    let is_i64 = found.kind() == TypeKind::Integer(64);
    match name {
        "argmin" | "argmax" => require!(is_i64, "gives i64 for \"{name}\", not {found}"),
        "count" => {
            require!(is_i64 || found == element, "gives i64 or the input's type for \"count\", not {found}")
        }
        _ => require!(found == element, "gives {element} for \"{name}\", not {found}"),
    }
}

fn coordinates<'m>(indices: Value<'m>, values: Value<'m>, sparse: &Sparse<'m>) -> Verdict {
    let is_dense = |ty: Type<'m>, wanted| {
        matches!(ty.kind(), TypeKind::Tensor | TypeKind::MemRef)
            && ty.encoding().is_none()
            && rank(ty) == wanted
    };
    let (indices, values, element) = (indices.ty(), values.ty(), sparse.element());
    let are_indices = is_dense(indices, 2) && indices.element().kind() == TypeKind::Index;
    require!(are_indices, "needs coordinates that are a dense matrix of index, not {indices}")?;
    let are_values = is_dense(values, 1) && values.element() == element;
    require!(are_values, "needs values that are a dense vector of {element}, not {values}")
}

fn printable(value: Value<'_>) -> Verdict {
    let ty = value.ty();
    if is_sparse(ty) {
        return Sparse::any("operand", value).map(drop);
    }
    let is_printable = matches!(
        ty.kind(),
        TypeKind::Index
            | TypeKind::Integer(1 | 8 | 16 | 32 | 64)
            | TypeKind::F32
            | TypeKind::F64
            | TypeKind::Tensor
    );
    require!(is_printable, "cannot print a value of type {ty}")
}

fn buffer(op: Op<'_>, part: &str) -> Verdict {
    Names::BUFFER.require("part", part)?;
    let array = op.result(0).ty();
    let is_plain =
        array.shape() == Some(vec![None]) && array.offset_and_strides() == Some((Some(0), vec![Some(1)]));
    require!(
        is_plain && array.element().is_number(),
        "gives a contiguous memref<?x...> of numbers, not {array}"
    )
}
