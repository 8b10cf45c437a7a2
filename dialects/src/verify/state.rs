//! The verifiers of the ops of `State.td`.

use blastoff_ir::{Op, TypeKind, Value};

use super::shape::Sparse;
use super::{Verdict, require};
use crate::ops::graphblas;

/// Checks for a vector or a matrix of `i64`, and gives its rank.
fn integers(value: Value<'_>) -> Result<usize, String> {
    let rank = Sparse::any("operand or result", value)?.rank();
    require!(value.ty().element().kind() == TypeKind::Integer(64), "needs elements of type i64")?;
    Ok(rank)
}

fn text(value: Value<'_>) -> Verdict {
    require!(integers(value)? == 1, "needs its text to be a vector")
}

fn subscripts(count: usize) -> Verdict {
    require!(count <= 2, "takes at most two subscripts")
}

pub(super) fn verify(op: Op<'_>) -> Verdict {
    match op.name() {
        graphblas::GLOBAL_GET | graphblas::GLOBAL_SET => {
            subscripts(op.segment(0).len())?;
            require!(matches!(op.segment(1).len(), 1 | 2), "needs a position of one or two numbers")
        }
        graphblas::GLOBAL_LOAD => {
            let rank = integers(op.result(0))?;
            subscripts(op.segment(0).len())?;
            [2, 3].into_iter().flat_map(|axis| op.segment(axis)).try_for_each(|lines| {
                require!(
                    rank == 2 && Sparse::any("operand", lines)?.rank() == 1,
                    "takes rows and columns only as vectors, for a matrix"
                )
            })
        }
        graphblas::GLOBAL_STORE => {
            let count = op.operand_count() - 1;
            integers(op.operand(count)).and(subscripts(count))
        }
        graphblas::INTERN => {
            text(op.operand(0))?;
            let terminator = op.integer("terminator");
            require!(terminator.is_none_or(|it| u8::try_from(it).is_ok()), "needs a byte as its terminator")?;
            require!(
                terminator.is_none() == op.result(0).ty().is_number(),
                "gives a list if it has a terminator, and otherwise a number"
            )
        }
        graphblas::INTERNED => text(op.result(0)),
        _ => Ok(()),
    }
}
