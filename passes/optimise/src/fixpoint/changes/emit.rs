//! Putting the rounds that work on changes ahead of a loop's own body.
//!
//! One round is run whole, which gives the first changes. Later ones follow in a loop of their own. A round takes effect
//! only once it is sure to lead to another, so the last, and any that fails, is left to the body as it was written.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Mask, Role};
use blastoff_dialects::ops::scf;
use blastoff_dialects::types::is_sparse;
use blastoff_ir::{Builder, Compare, Mapping, Module, Op, Value};

use super::tensors::{Entries, Tensors};
use super::{Changes, Purpose, Source, Target, Upkeep, Upkept};
use crate::fixpoint::replay::Replay;
use crate::fixpoint::round::{Kind, Product};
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
        self.round.cone(products.chain(targets), |_| false).into_iter().collect()
    }

    /// Whether a slot is itself the operand of an absorbed product. Its changes then come with their values.
    fn is_offered(&self, slot: usize) -> bool {
        self.targets.iter().any(|it| it.purpose == Purpose::Offered && it.value == self.round.slot(slot))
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
        let kept: Vec<_> = self.kept().iter().map(|value| later.kept[value]).collect();
        let stopped = Carried { goes_on: b.bool(false), kept, ..carried };
        self.when_going_on(b, &later.replay, later.is_lawful, &stopped.values(), |b, replay| {
            let mut later = LaterRound { replay, ..later.clone() };
            let mut next =
                Carried { state: self.finish(b, &mut later.replay, &stopped.state), ..stopped.clone() };
            let slots = self.targets.iter().filter_map(|target| match target.purpose {
                Purpose::Slot(slot) => Some((slot, target, later.part(b, target))),
                _ => None,
            });
            let slots: Vec<_> = slots.collect();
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

/// A formula at the places where it may have changed.
#[derive(Clone)]
struct Part<'m> {
    sizes: Vec<Value<'m>>,
    places: Value<'m>,
    entries: Value<'m>,
}

/// A round after the first, as far as it has been emitted.
#[derive(Clone)]
struct LaterRound<'r, 'm> {
    replay: Replay<'r, 'm>,
    changed: Vec<(usize, Value<'m>)>,
    kept: Mapping<'m>,
    /// For each product, a tensor with entries where it has news.
    news: Mapping<'m>,
    /// For each kept formula, its new part and what it had there before.
    parts: Vec<(Value<'m>, Part<'m>, Value<'m>)>,
    /// Whether the round may take effect.
    is_lawful: Value<'m>,
}

impl<'r, 'm> LaterRound<'r, 'm> {
    fn changed(&self, slot: usize) -> Value<'m> {
        self.changed.iter().find(|it| it.0 == slot).expect("a source is watched").1
    }

    fn part(&mut self, b: Builder<'m>, target: &Target<'m>) -> Part<'m> {
        let sizes = self.replay.sizes(b, target.value);
        let sources = target.sources.iter().map(|source| match source {
            Source::Slot(slot) => self.changed(*slot),
            Source::Product(product) => self.news[product],
            Source::Entries(driver) => self.kept[driver],
        });
        let tensors = Tensors { b, sizes: &sizes };
        let places = tensors.either(&sources.collect::<Vec<_>>());
        let entries = match target.is_offers {
            true => places,
            false => self.restricted(tensors, target.value, places, &mut Mapping::default()),
        };
        Part { sizes, places, entries }
    }

    /// A formula at some places. Its leaves are masked, so that no part of it is computed elsewhere.
    fn restricted(
        &mut self,
        tensors: Tensors<'_, 'm>,
        value: Value<'m>,
        places: Value<'m>,
        done: &mut Mapping<'m>,
    ) -> Value<'m> {
        if let Some(&known) = done.get(&value) {
            return known;
        }
        let (b, round) = (tensors.b, self.replay.round);
        let is_leaf = round.kind(value) != Kind::Tracked || self.replay.is_bound(value);
        let part = match value.definition().filter(|_| !is_leaf) {
            None => tensors.at(self.replay.value(b, value), places),
            Some(op) => {
                let mut mapping = self.replay.inputs(b, op, |input| input.ty().is_number());
                for input in op.operands().filter(|input| is_sparse(input.ty())) {
                    mapping.insert(input, self.restricted(tensors, input, places, done));
                }
                let copy = b.copy(op, &mut mapping).result(0);
                match Formula::of(op) {
                    Some(Formula::Combine(combine)) if combine.everywhere.is_some() => {
                        tensors.at(copy, places)
                    }
                    Some(Formula::Fill { .. }) => tensors.at(copy, places),
                    _ => copy,
                }
            }
        };
        done.insert(value, part);
        part
    }

    /// Brings a formula up to date, if the round looks at all of it.
    fn update(&mut self, b: Builder<'m>, target: &Target<'m>) {
        let value = target.value;
        let whole = match target.purpose {
            Purpose::Slot(_) | Purpose::Offered => return,
            Purpose::Fresh => self.part(b, target).entries,
            // A product that is kept is up to date already.
            Purpose::Kept if self.news.contains_key(&value) && self.parts.iter().any(|it| it.0 == value) => {
                return;
            }
            Purpose::Kept => {
                let (part, old) = (self.part(b, target), self.kept[&value]);
                let tensors = Tensors { b, sizes: &part.sizes };
                let before = tensors.at(old, part.places);
                let whole = tensors.patched([old, part.entries], part.places, Entries::of(value));
                self.kept.insert(value, whole);
                self.parts.push((value, part, before));
                whole
            }
        };
        if value.definition().is_some() {
            self.replay.bind(value, whole);
        }
    }

    fn multiply(&mut self, b: Builder<'m>, changes: &Changes<'r, 'm>, upkept: &Upkept<'m>) {
        let Upkept { ref product, upkeep, offers } = *upkept;
        if upkeep == Upkeep::Absorbed {
            let is_own = |it: &&Target<'m>| it.value == product.operand && it.purpose == Purpose::Offered;
            let front = match product.operand.definition() {
                None => self.changed(product.operand.position()),
                Some(_) => self.part(b, changes.targets.iter().find(is_own).expect("it is a target")).entries,
            };
            let result = multiply(b, &mut self.replay, product, front);
            self.replay.bind(product.value, result);
            let offers = self.replay.clone().value(b, offers);
            self.replay.bind(upkept.offers, offers);
            self.news.insert(product.value, offers);
            self.is_lawful = b.andi(self.is_lawful, has_no_nan(b, offers));
            return;
        }

        let (_, part, before) =
            self.parts.iter().find(|it| it.0 == product.operand).expect("it is kept").clone();
        let (zero, old) =
            (product.zero().expect("a product with an upkeep has one"), self.kept[&product.value]);
        let tensors = Tensors { b, sizes: &part.sizes };
        let read = [before, part.entries].map(|it| tensors.values(it, zero, product.stored())).to_vec();
        let mut captured = self
            .replay
            .inputs(b, product.value.definition().expect("it is a result"), |it| it.ty().is_number());
        let mut add =
            |b: Builder<'m>, pair: &[Value<'m>]| b.inline(product.semiring.sum.add, pair, &mut captured)[0];
        let news = if upkeep == Upkeep::Added {
            let difference = tensors.combine(read, zero, (None, None), |b, pair| b.subi(pair[1], pair[0]));
            multiply_linearly(b, &mut self.replay, product, difference)
        } else {
            let worse = tensors.places(read.clone(), |b, pair| b.compare(Compare::Ne, add(b, pair), pair[1]));
            let better = tensors.places(read, |b, pair| b.compare(Compare::Ne, pair[0], pair[1]));
            let news = multiply(b, &mut self.replay, product, tensors.at(part.entries, better));
            let news =
                b.masked(news, product.semiring.uniform.map(|_| Mask { tensor: old, complement: true }));
            self.is_lawful = b.andi(self.is_lawful, b.andi(is_empty(b, worse), has_no_nan(b, news)));
            news
        };
        let (sizes, uniform) = (self.replay.sizes(b, product.value), product.semiring.uniform);
        let tensors = Tensors { b, sizes: &sizes };
        let terms = [old, news].map(|it| tensors.values(it, zero, uniform)).to_vec();
        let was = tensors.at(old, news);
        let whole = tensors.combine(terms, zero, (Some(0), uniform), add);
        whole.set_type(old.ty());
        self.parts.push((
            product.value,
            Part { places: news, entries: tensors.at(whole, news), sizes: sizes.clone() },
            was,
        ));
        self.kept.insert(product.value, whole);
        self.news.insert(product.value, news);
        self.replay.bind(product.value, whole);
    }
}

/// A product of another operand, in which a `nan` shows whatever the order of the sum.
fn multiply<'m>(
    b: Builder<'m>,
    replay: &mut Replay<'_, 'm>,
    product: &Product<'m>,
    operand: Value<'m>,
) -> Value<'m> {
    let op = product.value.definition().expect("it is a result");
    let mut mapping = replay.inputs(b, op, |input| input.ty().is_number());
    mapping.extend([(product.matrix, replay.value(b, product.matrix)), (product.operand, operand)]);
    let copy = b.copy(op, &mut mapping);
    if let Some(add) = Role::Add.region_of(copy).filter(|add| add.yielded().ty().is_float()) {
        let (b, total) = (b.module().before(add.terminator()), add.argument(0));
        let is_nan = |value| b.compare(Compare::Ne, value, value);
        let sum = b.select(is_nan(add.argument(1)), add.argument(1), add.yielded());
        add.terminator().set_operand(0, b.select(is_nan(total), total, sum));
        copy.remove_attribute("terminal");
    }
    copy.result(0)
}

/// A product in integers of an operand whose entries are read as they are.
fn multiply_linearly<'m>(
    b: Builder<'m>,
    replay: &mut Replay<'_, 'm>,
    product: &Product<'m>,
    operand: Value<'m>,
) -> Value<'m> {
    let copy = multiply(b, replay, product, operand);
    let Some(constant) = product.stored() else { return copy };
    let Some(Formula::Multiply { a, b: right, mask, mut semiring }) = Formula::defining(copy) else {
        return copy;
    };
    let general = semiring.general.as_mut().expect("only a specialised product has constants");
    let factor = general.stored[1 - product.side];
    general.stored[product.side] = None;
    semiring.uniform = None;
    semiring.multiply = Role::Mult.region(b, &[a.ty().element(), right.ty().element()], |b, pair| {
        let (ty, edge) = (constant.ty().expect("it is a number"), pair[1 - product.side]);
        b.muli(factor.map_or_else(|| b.convert(edge, ty), |it| b.constant(it)), pair[product.side])
    });
    b.formula(Formula::Multiply { a, b: right, mask, semiring })
}

fn is_empty<'m>(b: Builder<'m>, tensor: Value<'m>) -> Value<'m> {
    b.compare(Compare::Eq, b.count(tensor), b.index(0))
}

fn has_no_nan<'m>(b: Builder<'m>, tensor: Value<'m>) -> Value<'m> {
    match tensor.ty().element().is_float() {
        true => is_empty(b, b.filter(tensor, |b, entry| b.compare(Compare::Ne, entry[0], entry[0]))),
        false => b.bool(true),
    }
}
