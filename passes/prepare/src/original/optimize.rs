//! `graphblas-optimize`: the original's three fusions, which give ops of its own vocabulary.
//!
//! The pipeline has no use for this, since its optimiser finds these fusions among many. Tensors are still
//! references here, so an op moves only past ops that cannot change one.

use blastoff_dialects::formula::{Role, check_regions, is_fused};
use blastoff_dialects::operators::selectors;
use blastoff_dialects::ops::{arith, graphblas, math, memref, scf, sparse_tensor, tensor};
use blastoff_dialects::types::rank;
use blastoff_ir::{Module, NewOp, Op, Value};

use crate::Result;

/// Fuses an `apply_generic` or a reduction into the product that it reads, and merges `matrix_select`s.
pub fn optimize(module: &Module) -> Result {
    module.op().walk(&mut |op| match op.name() {
        _ if is_fused(op) => {}
        graphblas::APPLY_GENERIC => _ = fuse_apply(module, op),
        graphblas::REDUCE_TO_SCALAR_GENERIC => _ = fuse_reduction(module, op),
        graphblas::MATRIX_SELECT | graphblas::SELECT => _ = merge_selects(module, op),
        _ => {}
    });
    Ok(())
}

/// Whether no tensor can change from just after `first` until `last`, a later op of its block.
fn is_quiet_between<'m>(first: Op<'m>, last: Op<'m>) -> bool {
    let may_write = |op: Op<'m>| match op.dialect() {
        graphblas::DIALECT => {
            matches!(op.name(), graphblas::UPDATE | graphblas::UPDATE_GENERIC) || op.flag("in_place")
        }
        memref::DIALECT => !matches!(op.name(), memref::LOAD | memref::DIM),
        arith::DIALECT | math::DIALECT | tensor::DIALECT | sparse_tensor::DIALECT | scf::DIALECT => false,
        _ => true,
    };
    let mut between = std::iter::successors(first.next(), |op| op.next()).take_while(|&op| op != last);
    first.block() == last.block() && between.all(|op| !may_write(op) && !op.contains(may_write))
}

/// The product that only `op` reads, if it has no `transform_out` and can be delayed until then.
fn product_of(op: Op<'_>) -> Option<Op<'_>> {
    let product = op.operand(0).definition().filter(|&op| op.name() == graphblas::MATRIX_MULTIPLY_GENERIC)?;
    let is_plain = product.region_count() == 3 && !product.flag("drop_identity");
    let are_sound = check_regions(product).and(check_regions(op)).is_ok();
    (is_plain && are_sound && op.operand(0).uses().len() == 1 && is_quiet_between(product, op))
        .then_some(product)
}

/// Replaces a product and its reader by one op with the regions of both.
fn join<'m>(module: &'m Module, product: Op<'m>, reader: Op<'m>, new: NewOp<'m, '_>) {
    let regions: Vec<_> = product.blocks().chain(reader.blocks()).collect();
    let new = new.operands(product.operands()).regions(regions).flag("checked", product.flag("checked"));
    let new = new.attribute("mask_complement", product.attribute("mask_complement"));
    module.replace(reader, &[new.value(reader.result(0).ty())]);
    module.erase(product);
}

fn fuse_apply<'m>(module: &'m Module, op: Op<'m>) -> Option<()> {
    let product = product_of(op).filter(|product| product.result(0).ty() == op.result(0).ty())?;
    Role::TransformOut.region_of(op).filter(|function| function.argument_count() == 1)?;
    let new = module.before(op).op(graphblas::MATRIX_MULTIPLY_GENERIC);
    let new = new
        .flag("commutative", product.flag("commutative"))
        .attribute("terminal", product.attribute("terminal"));
    join(module, product, op, new);
    Some(())
}

fn fuse_reduction<'m>(module: &'m Module, op: Op<'m>) -> Option<()> {
    let product =
        product_of(op).filter(|product| rank(product.result(0).ty()) == 2 && !product.flag("checked"))?;
    // The fused op folds row by row, which is not the storage order of CSC.
    let is_by_rows = !crate::layouts::is_by_columns(op.operand(0));
    (is_by_rows || op.flag("commutative")).then_some(())?;
    let new = module.before(op).op(graphblas::MATRIX_MULTIPLY_REDUCE_TO_SCALAR_GENERIC);
    join(module, product, op, new.flag("commutative", product.flag("commutative") && op.flag("commutative")));
    Some(())
}

/// Merges an op that has a list of selectors into the last one before it that has the same input.
fn merge_selects<'m>(module: &'m Module, op: Op<'m>) -> Option<()> {
    let is_mergeable = |other: Op<'m>| {
        let has_list = other.name() == op.name() && other.attribute("selectors").is_some();
        has_list && other.block() == op.block() && !selectors(other).contains(&"probability")
    };
    let others = op.operand(0).uses().into_iter().map(|used| used.op);
    let earlier = others.filter(|&other| is_mergeable(other) && other.is_before(op));
    let earlier = earlier.reduce(|a, b| if a.is_before(b) { b } else { a })?;
    (is_mergeable(op) && is_quiet_between(earlier, op)).then_some(())?;
    let is_late = |thunk: &Op<'m>| thunk.block() == op.block() && earlier.is_before(*thunk);
    let late: Vec<_> = op.operands().skip(1).filter_map(Value::definition).filter(is_late).collect();
    let is_needed_early = |result: Value<'m>| {
        result.uses().iter().filter_map(|used| used.op.ancestor_in(op.block())).any(|user| user.is_before(op))
    };
    let place = if late.iter().all(|thunk| thunk.name() == arith::CONSTANT) {
        late.into_iter().for_each(|thunk| thunk.move_before(earlier));
        earlier
    } else {
        (!earlier.results().any(is_needed_early)).then_some(op)?
    };
    let both = [op, earlier];
    let names = both.into_iter().flat_map(selectors).map(|name| module.string_attribute(name));
    let merged = module.before(place).op(op.name()).attribute("selectors", module.array_attribute(names));
    let merged = merged.operands(op.operands().chain(earlier.operands().skip(1)));
    let results: Vec<_> =
        merged.results(both.into_iter().flat_map(Op::results).map(Value::ty)).build().results().collect();
    let (ours, theirs) = results.split_at(op.result_count());
    module.replace(op, ours);
    module.replace(earlier, theirs);
    Some(())
}
