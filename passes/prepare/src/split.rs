//! Takes apart the ops that stand for several, and removes those that do nothing.
//!
//! The ops that this gives are still to be structuralized and checked.

use blastoff_dialects::formula::Role;
use blastoff_dialects::operators::{selectors, thunk_count};
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::{Layout, sparse_type};
use blastoff_ir::{Block, Builder, Module, Op, Value};

use crate::{Result, refusal};

pub(crate) fn split(module: &Module) -> Result {
    for op in module.op().find_all(|op| op.dialect() == graphblas::DIALECT) {
        let b = module.before(op);
        match op.name() {
            graphblas::COMMENT => module.erase(op),
            graphblas::CAST | graphblas::CONVERT_LAYOUT if op.operand(0).ty() == op.result(0).ty() => {
                module.replace(op, &[op.operand(0)])
            }
            graphblas::SELECT | graphblas::MATRIX_SELECT
                if op.attribute("selectors").is_some() || op.name() == graphblas::MATRIX_SELECT =>
            {
                let mut thunks = op.operands().skip(1);
                let selects = selectors(op).into_iter().map(|name| {
                    let select = b.op(graphblas::SELECT).text("selector", name).operands([op.operand(0)]);
                    select.operands(thunks.by_ref().take(thunk_count(name))).value(op.operand(0).ty())
                });
                module.replace(op, &selects.collect::<Vec<_>>());
            }
            graphblas::MATRIX_MULTIPLY_REDUCE_TO_SCALAR_GENERIC => {
                module.replace(op, &[reduced_product(b, op)?])
            }
            graphblas::MATRIX_MULTIPLY_GENERIC => {
                let multiply = Role::Mult.region_of(op).filter(|block| block.argument_count() > 2);
                multiply.into_iter().for_each(|block| take_all_positions(b, block));
            }
            graphblas::UPDATE if op.result_count() == 1 => op.result(0).replace_uses(b.index(0)),
            _ => {}
        }
    }
    Ok(())
}

/// Makes a `mult` region take all of i, j and k after its two values.
fn take_all_positions<'m>(b: Builder<'m>, multiply: Block<'m>) {
    while multiply.argument_count() < 5 {
        multiply.add_argument(b.index_type(), b.location());
    }
}

/// A product, and its reduction to a number.
fn reduced_product<'m>(b: Builder<'m>, op: Op<'m>) -> Result<Value<'m>> {
    if op.operands().any(|operand| Layout::of(operand.ty()).is_none_or(|layout| layout.rank() != 2)) {
        return Err(refusal(op, "needs a CSR or CSC matrix as its mask"));
    }
    let region = |role: Role| role.region_of(op).expect("the regions were checked");
    let [identity, add, multiply] = [Role::AddIdentity, Role::Add, Role::Mult].map(region);
    take_all_positions(b, multiply);
    let ty = sparse_type(b.module(), 2, add.yielded().ty());
    let start = |name| b.op(name).flag("commutative", op.flag("commutative"));
    let product = start(graphblas::MATRIX_MULTIPLY_GENERIC).operands(op.operands());
    let product = product.attribute("mask_complement", op.attribute("mask_complement"));
    let folds = [Role::AggIdentity, Role::Agg].map(region);
    let product = product.regions([identity, add, multiply]).value(ty);
    Ok(start(graphblas::REDUCE_TO_SCALAR_GENERIC).operands([product]).regions(folds).value(op.result(0).ty()))
}
