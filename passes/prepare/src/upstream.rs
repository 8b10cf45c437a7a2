//! The ops of MLIR's own dialects that files use around ours, and that the later passes do not know.

pub(crate) mod control;
mod dense;
pub(crate) mod llvm;
pub(crate) mod modules;
mod sparse;
mod vector;

use blastoff_dialects::ops::{arith, linalg, tensor};
use blastoff_dialects::types::is_sparse;
use blastoff_ir::{Context, Module, Op};
use melior::dialect::DialectHandle;

pub(crate) use self::sparse::{ask_sizes, size_empties};

unsafe extern "C" {
    fn blastoffAllowInlining(module: mlir_sys::MlirOperation);
}

/// Lets a context load the other dialects that files written for the original use, when it meets them.
pub fn offer_dialects(context: &Context) {
    use mlir_sys::{
        mlirGetDialectHandle__bufferization__ as bufferization, mlirGetDialectHandle__cf__ as cf,
        mlirGetDialectHandle__linalg__ as linalg, mlirGetDialectHandle__llvm__ as llvm,
        mlirGetDialectHandle__tensor__ as tensor, mlirGetDialectHandle__ub__ as ub,
        mlirGetDialectHandle__vector__ as vector,
    };
    for handle in [bufferization, cf, linalg, llvm, tensor, ub, vector] {
        // SAFETY: the C API's own function gives the handle.
        context.offer(unsafe { DialectHandle::from_raw(handle()) });
    }
}

/// Lets MLIR's inliner move the ops of a module from one function to another.
pub fn allow_inlining(module: &Module) {
    // SAFETY: the module is live, and only its context is changed.
    unsafe { blastoffAllowInlining(module.op().to_raw()) }
}

/// Rewrites the ops that it knows, once tensors have their plain types. Any other is refused later, by name.
pub(crate) fn lower(module: &Module) -> crate::Result {
    // What is left in the region of an op goes with that op.
    let is_inner =
        |op: Op<'_>| op.name() == tensor::YIELD || op.parent().is_some_and(|op| op.name() == linalg::FILL);
    let ops = module.op().find_all(|op| !is_inner(op));
    let mut dense = dense::Dense::new(module);
    // Constants go last, since one that is only converted to a sparse tensor is never stored densely.
    let (constants, others): (Vec<_>, Vec<_>) = ops.into_iter().partition(|op| op.name() == arith::CONSTANT);
    for op in others.into_iter().chain(constants) {
        let b = module.before(op);
        let results = match op.operands().chain(op.results()).any(|value| is_sparse(value.ty())) {
            true => sparse::lower(b, op),
            false => dense.lower(b, op)?.or_else(|| llvm::lower(b, op)).or_else(|| vector::lower(b, op)),
        };
        if let Some(results) = results {
            module.replace(op, &results);
        }
    }
    dense.free_locals();
    llvm::expose_arrays(module);
    Ok(())
}
