//! Every pass that has a name.

use melior::pass::transform;

use crate::Body::{Plain, Upstream, WithOptions};
use crate::{Body, Pass};

const fn pass(name: &'static str, summary: &'static str, body: Body) -> Pass {
    Pass { name, summary, body }
}

/// All passes: ours in the order of the pipeline, and then MLIR's own.
pub const PASSES: &[Pass] = &[
    pass("canonicalize", "MLIR's folding and canonical forms", Upstream(transform::create_canonicalizer)),
    pass("cse", "MLIR's elimination of common subexpressions", Upstream(transform::create_cse)),
    pass(
        "loop-invariant-code-motion",
        "MLIR's hoisting of scalar work out of loops",
        Upstream(transform::create_loop_invariant_code_motion),
    ),
    pass("symbol-dce", "MLIR's removal of unused private functions", Upstream(transform::create_symbol_dce)),
];
