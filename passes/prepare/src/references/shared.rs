//! The general treatment: every name of a class stands for a `!graphblas.reference`.
//!
//! An op that reads such a tensor loads it first. One that changes it takes it out, and stores it back.
//! What was taken has that one name, so `values` does the rest, and the change can still be made in place.

use blastoff_dialects::ops::{func, graphblas};
use blastoff_dialects::types::reference_type;
use blastoff_ir::{Module, Op, Type, Use, Value};
use rustc_hash::FxHashSet;

use super::{accessed_part, target};

/// The names of the classes that are shared, and how tensors are passed on.
pub(super) struct Names<'m> {
    pub(super) all: Vec<Value<'m>>,
    /// The names of any class that get their tensor from a link.
    pub(super) receivers: FxHashSet<Value<'m>>,
    pub(super) links: FxHashSet<Use<'m>>,
}

pub(super) fn introduce<'m>(module: &'m Module, names: &Names<'m>) {
    let mut changes = Vec::new();
    for &name in &names.all {
        let (ty, uses) = (name.ty(), name.uses());
        let reference = match name.definition().filter(|_| !names.receivers.contains(&name)) {
            Some(maker) => module
                .after(maker)
                .op(graphblas::NEW_REFERENCE)
                .operands([name])
                .value(reference_type(module)),
            None => {
                name.set_type(reference_type(module));
                name
            }
        };
        for used in uses {
            if target(used.op) == Some(used.index) {
                changes.push((used, reference, ty));
            } else if names.links.contains(&used) || accessed_part(used.op).is_some() {
                used.op.set_operand(used.index, reference);
            } else {
                load(module, used, reference, ty, false);
            }
        }
    }
    // After all loads, since an op may also read the tensor that it changes.
    for (used, reference, ty) in changes {
        let taken = load(module, used, reference, ty, true);
        module.after(used.op).op(graphblas::STORE).operands([taken, reference]).build();
    }
    if !names.all.is_empty() {
        module.body().ops().for_each(|function| restate_signature(module, function));
    }
}

fn load<'m>(module: &'m Module, used: Use<'m>, reference: Value<'m>, ty: Type<'m>, take: bool) -> Value<'m> {
    let tensor =
        module.before(used.op).op(graphblas::LOAD).operands([reference]).flag("take", take).value(ty);
    used.op.set_operand(used.index, tensor);
    tensor
}

/// Makes the type of a function that of its parameters and of what it returns.
pub(super) fn restate_signature<'m>(module: &'m Module, function: Op<'m>) {
    let Some(end) = function.blocks().filter_map(|block| block.last()).find(|end| end.name() == func::RETURN)
    else {
        return;
    };
    let parameters: Vec<_> = function.body(0).arguments().map(Value::ty).collect();
    let results: Vec<_> = end.operands().map(Value::ty).collect();
    function
        .set_attribute("function_type", module.type_attribute(module.function_type(&parameters, &results)));
}
