//! Which functions all ranks run in step, and which operators a rank may run on its own.

use blastoff_dialects::ops::{arith, func, graphblas, math, scf};
use blastoff_ir::{Module, Op};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::holds_statements;

pub(crate) struct Functions<'m> {
    /// Those that have a body.
    defined: FxHashMap<&'m str, Op<'m>>,
    /// Those that an operator may call. No rank can wait for another there, so they take only whole tensors.
    within_operators: FxHashSet<Op<'m>>,
}

impl<'m> Functions<'m> {
    pub(crate) fn of(module: &'m Module) -> Self {
        let with_bodies =
            module.body().ops().filter(|op| op.name() == func::FUNC && op.blocks().next().is_some());
        let defined = with_bodies.filter_map(|function| Some((function.symbol()?, function))).collect();
        let mut functions = Self { defined, within_operators: FxHashSet::default() };
        let has_operators = |op: Op<'m>| op.dialect() == graphblas::DIALECT && op.region_count() > 0;
        let holders = module.op().find_all(|op| has_operators(op) && !holds_statements(op));
        functions.within_operators = functions.called_from(holders);
        functions
    }

    /// Whether the function of this name takes global tensors.
    pub(crate) fn is_distributed(&self, name: Option<&str>) -> bool {
        name.and_then(|name| self.defined.get(name)).is_some_and(|it| !self.within_operators.contains(it))
    }

    /// Whether the operators of an op only compute with numbers, so that it does not matter which rank runs them.
    pub(crate) fn only_calculate(&self, holder: Op<'m>) -> bool {
        let calculates = |op: Op<'m>| match op.name() {
            func::CALL => op.text("callee").is_some_and(|callee| self.defined.contains_key(callee)),
            func::RETURN | graphblas::YIELD | graphblas::CHECK => true,
            _ => matches!(op.dialect(), arith::DIALECT | math::DIALECT | scf::DIALECT),
        };
        let mut bodies = self.called_from(vec![holder]).into_iter().chain([holder]);
        bodies.all(|body| !body.contains(|op| !calculates(op)))
    }

    /// The functions that the regions of some ops call, directly or not.
    fn called_from(&self, mut pending: Vec<Op<'m>>) -> FxHashSet<Op<'m>> {
        let mut called = FxHashSet::default();
        while let Some(caller) = pending.pop() {
            let calls = caller.find_all(|op| op.name() == func::CALL);
            let callees =
                calls.into_iter().filter_map(|call| self.defined.get(call.text("callee")?).copied());
            pending.extend(callees.filter(|&callee| called.insert(callee)));
        }
        called
    }
}
