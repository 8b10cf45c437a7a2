//! Putting the rounds that work on changes ahead of a loop's own body.
//!
//! One round is run whole, which gives the first changes. Later ones follow in a loop of their own. A round takes effect
//! only once it is sure to lead to another, so the last, and any that fails, is left to the body as it was written.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::ops::scf;
use blastoff_ir::{Builder, Compare, Mapping, Module, Op, Value};

use super::later::LaterRound;
use super::products::{has_no_nan, multiply};
use super::tensors::{Entries, Tensors};
use super::{Changes, Purpose, Source, Target, Upkeep, Upkept};
use crate::fixpoint::replay::Replay;
use crate::fixpoint::round::Kind;
use crate::options::FALLBACK_ATTRIBUTE;

/// A round is run whole if more than one position in so many has changed, and more than a few.
const POSITIONS_PER_CHANGE: i64 = 2;
const FEW_CHANGES: i64 = 4096;

/// What passes from one round to the next.
#[derive(Clone)]
struct Carried<'m> {
    goes_on: Value<'m>,
    state: Vec<Value<'m>>,
    /// For each of [`Changes::watched`], a tensor with entries where the last round changed it.
    changed: Vec<Value<'m>>,
    /// Each of [`Changes::kept`], as the last round had it.
    kept: Vec<Value<'m>>,
}

impl<'m> Carried<'m> {
    fn values(&self) -> Vec<Value<'m>> {
        [&[self.goes_on], &self.state[..], &self.changed, &self.kept].concat()
    }

    fn with_values(&self, values: &[Value<'m>]) -> Self {
        let (state, rest) = values[1..].split_at(self.state.len());
        let (changed, kept) = rest.split_at(self.changed.len());
        Self { goes_on: values[0], state: state.to_vec(), changed: changed.to_vec(), kept: kept.to_vec() }
    }
}

impl<'r, 'm> Changes<'r, 'm> {
    pub(in crate::fixpoint) fn emit(&self, module: &'m Module, repeat: Op<'m>) {
        let body = repeat.body(1);
        let state: Vec<_> = body.arguments().collect();
        let uses: Vec<_> = state.iter().map(|slot| slot.uses()).collect();
        let b = module.before(body.first().expect("a block has a terminator"));
        let b = b.located(self.products[0].product.value.location());
        let later = Replay::new(self.round, &state)
            .when_steady(b, &state, &mut |b, replay| self.rounds(b, replay, &state));
        for (uses, new) in uses.into_iter().zip(&later) {
            uses.into_iter().for_each(|used| used.op.set_operand(used.index, *new));
        }
        if let Some(branch) = later[0].definition().filter(|op| op.name() == scf::IF) {
            branch.set_attribute(FALLBACK_ATTRIBUTE, module.i64_attribute(0));
        }
    }

    /// The slots whose changes some target follows.
    fn watched(&self) -> Vec<usize> {
        let is_source =
            |&slot: &usize| self.targets.iter().any(|it| it.sources.contains(&Source::Slot(slot)));
        self.round.live_slots(Kind::Tracked).filter(is_source).collect()
    }

    /// The values that are carried whole.
    fn kept(&self) -> Vec<Value<'m>> {
        let products =
            self.products.iter().filter(|it| it.upkeep != Upkeep::Absorbed).map(|it| it.product.value);
        let targets = self.targets.iter().filter(|it| it.purpose == Purpose::Kept).map(|it| it.value);
        crate::distinct(products.chain(targets))
    }

    /// Whether a slot is itself the operand of an absorbed product. Its changes then come with their values.
    fn is_offered(&self, slot: usize) -> bool {
        self.targets.iter().any(|it| it.purpose == Purpose::Offered && it.value == self.round.slot(slot))
    }

    fn reads(&self, target: &Target<'m>, slot: usize) -> bool {
        target.purpose != Purpose::Slot(slot)
            && self.round.entrywise_cone(target.value).contains(&self.round.slot(slot))
    }

    /// The tracked slots, each after those that read it as far as that can be.
    fn order_of_updates(&self) -> Vec<(usize, &Target<'m>)> {
        let slots = self.targets.iter().filter_map(|target| match target.purpose {
            Purpose::Slot(slot) => Some((slot, target)),
            _ => None,
        });
        let (mut left, mut order) = (slots.collect::<Vec<_>>(), Vec::new());
        while !left.is_empty() {
            let is_unread = |&(slot, _): &(usize, _)| !left.iter().any(|(_, other)| self.reads(other, slot));
            order.push(left.remove(left.iter().position(is_unread).unwrap_or(0)));
        }
        order
    }

    /// The state after all the rounds that can be run here.
    fn rounds(&self, b: Builder<'m>, mut replay: Replay<'r, 'm>, state: &[Value<'m>]) -> Vec<Value<'m>> {
        let round = self.round;
        let mut is_lawful = b.bool(true);
        for Upkept { product, offers, .. } in &self.products {
            let operand = replay.value(b, product.operand);
            let result = multiply(b, &mut replay, product, operand);
            replay.bind(product.value, result);
            is_lawful = b.andi(is_lawful, has_no_nan(b, replay.value(b, *offers)));
        }
        let first_and_later = |b: Builder<'m>, mut replay: Replay<'r, 'm>| {
            let kept = self.kept().into_iter().map(|value| replay.value(b, value)).collect();
            let mut next = self.finish(b, &mut replay, state);
            round.live_slots(Kind::Tracked).for_each(|slot| next[slot] = replay.value(b, round.next[slot]));
            let changed = self.watched().into_iter().map(|slot| {
                let sizes = replay.sizes(b, round.slot(slot));
                self.changes(
                    Tensors { b, sizes: &sizes },
                    slot,
                    [state[slot], next[slot]],
                    Entries::default(),
                )
            });
            let changed: Vec<_> = changed.collect();
            let first =
                Carried { goes_on: self.are_few(b, &mut replay, &changed), state: next, changed, kept };
            let later = |b, values: &[Value<'m>]| self.later_round(b, &replay, first.with_values(values));
            first.with_values(&b.while_loop(&first.values(), |_, values| values[0], later)).state
        };
        self.when_going_on(b, &replay, is_lawful, state, first_and_later)
    }

    fn when_going_on(
        &self,
        b: Builder<'m>,
        replay: &Replay<'r, 'm>,
        is_lawful: Value<'m>,
        otherwise: &[Value<'m>],
        mut then: impl FnMut(Builder<'m>, Replay<'r, 'm>) -> Vec<Value<'m>>,
    ) -> Vec<Value<'m>> {
        let guards = self.round.varying_guards();
        b.if_else(is_lawful, |b| replay.guarded(b, &guards, otherwise, &mut then), |_| otherwise.to_vec())
    }

    /// Prints what a round prints, and gives the state with the next values of the slots that are not tracked.
    fn finish(&self, b: Builder<'m>, replay: &mut Replay<'r, 'm>, state: &[Value<'m>]) -> Vec<Value<'m>> {
        let (round, mut next) = (self.round, state.to_vec());
        round.effects.iter().for_each(|&effect| replay.op(b, effect));
        for &slot in &round.live {
            if !matches!(round.kind(round.slot(slot)), Kind::Steady | Kind::Tracked) {
                next[slot] = replay.value(b, round.next[slot]);
            }
        }
        next
    }

    fn changes(
        &self,
        tensors: Tensors<'_, 'm>,
        slot: usize,
        pair: [Value<'m>; 2],
        entries: Entries<'m>,
    ) -> Value<'m> {
        let places = tensors.differences(pair, entries);
        if self.is_offered(slot) { tensors.at(pair[1], places) } else { places }
    }

    fn are_few(&self, b: Builder<'m>, replay: &mut Replay<'r, 'm>, changed: &[Value<'m>]) -> Value<'m> {
        let float = |count| b.convert(b.convert(count, b.i64_type()), b.f64_type());
        self.watched().into_iter().zip(changed).fold(b.bool(true), |all, (slot, &changed)| {
            let sizes = replay.sizes(b, self.round.slot(slot));
            let positions = sizes.into_iter().fold(b.f64(1.0), |product, size| b.mulf(product, float(size)));
            let excess =
                b.muli(b.subi(b.count(changed), b.index(FEW_CHANGES)), b.index(POSITIONS_PER_CHANGE));
            b.andi(all, b.compare(Compare::Le, float(excess), positions))
        })
    }

    fn later_round(&self, b: Builder<'m>, first: &Replay<'r, 'm>, carried: Carried<'m>) -> Vec<Value<'m>> {
        let round = self.round;
        let mut later = LaterRound {
            replay: first.later(&carried.state),
            changed: self.watched().into_iter().zip(carried.changed.iter().copied()).collect(),
            kept: self.kept().into_iter().zip(carried.kept.iter().copied()).collect(),
            news: Mapping::default(),
            parts: Vec::new(),
            is_lawful: b.bool(true),
        };
        // In the order of the round, so that each finds the products before it up to date.
        for value in round.block.arguments().chain(round.block.ops().flat_map(Op::results)) {
            if let Some(upkept) = self.products.iter().find(|it| it.product.value == value) {
                later.multiply(b, self, upkept);
            }
            for target in self.targets.iter().filter(|target| target.value == value) {
                later.update(b, target);
            }
        }
        // A part that reads a slot whose update comes first is made in this block, and so is stored. If it were fused
        // with its own update, that slot could not be updated in place.
        let order = self.order_of_updates();
        let early = order.iter().enumerate().map(|(place, &(_, target))| {
            order[..place].iter().any(|&(slot, _)| self.reads(target, slot)).then(|| later.part(b, target))
        });
        let early: Vec<_> = early.collect();
        let kept: Vec<_> = self.kept().iter().map(|value| later.kept[value]).collect();
        let stopped = Carried { goes_on: b.bool(false), kept, ..carried };
        self.when_going_on(b, &later.replay, later.is_lawful, &stopped.values(), |b, replay| {
            let mut later = LaterRound { replay, ..later.clone() };
            let mut next =
                Carried { state: self.finish(b, &mut later.replay, &stopped.state), ..stopped.clone() };
            let parts = order.iter().zip(&early).map(|(&(slot, target), early)| {
                (slot, target, early.clone().unwrap_or_else(|| later.part(b, target)))
            });
            let slots: Vec<_> = parts.collect();
            for (slot, changed) in self.watched().into_iter().zip(&mut next.changed) {
                let (_, target, part) = slots.iter().find(|it| it.0 == slot).expect("each slot is a target");
                let tensors = Tensors { b, sizes: &part.sizes };
                let pair = [tensors.at(stopped.state[slot], part.places), part.entries];
                *changed = match (target.always_changes, self.is_offered(slot)) {
                    (true, true) => part.entries,
                    (true, false) => b.apply(part.places, |b, _| b.i64(1)),
                    _ => self.changes(tensors, slot, pair, Entries::of(target.value)),
                };
            }
            for (slot, target, part) in &slots {
                let (tensors, pair) =
                    (Tensors { b, sizes: &part.sizes }, [stopped.state[*slot], part.entries]);
                next.state[*slot] = tensors.patched(pair, part.places, Entries::of(target.value));
            }
            next.goes_on = self.are_few(b, &mut later.replay, &next.changed);
            next.values()
        })
    }
}
