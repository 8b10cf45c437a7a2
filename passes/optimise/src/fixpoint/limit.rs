//! Loops of which only the limit can be seen.
//!
//! Such a loop keeps a *best* value for each vertex. A round multiplies a *front* by the edges, under a plus that is
//! `min` or `max`, and each *offer* that is better than the best replaces it and joins the next front. Multiplying
//! preserves the order, in floats too, so the limit is the same in whatever order the offers are made.

mod emit;
mod ending;
mod exits;

use blastoff_dialects::formula::is_calculation;
use blastoff_ir::{Mapping, Module, Op, Value};

use self::exits::Exits;
use super::Obstacle;
use super::logic::{Range, Term};
use super::model::{Entry, Model, Run};
use super::round::{Kind, Product, Round, background};
use crate::costs::wording::Advice;
use crate::effects::Effects;

pub(super) struct Limit<'r, 'm> {
    relaxation: Relaxation<'r, 'm>,
    exits: Exits<'m>,
}

impl<'r, 'm> Limit<'r, 'm> {
    pub(super) fn of(
        module: &'m Module,
        effects: &Effects<'m>,
        repeat: Op<'m>,
        round: &'r Round<'m>,
        constants: &Mapping<'m>,
    ) -> Result<Self, Obstacle<'m>> {
        let relaxation = Relaxation::of(round)?;
        if let Some(&effect) = round.effects.first() {
            return Err(Obstacle::at(effect, "this shows each round").advised(Advice::HideRounds));
        }
        Ok(Self { exits: Exits::of(module, effects, repeat, &relaxation, constants)?, relaxation })
    }

    pub(super) fn description(&self) -> &'static str {
        match self.relaxation.passes_values() {
            true => "is solved by union-find if the graph is symmetric, and else nearest first",
            false => "is solved nearest first",
        }
    }
}

/// The part of a round that improves the best values.
#[derive(Clone, Copy)]
struct Relaxation<'r, 'm> {
    round: &'r Round<'m>,
    /// Its operand is the front.
    product: Product<'m>,
    zero: Value<'m>,
    least_is_best: bool,
    /// The best values as a round starts, and the one that an absent entry stands for.
    best: Value<'m>,
    absent: Value<'m>,
}

/// A model of two rounds, from a state that `graphblas.fixpoint` accepts.
struct Step<'r, 'm> {
    model: Model<'r, 'm>,
    runs: [Run; 2],
    /// Whether the first round makes an offer that is better than the best.
    improves: Term,
    /// The best value before and after it.
    best: [Term; 2],
}

impl<'r, 'm> Relaxation<'r, 'm> {
    fn of(round: &'r Round<'m>) -> Result<Self, Obstacle<'m>> {
        let [product] = round.products()[..] else {
            let advice = (round.products().len() > 1).then_some(Advice::JoinProducts);
            return Err(
                Obstacle::at(None, "it does not have just one product with a fixed matrix").advised(advice)
            );
        };
        let refuse = |reason| Obstacle::at(product.value.definition(), reason);
        let semiring = product.semiring;
        if semiring.uniform.is_some() || product.stored().is_some() {
            return Err(refuse("all the values that this product multiplies are alike"));
        }
        let least_is_best = [true, false].into_iter().find(|&least| picks(round, &product, least));
        let least_is_best = least_is_best.ok_or(refuse("the plus of this product is neither min nor max"))?;
        let is_lawful = product.is_linear()
            && semiring.multiply.argument_count() == 2
            && product.value.definition().is_some_and(|op| !op.contains(|inner| !is_calculation(inner)))
            && product.operand.ty().element() == product.value.ty().element();
        let zero = background(product.value)
            .filter(|_| is_lawful)
            .ok_or(refuse("this product is not of a semiring"))?;

        let slots = round.live_slots(Kind::Tracked).map(|slot| round.slot(slot));
        let values =
            [product.operand].into_iter().chain(slots).chain(round.block.ops().flat_map(Op::results));
        let is_state =
            |value| matches!(round.kind(value), Kind::Steady | Kind::Tracked) && value != product.value;
        let candidates = values
            .filter(|&value| round.kind(value) == Kind::Tracked && value.ty() == product.operand.ty())
            .filter(|&value| round.cone([value], |_| true).into_iter().all(is_state));
        let mut relaxations = candidates.flat_map(|best| {
            let made = if best.definition().is_some() { best } else { round.next[best.position()] };
            let absents = [zero].into_iter().chain(
                background(made).filter(|&it| round.is_steady(it) && it.constant() != zero.constant()),
            );
            absents.map(move |absent| Self { round, product, zero, least_is_best, best, absent })
        });
        let forgets = |slot| {
            round.slot(slot) == product.operand
                && !round.entrywise_cone(round.next[slot]).contains(&product.operand)
        };
        let advice = round.live_slots(Kind::Tracked).any(forgets).then_some(Advice::Accumulate);
        relaxations
            .find(Self::is_lawful)
            .ok_or(refuse("this product's results are not simply kept when better").advised(advice))
    }

    /// Whether a better offer becomes the best and joins the front, and nothing else does either.
    fn is_lawful(&self) -> bool {
        let Step { mut model, runs, improves, best } = self.step();
        let kept = self.best_in(&mut model, runs[1]);
        let [front, next_front] = runs.map(|run| self.front_in(&mut model, run));
        let logic = &mut model.logic;
        let is_kept = logic.same(kept, best[1]);
        let is_current = logic.equal(next_front.value, best[1]);
        let joins = logic.and(next_front.present, is_current);
        let stays = logic.and(front.present, is_current);
        let leaves_or_stays = logic.implies(next_front.present, stays);
        let is_front = logic.choice(improves, joins, leaves_or_stays);
        let claim = logic.and(is_kept, is_front);
        model.proves(claim)
    }

    fn step(&self) -> Step<'r, 'm> {
        let (mut model, first) = Model::new(self.round);
        let (zero, best) = (model.entry(first, self.zero).value, self.best_in(&mut model, first));
        let (offer, front) = (model.entry(first, self.product.value), self.front_in(&mut model, first));
        let logic = &mut model.logic;
        let mut beats = |a, b| if self.least_is_best { logic.less(a, b) } else { logic.less(b, a) };
        let (is_better, offer_counts, best_counts) =
            (beats(offer.value, best), beats(offer.value, zero), beats(best, zero));
        let improves = logic.and(offer.present, is_better);
        let (best_is_zero, front_is_best) = (logic.equal(best, zero), logic.equal(front.value, best));
        let best_is_ordered = logic.or(best_counts, best_is_zero);
        let facts = [(offer, [offer_counts, best_is_ordered]), (front, [front_is_best, best_counts])];
        let facts = facts.map(|(entry, [one, other])| {
            let both = logic.and(one, other);
            logic.implies(entry.present, both)
        });
        let best = [best, logic.choice(improves, offer.value, best)];
        facts.into_iter().for_each(|fact| model.assume(fact));
        Step { runs: [first, model.after(first)], model, improves, best }
    }

    /// The entry of the front, unless it is zero and so offers nothing.
    fn front_in(&self, model: &mut Model<'r, 'm>, run: Run) -> Entry {
        let [front, zero] = [self.product.operand, self.zero].map(|value| model.entry(run, value));
        model.over(front, Some(zero.value))
    }

    fn best_in(&self, model: &mut Model<'r, 'm>, run: Run) -> Term {
        let (entry, absent) = (model.entry(run, self.best), model.entry(run, self.absent).value);
        model.or(entry, absent)
    }

    /// Whether an edge offers the value of its source unchanged.
    fn passes_values(&self) -> bool {
        let multiply = self.product.semiring.multiply;
        multiply.yielded() == multiply.argument(self.product.side)
    }
}

/// Whether the plus of a product gives the least of two numbers, or else whether the greatest.
fn picks<'m>(round: &Round<'m>, product: &Product<'m>, least: bool) -> bool {
    let (mut model, run) = Model::new(round);
    let [a, b] = [(); 2].map(|()| model.logic.unknown(Range::Ordered));
    let sum = model.call(run, product.semiring.sum.add, &[a, b]);
    let logic = &mut model.logic;
    let is_first = if least { logic.less(a, b) } else { logic.less(b, a) };
    let picked = logic.choice(is_first, a, b);
    let claim = logic.equal(sum, picked);
    model.proves(claim)
}
