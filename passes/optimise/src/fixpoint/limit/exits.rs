//! The tests that end a loop that improves its best values.
//!
//! A best value comes by a path that visits no vertex twice, so among n vertices at most the first n - 1 rounds improve
//! anything. A test of a counter thus sees nothing if it cannot fire by then, or only cuts idle rounds.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::arith;
use blastoff_ir::{Compare, Mapping, Module, Op, Value};

use super::ending::{Ending, Outcomes};
use super::{Relaxation, Step};
use crate::effects::Effects;
use crate::fixpoint::round::{Kind, Round};
use crate::fixpoint::trace::{Assumptions, Guard, Trace};
use crate::fixpoint::{Obstacle, as_exact_float, as_truth, is_true_of};

/// A comparison of a counter with something steady, which must not end the loop too soon.
pub(super) struct Deadline<'m> {
    pub(super) guard: Guard<'m>,
    /// How many rounds must pass it, less the number of vertices.
    pub(super) rounds_passed: i64,
}

pub(super) struct Exits<'m> {
    /// The way out that stands for all that may be taken.
    pub(super) last_round: Round<'m>,
    pub(super) outcomes: Outcomes<'m>,
    pub(super) deadlines: Vec<Deadline<'m>>,
}

/// A guard that ends the loop.
#[derive(Clone, Copy)]
pub(super) struct Exit {
    place: usize,
    /// Whether it does so just when a round has improved nothing.
    pub(super) is_convergence: bool,
    /// Whether it comes at the start of the next round.
    pub(super) is_late: bool,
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
        let way_out = |exit: Exit| way_out(module, effects, repeat, round, &guards[..=exit.place], constants);

        let converging = exits.iter().filter(|exit| exit.is_convergence).min_by_key(|exit| exit.is_late);
        let main = *converging.or(exits.first()).ok_or(Obstacle::at(None, "it never ends"))?;
        let unseen = Obstacle::at(
            guards[main.place].condition.definition(),
            "this test is a check, or does not end it",
        );
        let last_round = way_out(main).ok_or(unseen)?;
        let used: Vec<_> = repeat.results().filter(|result| !result.is_unused()).collect();
        let outcomes = Ending::new(relaxation, main, &last_round).outcomes(&used)?;

        let mut deadlines = Vec::new();
        for &exit in exits.iter().filter(|exit| !exit.is_convergence) {
            let is_alike = |other: Round<'m>| {
                Ending::new(relaxation, exit, &other).matches(&last_round, &used, &outcomes)
            };
            // Like the counts that follow, this is less the number of vertices.
            let (improving_rounds, late) = (-1, |exit: Exit| i64::from(exit.is_late));
            let rounds_passed = match exit.place == main.place || way_out(exit).is_some_and(is_alike) {
                // It may cut in once the last improving product is made: in that very round, unless it comes first.
                true => improving_rounds - 1 + late(exit),
                // It must be passed in those rounds, and for as much of the idle ones as runs before the main exit.
                false if main.is_convergence => {
                    improving_rounds + late(main) + i64::from(exit.place < main.place)
                }
                false => {
                    let test = guards[exit.place].condition.definition();
                    return Err(Obstacle::at(test, "this test counts the rounds"));
                }
            };
            deadlines.push(Deadline { guard: guards[exit.place], rounds_passed });
        }
        Ok(Self { last_round, outcomes, deadlines })
    }
}

/// The round in which all but the last of some guards go as expected, if that ends the loop.
fn way_out<'m>(
    module: &'m Module,
    effects: &Effects<'m>,
    repeat: Op<'m>,
    round: &Round<'m>,
    guards: &[Guard<'m>],
    constants: &Mapping<'m>,
) -> Option<Round<'m>> {
    let origin = |guard: &Guard<'m>| round.origins.get(&guard.condition).copied().unwrap_or(guard.condition);
    let (exit, passed) = guards.split_last().filter(|(exit, _)| !exit.is_check)?;
    let earlier = round.guards.iter().take_while(|guard| guard.condition != exit.condition);
    let held =
        earlier.filter(|guard| !guard.is_check).chain(passed).map(|guard| (origin(guard), guard.expected));
    let assumed: Assumptions<'m> = held.chain([(origin(exit), !exit.expected)]).collect();
    let trace = Trace::new(module, repeat, &assumed, constants, Some(origin(exit)));
    (as_truth(trace.goes_on) == Some(false)).then(|| round.sibling(trace, effects))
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
    let bound = as_exact_float(test.operand(1 - side)).filter(|bound| (0.0..=1.0).contains(bound))?;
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
        let (front, first) =
            (relaxation.front_in(&mut model, runs[0]).present, model.entry(runs[0], input).present);
        let starts = model.logic.implies(front, first);
        claim = model.logic.and(claim, starts);
    }
    model.proves(claim).then_some(is_late)
}
