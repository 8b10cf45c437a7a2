//! Loops, which are emitted on trial until what they carry is wide enough.
//!
//! A trial assumes a [`Head`]. If the end of the round does not fit it, the head is widened and the IR thrown
//! away. So a background, a size or a fact stays constant through a loop unless a round really changes it. A
//! loop starts from the head that it last had, so that a nest does not cost the product of its trials.

use std::collections::BTreeMap;

use blastoff_ir::{Op, Value};

use super::Evaluator;
use super::frame::{Path, RESULT, STATUS, Slot, Status};
use super::layout::{Layout, Part};
use super::liveness::{Jumps, Loop};
use crate::emit::{Flow, Runs, Scope, Unreachable};
use crate::matrix::Matrix;
use crate::scalar::{FALSE, TRUE};

/// The layouts of the slots that cross an edge of a loop. The others do not change.
pub(super) type Head<'m> = BTreeMap<usize, Layout<'m>>;

/// One trial's evaluation of a loop's condition.
struct Test<'m> {
    scope: Scope<'m>,
    /// What it hands to the body, and to what follows the loop.
    forwarded: Head<'m>,
    may_hold: bool,
    may_fail: bool,
}

impl<'e, 'm> Evaluator<'e, 'm> {
    /// `blastoff.loop`.
    pub(super) fn repeat(&mut self, op: Op<'m>) -> Flow<()> {
        let liveness = &self.frame.function.liveness;
        let variables = &liveness.loops[&op];
        let outer = self.frame.jumps.replace(Jumps { after: &liveness.after[&op], step: &variables.step });
        let may_fail = self.emit_loop(op, variables);
        self.frame.jumps = outer;
        if !may_fail {
            self.frame.set(STATUS, self.frame.status().without(Status::Running).into());
        }
        self.frame.land(self.emitter, Status::Break);
        if self.frame.status().among.is_empty() { Err(Unreachable) } else { Ok(()) }
    }

    /// Gives whether the loop may end by its condition.
    fn emit_loop(&mut self, op: Op<'m>, variables: &'e Loop) -> bool {
        let (e, key, budget) = (self.emitter, (self.frame.site, op), self.calls.budget);
        let entry = Path { changes: BTreeMap::new(), live: Some(&variables.head) };
        let on_entry = |this: &Self, slot| Layout::of(e, this.frame.needed(&entry, slot), e.depth());

        // A number that the loop assigns will hardly stay constant.
        let mut head: Head<'m> =
            variables.assigned.ones().map(|slot| (slot, on_entry(self, slot).any_number())).collect();
        for (&slot, earlier) in self.heads.get(&key).into_iter().flatten() {
            head.insert(slot, earlier.join(&on_entry(self, slot), e));
        }
        let (test, body, end) = loop {
            let test = self.test(op, variables, &head);
            let (body, end) = self.round(op, variables, &test);
            let mut fits = true;
            for &slot in end.iter().flat_map(|end| end.changes.keys()) {
                let layout = head.entry(slot).or_insert_with(|| on_entry(self, slot));
                let value = end.as_ref().and_then(|end| self.frame.needed(end, slot));
                let wider = layout.join(&Layout::of(e, value, e.depth()), e);
                fits &= wider == *layout;
                *layout = wider;
            }
            if fits {
                break (test, body, end);
            }
            [test.scope, body].into_iter().for_each(|scope| e.module.discard(scope.block));
            self.calls.budget = budget;
        };

        e.within(body, || e.builder().yielding(&self.pack(&head, end.as_ref())));
        let types = test.forwarded.values().flat_map(|layout| layout.types(e));
        let op = e.op("scf.while").operands(self.pack(&head, Some(&entry))).results(types);
        self.unpack(&test.forwarded, op.regions([test.scope.block, body.block]).build().results());
        self.heads.insert(key, head.iter().map(|(&slot, layout)| (slot, layout.closed(e))).collect());
        test.may_fail
    }

    /// Emits the first region of the `scf.while`.
    fn test(&mut self, op: Op<'m>, variables: &'e Loop, head: &Head<'m>) -> Test<'m> {
        let (e, depth, mark) = (self.emitter, self.emitter.depth(), self.frame.mark());
        let scope = self.round_scope(head);
        let (mut may_hold, mut may_fail) = (false, false);
        e.within(scope, || {
            self.unpack(head, scope.block.arguments());
            let goes_on = self.choose(self.frame.status().is(e, Status::Running), |this, running| {
                let condition = if running { e.decide(this.condition(op.body(0))?) } else { FALSE };
                may_hold |= condition != FALSE;
                may_fail |= running && condition != TRUE;
                Ok(Matrix::number(condition))
            });
            let goes_on = goes_on.ok().and_then(|matrix| matrix.as_number());
            let path = self.frame.rewind(mark, Some(&variables.tested));
            let layout = |&slot| (slot, Layout::of(e, self.frame.needed(&path, slot), depth));
            let forwarded = path.changes.keys().map(layout).collect();
            let values = self.pack(&forwarded, Some(&path));
            e.op("scf.condition").operands([e.flag(goes_on.unwrap_or(FALSE))]).operands(values).build();
            Test { scope, forwarded, may_hold, may_fail }
        })
    }

    /// Emits the body and the step, and gives the end of the round if it can be reached.
    fn round(
        &mut self,
        op: Op<'m>,
        variables: &'e Loop,
        test: &Test<'m>,
    ) -> (Scope<'m>, Option<Path<'e, 'm>>) {
        let (e, mark) = (self.emitter, self.frame.mark());
        let scope = self.round_scope(&test.forwarded);
        let end = e.within(scope, || {
            if !test.may_hold {
                return Err(Unreachable);
            }
            self.unpack(&test.forwarded, scope.block.arguments());
            self.frame.set_status(Status::Running);
            self.frame.set(RESULT, Slot::dead());
            self.statements(op.body(1), &variables.step)?;
            self.frame.land(e, Status::Continue);
            if op.body(2).first().is_none() {
                return Ok(());
            }
            self.while_running(&variables.head, |this| {
                this.statements(op.body(2), &variables.head).map(|()| &variables.head)
            })
        });
        let path = self.frame.rewind(mark, Some(&variables.head));
        (scope, end.is_ok().then_some(path))
    }

    fn round_scope(&self, layouts: &Head<'m>) -> Scope<'m> {
        let types: Vec<_> = layouts.values().flat_map(|layout| layout.types(self.emitter)).collect();
        self.emitter.scope(Runs::EachRound, &types)
    }

    fn pack(&self, layouts: &Head<'m>, end: Option<&Path<'e, 'm>>) -> Vec<Value<'m>> {
        let e = self.emitter;
        let parts = layouts
            .iter()
            .flat_map(|(&slot, layout)| layout.pack(e, end.and_then(|end| self.frame.needed(end, slot))));
        parts.map(|part| part.value(e)).collect()
    }

    fn unpack(&mut self, layouts: &Head<'m>, values: impl Iterator<Item = Value<'m>>) {
        let mut parts = Part::all(values);
        for (&slot, layout) in layouts {
            self.frame.set(slot, layout.unpack(self.emitter, &mut parts));
        }
    }
}
