//! Keeps MLIR's own passes from making one tensor of two.
//!
//! To them `sparse_tensor.convert` and `tensor.empty` are pure, so they merge, hoist and fold those ops. A `dup`
//! of each is a tensor that they leave alone.

use blastoff_dialects::types::Layout;
use blastoff_ir::{Module, Op};

use super::{accessed_part, target};

/// Makes a module safe for passes that take tensors to be values. One that changes no tensor is safe already.
pub fn protect_references(module: &Module) {
    let may_change = |op: Op<'_>| target(op).is_some() || op.flag("in_place") || accessed_part(op).is_some();
    if module.op().find_all(may_change).is_empty() {
        return;
    }
    for maker in module.op().find_all(|op| matches!(op.name(), "sparse_tensor.convert" | "tensor.empty")) {
        let (tensor, uses) = (maker.result(0), maker.result(0).uses());
        if Layout::of(tensor.ty()).is_some() && uses.iter().any(|used| used.op.name() != "graphblas.dup") {
            let copy = module.after(maker).unary("graphblas.dup", tensor);
            uses.into_iter().for_each(|used| used.op.set_operand(used.index, copy));
        }
    }
}
