//! Declared semirings, whose functions become routines that are copied into kernels.
//!
//! A kernel runs on any thread and cannot fail, so a function that uses matrices, recurs or may fail is
//! [called](Operator::Called) instead, from loops that the prelude has for each operation.

use blastoff_ir::Op;

use super::frame::{Choice, Frame};
use super::{Evaluator, constant};
use crate::matrix::{Matrix, Shape};
use crate::residual::{Flow, Runs, Type, Unreachable};
use crate::scalar::{FALSE, Facts, Kind, Routine, Scalar};
use crate::semiring::{Operator, Semiring};

/// An operation that follows the semiring, by the operators that it needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operation {
    Plus,
    Times,
    RowSums,
    RowProducts,
    Total,
    RunningSums,
    Product,
    Build,
}

impl<'m> Evaluator<'_, 'm> {
    /// The number of the semiring that a `blastoff.semiring` declares.
    pub(super) fn declare(&mut self, op: Op<'m>) -> Flow<u32> {
        let name = op.symbol().unwrap_or_default();
        if let Some(&known) = self.declared.get(name) {
            return known.ok_or_else(|| self.refuse(op, "a semiring's functions cannot use that semiring"));
        }
        self.declared.insert(name, None);
        let (zero, one) = (constant(op, "zero"), constant(op, "one"));
        let (plus, plus_real) = self.operator(op, "plus", None)?;
        let (times, times_real) = self.operator(op, "times", Some(zero))?;
        let number = self.semirings.len() as u32;
        let real = zero.is_real() || one.is_real() || plus_real || times_real;
        self.semirings.push(Semiring { plus, times, zero, one, real });
        self.declared.insert(name, Some(number));
        Ok(number)
    }

    /// One of a semiring's functions, and whether it gives floats for integers.
    fn operator(&mut self, op: Op<'m>, role: &str, absorbing: Option<Scalar>) -> Flow<(Operator, bool)> {
        let (integers, real) = self.routine(op, role, false)?;
        let operator = match integers.zip(self.routine(op, role, true)?.0) {
            Some(routines) => Operator::Declared { routines: routines.into(), absorbing },
            None => Operator::Called(self.program.function(op, role)),
        };
        Ok((operator, real))
    }

    /// The function for one type, if a kernel can run it, and whether it gives floats.
    fn routine(&mut self, op: Op<'m>, role: &str, real: bool) -> Flow<(Option<Routine>, bool)> {
        let (r, callee) = (self.residual, self.program.function(op, role));
        let function = &self.program.functions[callee];
        r.location.set(op.location());
        let scope = r.scope(Runs::AtMostOnce, &[Type::Number(Kind::element(real)); 2]);
        let outputs = r.apart(scope, || {
            let arguments: Vec<_> =
                r.parameters(scope).into_iter().map(|it| Matrix::number(r.scalar(it, Facts::NONE))).collect();
            let frame =
                Frame::new(function, &arguments, Choice::only(Choice::ARITHMETIC), self.calls.new_site());
            self.apart_from_loops(|this| this.enter(callee, frame))
        });
        let result = outputs.ok().map(|outputs| outputs[0]);
        let Some(result) = result.filter(|result| r.alike(result.shape, Shape::NUMBER) != FALSE) else {
            let message = format!("`{}` must give a number, to be a semiring's {role}", function.name());
            return Err(self.refuse(op, message));
        };
        let number = result.as_number().filter(|_| r.is_arithmetic(scope));
        Ok((number.map(|number| r.routine(scope, r.promote(number, real))), result.is_real()))
    }

    /// Evaluates an operation under each semiring that may be in force: by `kernels` if those can compute it.
    pub(super) fn follow_semiring(
        &mut self,
        operation: Operation,
        operands: &[Matrix],
        kernels: impl Fn(Semiring) -> Flow<Matrix>,
    ) -> Flow<Matrix> {
        self.dispatch(&|this, number| {
            let semiring = this.semirings[number as usize];
            let called = match operation {
                Operation::Times | Operation::RowProducts => semiring.times.called(),
                Operation::Product => semiring.times.called().or(semiring.plus.called()),
                _ => semiring.plus.called(),
            };
            let Some(function) = called else { return kernels(semiring) };
            let is_pair = matches!(operation, Operation::Plus | Operation::Times);
            if is_pair && operands.iter().all(|operand| operand.as_number().is_some()) {
                this.call_operator(function, operands, semiring)
            } else {
                this.call_loops(operation, operands, number)
            }
        })
    }

    fn call_operator(&mut self, callee: usize, pair: &[Matrix], semiring: Semiring) -> Flow<Matrix> {
        let (r, real) = (self.residual, semiring.real || pair.iter().any(Matrix::is_real));
        let pair: Vec<_> = pair.iter().map(|number| r.promoted(number, real)).collect();
        let site = self.calls.new_site();
        let result = self
            .apart_from_loops(|this| this.invoke(callee, &pair, Choice::only(Choice::ARITHMETIC), site))?[0];
        Ok(Matrix::number(r.promote(r.number(&result, "what a semiring's function gives")?, real)))
    }

    fn call_loops(&mut self, operation: Operation, operands: &[Matrix], semiring: u32) -> Flow<Matrix> {
        let (name, adds) = match operation {
            Operation::Plus | Operation::Times => ("_entrywise", Some(operation == Operation::Plus)),
            Operation::RowSums | Operation::RowProducts => {
                ("_reduceRows", Some(operation == Operation::RowSums))
            }
            Operation::Total => ("_total", None),
            Operation::RunningSums => ("_runningSums", None),
            Operation::Product => ("_product", None),
            Operation::Build => ("_gather", None),
        };
        let mut arguments = operands.to_vec();
        arguments.extend(adds.map(|adds| Matrix::number(adds.into())));
        let Some(callee) = self.program.prelude_function(name, arguments.len()) else {
            let message = format!("a semiring that no kernel can compute needs the prelude's `{name}`");
            return Err(self.refuse(self.frame.function.op, message));
        };
        let site = self.calls.new_site();
        Ok(self.apart_from_loops(|this| this.invoke(callee, &arguments, Choice::only(semiring), site))?[0])
    }

    /// Records why the program is refused, unless it is already.
    fn refuse(&mut self, op: Op<'m>, message: impl Into<String>) -> Unreachable {
        self.fault.get_or_insert_with(|| op.error(message));
        Unreachable
    }
}
