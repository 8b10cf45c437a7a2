//! Expresses by formulas the ops that are more than a formula with a name.
//!
//! [`split`] runs first, and gives ops that are still to be structuralized and checked. [`expand`] runs
//! once shapes are checked and layouts are gone.

use blastoff_dialects::formula::{BuildFormulas, Formula, Mask, Role};
use blastoff_dialects::operators::{selectors, thunk_count};
use blastoff_dialects::types::{Layout, is_sparse, sparse_type};
use blastoff_dialects::{BuildTensors, short_name};
use blastoff_ir::{Builder, Compare, Module, Op, Value};

use crate::{Result, aggregate, refusal};

/// Takes apart the ops that stand for several, and removes those that do nothing.
pub(crate) fn split(module: &Module) -> Result {
    for op in module.op().find_all(|op| !short_name(op).is_empty()) {
        let b = module.before(op);
        match short_name(op) {
            "comment" => module.erase(op),
            "cast" | "convert_layout" if op.operand(0).ty() == op.result(0).ty() => {
                module.replace(op, &[op.operand(0)])
            }
            "select" | "matrix_select"
                if op.attribute("selectors").is_some() || op.name().contains("matrix") =>
            {
                let mut thunks = op.operands().skip(1);
                let selects = selectors(op).into_iter().map(|name| {
                    let select = b.op("graphblas.select").text("selector", name).operands([op.operand(0)]);
                    select.operands(thunks.by_ref().take(thunk_count(name))).value(op.operand(0).ty())
                });
                module.replace(op, &selects.collect::<Vec<_>>());
            }
            "matrix_multiply_reduce_to_scalar_generic" => module.replace(op, &[reduced_product(b, op)?]),
            "matrix_multiply_generic" => {
                let multiply = Role::Mult.region_of(op).filter(|block| block.argument_count() > 2);
                for block in multiply.into_iter().flat_map(|block| vec![block; 5 - block.argument_count()]) {
                    block.add_argument(module.index_type(), op.location());
                }
            }
            "update" if op.result_count() == 1 => op.result(0).replace_uses(b.index(0)),
            _ => {}
        }
    }
    Ok(())
}

fn reduced_product<'m>(b: Builder<'m>, op: Op<'m>) -> Result<Value<'m>> {
    if op.operands().any(|operand| Layout::of(operand.ty()).is_none_or(|layout| layout.rank() != 2)) {
        return Err(refusal(op, "needs a CSR or CSC matrix as its mask"));
    }
    let region = |role: Role| role.region_of(op).expect("the regions were checked");
    let [identity, add, multiply] = [Role::AddIdentity, Role::Add, Role::Mult].map(region);
    while multiply.argument_count() < 5 {
        multiply.add_argument(b.index_type(), op.location());
    }
    let ty = sparse_type(b.module(), 2, add.argument(0).ty());
    let start = |name| b.op(name).flag("commutative", op.flag("commutative"));
    let product = start("graphblas.matrix_multiply_generic").operands(op.operands());
    let product = product.attribute("mask_complement", op.attribute("mask_complement"));
    let folds = [Role::AggIdentity, Role::Agg].map(region);
    let product = product.regions([identity, add, multiply]).value(ty);
    Ok(start("graphblas.reduce_to_scalar_generic")
        .operands([product])
        .regions(folds)
        .value(op.result(0).ty()))
}

pub(crate) fn expand(module: &Module) {
    for op in module.op().find_all(|op| !short_name(op).is_empty()) {
        let b = module.before(op);
        let named = |attribute| op.text(attribute).unwrap_or_default();
        let result = match short_name(op) {
            "convert_layout" => b.dup(op.operand(0)),
            "cast" => cast(b, op.operand(0), op.result(0)),
            "uniform_complement" => {
                let fill =
                    Formula::Fill { value: op.operand(1), sizes: b.sizes(op.operand(0)), condition: None };
                b.masked(b.formula(fill), Some(Mask { tensor: op.operand(0), complement: true }))
            }
            "equal" => equal(b, op.operand(0), op.operand(1)),
            "matrix_multiply_generic" if !is_sparse(op.result(0).ty()) => dot(b, op),
            "reduce_to_scalar" => aggregate::vector(b, op, named("aggregator")),
            "vector_argmin" => aggregate::vector(b, op, "argmin"),
            "vector_argmax" => aggregate::vector(b, op, "argmax"),
            "vector_argminmax" => aggregate::vector(b, op, &format!("arg{}", named("minmax"))),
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

/// Two tensors of one shape are equal if each has as many entries as they have equal ones.
fn equal<'m>(b: Builder<'m>, x: Value<'m>, y: Value<'m>) -> Value<'m> {
    let measures = |tensor| b.sizes(tensor).into_iter().chain([b.count(tensor)]);
    let tests = measures(x).zip(measures(y)).map(|(x, y)| b.compare(Compare::Eq, x, y));
    let may_be_equal = tests.reduce(|x, y| b.andi(x, y)).expect("there is a count");
    let entries_are_equal = |b: Builder<'m>| {
        let element = x.ty().element();
        let function =
            Role::Mult.region(b, &[element; 2], |b, pair| b.compare(Compare::Eq, pair[0], pair[1]));
        let matches = b.filter(b.formula(Formula::Intersect { a: x, b: y, function }), |_, entry| entry[0]);
        vec![b.compare(Compare::Eq, b.count(matches), b.count(x))]
    };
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
    b.op("graphblas.get_element").operands([product, b.index(0), absent]).value(ty)
}
