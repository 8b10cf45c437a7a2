//! How a loop that improves its best values ends, and what it leaves.
//!
//! A best value comes by a path that visits no vertex twice, so among n vertices at most the first n - 1 rounds improve
//! anything. A test of a counter thus sees nothing if it cannot fire by then, or only cuts idle rounds.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::arith;
use blastoff_dialects::types::is_sparse;
use blastoff_ir::{Attribute, Compare, Mapping, Module, Op, Value};

use super::{Relaxation, Step};
use crate::effects::Effects;
use crate::fixpoint::logic::Term;
use crate::fixpoint::model::{Model, Run, always};
use crate::fixpoint::round::{Kind, Round, background};
use crate::fixpoint::trace::{Assumptions, Guard, Trace};
use crate::fixpoint::{Obstacle, as_number, as_truth, is_true_of};

/// What one result of the loop is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome<'m> {
    Unused,
    Steady,
    Empty,
    /// The limit of the best values, over a background.
    Best(Attribute<'m>),
}

/// A comparison of a counter with something steady, which must not end the loop up to some round.
pub(super) struct Deadline<'m> {
    pub(super) guard: Guard<'m>,
    /// That round, counted from 0, less the number of vertices.
    pub(super) last_round: i64,
}

pub(super) struct Exits<'m> {
    /// The way out that stands for all that may be taken.
    pub(super) last_round: Round<'m>,
    pub(super) outcomes: Vec<Outcome<'m>>,
    pub(super) deadlines: Vec<Deadline<'m>>,
}

/// A guard that ends the loop.
#[derive(Clone, Copy)]
struct Exit {
    place: usize,
    /// Whether it does so just when a round has improved nothing.
    is_convergence: bool,
    /// Whether it comes at the start of the next round.
    is_late: bool,
}

impl<'m> Exits<'m> {
    pub(super) fn of(
        module: &'m Module,
        effects: &Effects<'m>,
        repeat: Op<'m>,
        relaxation: &Relaxation<'_, 'm>,
        constants: &Mapping<'m>,
    ) -> Result<Self, Obstacle<'m>> {
        let (round, guards) = (relaxation.round, relaxation.round.varying_guards());
        let exit = |(place, guard): (usize, &Guard<'m>)| {
            let is_convergence = !is_deadline(round, guard);
            let is_late = match is_convergence {
                true => convergence(relaxation, guard),
                false => Some(guard.products_before == 0),
            };
            let is_late =
                is_late.ok_or(Obstacle::at(guard.condition.definition(), "this test sees the rounds"))?;
            Ok(Exit { place, is_convergence, is_late })
        };
        let exits = guards.iter().enumerate().map(exit).collect::<Result<Vec<_>, _>>()?;
        let way_out = |exit: Exit| {
            let taken = guards[..=exit.place].iter().enumerate().map(|(place, guard)| {
                let origin = round.origins.get(&guard.condition).copied().unwrap_or(guard.condition);
                (origin, guard.expected != (place == exit.place))
            });
            let steady =
                round.guards.iter().filter(|guard| round.is_steady(guard.condition) && !guard.is_check);
            let steady =
                steady.filter_map(|guard| Some((*round.origins.get(&guard.condition)?, guard.expected)));
            let assumed: Assumptions<'m> = steady.chain(taken).collect();
            let last = round.sibling(Trace::new(module, repeat, &assumed, constants), effects).ok()?;
            let is_expected = |guard: &Guard<'m>| {
                last.origins.get(&guard.condition).is_some_and(|it| assumed.contains_key(it))
            };
            let origin = |trace: &Round<'m>, guard: &Guard<'m>| {
                *trace.origins.get(&guard.condition).unwrap_or(&guard.condition)
            };
            let is_known = |guard: &Guard<'m>| {
                !guard.is_check || round.guards.iter().any(|it| origin(round, it) == origin(&last, guard))
            };
            let ends = as_truth(last.goes_on) == Some(false)
                && !guards[exit.place].is_check
                && last.effects.is_empty()
                && last.guards.iter().all(is_known)
                && last.varying_guards().iter().all(is_expected);
            ends.then_some(last)
        };

        let converging = exits.iter().filter(|exit| exit.is_convergence).min_by_key(|exit| exit.is_late);
        let main = *converging.or(exits.first()).ok_or(Obstacle::at(None, "it never ends"))?;
        let unseen = Obstacle::at(guards[main.place].condition.definition(), "it does more than stop here");
        let last_round = way_out(main).ok_or(unseen)?;
        let mut ending = Ending::new(relaxation, main, &last_round);
        let outcome = |result: Value<'m>| match result.is_unused() {
            true => Ok(Outcome::Unused),
            false => ending.outcome(result.position()).ok_or_else(|| {
                Obstacle::at(result.uses().first().map(|it| it.op), "what is used here depends on the rounds")
            }),
        };
        let outcomes = repeat.results().map(outcome).collect::<Result<Vec<_>, _>>()?;

        let mut deadlines = Vec::new();
        for &exit in exits.iter().filter(|exit| !exit.is_convergence) {
            let is_alike =
                |other: Round<'m>| Ending::new(relaxation, exit, &other).matches(&last_round, &outcomes);
            let last_round = match exit.place == main.place || way_out(exit).is_some_and(is_alike) {
                true => -3 + i64::from(exit.is_late),
                false if main.is_convergence => {
                    -1 + i64::from(main.is_late) - i64::from(exit.place > main.place)
                }
                false => {
                    return Err(Obstacle::at(
                        guards[exit.place].condition.definition(),
                        "this test counts the rounds",
                    ));
                }
            };
            deadlines.push(Deadline { guard: guards[exit.place], last_round });
        }
        drop(ending);
        Ok(Self { last_round, outcomes, deadlines })
    }
}

/// Whether a guard compares a counter in integers with something steady.
fn is_deadline<'m>(round: &Round<'m>, guard: &Guard<'m>) -> bool {
    let Some(op) = guard.condition.definition().filter(|&op| Compare::of(op).is_some()) else { return false };
    let (steady, moving): (Vec<_>, Vec<_>) = op.operands().partition(|&side| round.is_steady(side));
    let is_whole = |value: Value<'m>| value.definition().is_some() || !value.ty().is_float();
    steady.len() == 1
        && matches!(round.kind(moving[0]), Kind::Counter { .. })
        && round.cone(moving, |_| true).into_iter().all(is_whole)
}

/// If a guard goes on just when a round improves something, says whether it is the round before that it looks at.
fn convergence<'m>(relaxation: &Relaxation<'_, 'm>, guard: &Guard<'m>) -> Option<bool> {
    let test = guard.condition.definition()?;
    let (how, side) = (Compare::of(test)?, test.operands().position(|side| side.constant().is_none())?);
    let bound = as_number(test.operand(1 - side)).filter(|bound| (0.0..=1.0).contains(bound))?;
    let goes_on = |count| is_true_of(how, [count, bound][side], [bound, count][side]) == guard.expected;
    let is_cast = |op: &Op<'m>| matches!(op.name(), arith::INDEX_CAST | arith::SITOFP);
    let uncast = std::iter::successors(Some(test.operand(side)), |value| {
        Some(value.definition().filter(is_cast)?.operand(0))
    });
    let Formula::Count { input } = Formula::defining(uncast.last()?)? else { return None };
    if goes_on(0.0) || !goes_on(1.0) || !goes_on(2.0) || relaxation.round.kind(input) != Kind::Tracked {
        return None;
    }

    let is_late = !relaxation.round.entrywise_cone(input).contains(&relaxation.product.value);
    let Step { mut model, runs, improves, .. } = relaxation.step();
    let is_counted = model.entry(runs[usize::from(is_late)], input).present;
    let mut claim = model.logic.equal(is_counted, improves);
    if is_late {
        let [front, first] = [relaxation.product.operand, input].map(|it| model.entry(runs[0], it).present);
        let starts = model.logic.implies(front, first);
        claim = model.logic.and(claim, starts);
    }
    model.proves(claim).then_some(is_late)
}

/// A model of the round that takes an exit.
struct Ending<'r, 'm> {
    model: Model<'r, 'm>,
    run: Run,
    round: &'r Round<'m>,
    best: Term,
    /// Those that the best values may be stored over.
    backgrounds: Vec<Attribute<'m>>,
}

impl<'r, 'm> Ending<'r, 'm> {
    fn new(relaxation: &Relaxation<'r, 'm>, exit: Exit, round: &'r Round<'m>) -> Self {
        let Step { mut model, runs, improves, best } = relaxation.step();
        model.assume_earlier_round(runs[0], relaxation.round);
        if exit.is_convergence {
            let is_idle = model.logic.not(improves);
            model.assume(is_idle);
        }
        let run = model.beside(runs[usize::from(exit.is_late)], round);
        if let Some(product) = round.products().first().filter(|_| !exit.is_late) {
            let offer = model.entry(runs[0], relaxation.product.value);
            let origin = relaxation.round.origins.get(&relaxation.product.value);
            if round.origins.get(&product.value) == origin {
                model.bind(run, product.value, offer);
            }
        }
        let made = relaxation.round.next.iter().chain(&round.next).filter_map(|&next| background(next));
        let mut backgrounds = vec![relaxation.absent, relaxation.zero];
        backgrounds.extend(made.filter(|it| it.ty() == relaxation.zero.ty() && *it != relaxation.zero));
        backgrounds.dedup();
        Self { model, run, round, best: best[1], backgrounds }
    }

    fn outcome(&mut self, position: usize) -> Option<Outcome<'m>> {
        let value = self.round.next[position];
        if self.round.is_steady(value) {
            return Some(Outcome::Steady);
        }
        let backgrounds = self.backgrounds.clone().into_iter().map(Outcome::Best);
        [Outcome::Empty].into_iter().chain(backgrounds).find(|&outcome| self.has(position, outcome))
    }

    fn has(&mut self, position: usize, outcome: Outcome<'m>) -> bool {
        let value = self.round.next[position];
        if self.round.kind(value) != Kind::Tracked || !is_sparse(value.ty()) {
            return false;
        }
        let entry = self.model.entry(self.run, value);
        let claim = match outcome {
            Outcome::Best(background) if self.backgrounds[0].ty() == Some(value.ty().element()) => {
                let expected = self.model.over(always(self.best), Some(background));
                self.model.same(entry, expected)
            }
            Outcome::Empty => self.model.logic.not(entry.present),
            _ => return false,
        };
        self.model.proves(claim)
    }

    /// Whether this leaves what another way out does.
    fn matches(mut self, other: &'r Round<'m>, outcomes: &[Outcome<'m>]) -> bool {
        let twin = self.model.beside(self.run, other);
        outcomes.iter().enumerate().all(|(position, &outcome)| match outcome {
            Outcome::Unused => true,
            Outcome::Steady => {
                self.round.is_steady(self.round.next[position])
                    && self.model.entry(self.run, self.round.next[position])
                        == self.model.entry(twin, other.next[position])
            }
            _ => self.has(position, outcome),
        })
    }
}
