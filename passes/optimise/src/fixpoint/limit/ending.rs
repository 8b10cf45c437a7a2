//! What a loop that improves its best values does and leaves as it ends, in terms of their limit alone.

use blastoff_ir::Value;
use rustc_hash::FxHashSet;

use super::exits::Exit;
use super::{Relaxation, Step};
use crate::fixpoint::Obstacle;
use crate::fixpoint::logic::Term;
use crate::fixpoint::model::{Model, Run, always};
use crate::fixpoint::round::{Kind, Round, background, inputs};

/// What a tensor of the last round is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome<'m> {
    Empty,
    /// The limit of the best values, over a background that is steady in the rounds before.
    Best(Value<'m>),
}

/// Some values of the last round, from which all that matters of it can be computed, in the order of their discovery.
pub(super) type Outcomes<'m> = Vec<(Value<'m>, Outcome<'m>)>;

/// A model of the round that takes an exit.
pub(super) struct Ending<'r, 'm> {
    model: Model<'r, 'm>,
    /// The round before it, or it as if it went on; and it.
    runs: [Run; 2],
    round: &'r Round<'m>,
    best: Term,
    /// Those that the best values may be stored over.
    backgrounds: Vec<Value<'m>>,
}

impl<'r, 'm> Ending<'r, 'm> {
    pub(super) fn new(relaxation: &Relaxation<'r, 'm>, exit: Exit, round: &'r Round<'m>) -> Self {
        let (Step { mut model, runs, improves, best }, usual) = (relaxation.step(), relaxation.round);
        model.assume_earlier_round(runs[0], usual);
        if exit.is_convergence {
            let is_idle = model.logic.not(improves);
            model.assume(is_idle);
        }
        let run = model.beside(runs[usize::from(exit.is_late)], round);
        let is_offers = |value| round.origins.get(&value) == usual.origins.get(&relaxation.product.value);
        if let Some(product) = round.products().iter().find(|it| is_offers(it.value) && !exit.is_late) {
            let offer = model.entry(runs[0], relaxation.product.value);
            model.bind(run, product.value, offer);
        }
        let made = usual.next.iter().filter_map(|&next| background(next));
        let made = made.filter(|&number| number.ty() == relaxation.zero.ty() && usual.is_steady(number));
        let backgrounds = [relaxation.absent, relaxation.zero].into_iter().chain(made).collect();
        Self { model, runs: [runs[0], run], round, best: best[1], backgrounds }
    }

    /// The outcomes that give the round's effects, and the results of the loop that are `used`.
    pub(super) fn outcomes(mut self, used: &[Value<'m>]) -> Result<Outcomes<'m>, Obstacle<'m>> {
        let round = self.round;
        let results = used.iter().map(|it| (round.next[it.position()], it.uses().first().map(|it| it.op)));
        let shown = round.effects.iter().flat_map(|&op| inputs(op).into_iter().map(move |it| (it, Some(op))));
        let (mut pending, mut found) = (results.chain(shown).collect::<Vec<_>>(), Outcomes::new());
        let mut seen = FxHashSet::default();
        while let Some((value, user)) = pending.pop() {
            if round.is_steady(value) || !seen.insert(value) {
                continue;
            }
            let outcomes =
                [Outcome::Empty].into_iter().chain(self.backgrounds.clone().into_iter().map(Outcome::Best));
            match (outcomes.into_iter().find(|&outcome| self.is(value, outcome)), value.definition()) {
                (Some(outcome), _) => found.push((value, outcome)),
                (None, Some(op)) => pending.extend(inputs(op).into_iter().map(|input| (input, user))),
                (None, None) => return Err(Obstacle::at(user, "what is used here depends on the rounds")),
            }
        }
        Ok(found)
    }

    fn is(&mut self, value: Value<'m>, outcome: Outcome<'m>) -> bool {
        if self.round.kind(value) != Kind::Tracked {
            return false;
        }
        let entry = self.model.entry(self.runs[1], value);
        let claim = match outcome {
            Outcome::Best(background) if background.ty() == value.ty().element() => {
                let background = self.model.entry(self.runs[0], background).value;
                let expected = self.model.over(always(self.best), Some(background));
                self.model.same(entry, expected)
            }
            Outcome::Best(_) => return false,
            Outcome::Empty => self.model.logic.not(entry.present),
        };
        self.model.proves(claim)
    }

    /// Whether this leaves what another way out does, which has these outcomes, and neither has effects.
    pub(super) fn matches(
        mut self,
        other: &'r Round<'m>,
        used: &[Value<'m>],
        outcomes: &Outcomes<'m>,
    ) -> bool {
        let twin = self.model.beside(self.runs[1], other);
        let has_no_effects = other.effects.is_empty() && self.round.effects.is_empty();
        let is_alike = |result: &Value<'m>| {
            let (own, others) = (self.round.next[result.position()], other.next[result.position()]);
            match outcomes.iter().find(|it| it.0 == others) {
                Some(&(_, outcome)) => self.is(own, outcome),
                None => {
                    self.round.is_steady(own)
                        && other.is_steady(others)
                        && self.model.entry(self.runs[1], own) == self.model.entry(twin, others)
                }
            }
        };
        has_no_effects && used.iter().all(is_alike)
    }
}
