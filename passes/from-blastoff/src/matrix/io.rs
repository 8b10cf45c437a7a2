//! Text, printing, arguments and files.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::Role;
use blastoff_ir::{NewOp, Value};

use super::{Content, Form, Matrix, Origin, Shape};
use crate::emit::{Emitter, Flow};
use crate::scalar::{Facts, ONE, Scalar, ZERO};
use crate::semiring::Monoid;

impl<'m> Emitter<'m> {
    /// A text literal.
    pub(crate) fn text_literal(&self, bytes: &[u8]) -> Matrix<'m> {
        match *bytes {
            [] => Matrix::filled(Shape::column(ZERO), ZERO),
            [byte] => Matrix::number(i64::from(byte).into()),
            _ => {
                let literal = self.op("graphblas.literal").text("text", bytes);
                self.naturals(literal, Shape::column((bytes.len() as i64).into()))
            }
        }
    }

    /// What must be text, as the ops that read text want it.
    pub(crate) fn text(&self, matrix: &Matrix<'m>) -> Flow<Value<'m>> {
        let column = self.column_with_hint(matrix, "text", "`toString(A)` makes text of a matrix")?;
        let tensor = self.tensor(&column);
        if column.background == ZERO {
            return Ok(tensor);
        }
        let convert = self.op("graphblas.as_text").operands([tensor, self.value(column.background)]);
        Ok(convert.value(self.tensor_type(Form::Column, false)))
    }

    /// The text, or other column of natural numbers, that an op gives.
    pub(crate) fn text_from(&self, op: NewOp<'m, '_>) -> Matrix<'m> {
        let tensor = op.value(self.tensor_type(Form::Column, false));
        self.wrap(tensor, self.shape_of(tensor), ZERO, Content::many(Facts::COUNT))
    }

    /// The operands by which `format` and `print_matrix` take a matrix.
    pub(crate) fn shown(&self, matrix: &Matrix<'m>) -> Vec<Value<'m>> {
        matrix.as_number().map_or_else(|| self.upright(matrix).to_vec(), |number| vec![self.value(number)])
    }

    /// A matrix's tensor, as a vector only if it is a column, and its background.
    fn upright(&self, matrix: &Matrix<'m>) -> [Value<'m>; 2] {
        let form = if matrix.form() == Form::Column { Form::Column } else { Form::Matrix };
        [self.tensor_as(matrix, form), self.value(matrix.background)]
    }

    /// `read` under a semiring's sum, or with none `readGraph`. The arguments are the path and perhaps the names.
    pub(crate) fn read_file(&self, arguments: &[Matrix<'m>], sum: Option<Monoid>) -> Flow<Matrix<'m>> {
        let texts = arguments.iter().map(|argument| self.text(argument)).collect::<Flow<Vec<_>>>()?;
        let (path, names) = texts.split_at(1);
        let limit = sum.map(|sum| self.value(sum.empty));
        let read = self
            .op("graphblas.read")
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

    /// `write`, for a reader whose semiring has this zero.
    pub(crate) fn write_file(
        &self,
        path: &Matrix<'m>,
        matrix: &Matrix<'m>,
        names: Option<&Matrix<'m>>,
        zero: Scalar,
    ) -> Flow<()> {
        let (path, names) = (self.text(path)?, names.map(|names| self.text(names)).transpose()?);
        let write = self.op("graphblas.write").operands([path]).operands(self.upright(matrix));
        write.operands([self.value(zero)]).operands(names).build();
        Ok(())
    }

    /// An argument from another language, which is a number if it has no `form`.
    pub(crate) fn input(&self, position: i64, form: Option<Form>, background: Scalar) -> Matrix<'m> {
        let input = self.op("graphblas.input").integer("position", position);
        let Some(form) = form else {
            return Matrix::number(self.scalar(input.value(self.ty(background.kind())), Facts::NONE));
        };
        let tensor = input.value(self.tensor_type(form, background.is_real()));
        self.wrap(tensor, self.shape_of(tensor), background, Content::ANY)
    }

    /// Gives the result to another language.
    pub(crate) fn output(&self, matrix: &Matrix<'m>) {
        self.op("graphblas.output").operands(self.upright(matrix)).build();
    }

    /// Asks a tensor its shape. A vector is a column.
    fn shape_of(&self, tensor: Value<'m>) -> Shape {
        let mut sizes = self.builder().sizes(tensor).into_iter().map(|size| self.scalar(size, Facts::COUNT));
        Shape::new(sizes.next().expect("a tensor has a size"), sizes.next().unwrap_or(ONE))
    }
}
