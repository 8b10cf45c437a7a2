//! Keeps MLIR's own passes from making one tensor of two, or one reading of two.
//!
//! To them `sparse_tensor.convert` and `tensor.empty` are pure, so they merge, hoist and fold those ops. A `dup`
//! of each is a tensor that they leave alone. The ops that read a tensor are pure to them too, so each reads it
//! through a `cast` to the same type, which is that very tensor under a name that does not pass a change.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::ops::{graphblas, sparse_tensor, tensor};
use blastoff_dialects::types::Layout;
use blastoff_ir::{Module, Op};

use super::{accessed_part, target};

/// Makes a module safe for passes that take tensors to be values. One that changes no tensor is safe already.
pub fn protect_references(module: &Module) {
    let may_change = |op: Op<'_>| target(op).is_some() || op.flag("in_place") || accessed_part(op).is_some();
    if !module.op().contains(may_change) {
        return;
    }
    for maker in module.op().find_all(|op| matches!(op.name(), sparse_tensor::CONVERT | tensor::EMPTY)) {
        let (tensor, uses) = (maker.result(0), maker.result(0).uses());
        if Layout::of(tensor.ty()).is_some() && uses.iter().any(|used| used.op.name() != graphblas::DUP) {
            let copy = module.after(maker).dup(tensor);
            uses.into_iter().for_each(|used| used.op.set_operand(used.index, copy));
        }
    }
    for reader in module.op().find_all(is_reader) {
        let tensor = reader.operand(0);
        let namer = tensor.definition().filter(|op| op.name() == graphblas::CAST);
        if namer.and_then(Op::next) != Some(reader) {
            reader.set_operand(0, module.before(reader).unary(graphblas::CAST, tensor));
        }
    }
}

/// Whether this is one of MLIR's ops that look at the entries of a sparse tensor.
fn is_reader(op: Op<'_>) -> bool {
    let reads =
        matches!(op.name(), sparse_tensor::CONVERT | sparse_tensor::NUMBER_OF_ENTRIES | tensor::EXTRACT);
    (reads || accessed_part(op).is_some()) && Layout::of(op.operand(0).ty()).is_some()
}
