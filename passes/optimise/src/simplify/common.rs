//! Common subexpressions: an op gives way to an equal one that dominates it.

use std::collections::hash_map::Entry;

use blastoff_dialects::ops::{graphblas, scf};
use blastoff_ir::{Block, Module, Op};
use rustc_hash::{FxHashMap, FxHashSet};

use super::fold::folded;
use crate::effects::Effects;
use crate::term::Term;

/// Merges the equal ops of a function.
pub(super) fn merge<'m>(module: &'m Module, effects: &Effects<'m>, function: Op<'m>) {
    let mut scopes = Scopes::new(module, effects);
    function.blocks().for_each(|block| scopes.visit(block));
}

struct Scopes<'m, 'e> {
    module: &'m Module,
    effects: &'e Effects<'m>,
    /// The last op that was seen with each term, and in which lap.
    seen: FxHashMap<Term<'m>, (Op<'m>, usize)>,
    /// The blocks that hold the op being visited, whose ops so far therefore dominate it.
    open: FxHashSet<Block<'m>>,
    /// How many times the clock may have been read. Work on tensors is shared only within one lap.
    lap: usize,
}

impl<'m, 'e> Scopes<'m, 'e> {
    fn new(module: &'m Module, effects: &'e Effects<'m>) -> Self {
        Self { module, effects, seen: FxHashMap::default(), open: FxHashSet::default(), lap: 0 }
    }

    fn visit(&mut self, block: Block<'m>) {
        self.open.insert(block);
        for op in block.ops() {
            let timed = usize::from(self.effects.reads_clock(op));
            self.lap += timed;
            for inner in op.blocks() {
                // An operator stays closed, so that its kernel is passed no more than it must be.
                if op.dialect() == scf::DIALECT {
                    self.visit(inner);
                } else {
                    Self::new(self.module, self.effects).visit(inner);
                }
            }
            self.lap += timed;
            self.merge(op);
        }
        self.open.remove(&block);
    }

    fn merge(&mut self, op: Op<'m>) {
        if let Some(value) = folded(self.module, op) {
            self.module.replace(op, &[value]);
            return;
        }
        match op.name() {
            graphblas::DUP => return self.module.replace(op, &[op.operand(0)]),
            graphblas::CHECK
                if op.operand(0).constant().is_some_and(|holds| holds.as_integer() != Some(0)) =>
            {
                return self.module.erase(op);
            }
            // These can fail, but not where their twin has passed.
            graphblas::CHECK | graphblas::INDICES => {}
            _ if self.effects.is_pure(op) => {}
            _ => return,
        }
        let lap = if op.dialect() == graphblas::DIALECT { self.lap } else { 0 };
        match self.seen.entry(Term::of_op(op)) {
            Entry::Occupied(twin) if twin.get().1 == lap && self.open.contains(&twin.get().0.block()) => {
                self.module.replace(op, &twin.get().0.results().collect::<Vec<_>>());
            }
            entry => _ = entry.insert_entry((op, lap)),
        }
    }
}
