//! What passes need to know of the ops of `Ranks.td`.

use blastoff_ir::Op;

use crate::ops::graphblas;

/// Marks an op of another family that takes and gives global tensors.
pub const ACROSS_RANKS: &str = "across_ranks";

/// Whether an op is carried out by all ranks together, and so by the runtime of ranks.
pub fn is_collective(op: Op<'_>) -> bool {
    takes_ownership(op)
        || op.flag(ACROSS_RANKS)
        || matches!(
            op.name(),
            graphblas::ALL_REDUCE
                | graphblas::FIRST_OWN
                | graphblas::HALO
                | graphblas::IS_SPLIT
                | graphblas::NUM_OWN
        )
}

/// Whether this is one of those ops, and takes ownership of its first operand.
pub(crate) fn takes_ownership(op: Op<'_>) -> bool {
    matches!(op.name(), graphblas::ASSEMBLE | graphblas::REPLICATE | graphblas::SHARE | graphblas::SPLIT)
}
