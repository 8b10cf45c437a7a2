//! The levels of IR, and the passes that lead from each to the next.

use self::When::{Always, Distributing, Optimising};
use crate::{Options, Pass};

/// A form of the program that can be printed, parsed again and run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// The source as it was typed.
    Blastoff,
    /// Sparse tensors as values, and one op for each operation on them.
    Graphblas,
    /// The same, with the formulas grouped into kernels.
    Fused,
    /// The same, with an owner for each tensor and a schedule in each kernel.
    Scheduled,
    /// Loops over arrays, and calls of the runtime.
    Loops,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum When {
    Always,
    Optimising,
    Distributing,
}

/// Each pass, with the level that it works towards.
const PIPELINE: &[(Level, When, &str)] = &[
    (Level::Graphblas, Always, "graphblas-prepare"),
    (Level::Graphblas, Always, "blastoff-to-graphblas"),
    (Level::Fused, Always, "graphblas-simplify"),
    (Level::Fused, Optimising, "graphblas-carry-masks"),
    (Level::Fused, Optimising, "graphblas-fixpoints"),
    (Level::Fused, Optimising, "graphblas-rewrite"),
    (Level::Fused, Always, "graphblas-expand"),
    (Level::Fused, Optimising, "graphblas-lift"),
    (Level::Fused, Optimising, "graphblas-absorb"),
    (Level::Fused, Optimising, "graphblas-hoist"),
    (Level::Fused, Optimising, "graphblas-sink"),
    (Level::Fused, Optimising, "graphblas-fuse"),
    (Level::Fused, Always, "graphblas-outline"),
    (Level::Fused, Optimising, "graphblas-generalise"),
    (Level::Fused, Always, "graphblas-find-costs"),
    (Level::Fused, Distributing, "graphblas-distribute"),
    (Level::Scheduled, Always, "graphblas-ownership"),
    (Level::Scheduled, Always, "graphblas-schedule"),
    (Level::Loops, Always, "graphblas-to-loops"),
];

/// The passes that bring any module to `level`, in order.
pub fn pipeline(level: Level, options: Options) -> impl Iterator<Item = &'static Pass> {
    let is_wanted = move |when| match when {
        Always => true,
        Optimising => options.optimise,
        Distributing => options.distribute,
    };
    let steps = PIPELINE.iter().filter(move |&&(goal, when, _)| goal <= level && is_wanted(when));
    steps.map(|(_, _, name)| Pass::named(name).expect("the pipeline names passes of the table"))
}
