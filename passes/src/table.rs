//! Every pass that has a name.

use blastoff_optimise as optimise;
use blastoff_prepare as prepare;
use melior::pass::transform;

use crate::Body::{Choosing, Exclusive, Pipeline, Plain, Upstream};
use crate::{Body, Pass};

const fn pass(name: &'static str, summary: &'static str, body: Body) -> Pass {
    Pass { name, aliases: &[], summary, body }
}

/// All passes: ours in the order of the pipeline, then the original dialect's, and then MLIR's own.
pub const PASSES: &[Pass] = &[
    pass(
        "graphblas-prepare",
        "Check shapes, make values of references, and formulas of the ops that name their operators",
        Exclusive(prepare::prepare),
    ),
    pass(
        "blastoff-to-graphblas",
        "Infer shapes and types, inline or specialise calls, and make tensors of matrices",
        Plain(blastoff_from_blastoff::run),
    ),
    pass("graphblas-simplify", "Share equal work and drop what is unused", Plain(optimise::simplify)),
    pass(
        "graphblas-carry-masks",
        "Make a loop that strikes rows off a matrix carry a mask in its place",
        Choosing(optimise::carry_masks),
    ),
    pass(
        "graphblas-fixpoints",
        "Make a loop work on what changed, or go straight to its limit",
        Choosing(optimise::fixpoints),
    ),
    pass(
        "graphblas-rewrite",
        "Regroup and distribute, with egg, where only a little is taken of a large matrix",
        Choosing(optimise::rewrite),
    ),
    pass(
        "graphblas-expand",
        "Make loops of powers, and count the backgrounds in sums",
        Plain(optimise::expand),
    ),
    pass(
        "graphblas-lift",
        "Move products and broadcasts out of branches, to the masks that follow",
        Choosing(optimise::lift),
    ),
    pass(
        "graphblas-absorb",
        "Let the routines that keep little of their operands do without storing them",
        Plain(optimise::absorb),
    ),
    pass(
        "graphblas-hoist",
        "Compute once what is the same in every round of a loop",
        Choosing(optimise::hoist),
    ),
    pass(
        "graphblas-sink",
        "Copy products and broadcasts into the blocks where they are masked",
        Choosing(optimise::sink),
    ),
    pass(
        "graphblas-fuse",
        "Extract each block's kernels from an e-graph of its formulas",
        Choosing(optimise::fuse),
    ),
    pass("graphblas-outline", "Make a kernel of each formula that is in none", Plain(optimise::outline)),
    pass(
        "graphblas-generalise",
        "Let many kernels that differ only in constants share their code",
        Choosing(optimise::generalise),
    ),
    pass(
        "graphblas-find-costs",
        "Find the kernels that store or visit far more than their operands hold, and give them advice",
        Choosing(optimise::find_costs),
    ),
    pass(
        "graphblas-distribute",
        "Put collectives round the kernels, so that the ranks of an MPI job share their work",
        Choosing(|module, options| {
            blastoff_distribute::run(module, options.explain >= optimise::Explain::Costs)
        }),
    ),
    pass(
        "graphblas-ownership",
        "Free each tensor after its last use, or reuse it",
        Plain(optimise::ownership),
    ),
    pass(
        "graphblas-schedule",
        "Decide each kernel's loops, what they walk and probe, and its variants",
        Plain(blastoff_loops::schedule),
    ),
    pass(
        "graphblas-to-loops",
        "Generate the loops of kernels, and calls of the runtime",
        Plain(blastoff_loops::run),
    ),
    pass(
        "graphblas-structuralize",
        "Give regions to the ops that name their operators",
        Plain(prepare::structuralize),
    ),
    pass(
        "graphblas-dwim",
        "Convert operands to the layouts that the original's kernels took",
        Plain(prepare::dwim),
    ),
    pass("graphblas-optimize", "The original's three fusions, in its own ops", Plain(prepare::optimize)),
    Pass {
        aliases: prepare::LOWERINGS,
        ..pass("graphblas-lower", "The whole pipeline, down to loops", Pipeline)
    },
    pass("graphblas-linalg-lower", "The same, by the name of the original's other lowering", Pipeline),
    pass("canonicalize", "MLIR's folding and canonical forms", Upstream(transform::create_canonicalizer)),
    pass(
        "control-flow-sink",
        "MLIR's moving of work into branches",
        Upstream(transform::create_control_flow_sink),
    ),
    pass("cse", "MLIR's elimination of common subexpressions", Upstream(transform::create_cse)),
    pass("inline", "MLIR's inlining of calls", Upstream(transform::create_inliner)),
    pass(
        "loop-invariant-code-motion",
        "MLIR's hoisting of scalar work out of loops",
        Upstream(transform::create_loop_invariant_code_motion),
    ),
    pass("mem2reg", "MLIR's promotion of memory to values", Upstream(transform::create_mem_2_reg)),
    pass(
        "print-op-stats",
        "MLIR's count of ops, on standard error",
        Upstream(transform::create_print_op_stats),
    ),
    pass("sccp", "MLIR's propagation of constants", Upstream(transform::create_sccp)),
    pass("sroa", "MLIR's splitting of small arrays", Upstream(transform::create_sroa)),
    pass("strip-debuginfo", "MLIR's removal of locations", Upstream(transform::create_strip_debug_info)),
    pass("symbol-dce", "MLIR's removal of unused private functions", Upstream(transform::create_symbol_dce)),
];
