//! Matrix products.
//!
//! A kernel multiplies stored entries only, which is right when what is absent is the semiring's zero. So each
//! operand is first filled in unless its background is that zero, a test that is nearly always settled here.

use blastoff_dialects::formula::Role;
use blastoff_dialects::ops::graphblas;

use super::shape::plainer;
use super::{Content, Entries, Form, Guess, Matrix, Origin, Shape, Stored};
use crate::residual::{Flow, Formula, Product, Residual, Runs};
use crate::scalar::{FALSE, Facts, ONE, Others, Scalar, Unknown};
use crate::semiring::{Monoid, Operator, Semiring};

impl<'m> Residual<'m> {
    /// Checks that matrices of two shapes can be multiplied.
    pub(crate) fn require_conformable(&self, a: Shape, b: Shape) -> Flow<()> {
        let message = "cannot multiply a {}×{} matrix by a {}×{} one\n\
                       the left needs as many columns as the right has rows; `.*` multiplies entry by entry";
        self.require(self.equal(a.columns, b.rows), message, &[a.both(), b.both()].concat())
    }

    /// `a * b`, for shapes that were checked.
    pub(crate) fn product(&self, a: &Matrix, b: &Matrix, semiring: Semiring) -> Matrix {
        let shape = Shape::new(a.shape.rows, b.shape.columns);
        let inner = plainer(a.shape.columns, b.shape.rows);
        let real = a.is_real() || b.is_real();
        let (sum, product) = (semiring.sum(real), semiring.product(real));
        let times = |pair: &[Scalar]| self.operate(product, pair[0], pair[1]);
        if let (Some(_), Some(_), Some(places), Scalar::Int(inner)) =
            (a.cells(), b.cells(), shape.places(), inner)
        {
            let cells = places.map(|(row, column)| {
                let term = |k| times(&[self.element(a, row, k), self.element(b, k, column)]);
                self.operate_on_all(sum, (0..inner).map(Scalar::Int).map(term))
            });
            return Matrix::of_cells(shape, sum.is_real(), cells);
        }
        if inner == ONE {
            let column = self.reshape(a, Shape::column(shape.rows));
            let row = self.reshape(b, Shape::new(ONE, shape.columns));
            return self.entrywise(&[column, row], shape, &times);
        }
        if shape == Shape::NUMBER {
            let terms = self.entrywise(&[self.transpose(a), *b], Shape::column(inner), &times);
            return Matrix::number(self.total(&terms, sum));
        }
        // Beside one value throughout, all the columns or all the rows of the product are alike. But only a
        // product, and no map of one, lets the optimiser regroup a large factor under another sum than the ordinary one.
        let is_reduced = |constant: &Matrix, other: &Matrix| {
            let is_large = other.origin() == Origin::Costly && other.form() == Form::Matrix;
            let may_regroup = is_large && constant.form() != Form::Matrix && sum.operator != Operator::Add;
            constant.entries == Entries::None && !may_regroup
        };
        if is_reduced(b, a) {
            let column = self.reduce_rows(&self.map(a, |x| times(&[x, b.background])), sum);
            return self.stretch(&column, shape);
        }
        if is_reduced(a, b) {
            let terms = self.transpose(&self.map(b, |x| times(&[a.background, x])));
            return self.stretch(&self.transpose(&self.reduce_rows(&terms, sum)), shape);
        }
        let lawless = match semiring.needs_non_negative() {
            true => {
                self.not(self.and(self.fulfils(a, Guess::NonNegative), self.fulfils(b, Guess::NonNegative)))
            }
            false => FALSE,
        };
        let factors = [a, b].map(|factor| self.over_zero(factor, sum, lawless));
        if factors.iter().any(|factor| factor.stored().is_none()) {
            return Matrix::filled(shape, sum.empty);
        }
        let result = self.sparse_product(&factors, shape, [sum, product], lawless == FALSE);
        let proviso = (lawless != FALSE).then(|| (self.not(lawless), Guess::NonNegative));
        result.with(|stored| Stored { provisos: [proviso, None], origin: Origin::Costly, ..stored })
    }

    /// Whether the powers of a square matrix obey a semiring's laws, and so can be left to [`power`](Self::power).
    pub(crate) fn has_lawful_powers(&self, a: &Matrix, semiring: Semiring) -> bool {
        let is_compiled = semiring.plus.called().is_none() && semiring.times.called().is_none();
        is_compiled
            && a.form() == Form::Matrix
            && a.stored().is_some()
            && semiring.product(a.is_real()).is_commutative()
            && (!semiring.needs_non_negative()
                || self.content(a).facts.meet(self.facts(a.background)).non_negative)
    }

    /// `a^k`, for an `a` and an `identity` that are as the semiring sees them.
    pub(crate) fn power(&self, a: &Matrix, k: Scalar, identity: &Matrix, semiring: Semiring) -> Matrix {
        let (sum, product) = (semiring.sum(a.is_real()), semiring.product(a.is_real()));
        let base = self.tensor(&self.over_zero(a, sum, FALSE));
        let identity = self.tensor(&self.rebase(&self.promoted(identity, a.is_real()), sum.empty));
        let (types, exponent) = ([base.ty(); 2], self.value(k));
        let content = Content::many(Facts { non_negative: semiring.needs_non_negative(), ..Facts::NONE });
        let scope = self.scope(Runs::EachRound, &types);
        self.within(scope, || {
            let factors =
                [0, 1].map(|side| self.wrap_loose(self.parameters(scope)[side], a.shape, sum.empty, content));
            self.end_region(
                Role::Result,
                self.sparse_product(&factors, a.shape, [sum, product], true).pattern(),
            );
        });
        let power =
            self.op(graphblas::POWER).operands([base, exponent, identity]).regions([scope]).value(base.ty());
        // For an exponent of 1 it is the base, which may store zeros.
        self.tidy(&self.wrap_loose(power, a.shape, sum.empty, content).with_origin(Origin::Costly))
    }

    /// The product of two tensors. Where the laws hold, the zero is an identity too, and is not stored.
    fn sparse_product(
        &self,
        [a, b]: &[Matrix; 2],
        shape: Shape,
        [sum, product]: [Monoid; 2],
        lawful: bool,
    ) -> Matrix {
        let sum = if lawful { Monoid { identity: sum.empty, ..sum } } else { sum };
        let entries = [a, b].map(|factor| self.any_entry(factor));
        let term = self.operate(product, entries[0], entries[1]);
        let content = self.content_of_sums(term, sum);
        let uniform = content.uniform().filter(|_| lawful);
        let idempotent = |&constant: &Scalar| self.operate(sum, constant, constant) == constant;

        // A kernel may pad a vector with the zero, and then `mult` must be ready to read that.
        let parameters = [(0, a), (1, b)].map(|(side, factor)| {
            let (known, mut others) = (self.element_of(factor), entries);
            others[side] = self.any_entry(factor);
            let is_padded =
                factor.form() != Form::Matrix && self.operate(product, others[0], others[1]) != term;
            if is_padded { Unknown::new(known.kind, known.facts.meet(self.facts(sum.empty))) } else { known }
        });
        let general = (lawful && product.is_commutative()).then(|| {
            let stored = [a, b].map(|factor| Some(self.promote(factor.uniform()?, sum.is_real())));
            (self.binary_region(Role::Times, product), stored)
        });
        let semiring = Product {
            sum: self.monoid(
                sum,
                Role::AddIdentity,
                Role::Add,
                sum.absorbing().or(uniform.filter(idempotent)),
            ),
            multiply: self.region(Role::Mult, &parameters, |pair| {
                self.operate(product, self.entry(a, pair[0]), self.entry(b, pair[1]))
            }),
            general,
            drop_identity: lawful,
            uniform,
        };
        let tensor =
            self.formula(Formula::Multiply { a: a.pattern(), b: b.pattern(), semiring: Box::new(semiring) });
        match lawful {
            true => self.wrap(tensor, shape, sum.empty, content),
            false => self.tidy(&self.wrap_loose(tensor, shape, sum.empty, Content::many(content.facts))),
        }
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
    fn over_zero(&self, matrix: &Matrix, sum: Monoid, lawless: Scalar) -> Matrix {
        let matrix = match matrix.cells() {
            Some(_) => self.spill(&self.promoted(matrix, sum.is_real()), sum.empty),
            None => *matrix,
        };
        match self.or(lawless, self.unequal(matrix.background, sum.empty)) {
            FALSE => matrix,
            // Without its zeros, a vector that was nearly all zeros can be pushed.
            _ if lawless == FALSE && matrix.form() != Form::Matrix && matrix.is_real() == sum.is_real() => {
                self.rebase(&matrix, sum.empty)
            }
            needed => self.filled_in(&matrix, matrix.background, needed),
        }
    }
}
