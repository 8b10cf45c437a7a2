//! Reductions. A kernel folds the stored entries, and the background's share follows from their count.

use blastoff_dialects::formula::Role;

use super::{Content, Form, Matrix, Origin, Shape};
use crate::residual::{Flow, Formula, Operand, Residual, Scope, Sum};
use crate::scalar::{FALSE, Facts, ONE, Scalar, Unknown, ZERO};
use crate::semiring::{Monoid, Operator};

impl<'m> Residual<'m> {
    /// Folds all the values of a matrix into one.
    pub(crate) fn total(&self, matrix: &Matrix, monoid: Monoid) -> Scalar {
        if let Some(cells) = matrix.cells() {
            return self.operate_on_all(monoid, cells.iter().copied());
        }
        if let Some(input) = self.filled_for_sum(matrix, monoid) {
            let monoid = self.monoid(monoid, Role::AggIdentity, Role::Agg, None);
            return self.scalar(self.formula(Formula::Total { input, monoid }), Facts::NONE);
        }
        let unblanked = (monoid.operator == Operator::Add).then(|| self.without_blanks(matrix)).flatten();
        let (matrix, blanks) = unblanked.unwrap_or((*matrix, ZERO));
        let (matrix, repeat) = (self.admitted(&matrix, monoid), self.repeater(monoid));
        let neutral = self.is_neutral(&matrix, monoid);
        let constant = self.counted_constant(&matrix, monoid);
        let count = if neutral && constant.is_none() { ZERO } else { self.count(&matrix) };
        let stored = match (matrix.stored(), constant) {
            (None, _) => monoid.identity,
            (_, Some(constant)) => repeat(constant, count),
            (Some(_), None) => {
                let input = self.tensor(&matrix);
                let monoid = self.monoid(monoid, Role::AggIdentity, Role::Agg, monoid.absorbing());
                self.scalar(self.formula(Formula::Total { input, monoid }), Facts::NONE)
            }
        };
        let share = if neutral {
            matrix.background
        } else {
            self.share_of_background(&matrix, monoid, self.add(count, blanks))
        };
        let all = self.operate(monoid, stored, share);
        if matrix.background == monoid.empty && neutral {
            return all;
        }
        self.select(self.is_void(matrix.shape), monoid.empty, all)
    }

    /// The value of every entry, if it is quickest to count them. The optimiser can take a product's own sum into it,
    /// but not a count.
    fn counted_constant(&self, matrix: &Matrix, monoid: Monoid) -> Option<Scalar> {
        let is_large = matrix.origin() == Origin::Costly && matrix.form() == Form::Matrix;
        matrix.uniform().filter(|_| {
            !is_large || monoid.operator == Operator::Add || !matrix.stored().is_some_and(|it| it.exact)
        })
    }

    /// A large matrix with its background in every gap, if it is to be added up. The optimiser can see through such a
    /// sum, which it could not if the gaps were counted here; where it finds nothing better, it counts them itself.
    fn filled_for_sum(&self, matrix: &Matrix, monoid: Monoid) -> Option<Operand> {
        let is_large =
            matrix.origin() == Origin::Costly && matrix.form() == Form::Matrix && matrix.uniform().is_none();
        (is_large && monoid.operator == Operator::Add && !matrix.background.is(0.0))
            .then(|| self.filled_in(matrix, monoid.empty, self.truth(matrix.background)).pattern())
    }

    /// The fold of the background over all of a matrix's positions but `others`. There may be more than 2⁶⁴.
    fn share_of_background(&self, matrix: &Matrix, monoid: Monoid, others: Scalar) -> Scalar {
        let (repeat, background, Shape { rows, columns }) =
            (self.repeater(monoid), matrix.background, matrix.shape);
        let absent = |real| self.subtract(self.multiply(self.promote(rows, real), columns), others);
        match monoid.operator {
            // A count that wraps is right for a sum that wraps, and keeps its parity.
            Operator::Add => repeat(background, absent(monoid.is_real())),
            Operator::Xor => repeat(background, absent(false)),
            _ if rows == ONE || columns == ONE => repeat(background, absent(false)),
            _ => {
                // As if the others came first: the rest of the row in which they end, and the rows after that.
                let later_rows = self.subtract(self.subtract(rows, ONE), self.floor_divide(others, columns));
                let rest_of_row = repeat(background, self.subtract(columns, self.modulo(others, columns)));
                let share = self.operate(
                    monoid,
                    rest_of_row,
                    repeat(repeat(background, columns), self.max(later_rows, ZERO)),
                );
                self.select(self.less(later_rows, ZERO), monoid.identity, share)
            }
        }
    }

    /// A vector that is [`Origin::Blanked`], without its zeros, and how many those were. A sum need not visit them.
    fn without_blanks(&self, vector: &Matrix) -> Option<(Matrix, Scalar)> {
        let Origin::Blanked { mask, stretches } = vector.origin() else { return None };
        let Some(Formula::Combine(combine)) = self.definition(vector.pattern()) else { return None };
        let [mask, rest] = [mask, 1 - mask].map(|input| combine.inputs[input].tensor);
        let count = self.scalar(self.formula(Formula::Count { input: mask }), Facts::COUNT);
        Some((
            self.moved(vector, self.masked(rest, mask, true), vector.shape),
            self.multiply(count, stretches),
        ))
    }

    /// Folds each row of a matrix, to make a column.
    pub(crate) fn reduce_rows(&self, matrix: &Matrix, monoid: Monoid) -> Matrix {
        let (shape, width) = (Shape::column(matrix.shape.rows), matrix.shape.columns);
        match (matrix.form(), matrix.cells(), width) {
            (Form::Column, ..) => return self.map(matrix, |value| self.admit(monoid, value)),
            (Form::Row, ..) => return Matrix::number(self.total(matrix, monoid)),
            (_, _, ZERO) => return Matrix::filled(shape, monoid.empty),
            (_, Some(cells), Scalar::Int(width)) => {
                let rows =
                    cells.chunks(width as usize).map(|row| self.operate_on_all(monoid, row.iter().copied()));
                return Matrix::of_cells(shape, monoid.is_real(), rows);
            }
            _ => {}
        }
        let (matrix, repeat) = (self.admitted(matrix, monoid), self.repeater(monoid));
        let background = self.select(self.truth(width), repeat(matrix.background, width), monoid.empty);
        let Some(stored) = matrix.stored() else { return Matrix::filled(shape, background) };
        let finish = |partial, count| {
            let row = self.operate(monoid, partial, repeat(matrix.background, self.subtract(width, count)));
            if monoid.empty == monoid.identity {
                row
            } else {
                self.select(self.truth(count), row, background)
            }
        };
        let fold = |input, monoid: Monoid, counts, drop_identity| {
            let monoid = self.monoid(monoid, Role::AggIdentity, Role::Agg, monoid.absorbing());
            self.formula(Formula::RowSums { input, monoid, counts, drop_identity })
        };
        let counts = || {
            let content = Content::many(Facts::COUNT);
            self.wrap(fold(stored.tensor, Monoid::COUNT, true, false), shape, ZERO, content)
        };
        if let Some(constant) = self.counted_constant(&matrix, monoid) {
            return self.map(&counts(), |count| finish(repeat(constant, count), count));
        }
        if let Some(filled) = self.filled_for_sum(&matrix, monoid) {
            return self.wrap(fold(filled, monoid, false, true), shape, monoid.empty, Content::ANY);
        }
        let content = Content::many(monoid.closure(self.facts(self.any_entry(&matrix))));
        if self.is_neutral(&matrix, monoid) && background == monoid.identity {
            return self.wrap(fold(self.tensor(&matrix), monoid, false, true), shape, background, content);
        }
        let partials = fold(self.tensor(&matrix), monoid, false, false);
        if !self.is_neutral(&matrix, monoid) {
            let partials = self.wrap_loose(partials, shape, monoid.identity, content);
            return self.entrywise(&[partials, counts()], shape, &|row| finish(row[0], row[1]));
        }
        if monoid.is_selective() && background == matrix.background {
            return self.wrap(partials, shape, background, content);
        }
        self.tidy(&self.wrap_loose(partials, shape, background, content))
    }

    /// The matrix as a monoid sees it, such that its background's share may be taken last.
    fn admitted(&self, matrix: &Matrix, monoid: Monoid) -> Matrix {
        let matrix = self.map(matrix, |value| self.admit(monoid, value));
        match monoid.absorbing() {
            Some(zero) if !monoid.is_commutative() && matrix.background != monoid.identity => {
                self.rebase(&matrix, zero)
            }
            _ => matrix,
        }
    }

    /// Whether the background changes neither an entry nor itself.
    fn is_neutral(&self, matrix: &Matrix, monoid: Monoid) -> bool {
        let keeps = |value| self.operate(monoid, value, matrix.background) == value;
        keeps(matrix.background) && keeps(self.any_entry(matrix))
    }

    /// The regions of a monoid.
    pub(super) fn monoid(&self, monoid: Monoid, identity: Role, add: Role, terminal: Option<Scalar>) -> Sum {
        Sum {
            identity: self.region(identity, &[], |_| monoid.identity),
            add: self.binary_region(add, monoid),
            commutative: monoid.is_commutative(),
            terminal,
        }
    }

    /// The region that applies a monoid's operator to any two numbers of its type.
    pub(super) fn binary_region(&self, role: Role, monoid: Monoid) -> Scope {
        let operands = [Unknown::new(monoid.kind(), Facts::NONE); 2];
        self.region(role, &operands, |pair| self.operate(monoid, pair[0], pair[1]))
    }

    /// How many entries a matrix without cells stores.
    pub(super) fn count(&self, matrix: &Matrix) -> Scalar {
        match matrix.stored() {
            Some(_) => self.scalar(self.formula(Formula::Count { input: matrix.pattern() }), Facts::COUNT),
            None => ZERO,
        }
    }

    /// How many values are not 0.
    pub(crate) fn count_non_zero(&self, matrix: &Matrix) -> Flow<Scalar> {
        let flags = self.map(matrix, |value| self.truth(value));
        if let Some(cells) = flags.cells() {
            return Ok(self.operate_on_all(Monoid::COUNT, cells.iter().copied()));
        }
        let Shape { rows, columns } = flags.shape;
        if flags.form() == Form::Matrix {
            let fits = self.less(self.multiply(self.promote(rows, true), columns), (i64::MAX as f64).into());
            let message = "this {}×{} matrix has more non-zeros than an integer can count\n`sum(float(A .!= 0))` counts in floats";
            self.require(self.or(self.not(self.truth(flags.background)), fits), message, &[rows, columns])?;
        }
        let (count, size) = (self.count(&flags), self.multiply(rows, columns));
        Ok(self.select(flags.background, self.subtract(size, count), count))
    }

    /// Whether some value is not 0.
    pub(crate) fn any(&self, matrix: &Matrix) -> Scalar {
        let flags = self.map(matrix, |value| self.truth(value));
        if let Some(cells) = flags.cells() {
            return cells.iter().fold(FALSE, |any, &cell| self.or(any, cell));
        }
        let (count, size) =
            (self.count(&flags), self.multiply(self.promote(flags.shape.rows, true), flags.shape.columns));
        self.select(flags.background, self.less(count, size), self.truth(count))
    }

    /// Whether a matrix is true as a condition: all its values are above 0.
    pub(crate) fn holds(&self, matrix: &Matrix) -> Scalar {
        self.not(self.any(&self.map(matrix, |value| self.not(self.less(ZERO, value)))))
    }
}
