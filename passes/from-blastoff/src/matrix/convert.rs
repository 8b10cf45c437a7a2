//! Other ways to hold the same matrix: as cells or a tensor, in another rank, over another background.

use blastoff_dialects::formula::Role;
use blastoff_dialects::ops::graphblas;

use super::{Content, Entries, Form, Matrix, Origin, Shape, Stored};
use crate::residual::{Combine, Formula, Literal, Operand, Residual, Type};
use crate::scalar::{Facts, Kind, Others, Scalar, TRUE, Unknown, ZERO};

impl<'m> Residual<'m> {
    pub(crate) fn tensor_type(&self, form: Form, real: bool) -> Type {
        Type::Tensor { rank: if form == Form::Matrix { 2 } else { 1 }, real }
    }

    /// A tensor with no entries.
    fn empty(&self, shape: Shape, real: bool) -> Operand {
        self.op(graphblas::EMPTY).operands(self.sizes(shape)).value(self.tensor_type(shape.form(), real))
    }

    /// A tensor that holds the very values of the matrix that are not its background.
    pub(super) fn tensor(&self, matrix: &Matrix) -> Operand {
        match matrix.entries {
            Entries::None => self.empty(matrix.shape, matrix.is_real()),
            Entries::Cells(_) => self.tensor(&self.spill(matrix, matrix.background)),
            Entries::Stored(stored) if stored.exact => stored.tensor,
            // Beside the view that it stands for, and not in each round of a loop that reads it.
            Entries::Stored(stored) => self.at_depth(stored.depth, || self.apply(matrix, |value| value)),
        }
    }

    /// The same in a form that the matrix has at run time, whatever is known of it now.
    pub(crate) fn tensor_as(&self, matrix: &Matrix, form: Form) -> Operand {
        self.reform(self.tensor(matrix), matrix.form(), form)
    }

    /// A tensor of one form in another.
    pub(super) fn reform(&self, tensor: Operand, from: Form, to: Form) -> Operand {
        match (from, to) {
            (Form::Matrix, vector) | (vector, Form::Matrix) if from != to => {
                let op =
                    self.op(if to == Form::Matrix { graphblas::AS_MATRIX } else { graphblas::AS_VECTOR });
                let ty = self.tensor_type(to, tensor.kind() == Kind::Float);
                op.operands([tensor]).integer("axis", vector.missing_axis() as i64).value(ty)
            }
            _ => tensor,
        }
    }

    /// The same matrix, under a shape that a check has found to be its own.
    pub(super) fn reshape(&self, matrix: &Matrix, shape: Shape) -> Matrix {
        match matrix.entries {
            _ if matrix.shape == shape => *matrix,
            Entries::None => Matrix { shape, ..*matrix },
            Entries::Cells(_) if shape.cell_count().is_some() => Matrix { shape, ..*matrix },
            Entries::Cells(_) => self.reshape(&self.sparse(matrix), shape),
            Entries::Stored(stored) => {
                self.moved(matrix, self.reform(stored.tensor, matrix.form(), shape.form()), shape)
            }
        }
    }

    /// A matrix that is known to be a number, or to be small and have no entries, as cells.
    pub(crate) fn settle(&self, matrix: Matrix) -> Matrix {
        match matrix.shape.cell_count() {
            Some(0) => Matrix::of_cells(matrix.shape, matrix.is_real(), []),
            Some(1) => Matrix::number(self.element(&matrix, ZERO, ZERO)),
            _ => matrix,
        }
    }

    /// The matrix without cells. A number is all background.
    pub(super) fn sparse(&self, matrix: &Matrix) -> Matrix {
        match matrix.as_number() {
            Some(number) => Matrix::filled(matrix.shape, number),
            None => self.spill(matrix, matrix.background),
        }
    }

    /// Moves cells into a tensor over a background of their type. Any other matrix stays as it is.
    pub(crate) fn spill(&self, matrix: &Matrix, background: Scalar) -> Matrix {
        matrix.cells().map_or(*matrix, |cells| self.tabulate(matrix.shape, cells, background))
    }

    /// A matrix of constant shape from all its values, row by row.
    pub(super) fn tabulate(&self, shape: Shape, values: &[Scalar], background: Scalar) -> Matrix {
        let (form, real, width) = (shape.form(), background.is_real(), shape.columns.integer().unwrap_or(1));
        let entries = (0..).zip(values).filter(|&(_, &value)| value != background);
        let entries: Vec<_> = entries.map(|(at, &value)| (at / width, at % width, value)).collect();
        if entries.is_empty() {
            return Matrix::filled(shape, background);
        }
        let (constant, variable): (Vec<_>, Vec<_>) =
            entries.iter().partition(|(_, _, value)| value.is_constant() && background.is_constant());
        let literal =
            if constant.is_empty() { self.empty(shape, real) } else { self.listed(shape, &constant, real) };
        let tensor = variable.into_iter().fold(literal, |tensor, (row, column, value)| {
            self.set_element(tensor, form.pick(row.into(), column.into()), value, background)
        });
        let contents = entries.iter().map(|&(_, _, value)| self.content_of(value, background));
        self.wrap(tensor, shape, background, contents.fold(Content::EMPTY, Content::union))
    }

    /// A constant tensor from the row, column and value of each entry.
    pub(super) fn listed(&self, shape: Shape, entries: &[(i64, i64, Scalar)], real: bool) -> Operand {
        let form = shape.form();
        let sizes: Vec<_> = form.pick(shape.rows, shape.columns).filter_map(Scalar::integer).collect();
        let (rows, columns): (Vec<_>, Vec<_>) = entries.iter().map(|&(row, column, _)| (row, column)).unzip();
        let values = entries.iter().map(|&(_, _, value)| value);
        let values = match real {
            true => Literal::Floats(values.filter_map(Scalar::float).collect()),
            false => Literal::Integers(values.filter_map(Scalar::integer).collect()),
        };
        let literal = self.op(graphblas::LITERAL).attribute("shape", Literal::Integers(sizes));
        (form.pick(rows, columns).zip(["rows", "columns"]))
            .fold(literal, |literal, (list, name)| literal.attribute(name, Literal::Integers(list)))
            .attribute("values", values)
            .value(self.tensor_type(form, real))
    }

    /// The same matrix in floats, if `real`.
    pub(crate) fn promoted(&self, matrix: &Matrix, real: bool) -> Matrix {
        if real && !matrix.is_real() { self.map(matrix, |value| self.promote(value, true)) } else { *matrix }
    }

    /// The same matrix over another background of its type, which makes it dense if the two differ.
    pub(crate) fn rebase(&self, matrix: &Matrix, background: Scalar) -> Matrix {
        if matrix.cells().is_some() || matrix.background == background {
            return self.spill(matrix, background);
        }
        self.tidy(&self.filled_in(matrix, background, self.unequal(matrix.background, background)))
    }

    pub(super) fn over_zeros(&self, matrix: &Matrix) -> Matrix {
        self.rebase(matrix, Scalar::zero(matrix.is_real()))
    }

    /// The arguments of a `where`, such that one that updates a vector costs what it changes.
    ///
    /// A mask whose background is known only at run time is given the one that keeps the vector as it is.
    pub(crate) fn ready_to_update(&self, arguments: &[Matrix]) -> Vec<Matrix> {
        let (mut arguments, mask) = (arguments.to_vec(), arguments[0]);
        let keeps = [(2, ZERO), (1, TRUE)]
            .into_iter()
            .find(|&(at, _)| self.is_replaced(&arguments[at]) && arguments[at].form() == mask.form());
        let is_unsure = mask.stored().is_some() && !self.truth(mask.background).is_constant();
        if let Some((_, background)) = keeps.filter(|_| is_unsure && mask.form() != Form::Matrix) {
            arguments[0] = self.rebase(&self.map(&mask, |value| self.truth(value)), background);
        }
        arguments
    }

    /// A loose matrix over another background, which stores every position if a condition holds. That must be
    /// so whenever the backgrounds differ.
    pub(super) fn filled_in(&self, matrix: &Matrix, background: Scalar, condition: Scalar) -> Matrix {
        let fill = self.fill(matrix.background, matrix.shape, condition);
        let tensor = if matrix.stored().is_some() {
            self.formula(Formula::Overlay { a: self.tensor(matrix), b: fill })
        } else {
            fill
        };
        let values =
            if matrix.background.is_constant() { Others::Only(matrix.background) } else { Others::Many };
        let content = self.content(matrix).union(Content { values, facts: self.facts(matrix.background) });
        self.wrap_loose(tensor, matrix.shape, background, content)
    }

    /// As [`wrap`](Self::wrap), for a tensor that may store the background.
    pub(super) fn wrap_loose(
        &self,
        tensor: Operand,
        shape: Shape,
        background: Scalar,
        content: Content,
    ) -> Matrix {
        let wrapped = self.wrap(tensor, shape, background, content);
        // `wrap` takes boolean entries over 0 to be all 1, which these need not be.
        wrapped.with(|stored| Stored { loose: true, uniform: content.uniform(), ..stored })
    }

    /// Drops the entries of a loose matrix that equal its background.
    pub(super) fn tidy(&self, matrix: &Matrix) -> Matrix {
        self.map(matrix, |value| value)
    }

    pub(super) fn fill(&self, value: Scalar, shape: Shape, condition: Scalar) -> Operand {
        let condition = (condition != TRUE).then(|| self.flag(condition));
        self.formula(Formula::Fill { value: self.value(value), sizes: self.sizes(shape), condition })
    }

    /// A dense matrix from a function of the row and the column.
    pub(super) fn generate(&self, shape: Shape, function: impl Fn(Scalar, Scalar) -> Scalar) -> Matrix {
        let any = self.symbol(POSITION[0]);
        let sample = function(any, any);
        if let Some(places) = shape.places() {
            return Matrix::of_cells(
                shape,
                sample.is_real(),
                places.map(|(row, column)| function(row, column)),
            );
        }
        let (form, background) = (shape.form(), Scalar::zero(sample.is_real()));
        let function = self.region(Role::TransformOut, &POSITION, |position| {
            let (row, column) = form.place(position);
            function(row, column)
        });
        let tensor = self.formula(Formula::Combine(Box::new(Combine {
            inputs: Vec::new(),
            sizes: self.sizes(shape),
            background: self.value(background),
            everywhere: Some(self.flag(TRUE)),
            base: None,
            uniform: None,
            function,
        })));
        self.wrap(tensor, shape, background, Content::many(self.facts(sample)))
    }

    /// Repeats a column, a row or a number along the dimensions in which it is known to have size 1.
    pub(super) fn stretch(&self, matrix: &Matrix, shape: Shape) -> Matrix {
        let matrix = self.sparse(&self.settle(*matrix));
        match (matrix.stored(), matrix.form(), shape.form()) {
            (None, ..) => Matrix::filled(shape, matrix.background),
            (Some(stored), form @ (Form::Column | Form::Row), Form::Matrix) => {
                let axis = form.missing_axis();
                let mut sizes = matrix.shape.both();
                sizes[axis] = shape.both()[axis];
                let tensor = self.formula(Formula::Broadcast {
                    input: stored.tensor,
                    count: self.index(sizes[axis]),
                    axis,
                });
                self.moved(&self.with_provisos(&matrix), tensor, Shape::new(sizes[0], sizes[1]))
                    .with_origin(Origin::Costly)
            }
            (_, from, to) if from == to => matrix,
            _ => self.reshape(&matrix, shape),
        }
    }

    pub(crate) fn transpose(&self, matrix: &Matrix) -> Matrix {
        let shape = matrix.shape.transposed();
        match (matrix.entries, shape.places()) {
            (Entries::Cells(_), Some(places)) => {
                let cells = places.map(|(row, column)| self.element(matrix, column, row));
                Matrix::of_cells(shape, matrix.is_real(), cells)
            }
            (Entries::Stored(stored), _) if shape.form() == Form::Matrix => {
                let tensor = self.formula(Formula::Transpose { input: stored.tensor });
                self.moved(matrix, tensor, shape).with_origin(stored.origin)
            }
            _ => Matrix { shape, ..*matrix },
        }
    }
}

/// The parameters by which a region takes a position. To a region, every vector is a column.
pub(super) const POSITION: [Unknown; 2] =
    [Unknown { kind: Kind::Index, facts: Facts::COUNT, unlike: None }; 2];
