//! Gives every tensor one of the few types that the later passes know.
//!
//! The runtime chooses how a sparse tensor is stored, and shapes have been checked, so a sparse type keeps
//! only its rank and its element. The few ops that reveal the order of storage are told it first. A dense
//! tensor becomes a memref.

use blastoff_dialects::formula::{BuildFormulas, Formula};
use blastoff_dialects::ops::{func, graphblas};
use blastoff_dialects::types::{Layout, is_sparse, sparse_type};
use blastoff_ir::{Module, Op, Type, TypeKind, Value};

use crate::{Result, refusal};

/// The attribute that is left of a CSC type.
pub(crate) const BY_COLUMNS: &str = "by_columns";

pub(crate) fn is_by_columns(tensor: Value<'_>) -> bool {
    Layout::of(tensor.ty()) == Some(Layout::Csc)
}

/// What a type becomes, or why it cannot run.
pub(crate) fn plain<'m>(module: &'m Module, ty: Type<'m>) -> Result<Type<'m>, String> {
    if let Some((parameters, results)) = ty.signature() {
        let all =
            |types: Vec<_>| types.into_iter().map(|ty| plain(module, ty)).collect::<Result<Vec<_>, _>>();
        return Ok(module.function_type(&all(parameters)?, &all(results)?));
    }
    let (Some(shape), TypeKind::Tensor) = (ty.shape(), ty.kind()) else { return Ok(ty) };
    let element = ty.element();
    let is_signless = |bits| element == module.integer_type(bits);
    match element.kind() {
        TypeKind::Integer(bits @ (1 | 8 | 16 | 32 | 64)) if is_signless(bits) => {}
        TypeKind::Index | TypeKind::F32 | TypeKind::F64 => {}
        _ => {
            return Err(format!(
                "cannot run on tensors of {element}, but only on i1, i8, i16, i32, i64, index, f32 and f64"
            ));
        }
    }
    match Layout::of(ty) {
        Some(layout) => Ok(sparse_type(module, layout.rank(), element)),
        None if is_sparse(ty) => {
            Err("cannot run on a sparse tensor that is not CSR, CSC or a compressed vector".into())
        }
        None => Ok(module.memref_type(&shape, element)),
    }
}

/// Refuses the first op that has a type which cannot run, while it still has the name that was written.
pub(crate) fn admit(module: &Module) -> Result {
    // Inner ops first, which are the better place for an error than a function's signature.
    let (functions, others): (Vec<_>, Vec<_>) =
        module.op().find_all(|_| true).into_iter().partition(|op| op.name() == func::FUNC);
    others.into_iter().chain(functions).try_for_each(|op| {
        let mut types = op.operands().chain(op.defined_values()).map(Value::ty).chain(function_type(op));
        let outcome = types.try_for_each(|ty| plain(module, ty).map(drop));
        outcome.map_err(|fault| refusal(op, fault))
    })
}

/// Every type must have been admitted.
pub(crate) fn erase(module: &Module) {
    let ops = module.op().find_all(|_| true);
    ops.iter().for_each(|&op| record_order(module, op));
    let plain = |ty| plain(module, ty).unwrap_or(ty);
    for op in ops {
        op.defined_values().for_each(|value| value.set_type(plain(value.ty())));
        if let Some(signature) = function_type(op) {
            op.set_attribute("function_type", module.type_attribute(plain(signature)));
        }
    }
}

fn function_type(op: Op<'_>) -> Option<Type<'_>> {
    op.attribute("function_type")?.as_type()
}

fn record_order<'m>(module: &'m Module, op: Op<'m>) {
    let Some(input) = op.operands().next().filter(|&input| is_by_columns(input)) else { return };
    let reveals_order = match op.name() {
        graphblas::REDUCE_TO_SCALAR_GENERIC if !op.flag("commutative") => {
            op.set_operand(0, module.before(op).formula(Formula::Transpose { input }));
            false
        }
        graphblas::PRINT_TENSOR
        | graphblas::TO_COO
        | graphblas::SELECT
        | graphblas::BUFFER
        | graphblas::APPLY_GENERIC
        | graphblas::SELECT_GENERIC => true,
        _ => crate::references::accessed_part(op).is_some(),
    };
    if reveals_order {
        op.set_attribute(BY_COLUMNS, module.unit_attribute());
    }
}
