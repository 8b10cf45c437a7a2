//! Matrix products.
//!
//! A kernel multiplies stored entries only, which is right when what is absent is the semiring's zero. So each
//! operand is first filled in unless its background is that zero, a test that is nearly always settled here.

use blastoff_dialects::formula::{self, Formula, Role};

use super::entrywise::pattern;
use super::shape::plainer;
use super::{Content, Matrix, Origin, Shape};
use crate::emit::{Emitter, Flow};
use crate::scalar::{FALSE, ONE, Others, Scalar, ZERO};
use crate::semiring::{Monoid, Semiring};

impl<'m> Emitter<'m> {
    /// `a * b`.
    pub(crate) fn product(&self, a: &Matrix<'m>, b: &Matrix<'m>, semiring: Semiring) -> Flow<Matrix<'m>> {
        let message = "cannot multiply a {}×{} matrix by a {}×{} one\n\
                       the left needs as many columns as the right has rows; `.*` multiplies entry by entry";
        self.require(
            self.equal(a.shape.columns, b.shape.rows),
            message,
            &[a.shape.both(), b.shape.both()].concat(),
        )?;
        let (shape, inner) =
            (Shape::new(a.shape.rows, b.shape.columns), plainer(a.shape.columns, b.shape.rows));
        let real = a.is_real() || b.is_real();
        let (sum, product) = (semiring.sum(real), semiring.product(real));
        let times = |pair: &[Scalar]| self.operate(product, pair[0], pair[1]);
        if let (Some(_), Some(_), Some(places), Scalar::Int(inner)) =
            (a.cells(), b.cells(), shape.places(), inner)
        {
            let term = |row, k: i64, column| {
                times(&[self.element(a, row, k.into()), self.element(b, k.into(), column)])
            };
            let cells = places
                .map(|(row, column)| self.operate_on_all(sum, (0..inner).map(|k| term(row, k, column))));
            return Ok(Matrix::of_cells(shape, sum.is_real(), cells));
        }
        if inner == ONE {
            let factors = [
                self.reshape(a, Shape::new(shape.rows, ONE)),
                self.reshape(b, Shape::new(ONE, shape.columns)),
            ];
            return Ok(self.entrywise(&factors, shape, &times));
        }
        if shape == Shape::NUMBER {
            let terms = self.entrywise(&[self.transpose(a), *b], Shape::column(inner), &times);
            return Ok(Matrix::number(self.total(&terms, sum)));
        }
        let lawless = match semiring.needs_non_negative() {
            true => self.or(self.has_negative(a), self.has_negative(b)),
            false => FALSE,
        };
        let (a, b) = (self.over_zero(a, sum, lawless), self.over_zero(b, sum, lawless));
        if a.stored().is_none() || b.stored().is_none() {
            return Ok(Matrix::filled(shape, sum.empty));
        }
        // Where the laws hold the zero is an identity too, and sums that equal it need not be stored.
        let lawful = lawless == FALSE;
        let sum = if lawful { Monoid { identity: sum.empty, ..sum } } else { sum };
        let content = self.content_of_sums(times(&[self.any_entry(&a), self.any_entry(&b)]), sum);
        let plain = |operand: &Matrix<'m>| {
            operand.uniform().is_none() && pattern(operand).ty().element() == self.ty(sum.kind())
        };
        let uniform = content.uniform().filter(|_| lawful);
        let terminal =
            sum.absorbing().or(uniform.filter(|&constant| self.operate(sum, constant, constant) == constant));
        let semiring = formula::Semiring {
            sum: self.monoid(sum, Role::AddIdentity, Role::Add, terminal),
            multiply: self.region(Role::Mult, &[self.element_of(&a), self.element_of(&b)], |pair| {
                times(&[self.entry(&a, pair[0]), self.entry(&b, pair[1])])
            }),
            transform: None,
            distributive: lawful && plain(&a) && plain(&b),
            drop_identity: lawful,
            uniform: uniform.and_then(|constant| self.attribute(constant)),
        };
        let tensor = self.formula(Formula::Multiply { a: pattern(&a), b: pattern(&b), mask: None, semiring });
        let result = match lawful {
            true => self.wrap(tensor, shape, sum.empty, content),
            false => self.tidy(&self.wrap_loose(tensor, shape, sum.empty, Content::many(content.facts))),
        };
        Ok(result.with_origin(Origin::Costly))
    }

    /// What is known of the sums, other than the zero, of one or more terms like this one.
    fn content_of_sums(&self, term: Scalar, sum: Monoid) -> Content {
        let facts = sum.closure(self.facts(term));
        let values = match self.others(term, sum.empty) {
            Others::Only(constant)
                if [constant, sum.empty].contains(&self.operate(sum, constant, constant)) =>
            {
                Others::Only(constant)
            }
            _ => Others::Many,
        };
        Content { values, facts }
    }

    /// An operand whose absent entries are the zero of a sum, and which has none if `lawless`.
    fn over_zero(&self, matrix: &Matrix<'m>, sum: Monoid, lawless: Scalar) -> Matrix<'m> {
        let matrix = match matrix.cells() {
            Some(_) => self.spill(&self.promoted(matrix, sum.is_real()), sum.empty),
            None => *matrix,
        };
        match self.or(lawless, self.unequal(matrix.background, sum.empty)) {
            FALSE => matrix,
            needed => self.filled_in(&matrix, matrix.background, needed),
        }
    }

    fn has_negative(&self, matrix: &Matrix<'m>) -> Scalar {
        self.any(&self.map(matrix, |value| self.less(value, ZERO)))
    }
}
