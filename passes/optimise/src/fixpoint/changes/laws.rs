//! The laws that let a round skip work. Each is of a round that follows another.

use blastoff_dialects::ops::graphblas;
use blastoff_ir::Value;

use super::{Changes, Purpose, Source, Target, Upkeep, Upkept};
use crate::fixpoint::logic::{Logic, Term};
use crate::fixpoint::model::{Entry, Model, Run};
use crate::fixpoint::round::{Kind, Product, Round};

fn later_round<'r, 'm>(round: &'r Round<'m>) -> (Model<'r, 'm>, Run) {
    let (mut model, run) = Model::new(round);
    model.assume_earlier_round(run, round);
    (model, run)
}

/// The operand of a product as the product reads it. A `nan` there would make the rounds run as they are written.
fn operand<'m>(model: &mut Model<'_, 'm>, run: Run, product: &Product<'m>) -> Entry {
    let entry = model.entry(run, product.operand);
    let value = product.stored().map_or(entry.value, |constant| model.constant(constant));
    let is_number = model.logic.equal(value, value);
    let fact = model.logic.implies(entry.present, is_number);
    model.assume(fact);
    let zero = product.zero().map(|zero| model.constant(zero));
    model.over(Entry { value, ..entry }, zero)
}

/// Whether adding `part` to `whole` changes nothing.
fn is_within<'m>(
    model: &mut Model<'_, 'm>,
    run: Run,
    product: &Product<'m>,
    part: Entry,
    whole: Entry,
) -> Term {
    let sum = model.union(run, product.semiring.sum.add, whole, part);
    model.same(sum, whole)
}

pub(super) fn is_idempotent<'m>(round: &Round<'m>, product: &Product<'m>) -> bool {
    let (mut model, run) = Model::new(round);
    let entry = model.any_result(product);
    let claim = is_within(&mut model, run, product, entry, entry);
    model.proves(claim)
}

/// Whether the next operand of a product holds this one, and all that the product offers.
pub(super) fn absorbs<'m>(round: &Round<'m>, product: &Product<'m>) -> bool {
    let (mut model, run) = later_round(round);
    let next_run = model.after(run);
    let [now, next] = [run, next_run].map(|run| operand(&mut model, run, product));
    let offer = model.entry(run, product.value);
    let claims = [now, offer].map(|part| is_within(&mut model, run, product, part, next));
    let claim = model.logic.all(claims);
    model.proves(claim)
}

/// Whether a slot stays as it is wherever a formula has no entry.
pub(super) fn drives<'m>(round: &Round<'m>, driver: Value<'m>, slot: usize) -> bool {
    let (mut model, run) = later_round(round);
    let [driver, old, new] =
        [driver, round.slot(slot), round.next[slot]].map(|value| model.entry(run, value));
    let stays = model.same(old, new);
    let claim = model.logic.or(driver.present, stays);
    model.proves(claim)
}

impl<'m> Changes<'_, 'm> {
    /// Whether a formula is the same with and without the offers that the operands of absorbed products hold.
    pub(super) fn ignores_old_offers(&self, value: Value<'m>) -> bool {
        let (mut model, without) = later_round(self.round);
        let (with, cone) = (model.beside(without, self.round), self.round.entrywise_cone(value));
        for &varying in cone.iter().filter(|&&part| self.round.kind(part) == Kind::Varying) {
            let entry = model.entry(without, varying);
            model.bind(with, varying, entry);
        }
        for upkept in self.products.iter().filter(|it| cone.contains(&it.product.value)) {
            let product = &upkept.product;
            let mut offers = model.entry(without, product.value);
            if upkept.upkeep == Upkeep::Absorbed {
                let (old, held) = (model.any_result(product), operand(&mut model, without, product));
                let fact = is_within(&mut model, without, product, old, held);
                model.assume(fact);
                offers = model.union(without, product.semiring.sum.add, old, offers);
            }
            model.bind(with, product.value, offers);
        }
        let [with, without] = [with, without].map(|run| model.entry(run, value));
        let claim = model.same(with, without);
        model.proves(claim)
    }

    /// Finds what a target need not compute, if its one source is an absorbed product.
    pub(super) fn with_shortcuts(&self, target: Target<'m>) -> Target<'m> {
        let is_source = |it: &&Upkept<'m>| target.sources == [Source::Product(it.product.value)];
        let Some(upkept) = self.products.iter().find(is_source).filter(|it| it.upkeep == Upkeep::Absorbed)
        else {
            return target;
        };
        let (mut model, run) = later_round(self.round);
        let [offer, entry] = [upkept.offers, target.value].map(|value| model.entry(run, value));
        let is_only_counted = target.purpose == Purpose::Fresh
            && !self.round.next.contains(&target.value)
            && target.value.uses().iter().all(|it| it.op.name() == graphblas::NUM_VALS);
        let is_offer = match is_only_counted {
            true => entry.present,
            false if target.value.ty() == upkept.offers.ty() => model.same(offer, entry),
            false => Logic::FALSE,
        };
        let changes = match target.purpose {
            Purpose::Slot(slot) => {
                let old = model.entry(run, self.round.slot(slot));
                let stays = model.same(old, entry);
                model.logic.not(stays)
            }
            _ => Logic::FALSE,
        };
        let [is_offers, always_changes] = [is_offer, changes].map(|claim| {
            let claim = model.logic.implies(offer.present, claim);
            model.proves(claim)
        });
        Target { is_offers, always_changes, ..target }
    }

    /// Whether a target needs no work outside its sources.
    pub(super) fn rests_elsewhere(&self, target: &Target<'m>) -> bool {
        let round = self.round;
        // The earlier round may have been the first, so nothing is known of its slots.
        let (mut model, earlier) = Model::new(round);
        let now = model.after(earlier);
        for &source in &target.sources {
            if let Source::Slot(slot) = source {
                let [old, new] =
                    [round.slot(slot), round.next[slot]].map(|value| model.entry(earlier, value));
                model.bind(now, round.slot(slot), old);
                let is_unchanged = model.same(old, new);
                model.assume(is_unchanged);
            }
        }
        let sources =
            self.products.iter().filter(|it| target.sources.contains(&Source::Product(it.product.value)));
        for upkept in sources {
            if upkept.upkeep == Upkeep::Absorbed {
                operand(&mut model, now, &upkept.product);
                let offer = model.entry(now, upkept.offers);
                let is_absent = model.logic.not(offer.present);
                model.assume(is_absent);
            } else {
                let kept = model.entry(earlier, upkept.product.value);
                model.bind(now, upkept.product.value, kept);
            }
        }
        let [old, new] = [earlier, now].map(|run| model.entry(run, target.value));
        let claim = match target.purpose {
            Purpose::Fresh => model.logic.not(new.present),
            _ => model.same(old, new),
        };
        model.proves(claim)
    }
}
