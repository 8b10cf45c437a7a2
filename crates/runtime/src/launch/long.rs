//! Which long sides a kernel can run on the slots of a [directory](crate::storage::Directory).
//!
//! It can if nothing happens at the positions that no operand has an entry at: each loop along such a side must have a
//! cover that is bounded by the operands that span it. A `fill` has none, and needs the side's whole length.

use blastoff_abi::plan::{Axis, Cover, Fold, Nest, Operand, Output, Plan};

use super::Launch;
use super::operands::Binder;
use crate::error::Result;
use crate::slab::Handle;
use crate::storage::{Renumbering, Tensor, is_long};

struct Bounds<'a> {
    plan: &'a Plan,
    arguments: &'a [u64],
    /// The plan's vectors, and then its matrices.
    tensors: &'a [Tensor],
}

impl Binder<'_> {
    pub(super) fn renumbering(&self) -> Result<Renumbering> {
        let plan = self.usual()?;
        let arguments =
            plan.vectors.iter().map(|it| it.argument).chain(plan.matrices.iter().map(|it| it.argument));
        let tensors: Vec<_> =
            arguments.map(|it| self.context.tensor(Handle(self.arguments[it]))).collect::<Result<_>>()?;
        let (extents, bounds) =
            (self.extents(plan)?, Bounds { plan, arguments: self.arguments, tensors: &tensors });
        let mut lens: Vec<_> = extents.iter().copied().filter(|&len| is_long(len, 0)).collect();
        lens.sort_unstable();
        lens.dedup();
        let mut renumbering = Renumbering::default();
        for len in lens {
            if (0..extents.len()).all(|axis| extents[axis] != len || bounds.hold(axis, len)) {
                renumbering.consider(len, &tensors)?;
            }
        }
        Ok(renumbering)
    }
}

impl Bounds<'_> {
    /// Whether every loop along an axis of this length is bounded.
    fn hold(&self, axis: Axis, len: usize) -> bool {
        let Nest { outer, inner, ref cover, .. } = self.plan.nest;
        let target = match self.plan.output {
            Output::Tensor(stored) => stored.target.map(|target| target.argument),
            Output::Numbers { .. } => None,
        };
        let vectors = (0..).zip(&self.plan.vectors).map(|(index, it)| (Operand::Vector(index), it.argument));
        let matrices =
            (0..).zip(&self.plan.matrices).map(|(index, it)| (Operand::Matrix(index), it.argument));
        let mut kept = vectors.chain(matrices).filter(|it| Some(it.1) == target);
        let is_result_bounded = self.bounds(cover, axis, len) && kept.all(|it| self.spans(it.0, axis, len));
        let is_sum_bounded = |fold: &Fold| match fold {
            Fold::Vector(fold) => fold.pull.inner != Some(axis) || self.bounds(&fold.pull.cover, axis, len),
            Fold::Product(product) => {
                self.plan.matrices[product.left].axes[1] != axis
                    || [product.left, product.right]
                        .into_iter()
                        .any(|side| self.spans(Operand::Matrix(side), axis, len))
            }
        };
        (axis != outer && Some(axis) != inner || is_result_bounded)
            && self.plan.folds.iter().all(is_sum_bounded)
    }

    fn bounds(&self, cover: &Cover<Operand>, axis: Axis, len: usize) -> bool {
        cover.is_bounded_by(&|&operand| self.spans(operand, axis, len))
    }

    /// Whether an operand has entries along an axis only at positions that some stored tensor has one at.
    fn spans(&self, operand: Operand, axis: Axis, len: usize) -> bool {
        match operand {
            Operand::Flag(argument) => self.arguments[argument] == 0,
            Operand::Vector(index) => {
                let vector = &self.tensors[index];
                vector.count() == 0 || self.plan.vectors[index].axis == axis && vector.shape().0 == len
            }
            Operand::Matrix(index) => {
                let (operand, matrix) =
                    (self.plan.matrices[index], &self.tensors[self.plan.vectors.len() + index]);
                let shape = <[usize; 2]>::from(matrix.shape());
                let spans = |side: usize| {
                    operand.axes[side] == axis && shape[side ^ usize::from(operand.transposed)] == len
                };
                matrix.count() == 0 || spans(0) || spans(1)
            }
            Operand::Fold(index) => match &self.plan.folds[index] {
                Fold::Vector(fold) => fold.pull.outer == axis && self.bounds(&fold.pull.cover, axis, len),
                Fold::Product(product) => [product.left, product.right]
                    .into_iter()
                    .any(|side| self.spans(Operand::Matrix(side), axis, len)),
            },
        }
    }
}

impl Launch<'_> {
    /// A result, with the long sides that its axes stand for.
    #[inline]
    pub(super) fn on_own_sides(&self, compact: Tensor) -> Result<Tensor> {
        if self.directories.is_empty() {
            return Ok(compact);
        }
        let mut sides =
            [Some(self.plan.nest.outer), self.inner_axis()].map(|axis| self.directories[axis?].clone());
        if self.plan.by_columns {
            sides.reverse();
        }
        compact.on(sides)
    }
}
