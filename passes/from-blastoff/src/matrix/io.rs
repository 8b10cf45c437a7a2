//! Text, printing, arguments and files.

use blastoff_dialects::formula::Role;
use blastoff_dialects::ops::graphblas;

use super::{Content, Form, Matrix, Origin, Shape};
use crate::residual::{Flow, Operand, Pending, Residual, Type};
use crate::scalar::{Facts, Kind, Scalar, ZERO};
use crate::semiring::Monoid;

impl<'m> Residual<'m> {
    /// A text literal.
    pub(crate) fn text_literal(&self, bytes: &[u8]) -> Matrix {
        match *bytes {
            [] => Matrix::filled(Shape::column(ZERO), ZERO),
            [byte] => Matrix::number(i64::from(byte).into()),
            _ => {
                let literal = self.op(graphblas::LITERAL).text("text", bytes);
                self.naturals(literal, Shape::column((bytes.len() as i64).into()))
            }
        }
    }

    /// What must be text, as the ops that read text want it.
    pub(crate) fn text(&self, matrix: &Matrix) -> Flow<Operand> {
        let column = self.column_with_hint(matrix, "text", "`toString(A)` makes text of a matrix")?;
        let tensor = self.tensor(&column);
        if column.background == ZERO {
            return Ok(tensor);
        }
        let convert = self.op(graphblas::AS_TEXT).operands([tensor, self.value(column.background)]);
        Ok(convert.value(self.tensor_type(Form::Column, false)))
    }

    /// The text, or other column of natural numbers, that an op gives.
    pub(crate) fn text_from(&self, op: Pending<'_, 'm>) -> Matrix {
        let tensor = op.value(self.tensor_type(Form::Column, false));
        self.wrap(tensor, self.shape_of(tensor), ZERO, Content::many(Facts::COUNT))
    }

    /// The operands by which `format` and `print_matrix` take a matrix.
    pub(crate) fn shown(&self, matrix: &Matrix) -> Vec<Operand> {
        matrix.as_number().map_or_else(|| self.upright(matrix).to_vec(), |number| vec![self.value(number)])
    }

    /// A matrix's tensor, as a vector only if it is a column, and its background.
    fn upright(&self, matrix: &Matrix) -> [Operand; 2] {
        let form = if matrix.form() == Form::Column { Form::Column } else { Form::Matrix };
        [self.tensor_as(matrix, form), self.value(matrix.background)]
    }

    /// `read` under a semiring's sum, or with none `readGraph`. The arguments are the path and perhaps the names.
    pub(crate) fn read_file(&self, arguments: &[Matrix], sum: Option<Monoid>) -> Flow<Matrix> {
        let texts = arguments.iter().map(|argument| self.text(argument)).collect::<Flow<Vec<_>>>()?;
        let (path, names) = texts.split_at(1);
        let limit = sum.map(|sum| self.value(sum.empty));
        let read = self
            .op(graphblas::READ)
            .segments(&[path, names, limit.as_slice()])
            .flag("pattern", sum.is_none());
        let tensor = read
            .regions(sum.map(|sum| self.binary_region(Role::Add, sum)))
            .value(self.tensor_type(Form::Matrix, sum.is_some()));
        let shape = self.shape_of(tensor);
        Ok(match sum {
            Some(sum) => {
                self.map(&self.wrap(tensor, shape, sum.empty, Content::ANY), |value| self.admit(sum, value))
            }
            None => self.wrap(tensor, shape, ZERO, Content::ONES).with_origin(Origin::Graph),
        })
    }

    /// `write`, for a reader whose semiring has this zero. After the matrix come any names, and then a heading and
    /// its values for each column.
    pub(crate) fn write_file(
        &self,
        path: &Matrix,
        matrix: &Matrix,
        rest: &[Matrix],
        zero: Scalar,
    ) -> Flow<()> {
        let (names, pairs) = rest.split_at(rest.len() % 2);
        let (path, names) = (self.text(path)?, names.first().map(|names| self.text(names)).transpose()?);
        let mut columns = Vec::new();
        for pair in pairs.chunks(2) {
            let values = self.column(&pair[1], "what follows a heading")?;
            columns.push(self.text(&pair[0])?);
            columns.extend(self.upright(&values));
        }
        let [tensor, absent] = self.upright(matrix);
        let groups: [&[Operand]; 6] =
            [&[path], &[tensor], &[absent], &[self.value(zero)], names.as_slice(), &columns];
        self.op(graphblas::WRITE).segments(&groups).record();
        Ok(())
    }

    /// An argument from another language, which is a number if it has no `form`.
    pub(crate) fn input(&self, position: i64, form: Option<Form>, background: Scalar) -> Matrix {
        let input = self.op(graphblas::INPUT).integer("position", position);
        let Some(form) = form else {
            return Matrix::number(self.scalar(input.value(Type::Number(background.kind())), Facts::NONE));
        };
        let tensor = input.value(self.tensor_type(form, background.is_real()));
        self.wrap(tensor, self.shape_of(tensor), background, Content::ANY)
    }

    /// Gives the result to another language.
    pub(crate) fn output(&self, matrix: &Matrix) {
        self.op(graphblas::OUTPUT).operands(self.upright(matrix)).record();
    }

    /// Asks a tensor its shape. A vector is a column.
    fn shape_of(&self, tensor: Operand) -> Shape {
        let size = |name| {
            self.scalar(self.op(name).operands([tensor]).value(Type::Number(Kind::Index)), Facts::COUNT)
        };
        match tensor.rank() {
            1 => Shape::column(size(graphblas::SIZE)),
            _ => Shape::new(size(graphblas::NUM_ROWS), size(graphblas::NUM_COLS)),
        }
    }
}
