//! Pointers and undefined values.
//!
//! A pointer is a bare address. So the runtime is told of all memory whose address is taken, for as long as the function
//! that took it runs, and each access is checked against that and against the memrefs that the runtime has lent.

use blastoff_dialects::ops::{func, llvm, memref, ub};
use blastoff_ir::{Block, Builder, Module, Op, Type, TypeKind, Value};

use crate::arrays::Arrays;
use crate::runtime;

/// The entry point that checks an access.
const CHECK: &str = "check_pointer";

/// How `llvm.getelementptr` marks an index that is an operand.
const DYNAMIC_INDEX: i64 = i32::MIN as i64;

/// What stands for the results of an op, if it is one of these.
pub(super) fn lower<'m>(b: Builder<'m>, op: Op<'m>) -> Option<Vec<Value<'m>>> {
    let (module, word) = (b.module(), b.i64_type());
    let result = op.results().next().map(Value::ty);
    let pointee = || op.attribute("elem_type")?.as_type();
    let value = match op.name() {
        llvm::MLIR_CONSTANT => {
            b.constant(op.attribute("value").filter(|value| value.ty().is_some_and(Type::is_number))?)
        }
        llvm::MLIR_ZERO | llvm::MLIR_UNDEF | ub::POISON => b.i64(0),
        llvm::BITCAST if result == Some(op.operand(0).ty()) => op.operand(0),
        llvm::INTTOPTR => b.convert(op.operands().find(|x| x.ty().is_number())?, word),
        llvm::PTRTOINT => b.reinterpret(op.operand(0), word),
        llvm::ALLOCA => {
            let ty = module.memref_type(&[None], stored(b, pointee()?)?);
            let count = b.convert(op.operand(0), module.index_type());
            let array = b.op(memref::ALLOCA).segments(&[&[count], &[]]).value(ty);
            let address = b.op(memref::EXTRACT_ALIGNED_POINTER_AS_INDEX).operands([array]);
            b.convert(address.value(module.index_type()), word)
        }
        llvm::GETELEMENTPTR => {
            let bytes = size(stored(b, pointee()?)?)?;
            let index = match op.integers("rawConstantIndices")?[..] {
                [DYNAMIC_INDEX] => b.convert(op.operands().nth(1).filter(|x| x.ty().is_number())?, word),
                [index] => b.i64(index),
                _ => return None,
            };
            b.addi(b.reinterpret(op.operand(0), word), b.muli(index, b.i64(bytes)))
        }
        llvm::LOAD => b.read(cell(b, op.operand(0), stored(b, result?)?)?, &[]),
        llvm::STORE => {
            let element = stored(b, op.operand(0).ty())?;
            b.write(cell(b, op.operand(1), element)?, &[], b.reinterpret(op.operand(0), element));
            return Some(Vec::new());
        }
        _ => return None,
    };
    Some(vec![b.reinterpret(value, result?)])
}

pub(crate) fn is_pointer(ty: Type<'_>) -> bool {
    ty.to_string().starts_with("!llvm.ptr")
}

/// The number as which memory holds a number or a pointer. Arrays and structs have none.
fn stored<'m>(b: Builder<'m>, ty: Type<'m>) -> Option<Type<'m>> {
    if is_pointer(ty) { Some(b.i64_type()) } else { ty.is_number().then_some(ty) }
}

/// The bytes of a number, if it is of a type that can run.
fn size(number: Type<'_>) -> Option<i64> {
    match number.kind() {
        TypeKind::Integer(bits @ (1 | 8 | 16 | 32 | 64)) => Some(bits.div_ceil(8).into()),
        TypeKind::F32 => Some(4),
        TypeKind::F64 | TypeKind::Index => Some(8),
        _ => None,
    }
}

/// The memref of rank 0 at an address, once that has been checked.
fn cell<'m>(b: Builder<'m>, pointer: Value<'m>, element: Type<'m>) -> Option<Value<'m>> {
    runtime::call(b, CHECK, &[pointer, b.i64(size(element)?)], None);
    Some(b.reinterpret(pointer, b.memref_type(&[], element)))
}

/// Tells the runtime of each array whose address is taken, if anything is accessed through a pointer.
pub(super) fn expose_arrays(module: &Module) {
    if module.lookup(&format!("blastoff_{CHECK}")).is_none() {
        return;
    }
    for function in crate::functions(module).into_values() {
        let taken = function.find_all(|op| op.name() == memref::EXTRACT_ALIGNED_POINTER_AS_INDEX);
        let Some(first) = function.blocks().next().and_then(Block::first).filter(|_| !taken.is_empty())
        else {
            continue;
        };
        let before_call = runtime::call(module.before(first), "exposed_count", &[], Some(module.i64_type()));
        for op in taken {
            let (b, array) = (module.after(op), op.operand(0));
            // An array with gaps has at least so many elements from its start on.
            let sizes = (0..array.ty().shape().map_or(0, |shape| shape.len())).map(|axis| {
                b.convert(
                    b.op(memref::DIM).operands([array, b.index(axis as i64)]).value(b.index_type()),
                    b.i64_type(),
                )
            });
            let bytes = sizes
                .fold(b.i64(size(array.ty().element()).unwrap_or(0)), |bytes, count| b.muli(bytes, count));
            let arguments: Vec<_> =
                before_call.into_iter().chain([b.convert(op.result(0), b.i64_type()), bytes]).collect();
            runtime::call(b, "expose", &arguments, None);
        }
        for end in function.find_all(|op| op.name() == func::RETURN) {
            runtime::call(module.before(end), "withdraw", before_call.as_slice(), None);
        }
    }
}
