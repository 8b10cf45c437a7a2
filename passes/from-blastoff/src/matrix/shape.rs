//! Shapes, and the checks that make them agree.

use super::{MAX_CELLS, Matrix};
use crate::residual::{Flow, Operand, Residual};
use crate::scalar::{ONE, Scalar, TRUE, ZERO};

/// The sizes of a matrix, which are integers and not negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) rows: Scalar,
    pub(crate) columns: Scalar,
}

/// How the entries of a matrix are held. A column and a row are both vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Column,
    Row,
    Matrix,
}

impl Form {
    /// Of two things that go with the rows and the columns, those that go with the tensor's dimensions.
    pub(crate) fn pick<T>(self, rows: T, columns: T) -> impl Iterator<Item = T> {
        (self != Self::Row).then_some(rows).into_iter().chain((self != Self::Column).then_some(columns))
    }

    /// The row and the column for a position in the tensor.
    pub(super) fn place(self, position: &[Scalar]) -> (Scalar, Scalar) {
        match self {
            Self::Column => (position[0], ZERO),
            Self::Row => (ZERO, position[0]),
            Self::Matrix => (position[0], position[1]),
        }
    }

    /// The dimension that a vector lacks.
    pub(super) fn missing_axis(self) -> usize {
        usize::from(self == Self::Column)
    }
}

impl Shape {
    pub(crate) const NUMBER: Self = Self::new(ONE, ONE);

    pub(crate) const fn new(rows: Scalar, columns: Scalar) -> Self {
        Self { rows, columns }
    }

    pub(crate) const fn column(rows: Scalar) -> Self {
        Self::new(rows, ONE)
    }

    pub(crate) fn form(self) -> Form {
        match (self.rows, self.columns) {
            (_, ONE) => Form::Column,
            (ONE, _) => Form::Row,
            _ => Form::Matrix,
        }
    }

    pub(crate) fn transposed(self) -> Self {
        Self::new(self.columns, self.rows)
    }

    pub(crate) fn both(self) -> [Scalar; 2] {
        [self.rows, self.columns]
    }

    /// The number of positions, if that is a constant and they can be kept as cells.
    pub(crate) fn cell_count(self) -> Option<usize> {
        let [rows, columns] = self.both().map(|size| usize::try_from(size.integer()?).ok());
        let (rows, columns) = rows.zip(columns).filter(|&(rows, columns)| rows.max(columns) <= MAX_CELLS)?;
        Some(rows * columns).filter(|&count| count <= MAX_CELLS)
    }

    /// The row and column of each position, if they can be kept as cells.
    pub(super) fn places(self) -> Option<impl Iterator<Item = (Scalar, Scalar)>> {
        let (count, width) = (self.cell_count()? as i64, self.columns.integer()?);
        Some((0..count).map(move |at| ((at / width).into(), (at % width).into())))
    }
}

impl<'m> Residual<'m> {
    /// The sizes of the tensor for a shape.
    pub(super) fn sizes(&self, shape: Shape) -> Vec<Operand> {
        shape.form().pick(shape.rows, shape.columns).map(|size| self.index(size)).collect()
    }

    /// Whether two shapes are the same.
    pub(crate) fn alike(&self, a: Shape, b: Shape) -> Scalar {
        self.and(self.equal(a.rows, b.rows), self.equal(a.columns, b.columns))
    }

    /// Whether two integers can be the sizes of a shape.
    pub(super) fn is_possible(&self, shape: Shape) -> Scalar {
        self.and(self.less_equal(ZERO, shape.rows), self.less_equal(ZERO, shape.columns))
    }

    /// Whether a shape has no positions.
    pub(super) fn is_void(&self, shape: Shape) -> Scalar {
        self.or(self.equal(shape.rows, ZERO), self.equal(shape.columns, ZERO))
    }

    /// The one shape that the operands of a strict operator must have.
    pub(crate) fn common_shape(&self, a: Shape, b: Shape, sign: &str, hint: &str) -> Flow<Shape> {
        if a != b {
            let message =
                format!("`{sign}` needs equal shapes, but these are {{}}×{{}} and {{}}×{{}}\n{hint}");
            self.require(self.alike(a, b), &message, &[a.both(), b.both()].concat())?;
        }
        Ok(Shape::new(plainer(a.rows, b.rows), plainer(a.columns, b.columns)))
    }

    /// The shape to which the operands of a broadcasting operation stretch.
    pub(crate) fn broadcast_shape(&self, operands: &[Matrix], name: &str) -> Flow<Shape> {
        let (rows, rows_fit) = self.stretched(operands.iter().map(|operand| operand.shape.rows));
        let (columns, columns_fit) = self.stretched(operands.iter().map(|operand| operand.shape.columns));
        let fit = self.and(rows_fit, columns_fit);
        if fit != TRUE {
            let shapes = format!("{} and {{}}×{{}}", vec!["{}×{}"; operands.len() - 1].join(", "));
            let message =
                format!("`{name}` cannot broadcast {shapes}\nsizes must be equal, or else one of them 1");
            let sizes: Vec<_> = operands.iter().flat_map(|operand| operand.shape.both()).collect();
            self.require(fit, &message, &sizes)?;
        }
        Ok(Shape::new(rows, columns))
    }

    /// The size to which some sizes stretch, and whether they all can.
    pub(super) fn stretched(&self, sizes: impl IntoIterator<Item = Scalar>) -> (Scalar, Scalar) {
        sizes.into_iter().fold((ONE, TRUE), |(a, fit), b| match (a, b) {
            (ONE, size) | (size, ONE) => (size, fit),
            _ if self.surely_equal(a, b) => (plainer(a, b), fit),
            _ => {
                let stretches = self.or(self.equal(a, ONE), self.equal(b, ONE));
                let size = if plainer(a, b).is_constant() {
                    plainer(a, b)
                } else {
                    self.select(self.equal(a, ONE), b, a)
                };
                (size, self.and(fit, self.or(self.equal(a, b), stretches)))
            }
        })
    }

    /// The value of what must be a 1×1 matrix. The noun says what it is for.
    pub(crate) fn number(&self, matrix: &Matrix, noun: &str) -> Flow<Scalar> {
        self.number_with_hint(matrix, noun, None)
    }

    /// Likewise, with what to write instead.
    pub(crate) fn number_with_hint(&self, matrix: &Matrix, noun: &str, hint: Option<&str>) -> Flow<Scalar> {
        if let Some(number) = matrix.as_number() {
            return Ok(number);
        }
        let hint = hint.map(|hint| format!("\n{hint}")).unwrap_or_default();
        let message = format!("{noun} must be a number, but this is {{}}×{{}}{hint}");
        self.require(self.alike(matrix.shape, Shape::NUMBER), &message, &matrix.shape.both())?;
        Ok(self.element(matrix, ZERO, ZERO))
    }

    /// The value of what must be a whole number.
    pub(crate) fn whole_number(&self, matrix: &Matrix, noun: &str) -> Flow<Scalar> {
        self.whole(self.number(matrix, noun)?, noun)
    }

    /// What must be a column or `[]`, as a column.
    pub(super) fn column(&self, matrix: &Matrix, noun: &str) -> Flow<Matrix> {
        self.column_with_hint(matrix, noun, "a column is written `[1; 2]`, and `^T` makes one of a row")
    }

    /// Likewise, with what to write instead.
    pub(super) fn column_with_hint(&self, matrix: &Matrix, noun: &str, hint: &str) -> Flow<Matrix> {
        let shape = matrix.shape;
        if shape.columns == ONE {
            return Ok(*matrix);
        }
        let fits = self.or(self.equal(shape.columns, ONE), self.alike(shape, Matrix::NOTHING.shape));
        let message = format!("{noun} must be a column, but this is {{}}×{{}}\n{hint}");
        self.require(fits, &message, &shape.both())?;
        Ok(self.reshape(matrix, Shape::column(shape.rows)))
    }
}

/// Of two sizes that are equal, the one that says more.
pub(super) fn plainer(a: Scalar, b: Scalar) -> Scalar {
    if b.is_constant() { b } else { a }
}
