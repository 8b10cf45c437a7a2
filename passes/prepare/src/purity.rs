//! Which regions are mere arithmetic, so that a kernel may run them.

use blastoff_ir::{Module, Op};
use rustc_hash::FxHashMap;

use crate::{random, short_name};

pub(crate) struct Purity<'m> {
    functions: FxHashMap<&'m str, Op<'m>>,
    known: FxHashMap<Op<'m>, bool>,
}

impl<'m> Purity<'m> {
    pub(crate) fn of(module: &'m Module) -> Self {
        Self { functions: crate::functions(module), known: FxHashMap::default() }
    }

    /// The first op in the regions of a generic op that is more than arithmetic.
    pub(crate) fn offender(&mut self, op: Op<'m>) -> Option<Op<'m>> {
        short_name(op).ends_with("_generic").then(|| self.first_impure(op))?
    }

    fn first_impure(&mut self, outer: Op<'m>) -> Option<Op<'m>> {
        outer.find_all(|op| !self.is_pure(op, outer)).into_iter().next()
    }

    fn is_pure(&mut self, op: Op<'m>, outer: Op<'m>) -> bool {
        match op.name().split_once('.').unwrap_or_default() {
            ("arith" | "math" | "scf", _) => {
                op.operands().chain(op.results()).all(|value| value.ty().is_number())
            }
            ("graphblas", "yield" | "comment") | ("func", "return") => true,
            // Variables of its own.
            ("memref", "alloca") => op.result(0).ty().shape().is_some_and(|shape| shape.is_empty()),
            ("memref", "load" | "store") => {
                op.operands().all(|operand| operand.ty().is_number() || operand.is_within(outer))
            }
            ("func", "call") => {
                let callee = op.text("callee").and_then(|name| self.functions.get(name)).copied();
                op.operands().all(|operand| operand.ty().is_number())
                    && callee.is_some_and(|f| self.is_pure_function(f))
            }
            _ => false,
        }
    }

    /// A function that recurses is not taken for pure, since a kernel cannot report a full stack.
    fn is_pure_function(&mut self, function: Op<'m>) -> bool {
        if let Some(&known) = self.known.get(&function) {
            return known;
        }
        self.known.insert(function, false);
        let is_pure = !random::is_supplied(function) && self.first_impure(function).is_none();
        self.known.insert(function, is_pure);
        is_pure
    }
}
