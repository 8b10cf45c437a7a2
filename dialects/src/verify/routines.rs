//! The verifiers of the ops of `Routines.td`.

use blastoff_ir::{Op, TypeKind};

use super::storage::{elements, integers, merge_region, of_rank, one_for_each_dimension};
use super::{Verdict, require};
use crate::ops::graphblas;

pub(super) fn verify(op: Op<'_>) -> Verdict {
    let (input, output) = (|| op.operand(0), || op.result(0));
    match op.name() {
        graphblas::GATHER => of_rank(input(), 2).and(of_rank(output(), 1)).and(elements(input(), [output()])),
        graphblas::RESHAPE => one_for_each_dimension(output(), op.operand_count() - 1, "size")
            .and(elements(input(), [output()])),
        graphblas::SCAN => elements(input(), op.operands().skip(1)).and(merge_region(op)),
        graphblas::TOP_PER_ROW => of_rank(input(), 2).and(elements(input(), [op.operand(1)])),
        graphblas::SAMPLE_ROWS => {
            require!(matches!(op.operand_count(), 2 | 4), "takes a list for each dimension, or none")?;
            of_rank(input(), 2).and(integers(output()))
        }
        graphblas::SOLVE | graphblas::ORTHONORMAL => {
            op.operands().chain(op.results()).try_for_each(|matrix| {
                of_rank(matrix, 2)?;
                require!(matrix.ty().element().kind() == TypeKind::F64, "needs matrices of f64")
            })
        }
        _ => Ok(()),
    }
}
