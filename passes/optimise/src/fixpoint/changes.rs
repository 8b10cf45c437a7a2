//! Rounds that work only on what changed in the round before.
//!
//! An entry-wise formula is computed again only where one of its *sources* says that an operand changed. A product is
//! brought up to date from the change in its operand, as in the semi-naive evaluation of Datalog (Bancilhon, "Naive
//! evaluation of recursively defined relations", 1986). Laws show which sources a formula can do without.

mod emit;
mod fronts;
mod later;
mod laws;
mod products;
mod tensors;

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::arith;
use blastoff_ir::{Op, TypeKind, Value};

pub(super) use self::products::count_terms;
use super::Obstacle;
use super::round::{Kind, Product, Round, inputs};
use crate::distinct;

/// How a product is brought up to date.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Upkeep {
    /// It is not. All that it offered is already in its operand, and the round does the same without those offers.
    Absorbed,
    /// The product of the changed entries is added, under an idempotent plus, while those only improve.
    Improved,
    /// The product of the difference is added, in integers.
    Added,
}

#[derive(Clone, Copy)]
struct Upkept<'m> {
    product: Product<'m>,
    upkeep: Upkeep,
    /// The product under the masks through which alone it is used, if it is absorbed.
    offers: Value<'m>,
}

/// Some positions at which a formula may have changed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Source<'m> {
    /// Where the last round changed a slot.
    Slot(usize),
    /// Where the product with this result has news.
    Product(Value<'m>),
    /// Where a kept formula has entries.
    Entries(Value<'m>),
}

/// What is done with a formula.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// It is the next value of a slot.
    Slot(usize),
    /// It is the operand of an absorbed product.
    Offered,
    /// It is carried whole from round to round.
    Kept,
    /// It has no entries but at its sources.
    Fresh,
}

/// A formula whose value a round needs.
struct Target<'m> {
    value: Value<'m>,
    purpose: Purpose,
    sources: Vec<Source<'m>>,
    /// Whether the offers that are its one source can stand for it there.
    is_offers: bool,
    /// Whether it is a slot that changes at each of those offers.
    always_changes: bool,
}

impl<'m> Target<'m> {
    fn new(value: Value<'m>, purpose: Purpose, sources: Vec<Source<'m>>) -> Self {
        Self { value, purpose, sources, is_offers: false, always_changes: false }
    }
}

pub(super) struct Changes<'r, 'm> {
    round: &'r Round<'m>,
    products: Vec<Upkept<'m>>,
    targets: Vec<Target<'m>>,
}

impl<'r, 'm> Changes<'r, 'm> {
    /// The plan for a round, or nothing if it costs only its changes as it is.
    pub(super) fn of(round: &'r Round<'m>) -> Result<Option<Self>, Obstacle<'m>> {
        let slots = round.live_slots(Kind::Tracked).map(|slot| round.next[slot]);
        let untracked = |&value: &Value<'m>| round.kind(value) == Kind::Varying && !value.ty().is_number();
        if let Some(culprit) = round.cone(slots, |_| true).into_iter().filter(untracked).last() {
            let reason = "this is neither entry-wise nor a product with a fixed matrix";
            return Err(Obstacle::at(culprit.definition(), reason));
        }
        if round.products().is_empty() {
            return Err(Obstacle::at(None, "it multiplies none of its tensors by a fixed matrix"));
        }
        let observed = observed(round);
        if fronts::is_sparse_as_written(round, &observed) {
            return Ok(None);
        }
        let products =
            round.products().into_iter().map(|it| upkept(round, it)).collect::<Result<Vec<_>, _>>()?;
        let absorbing = products.iter().map(|&it| {
            match it.upkeep == Upkeep::Improved && laws::absorbs(round, &it.product) {
                true => {
                    Upkept { upkeep: Upkeep::Absorbed, offers: under_masks(round, it.product.value), ..it }
                }
                false => it,
            }
        });
        Self::with(round, absorbing.collect(), &observed)
            .or_else(|_| Self::with(round, products, &observed))
            .map(Some)
    }

    /// Whether it keeps a product of which [`count_terms`] would make a better one.
    pub(super) fn keeps_truths(&self) -> bool {
        self.products.iter().any(|it| it.upkeep == Upkeep::Improved && it.product.semiring.uniform.is_some())
    }

    fn with(
        round: &'r Round<'m>,
        products: Vec<Upkept<'m>>,
        observed: &[Value<'m>],
    ) -> Result<Self, Obstacle<'m>> {
        let mut changes = Self { round, products: products.clone(), targets: Vec::new() };
        for Upkept { product, upkeep, .. } in products {
            changes.need(
                product.operand,
                if upkeep == Upkeep::Absorbed { Purpose::Offered } else { Purpose::Kept },
            )?;
        }
        for &value in observed.iter().filter(|value| value.definition().is_some()) {
            changes.need(value, Purpose::Fresh).or_else(|_| changes.need(value, Purpose::Kept))?;
        }
        round
            .live_slots(Kind::Tracked)
            .try_for_each(|slot| changes.need(round.next[slot], Purpose::Slot(slot)))?;
        Ok(changes)
    }

    /// Adds a target, with the fewest sources that will do.
    fn need(&mut self, value: Value<'m>, purpose: Purpose) -> Result<(), Obstacle<'m>> {
        if self.targets.iter().any(|target| target.value == value && target.purpose == purpose) {
            return Ok(());
        }
        let (round, cone) = (self.round, self.round.entrywise_cone(value));
        let products = self.products.iter().filter(|it| cone.contains(&it.product.value));
        let products: Vec<_> = products.map(|it| Source::Product(it.product.value)).collect();
        let slots: Vec<_> =
            round.live_slots(Kind::Tracked).filter(|&slot| cone.contains(&round.slot(slot))).collect();
        let sources = |slots: &[usize]| {
            products.iter().copied().chain(slots.iter().copied().map(Source::Slot)).collect()
        };
        let choices: Vec<Vec<_>> = match purpose {
            Purpose::Fresh => vec![sources(&[])],
            Purpose::Slot(own) => {
                let others: Vec<_> = slots.iter().copied().filter(|&slot| slot != own).collect();
                vec![sources(&others), sources(&[&others[..], &[own]].concat())]
            }
            Purpose::Offered | Purpose::Kept => vec![sources(&slots)],
        };
        let refuse = |reason| Obstacle::at(value.definition(), reason);
        if !self.ignores_old_offers(value) {
            return Err(refuse("this depends on offers that were made before"));
        }
        let mut targets = choices.into_iter().map(|sources| Target::new(value, purpose, sources));
        let target = match targets.find(|target| self.rests_elsewhere(target)) {
            Some(target) => target,
            None => {
                let driver =
                    self.driver(value, purpose).ok_or(refuse("this can change everywhere in each round"))?;
                self.need(driver, Purpose::Kept)?;
                Target::new(value, purpose, vec![Source::Entries(driver)])
            }
        };
        self.targets.push(self.with_shortcuts(target));
        Ok(())
    }

    /// For a slot that takes in a number that changes, a formula free of such numbers outside of which it stays as it is.
    fn driver(&self, value: Value<'m>, purpose: Purpose) -> Option<Value<'m>> {
        let (Purpose::Slot(slot), round) = (purpose, self.round) else { return None };
        let is_calm = |part| matches!(round.kind(part), Kind::Steady | Kind::Tracked);
        let parts = round.entrywise_cone(value).into_iter();
        parts
            .filter(|&part| {
                round.kind(part) == Kind::Tracked && round.entrywise_cone(part).into_iter().all(is_calm)
            })
            .find(|&part| laws::drives(round, part, slot))
    }
}

/// The tracked values that a round uses otherwise than in tracked formulas: to test, to print, or for its other slots.
fn observed<'m>(round: &Round<'m>) -> Vec<Value<'m>> {
    let is_tracked = |value: Value<'m>| round.kind(value) == Kind::Tracked;
    let roots = (round.guards.iter().map(|guard| guard.condition))
        .chain(round.effects.iter().copied().flat_map(inputs))
        .chain(round.live.iter().map(|&slot| round.next[slot]));
    let printed = round.effects.iter().copied();
    let users = round.cone(roots, |_| true).into_iter().filter(|&it| round.kind(it) == Kind::Varying);
    let used =
        users.filter_map(Value::definition).chain(printed).flat_map(inputs).filter(|&it| is_tracked(it));
    distinct(used)
}

fn upkept<'m>(round: &Round<'m>, product: Product<'m>) -> Result<Upkept<'m>, Obstacle<'m>> {
    let semiring = product.semiring;
    let is = |region: blastoff_ir::Block<'m>, name| {
        let op = region.yielded().definition().filter(|op: &Op<'m>| op.name() == name);
        op.is_some_and(|op| {
            op.operands().eq(region.arguments()) || op.operands().rev().eq(region.arguments())
        })
    };
    let element = product.value.ty().element();
    let is_comparable = product.stored().is_some() || product.operand.ty().element() == element;
    let is_ring = matches!(element.kind(), TypeKind::Integer(2..))
        && is(semiring.sum.add, arith::ADDI)
        && is(semiring.general.map_or(semiring.multiply, |general| general.times), arith::MULI);
    let upkeep = match () {
        () if !product.is_linear() || !is_comparable || product.zero().is_none() => None,
        () if is_ring => Some(Upkeep::Added),
        () => laws::is_idempotent(round, &product).then_some(Upkeep::Improved),
    };
    let reason = "this product is neither in integers nor under an idempotent plus";
    let upkeep = upkeep.ok_or(Obstacle::at(product.value.definition(), reason))?;
    Ok(Upkept { product, upkeep, offers: product.value })
}

/// A value under the masks that are its only use.
fn under_masks<'m>(round: &Round<'m>, value: Value<'m>) -> Value<'m> {
    let [only] = value.uses()[..] else { return value };
    match Formula::of(only.op) {
        Some(Formula::Mask { input, mask }) if input == value && !round.next.contains(&value) => {
            let is_plain = |part| round.kind(part) != Kind::Varying && round.product(part).is_none();
            let is_plain = round.cone([mask.tensor], |_| true).into_iter().all(is_plain);
            if is_plain { under_masks(round, only.op.result(0)) } else { value }
        }
        _ => value,
    }
}
