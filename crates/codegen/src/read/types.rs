//! Types.

use std::sync::Arc;

use blastoff_abi::COORDINATE_SPACE;
use blastoff_ir::{self as ir, TypeKind};

use super::{Reader, Result};
use crate::types::{Memref, Scalar, Type};

impl<'m> Reader<'m, '_> {
    /// Reads a type that `op` uses.
    pub(super) fn ty(&mut self, op: ir::Op<'m>, ty: ir::Type<'m>) -> Result<Type> {
        if let Some(known) = self.types.get(&ty) {
            return Ok(known.clone());
        }
        let read = match scalar(ty) {
            Some(scalar) => Type::Scalar(scalar),
            None => Type::Memref(Arc::new(memref(ty).ok_or_else(|| unsupported(op, ty))?)),
        };
        self.types.insert(ty, read.clone());
        Ok(read)
    }
}

fn unsupported(op: ir::Op<'_>, ty: ir::Type<'_>) -> ir::Diagnostic {
    op.error(format!("`{}` cannot be compiled with the type `{ty}`", op.name())).with_hint(
        "numbers can be `i1`, `i8`, `i16`, `i32`, `i64`, `index`, `f32` or `f64`, and memrefs of them need a \
         rank and strides",
    )
}

fn scalar(ty: ir::Type<'_>) -> Option<Scalar> {
    Some(match ty.kind() {
        TypeKind::Integer(1) => Scalar::Bool,
        TypeKind::Integer(8) => Scalar::I8,
        TypeKind::Integer(16) => Scalar::I16,
        TypeKind::Integer(32) => Scalar::I32,
        TypeKind::Integer(64) | TypeKind::Index | TypeKind::Function => Scalar::I64,
        TypeKind::F32 => Scalar::F32,
        TypeKind::F64 => Scalar::F64,
        TypeKind::Other if ty.to_string().starts_with("!llvm.ptr") => Scalar::I64,
        _ => return None,
    })
}

fn memref(ty: ir::Type<'_>) -> Option<Memref> {
    let (offset, strides) = ty.offset_and_strides()?;
    Some(Memref {
        element: scalar(ty.element())?,
        coordinates: ty.memory_space() == COORDINATE_SPACE && ty.element().kind() == TypeKind::Index,
        offset,
        sizes: ty.shape()?.into_iter().map(|size| size.map(|size| size as i64)).collect(),
        strides,
    })
}
