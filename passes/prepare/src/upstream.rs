//! The ops of MLIR's own dialects that files use around ours, and that the later passes do not know.

pub(crate) mod control;
mod dense;
pub(crate) mod modules;
mod sparse;

use blastoff_dialects::types::is_sparse;
use blastoff_ir::{Builder, Context, Module, Op, TypeKind, Value};
use melior::dialect::DialectHandle;

pub(crate) use self::sparse::{ask_sizes, size_empties};
use crate::build::Arrays;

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

/// Rewrites the ops that it knows, once tensors have their plain types. Any other is refused later, by name.
pub(crate) fn lower(module: &Module) -> crate::Result {
    // What is left in the region of an op goes with that op.
    let is_inner =
        |op: Op<'_>| op.name() == "tensor.yield" || op.parent().is_some_and(|op| op.name() == "linalg.fill");
    let ops = module.op().find_all(|op| !is_inner(op));
    let mut dense = dense::Dense::new(module);
    // Constants go last, since one that is only converted to a sparse tensor is never stored densely.
    let (constants, others): (Vec<_>, Vec<_>) = ops.into_iter().partition(|op| op.name() == "arith.constant");
    for op in others.into_iter().chain(constants) {
        let b = module.before(op);
        let results = match op.operands().chain(op.results()).any(|value| is_sparse(value.ty())) {
            true => sparse::lower(b, op),
            false => dense.lower(b, op)?.or_else(|| other(b, op)),
        };
        if let Some(results) = results {
            module.replace(op, &results);
        }
    }
    dense.free_locals();
    Ok(())
}

/// Pointers, undefined values and `vector.print`.
fn other<'m>(b: Builder<'m>, op: Op<'m>) -> Option<Vec<Value<'m>>> {
    let result = op.results().next().map(Value::ty);
    Some(vec![match op.name() {
        "llvm.mlir.constant" => b.reinterpret(
            b.constant(op.attribute("value").filter(|value| value.ty().is_some_and(|ty| ty.is_number()))?),
            result?,
        ),
        "llvm.mlir.zero" | "ub.poison" => b.reinterpret(b.i64(0), result?),
        "llvm.bitcast" if result == Some(op.operand(0).ty()) => op.operand(0),
        "llvm.inttoptr" => b.reinterpret(
            b.convert(op.operands().find(|x| x.ty().is_number())?, b.module().i64_type()),
            result?,
        ),
        "llvm.ptrtoint" => b.reinterpret(b.reinterpret(op.operand(0), b.module().i64_type()), result?),
        "vector.print" => return print(b, op),
        _ => return None,
    }])
}

/// A number, or a vector that `vector.transfer_read` takes from a memref of rank 1.
fn print<'m>(b: Builder<'m>, op: Op<'m>) -> Option<Vec<Value<'m>>> {
    let source = op.operands().next()?;
    let (mut strings, mut numbers) = (Vec::new(), vec![source]);
    if !source.ty().is_number() {
        let read = source
            .definition()
            .filter(|read| read.name() == "vector.transfer_read" && read.operand_count() == 3)?;
        let (&[Some(length)], TypeKind::MemRef) = (&source.ty().shape()?[..], read.operand(0).ty().kind())
        else {
            return None;
        };
        let (at, array) = (b.module().before(read), read.operand(0));
        let element = |offset| {
            let place = at.addi(read.operand(1), at.index(offset));
            let is_inside = at.compare(blastoff_ir::Compare::Lt, place, at.extents(array)[0]);
            at.if_else(is_inside, |b| vec![b.load(array, place)], |_| vec![read.operand(2)])[0]
        };
        numbers = (0..length as i64).map(element).collect();
        strings = [vec!["( "], vec![", "; numbers.len() - 1], vec![" )"]].concat();
        if source.uses().len() == 1 {
            b.module().erase(read);
        }
    }
    let strings =
        b.module().array_attribute(strings.into_iter().map(|text| b.module().string_attribute(text)));
    b.op("graphblas.print").operands(numbers).attribute("strings", strings).build();
    Some(Vec::new())
}
