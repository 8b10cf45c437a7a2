//! `graphblas-structuralize`: gives each op with a named operator a region instead.
//!
//! Types stay as they are, and tensors are still references. Aggregators that are not monoids,
//! `probability` and lists of selectors have no generic form, and stay too.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{Monoid, Role};
use blastoff_dialects::operators::MONOIDS;
use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Block, Builder, Compare, Module, NewOp, Op, OpName, TypeKind, Value};

use crate::operators::Arithmetic;
use crate::{Result, refusal};

/// Turns the ops that name their operators into the generic ops.
pub fn structuralize(module: &Module) -> Result {
    for op in module.op().find_all(|op| op.dialect() == graphblas::DIALECT) {
        let b = module.before(op);
        let named = |attribute| op.text(attribute).unwrap_or_default();
        let aggregator = || named("aggregator");
        let result = match op.name() {
            graphblas::APPLY => apply(b, op, named("apply_operator"))?,
            graphblas::SELECT
                if op.result_count() == 1 && !matches!(named("selector"), "" | "probability") =>
            {
                select(b, op, named("selector"))?
            }
            graphblas::UNION => pairwise(b, op, named("union_operator"))?,
            graphblas::INTERSECT => pairwise(b, op, named("intersect_operator"))?,
            graphblas::MATRIX_MULTIPLY => multiply(b, op, named("semiring"))?,
            graphblas::REDUCE_TO_SCALAR if aggregator() == "count" => {
                b.convert(b.count(op.operand(0)), op.result(0).ty())
            }
            graphblas::REDUCE_TO_SCALAR if MONOIDS.contains(&aggregator()) => to_scalar(b, op, aggregator())?,
            graphblas::REDUCE_TO_VECTOR if MONOIDS.contains(&aggregator()) => {
                reduction(b, op, graphblas::REDUCE_TO_VECTOR_GENERIC, aggregator())?
            }
            graphblas::UPDATE if !named("accumulate_operator").is_empty() => {
                let arithmetic = arithmetic(op, op.operand(1), named("accumulate_operator"))?;
                let region =
                    arithmetic.region(b, Role::Accumulate, named("accumulate_operator"), arithmetic.ty);
                like(b, op, graphblas::UPDATE_GENERIC).operands(op.operands()).region(region).build();
                module.replace(op, &op.results().map(|_| b.index(0)).collect::<Vec<_>>());
                continue;
            }
            _ => continue,
        };
        module.replace(op, &[result]);
    }
    Ok(())
}

fn arithmetic<'m>(op: Op<'m>, tensor: Value<'m>, operator: &str) -> Result<Arithmetic<'m>> {
    let arithmetic = Arithmetic::of(tensor);
    if !arithmetic.ty.is_number() {
        return Err(refusal(op, format!("cannot compute with {}", arithmetic.ty)));
    }
    arithmetic.admit(op, operator).map(|()| arithmetic)
}

/// Starts an op with those attributes of `op` that the generic ops share.
fn like<'m, 'n>(b: Builder<'m>, op: Op<'m>, name: OpName<'n>) -> NewOp<'m, 'n> {
    let shared = ["axis", "checked", "in_place", "mask_complement", "replace"];
    let is_set = |key: &&str| *key == "axis" || op.flag(key);
    shared.into_iter().filter(is_set).fold(b.op(name), |new, key| new.attribute(key, op.attribute(key)))
}

/// A region that takes an entry, and its position if the operator needs that.
fn of_entry<'m>(
    b: Builder<'m>,
    role: Role,
    (arithmetic, name): (Arithmetic<'m>, &str),
    body: impl FnOnce(Builder<'m>, Value<'m>, &[Value<'m>]) -> Value<'m>,
) -> Block<'m> {
    let arguments = [arithmetic.ty, b.index_type(), b.index_type()];
    let count = if matches!(name, "row" | "column" | "index" | "triu" | "tril") { 3 } else { 1 };
    role.region(b, &arguments[..count], |b, arguments| body(b, arguments[0], &arguments[1..]))
}

fn apply<'m>(b: Builder<'m>, op: Op<'m>, name: &str) -> Result<Value<'m>> {
    let side = usize::from(op.operand(0).ty().kind() != TypeKind::Tensor);
    let (input, thunk, result) = (op.operand(side), op.operands().nth(1 - side), op.result(0).ty());
    if name == "identity" && input.ty() == result {
        return Ok(input);
    }
    let arithmetic = arithmetic(op, input, name)?;
    let function = of_entry(b, Role::TransformOut, (arithmetic, name), |b, x, position| {
        let value = match thunk {
            None => arithmetic.unary(b, name, x, position),
            Some(thunk) if name == "fill" => thunk,
            Some(thunk) if side == 0 => arithmetic.binary(b, name, x, thunk),
            Some(thunk) => arithmetic.binary(b, name, thunk, x),
        };
        b.convert(value, result.element())
    });
    Ok(like(b, op, graphblas::APPLY_GENERIC).operands([input]).region(function).value(result))
}

fn select<'m>(b: Builder<'m>, op: Op<'m>, name: &str) -> Result<Value<'m>> {
    let arithmetic = arithmetic(op, op.operand(0), name)?;
    let test = of_entry(b, Role::SelectOut, (arithmetic, name), |b, x, position| match name {
        "triu" => b.compare(Compare::Gt, position[1], position[0]),
        "tril" => b.compare(Compare::Lt, position[1], position[0]),
        "isinf" => arithmetic.unary(b, name, x, position),
        _ => arithmetic.binary(b, name, x, op.operand(1)),
    });
    Ok(b.op(graphblas::SELECT_GENERIC).operands([op.operand(0)]).region(test).value(op.result(0).ty()))
}

/// A `union` or an `intersect`, whose mask goes to its inputs.
fn pairwise<'m>(b: Builder<'m>, op: Op<'m>, name: &str) -> Result<Value<'m>> {
    let (arithmetic, result) = (arithmetic(op, op.operand(0), name)?, op.result(0).ty());
    let [x, y] = [op.operand(0), op.operand(1)].map(|input| match op.operands().nth(2) {
        Some(mask) => like(b, op, graphblas::SELECT_MASK).operands([input, mask]).value(input.ty()),
        None => input,
    });
    let start = |name, operands: [_; 2]| b.op(name).operands(operands).flag("checked", op.flag("checked"));
    let generic = match (op.name(), name) {
        (graphblas::UNION, _) => graphblas::UNION_GENERIC,
        (_, "first") if x.ty() == result => return Ok(start(graphblas::SELECT_MASK, [x, y]).value(result)),
        (_, "second") if y.ty() == result => return Ok(start(graphblas::SELECT_MASK, [y, x]).value(result)),
        _ => graphblas::INTERSECT_GENERIC,
    };
    Ok(start(generic, [x, y]).region(arithmetic.region(b, Role::Mult, name, result.element())).value(result))
}

fn summing<'m, 'n>(new: NewOp<'m, 'n>, sum: Monoid<'m>) -> NewOp<'m, 'n> {
    new.flag("commutative", sum.commutative)
        .attribute("terminal", sum.terminal)
        .regions([sum.identity, sum.add])
}

fn multiply<'m>(b: Builder<'m>, op: Op<'m>, name: &str) -> Result<Value<'m>> {
    let (add, multiply) = name.split_once('_').unwrap_or_default();
    let arithmetic = arithmetic(op, op.operand(0), add)?;
    arithmetic.admit(op, multiply)?;
    let semiring = arithmetic.semiring(b, add, multiply);
    let new = like(b, op, graphblas::MATRIX_MULTIPLY_GENERIC).operands(op.operands());
    let new = new.flag("distributive", semiring.distributive).attribute("uniform", semiring.uniform);
    Ok(summing(new, semiring.sum).region(semiring.multiply).value(op.result(0).ty()))
}

fn reduction<'m>(b: Builder<'m>, op: Op<'m>, generic: OpName<'_>, name: &str) -> Result<Value<'m>> {
    let monoid = arithmetic(op, op.operand(0), name)?.monoid(b, name, [Role::AggIdentity, Role::Agg]);
    Ok(summing(like(b, op, generic).operands(op.operands()), monoid).value(op.result(0).ty()))
}

/// With no entries, the `min` or `max` of floats is the extreme finite number.
fn to_scalar<'m>(b: Builder<'m>, op: Op<'m>, name: &str) -> Result<Value<'m>> {
    let total = reduction(b, op, graphblas::REDUCE_TO_SCALAR_GENERIC, name)?;
    let largest = match total.ty().kind() {
        TypeKind::F32 => f32::MAX.into(),
        TypeKind::F64 => f64::MAX,
        _ => return Ok(total),
    };
    let extreme = match name {
        "min" => largest,
        "max" => -largest,
        _ => return Ok(total),
    };
    let is_empty = b.compare(Compare::Eq, b.count(op.operand(0)), b.index(0));
    Ok(b.select(is_empty, b.constant(b.float_attribute(total.ty(), extreme)), total))
}
