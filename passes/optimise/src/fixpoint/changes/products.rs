//! Variants of a loop's products, and tests of their results.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Monoid, Role, Semiring};
use blastoff_ir::{Attribute, Builder, Compare, Module, Type, Value};

use crate::fixpoint::replay::Replay;
use crate::fixpoint::round::Product;
use crate::fixpoint::trace::Trace;
use crate::ring::{Ring, readings};

/// Has each product of a trace whose terms are all alike count them. It can then follow an operand that loses entries.
pub(in crate::fixpoint) fn count_terms<'m>(module: &'m Module, trace: &mut Trace<'m>) {
    for op in trace.block.ops().collect::<Vec<_>>() {
        let Some(Formula::Multiply { a, b: right, mask, semiring }) = Formula::of(op) else { continue };
        let Some(term) = semiring.uniform.filter(|&it| semiring.multiply.yielded().constant() == Some(it))
        else {
            continue;
        };
        let (b, ones) = (module.before(op), [Some(module.i64_attribute(1)); 2]);
        let semiring =
            Semiring { transform: semiring.transform, ..arithmetic(b, b.i64_type(), [a, right], ones) };
        let counts = b.formula(Formula::Multiply { a, b: right, mask, semiring });
        let (old, new) = (op.result(0), b.apply(counts, |b, _| b.constant(term)));
        new.set_type(old.ty());
        trace.next.iter_mut().filter(|next| **next == old).for_each(|next| *next = new);
        module.replace(op, &[new]);
    }
}

/// A product of another operand, in which a `nan` shows whatever the order of the sum.
pub(super) fn multiply<'m>(
    b: Builder<'m>,
    replay: &mut Replay<'_, 'm>,
    product: &Product<'m>,
    operand: Value<'m>,
) -> Value<'m> {
    let op = product.value.definition().expect("it is a result");
    let mut mapping = replay.inputs(b, op, |input| input.ty().is_number());
    mapping.extend([(product.matrix, replay.value(b, product.matrix)), (product.operand, operand)]);
    let copy = b.copy(op, &mut mapping);
    if let Some(add) = Role::Add.region_of(copy).filter(|add| add.yielded().ty().is_float()) {
        let (b, total) = (b.module().before(add.terminator()), add.argument(0));
        let is_nan = |value| b.compare(Compare::Ne, value, value);
        let sum = b.select(is_nan(add.argument(1)), add.argument(1), add.yielded());
        add.terminator().set_operand(0, b.select(is_nan(total), total, sum));
        copy.remove_attribute("terminal");
    }
    copy.result(0)
}

/// A product in integers of an operand whose entries are read as they are.
pub(super) fn multiply_linearly<'m>(
    b: Builder<'m>,
    replay: &mut Replay<'_, 'm>,
    product: &Product<'m>,
    operand: Value<'m>,
) -> Value<'m> {
    let mut stored = readings(product.semiring);
    if stored[product.side].take().is_none() {
        return multiply(b, replay, product, operand);
    }
    let matrix = replay.value(b, product.matrix);
    let factors = if product.side == 0 { [operand, matrix] } else { [matrix, operand] };
    let semiring = arithmetic(b, product.value.ty().element(), factors, stored);
    b.formula(Formula::Multiply { a: factors[0], b: factors[1], mask: None, semiring })
}

/// Ordinary arithmetic in a type of integers, for factors whose entries are read as constants or only converted.
fn arithmetic<'m>(
    b: Builder<'m>,
    ty: Type<'m>,
    factors: [Value<'m>; 2],
    stored: [Option<Attribute<'m>>; 2],
) -> Semiring<'m> {
    let sum = Monoid {
        identity: Role::AddIdentity.region(b, &[], |b, _| b.number(ty, 0)),
        add: Role::Add.region(b, &[ty; 2], |b, pair| b.addi(pair[0], pair[1])),
        commutative: true,
        terminal: None,
    };
    let ring = Ring::arithmetic_of(b, sum).expect("the sum is an ordinary one");
    Semiring { drop_identity: true, ..ring.specialised(b, factors.map(|it| it.ty().element()), stored) }
}

pub(super) fn is_empty<'m>(b: Builder<'m>, tensor: Value<'m>) -> Value<'m> {
    b.compare(Compare::Eq, b.count(tensor), b.index(0))
}

pub(super) fn has_no_nan<'m>(b: Builder<'m>, tensor: Value<'m>) -> Value<'m> {
    match tensor.ty().element().is_float() {
        true => is_empty(b, b.filter(tensor, |b, entry| b.compare(Compare::Ne, entry[0], entry[0]))),
        false => b.bool(true),
    }
}
