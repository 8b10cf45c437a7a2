//! Matrices that are put together from numbers, lists and other matrices.

use blastoff_dialects::formula::Role;
use blastoff_dialects::ops::graphblas;

use super::convert::POSITION;
use super::positions::Positions;
use super::shape::plainer;
use super::{Content, Entries, Form, Matrix, Origin, Shape, Stored};
use crate::residual::{Flow, Operand, Residual};
use crate::scalar::{Facts, Kind, ONE, Scalar, ZERO};
use crate::semiring::Monoid;

/// A side of a diagonal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Triangle {
    Lower,
    Upper,
}

impl<'m> Residual<'m> {
    /// A matrix literal from its entries, row by row.
    pub(crate) fn literal(&self, shape: Shape, entries: &[Matrix]) -> Flow<Matrix> {
        let real = entries.iter().any(Matrix::is_real);
        let hint = Some("write `[1, 2; 3, 4]`, or join matrices by `A : B` and `horizontalConcat(A, B)`");
        let values = entries.iter().map(|entry| {
            Ok(self.promote(self.number_with_hint(entry, "an entry of a literal", hint)?, real))
        });
        let values = values.collect::<Flow<Vec<_>>>()?;
        Ok(match shape.cell_count() {
            Some(_) => Matrix::of_cells(shape, real, values),
            None => self.tabulate(shape, &values, Scalar::zero(real)),
        })
    }

    /// A graph literal.
    pub(crate) fn graph(&self, size: i64, sources: &[i64], targets: &[i64]) -> Matrix {
        let shape = Shape::new(size.into(), size.into());
        let edges: Vec<_> =
            sources.iter().zip(targets).map(|(&source, &target)| (source, target, ONE)).collect();
        self.wrap(self.listed(shape, &edges, false), shape, ZERO, Content::ONES).with_origin(Origin::Graph)
    }

    /// `Zero(rows, columns)`.
    pub(crate) fn zeros(&self, shape: Shape) -> Flow<Matrix> {
        self.require(self.is_possible(shape), "a matrix cannot be {}×{}", &shape.both())?;
        Ok(Matrix::filled(shape, ZERO))
    }

    /// `range(start, end)`.
    pub(crate) fn range(&self, start: Scalar, end: Scalar) -> Flow<Matrix> {
        let ascends = self.decide(self.less_equal(start, end));
        let length = self.select(ascends, self.subtract(end, start), ZERO);
        if start != ZERO {
            self.require(
                self.less_equal(ZERO, length),
                "the range from {} to {} is too long",
                &[start, end],
            )?;
        }
        let range = self.generate(Shape::column(length), |row, _| self.add(start, row));
        let facts = Facts { non_negative: self.facts(start).non_negative, ..Facts::NONE };
        Ok(range.with(|stored| Stored { facts, origin: Origin::Run(start), ..stored }))
    }

    pub(crate) fn random_matrix(&self, shape: Shape, seed: Scalar) -> Matrix {
        self.generate(shape, |row, column| self.random(&[seed, row, column])).with_origin(Origin::Costly)
    }

    /// `top : bottom`.
    pub(crate) fn stack(&self, top: &Matrix, bottom: &Matrix) -> Flow<Matrix> {
        let (a, b) = (top.shape, bottom.shape);
        let [no_top, no_bottom] = [a, b].map(|shape| self.decide(self.alike(shape, Matrix::NOTHING.shape)));
        let sizes = [a.both(), b.both()].concat();
        let fits = self.or(self.equal(a.columns, b.columns), self.or(no_top, no_bottom));
        self.require(fits, "`:` needs equal widths, but these are {}×{} and {}×{}", &sizes)?;
        let (top, bottom) = (self.promoted(top, bottom.is_real()), self.promoted(bottom, top.is_real()));
        let columns = match (no_top, no_bottom) {
            (ONE, _) => return Ok(bottom),
            (_, ONE) => return Ok(top),
            // What has grown from `[]` in a loop stays a matrix, rather than change its form twice a round.
            _ if top.form() == Form::Matrix && self.is_replaced(&top) && !a.columns.is_constant() => {
                self.max(a.columns, b.columns)
            }
            (ZERO, ZERO) => plainer(a.columns, b.columns),
            (ZERO, _) => a.columns,
            (_, ZERO) => b.columns,
            _ => self.max(a.columns, b.columns),
        };
        let shape = Shape::new(self.add(a.rows, b.rows), columns);
        self.require(
            self.less_equal(ZERO, shape.rows),
            "a {}×{} matrix above a {}×{} one is too tall",
            &sizes,
        )?;
        let background = match (top.cells(), bottom.cells()) {
            (Some(above), Some(below)) if shape.cell_count().is_some() => {
                return Ok(Matrix::of_cells(shape, top.is_real(), [above, below].concat()));
            }
            (Some(_), _) => bottom.background,
            (_, Some(_)) => top.background,
            // The operand that gives way becomes dense, so it should be the smaller.
            _ if columns == ONE || b.rows == ONE => top.background,
            _ if a.rows == ONE => bottom.background,
            _ => self.select(self.less(a.rows, b.rows), bottom.background, top.background),
        };
        let parts = [top, bottom].map(|part| self.rebase(&part, background));
        if parts.iter().all(|part| part.entries == Entries::None) {
            return Ok(Matrix::filled(shape, background));
        }
        let form = if columns == ONE { Form::Column } else { Form::Matrix };
        let tensors = parts.map(|part| self.tensor_as(&part, form));
        let tensor = self.op(graphblas::CONCAT).operands(tensors).value(tensors[0].ty());
        let content = self.content(&parts[0]).union(self.content(&parts[1]));
        Ok(self.wrap(self.reform(tensor, form, shape.form()), shape, background, content))
    }

    /// `build(rows, columns, values, shape)`, whose repeats merge by a sum.
    pub(crate) fn build(
        &self,
        [rows, columns, values]: [&Matrix; 3],
        shape: Shape,
        sum: Monoid,
    ) -> Flow<Matrix> {
        // A number that is repeated no times names no position, so it need not be in bounds.
        let (length, _) = self.stretched([rows, columns, values].map(|list| list.shape.rows));
        let positions = |list: &Matrix, axis| match list.as_number() {
            Some(index) => self.position_unless(self.equal(length, ZERO), index, shape, axis),
            None => self.positions(list, ONE, shape, axis),
        };
        let (rows, columns) = (positions(rows, 0)?, positions(columns, 1)?);
        let values = self.map(&self.column(values, "a list of values")?, |value| self.admit(sum, value));
        let lengths = [rows.count, columns.count, values.shape.rows];
        let (length, fits) = self.stretched(lengths);
        self.require(
            fits,
            "`build` needs columns of one length, but these have {}, {} and {} entries",
            &lengths,
        )?;

        let values = self.sparse(&values);
        let entries =
            values.stored().map_or(Content::EMPTY, |_| self.content_of(self.any_entry(&values), sum.empty));
        let each = entries.union(self.content_of(values.background, sum.empty));
        let runs = [rows, columns].map(|positions| positions.start().map(|_| positions.count));
        let distinct = runs.into_iter().flatten().any(|count| self.surely_equal(count, length))
            || (runs.iter().all(Option::is_some) && values.shape.rows == ONE);
        let constant = Some(values.background).filter(|_| values.entries == Entries::None);
        let merges = !distinct && constant.is_none_or(|value| self.operate(sum, value, value) != value);
        let facts = sum.closure(each.facts.meet(self.facts(sum.empty)));
        let content = if merges { Content::many(facts) } else { each };

        // A vector needs no list across it, unless that is the one that says how many entries there are.
        let across = if shape.form() == Form::Column { columns } else { rows };
        let form = if across.count == ONE { shape.form() } else { Form::Matrix };
        let lists: Vec<_> = form.pick(rows, columns).map(|positions| self.list(positions)).collect();
        let sizes: Vec<_> = form.pick(shape.rows, shape.columns).map(|size| self.index(size)).collect();
        let (source, absent) = match constant {
            Some(number) if values.shape.rows == ONE => (self.value(number), None),
            _ => (self.tensor(&values), Some(self.value(values.background))),
        };
        let operands = [&lists[..], &[source], absent.as_slice(), &sizes, &[self.value(sum.empty)]];
        let build = self
            .op(graphblas::BUILD)
            .segments(&operands)
            .flag("associative", merges)
            .regions(merges.then(|| self.binary_region(Role::Add, sum)));
        let tensor = build.value(self.tensor_type(form, sum.is_real()));
        Ok(self.wrap(self.reform(tensor, form, shape.form()), shape, sum.empty, content))
    }

    /// `tril` or `triu`.
    pub(crate) fn triangle(&self, matrix: &Matrix, side: Triangle, offset: Scalar) -> Matrix {
        let inside = |(row, column)| match side {
            Triangle::Lower => self.less_equal(self.subtract(column, row), offset),
            Triangle::Upper => self.less_equal(offset, self.subtract(column, row)),
        };
        if let (Some(cells), Some(places)) = (matrix.cells(), matrix.shape.places()) {
            let cells = cells.iter().zip(places).map(|(&cell, place)| self.select(inside(place), cell, ZERO));
            return Matrix::of_cells(matrix.shape, matrix.is_real(), cells);
        }
        let (matrix, form) = (self.over_zeros(matrix), matrix.form());
        if matrix.stored().is_none() {
            return matrix;
        }
        let tensor = self.filter(&matrix, &POSITION, |_, position| inside(form.place(position)));
        self.moved(&matrix, tensor, matrix.shape)
    }

    /// The square matrix that has a column on its diagonal, and 0 elsewhere.
    pub(crate) fn spread(&self, column: &Matrix) -> Flow<Matrix> {
        if column.as_number().is_some() {
            return Ok(*column);
        }
        let column = self.over_zeros(&self.column(column, "a diagonal")?);
        let shape = Shape::new(column.shape.rows, column.shape.rows);
        Ok(match column.stored() {
            Some(stored) if shape != Shape::NUMBER => self.diag(&column, stored.tensor, Form::Matrix, shape),
            _ => Matrix { shape, ..column },
        })
    }

    /// The diagonal of a matrix, as a column.
    pub(crate) fn diagonal(&self, matrix: &Matrix) -> Matrix {
        let Shape { rows, columns } = matrix.shape;
        let length =
            if self.surely_equal(rows, columns) { plainer(rows, columns) } else { self.min(rows, columns) };
        let (matrix, shape) = (self.sparse(matrix), Shape::column(length));
        let Some(stored) = matrix.stored() else { return Matrix::filled(shape, matrix.background) };
        let mut tensor = self.reform(stored.tensor, matrix.form(), Form::Matrix);
        if stored.origin == Origin::Costly {
            let list = self.list(Positions::run(ZERO, length));
            let operands =
                [&[list, list][..], &[self.value(ONE)], &[], &[self.index(rows), self.index(columns)], &[]];
            let mask =
                self.op(graphblas::BUILD).segments(&operands).value(self.tensor_type(Form::Matrix, false));
            tensor = self.masked(tensor, mask, false);
        }
        self.diag(&matrix, tensor, Form::Column, shape)
    }

    fn diag(&self, like: &Matrix, input: Operand, form: Form, shape: Shape) -> Matrix {
        let ty = self.tensor_type(form, input.kind() == Kind::Float);
        // The language takes the diagonal of a matrix that is not square too.
        let diag = self.op(graphblas::DIAG).operands([input]).flag("checked", form == Form::Column);
        self.moved(like, diag.value(ty), shape).with_origin(Origin::Plain)
    }
}
