//! Pointers and undefined values. A pointer is a bare address, so nothing checks an access through one.

use blastoff_dialects::ops::{llvm, memref, ub};
use blastoff_ir::{Builder, Op, Type, TypeKind, Value};

use crate::arrays::Arrays;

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
        llvm::LOAD => b.read(cell(b, op.operand(0), stored(b, result?)?), &[]),
        llvm::STORE => {
            let element = stored(b, op.operand(0).ty())?;
            b.write(cell(b, op.operand(1), element), &[], b.reinterpret(op.operand(0), element));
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
        TypeKind::F64 => Some(8),
        _ => None,
    }
}

/// The memref of rank 0 at an address.
fn cell<'m>(b: Builder<'m>, pointer: Value<'m>, element: Type<'m>) -> Value<'m> {
    b.reinterpret(pointer, b.memref_type(&[], element))
}
