//! Lists of positions and values that are taken from a matrix.

use blastoff_dialects::ops::graphblas;

use super::{Content, Entries, Form, Matrix, Shape, Stored};
use crate::residual::{Flow, Operand, Pending, Residual, Type};
use crate::scalar::{Facts, Kind, ONE, Scalar, ZERO};

impl<'m> Residual<'m> {
    /// `find(matrix)`.
    pub(crate) fn find(&self, matrix: &Matrix) -> Flow<Matrix> {
        let matrix = self.over_zeros(matrix);
        let [rows, columns, values] = [0, 1, 2].map(|field| self.transpose(&self.entries(&matrix, field)));
        Ok(self.transpose(&self.stack(&self.stack(&rows, &columns)?, &values)?))
    }

    /// For each entry that differs from the background, row by row: its row, its column or its value, for a `field` of 0,
    /// 1 or 2.
    pub(crate) fn entries(&self, matrix: &Matrix, field: i64) -> Matrix {
        let matrix = self.rebase(matrix, matrix.background);
        let (tensor, shape) = (self.tensor_as(&matrix, Form::Matrix), Shape::column(self.count(&matrix)));
        if field < 2 {
            return self.coordinates(tensor, field, shape);
        }
        let values = self
            .op(graphblas::ENTRIES)
            .operands([tensor])
            .value(self.tensor_type(Form::Column, matrix.is_real()));
        self.wrap(values, shape, matrix.background, self.content(&matrix))
    }

    /// 1 only if the stored positions are symmetric, and none is on the diagonal.
    pub(crate) fn is_undirected(&self, matrix: &Matrix) -> Scalar {
        match (matrix.entries, matrix.form()) {
            (Entries::Stored(stored), Form::Matrix) => {
                let test = self.op(graphblas::IS_UNDIRECTED).operands([stored.tensor]);
                self.scalar(test.value(Type::Number(Kind::Flag)), Facts::COUNT)
            }
            _ => ZERO,
        }
    }

    /// The positions of a column's non-zeros.
    pub(crate) fn support(&self, column: &Matrix) -> Flow<Matrix> {
        let column = self.column(column, "the argument of `rangeFromVector`")?;
        let flags = self.over_zeros(&self.map(&column, |value| self.truth(value)));
        let shape = Shape::column(self.count(&flags));
        Ok(if flags.stored().is_some() {
            self.coordinates(flags.pattern(), 0, shape)
        } else {
            Matrix::filled(shape, ZERO)
        })
    }

    fn coordinates(&self, tensor: Operand, axis: i64, shape: Shape) -> Matrix {
        self.naturals(self.op(graphblas::ENTRIES).operands([tensor]).integer("axis", axis), shape)
    }

    pub(crate) fn argsort(&self, column: &Matrix) -> Flow<Matrix> {
        let column = self.sparse(&self.column(column, "the argument of `argsort`")?);
        let sort =
            self.op(graphblas::ARGSORT).operands([self.tensor(&column), self.value(column.background)]);
        Ok(self.naturals(sort, column.shape))
    }

    /// 1 where a matrix keeps a value of its own, and 0 where it leaves its background.
    pub(crate) fn stored_positions(&self, matrix: &Matrix) -> Matrix {
        match matrix.entries {
            Entries::None => Matrix::filled(matrix.shape, ZERO),
            Entries::Cells(_) => self.map(matrix, |_| ONE),
            Entries::Stored(stored) => self
                .wrap(stored.tensor, matrix.shape, ZERO, Content::ONES)
                .with(|view| Stored { exact: false, ..view }),
        }
    }

    /// For each row, the first column that is not among the [`stored_positions`](Self::stored_positions), or
    /// the width.
    pub(crate) fn first_absent(&self, matrix: &Matrix) -> Matrix {
        let shape = Shape::column(matrix.shape.rows);
        let first = || self.op(graphblas::FIRST_ABSENT).operands([matrix.pattern()]);
        match (matrix.entries, matrix.form()) {
            (Entries::None, _) => Matrix::filled(shape, ZERO),
            (Entries::Cells(_), _) => Matrix::filled(shape, matrix.shape.columns),
            (_, Form::Column) => self.stored_positions(matrix),
            (_, Form::Row) => {
                Matrix::number(self.scalar(first().value(Type::Number(Kind::Index)), Facts::COUNT))
            }
            (_, Form::Matrix) => self.naturals(first(), shape),
        }
    }

    /// The column that an op gives of integers that are not negative.
    pub(super) fn naturals(&self, op: Pending<'_, 'm>, shape: Shape) -> Matrix {
        self.wrap(op.value(self.tensor_type(Form::Column, false)), shape, ZERO, Content::many(Facts::COUNT))
    }
}
