//! `graphblas-expand`: spells out the two things that are kept whole only so that they can be rewritten.
//!
//! A power becomes a loop of squarings. A sum over a matrix whose gaps were filled with one number becomes a sum of
//! what the matrix stores, and that number times a count of the gaps.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Combine, Formula, Input, Mask, Monoid, Role};
use blastoff_dialects::ops::{arith, graphblas};
use blastoff_ir::{Builder, Compare, Diagnostic, Module, Op, Value};

use crate::effects::Effects;
use crate::ring::{Operator, Ring};

/// Expands each `graphblas.power`, and each sum of a filled matrix.
pub fn expand(module: &Module) -> Result<(), Diagnostic> {
    for function in crate::open_functions(module) {
        let is_sum = |op: Op<'_>| {
            matches!(op.name(), graphblas::REDUCE_TO_SCALAR_GENERIC | graphblas::REDUCE_TO_VECTOR_GENERIC)
        };
        for op in function.find_all(|op| op.name() == graphblas::POWER || is_sum(op)) {
            let b = module.before(op);
            let expanded = if is_sum(op) { counted_sum(b, op) } else { Some(squarings(b, op)) };
            if let Some(value) = expanded {
                value.set_type(op.result(0).ty());
                module.replace(op, &[value]);
            }
        }
    }
    Ok(())
}

/// The semiring of a `graphblas.power`, if it has the laws that regrouping needs.
pub(crate) fn ring_of_power(power: Op<'_>) -> Option<Ring<'_>> {
    let Formula::Multiply { a, b, mask: None, semiring } = Formula::defining(power.body(0).yielded())? else {
        return None;
    };
    Ring::general(semiring).filter(|_| power.body(0).arguments().eq([a, b]))
}

pub(crate) fn build_power<'m>(
    b: Builder<'m>,
    ring: Ring<'m>,
    base: Value<'m>,
    exponent: Value<'m>,
    identity: Value<'m>,
) -> Value<'m> {
    b.power(base, exponent, identity, |b, [left, right]| {
        let semiring = ring.specialised(b, [ring.ty(); 2], [None; 2]);
        b.formula(Formula::Multiply { a: left, b: right, mask: None, semiring })
    })
}

fn squarings<'m>(b: Builder<'m>, power: Op<'m>) -> Value<'m> {
    let [base, exponent, identity] = [0, 1, 2].map(|place| power.operand(place));
    let is_positive = |b: Builder<'m>, number| b.compare(Compare::Gt, number, b.i64(0));
    let times_if = |b: Builder<'m>, condition, [left, right]: [Value<'m>; 2]| {
        b.if_else(condition, |b| vec![b.evaluate(power.body(0), &[left, right])], |_| vec![left])[0]
    };
    let round = |b: Builder<'m>, state: &[Value<'m>]| {
        let (is_odd, rest) =
            (is_positive(b, b.andi(state[0], b.i64(1))), b.binary(arith::SHRUI, state[0], b.i64(1)));
        vec![
            rest,
            times_if(b, is_odd, [state[1], state[2]]),
            times_if(b, is_positive(b, rest), [state[2]; 2]),
        ]
    };
    // To start from the base saves the product with the identity.
    let start = [b.subi(exponent, b.i64(1)), base, base];
    let raise = |b: Builder<'m>| vec![b.while_loop(&start, |b, state| is_positive(b, state[0]), round)[1]];
    b.if_else(is_positive(b, exponent), raise, |_| vec![identity])[0]
}

/// A matrix with one number in its gaps, if a condition holds.
pub(crate) struct Filled<'m> {
    pub(crate) stored: Value<'m>,
    number: Value<'m>,
    sizes: Vec<Value<'m>>,
    pub(crate) condition: Option<Value<'m>>,
}

impl<'m> Filled<'m> {
    pub(crate) fn of(tensor: Value<'m>) -> Option<Self> {
        let Formula::Union { a: stored, b: fill, function } = Formula::defining(tensor)? else { return None };
        let Formula::Fill { value: number, sizes, condition } = Formula::defining(fill)? else { return None };
        let is_overlay = function.yielded() == function.argument(0) && number.ty() == function.yielded().ty();
        (is_overlay && sizes.len() == 2).then_some(Self { stored, number, sizes, condition })
    }

    /// Whether it is just its `stored` matrix: the condition fails, and no dimension of 1 is stretched.
    pub(crate) fn adds_nothing(&self, b: Builder<'m>, stored: Value<'m>) -> Value<'m> {
        let sizes = b.sizes(stored).into_iter().zip(&self.sizes);
        let is_off = self.condition.map_or(b.bool(false), |condition| b.not(condition));
        sizes.fold(is_off, |all, (own, &size)| b.andi(all, b.compare(Compare::Eq, own, size)))
    }

    /// The number in the gaps, which is `absent` if the condition fails.
    pub(crate) fn gap(&self, b: Builder<'m>, absent: Value<'m>) -> Value<'m> {
        self.condition.map_or(self.number, |condition| {
            b.select(condition, self.number, b.convert(absent, self.number.ty()))
        })
    }
}

/// An ordinary sum over a [`Filled`] matrix, in time that follows what that stores.
fn counted_sum<'m>(b: Builder<'m>, op: Op<'m>) -> Option<Value<'m>> {
    let (formula, filled) = (Formula::of(op)?, Filled::of(op.operand(0))?);
    let (Formula::ReduceToScalar { monoid, .. }
    | Formula::ReduceToVector { monoid, mask: None, counts: false, drop_identity: true, .. }) = formula
    else {
        return None;
    };
    let ty = filled.number.ty();
    let is_sum = Operator::of_region(monoid.add) == Some(Operator::Add)
        && crate::ring::as_number(monoid.identity.yielded()) == Some(0.0);
    (is_sum
        && monoid.commutative
        && monoid.add.yielded().ty() == ty
        && !blastoff_dialects::formula::is_fused(op))
    .then_some(())?;

    let (zero, sizes) = (b.number(ty, 0), &filled.sizes);
    let gap = filled.gap(b, zero);
    // The mask allows everything, but stretches a dimension of 1 as the fill did.
    let everything = b.formula(Formula::Fill { value: zero, sizes: sizes.clone(), condition: None });
    let input = b.masked(filled.stored, Some(Mask { tensor: everything, complement: false }));
    let [add, subtract, multiply] = if ty.is_float() {
        [arith::ADDF, arith::SUBF, arith::MULF]
    } else {
        [arith::ADDI, arith::SUBI, arith::MULI]
    };
    let with_gaps = |b: Builder<'m>, partial, positions, count| {
        let gaps = b.binary(subtract, positions, b.convert(count, ty));
        b.select(
            b.compare(Compare::Eq, gaps, zero),
            partial,
            b.binary(add, partial, b.binary(multiply, gap, gaps)),
        )
    };
    let partial = b.formula(formula.clone().with_operands(&[input], &[]));
    let Formula::ReduceToVector { axis, .. } = formula else {
        let positions = b.binary(multiply, b.convert(sizes[0], ty), b.convert(sizes[1], ty));
        return Some(with_gaps(b, partial, positions, b.count(input)));
    };
    let monoid = Monoid { terminal: None, ..monoid };
    let counts = b.formula(Formula::ReduceToVector {
        input,
        axis,
        mask: None,
        monoid,
        counts: true,
        drop_identity: false,
    });
    let width = b.convert(sizes[axis], ty);
    Some(
        b.formula(Formula::Combine(Combine {
            inputs: [partial, counts]
                .map(|tensor| Input { tensor, default: zero, stored: None, required: false })
                .into(),
            sizes: vec![sizes[1 - axis]],
            background: zero,
            everywhere: Some(b.compare(Compare::Ne, gap, zero)),
            base: None,
            uniform: None,
            function: Role::TransformOut.region(b, &[ty; 2], |b, row| with_gaps(b, row[0], width, row[1])),
        })),
    )
}

/// Makes a mask of its own of each that a product or a reduction has, so that the passes know only one kind. A kernel
/// that holds both is the same.
pub(crate) fn separate_masks<'m>(module: &'m Module, effects: &Effects<'m>, function: Op<'m>) {
    let may_have_mask = |op: Op<'_>| match op.name() {
        graphblas::MATRIX_MULTIPLY_GENERIC => op.operand_count() == 3,
        name => name == graphblas::REDUCE_TO_VECTOR_GENERIC && op.operand_count() == 2,
    };
    for op in function.find_all(|op| may_have_mask(op) && effects.is_movable(op)) {
        let (b, mut formula) = (module.before(op), Formula::of(op).expect("the op is a formula"));
        let (Formula::Multiply { mask, .. } | Formula::ReduceToVector { mask, .. }) = &mut formula else {
            continue;
        };
        let mask = mask.take();
        let masked = b.masked(b.formula(formula), mask);
        masked.set_type(op.result(0).ty());
        module.replace(op, &[masked]);
    }
}
