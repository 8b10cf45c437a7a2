//! What each operator means, as an operation on matrices and a function of numbers.

use blastoff_dialects::blastoff::{Binary, Comparison, Unary};
use blastoff_ir::{Diagnostic, Severity};

use super::Evaluator;
use super::declared::Operation;
use super::frame::SEMIRING;
use crate::matrix::{Matrix, Origin, Shape};
use crate::residual::Flow;
use crate::scalar::{Scalar, Terms};
use crate::semiring::{Monoid, Semiring};

impl<'m> Evaluator<'_, 'm> {
    pub(super) fn unary(&mut self, operator: Unary, a: &Matrix) -> Flow<Matrix> {
        let r = self.residual;
        match operator {
            Unary::Not => Ok(r.map(a, |x| r.not(r.truth(x)))),
            Unary::Negate => Ok(r.map(a, |x| r.negate(x))),
            Unary::RowSums => self.follow_semiring(Operation::RowSums, &[*a], |semiring| {
                Ok(r.reduce_rows(a, semiring.sum(a.is_real())))
            }),
            Unary::RowProducts => self.follow_semiring(Operation::RowProducts, &[*a], |semiring| {
                Ok(r.reduce_rows(a, semiring.product(a.is_real())))
            }),
            Unary::Transpose => Ok(r.transpose(a)),
            Unary::Size => Ok(Matrix::of_cells(Shape::column(Scalar::Int(2)), false, a.shape.both())),
        }
    }

    pub(super) fn binary(&mut self, operator: Binary, a: &Matrix, b: &Matrix) -> Flow<Matrix> {
        let (r, sign, operands) = (self.residual, operator.sign(), [*a, *b]);
        if matches!(operator, Binary::Plus | Binary::Times | Binary::Product) {
            self.note_guesses(&operands, operator == Binary::Plus);
        }
        let strict = |dotted: &str| {
            r.common_shape(a.shape, b.shape, sign, &format!("`.{dotted}` stretches a dimension of 1 to fit"))
        };
        let mut in_monoid = |operation, shape, monoid: fn(Semiring, bool) -> Monoid| {
            self.follow_semiring(operation, &operands, |semiring| {
                let monoid = monoid(semiring, a.is_real() || b.is_real());
                Ok(r.entrywise(&operands, shape, &|x| r.operate(monoid, x[0], x[1])))
            })
        };
        match operator {
            Binary::Stack => r.stack(a, b),
            Binary::Product => {
                self.warn_of_free_edges(&operands);
                r.require_conformable(a.shape, b.shape)?;
                self.follow_semiring(Operation::Product, &operands, |semiring| Ok(r.product(a, b, semiring)))
            }
            Binary::Plus => in_monoid(Operation::Plus, strict("+")?, Semiring::sum),
            Binary::Times => in_monoid(Operation::Times, strict("*")?, Semiring::product),
            Binary::Subtract => Ok(r.entrywise(&operands, strict("-")?, &|x| r.subtract(x[0], x[1]))),
            Binary::Divide => {
                let divisor =
                    r.number_with_hint(b, "what `/` divides by", Some("`./` divides entry by entry"))?;
                Ok(r.map(a, |x| r.divide(x, divisor)))
            }
            Binary::DotAdd => self.pairwise(sign, &operands, Terms::add),
            Binary::DotSubtract => self.pairwise(sign, &operands, Terms::subtract),
            Binary::DotMultiply => self.pairwise(sign, &operands, Terms::multiply),
            Binary::DotDivide => self.pairwise(sign, &operands, Terms::divide),
            Binary::DotCompare(how) => self.pairwise(sign, &operands, comparison(how)),
            Binary::Compare(how) => {
                let each = r.entrywise(&operands, strict(sign)?, &|x| comparison(how)(r, x[0], x[1]));
                Ok(Matrix::number(if how == Comparison::NotEqual { r.any(&each) } else { r.holds(&each) }))
            }
        }
    }

    /// A function of two numbers, on operands that broadcast.
    pub(super) fn pairwise(&self, name: &str, operands: &[Matrix], function: Pairwise) -> Flow<Matrix> {
        let r = self.residual;
        Ok(r.entrywise(operands, r.broadcast_shape(operands, name)?, &|x| function(r, x[0], x[1])))
    }

    fn warn_of_free_edges(&mut self, factors: &[Matrix]) {
        let (among, location) = (&self.frame.get(SEMIRING).choice.among, self.residual.location.get());
        if among.iter().all(|&number| self.semirings[number as usize] == Semiring::MINPLUS)
            && factors.iter().any(|factor| factor.origin() == Origin::Graph)
            && self.warned.insert(location)
        {
            let message = "under #minplus, each 0 of this graph is an edge that costs nothing";
            let warning = Diagnostic::new(Severity::Warning, location.span(), message);
            self.warnings.push(warning.with_hint("write `where(G, G, inf)` for a graph `G`"));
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
