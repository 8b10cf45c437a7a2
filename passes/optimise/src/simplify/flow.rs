//! How values flow through `scf` ops.

use blastoff_dialects::ops::scf;
use blastoff_ir::{Block, Op, Use, Value};

/// One value that an `scf` op carries: the operands that feed it, and the values that receive it.
pub(super) struct Channel<'m> {
    pub(super) sources: Vec<Use<'m>>,
    pub(super) receivers: Vec<Value<'m>>,
}

/// The channels of an `scf.if`, `scf.for` or `scf.while`. Its other operands are its control.
pub(super) fn channels(op: Op<'_>) -> Option<Vec<Channel<'_>>> {
    fn exit(block: Block<'_>, index: usize) -> Use<'_> {
        Use { op: block.terminator(), index }
    }
    let results = op.results().enumerate();
    Some(match op.name() {
        scf::IF => results
            .map(|(i, result)| Channel {
                sources: op.blocks().map(|branch| exit(branch, i)).collect(),
                receivers: vec![result],
            })
            .collect(),
        scf::FOR => results
            .map(|(i, result)| Channel {
                sources: vec![Use { op, index: i + 3 }, exit(op.body(0), i)],
                receivers: vec![op.body(0).argument(i + 1), result],
            })
            .collect(),
        scf::WHILE => {
            let (before, after) = (op.body(0), op.body(1));
            let entries = before.arguments().enumerate().map(|(i, argument)| Channel {
                sources: vec![Use { op, index: i }, exit(after, i)],
                receivers: vec![argument],
            });
            let exits = results.map(|(i, result)| Channel {
                sources: vec![exit(before, i + 1)],
                receivers: vec![after.argument(i), result],
            });
            entries.chain(exits).collect()
        }
        _ => return None,
    })
}

/// Bypasses each channel that can only ever hold one value from outside.
pub(super) fn forward_unchanged(op: Op<'_>) {
    let channels = channels(op).unwrap_or_default();
    for channel in &channels {
        let mut fed = channel.sources.iter().map(|source| origin(op, source.op.operand(source.index)));
        let Some(first) = fed.next() else { continue };
        if fed.all(|value| value == first || channel.receivers.contains(&value)) && !first.is_within(op) {
            channel.receivers.iter().for_each(|receiver| receiver.replace_uses(first));
        }
    }
}

/// Looks from an argument of the body of an `scf.while` to what its condition passed on.
fn origin<'m>(op: Op<'m>, value: Value<'m>) -> Value<'m> {
    if op.name() == scf::WHILE && value.definition().is_none() && value.block() == op.body(1) {
        op.body(0).terminator().operand(value.position() + 1)
    } else {
        value
    }
}
