//! What each operator means, as an operation on matrices and a function of numbers.

use blastoff_dialects::blastoff::{Binary, Comparison, Unary};
use blastoff_ir::{Diagnostic, Severity};

use super::Evaluator;
use super::declared::Operation;
use super::frame::SEMIRING;
use crate::emit::Flow;
use crate::matrix::{Matrix, Origin, Shape};
use crate::scalar::{Scalar, Terms};
use crate::semiring::{Monoid, Semiring};

impl<'m> Evaluator<'_, 'm> {
    pub(super) fn unary(&mut self, operator: Unary, a: &Matrix<'m>) -> Flow<Matrix<'m>> {
        let e = self.emitter;
        match operator {
            Unary::Not => Ok(e.map(a, |x| e.not(e.truth(x)))),
            Unary::Negate => Ok(e.map(a, |x| e.negate(x))),
            Unary::RowSums => self.follow_semiring(Operation::RowSums, &[*a], |semiring| {
                Ok(e.reduce_rows(a, semiring.sum(a.is_real())))
            }),
            Unary::RowProducts => self.follow_semiring(Operation::RowProducts, &[*a], |semiring| {
                Ok(e.reduce_rows(a, semiring.product(a.is_real())))
            }),
            Unary::Transpose => Ok(e.transpose(a)),
            Unary::Size => Ok(Matrix::of_cells(Shape::column(Scalar::Int(2)), false, a.shape.both())),
        }
    }

    pub(super) fn binary(&mut self, operator: Binary, a: &Matrix<'m>, b: &Matrix<'m>) -> Flow<Matrix<'m>> {
        let (e, sign, operands) = (self.emitter, operator.sign(), [*a, *b]);
        if matches!(operator, Binary::Plus | Binary::Times | Binary::Product) {
            self.note_hopes(&operands, operator == Binary::Plus);
        }
        let strict = |dotted: &str| {
            e.common_shape(a.shape, b.shape, sign, &format!("`.{dotted}` stretches a dimension of 1 to fit"))
        };
        let mut in_monoid = |operation, shape, monoid: fn(Semiring, bool) -> Monoid| {
            self.follow_semiring(operation, &operands, |semiring| {
                let monoid = monoid(semiring, a.is_real() || b.is_real());
                Ok(e.entrywise(&operands, shape, &|x| e.operate(monoid, x[0], x[1])))
            })
        };
        match operator {
            Binary::Stack => e.stack(a, b),
            Binary::Product => {
                self.warn_of_free_edges(&operands);
                e.require_conformable(a.shape, b.shape)?;
                self.follow_semiring(Operation::Product, &operands, |semiring| Ok(e.product(a, b, semiring)))
            }
            Binary::Plus => in_monoid(Operation::Plus, strict("+")?, Semiring::sum),
            Binary::Times => in_monoid(Operation::Times, strict("*")?, Semiring::product),
            Binary::Subtract => Ok(e.entrywise(&operands, strict("-")?, &|x| e.subtract(x[0], x[1]))),
            Binary::Divide => {
                let divisor =
                    e.number_with_hint(b, "what `/` divides by", Some("`./` divides entry by entry"))?;
                Ok(e.map(a, |x| e.divide(x, divisor)))
            }
            Binary::DotAdd => self.pairwise(sign, &operands, Terms::add),
            Binary::DotSubtract => self.pairwise(sign, &operands, Terms::subtract),
            Binary::DotMultiply => self.pairwise(sign, &operands, Terms::multiply),
            Binary::DotDivide => self.pairwise(sign, &operands, Terms::divide),
            Binary::DotCompare(how) => self.pairwise(sign, &operands, comparison(how)),
            Binary::Compare(how) => {
                let each = e.entrywise(&operands, strict(sign)?, &|x| comparison(how)(e, x[0], x[1]));
                Ok(Matrix::number(if how == Comparison::NotEqual { e.any(&each) } else { e.holds(&each) }))
            }
        }
    }

    /// A function of two numbers, on operands that broadcast.
    pub(super) fn pairwise(
        &self,
        name: &str,
        operands: &[Matrix<'m>],
        function: Pairwise,
    ) -> Flow<Matrix<'m>> {
        let e = self.emitter;
        Ok(e.entrywise(operands, e.broadcast_shape(operands, name)?, &|x| function(e, x[0], x[1])))
    }

    fn warn_of_free_edges(&mut self, factors: &[Matrix<'m>]) {
        let (among, location) = (&self.frame.get(SEMIRING).choice.among, self.emitter.location.get());
        if among.iter().all(|&number| self.semirings[number as usize] == Semiring::MINPLUS)
            && factors.iter().any(|factor| factor.origin() == Origin::Graph)
            && self.warned.insert(location)
        {
            let message = "under #minplus, each 0 of this graph is an edge that costs nothing";
            let warning = Diagnostic::new(Severity::Warning, location.span(), message);
            self.emitter.module.report(warning.with_hint("write `where(G, G, inf)` for a graph `G`"));
        }
    }
}

type Pairwise = fn(&Terms, Scalar, Scalar) -> Scalar;

fn comparison(how: Comparison) -> Pairwise {
    match how {
        Comparison::Less => Terms::less,
        Comparison::LessEqual => Terms::less_equal,
        Comparison::Greater => |terms, a, b| terms.less(b, a),
        Comparison::GreaterEqual => |terms, a, b| terms.less_equal(b, a),
        Comparison::Equal => Terms::equal,
        Comparison::NotEqual => Terms::unequal,
    }
}
