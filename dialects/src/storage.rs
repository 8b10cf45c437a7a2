//! What passes need to know of the ops of `Storage.td`, `Routines.td` and `Program.td`.

use crate::ops::graphblas;
use blastoff_ir::{Op, OpName};

/// The operand that one of these ops takes ownership of, so that it can change it in place.
pub fn consumed_operand(op: Op<'_>) -> Option<usize> {
    let changes = matches!(op.name(), graphblas::SET_ELEMENT | graphblas::ASSIGN | graphblas::CONCAT);
    (changes || crate::ranks::takes_ownership(op)).then_some(0)
}

/// Whether this is one of these ops, and only gives a value that depends on its operands alone.
///
/// It may then be dropped, delayed or merged with a twin, but not moved above the checks before it.
pub fn is_pure(op: Op<'_>) -> bool {
    const PURE: &[OpName<'_>] = &[
        graphblas::ARGSORT,
        graphblas::ARGUMENT_COUNT,
        graphblas::AS_MATRIX,
        graphblas::AS_VECTOR,
        graphblas::ASSIGN,
        graphblas::BUILD,
        graphblas::CONCAT,
        graphblas::DIAG,
        graphblas::EMPTY,
        graphblas::ENTRIES,
        graphblas::EXTRACT,
        graphblas::FIRST_ABSENT,
        graphblas::FIXPOINT,
        graphblas::FORMAT,
        graphblas::GATHER,
        graphblas::GET_ELEMENT,
        graphblas::INDEX_RANGE,
        graphblas::IS_UNDIRECTED,
        graphblas::LITERAL,
        graphblas::NUM_COLS,
        graphblas::NUM_INDICES,
        graphblas::NUM_ROWS,
        graphblas::POWER,
        graphblas::RESHAPE,
        graphblas::SCAN,
        graphblas::SET_ELEMENT,
        graphblas::SIZE,
        graphblas::TOP_PER_ROW,
    ];
    PURE.contains(&op.name())
}

/// Whether an op keeps only a little of each row of its first operand. The kernel just before it then stores no more.
pub fn prunes_rows(op: Op<'_>) -> bool {
    op.name() == graphblas::TOP_PER_ROW || op.name() == graphblas::SAMPLE_ROWS && op.operand_count() == 2
}
