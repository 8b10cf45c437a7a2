//! The diagonal of a square chain: `diag(A * B * C)` is `+%((A * B) @ C^T)`, in which C masks the inner product.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Mask, Role, Semiring};
use blastoff_ir::{Attribute, Builder, Compare, Mapping, Module, Op, Value};

use crate::laws::sum_type;

/// A `diag` of a product under the identity as a mask, which is how the diagonal of a product is asked for.
pub(super) struct Diagonal<'m> {
    /// The inner product, the outer one, the mask and the `diag`.
    ops: [Op<'m>; 4],
    /// The length of the identity's diagonal.
    length: Value<'m>,
    semiring: Semiring<'m>,
}

impl<'m> Diagonal<'m> {
    pub(super) fn of(diag: Op<'m>, is_product: &dyn Fn(Op<'m>) -> bool) -> Option<Self> {
        let private = |value: Value<'m>| value.definition().filter(|_| value.uses().len() == 1);
        let mask = private(diag.operand(0))?;
        let Formula::Mask { input, mask: Mask { tensor, complement: false } } = Formula::of(mask)? else {
            return None;
        };
        let outer = private(input).filter(|&op| is_product(op))?;
        let Formula::Multiply { a, b, mask: None, semiring } = Formula::of(outer)? else { return None };
        let inner = [a, b].into_iter().filter_map(private).find(|&op| is_product(op))?;
        let is_plain = semiring.transform.is_none() && semiring.multiply.argument_count() == 2;
        let length = identity_length(tensor).filter(|_| is_plain)?;
        Some(Self { ops: [inner, outer, mask, diag], length, semiring })
    }

    /// Replaces the `diag` by a branch on whether the chain is square.
    pub(super) fn branch(&self, module: &'m Module) {
        let [inner, outer, _, diag] = self.ops;
        let b = module.before(diag);
        let fits = |side| {
            let end = if outer.operand(side) == inner.result(0) { inner } else { outer }.operand(side);
            b.compare(Compare::Eq, b.size(end, side), self.length)
        };
        let [tall, wide] = [0, 1].map(fits);
        let copied = |b: Builder<'m>, ops: &[Op<'m>]| {
            let mut copies = Mapping::default();
            ops.iter().for_each(|&op| _ = b.copy(op, &mut copies));
            copies
        };
        let by_rows = |b: Builder<'m>| {
            let copies = copied(b, &[inner]);
            let operands = [0, 1].map(|side| outer.operand(side)).map(|it| *copies.get(&it).unwrap_or(&it));
            let sums = self.row_sums(b, operands);
            sums.set_type(diag.result(0).ty());
            vec![sums]
        };
        let as_written = |b: Builder<'m>| vec![copied(b, &self.ops)[&diag.result(0)]];
        module.replace(diag, &b.if_else(b.andi(tall, wide), by_rows, as_written));
        self.ops[..3].iter().rev().for_each(|&op| module.erase(op));
    }

    fn row_sums(&self, b: Builder<'m>, [left, right]: [Value<'m>; 2]) -> Value<'m> {
        let Semiring { sum, multiply, drop_identity, .. } = self.semiring;
        let transposed = b.formula(Formula::Transpose { input: right });
        let input = b.formula(Formula::Intersect { a: left, b: transposed, function: multiply });
        let sums =
            b.formula(Formula::ReduceToVector { input, axis: 1, mask: None, monoid: sum, counts: false });
        if !drop_identity {
            return sums;
        }
        let test = Role::SelectOut.region(b, &[sum_type(sum)], |b, total| {
            b.compare(Compare::Ne, total[0], b.evaluate(sum.identity, &[]))
        });
        b.formula(Formula::Select { input: sums, test })
    }
}

/// The n of a matrix that was built with an entry at each of (0, 0) to (n - 1, n - 1).
fn identity_length(tensor: Value<'_>) -> Option<Value<'_>> {
    let build = tensor.definition().filter(|op| op.name() == "graphblas.build")?;
    let range = build.operand(0).definition().filter(|op| op.name() == "graphblas.index_range")?;
    let is_identity = build.operand(0) == build.operand(1)
        && build.operand(2).ty().is_number()
        && build.segment(4).is_empty()
        && range.operand(0).constant().and_then(Attribute::as_integer) == Some(0);
    is_identity.then(|| range.operand(1))
}
