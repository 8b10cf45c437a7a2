//! `graphblas-ownership`: gives each tensor, list of indices and cell exactly one owner.
//!
//! A block owns its arguments and the results of its ops. Ops borrow, except that these take over what they
//! are given: terminators, calls, loops (their initial values), and updates in place. One backward walk of
//! each block finds the last use of each value that it owns, and then:
//!
//! | the use | is the last | is not, or the block only borrows the value |
//! |---|---|---|
//! | borrows | `release` after it | nothing |
//! | takes over | nothing | `dup` before it |
//! | is in a branch of an `scf.if` | each branch becomes the owner | the branches borrow |
//! | is by a kernel that could update it | the kernel gets `updates` | nothing |

mod update;

use blastoff_dialects::BuildTensors;
use blastoff_dialects::ops::{arith, func, graphblas, scf};
use blastoff_dialects::storage::consumed_operand;
use blastoff_dialects::types::is_owned;
use blastoff_ir::{Block, Builder, Diagnostic, Module, Op, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use self::update::Ages;
use crate::effects::{Effects, is_loop};

/// Frees each value after its last use, and turns the update of a dying value into an update in place.
pub fn ownership(module: &Module) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    for function in crate::open_functions(module) {
        let mut owners =
            Owners { module, effects: &effects, captures: FxHashMap::default(), ages: Ages::default() };
        function.blocks().for_each(|block| _ = owners.survey(block));
        if owners.ages.is_empty() {
            continue;
        }
        if function.blocks().count() > 1 {
            let error = function.error("a function that uses tensors must have a single block");
            return Err(error.with_hint("write its control flow with `scf` ops"));
        }
        owners.settle(function.body(0), &[]);
        function.set_attribute(crate::OWNED, module.unit_attribute());
    }
    Ok(())
}

struct Owners<'m, 'e> {
    module: &'m Module,
    effects: &'e Effects<'m>,
    /// The owned values from outside that the regions of each op use.
    captures: FxHashMap<Op<'m>, Vec<Value<'m>>>,
    ages: Ages<'m>,
}

impl<'m> Owners<'m, '_> {
    fn owned(&self, values: impl IntoIterator<Item = Value<'m>>) -> Vec<Value<'m>> {
        let mut seen = FxHashSet::default();
        values.into_iter().filter(|&value| is_owned(self.module, value.ty()) && seen.insert(value)).collect()
    }

    /// Fills in the captures and ages within a block, and gives the owned values that it uses from outside.
    fn survey(&mut self, block: Block<'m>) -> Vec<Value<'m>> {
        self.owned(block.arguments()).into_iter().for_each(|argument| self.ages.record(argument));
        let mut used = Vec::new();
        for op in block.ops() {
            let Some(op) = self.normalise(op) else { continue };
            let captured: Vec<_> = op.blocks().flat_map(|inner| self.survey(inner)).collect();
            let captured = self.owned(captured);
            used.extend(op.operands().chain(captured.iter().copied()).filter(|value| value.block() != block));
            if !captured.is_empty() {
                self.captures.insert(op, captured);
            }
            self.owned(op.results()).into_iter().for_each(|result| self.ages.record(result));
        }
        self.owned(used)
    }

    /// Removes a `release` that was written by hand, and makes a branch of a choice between tensors.
    fn normalise(&self, op: Op<'m>) -> Option<Op<'m>> {
        match op.name() {
            graphblas::RELEASE => {
                self.module.erase(op);
                None
            }
            arith::SELECT if is_owned(self.module, op.result(0).ty()) => {
                let b = self.module.before(op);
                let chosen = b.if_else(op.operand(0), |_| vec![op.operand(1)], |_| vec![op.operand(2)]);
                self.module.replace(op, &chosen);
                chosen[0].definition()
            }
            _ => Some(op),
        }
    }

    /// Settles a block that also owns the `inherited` values.
    fn settle(&mut self, block: Block<'m>, inherited: &[Value<'m>]) {
        let inheritance: FxHashSet<_> = inherited.iter().copied().collect();
        let mut live = FxHashSet::default();
        for op in block.ops().collect::<Vec<_>>().into_iter().rev() {
            let captured = self.captures.remove(&op).unwrap_or_default();
            let mut dying = self.owned(op.operands().chain(captured.iter().copied()));
            dying.retain(|&value| {
                (value.block() == block || inheritance.contains(&value)) && live.insert(value)
            });
            self.settle_op(op, &captured, &mut dying);
            dying.extend(self.owned(op.results()).into_iter().filter(|result| !live.contains(result)));
            if !dying.is_empty() {
                release(self.module.after(op), dying);
            }
        }
        let held = self.owned(block.arguments().chain(inherited.iter().copied()));
        if let Some(first) = block.first() {
            release(self.module.before(first), held.into_iter().filter(|value| !live.contains(value)));
        }
    }

    /// Lets an op take what it needs, and leaves in `dying` what must be released after it.
    fn settle_op(&mut self, op: Op<'m>, captured: &[Value<'m>], dying: &mut Vec<Value<'m>>) {
        match op.name() {
            scf::IF => {
                if !dying.is_empty() && op.region(1).next().is_none() {
                    op.append_block(1, self.module.before(op).nested(&[]).yielding(&[]));
                }
                let inherited = std::mem::take(dying);
                op.blocks().for_each(|branch| self.settle(branch, &inherited));
            }
            graphblas::FUSED => {
                let target = self.ages.choose_target(op, dying);
                op.set_operands(target.as_slice());
                dying.retain(|&value| Some(value) != target);
                let operators = op.body(0).ops().flat_map(Op::blocks);
                operators.for_each(|operator| self.settle(operator, &[]));
            }
            _ => {
                self.hand_over(op, captured, dying);
                op.blocks().for_each(|inner| self.settle(inner, &[]));
            }
        }
    }

    /// Gives an op the operands that it takes over: the value itself if that is its very last use, else a copy.
    fn hand_over(&self, op: Op<'m>, captured: &[Value<'m>], dying: &mut Vec<Value<'m>>) {
        let takes_all = match op.name() {
            func::CALL => !self.effects.is_foreign_call(op),
            _ => is_loop(op) || op.next().is_none(),
        };
        let (taken, borrowed): (Vec<_>, Vec<_>) = op
            .operands()
            .enumerate()
            .partition(|&(index, _)| takes_all || consumed_operand(op) == Some(index));
        let mut spare: FxHashSet<_> = dying.iter().copied().collect();
        borrowed.iter().map(|(_, value)| value).chain(captured).for_each(|value| _ = spare.remove(value));
        let mut given = FxHashSet::default();
        for (index, value) in taken.into_iter().filter(|(_, value)| is_owned(self.module, value.ty())) {
            if spare.remove(&value) {
                given.insert(value);
            } else {
                op.set_operand(index, self.module.before(op).dup(value));
            }
        }
        dying.retain(|value| !given.contains(value));
    }
}

fn release<'m>(b: Builder<'m>, values: impl IntoIterator<Item = Value<'m>>) {
    for value in values {
        b.op(graphblas::RELEASE).operands([value]).build();
    }
}
