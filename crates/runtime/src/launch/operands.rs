//! Binding a launch's tensors to its axes. A dimension of 1 stretches to the extent of its axis.

use std::cell::OnceCell;

use blastoff_abi::plan::{Argument, Condition, MatrixOperand, Number, Plan, Size, Takes};
use blastoff_abi::{Site, Width};
use smallvec::SmallVec;

use super::{FoldState, Launch, Reading};
use crate::context::Context;
use crate::error::{Error, Result};
use crate::memory::Buf;
use crate::slab::Handle;
use crate::storage::{
    Coords, Layout, Matrix, Packing, Renumbering, Rows, Tensor, Values, Vector, Words, is_long, width_for,
};

/// The arguments of one call of a kernel, which can be bound to any of its variants.
pub(super) struct Binder<'a> {
    pub(super) context: &'a Context,
    site: &'a Site,
    pub(super) plans: &'a [Plan],
    pub(super) arguments: &'a [u64],
    /// Decided once, and only if some side may be long.
    renumbering: OnceCell<Renumbering>,
}

impl<'a> Binder<'a> {
    pub(super) fn new(context: &'a Context, site: &'a Site, plans: &'a [Plan], arguments: &'a [u64]) -> Self {
        Self { context, site, plans, arguments, renumbering: OnceCell::new() }
    }

    /// The variant that serves for any operands.
    pub(super) fn usual(&self) -> Result<&'a Plan> {
        let usual = self.plans.iter().find(|plan| plan.condition == Condition::Always);
        usual.ok_or_else(|| Error::internal("a kernel has no variant for these operands"))
    }

    pub(super) fn extents(&self, plan: &Plan) -> Result<SmallVec<[usize; 4]>> {
        plan.axes.iter().map(|sizes| extent(self.context, sizes, self.arguments)).collect()
    }

    pub(super) fn bind(&self, plan: &'a Plan) -> Result<Launch<'a>> {
        let (mut extents, mut directories) = (self.extents(plan)?, Vec::new());
        if extents.iter().any(|&extent| is_long(extent, 0)) {
            if self.renumbering.get().is_none() {
                _ = self.renumbering.set(self.renumbering()?);
            }
            let directory = |&extent: &usize| self.renumbering.get()?.directory(extent).cloned();
            directories = extents.iter().map(directory).collect();
            for (extent, directory) in extents.iter_mut().zip(&directories) {
                *extent = directory.as_ref().map_or(*extent, |directory| directory.short_side());
            }
        }
        let mut launch = Launch {
            site: self.site,
            plan,
            arguments: self.arguments,
            interrupt: self.context.interrupt.as_deref(),
            width: extents.iter().copied().max().map_or(Width::Narrow, width_for),
            extents,
            directories,
            slack: i64::MAX,
            vectors: SmallVec::new(),
            matrices: SmallVec::new(),
            readings: SmallVec::new(),
            patterns: SmallVec::new(),
            panel: 0,
            folds: plan.folds.iter().map(|_| FoldState::default()).collect(),
        };
        let matrix = |argument, transposed, axes: [usize; 2]| {
            let matrix = self.tensor(argument)?.into_matrix()?;
            stretch_matrix(
                if transposed { matrix.transposed() } else { matrix },
                axes.map(|axis| launch.extents[axis]).into(),
            )
        };
        for (place, operand) in plan.vectors.iter().enumerate() {
            let len = launch.extents[operand.axis];
            launch.vectors.push(match operand.words.zip(plan.panels) {
                Some((transposed, panels)) => {
                    launch
                        .patterns
                        .push((place, matrix(operand.argument, transposed, [operand.axis, panels.axis])?));
                    super::vector::nothing()
                }
                None => stretch_vector(self.tensor(operand.argument)?.into_vector()?, len)?,
            });
        }
        for operand in &plan.matrices {
            let matrix = matrix(operand.argument, operand.transposed, operand.axes)?;
            let is_walked = operand.takes == Takes::RowsOrBlock && is_best_as_block(&matrix, operand);
            launch.readings.push(if is_walked { Reading::OwnBlock } else { Reading::Rows });
            launch.matrices.push(matrix);
        }
        Ok(launch)
    }

    /// An argument on the sides that the kernel has. A vector that had to be moved for that stays so.
    #[inline]
    fn tensor(&self, argument: Argument) -> Result<Tensor> {
        let handle = Handle(self.arguments[argument]);
        let tensor = self.context.tensor(handle)?;
        let Some(renumbering) = self.renumbering.get() else { return Ok(tensor) };
        let shape = tensor.shape();
        let compact = renumbering.compacted(tensor)?;
        let Tensor::Vector(vector) = compact else { return Ok(compact) };
        let vector = Tensor::from(vector.with_arrays()?);
        self.context.replace(handle, renumbering.restored(vector.clone(), shape)?)?;
        Ok(vector)
    }

    /// Likewise, for an argument that the kernel consumes.
    pub(super) fn take(&self, argument: Argument) -> Result<Tensor> {
        let tensor = self.tensor(argument)?;
        self.context.take(Handle(self.arguments[argument]))?;
        Ok(tensor)
    }
}

/// Whether a matrix was made as a block that a kernel can read, and has no sparse rows at hand.
pub(super) fn is_best_as_block(matrix: &Matrix, operand: &MatrixOperand) -> bool {
    matrix.own_block().is_some_and(|(block, _)| block.cells.packing() == Packing::of(operand.ty))
        && !matrix.has(Layout::Rows)
}

impl Launch<'_> {
    pub(super) fn number(&self, number: Number) -> u64 {
        match number {
            Number::Fixed(word) => word,
            Number::Given(argument) => self.arguments[argument],
        }
    }

    /// The rows and columns of a result that is a matrix, in the order of the loops.
    pub(super) fn shape(&self) -> (usize, usize) {
        (self.extents[self.plan.nest.outer], self.inner_axis().map_or(1, |inner| self.extents[inner]))
    }

    pub(super) fn inner_axis(&self) -> Option<usize> {
        self.plan.nest.inner.or(self.plan.panels.map(|panels| panels.axis))
    }

    /// One of the matrices, if it is read as sparse rows.
    pub(super) fn sparse(&self, index: usize) -> Option<&Matrix> {
        matches!(self.readings[index], Reading::Rows).then(|| &self.matrices[index])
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
        Values::PerEntry(Words::Word(values))
    } else {
        (0..width).try_for_each(|column| columns.push(column))?;
        let mut values = Buf::new(height)?;
        for (row, (end, value)) in ends.iter_mut().zip(values.iter_mut()).enumerate() {
            (*end, *value) = matrix.get(row.min(shape.0 - 1), 0).map_or((0, 0), |value| (width, value));
        }
        Values::PerRow(Words::Word(values))
    };
    let count = ends.iter().fold(0usize, |count, &end| count.saturating_add(end));
    let starts = Buf::filled(height, 0)?;
    Ok(Matrix::new(Rows::loose(width, [starts, ends], count, columns, values)))
}
