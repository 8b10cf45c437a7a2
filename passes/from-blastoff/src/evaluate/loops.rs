//! Loops. What a loop carries is inferred by widening, as in Cousot and Cousot, "Abstract Interpretation", 1977.
//!
//! A *trial* evaluates one round from a [`Head`], which says what is known as a round begins. If the end of the round
//! does not fit the head, that is widened for another trial. So a background, a size or a fact stays constant through a
//! loop unless a round really changes it. A loop starts from the head that it last had, so that a nest does not cost the
//! product of its trials.
//!
//! Even so, each level of a nest would evaluate all those within it once more. So a deep loop makes a single trial, and
//! if that does not fit, has the loop round it try again.

use std::collections::BTreeMap;

use blastoff_dialects::ops::{blastoff, scf};
use blastoff_ir::Op;

use super::frame::{Choice, Path, SEMIRING, STATUS, Slot, Status};
use super::layout::Layout;
use super::liveness::Loop;
use super::{Evaluator, versioning};
use crate::matrix::{Guess, Matrix};
use crate::residual::{Flow, Operand, Runs, Scope, Unreachable};
use crate::scalar::{FALSE, TRUE};

/// Loops that are nested deeper than this leave their retrials to one further out. A head that is kept from an
/// earlier trial of that one knows less, so the usual nests do better on their own.
const RETRYING_DEPTH: usize = 4;

/// The loops that are being evaluated.
#[derive(Clone, Copy, Default)]
pub(super) struct Nest {
    depth: usize,
    /// Whether one within the innermost did not fit its head, so that what was recorded must not be kept.
    has_misfit: bool,
}

/// The layouts of the slots that cross an edge of a loop. The others do not change.
pub(super) type Head = BTreeMap<usize, Layout>;

/// One trial's evaluation of a loop's condition.
struct Test {
    scope: Scope,
    /// What it hands to the body, and to what follows the loop.
    forwarded: Head,
    may_hold: bool,
    may_fail: bool,
}

/// One trial's evaluation of a loop's body and step.
struct Round<'e> {
    scope: Scope,
    /// Its end, if that can be reached.
    end: Option<Path<'e>>,
    guesses: Vec<(usize, Guess)>,
}

/// A trial whose round fits its head.
struct Trial<'e> {
    head: Head,
    test: Test,
    round: Round<'e>,
}

impl<'e, 'm> Evaluator<'e, 'm> {
    /// `blastoff.loop`.
    pub(super) fn repeat(&mut self, op: Op<'m>) -> Flow<()> {
        let (key, budget) = ((self.frame.site, op), self.calls.budget);
        if self.noted.is_none() {
            return self.repeat_as_it_is(op);
        }
        let keeps_semiring = || !op.contains(|inner| inner.name() == blastoff::USE);
        if self.frame.get(SEMIRING).choice.among.len() > 1 && keeps_semiring() {
            return self.repeat_in_each_semiring(op);
        }
        if !self.guesses.contains_key(&key) {
            let trial = self.fitting_trial(op);
            if trial.round.guesses.is_empty() || self.nest.has_misfit {
                return self.keep(op, trial);
            }
            self.calls.budget = budget;
            self.guesses.insert(key, trial.round.guesses);
        }
        self.repeat_on_guesses(op, &self.guesses[&key].clone())
    }

    /// A version of a loop for each semiring that may be in force, so that each can rely on its own laws.
    fn repeat_in_each_semiring(&mut self, op: Op<'m>) -> Flow<()> {
        let choice = self.frame.get(SEMIRING).choice.clone();
        let (first, after) = (choice.among[0], &self.frame.function.liveness.after[&op]);
        self.branch(choice.is(self.residual, first), |this, is_first| {
            let narrowed = if is_first { Choice::only(first) } else { choice.without(first) };
            this.frame.set(SEMIRING, narrowed.into());
            let site = std::mem::replace(&mut this.frame.site, this.calls.new_site());
            let outcome = this.apart_from_loops(|this| this.repeat(op));
            this.frame.site = site;
            outcome.map(|()| Some(after))
        })
    }

    /// Evaluates something as if it were in no loop, so that its own loops find their heads without help. That is
    /// for what is evaluated only once, or at a new site each time.
    pub(super) fn apart_from_loops<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.nest);
        let result = evaluate(self);
        self.nest = outer;
        result
    }

    /// One version of a loop.
    pub(super) fn repeat_as_it_is(&mut self, op: Op<'m>) -> Flow<()> {
        let trial = self.fitting_trial(op);
        self.keep(op, trial)
    }

    fn fitting_trial(&mut self, op: Op<'m>) -> Trial<'e> {
        let (r, key, budget) = (self.residual, (self.frame.site, op), self.calls.budget);
        let (variables, entry) = (&self.frame.function.liveness.loops[&op], self.entry(op));
        let on_entry = |this: &Self, slot| Layout::of(r, this.frame.needed(&entry, slot), r.depth());

        // A number that the loop assigns will hardly stay constant.
        let carried = variables.assigned.intersection(&variables.head);
        let mut head: Head = carried.map(|slot| (slot, on_entry(self, slot).any_number())).collect();
        for (&slot, earlier) in self.heads.get(&key).into_iter().flatten() {
            head.insert(slot, earlier.join(&on_entry(self, slot), r));
        }
        loop {
            let outer = self.nest;
            self.nest = Nest { depth: outer.depth + 1, has_misfit: false };
            let test = self.test(op, variables, &head);
            let round = self.round(op, variables, &test);
            let mut fits = !std::mem::replace(&mut self.nest, outer).has_misfit;
            for (end, &slot) in
                round.end.iter().flat_map(|end| end.changes.keys().map(move |slot| (end, slot)))
            {
                let Some(at_end) = self.frame.needed(end, slot) else { continue };
                let layout = head.entry(slot).or_insert_with(|| {
                    let layout = on_entry(self, slot);
                    fits &= layout.types(r).is_empty();
                    layout
                });
                let wider = layout.join(&Layout::of(r, Some(at_end), r.depth()), r);
                fits &= wider == *layout;
                *layout = wider;
            }
            if fits || outer.depth >= RETRYING_DEPTH {
                self.heads.insert(key, head.iter().map(|(&slot, layout)| (slot, layout.closed(r))).collect());
            }
            if fits {
                return Trial { head, test, round };
            }
            self.calls.budget = budget;
            if outer.depth >= RETRYING_DEPTH {
                self.nest.has_misfit = true;
                let test = self.test(op, variables, &head);
                let round =
                    Round { scope: self.round_scope(&test.forwarded), end: None, guesses: Vec::new() };
                return Trial { head, test, round };
            }
        }
    }

    /// The path on which a loop is entered.
    fn entry(&self, op: Op<'m>) -> Path<'e> {
        self.frame.path(BTreeMap::new(), Some(&self.frame.function.liveness.loops[&op].head))
    }

    /// Makes the `scf.while` of a trial, and goes on after it.
    fn keep(&mut self, op: Op<'m>, Trial { head, test, round }: Trial<'e>) -> Flow<()> {
        let r = self.residual;
        r.within(round.scope, || r.end(self.pack(&head, round.end.as_ref())));
        let types = test.forwarded.values().flat_map(|layout| layout.types(r));
        let repeat = r.op(scf::WHILE).operands(self.pack(&head, Some(&self.entry(op))));
        self.unpack(&test.forwarded, repeat.regions([test.scope, round.scope]).results(types));
        if !test.may_fail {
            self.frame.set(STATUS, self.frame.status().without(Status::Running).into());
        }
        self.frame.land(r, Status::Break);
        if self.frame.status().among.is_empty() { Err(Unreachable) } else { Ok(()) }
    }

    /// Evaluates the first region of the `scf.while`.
    fn test(&mut self, op: Op<'m>, variables: &'e Loop, head: &Head) -> Test {
        let (r, depth, mark) = (self.residual, self.residual.depth(), self.frame.mark());
        let scope = self.round_scope(head);
        let (mut may_hold, mut may_fail) = (false, false);
        let outer = self.frame.enter_loop(op);
        let test = r.within(scope, || {
            self.unpack(head, r.parameters(scope));
            let goes_on = self.choose(self.frame.status().is(r, Status::Running), |this, running| {
                let condition = if running { r.decide(this.condition(op.body(0))?) } else { FALSE };
                may_hold |= condition != FALSE;
                may_fail |= running && condition != TRUE;
                Ok(Matrix::number(condition))
            });
            let goes_on = goes_on.ok().and_then(|matrix| matrix.as_number());
            let path = self.frame.rewind(mark, Some(&variables.tested));
            let layout = |&slot| (slot, Layout::of(r, self.frame.needed(&path, slot), depth));
            let forwarded = path.changes.keys().map(layout).collect();
            let values = self.pack(&forwarded, Some(&path));
            r.op(scf::CONDITION).operands([r.flag(goes_on.unwrap_or(FALSE))]).operands(values).record();
            Test { scope, forwarded, may_hold, may_fail }
        });
        self.frame.jumps = outer;
        test
    }

    /// Evaluates the second region of the `scf.while`, all but its end.
    fn round(&mut self, op: Op<'m>, variables: &'e Loop, test: &Test) -> Round<'e> {
        let (r, mark, scope) = (self.residual, self.frame.mark(), self.round_scope(&test.forwarded));
        let (outer_jumps, outer_notes) = (self.frame.enter_loop(op), self.noted.as_mut().map(std::mem::take));
        let tensor = |this: &Self, slot| Some((slot, r.untransposed(&this.frame.get(slot).matrix?)?));
        let mut carried = Vec::new();
        let end = r.within(scope, || {
            if !test.may_hold {
                return Err(Unreachable);
            }
            self.unpack(&test.forwarded, r.parameters(scope));
            carried.extend(test.forwarded.keys().filter_map(|&slot| tensor(self, slot)));
            self.frame.set_status(Status::Running);
            self.frame.function.result_slots().for_each(|slot| self.frame.set(slot, Slot::dead()));
            self.statements(op.body(1), &variables.step)?;
            self.frame.land(r, Status::Continue);
            self.statements(op.body(2), &variables.head)
        });
        let path = self.frame.rewind(mark, Some(&variables.head));
        self.frame.jumps = outer_jumps;
        let noted = std::mem::replace(&mut self.noted, outer_notes).unwrap_or_default();
        let invariant =
            variables.head.ones().filter(|slot| !noted.is_empty() && !test.forwarded.contains_key(slot));
        let guesses = versioning::guesses_of_variables(
            &noted,
            invariant.filter_map(|slot| tensor(self, slot)).chain(carried),
        );
        Round { scope, end: end.is_ok().then_some(path), guesses }
    }

    fn round_scope(&self, layouts: &Head) -> Scope {
        let types: Vec<_> = layouts.values().flat_map(|layout| layout.types(self.residual)).collect();
        self.residual.scope(Runs::EachRound, &types)
    }

    fn pack(&self, layouts: &Head, end: Option<&Path<'e>>) -> Vec<Operand> {
        let r = self.residual;
        let parts = layouts
            .iter()
            .flat_map(|(&slot, layout)| layout.pack(r, end.and_then(|end| self.frame.needed(end, slot))));
        parts.collect()
    }

    fn unpack(&mut self, layouts: &Head, parts: Vec<Operand>) {
        let mut parts = parts.into_iter();
        for (&slot, layout) in layouts {
            self.frame.set(slot, layout.unpack(self.residual, &mut parts));
        }
    }
}
