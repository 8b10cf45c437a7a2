//! Which regions are mere arithmetic, so that a kernel may run them.

use blastoff_dialects::ops::{arith, cf, func, graphblas, math, memref, scf};
use blastoff_ir::{Module, Op};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::original::random;

/// Judges regions, and remembers the functions that they call.
pub(crate) struct Purity<'m> {
    functions: FxHashMap<&'m str, Op<'m>>,
    /// The functions that have been found pure, with all that they call.
    pure: FxHashSet<Op<'m>>,
}

impl<'m> Purity<'m> {
    pub(crate) fn of(module: &'m Module) -> Self {
        Self { functions: crate::functions(module), pure: FxHashSet::default() }
    }

    /// The first op in the regions of a generic op that is more than arithmetic.
    pub(crate) fn offender(&mut self, op: Op<'m>) -> Option<Op<'m>> {
        op.name().mnemonic().ends_with("_generic").then_some(())?;
        op.find_all(|inner| !is_arithmetic(inner, op) || !self.calls_only_pure(inner)).into_iter().next()
    }

    /// Whether all functions that an op may come to run are arithmetic.
    fn calls_only_pure(&mut self, op: Op<'m>) -> bool {
        let is_call = |op: Op<'m>| op.name() == func::CALL;
        let (mut calls, mut reached) = (Vec::from_iter(is_call(op).then_some(op)), FxHashSet::default());
        while let Some(call) = calls.pop() {
            let Some(&function) = call.text("callee").and_then(|name| self.functions.get(name)) else {
                return false;
            };
            if self.pure.contains(&function) || !reached.insert(function) {
                continue;
            }
            if random::is_supplied(function) || function.contains(|op| !is_arithmetic(op, function)) {
                return false;
            }
            calls.extend(function.find_all(is_call));
        }
        self.pure.extend(reached);
        true
    }
}

/// Whether an op within `outer` only computes with numbers, if whatever it calls does.
fn is_arithmetic<'m>(op: Op<'m>, outer: Op<'m>) -> bool {
    match (op.dialect(), op.name()) {
        (arith::DIALECT | math::DIALECT | scf::DIALECT, _) | (_, func::CALL) => {
            op.operands().chain(op.results()).all(|value| value.ty().is_number())
        }
        (_, graphblas::YIELD | graphblas::COMMENT) | (_, func::RETURN) | (_, cf::BR | cf::COND_BR) => true,
        // Variables of its own.
        (_, memref::ALLOCA) => op.result(0).ty().shape().is_some_and(|shape| shape.is_empty()),
        (_, memref::LOAD | memref::STORE) => {
            op.operands().all(|operand| operand.ty().is_number() || operand.is_within(outer))
        }
        _ => false,
    }
}
