//! Which tensor a kernel updates in place.
//!
//! An update costs what the other operands hold, so the target should be the tensor that accumulates. Sizes
//! are not known here, but an accumulator gives itself away: a loop carries it, or it has a long history.

use blastoff_dialects::formula::{Formula, update_targets};
use blastoff_dialects::ops::{graphblas, scf};
use blastoff_dialects::storage::consumed_operand;
use blastoff_dialects::types::rank;
use blastoff_ir::{Op, Value};
use rustc_hash::FxHashMap;

/// For each owned value, the first of the line of updates that made it, and when that was born.
#[derive(Default)]
pub(super) struct Ages<'m>(FxHashMap<Value<'m>, (usize, Value<'m>)>);

impl<'m> Ages<'m> {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Notes a value. Values must be recorded in the order of the program.
    pub(super) fn record(&mut self, value: Value<'m>) {
        let parents = match value.definition() {
            Some(op) if op.name() == graphblas::FUSED => update_targets(op),
            Some(op) if op.name() == scf::IF => {
                op.blocks().map(|branch| branch.terminator().operand(value.position())).collect()
            }
            Some(op) => consumed_operand(op).map(|index| op.operand(index)).into_iter().collect(),
            None => Vec::new(),
        };
        let eldest = parents.iter().filter_map(|parent| self.0.get(parent)).min_by_key(|(birth, _)| *birth);
        self.0.insert(value, eldest.copied().unwrap_or((self.0.len(), value)));
    }

    /// The best of the `dying` values for a kernel to update.
    pub(super) fn choose_target(&self, kernel: Op<'m>, dying: &[Value<'m>]) -> Option<Value<'m>> {
        let is_carried = |ancestor: Value<'m>| {
            ancestor.definition().is_none()
                && kernel.result(0).uses().iter().any(|exit| {
                    exit.op.name() == scf::YIELD
                        && exit.op.block() == ancestor.block()
                        && exit.index + usize::from(exit.op.parent().is_some_and(|op| op.name() == scf::FOR))
                            == ancestor.position()
                })
        };
        let candidates = in_place_targets(kernel).into_iter().filter(|target| dying.contains(target));
        candidates
            .min_by_key(|target| self.0.get(target).map(|&(birth, ancestor)| (!is_carried(ancestor), birth)))
            .or_else(|| mapped_matrix(kernel).filter(|matrix| dying.contains(matrix)))
    }
}

/// The one matrix that a kernel makes another from, entry by entry. Its memory can serve for the result.
fn mapped_matrix(kernel: Op<'_>) -> Option<Value<'_>> {
    let mut matrices = kernel.captures().into_iter().filter(|value| rank(value.ty()) == 2);
    let only = matrices.next().filter(|_| matrices.next().is_none() && rank(kernel.result(0).ty()) == 2)?;
    (!displaced(kernel).contains(&only)).then_some(only)
}

/// The tensors that a kernel could update, less those that it reads at other positions than it writes.
fn in_place_targets(kernel: Op<'_>) -> Vec<Value<'_>> {
    let mut targets = update_targets(kernel);
    if !targets.is_empty() {
        let displaced = displaced(kernel);
        targets.retain(|target| !displaced.contains(target));
    }
    targets
}

/// The values that a kernel reads at other positions than it writes.
fn displaced(kernel: Op<'_>) -> Vec<Value<'_>> {
    let mut displaced = Vec::new();
    for op in kernel.body(0).ops().collect::<Vec<_>>().into_iter().rev() {
        match Formula::of(op) {
            _ if op.results().any(|result| displaced.contains(&result)) => displaced.extend(op.operands()),
            Some(Formula::Multiply { a, b, .. }) => displaced.extend([a, b]),
            Some(
                Formula::Transpose { input }
                | Formula::Broadcast { input, .. }
                | Formula::ReduceToVector { input, .. },
            ) => displaced.push(input),
            _ => {}
        }
        displaced.extend(op.captures());
    }
    displaced
}
