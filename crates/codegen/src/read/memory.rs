//! The `memref` dialect.

use std::sync::Arc;

use blastoff_ir as ir;
use blastoff_ir::ops::{builtin, memref};
use cranelift_codegen::ir::AtomicRmwOp;

use super::body::Body;
use super::{Named, Result};
use crate::tree::{Memory, Mixed, Service, SiteId, Window};
use crate::types::{Memref, Scalar, Type};

/// The most bytes of allocas in one frame. The runtime leaves more than this when it checks the stack.
const LARGEST_FRAME: u32 = 64 << 10;
const OUT_OF_BOUNDS: &str = "an index is outside the memref";

impl<'m> Body<'m, '_, '_> {
    pub(super) fn memory(&mut self, op: ir::Op<'m>) -> Result<Option<Memory>> {
        Ok(Some(match op.name() {
            memref::LOAD => Memory::Load(self.bounds(op, 1)?),
            memref::STORE => Memory::Store(self.bounds(op, 2)?),
            memref::PREFETCH => Memory::Prefetch,
            memref::ALLOCA => self.alloca(op)?,
            memref::ALLOC => Memory::Allocate(self.allocation(op)?),
            memref::DEALLOC => Memory::Free(self.module.service_site(op, Service::Free, "")?),
            memref::GET_GLOBAL => match self.module.lookup(op, "name")? {
                Named::Global(global) => Memory::Global(global),
                _ => return Ok(None),
            },
            memref::ATOMIC_RMW => match atomic(op) {
                Some(operation) => Memory::Atomic(operation, self.bounds(op, 2)?),
                None => {
                    return Err(
                        op.error("only `assign` and the operations on integers but `muli` can be atomic")
                    );
                }
            },
            memref::COPY => Memory::Copy(self.check(op, "the memrefs have different sizes")?),
            memref::DIM => Memory::Dimension(self.check(op, "the memref has no such dimension")?),
            memref::CAST | memref::ASSUME_ALIGNMENT => {
                Memory::Cast(self.check(op, "the memref does not have the sizes or the layout of the cast")?)
            }
            memref::SUBVIEW => {
                let window = self.window(op)?;
                let kept = kept_dimensions(&window, &*self.memref(op, op.result(0))?);
                Memory::Subview {
                    window,
                    kept,
                    check: self.check(op, "the subview reaches outside the memref")?,
                }
            }
            memref::REINTERPRET_CAST => Memory::Reinterpret(self.window(op)?),
            memref::EXTRACT_STRIDED_METADATA => Memory::Metadata,
            memref::EXTRACT_ALIGNED_POINTER_AS_INDEX => Memory::Pointer,
            builtin::UNREALIZED_CONVERSION_CAST if op.operand_count() == 1 && op.result_count() == 1 => {
                for value in [op.operand(0), op.result(0)] {
                    if !matches!(self.module.ty(op, value.ty())?, Type::Scalar(Scalar::I64) | Type::Memref(_))
                    {
                        return Ok(None);
                    }
                }
                Memory::Pointer
            }
            _ => return Ok(None),
        }))
    }

    fn memref(&mut self, op: ir::Op<'m>, value: ir::Value<'m>) -> Result<Arc<Memref>> {
        match self.module.ty(op, value.ty())? {
            Type::Memref(memref) => Ok(memref),
            Type::Scalar(_) => Err(op.error("a memref was expected")),
        }
    }

    /// The check of an access whose indices, if it has any, begin at operand `first`.
    fn bounds(&mut self, op: ir::Op<'m>, first: usize) -> Result<Option<SiteId>> {
        if op.operand_count() > first { self.check(op, OUT_OF_BOUNDS) } else { Ok(None) }
    }

    fn alloca(&mut self, op: ir::Op<'m>) -> Result<Memory> {
        let memref = self.memref(op, op.result(0))?;
        let is_access = |used: &ir::Use| matches!(used.op.name(), memref::LOAD | memref::STORE);
        if memref.sizes.is_empty() && !memref.coordinates && op.result(0).uses().iter().all(is_access) {
            return Ok(Memory::Variable);
        }
        let bytes = memref
            .static_span()
            .and_then(|span| u32::try_from(span).ok()?.checked_mul(memref.element.clif().bytes()));
        if let Some(bytes) = bytes.filter(|&bytes| bytes <= LARGEST_FRAME - self.frame) {
            self.frame += bytes;
            return Ok(Memory::Stack(bytes));
        }
        self.module.resolve(op, Service::Free.symbol())?;
        Ok(Memory::Scratch(self.allocation(op)?))
    }

    fn allocation(&mut self, op: ir::Op<'m>) -> Result<SiteId> {
        let memref = self.memref(op, op.result(0))?;
        if !op.segment(1).is_empty() || memref.static_span().is_none() && !memref.has_no_gaps() {
            return Err(
                op.error("a memref with a layout can be allocated only if its sizes and layout are constant")
            );
        }
        self.module.service_site(op, Service::Allocate, "")
    }

    fn window(&mut self, op: ir::Op<'m>) -> Result<Box<Window>> {
        let mut dynamic = op.operands().skip(1);
        let mut list = |name| -> Result<Vec<Mixed>> {
            let numbers = op.attribute(name).and_then(ir::Attribute::as_integers).unwrap_or_default();
            // MLIR writes the least integer for `?`.
            let mixed = |number| match (number == i64::MIN).then(|| dynamic.next()).flatten() {
                Some(value) => self.value(op, value).map(Mixed::Dynamic),
                None => Ok(Mixed::Static(number)),
            };
            numbers.into_iter().map(mixed).collect()
        };
        Ok(Box::new(Window {
            offsets: list("static_offsets")?,
            sizes: list("static_sizes")?,
            strides: list("static_strides")?,
        }))
    }
}

fn atomic(op: ir::Op<'_>) -> Option<AtomicRmwOp> {
    // The numbers of `arith::AtomicRMWKind`.
    Some(match op.integer("kind")? {
        1 => AtomicRmwOp::Add,
        2 => AtomicRmwOp::And,
        3 => AtomicRmwOp::Xchg,
        6 => AtomicRmwOp::Smax,
        7 => AtomicRmwOp::Umax,
        10 => AtomicRmwOp::Smin,
        11 => AtomicRmwOp::Umin,
        14 => AtomicRmwOp::Or,
        15 => AtomicRmwOp::Xor,
        _ => return None,
    })
}

/// The dimensions that a subview keeps. It may drop those of size 1.
///
/// Where it is open which of several it drops, the choice decides only the stride of a dimension of size 1.
fn kept_dimensions(window: &Window, result: &Memref) -> Box<[usize]> {
    let mut wanted = result.sizes.iter().peekable();
    let is_kept = |&dimension: &usize| match window.sizes[dimension] {
        Mixed::Static(1) => wanted.next_if_eq(&&Some(1)).is_some(),
        _ => wanted.next().is_some(),
    };
    (0..window.sizes.len()).filter(is_kept).collect()
}
