//! Dead code, found by marking from the effects, so that a value which only feeds itself round a loop dies.

use blastoff_dialects::ops::{func, graphblas, scf};
use blastoff_ir::{Block, Module, Op, Use, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::{Channel, channels};
use crate::effects::Effects;

/// Removes what no effect of a function depends on.
pub(crate) fn remove<'m>(module: &'m Module, effects: &Effects<'m>, function: Op<'m>) {
    let mut liveness = Liveness::default();
    function.blocks().for_each(|block| liveness.survey(effects, block));
    liveness.spread(effects);
    function.blocks().for_each(|block| liveness.sweep(module, block));
}

#[derive(Default)]
struct Liveness<'m> {
    channels: Vec<Channel<'m>>,
    /// The channel that feeds each receiver.
    feeding: FxHashMap<Value<'m>, usize>,
    /// The operands that feed a channel, and are not yet known to be needed.
    idle: FxHashSet<Use<'m>>,
    /// The ops that hold an effect, or whose results are needed.
    ops: FxHashSet<Op<'m>>,
    values: FxHashSet<Value<'m>>,
    pending: Vec<Op<'m>>,
}

impl<'m> Liveness<'m> {
    /// Notes the channels, and the ops that must stay for their own sake.
    fn survey(&mut self, effects: &Effects<'m>, block: Block<'m>) {
        for op in block.ops() {
            if let Some(channels) = channels(op) {
                for channel in channels {
                    self.idle.extend(&channel.sources);
                    self.feeding.extend(channel.receivers.iter().map(|&value| (value, self.channels.len())));
                    self.channels.push(channel);
                }
                // A loop that may never end is an effect.
                self.pending.extend((op.name() == scf::WHILE).then_some(op));
            } else if effects.is_pure(op) || is_exit(op) {
                continue;
            } else {
                self.pending.push(op);
            }
            op.blocks().for_each(|inner| self.survey(effects, inner));
        }
    }

    fn spread(&mut self, effects: &Effects<'m>) {
        while let Some(op) = self.pending.pop() {
            if self.ops.insert(op) {
                // What is inside a pure op counts only now that the op is needed.
                if op.region_count() > 0 && effects.is_pure(op) {
                    op.blocks().for_each(|inner| self.survey(effects, inner));
                }
                self.pending.extend(op.parent().filter(|_| op.name() != func::FUNC));
                self.pending.extend(op.blocks().filter_map(Block::last));
                for index in 0..op.operand_count() {
                    if !self.idle.contains(&Use { op, index }) {
                        self.need(op.operand(index));
                    }
                }
            }
        }
    }

    fn need(&mut self, value: Value<'m>) {
        let mut values = vec![value];
        while let Some(value) = values.pop() {
            if self.values.insert(value) {
                self.pending.extend(value.definition());
                let channel = self.feeding.get(&value).map(|&channel| &self.channels[channel]);
                for source in channel.into_iter().flat_map(|channel| &channel.sources) {
                    self.idle.remove(source);
                    values.push(source.op.operand(source.index));
                }
            }
        }
    }

    fn sweep(&self, module: &'m Module, block: Block<'m>) {
        for op in block.ops() {
            if !self.ops.contains(&op) {
                module.erase(op);
                continue;
            }
            op.blocks().for_each(|inner| self.sweep(module, inner));
            if op.region_count() > 0 && op.defined_values().any(|value| self.is_idle(value)) {
                self.narrow(module, op);
            }
        }
    }

    /// Whether a value is the receiver of a channel that nothing needs.
    fn is_idle(&self, value: Value<'m>) -> bool {
        self.feeding
            .get(&value)
            .is_some_and(|&channel| self.idle.contains(&self.channels[channel].sources[0]))
    }

    /// Rebuilds an `scf` op without its idle channels.
    fn narrow(&self, module: &'m Module, old: Op<'m>) {
        let needed = |op: Op<'m>| -> Vec<_> {
            let indices = (0..op.operand_count()).filter(|&index| !self.idle.contains(&Use { op, index }));
            indices.map(|index| op.operand(index)).collect()
        };
        let results: Vec<_> = old.results().filter(|&result| !self.is_idle(result)).collect();
        let mut new = module.before(old).op(old.name()).operands(needed(old));
        for block in old.blocks() {
            block.terminator().set_operands(&needed(block.terminator()));
            let narrowed = module.new_block(&[], old.location());
            for argument in block.arguments().filter(|&argument| !self.is_idle(argument)) {
                argument.replace_uses(narrowed.add_argument(argument.ty(), argument.location()));
            }
            block.ops().for_each(|op| op.move_to_end(narrowed));
            new = new.region(narrowed);
        }
        let new = new.attributes(old.attributes()).results(results.iter().map(|result| result.ty())).build();
        results.iter().zip(new.results()).for_each(|(old, new)| old.replace_uses(new));
        module.erase(old);
    }
}

/// Whether this ends a region of structured control flow, and so lives exactly when its parent does.
fn is_exit(op: Op<'_>) -> bool {
    matches!(op.name(), scf::YIELD | scf::CONDITION | graphblas::YIELD)
}
