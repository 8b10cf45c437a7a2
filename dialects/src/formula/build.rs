//! Building formula ops from their views.

use blastoff_ir::{Block, Builder, NewOp, Type, Value};

use super::{Combine, Formula, General, Mask, Monoid, Role};
use crate::ops::graphblas;
use crate::types::{rank, sparse_type};

/// Makes formula ops.
pub trait BuildFormulas<'m> {
    /// Makes the op that a view describes, marked `checked`, and gives its result.
    ///
    /// A region that belongs to an op already is copied, and a new one is taken. The result is a CV or CSR
    /// tensor of unknown size, or a number.
    fn formula(self, formula: Formula<'m>) -> Value<'m>;
}

impl<'m> BuildFormulas<'m> for Builder<'m> {
    fn formula(self, formula: Formula<'m>) -> Value<'m> {
        let tensor =
            |rank, element| if rank == 0 { element } else { sparse_type(self.module(), rank, element) };
        let like = |input: Value<'m>, element: Option<Type<'m>>| {
            tensor(rank(input.ty()), element.unwrap_or(input.ty().element()))
        };
        let region = |role: Role, block: Block<'m>| {
            if block.parent().is_none() && role.is_of(block) { block } else { role.copy(self, block) }
        };
        let masked = |op: NewOp<'m, 'static>, mask: Option<Mask<'m>>| {
            let complement = mask.is_some_and(|mask| mask.complement).then(|| self.bool_attribute(true));
            op.operands(mask.map(|mask| mask.tensor))
                .attribute("mask_complement", complement)
                .flag("checked", true)
        };
        let summing = |op: NewOp<'m, 'static>, monoid: Monoid<'m>, [identity, add]: [Role; 2]| {
            let op = op.flag("commutative", monoid.commutative).attribute("terminal", monoid.terminal);
            op.regions([region(identity, monoid.identity), region(add, monoid.add)])
        };
        let pairwise = |name, a, b, function| {
            let op = self.op(name).operands([a, b]).flag("checked", true);
            op.region(region(Role::Mult, function)).value(like(a, Some(function.yielded().ty())))
        };
        match formula {
            Formula::Transpose { input } => {
                self.op(graphblas::TRANSPOSE).operands([input]).value(like(input, None))
            }
            Formula::Apply { input, function } => {
                let op = self.op(graphblas::APPLY_GENERIC).operands([input]);
                op.region(region(Role::TransformOut, function))
                    .value(like(input, Some(function.yielded().ty())))
            }
            Formula::Select { input, test } => {
                let op = self.op(graphblas::SELECT_GENERIC).operands([input]);
                op.region(region(Role::SelectOut, test)).value(like(input, None))
            }
            Formula::Mask { input, mask } => {
                masked(self.op(graphblas::SELECT_MASK).operands([input]), Some(mask)).value(like(input, None))
            }
            Formula::Union { a, b, function } => pairwise(graphblas::UNION_GENERIC, a, b, function),
            Formula::Intersect { a, b, function } => pairwise(graphblas::INTERSECT_GENERIC, a, b, function),
            Formula::Combine(combine) => {
                let ty = tensor(combine.sizes.len(), combine.background.ty());
                combining(self, &combine).region(region(Role::TransformOut, combine.function)).value(ty)
            }
            Formula::Fill { value, sizes, condition } => self
                .op(graphblas::FILL)
                .segments(&[&[value], &sizes, condition.as_slice()])
                .value(tensor(sizes.len(), value.ty())),
            Formula::Broadcast { input, count, axis } => {
                let op = self.op(graphblas::BROADCAST).operands([input, count]).integer("axis", axis as i64);
                op.value(tensor(2, input.ty().element()))
            }
            Formula::Multiply { a, b, mask, semiring } => {
                let op = masked(self.op(graphblas::MATRIX_MULTIPLY_GENERIC).operands([a, b]), mask)
                    .flag("distributive", semiring.distributive)
                    .flag("linear", semiring.linear)
                    .flag("drop_identity", semiring.drop_identity)
                    .attribute("uniform", semiring.uniform);
                let op = semiring.general.into_iter().fold(op, |op, General { stored, .. }| {
                    let stored = stored.map(|constant| constant.unwrap_or_else(|| self.unit_attribute()));
                    op.attribute("stored", self.array_attribute(stored))
                });
                summing(op, semiring.sum, [Role::AddIdentity, Role::Add])
                    .region(region(Role::Mult, semiring.multiply))
                    .regions(semiring.general.map(|general| region(Role::Times, general.times)))
                    .regions(semiring.transform.map(|transform| region(Role::TransformOut, transform)))
                    .value(tensor(
                        rank(a.ty()) + rank(b.ty()) - 2,
                        semiring.transform.unwrap_or(semiring.sum.add).yielded().ty(),
                    ))
            }
            Formula::ReduceToVector { input, axis, mask, monoid, counts, drop_identity } => {
                let op = masked(self.op(graphblas::REDUCE_TO_VECTOR_GENERIC).operands([input]), mask);
                let op = op
                    .integer("axis", axis as i64)
                    .flag("counts", counts)
                    .flag("drop_identity", drop_identity);
                summing(op, monoid, [Role::AggIdentity, Role::Agg])
                    .value(tensor(1, monoid.add.yielded().ty()))
            }
            Formula::ReduceToScalar { input, monoid } => {
                let op = self.op(graphblas::REDUCE_TO_SCALAR_GENERIC).operands([input]);
                summing(op, monoid, [Role::AggIdentity, Role::Agg]).value(monoid.add.yielded().ty())
            }
            Formula::Count { input } => {
                self.op(graphblas::NUM_VALS).operands([input]).value(self.index_type())
            }
        }
    }
}

/// The operands and attributes of a `combine`.
fn combining<'m>(b: Builder<'m>, combine: &Combine<'m>) -> NewOp<'m, 'static> {
    let inputs = &combine.inputs;
    let (tensors, defaults): (Vec<_>, Vec<_>) =
        inputs.iter().map(|input| (input.tensor, input.default)).unzip();
    let stored = inputs.iter().map(|input| input.stored.unwrap_or_else(|| b.unit_attribute()));
    let required: Vec<_> =
        (0..).zip(inputs).filter(|(_, input)| input.required).map(|(index, _)| index).collect();
    b.op(graphblas::COMBINE)
        .segments(&[
            &tensors,
            &defaults,
            &combine.sizes,
            &[combine.background],
            combine.everywhere.as_slice(),
        ])
        .attribute(
            "stored",
            inputs.iter().any(|input| input.stored.is_some()).then(|| b.array_attribute(stored)),
        )
        .attribute("required", (!required.is_empty()).then(|| b.integers_attribute(&required)))
        .attribute("base", combine.base.map(|base| b.i64_attribute(base as i64)))
        .attribute("uniform", combine.uniform)
}
