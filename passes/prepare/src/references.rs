//! Turns tensors that are references into tensors that are values.
//!
//! In the original a tensor is an object that `update`, `in_place` and stores into its buffers change for
//! every name that it has. Names multiply where a tensor is passed on: into a loop or a call, out of a
//! branch or a function. The names that are linked so form a *class*, and each class gets the cheapest of
//! three treatments that is exact:
//!
//! | The class | Treatment |
//! |---|---|
//! | is never changed | None: nobody can tell a reference from a value. A buffer is a copy. |
//! | passes each name on only at its last use | No two live names are one object, so a change is a new value for that name alone ([`values`]). |
//! | anything else | Each name is a `!graphblas.reference`, which is loaded at each use ([`shared`]). |

mod aliases;
mod classes;
mod protect;
mod shared;
mod update;
mod values;

use blastoff_dialects::ops::{graphblas, sparse_tensor};
use blastoff_ir::{Module, Op, Value};

use self::classes::Classes;
pub use self::protect::protect_references;
use crate::arrays::{Arrays, free_if_local};
use crate::entries::buffer;
use crate::layouts::BY_COLUMNS;
use crate::{Result, refusal};

pub(crate) fn resolve(module: &Module) -> Result {
    let changes = module.op().find_all(|op| target(op).is_some());
    let accessors = module.op().find_all(|op| accessed_part(op).is_some());
    if changes.is_empty() && accessors.is_empty() {
        return Ok(());
    }
    for &change in changes.iter().filter(|op| op.flag("in_place")) {
        change.result(0).replace_uses(change.operand(0));
    }
    aliases::forward(module);
    let names = Classes::of(module).shared_names()?;
    shared::introduce(module, &names);
    for accessor in accessors {
        access(module, accessor)?;
    }
    values::thread(module);
    Ok(())
}

/// The index of the operand that an op changes.
fn target(op: Op<'_>) -> Option<usize> {
    match op.name() {
        graphblas::UPDATE | graphblas::UPDATE_GENERIC => Some(1),
        graphblas::APPLY_GENERIC if op.flag("in_place") => Some(0),
        _ => None,
    }
}

/// The part that one of `sparse_tensor`'s accessors gives.
pub(crate) fn accessed_part(op: Op<'_>) -> Option<&'static str> {
    match op.name() {
        sparse_tensor::POSITIONS => Some("pointers"),
        sparse_tensor::COORDINATES => Some("indices"),
        sparse_tensor::VALUES => Some("values"),
        _ => None,
    }
}

fn access<'m>(module: &'m Module, op: Op<'m>) -> Result {
    let (b, source, ty) = (module.before(op), op.operand(0), op.result(0).ty());
    let part = accessed_part(op).unwrap_or_default();
    if part != "values" && ty.element() != module.i64_type() && ty.element() != module.index_type() {
        return Err(refusal(op, format!("can run only with 64-bit {part}")));
    }
    let array = buffer(b, source, part, op.flag(BY_COLUMNS), ty.element());
    module.replace(op, &[b.reinterpret(array, ty)]);
    free_if_local(b, array);
    Ok(())
}

/// The tensor that an op changes.
fn changed_by(op: Op<'_>) -> Option<Value<'_>> {
    target(op).map(|index| op.operand(index))
}
