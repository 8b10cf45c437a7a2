//! Binding a launch's tensors to its axes. A dimension of 1 stretches to the extent of its axis.

use blastoff_abi::plan::{MatrixOperand, Plan, Size};
use blastoff_abi::{Site, Width};
use smallvec::SmallVec;

use super::{FoldState, Launch};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::memory::Buf;
use crate::slab::Handle;
use crate::storage::{Coords, Matrix, Rows, Values, Vector, width_for};

impl<'a> Launch<'a> {
    pub(super) fn bind(
        context: &'a Context,
        site: &'a Site,
        plan: &'a Plan,
        arguments: &'a [u64],
    ) -> Result<Self> {
        let mut extents = SmallVec::new();
        for sizes in &plan.axes {
            extents.push(extent(context, sizes, arguments)?);
        }
        let width = extents.iter().copied().max().map_or(Width::Narrow, width_for);
        let (vectors, matrices, folds) = Default::default();
        let interrupt = context.interrupt.as_deref();
        let mut launch = Self {
            site,
            plan,
            arguments,
            interrupt,
            extents,
            width,
            slack: i64::MAX,
            vectors,
            matrices,
            folds,
        };
        for operand in &plan.vectors {
            let vector = context.vector(Handle(arguments[operand.argument]))?;
            launch.vectors.push(stretch_vector(vector, launch.extents[operand.axis])?);
        }
        for operand in &plan.matrices {
            let matrix = context.matrix(Handle(arguments[operand.argument]))?;
            let matrix = if operand.transposed { matrix.transposed() } else { matrix };
            launch
                .matrices
                .push(stretch_matrix(matrix, operand.axes.map(|axis| launch.extents[axis]).into())?);
        }
        launch.folds.resize_with(plan.folds.len(), FoldState::default);
        Ok(launch)
    }

    /// Whether the directions that have been chosen read a matrix in this orientation.
    pub(super) fn reads(&self, operand: &MatrixOperand) -> bool {
        operand.only_if.is_none_or(|(fold, direction)| self.folds[fold].direction == Some(direction))
    }
}

fn extent(context: &Context, sizes: &[Size], arguments: &[u64]) -> Result<usize> {
    let mut slab = context.slab();
    sizes.iter().try_fold(1, |extent, &size| {
        let size = match size {
            Size::Fixed(size) => size as usize,
            Size::Given(argument) => arguments[argument] as usize,
            Size::Dimension(argument, dimension) => {
                <[_; 2]>::from(slab.tensor(Handle(arguments[argument]))?.shape())[dimension]
            }
        };
        match (extent, size) {
            (1, other) | (other, 1) => Ok(other),
            _ if extent == size => Ok(size),
            _ => Err(Error::new(format!("the operands have sizes {extent} and {size}, which should agree"))),
        }
    })
}

pub(super) fn stretch_vector(vector: Vector, len: usize) -> Result<Vector> {
    if vector.len() == len {
        return Ok(vector);
    }
    vector.get(0).filter(|_| len > 0).map_or_else(|| Ok(Vector::empty(len)), |value| Vector::full(len, value))
}

/// Repeats a row, a column or a number at the cost of one row and one column: the rows of the result share
/// their part of the heap, so it is only fit for a kernel to read.
fn stretch_matrix(matrix: Matrix, (height, width): (usize, usize)) -> Result<Matrix> {
    let shape = matrix.shape();
    if shape == (height, width) {
        return Ok(matrix);
    }
    if matrix.count() == 0 || height == 0 || width == 0 {
        return Matrix::empty((height, width));
    }
    let (mut columns, mut ends) = (Coords::with_capacity(width_for(width), width)?, Buf::new(height)?);
    let values = if shape.1 == width {
        let mut values = Buf::with_capacity(matrix.count())?;
        for (_, column, value) in matrix.entries()? {
            columns.push(column)?;
            values.push(value)?;
        }
        ends.fill(values.len());
        Values::PerEntry(values)
    } else {
        (0..width).try_for_each(|column| columns.push(column))?;
        let mut values = Buf::new(height)?;
        for (row, (end, value)) in ends.iter_mut().zip(values.iter_mut()).enumerate() {
            (*end, *value) = matrix.get(row.min(shape.0 - 1), 0).map_or((0, 0), |value| (width, value));
        }
        Values::PerRow(values)
    };
    let count = ends.iter().fold(0usize, |count, &end| count.saturating_add(end));
    let starts = Buf::filled(height, 0)?;
    Ok(Matrix::new(Rows { height, width, count, starts, ends: Some(ends), occupied: None, columns, values }))
}
