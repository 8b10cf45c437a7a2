//! The program's tensors: each either whole on every rank, or split.
//!
//! One with no long side is always whole. One with a long side is usually split, but need not be, as text is not.

use blastoff_runtime::extension::{Positions, extract};
use blastoff_runtime::{Result, Tensor};

use crate::deal::Batch;
use crate::job::Job;
use crate::shape::{Shape, along};
use crate::split::Split;

#[derive(Clone)]
pub(crate) enum Global {
    Whole(Tensor),
    Split(Split),
}

/// All the positions of a side.
pub(crate) fn all(side: usize) -> Positions {
    (0..side).into()
}

impl Global {
    /// The tensor of a shape of which each rank has made its own lines along an axis, as rows.
    pub(crate) fn of_lines(job: &Job, shape: Shape, axis: usize, lines: Tensor) -> Self {
        match job.is_split(shape.sides[axis]) {
            true => Self::Split(Split::of_rows(job, shape.along(axis), lines).along(axis)),
            false => Self::Whole(along(lines, axis)),
        }
    }

    pub(crate) fn shape(&self) -> Shape {
        match self {
            Self::Whole(tensor) => Shape::of(tensor),
            Self::Split(split) => split.shape(),
        }
    }

    /// The axis along which it is split, or would be.
    pub(crate) fn axis(&self) -> usize {
        if let Self::Split(split) = self { split.axis } else { self.shape().home() }
    }

    pub(crate) fn whole(&self, job: &Job) -> Result<Tensor> {
        match self {
            Self::Whole(tensor) => Ok(tensor.clone()),
            Self::Split(split) => split.whole(job),
        }
    }

    /// The same pattern with one value for all its entries.
    pub(crate) fn with_uniform(self, value: u64) -> Self {
        match self {
            Self::Whole(tensor) => Self::Whole(tensor.with_uniform(value)),
            Self::Split(split) => Self::Split(split.with_uniform(value)),
        }
    }

    /// The same tensor split along an axis, if that is long enough, and else whole.
    pub(crate) fn split_along(self, job: &Job, axis: usize) -> Result<Self> {
        let shape = self.shape();
        match self {
            _ if !job.is_split(shape.sides[axis]) => self.whole(job).map(Self::Whole),
            Self::Split(split) => split.split_along(job, axis).map(Self::Split),
            Self::Whole(tensor) => {
                let (own, across) = (job.own(shape.sides[axis]).into(), all(shape.sides[1 - axis]));
                Ok(Self::of_lines(job, shape, axis, extract(&along(tensor, axis), &own, &across)?))
            }
        }
    }

    /// Likewise, except that a whole tensor stays whole.
    pub(crate) fn along_if_split(self, job: &Job, axis: usize) -> Result<Self> {
        if matches!(self, Self::Split(_)) { self.split_along(job, axis) } else { Ok(self) }
    }

    /// This rank's lines along an axis, as rows.
    pub(crate) fn into_lines(self, job: &Job, axis: usize) -> Result<Tensor> {
        match self.split_along(job, axis)? {
            Self::Whole(tensor) => Ok(along(tensor, axis)),
            Self::Split(split) => split.lines(),
        }
    }

    /// Each entry on just one rank, with its global row and column. Those of a tensor that is split by rows are in order.
    pub(crate) fn own_entries(&self, job: &Job) -> Result<Batch<'static>> {
        let (lines, start, axis) = match self {
            Self::Whole(_) if !job.is_root() => return Ok(Box::new(|_| Ok(()))),
            Self::Whole(tensor) => (tensor.clone(), 0, 0),
            Self::Split(split) => (split.lines()?, split.own().start, split.axis),
        };
        Ok(Box::new(move |visit| {
            match &lines {
                Tensor::Vector(vector) => {
                    vector.entries()?.for_each(|(row, value)| visit(start + row, 0, value))
                }
                Tensor::Matrix(matrix) if axis == 0 => {
                    matrix.entries()?.for_each(|it| visit(start + it.0, it.1, it.2))
                }
                Tensor::Matrix(matrix) => matrix.entries()?.for_each(|it| visit(it.1, start + it.0, it.2)),
            }
            Ok(())
        }))
    }
}
