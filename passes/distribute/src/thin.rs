//! Folds with a small result and a long axis to sum over, as in `X^T * X` for a tall `X`.
//!
//! Every rank owns all of such a result, and so would need all of the operands. Instead each sums over its own stretch
//! of the long axis, and the ranks add their sums up. The rest of the kernel follows as another, on the small total.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Mask, Role};
use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Builder, Mapping, Op, Value};

use crate::collectives::{self, can_be_split};
use crate::expression::{Expression, Id};
use crate::kernel::Shares;

impl<'m> Shares<'_, 'm> {
    /// The kernel's one fold, if its terms may be summed in parts.
    pub(crate) fn thin_fold(&self) -> Option<Id> {
        let [(id, _)] = self.expression.folds().collect::<Vec<_>>()[..] else { return None };
        let node = &self.expression.nodes[id];
        let transforms =
            matches!(&node.formula, Some(Formula::Multiply { semiring, .. }) if semiring.transform.is_some());
        (!transforms && can_be_split(&node.monoid()?)).then_some(id)
    }

    /// The results of the kernel, by whichever way suits the sizes of its fold.
    pub(crate) fn by_owners_unless_thin(&mut self, kernel: Op<'m>, fold: Id) -> Vec<Value<'m>> {
        let (b, sizes) = (self.b, self.sizes(fold));
        let terms = self.extent(fold, self.expression.nodes[fold].summed.expect("it is a fold"));
        let is_thin = b.andi(collectives::is_split(b, terms), b.not(self.is_any_split(&sizes)));
        let by_owners = |b| {
            let mut shares = self.clone();
            shares.b = b;
            shares.by_owners(kernel)
        };
        b.if_else(is_thin, |b| self.rest(b, kernel, fold, self.total(b, kernel, fold)), by_owners)
    }

    /// The fold without its mask, whole on every rank.
    fn total(&self, b: Builder<'m>, kernel: Op<'m>, fold: Id) -> Value<'m> {
        let (node, inner, mut copies) = (&self.expression.nodes[fold], b.nested(&[]), Mapping::default());
        kernel.body(0).ops().take_while(|&op| op != node.op()).for_each(|op| _ = inner.copy(op, &mut copies));
        let unmasked = inner.copy(node.op(), &mut copies);
        let factors = node.operands.len() - usize::from(mask_of(node.op()).is_some());
        unmasked.set_operands(&unmasked.operands().take(factors).collect::<Vec<_>>());
        unmasked.remove_attribute("mask_complement");
        let alone = b.op(graphblas::FUSED).region(Role::Result.end(inner, &[unmasked.result(0)]));
        let alone = alone.results([node.value.ty()]).build();

        let expression = Expression::of(alone);
        let mut shares = Shares::new(self.pass, b, &expression);
        shares.own.extend(expression.folds().map(|(_, axis)| (axis, b.bool(true))));
        let partial = shares.local_kernel(alone).result(0);
        b.module().erase(alone);

        let monoid = node.monoid().expect("it is a fold");
        let background = node.op().flag("drop_identity").then(|| b.evaluate(monoid.identity, &[]));
        collectives::all_reduce(b, partial, b.bool(true), Some(monoid.add), background)
    }

    /// The results of the kernel, given the `total` in place of its fold.
    fn rest(&self, b: Builder<'m>, kernel: Op<'m>, fold: Id, total: Value<'m>) -> Vec<Value<'m>> {
        let (node, mut copies) = (&self.expression.nodes[fold], Mapping::default());
        if kernel.body(0).yielded() == node.value && mask_of(node.op()).is_none() {
            return vec![collectives::assemble(b, total, b.bool(true), &b.sizes(total), node.value.ty())];
        }
        let inner = b.nested(&[]);
        for op in kernel.body(0).ops() {
            if op != node.op() {
                inner.copy(op, &mut copies);
                continue;
            }
            let mask = mask_of(op)
                .map(|mask| Mask { tensor: *copies.get(&mask.tensor).unwrap_or(&mask.tensor), ..mask });
            copies.insert(
                node.value,
                mask.map_or(total, |mask| inner.formula(Formula::Mask { input: total, mask })),
            );
        }
        let rest =
            b.op(graphblas::FUSED).results(kernel.results().map(Value::ty)).region(inner.block()).build();
        let results = Shares::new(self.pass, b, &Expression::of(rest)).by_owners(rest);
        b.module().erase(rest);
        results
    }
}

fn mask_of(fold: Op<'_>) -> Option<Mask<'_>> {
    Mask::of(fold, if fold.name() == graphblas::MATRIX_MULTIPLY_GENERIC { 2 } else { 1 })
}
