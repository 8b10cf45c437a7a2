//! Reading and writing `M[r, c, h, w]`.

use blastoff_dialects::ops::graphblas;

use super::positions::Positions;
use super::{Entries, Form, Matrix, Origin, Shape};
use crate::residual::{Flow, Operand, Residual};
use crate::scalar::{ONE, Scalar, ZERO};

/// The places that a selection names.
struct Selection {
    rows: Positions,
    columns: Positions,
    block: Shape,
}

impl Selection {
    fn shape(&self) -> Shape {
        Shape::new(self.rows.count, self.columns.count)
    }
}

impl<'m> Residual<'m> {
    /// `matrix[parts]`.
    pub(crate) fn read_selection(&self, matrix: &Matrix, parts: &[Matrix]) -> Flow<Matrix> {
        let selection = self.selection(matrix.shape, parts)?;
        let (shape, Selection { rows, columns, .. }) = (selection.shape(), selection);
        if let (Some(top), Some(left), Some(places)) = (rows.start(), columns.start(), shape.places())
            && (shape == Shape::NUMBER || matrix.cells().is_some())
        {
            let cells =
                places.map(|(row, column)| self.element(matrix, self.add(top, row), self.add(left, column)));
            return Ok(Matrix::of_cells(shape, matrix.is_real(), cells));
        }
        let matrix = self.sparse(matrix);
        let Some(stored) = matrix.stored() else { return Ok(Matrix::filled(shape, matrix.background)) };
        let form = matrix.form();
        let whole = |(positions, size): (Positions, Scalar)| {
            positions.start() == Some(ZERO) && self.surely_equal(positions.count, size)
        };
        let tensor = if form.pick((rows, matrix.shape.rows), (columns, matrix.shape.columns)).all(whole) {
            stored.tensor
        } else {
            let lists = form.pick(rows, columns).map(|positions| self.list(positions));
            self.op(graphblas::EXTRACT).operands([stored.tensor]).operands(lists).value(stored.tensor.ty())
        };
        // All that can be selected across a vector is itself, any number of times.
        let taken = match form {
            Form::Column => Shape::new(shape.rows, ONE),
            Form::Row => Shape::new(ONE, shape.columns),
            Form::Matrix => shape,
        };
        let taken = self.moved(&matrix, self.reform(tensor, form, taken.form()), taken);
        Ok(self.stretch(&taken.with_origin(Origin::Plain), shape))
    }

    /// The matrix after `target[parts] = value`.
    pub(crate) fn write_selection(&self, target: &Matrix, parts: &[Matrix], value: &Matrix) -> Flow<Matrix> {
        let selection = self.selection(target.shape, parts)?;
        let (shape, Selection { rows, columns, block }) = (selection.shape(), selection);
        let fits = self.or(self.alike(value.shape, block), self.alike(value.shape, shape));
        if block == shape {
            let message = "cannot write a {}×{} matrix into a {}×{} selection";
            self.require(fits, message, &[value.shape.both(), shape.both()].concat())?;
        } else {
            let message = "cannot write a {}×{} matrix into a {}×{} selection of {}×{} blocks\n\
                           write one block, or a matrix shaped as the whole selection";
            self.require(fits, message, &[value.shape.both(), shape.both(), block.both()].concat())?;
        }
        let (target, value) =
            (self.promoted(target, value.is_real()), self.promoted(value, target.is_real()));
        if let (Some(row), Some(column)) = (rows.single(), columns.single()) {
            return Ok(self.with_element(&target, row, column, self.element(&value, ZERO, ZERO)));
        }
        let target = self.spill(&target, target.background);
        // A vector may be named twice across, or not at all, and then only a matrix can say which value wins.
        let across = if target.form() == Form::Column { columns } else { rows };
        let form = if across.count == ONE { target.form() } else { Form::Matrix };
        let (value, background) = (self.settle(value), target.background);
        let number = value.as_number().or((value.entries == Entries::None).then_some(value.background));
        let (source, limit, content) = match number {
            Some(number) => {
                (self.value(number), Some(self.value(background)), self.content_of(number, background))
            }
            None => {
                let value = self.rebase(&value, background);
                (self.tensor_as(&value, form), None, self.content(&value))
            }
        };
        let lists: Vec<_> = form.pick(rows, columns).map(|positions| self.list(positions)).collect();
        let tensor = self.tensor_as(&target, form);
        let assign = self.op(graphblas::ASSIGN).segments(&[&[tensor], &lists, &[source], limit.as_slice()]);
        let tensor = self.reform(assign.value(tensor.ty()), form, target.form());
        Ok(self.wrap(tensor, target.shape, background, self.content(&target).union(content)))
    }

    /// The value at a position that is in bounds.
    pub(super) fn element(&self, matrix: &Matrix, row: Scalar, column: Scalar) -> Scalar {
        if let (Some(cells), Some(places)) = (matrix.cells(), matrix.shape.places()) {
            let choose =
                |other, (&cell, place)| self.select(self.is_place(matrix, place, (row, column)), cell, other);
            return cells
                .iter()
                .zip(places)
                .fold(cells.first().copied().unwrap_or(matrix.background), choose);
        }
        let Some(stored) = matrix.stored() else { return matrix.background };
        let position: Vec<_> = matrix.form().pick(row, column).map(|position| self.index(position)).collect();
        let (tensor, absent) = (self.tensor(matrix), self.value(matrix.background));
        let value = self
            .op(graphblas::GET_ELEMENT)
            .operands([tensor])
            .operands(position)
            .operands([absent])
            .value(absent.ty());
        self.scalar(value, stored.facts.meet(self.facts(matrix.background)))
    }

    /// Whether two positions that are in bounds are the same.
    fn is_place(&self, matrix: &Matrix, a: (Scalar, Scalar), b: (Scalar, Scalar)) -> Scalar {
        let same = matrix.form().pick((a.0, b.0), (a.1, b.1)).map(|(a, b)| self.equal(a, b));
        if matrix.shape == Shape::NUMBER { ONE } else { same.fold(ONE, |all, each| self.and(all, each)) }
    }

    fn with_element(&self, target: &Matrix, row: Scalar, column: Scalar, value: Scalar) -> Matrix {
        let (shape, background) = (target.shape, target.background);
        if let (Some(cells), Some(places)) = (target.cells(), shape.places()) {
            let choose =
                |(&cell, place)| self.select(self.is_place(target, place, (row, column)), value, cell);
            return Matrix::of_cells(shape, target.is_real(), cells.iter().zip(places).map(choose));
        }
        let tensor =
            self.set_element(self.tensor(target), target.form().pick(row, column), value, background);
        self.wrap(tensor, shape, background, self.content(target).union(self.content_of(value, background)))
    }

    pub(super) fn set_element(
        &self,
        tensor: Operand,
        position: impl Iterator<Item = Scalar>,
        value: Scalar,
        background: Scalar,
    ) -> Operand {
        let position: Vec<_> = position.map(|position| self.index(position)).collect();
        let operands = [&[tensor], &position[..], &[self.value(value)], &[self.value(background)]];
        self.op(graphblas::SET_ELEMENT).segments(&operands).value(tensor.ty())
    }

    fn selection(&self, shape: Shape, parts: &[Matrix]) -> Flow<Selection> {
        let block = match parts {
            [_, _, height, width] => {
                let block =
                    Shape::new(self.whole_number(height, "a height")?, self.whole_number(width, "a width")?);
                self.require(
                    self.is_possible(block),
                    "a selection cannot have blocks of {}×{}",
                    &block.both(),
                )?;
                block
            }
            _ => Shape::NUMBER,
        };
        let first = Matrix::number(ZERO);
        let rows = self.positions(&parts[0], block.rows, shape, 0)?;
        let columns = self.positions(parts.get(1).unwrap_or(&first), block.columns, shape, 1)?;
        Ok(Selection { rows, columns, block })
    }
}
