//! Lowers all that is left of the graphblas dialect once its kernels are gone, to calls of the runtime.
//!
//! Each op becomes a call on words, joined to its neighbours by casts. Then every tensor, list of indices
//! and cell takes the type of its handle, and the casts go.

mod call;
mod fixpoint;
mod handles;
mod literal;
mod named;
mod ranks;
mod regions;
mod routines;
mod state;
mod table;

use blastoff_abi::NO_RETURN_ATTRIBUTE;
use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Diagnostic, Module, Op, OpName};

pub(crate) use self::routines::ask_for_pruning;
use crate::runtime::Runtime;

/// Fails at the first op that needs a tensor and is not a call of the runtime.
pub(crate) fn lower(module: &Module) -> Result<(), Diagnostic> {
    let runtime = Runtime::new(module);
    state::lower(&runtime, module);
    if module.op().contains(|op| op.name() == graphblas::WRITE) {
        outlive_output(&runtime, module);
    }
    let is_ours = |name: OpName<'_>| name.dialect() == graphblas::DIALECT && name != graphblas::YIELD;
    // Inner ops go first, so that a region is finished by the time that it moves.
    for op in module.op().find_all(|op| is_ours(op.name())).into_iter().rev() {
        table::lower(&runtime, module.before(op), op);
    }
    if let Some(fail) = module.lookup("blastoff_fail") {
        fail.set_attribute(NO_RETURN_ATTRIBUTE, module.unit_attribute());
    }
    handles::replace_types(module)
}

/// Has each function at which a run may start say that files are at stake, so that a closed pipe does not end it.
fn outlive_output<'m>(runtime: &Runtime<'m>, module: &'m Module) {
    let is_public = |function: &Op<'_>| function.text("sym_visibility") != Some("private");
    let starts =
        module.body().ops().filter(is_public).filter_map(|function| function.blocks().next()?.first());
    for first in starts.collect::<Vec<_>>() {
        runtime.call(module.before(first), "outlive_output", &[], None);
    }
}
