//! `graphblas-outline`: gives each formula that is in no kernel a kernel of its own.

use blastoff_dialects::formula::{Formula, Role, is_fused};
use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Diagnostic, Module, Op};

/// Wraps each formula outside a `graphblas.fused` in one. Views need no kernel, and stay bare.
pub fn outline(module: &Module) -> Result<(), Diagnostic> {
    let is_bare = |op: Op<'_>| !is_fused(op) && Formula::of(op).is_some_and(|formula| !formula.is_view());
    for op in crate::open_functions(module).flat_map(|function| function.find_all(is_bare)) {
        let b = module.before(op);
        let (inner, result) = (b.nested(&[]), op.result(0));
        result.replace_uses(b.op(graphblas::FUSED).region(inner.block()).value(result.ty()));
        inner.adopt(op);
        Role::Result.end(inner, &[result]);
    }
    Ok(())
}
