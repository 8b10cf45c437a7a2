//! The operations that no formula can express, each as one routine of the runtime. The prelude has checked their shapes.

use blastoff_dialects::formula::Role;
use blastoff_dialects::ops::graphblas;

use super::{Content, Form, Matrix, Origin, Shape};
use crate::residual::{Flow, Operand, Residual};
use crate::scalar::{Facts, ONE, Scalar};
use crate::semiring::Monoid;

impl Residual<'_> {
    /// `at(matrix, rows, columns)`, for two columns of one length.
    pub(crate) fn gather(&self, matrix: &Matrix, rows: &Matrix, columns: &Matrix) -> Flow<Matrix> {
        let (rows, columns) =
            (self.positions(rows, ONE, matrix.shape, 0)?, self.positions(columns, ONE, matrix.shape, 1)?);
        if let (Some(row), Some(column)) = (rows.single(), columns.single()) {
            return Ok(Matrix::number(self.element(matrix, row, column)));
        }
        let (matrix, shape) = (self.sparse(matrix), Shape::column(rows.count));
        let Some(stored) = matrix.stored() else { return Ok(Matrix::filled(shape, matrix.background)) };
        let (form, mut tensor) = (matrix.form(), stored.tensor);
        let lists: Vec<_> = form.pick(rows, columns).map(|positions| self.list(positions)).collect();
        if stored.origin == Origin::Costly && form == Form::Matrix {
            let operands = [&lists[..], &[self.value(ONE)], &[], &self.sizes(matrix.shape), &[]];
            let mask = self.op(graphblas::BUILD).segments(&operands).value(self.tensor_type(form, false));
            tensor = self.masked(tensor, mask, false);
        }
        let name = if form == Form::Matrix { graphblas::GATHER } else { graphblas::EXTRACT };
        let gathered = self.op(name).operands([tensor]).operands(lists).value(tensor.ty().with_rank(1));
        Ok(self.moved(&matrix, gathered, shape).with_origin(Origin::Plain))
    }

    /// The same values, row by row, in a shape that has as many positions.
    pub(crate) fn reflow(&self, matrix: &Matrix, shape: Shape) -> Matrix {
        if self.surely(self.alike(matrix.shape, shape)) {
            return self.reshape(matrix, shape);
        }
        if let (Some(cells), Some(_)) = (matrix.cells(), shape.cell_count()) {
            return Matrix::of_cells(shape, matrix.is_real(), cells.iter().copied());
        }
        let matrix = self.sparse(matrix);
        let Some(stored) = matrix.stored() else { return Matrix::filled(shape, matrix.background) };
        let sizes = self.sizes(shape);
        let ty = stored.tensor.ty().with_rank(sizes.len());
        let tensor = self.op(graphblas::RESHAPE).operands([stored.tensor]).operands(sizes).value(ty);
        self.moved(&matrix, tensor, shape).with_origin(Origin::Plain)
    }

    /// `cumsum(matrix)`.
    pub(crate) fn running_sums(&self, matrix: &Matrix, sum: Monoid) -> Matrix {
        let matrix = self.map(matrix, |value| self.admit(sum, value));
        if matrix.shape.rows == ONE {
            return matrix;
        }
        let tensor = self.tensor(&self.rebase(&matrix, sum.empty));
        let scan = self.op(graphblas::SCAN).operands([tensor, self.value(sum.empty)]);
        let sums = scan.regions([self.binary_region(Role::Add, sum)]).value(tensor.ty());
        self.wrap(sums, matrix.shape, sum.empty, Content::ANY)
    }

    /// `topPerRow(matrix, count)`.
    pub(crate) fn top_per_row(&self, matrix: &Matrix, count: Scalar) -> Matrix {
        let (matrix, zero) = (self.sparse(matrix), Scalar::zero(matrix.is_real()));
        let tensor = self.tensor_as(&matrix, Form::Matrix);
        let top = self.op(graphblas::TOP_PER_ROW).operands([
            tensor,
            self.value(matrix.background),
            self.index(count),
        ]);
        let content = if matrix.background == zero { self.content(&matrix) } else { Content::ANY };
        self.wrap(
            self.reform(top.value(tensor.ty()), Form::Matrix, matrix.form()),
            matrix.shape,
            zero,
            content,
        )
    }

    /// `sampleRows(matrix, seed)`.
    pub(crate) fn sample_rows(&self, matrix: &Matrix, seed: Scalar) -> Matrix {
        let chances = self.over_zeros(matrix);
        let is_even = chances.uniform().and_then(Scalar::float).is_some_and(|it| it > 0.0 && it.is_finite());
        // A view is read as it is, so that a selection of rows stays next to the op that can do without it.
        let tensor = match chances.stored() {
            Some(stored) if is_even || stored.uniform.is_none() => {
                self.reform(stored.tensor, chances.form(), Form::Matrix)
            }
            _ => self.tensor_as(&chances, Form::Matrix),
        };
        let sample =
            self.op(graphblas::SAMPLE_ROWS).operands([tensor, self.value(seed)]).flag("pattern", is_even);
        let columns = sample.value(self.tensor_type(Form::Column, false));
        self.wrap(columns, Shape::column(matrix.shape.rows), Scalar::Int(-1), Content::many(Facts::COUNT))
    }

    /// `solve(a, b)`, which fails with a message if `a` is singular.
    pub(crate) fn solve(&self, a: &Matrix, b: &Matrix, message: &str) -> Matrix {
        let solve = self.op(graphblas::SOLVE).operands([a, b].map(|operand| self.matrix_of_floats(operand)));
        self.floats(solve.text("message", message).value(self.tensor_type(Form::Matrix, true)), b.shape)
    }

    /// `orthonormal(matrix)`.
    pub(crate) fn orthonormal(&self, matrix: &Matrix) -> Matrix {
        let basis = self.op(graphblas::ORTHONORMAL).operands([self.matrix_of_floats(matrix)]);
        self.floats(basis.value(self.tensor_type(Form::Matrix, true)), matrix.shape)
    }

    /// The tensor of rank 2 that holds a matrix's non-zeros as floats.
    fn matrix_of_floats(&self, matrix: &Matrix) -> Operand {
        self.tensor_as(&self.over_zeros(&self.promoted(matrix, true)), Form::Matrix)
    }

    /// The matrix of such a tensor.
    fn floats(&self, tensor: Operand, shape: Shape) -> Matrix {
        self.wrap(self.reform(tensor, Form::Matrix, shape.form()), shape, Scalar::zero(true), Content::ANY)
    }
}
