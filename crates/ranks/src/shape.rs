//! The global shape of a tensor.

use blastoff_runtime::Tensor;

/// The rows and columns, which are axes 0 and 1. A vector is a column.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Shape {
    pub(crate) sides: [usize; 2],
    pub(crate) is_vector: bool,
}

impl Shape {
    pub(crate) fn vector(len: usize) -> Self {
        Self { sides: [len, 1], is_vector: true }
    }

    pub(crate) fn matrix(height: usize, width: usize) -> Self {
        Self { sides: [height, width], is_vector: false }
    }

    pub(crate) fn of(tensor: &Tensor) -> Self {
        Self { sides: tensor.shape().into(), is_vector: matches!(tensor, Tensor::Vector(_)) }
    }

    pub(crate) fn height(self) -> usize {
        self.sides[0]
    }

    pub(crate) fn width(self) -> usize {
        self.sides[1]
    }

    pub(crate) fn with_height(self, height: usize) -> Self {
        Self { sides: [height, self.width()], ..self }
    }

    /// The axis along which a kernel would split it: the longer, or else the rows.
    pub(crate) fn home(self) -> usize {
        usize::from(!self.is_vector && self.width() > self.height())
    }

    /// See [`along`].
    pub(crate) fn along(self, axis: usize) -> Self {
        Self { sides: [self.sides[axis], self.sides[1 - axis]], ..self }
    }
}

/// The tensor whose rows are the *lines* of this one along an axis: itself, or its transpose. Twice undoes it.
pub(crate) fn along(tensor: Tensor, axis: usize) -> Tensor {
    match tensor {
        Tensor::Matrix(matrix) if axis == 1 => matrix.transposed().into(),
        _ => tensor,
    }
}
