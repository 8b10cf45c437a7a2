//! Having a loop try `graphblas.fixpoint` before a round, until it has once been tried.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Combine, Formula, Input, Role};
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::rank;
use blastoff_ir::{Builder, Compare, Module, Op, Value};

use super::Limit;
use super::ending::Outcome;
use super::exits::Deadline;
use crate::control;
use crate::fixpoint::replay::Replay;
use crate::fixpoint::round::{Kind, shift};

impl<'m> Limit<'_, 'm> {
    /// The attempt stands at the end of the loop's condition, so that if it succeeds its results are the loop's.
    pub(in crate::fixpoint) fn emit(&self, module: &'m Module, repeat: Op<'m>) {
        let (before, after, product) = (repeat.body(0), repeat.body(1), self.relaxation.product.value);
        let condition = before.terminator();
        repeat.append_operands([module.before(repeat).bool(true)]);
        let [is_untried, passed_on] =
            [before, after].map(|it| it.add_argument(module.bool_type(), repeat.location()));
        after.terminator().append_operands([passed_on]);

        let b = module.before(condition).located(product.location());
        let (goes_on, state) = (condition.operand(0), condition.operands().skip(1).collect::<Vec<_>>());
        let unchanged: Vec<_> = condition.operands().chain([is_untried]).collect();
        let attempt = |b| {
            Replay::new(self.relaxation.round, &state).when_steady(b, &unchanged, &mut |b, mut replay| {
                let declined = [&[goes_on], &state[..], &[b.bool(false)]].concat();
                let sizes = replay.sizes(b, self.relaxation.product.matrix);
                let is_met =
                    self.exits.deadlines.iter().map(|it| self.is_met(b, &mut replay, &state, it, sizes[0]));
                let is_in_time =
                    is_met.fold(b.compare(Compare::Eq, sizes[0], sizes[1]), |all, it| b.andi(all, it));
                b.if_else(
                    is_in_time,
                    |b| self.solve(b, &mut replay, repeat, &state, &declined),
                    |_| declined.clone(),
                )
            })
        };
        condition.set_operands(&b.if_else(b.andi(goes_on, is_untried), attempt, |_| unchanged.clone()));
        control::widen(module, repeat);
    }

    /// Whether a test of a counter lets all the rounds run that it must.
    fn is_met(
        &self,
        b: Builder<'m>,
        replay: &mut Replay<'_, 'm>,
        state: &[Value<'m>],
        &Deadline { guard, rounds_passed }: &Deadline<'m>,
        vertices: Value<'m>,
    ) -> Value<'m> {
        let round = self.relaxation.round;
        let rounds = b.maxsi(b.addi(vertices, b.index(rounds_passed - 1)), b.index(0));
        let mut later = state.to_vec();
        for (slot, value) in round.block.arguments().zip(&mut later) {
            let is_counter = matches!(round.kind(slot), Kind::Counter { .. }) && !slot.ty().is_float();
            if let Some((_, step)) = shift(round.next[slot.position()]).filter(|_| is_counter) {
                *value =
                    b.addi(*value, b.muli(b.convert(rounds, slot.ty()), b.number(slot.ty(), step as i64)));
            }
        }
        // A counter that is on one side of its bound in the first round and in the last is so in all between.
        let test = guard.condition.definition().expect("a deadline is a comparison");
        let [first, last] = [replay.clone(), replay.later(&later)].map(|mut replay| {
            let [holds, left, right] =
                [guard.condition, test.operand(0), test.operand(1)].map(|it| replay.value(b, it));
            (if guard.expected { holds } else { b.not(holds) }, b.compare(Compare::Lt, left, right))
        });
        let holds = b.andi(first.0, last.0);
        match Compare::of(test) {
            Some(Compare::Eq | Compare::Ne | Compare::Apart) => b.andi(holds, b.not(b.xori(first.1, last.1))),
            _ => holds,
        }
    }

    /// The operands of the loop's `scf.condition` after the attempt.
    fn solve(
        &self,
        b: Builder<'m>,
        replay: &mut Replay<'_, 'm>,
        repeat: Op<'m>,
        state: &[Value<'m>],
        declined: &[Value<'m>],
    ) -> Vec<Value<'m>> {
        let relaxation = &self.relaxation;
        let product = relaxation.product;
        let [matrix, best, front] =
            [product.matrix, relaxation.best, product.operand].map(|it| replay.value(b, it));
        // The op takes the sources of edges as rows, and each search of a block as a row.
        let turned = |b: Builder<'m>, input: Value<'m>| match product.side == 1 && rank(input.ty()) == 2 {
            true => b.formula(Formula::Transpose { input }),
            false => input,
        };
        let mut captured =
            replay.inputs(b, product.value.definition().expect("it is a result"), |it| it.ty().is_number());
        let offer = Role::Mult.region(b, &[matrix.ty().element(), front.ty().element()], |b, pair| {
            let factors = [pair[1 - product.side], pair[product.side]];
            b.inline(product.semiring.multiply, &factors, &mut captured)[0]
        });
        let [absent, zero] = [relaxation.absent, relaxation.zero].map(|number| replay.value(b, number));
        let [edges, start, front] = [matrix, best, front].map(|tensor| turned(b, tensor));
        let improved = b
            .op(graphblas::FIXPOINT)
            .operands([edges, start, absent, front, zero])
            .flag("greatest", !relaxation.least_is_best)
            .region(offer)
            .value(start.ty());

        let solved = |b: Builder<'m>| {
            let (improved, sizes) = (turned(b, improved), b.sizes(best));
            let (last_round, mut replay) = (&self.exits.last_round, replay.clone());
            let mut ending = Replay::new(last_round, state);
            for &(value, outcome) in &self.exits.outcomes {
                let tensor = match outcome {
                    Outcome::Empty => b.empty(value.ty(), &ending.sizes(b, value)),
                    Outcome::Best(background) => {
                        merge(b, [(best, absent), (improved, zero)], &sizes, replay.value(b, background))
                    }
                };
                tensor.set_type(value.ty());
                ending.bind(value, tensor);
            }
            last_round.effects.iter().for_each(|&effect| ending.op(b, effect));
            let results = repeat.results().zip(state).zip(&last_round.next);
            let results = results
                .map(|((result, &old), &last)| if result.is_unused() { old } else { ending.value(b, last) });
            let no = b.bool(false);
            [no].into_iter().chain(results).chain([no]).collect()
        };
        b.if_else(b.compare(Compare::Ne, b.count(improved), b.index(0)), solved, |_| declined.to_vec())
    }
}

/// The best values with their improvements, over a background. Each comes with what its absent entries stand for.
fn merge<'m>(
    b: Builder<'m>,
    [best, improved]: [(Value<'m>, Value<'m>); 2],
    sizes: &[Value<'m>],
    background: Value<'m>,
) -> Value<'m> {
    let function = Role::TransformOut.region(b, &[background.ty(); 2], |b, pair| {
        b.select(b.compare(Compare::Eq, pair[1], improved.1), pair[0], pair[1])
    });
    let is_over_absent = background.constant().is_some() && background.constant() == best.1.constant();
    b.formula(Formula::Combine(Combine {
        inputs: [best, improved]
            .map(|(tensor, default)| Input { tensor, default, stored: None, required: false })
            .to_vec(),
        sizes: sizes.to_vec(),
        background,
        everywhere: (!is_over_absent).then(|| b.compare(Compare::Ne, background, best.1)),
        base: None,
        uniform: None,
        function,
    }))
}
