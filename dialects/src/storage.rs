//! What passes need to know of the ops of `Storage.td` and `Program.td`.

use blastoff_ir::Op;

use crate::short_name;

/// The operand that one of these ops takes ownership of, so that it can change it in place.
pub fn consumed_operand(op: Op<'_>) -> Option<usize> {
    matches!(op.name(), "graphblas.set_element" | "graphblas.assign" | "graphblas.concat").then_some(0)
}

/// Whether this is one of these ops, and only gives a value that depends on its operands alone.
///
/// It may then be dropped, delayed or merged with a twin, but not moved above the checks before it.
pub fn is_pure(op: Op<'_>) -> bool {
    const PURE: &[&str] = &[
        "argsort",
        "argument_count",
        "as_matrix",
        "as_vector",
        "assign",
        "build",
        "concat",
        "diag",
        "empty",
        "entries",
        "extract",
        "first_absent",
        "format",
        "get_element",
        "index_range",
        "literal",
        "num_cols",
        "num_indices",
        "num_rows",
        "power",
        "set_element",
        "size",
    ];
    PURE.contains(&short_name(op))
}
