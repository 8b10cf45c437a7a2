//! The formulas and products of a round after the first, each brought up to date from what changed.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::types::is_sparse;
use blastoff_ir::{Builder, Compare, Mapping, Value};

use super::products::{has_no_nan, is_empty, multiply, multiply_linearly};
use super::tensors::{Entries, Tensors};
use super::{Changes, Purpose, Source, Target, Upkeep, Upkept};
use crate::fixpoint::replay::Replay;
use crate::fixpoint::round::Kind;

/// A formula at the places where it may have changed.
#[derive(Clone)]
pub(super) struct Part<'m> {
    pub(super) sizes: Vec<Value<'m>>,
    pub(super) places: Value<'m>,
    pub(super) entries: Value<'m>,
}

/// A round after the first, as far as it has been emitted.
#[derive(Clone)]
pub(super) struct LaterRound<'r, 'm> {
    pub(super) replay: Replay<'r, 'm>,
    pub(super) changed: Vec<(usize, Value<'m>)>,
    pub(super) kept: Mapping<'m>,
    /// For each product, a tensor with entries where it has news.
    pub(super) news: Mapping<'m>,
    /// For each kept formula, its new part and what it had there before.
    pub(super) parts: Vec<(Value<'m>, Part<'m>, Value<'m>)>,
    /// Whether the round may take effect.
    pub(super) is_lawful: Value<'m>,
}

impl<'r, 'm> LaterRound<'r, 'm> {
    fn changed(&self, slot: usize) -> Value<'m> {
        self.changed.iter().find(|it| it.0 == slot).expect("a source is watched").1
    }

    pub(super) fn part(&mut self, b: Builder<'m>, target: &Target<'m>) -> Part<'m> {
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
    pub(super) fn update(&mut self, b: Builder<'m>, target: &Target<'m>) {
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

    pub(super) fn multiply(&mut self, b: Builder<'m>, changes: &Changes<'r, 'm>, upkept: &Upkept<'m>) {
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
