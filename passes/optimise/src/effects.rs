//! What may be dropped, merged or moved.

use blastoff_dialects::formula::{Formula, is_formula, is_fused};
use blastoff_dialects::ops::{arith, func, graphblas, math, memref, scf};
use blastoff_dialects::storage;
use blastoff_ir::{Block, Module, Op};
use rustc_hash::{FxHashMap, FxHashSet};

/// The effects of the ops of one module.
pub(crate) struct Effects<'m> {
    /// The ops that read the clock, or hold or call one that does.
    timed: FxHashSet<Op<'m>>,
    /// The functions that have no body here.
    foreign: FxHashSet<&'m str>,
    /// The ops whose regions reach out of the program, as a source of random numbers does.
    stateful: FxHashSet<Op<'m>>,
}

impl<'m> Effects<'m> {
    pub(crate) fn of(module: &'m Module) -> Self {
        let declarations = module.body().ops().filter(|op| op.blocks().next().is_none());
        let foreign: FxHashSet<_> = declarations.filter_map(Op::symbol).collect();
        let (mut clocks, mut reaching) = (Vec::new(), Vec::new());
        let mut calls: FxHashMap<_, Vec<_>> = FxHashMap::default();
        module.op().walk(&mut |op| match op.name() {
            graphblas::CLOCK => clocks.push(op),
            func::CALL if op.text("callee").is_some_and(|it| foreign.contains(it)) => reaching.push(op),
            func::CALL => calls.entry(op.text("callee")).or_default().push(op),
            graphblas::PRINT | graphblas::PRINT_MATRIX | graphblas::PRINT_TENSOR | graphblas::PRINT_TEXT => {
                reaching.push(op)
            }
            _ if op.dialect() == memref::DIALECT => reaching.push(op),
            _ => {}
        });
        let mut timed = FxHashSet::default();
        while let Some(op) = clocks.pop() {
            if timed.insert(op) {
                match op.name() {
                    func::FUNC => clocks.extend(calls.remove(&op.symbol()).unwrap_or_default()),
                    _ => clocks.extend(op.parent()),
                }
            }
        }
        let stateful = reaching.into_iter().flat_map(|op| op.ancestors().skip(1)).collect();
        Self { timed, foreign, stateful }
    }

    /// Whether the clock may be read while this op runs. No work on tensors moves across such an op.
    pub(crate) fn reads_clock(&self, op: Op<'m>) -> bool {
        self.timed.contains(&op)
    }

    /// Whether this calls a function that has no body here.
    pub(crate) fn is_foreign_call(&self, op: Op<'m>) -> bool {
        op.name() == func::CALL && op.text("callee").is_some_and(|callee| self.foreign.contains(callee))
    }

    /// Whether an op does nothing but give results that depend on its operands and captures alone.
    ///
    /// Control flow is never pure in this sense; the passes look inside it.
    pub(crate) fn is_pure(&self, op: Op<'m>) -> bool {
        match op.dialect() {
            arith::DIALECT | math::DIALECT => true,
            graphblas::DIALECT => {
                (matches!(op.name(), graphblas::FUSED | graphblas::DUP)
                    || is_formula(op)
                    || storage::is_pure(op))
                    && !self.stateful.contains(&op)
            }
            _ => false,
        }
    }

    /// Whether an op is a formula that may be delayed and copied.
    pub(crate) fn is_movable(&self, op: Op<'m>) -> bool {
        is_formula(op) && !is_fused(op) && !self.stateful.contains(&op)
    }

    /// The view of such an op.
    pub(crate) fn movable_formula(&self, op: Op<'m>) -> Option<Formula<'m>> {
        self.is_movable(op).then(|| Formula::of(op))?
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
    op.region_count() > 0 && (op.dialect() == scf::DIALECT || op.name() == graphblas::ONCE)
}

/// Whether an op may run its regions more than once.
pub(crate) fn is_loop(op: Op<'_>) -> bool {
    matches!(op.name(), scf::FOR | scf::WHILE)
}
