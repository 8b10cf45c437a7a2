//! The ops that are rewritten together.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::rank;
use blastoff_ir::{Builder, Mapping, Op, Value};

use super::takes_part;
use crate::demand::{Demands, must_be_stored, tensors};
use crate::effects::{Effects, is_loop};
use crate::expand::ring_of_power;
use crate::timeline::Timeline;

/// The most ops in a cone, and in its tail.
const MOST_OPS: usize = 64;
const MOST_TAIL_OPS: usize = 8;

pub(super) struct Cone<'m> {
    pub(super) root: Op<'m>,
    /// The large formulas under the root that nothing else stores, operands first.
    pub(super) large: Vec<Op<'m>>,
    /// The formulas that alone use the root, each the one before it. They go into every plan's branch, to share its
    /// kernel there.
    pub(super) tail: Vec<Op<'m>>,
}

impl<'m> Cone<'m> {
    pub(super) fn of(
        effects: &Effects<'m>,
        demands: &Demands<'m>,
        timeline: &Timeline<'m>,
        root: Op<'m>,
    ) -> Option<Self> {
        let is_root = match root.name() {
            graphblas::MATRIX_MULTIPLY_GENERIC
            | graphblas::REDUCE_TO_VECTOR_GENERIC
            | graphblas::REDUCE_TO_SCALAR_GENERIC => effects.is_movable(root),
            name => takes_part(root) && name != graphblas::POWER,
        };
        if !is_root || root.is_unused() {
            return None;
        }
        let is_near = |op: Op<'m>| timeline.is_same_lap(op, root);
        let is_large = |op: Op<'m>| {
            let facts = demands.facts(op.result(0));
            let is_known = op.name() != graphblas::POWER || ring_of_power(op).is_some();
            // The identity that masks the operand of a diagonal is no reason to look no further.
            let is_large = facts.may_be_large || diagonal_operand(root).is_some_and(|(mask, ..)| mask == op);
            is_large && !facts.escapes && is_known && is_near(op) && rank(op.result(0).ty()) == 2
        };
        let mut cone = Self { root, large: Vec::new(), tail: Vec::new() };
        cone.gather(root, &is_large, &mut 0);
        if cone.large.is_empty() {
            return None;
        }
        while let Some(user) =
            sole_user(cone.last()).filter(|&user| effects.is_movable(user) && is_near(user))
            && cone.tail.len() < MOST_TAIL_OPS
        {
            cone.tail.push(user);
        }
        // A sparse matrix that masks the root bears on which plan is cheapest, so the root moves down to it.
        let is_small = |tensor: Value<'m>, chain: &[Op<'m>]| {
            tensor.definition().is_some_and(|op| op == root || chain.contains(&op))
                || !demands.facts(tensor).may_be_large
        };
        let is_simple =
            |op: &&Op<'m>| rank(op.result(0).ty()) == 2 && tensors(**op).all(|it| is_small(it, &cone.tail));
        let masked =
            cone.tail.iter().take_while(is_simple).position(|op| !demands.facts(op.result(0)).may_be_large);
        if let Some(mask) =
            masked.filter(|_| rank(root.result(0).ty()) == 2 && demands.facts(root.result(0)).may_be_large)
        {
            cone.large.extend([root].into_iter().chain(cone.tail.drain(..=mask)));
            cone.root = cone.large.pop().expect("the mask was just added");
        }
        Some(cone)
    }

    fn gather(&mut self, user: Op<'m>, is_large: &impl Fn(Op<'m>) -> bool, begun: &mut usize) {
        for op in tensors(user).filter_map(Value::definition) {
            if *begun < MOST_OPS && !self.large.contains(&op) && op.result_count() == 1 && is_large(op) {
                *begun += 1;
                self.gather(op, is_large, begun);
                self.large.push(op);
            }
        }
    }

    /// The op in whose place the plans stand.
    pub(super) fn last(&self) -> Op<'m> {
        self.tail.last().copied().unwrap_or(self.root)
    }

    /// The op of a tensor, if that is among the large formulas.
    pub(super) fn op_of(&self, tensor: Value<'m>) -> Option<Op<'m>> {
        tensor.definition().filter(|op| self.large.contains(op))
    }

    /// Copies the cone as it is written, and gives the value of its root.
    pub(super) fn copy(&self, b: Builder<'m>) -> Value<'m> {
        let mut copies = Mapping::default();
        self.large.iter().chain([&self.root]).for_each(|&op| _ = b.copy(op, &mut copies));
        copies[&self.root.result(0)]
    }

    /// Copies the tail, to follow another value of the root.
    pub(super) fn finish(&self, b: Builder<'m>, root: Value<'m>) -> Value<'m> {
        let mut copies = Mapping::from_iter([(self.root.result(0), root)]);
        self.tail.iter().for_each(|&op| _ = b.copy(op, &mut copies));
        copies[&self.last().result(0)]
    }

    /// The outermost loop round the root in which some of the large formulas do not change, and those formulas.
    pub(super) fn invariants(&self) -> Option<(Op<'m>, Vec<Op<'m>>)> {
        let unchanged_in = |repeat: Op<'m>| {
            let mut found: Vec<Op<'m>> = Vec::new();
            for &op in &self.large {
                let is_fixed = |value: Value<'m>| match self.op_of(value) {
                    Some(source) => found.contains(&source),
                    None => !value.is_within(repeat) || value.constant().is_some(),
                };
                if op.operands().chain(op.captures()).all(is_fixed) {
                    found.push(op);
                }
            }
            found
        };
        let mut loops =
            self.root.ancestors().filter(|&op| is_loop(op)).map(|repeat| (repeat, unchanged_in(repeat)));
        let (innermost, fixed) = loops.next().filter(|(_, fixed)| !fixed.is_empty())?;
        let outermost =
            loops.take_while(|(_, also)| *also == fixed).last().map_or(innermost, |(repeat, _)| repeat);
        Some((outermost, fixed))
    }
}

/// The one formula of the same block that uses an op's result, if it can compute that itself.
fn sole_user(op: Op<'_>) -> Option<Op<'_>> {
    let uses = op.result(0).uses();
    let (user, formula) = (uses.first()?.op, Formula::of(uses.first()?.op)?);
    let is_fusible = uses.iter().all(|it| it.op == user && !must_be_stored(&formula, it.index));
    (is_fusible && user.block() == op.block() && rank(op.result(0).ty()) > 0).then_some(user)
}

/// For a `diag` of a matrix under ones at (0, 0) to (n - 1, n - 1) as a mask: that mask's op, the matrix, and n.
pub(super) fn diagonal_operand(diag: Op<'_>) -> Option<(Op<'_>, Value<'_>, Value<'_>)> {
    let mask = diag.operands().next().filter(|_| diag.name() == graphblas::DIAG)?.definition()?;
    let Formula::Mask { input, mask: allowed } = Formula::of(mask)? else { return None };
    let build =
        allowed.tensor.definition().filter(|op| op.name() == graphblas::BUILD && !allowed.complement)?;
    let range = build.operand(0).definition().filter(|op| op.name() == graphblas::INDEX_RANGE)?;
    let is_identity = build.operand(0) == build.operand(1)
        && build.operand(2).ty().is_number()
        && build.segment(4).is_empty()
        && crate::ring::as_number(range.operand(0)) == Some(0.0);
    is_identity.then_some((mask, input, range.operand(1)))
}
