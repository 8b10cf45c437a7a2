//! The verifiers of the ops of `Ranks.td`.

use blastoff_ir::Op;

use super::storage::{elements, merge_region, of_rank, one_for_each_dimension};
use super::{Verdict, require, shape};
use crate::ops::graphblas;
use crate::types::rank;

pub(super) fn verify(op: Op<'_>) -> Verdict {
    let (input, output) = (|| op.operand(0), || op.result(0));
    let alike = || of_rank(output(), rank(input().ty())).and(elements(input(), [output()]));
    match op.name() {
        graphblas::HALO => {
            op.operands().skip(2).try_for_each(|front| of_rank(front, 1))?;
            of_rank(input(), 2).and(shape::axis(op).map(drop))
        }
        graphblas::SHARE => one_for_each_dimension(input(), op.segment(1).len(), "truth value").and(alike()),
        graphblas::ASSEMBLE => one_for_each_dimension(input(), op.operand_count() - 2, "size").and(alike()),
        graphblas::REPLICATE | graphblas::SPLIT => {
            require!(!input().ty().is_number(), "cannot take a number")
        }
        graphblas::ALL_REDUCE => merge_region(op),
        _ => Ok(()),
    }
}
