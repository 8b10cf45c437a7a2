//! Copying parts of a round back into the program, each when it is first needed.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::math;
use blastoff_dialects::types::{is_sparse, rank};
use blastoff_ir::{Builder, Compare, Mapping, Op, Value};

use super::round::{Kind, MOST_COUNTED, Round, inputs, is_harmless};
use super::trace::Guard;

/// A round that is being run from some state. What a clone adds is forgotten with it, as befits a branch.
#[derive(Clone)]
pub(super) struct Replay<'r, 'm> {
    pub(super) round: &'r Round<'m>,
    copies: Mapping<'m>,
}

impl<'r, 'm> Replay<'r, 'm> {
    pub(super) fn new(round: &'r Round<'m>, state: &[Value<'m>]) -> Self {
        Self { round, copies: round.block.arguments().zip(state.iter().copied()).collect() }
    }

    /// A later round, which shares the steady values that have been made.
    pub(super) fn later(&self, state: &[Value<'m>]) -> Self {
        let mut later = Self::new(self.round, state);
        later.copies.extend(self.copies.iter().filter(|(value, _)| self.round.is_steady(**value)));
        later
    }

    /// Has something else stand for a value of the round.
    pub(super) fn bind(&mut self, value: Value<'m>, copy: Value<'m>) {
        self.copies.insert(value, copy);
    }

    pub(super) fn is_bound(&self, value: Value<'m>) -> bool {
        self.copies.contains_key(&value)
    }

    pub(super) fn value(&mut self, b: Builder<'m>, value: Value<'m>) -> Value<'m> {
        if !self.round.holds(value) {
            // A constant may come from within a region.
            return value.constant().map_or(value, |constant| b.constant(constant));
        }
        if !self.copies.contains_key(&value) {
            self.op(b, value.definition().expect("the slots are bound"));
        }
        self.copies[&value]
    }

    pub(super) fn op(&mut self, b: Builder<'m>, op: Op<'m>) {
        let mut mapping = self.inputs(b, op, |_| true);
        self.copies.extend(op.results().zip(b.copy(op, &mut mapping).results()));
    }

    /// Copies of some of the inputs of an op.
    pub(super) fn inputs(
        &mut self,
        b: Builder<'m>,
        op: Op<'m>,
        wanted: fn(&Value<'m>) -> bool,
    ) -> Mapping<'m> {
        inputs(op).into_iter().filter(wanted).map(|input| (input, self.value(b, input))).collect()
    }

    /// Runs `then` if all guards go as expected, and else gives `otherwise`. Nothing is run ahead of the guards before it.
    pub(super) fn guarded(
        &self,
        b: Builder<'m>,
        guards: &[Guard<'m>],
        otherwise: &[Value<'m>],
        then: &mut dyn FnMut(Builder<'m>, Self) -> Vec<Value<'m>>,
    ) -> Vec<Value<'m>> {
        let (mut replay, mut all, mut rest) = (self.clone(), None, guards);
        while let Some((guard, later)) = rest.split_first() {
            let is_missing = |value| !replay.copies.contains_key(&value) && self.round.holds(value);
            let cone = self.round.cone([guard.condition], is_missing);
            let mut missing = cone.into_iter().filter(|&it| is_missing(it)).filter_map(Value::definition);
            if all.is_some() && !missing.all(is_harmless) {
                break;
            }
            let condition = replay.value(b, guard.condition);
            let holds = if guard.expected { condition } else { b.not(condition) };
            (all, rest) = (Some(all.map_or(holds, |all| b.andi(all, holds))), later);
        }
        match all {
            Some(all) => b.if_else(all, |b| replay.guarded(b, rest, otherwise, then), |_| otherwise.to_vec()),
            None => then(b, replay),
        }
    }

    /// Runs `then` if the state is one from which all later rounds are alike: its steady guards hold, its steady
    /// slots stay as they are, no counter can wrap round, and no tensor is stretched or changes its shape.
    pub(super) fn when_steady(
        &self,
        b: Builder<'m>,
        otherwise: &[Value<'m>],
        then: &mut dyn FnMut(Builder<'m>, Self) -> Vec<Value<'m>>,
    ) -> Vec<Value<'m>> {
        let round = self.round;
        let guards: Vec<_> =
            round.guards.iter().copied().filter(|it| round.is_steady(it.condition)).collect();
        self.guarded(b, &guards, otherwise, &mut |b, mut replay| {
            let counters =
                round.block.arguments().filter(|&slot| matches!(round.kind(slot), Kind::Counter { .. }));
            let is_countable = counters.fold(b.bool(true), |all, slot| {
                let counter = replay.value(b, slot);
                let counter = if counter.ty().is_float() {
                    counter
                } else {
                    b.convert(b.convert(counter, b.i64_type()), b.f64_type())
                };
                b.andi(all, b.compare(Compare::Lt, b.unary(math::ABSF, counter), b.f64(MOST_COUNTED)))
            });
            let numbers = round.live_slots(Kind::Steady).filter(|&slot| round.slot(slot).ty().is_number());
            let mut pairs: Vec<_> = numbers
                .map(|slot| [round.slot(slot), round.next[slot]].map(|it| replay.value(b, it)))
                .collect();
            let tracked =
                round.block.ops().flat_map(Op::results).filter(|&it| round.kind(it) == Kind::Tracked);
            let entrywise = tracked.filter(|&value| round.product(value).is_none());
            let operands = entrywise.flat_map(|value| {
                let op = value.definition().expect("it is a result");
                op.operands().filter(|input| is_sparse(input.ty())).map(move |input| [value, input])
            });
            let slots = round.live_slots(Kind::Tracked).map(|slot| [round.slot(slot), round.next[slot]]);
            for tensors in operands.chain(slots) {
                let [one, other] = tensors.map(|tensor| replay.sizes(b, tensor));
                pairs.extend(one.into_iter().zip(other).map(<[_; 2]>::from).filter(|[a, b]| a != b));
            }
            let all =
                pairs.into_iter().fold(is_countable, |all, [x, y]| b.andi(all, b.compare(Compare::Eq, x, y)));
            b.if_else(all, |b| then(b, replay), |_| otherwise.to_vec())
        })
    }

    /// The sizes of a tensor, without computing it if it is a formula.
    pub(super) fn sizes(&mut self, b: Builder<'m>, tensor: Value<'m>) -> Vec<Value<'m>> {
        match Formula::defining(tensor).filter(|_| self.round.holds(tensor)) {
            Some(Formula::Multiply { a, b: right, .. }) => {
                let (left, right) = (self.sizes(b, a), self.sizes(b, right));
                [&left[..rank(a.ty()) - 1], &right[1..]].concat()
            }
            Some(Formula::Transpose { input }) => self.sizes(b, input).into_iter().rev().collect(),
            Some(Formula::Broadcast { input, count, axis }) => {
                let mut sizes = self.sizes(b, input);
                sizes.insert(axis, self.value(b, count));
                sizes
            }
            Some(
                Formula::Apply { input, .. } | Formula::Select { input, .. } | Formula::Mask { input, .. },
            )
            | Some(Formula::Union { a: input, .. } | Formula::Intersect { a: input, .. }) => {
                self.sizes(b, input)
            }
            formula => match formula.as_ref().and_then(Formula::sizes) {
                Some(sizes) => sizes.iter().map(|&size| self.value(b, size)).collect(),
                None => b.sizes(self.value(b, tensor)),
            },
        }
    }
}
