//! What may be dropped, merged or moved.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::storage;
use blastoff_ir::{Block, Module, Op};
use rustc_hash::{FxHashMap, FxHashSet};

/// The effects of the ops of one module.
pub(crate) struct Effects<'m> {
    /// The ops that read the clock, or hold or call one that does.
    timed: FxHashSet<Op<'m>>,
    /// The functions that have no body here.
    foreign: FxHashSet<&'m str>,
}

impl<'m> Effects<'m> {
    pub(crate) fn of(module: &'m Module) -> Self {
        let mut pending = Vec::new();
        let mut calls: FxHashMap<_, Vec<_>> = FxHashMap::default();
        module.op().walk(&mut |op| match op.name() {
            "graphblas.clock" => pending.push(op),
            "func.call" => calls.entry(op.text("callee")).or_default().push(op),
            _ => {}
        });
        let mut timed = FxHashSet::default();
        while let Some(op) = pending.pop() {
            if timed.insert(op) {
                match op.name() {
                    "func.func" => pending.extend(calls.remove(&op.symbol()).unwrap_or_default()),
                    _ => pending.extend(op.parent()),
                }
            }
        }
        let declarations = module.body().ops().filter(|op| op.blocks().next().is_none());
        Self { timed, foreign: declarations.filter_map(Op::symbol).collect() }
    }

    /// Whether the clock may be read while this op runs. No work on tensors moves across such an op.
    pub(crate) fn reads_clock(&self, op: Op<'m>) -> bool {
        self.timed.contains(&op)
    }

    /// Whether this calls a function that has no body here.
    pub(crate) fn is_foreign_call(&self, op: Op<'m>) -> bool {
        op.name() == "func.call" && op.text("callee").is_some_and(|callee| self.foreign.contains(callee))
    }

    /// Whether an op does nothing but give results that depend on its operands and captures alone.
    ///
    /// Control flow is never pure in this sense; the passes look inside it.
    pub(crate) fn is_pure(&self, op: Op<'m>) -> bool {
        match op.name().split_once('.') {
            Some(("arith" | "math", _)) => true,
            Some(("graphblas", name)) => {
                (matches!(name, "fused" | "dup") || storage::is_pure(op) || Formula::of(op).is_some())
                    && !self.has_stateful_operator(op)
            }
            _ => false,
        }
    }

    /// The view of an op, if it is a formula that may be delayed and copied.
    pub(crate) fn movable_formula(&self, op: Op<'m>) -> Option<Formula<'m>> {
        let is_fused = || op.parent().is_some_and(|parent| parent.name() == "graphblas.fused");
        Formula::of(op).filter(|_| !is_fused() && !self.has_stateful_operator(op))
    }

    /// Whether a region of a formula reaches out of the program, as a source of random numbers does.
    fn has_stateful_operator(&self, op: Op<'m>) -> bool {
        let is_stateful = |inner: Op<'m>| {
            self.is_foreign_call(inner)
                || inner.name().starts_with("memref.")
                || inner.name().starts_with("graphblas.print")
        };
        op.region_count() > 0 && !op.find_all(is_stateful).is_empty()
    }
}

/// The blocks in which a function's statements stand, outer ones first. That leaves out operators and kernels.
pub(crate) fn statement_blocks(function: Op<'_>) -> Vec<Block<'_>> {
    let mut blocks: Vec<_> = function.blocks().collect();
    let mut visited = 0;
    while let Some(&block) = blocks.get(visited) {
        blocks.extend(block.ops().filter(|&op| holds_statements(op)).flat_map(Op::blocks));
        visited += 1;
    }
    blocks
}

/// Whether an op is control flow.
pub(crate) fn holds_statements(op: Op<'_>) -> bool {
    op.region_count() > 0 && (op.name().starts_with("scf.") || op.name() == "graphblas.once")
}

/// Whether an op may run its regions more than once.
pub(crate) fn is_loop(op: Op<'_>) -> bool {
    matches!(op.name(), "scf.for" | "scf.while")
}
