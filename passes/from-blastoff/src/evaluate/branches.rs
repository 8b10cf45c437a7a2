//! Branches, and the statements that follow a jump.
//!
//! `scf` has no jumps, so `break`, `continue` and `return` only set the frame's status. Once that is in doubt,
//! the statements up to the next possible jump go under one test of it. These guards follow one another rather
//! than nest, so that a long function stays shallow.

use std::collections::BTreeSet;

use blastoff_dialects::ops::scf;
use blastoff_ir::{Block, Op};

use super::Evaluator;
use super::frame::{Path, SCRATCH, SEMIRING, STATUS, Slot, Status};
use super::layout::Layout;
use super::liveness::Variables;
use crate::matrix::Matrix;
use crate::residual::{Flow, Operand, Runs, Scope, Unreachable};
use crate::scalar::{FALSE, Scalar, TRUE};
use crate::semiring::Semiring;
use crate::with_stack;

/// What may be read after a path that goes on running, where that is known.
type Live<'e> = Option<&'e Variables>;

/// Evaluates an expression for one option of a choice.
type Case<'f, 'e, 'm> = dyn Fn(&mut Evaluator<'e, 'm>, u32) -> Flow<Matrix> + 'f;

impl<'e, 'm> Evaluator<'e, 'm> {
    /// Evaluates the statements of a block, after which some variables are live.
    pub(super) fn statements(&mut self, block: Block<'m>, at_end: &'e Variables) -> Flow<()> {
        let mut next = block.first();
        while let Some(first) = next.take() {
            self.while_running(at_end, |this| {
                let mut op = first;
                loop {
                    with_stack(|| this.op(op))?;
                    let Some(following) = op.next() else { return Ok(at_end) };
                    if this.frame.status().is(this.residual, Status::Running) != TRUE {
                        next = Some(following);
                        return Ok(&this.frame.function.liveness.after[&op]);
                    }
                    op = following;
                }
            })?;
        }
        Ok(())
    }

    /// Evaluates something on the paths that are not leaving. It gives the variables that are live after it.
    pub(super) fn while_running(
        &mut self,
        otherwise: &'e Variables,
        mut run: impl FnMut(&mut Self) -> Flow<&'e Variables>,
    ) -> Flow<()> {
        let status = self.frame.status().clone();
        self.branch(status.is(self.residual, Status::Running), |this, running| {
            if running {
                this.frame.set_status(Status::Running);
                run(this).map(Some)
            } else {
                this.frame.set(STATUS, status.without(Status::Running).into());
                Ok(Some(otherwise))
            }
        })
    }

    /// `blastoff.if`.
    pub(super) fn conditional(&mut self, op: Op<'m>, condition: Scalar) -> Flow<()> {
        let after = &self.frame.function.liveness.after[&op];
        self.branch(condition, |this, holds| {
            this.statements(op.body(usize::from(!holds)), after).map(|()| Some(after))
        })
    }

    /// `&&`, which goes on when its left is true, or `||`, which goes on when that is false.
    pub(super) fn short_circuit(&mut self, left: Scalar, goes_on: bool, right: Block<'m>) -> Flow<Matrix> {
        self.choose(left, |this, holds| {
            Ok(Matrix::number(if holds == goes_on { this.condition(right)? } else { holds.into() }))
        })
    }

    /// Evaluates an operation under each semiring that may be in force.
    pub(super) fn in_semiring(&mut self, operation: impl Fn(Semiring) -> Flow<Matrix>) -> Flow<Matrix> {
        self.dispatch(&|this, number| operation(this.semirings[number as usize]))
    }

    /// The same, for an operation that takes the semiring's number.
    pub(super) fn dispatch(&mut self, operation: &Case<'_, 'e, 'm>) -> Flow<Matrix> {
        let choice = self.frame.get(SEMIRING).choice.clone();
        self.switch(choice.chosen, &choice.among, operation)
    }

    fn switch(&mut self, chosen: Scalar, among: &[u32], operation: &Case<'_, 'e, 'm>) -> Flow<Matrix> {
        let (&first, rest) = among.split_first().ok_or(Unreachable)?;
        let is_first =
            if rest.is_empty() { TRUE } else { self.residual.equal(chosen, i64::from(first).into()) };
        self.choose(is_first, |this, holds| match holds {
            true => operation(this, first),
            false => this.switch(chosen, rest, operation),
        })
    }

    /// The value of one of two expressions.
    pub(super) fn choose(
        &mut self,
        condition: Scalar,
        mut side: impl FnMut(&mut Self, bool) -> Flow<Matrix>,
    ) -> Flow<Matrix> {
        if let decided @ (TRUE | FALSE) = self.residual.decide(condition) {
            return side(self, decided == TRUE);
        }
        self.branch(condition, |this, holds| {
            let matrix = side(this, holds)?;
            this.frame.set(SCRATCH, this.residual.settle(matrix).into());
            Ok(None)
        })?;
        let matrix = self.frame.get(SCRATCH).matrix;
        self.frame.set(SCRATCH, Slot::dead());
        matrix.ok_or(Unreachable)
    }

    /// Evaluates each side that a condition allows, and joins what they leave in the frame.
    pub(super) fn branch(
        &mut self,
        condition: Scalar,
        mut side: impl FnMut(&mut Self, bool) -> Flow<Live<'e>>,
    ) -> Flow<()> {
        let r = self.residual;
        if let decided @ (TRUE | FALSE) = r.decide(condition) {
            return side(self, decided == TRUE).map(drop);
        }
        let given = |holds| if holds { condition } else { r.not(condition) };
        let sides = [true, false].map(|holds| {
            let (scope, mark) = (r.scope(Runs::AtMostOnce, &[]), self.frame.mark());
            let end = r.within(scope, || {
                r.assume(given(holds));
                side(self, holds)
            });
            let path = self.frame.rewind(mark, end.unwrap_or_default());
            (scope, end.is_ok().then_some(path))
        });
        self.join(condition, &sides);
        match sides.map(|(_, path)| path.is_some()) {
            [false, false] => return Err(Unreachable),
            [true, true] => {}
            [holds, _] => r.assume(given(holds)),
        }
        Ok(())
    }

    fn join(&mut self, condition: Scalar, sides: &[(Scope, Option<Path<'e>>); 2]) {
        let (r, frame) = (self.residual, &self.frame);
        let ends = |slot| sides.each_ref().map(|(_, path)| frame.needed(path.as_ref()?, slot));
        let changed: BTreeSet<_> =
            sides.iter().flat_map(|(_, path)| path).flat_map(|it| it.changes.keys().copied()).collect();
        let layouts = changed.into_iter().map(|slot| {
            let [yes, no] = ends(slot).map(|end| Layout::of(r, end, r.depth()));
            (slot, yes.join(&no, r))
        });
        let layouts: Vec<_> = layouts.collect();
        let [yes, no] = [0, 1].map(|side| {
            let pack = |(slot, layout): &(usize, Layout)| layout.pack(r, ends(*slot)[side]);
            r.within(sides[side].0, || layouts.iter().flat_map(pack).collect::<Vec<_>>())
        });
        let idle = sides.iter().all(|(scope, _)| r.body(*scope).statements.is_empty());
        let selects = yes.iter().zip(&no).map(|pair| match pair {
            (&Operand::Number(a, kind), &Operand::Number(b, _)) if idle => {
                Some(Operand::Number(r.select(condition, a, b), kind))
            }
            _ => None,
        });
        // Sides that only choose among numbers need no branch, and a term may still fold.
        let mut parts = match selects.collect::<Option<Vec<_>>>() {
            Some(selects) if idle => selects.into_iter(),
            _ => {
                sides.iter().zip([yes, no]).for_each(|(&(scope, _), parts)| r.within(scope, || r.end(parts)));
                let branch =
                    r.op(scf::IF).operands([r.flag(condition)]).regions(sides.iter().map(|side| side.0));
                branch.results(layouts.iter().flat_map(|(_, layout)| layout.types(r))).into_iter()
            }
        };
        for (slot, layout) in layouts {
            self.frame.set(slot, layout.unpack(r, &mut parts));
        }
    }
}
