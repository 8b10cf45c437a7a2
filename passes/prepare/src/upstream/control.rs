//! Reduces the control flow round sparse tensors to `scf.if`, `scf.for` and `scf.while`.
//!
//! The code generator takes the other forms as they are, so a function without such tensors is left alone.

use blastoff_dialects::ops::{arith, scf};
use blastoff_dialects::types::is_sparse;
use blastoff_ir::{Builder, Compare, Mapping, Module, Op, Value};
use mlir_sys::MlirOperation;

use crate::Result;

unsafe extern "C" {
    fn blastoffLiftBranches(function: MlirOperation) -> bool;
}

/// Whether an op has or uses a sparse tensor anywhere.
fn holds_tensors(op: Op<'_>) -> bool {
    let mut found = false;
    op.walk(&mut |op| {
        let mut values = op.operands().chain(op.defined_values());
        found = found || values.any(|value| is_sparse(value.ty()));
    });
    found
}

/// Lifts `cf` branches. MLIR frees the ops that it replaces, which is why no handle may be left.
pub(crate) fn lift_branches(module: &mut Module) -> Result {
    let has_branches = |function: Op<'_>| function.contains(|op| op.successors().next().is_some());
    for function in module.body().ops().filter(|&function| has_branches(function) && holds_tensors(function))
    {
        // SAFETY: the function is live and stays so, and no handle on anything within it exists.
        let (lifted, _) = module.context().capture(|| unsafe { blastoffLiftBranches(function.to_raw()) });
        if !lifted {
            return Err(
                function.error("the branches of this function cannot be made into loops and conditions")
            );
        }
    }
    Ok(())
}

/// Rewrites the other structured ops.
pub(crate) fn simplify(module: &Module) {
    let is_candidate = |op: Op<'_>| {
        matches!(op.name(), scf::INDEX_SWITCH | scf::EXECUTE_REGION | scf::PARALLEL | arith::SELECT)
    };
    for op in module.op().find_all(|op| is_candidate(op) && holds_tensors(op)).into_iter().rev() {
        let b = module.before(op);
        let results = match op.name() {
            arith::SELECT if op.operand(0).ty().is_number() => {
                b.if_else(op.operand(0), |_| vec![op.operand(1)], |_| vec![op.operand(2)])
            }
            scf::EXECUTE_REGION if op.blocks().count() == 1 => b.splice(op.body(0), &[]),
            scf::INDEX_SWITCH => switch(b, op),
            scf::PARALLEL => nest(b, op, &[], &op.segment(3)),
            _ => continue,
        };
        module.replace(op, &results);
    }
}

/// A chain of conditions, built from the default outwards.
fn switch<'m>(b: Builder<'m>, op: Op<'m>) -> Vec<Value<'m>> {
    let cases = op.integers("cases").unwrap_or_default();
    let blocks: Vec<_> = op.blocks().collect();
    let chain = cases.into_iter().zip(&blocks[1..]).rev().fold(blocks[0], |otherwise, (case, &then)| {
        let b = b.nested(&[]);
        let branch = b.op(scf::IF).operands([b.compare(Compare::Eq, op.operand(0), b.index(case))]);
        let branch = branch.results(op.results().map(Value::ty)).regions([then, otherwise]).build();
        b.yielding(&branch.results().collect::<Vec<_>>())
    });
    let results = b.splice(chain, &[]);
    b.module().discard(chain);
    results
}

/// The loops of an `scf.parallel` from the one after `position` inwards, which carry its `totals`.
fn nest<'m>(b: Builder<'m>, op: Op<'m>, position: &[Value<'m>], totals: &[Value<'m>]) -> Vec<Value<'m>> {
    let (body, depth) = (op.body(0), position.len());
    if depth == body.argument_count() {
        let mut mapping = Mapping::default();
        let values = b.inline(body, position, &mut mapping);
        let reductions = body.terminator().blocks().zip(totals.iter().zip(values));
        return reductions
            .map(|(region, (&total, value))| b.inline(region, &[total, value], &mut mapping)[0])
            .collect();
    }
    let types: Vec<_> = totals.iter().map(|total| total.ty()).collect();
    let inner = b.nested(&[&[b.index_type()], &types[..]].concat());
    let arguments: Vec<_> = inner.block().arguments().collect();
    inner.yielding(&nest(inner, op, &[position, &arguments[..1]].concat(), &arguments[1..]));
    let bounds = [0, 1, 2].map(|group| op.segment(group)[depth]);
    let outer = b.op(scf::FOR).operands(bounds).operands(totals.iter().copied());
    outer.results(types).region(inner.block()).build().results().collect()
}
