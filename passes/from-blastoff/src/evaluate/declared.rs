//! Declared semirings, whose functions become routines that are copied into kernels.

use blastoff_ir::{Block, Op};
use rustc_hash::FxHashSet;

use super::frame::{Choice, Frame};
use super::{Evaluator, constant};
use crate::emit::{Flow, Runs, Unreachable};
use crate::matrix::Matrix;
use crate::scalar::{Facts, Kind, Routine};
use crate::semiring::{Operator, Semiring};

impl<'m> Evaluator<'_, 'm> {
    /// The number of the semiring that a `blastoff.semiring` declares.
    pub(super) fn declare(&mut self, op: Op<'m>) -> Flow<u32> {
        let name = op.symbol().unwrap_or_default();
        if let Some(&known) = self.declared.get(name) {
            return known
                .ok_or_else(|| self.refuse(op, "a semiring's functions cannot use that semiring".into()));
        }
        self.declared.insert(name, None);
        let (zero, one) = (constant(op, "zero"), constant(op, "one"));
        let (plus, plus_real) = self.routines(op, "plus")?;
        let (times, times_real) = self.routines(op, "times")?;
        let number = self.semirings.len() as u32;
        self.semirings.push(Semiring {
            plus: Operator::Declared { routines: plus, absorbing: None },
            times: Operator::Declared { routines: times, absorbing: Some(zero) },
            zero,
            one,
            real: zero.is_real() || one.is_real() || plus_real || times_real,
        });
        self.declared.insert(name, Some(number));
        Ok(number)
    }

    /// One of a semiring's functions for integers and for floats, and whether it gives floats for integers.
    fn routines(&mut self, op: Op<'m>, role: &str) -> Flow<([Routine; 2], bool)> {
        let (integers, real) = self.routine(op, role, false)?;
        Ok(([integers, self.routine(op, role, true)?.0], real))
    }

    fn routine(&mut self, op: Op<'m>, role: &str, real: bool) -> Flow<(Routine, bool)> {
        let (e, callee) = (self.emitter, self.program.function(op, role));
        let function = &self.program.functions[callee];
        e.location.set(op.location());
        let scope = e.scope(Runs::AtMostOnce, &[e.ty(Kind::element(real)); 2]);
        let outputs = e.apart(scope, || {
            let arguments: Vec<_> =
                scope.block.arguments().map(|it| Matrix::number(e.scalar(it, Facts::NONE))).collect();
            let frame =
                Frame::new(function, &arguments, Choice::only(Choice::ARITHMETIC), self.calls.new_site());
            self.enter(callee, frame)
        });
        let name = function.name();
        let Some(result) = outputs.ok().and_then(|outputs| outputs[0].as_number()) else {
            return Err(
                self.refuse(op, format!("`{name}` must always give a number, to be a semiring's {role}"))
            );
        };
        if let Some(culprit) = self.first_unfit(scope.block, &mut FxHashSet::default()) {
            let message =
                format!("`{name}` is a semiring's {role}, so it cannot use matrices or do what may fail");
            return Err(self.refuse(culprit, message));
        }
        Ok((e.routine(scope, e.promote(result, real)), result.is_real()))
    }

    /// An op that a kernel cannot run, in a block or in the functions that it calls.
    fn first_unfit(&self, block: Block<'m>, seen: &mut FxHashSet<&'m str>) -> Option<Op<'m>> {
        block.ops().flat_map(|op| op.find_all(|_| true).into_iter().chain([op])).find_map(|op| {
            match op.text("callee") {
                Some(callee) if seen.insert(callee) => {
                    self.first_unfit(self.emitter.module.lookup(callee)?.body(0), seen)
                }
                _ => op.name().starts_with("graphblas.").then_some(op),
            }
        })
    }

    /// Records why the program is refused, unless it is already.
    fn refuse(&mut self, op: Op<'m>, message: String) -> Unreachable {
        self.fault.get_or_insert_with(|| op.error(message));
        Unreachable
    }
}
