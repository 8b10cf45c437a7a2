//! Expresses by formulas the ops that are more than a formula with a name.
//!
//! Shapes must have been checked, and layouts erased.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Mask, Role};
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::is_sparse;
use blastoff_ir::{Builder, Compare, Module, Op, Value};

use crate::aggregate;

pub(crate) fn expand(module: &Module) {
    for op in module.op().find_all(|op| op.dialect() == graphblas::DIALECT) {
        let b = module.before(op);
        let named = |attribute| op.text(attribute).unwrap_or_default();
        let result = match op.name() {
            graphblas::CONVERT_LAYOUT => b.dup(op.operand(0)),
            graphblas::CAST => cast(b, op.operand(0), op.result(0)),
            graphblas::UNIFORM_COMPLEMENT => {
                let fill =
                    Formula::Fill { value: op.operand(1), sizes: b.sizes(op.operand(0)), condition: None };
                b.masked(b.formula(fill), Some(Mask { tensor: op.operand(0), complement: true }))
            }
            graphblas::EQUAL => equal(b, op.operand(0), op.operand(1)),
            graphblas::MATRIX_MULTIPLY_GENERIC if !is_sparse(op.result(0).ty()) => dot(b, op),
            graphblas::REDUCE_TO_SCALAR => aggregate::vector(b, op, named("aggregator")),
            graphblas::VECTOR_ARGMIN => aggregate::vector(b, op, "argmin"),
            graphblas::VECTOR_ARGMAX => aggregate::vector(b, op, "argmax"),
            graphblas::VECTOR_ARGMINMAX => aggregate::vector(b, op, &format!("arg{}", named("minmax"))),
            _ => continue,
        };
        module.replace(op, &[result]);
    }
}

/// A new tensor with the entries of `input` and the type of `like`.
pub(crate) fn cast<'m>(b: Builder<'m>, input: Value<'m>, like: Value<'m>) -> Value<'m> {
    match like.ty().element() {
        element if element == input.ty().element() => b.dup(input),
        element => b.apply(input, |b, entry| b.convert(entry[0], element)),
    }
}

/// A tensor with an entry wherever two tensors have equal ones.
pub(crate) fn where_equal<'m>(b: Builder<'m>, x: Value<'m>, y: Value<'m>) -> Value<'m> {
    let function =
        Role::Mult.region(b, &[x.ty().element(); 2], |b, pair| b.compare(Compare::Eq, pair[0], pair[1]));
    b.filter(b.formula(Formula::Intersect { a: x, b: y, function }), |_, entry| entry[0])
}

/// Two tensors of one shape are equal if each has as many entries as they have equal ones.
fn equal<'m>(b: Builder<'m>, x: Value<'m>, y: Value<'m>) -> Value<'m> {
    let measures = |tensor| b.sizes(tensor).into_iter().chain([b.count(tensor)]);
    let tests = measures(x).zip(measures(y)).map(|(x, y)| b.compare(Compare::Eq, x, y));
    let may_be_equal = tests.reduce(|x, y| b.andi(x, y)).expect("there is a count");
    let entries_are_equal =
        |b: Builder<'m>| vec![b.compare(Compare::Eq, b.count(where_equal(b, x, y)), b.count(x))];
    b.if_else(may_be_equal, entries_are_equal, |b| vec![b.bool(false)])[0]
}

/// The product of two vectors is the one entry of a row times a vector.
fn dot<'m>(b: Builder<'m>, op: Op<'m>) -> Value<'m> {
    let Some(Formula::Multiply { a, b: vector, semiring, .. }) = Formula::of(op) else {
        unreachable!("the regions were checked")
    };
    let row = b.change_rank(a, 0);
    let product = b.formula(Formula::Multiply { a: row, b: vector, mask: None, semiring });
    let ty = op.result(0).ty();
    let absent =
        if semiring.drop_identity { b.evaluate(semiring.sum.identity, &[]) } else { b.number(ty, 0) };
    b.get_element(product, &[b.index(0)], absent)
}
