//! The call that each op of `Ranks.td` becomes. The crate `blastoff-ranks` has the other side of each line.

use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Builder, Op};

use super::call::Call;
use super::{regions, routines};
use crate::runtime::Runtime;

/// Replaces such an op, and passes any other on to the routines.
pub(super) fn lower<'m>(runtime: &Runtime<'m>, b: Builder<'m>, op: Op<'m>) {
    let call = Call::new(runtime, b, op.name().mnemonic());
    let (operand, axis) = (|index| op.operand(index), || op.integer("axis").unwrap_or(0));
    let call = match op.name() {
        graphblas::FIRST_OWN
        | graphblas::IS_SPLIT
        | graphblas::NUM_OWN
        | graphblas::REPLICATE
        | graphblas::SPLIT => call.word(operand(0)),
        graphblas::HALO => call
            .words([operand(0), operand(1)])
            .word(op.operands().nth(2))
            .constant(axis())
            .constant(op.flag("renumbers").into()),
        graphblas::SHARE => {
            call.word(operand(0)).dimensions(op.segment(1)).word(op.segment(2).pop()).constant(axis())
        }
        graphblas::ASSEMBLE => call.words([operand(0), operand(1)]).dimensions(op.operands().skip(2)),
        graphblas::ALL_REDUCE => {
            let entry = if operand(0).ty().is_number() { "all_reduce_number" } else { "all_reduce" };
            let call = Call::new(runtime, b, entry).words([operand(0), operand(1)]);
            regions::merge(runtime, b, op, call.typed(op.operands().nth(2)))
        }
        _ => return routines::lower(runtime, b, op),
    };
    call.replace(op);
}
