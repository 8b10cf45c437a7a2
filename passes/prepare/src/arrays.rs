//! Making, reading and freeing memrefs.

use blastoff_dialects::ops::{builtin, graphblas, memref};
use blastoff_dialects::types::rank;
use blastoff_ir::{Builder, OpName, Type, TypeKind, Value};

/// MLIR's spelling of `?` among static sizes.
const DYNAMIC: i64 = i64::MIN;

/// Makes ops on memrefs of any rank.
pub(crate) trait Arrays<'m>: Sized {
    /// Zeros, given a size for each `?` of the type.
    fn allocate(self, ty: Type<'m>, dynamic: &[Value<'m>]) -> Value<'m>;
    /// Zeros of type `ty`, given all their sizes.
    fn allocate_sized(self, ty: Type<'m>, sizes: &[Value<'m>]) -> Value<'m>;
    /// A vector of zeros.
    fn scratch(self, element: Type<'m>, length: Value<'m>) -> Value<'m>;
    fn free(self, array: Value<'m>);
    fn extents(self, array: Value<'m>) -> Vec<Value<'m>>;
    fn read(self, array: Value<'m>, position: &[Value<'m>]) -> Value<'m>;
    fn write(self, array: Value<'m>, position: &[Value<'m>], value: Value<'m>);
    /// Loops over all positions below `sizes`, row by row.
    fn for_all(self, sizes: &[Value<'m>], body: impl FnOnce(Self, &[Value<'m>]));
    /// The first `length` rows of a contiguous array whose other sizes are static.
    fn prefix(self, array: Value<'m>, length: Value<'m>) -> Value<'m>;
    /// The same number or address as another type.
    fn reinterpret(self, value: Value<'m>, ty: Type<'m>) -> Value<'m>;
}

impl<'m> Arrays<'m> for Builder<'m> {
    fn allocate(self, ty: Type<'m>, dynamic: &[Value<'m>]) -> Value<'m> {
        self.op(memref::ALLOC).segments(&[dynamic, &[]]).value(ty)
    }

    fn allocate_sized(self, ty: Type<'m>, sizes: &[Value<'m>]) -> Value<'m> {
        let dynamic = sizes.iter().zip(ty.shape().unwrap_or_default()).filter(|size| size.1.is_none());
        self.allocate(ty, &dynamic.map(|size| *size.0).collect::<Vec<_>>())
    }

    fn scratch(self, element: Type<'m>, length: Value<'m>) -> Value<'m> {
        self.allocate(self.memref_type(&[None], element), &[length])
    }

    fn free(self, array: Value<'m>) {
        self.op(memref::DEALLOC).operands([array]).build();
    }

    fn extents(self, array: Value<'m>) -> Vec<Value<'m>> {
        let extent = |axis| self.op(memref::DIM).operands([array, self.index(axis)]).value(self.index_type());
        (0..rank(array.ty()) as i64).map(extent).collect()
    }

    fn read(self, array: Value<'m>, position: &[Value<'m>]) -> Value<'m> {
        self.op(memref::LOAD).operands([array]).operands(position.iter().copied()).value(array.ty().element())
    }

    fn write(self, array: Value<'m>, position: &[Value<'m>], value: Value<'m>) {
        self.op(memref::STORE).operands([value, array]).operands(position.iter().copied()).build();
    }

    fn for_all(self, sizes: &[Value<'m>], body: impl FnOnce(Self, &[Value<'m>])) {
        let (mut b, mut position) = (self, Vec::new());
        for &size in sizes {
            let mut inside = None;
            b.for_range(b.index(0), size, |inner, at| inside = Some((inner.block(), at)));
            let (block, at) = inside.expect("the loop has a body");
            position.push(at);
            b = self.module().before(block.terminator());
        }
        body(b, &position);
    }

    fn prefix(self, array: Value<'m>, length: Value<'m>) -> Value<'m> {
        let shape = array.ty().shape().unwrap_or_default();
        let sizes: Vec<_> = shape.iter().map(|size| size.map_or(DYNAMIC, |size| size as i64)).collect();
        let strides: Vec<_> = (1..=sizes.len()).map(|inner| sizes[inner..].iter().product()).collect();
        self.op(memref::REINTERPRET_CAST)
            .segments(&[&[array], &[], &[length], &[]])
            .attribute("static_offsets", self.integers_attribute(&[0]))
            .attribute("static_sizes", self.integers_attribute(&sizes))
            .attribute("static_strides", self.integers_attribute(&strides))
            .value(array.ty())
    }

    fn reinterpret(self, value: Value<'m>, ty: Type<'m>) -> Value<'m> {
        match () {
            () if value.ty() == ty => value,
            () if value.ty().is_number() && ty.is_number() => self.convert(value, ty),
            () if [value.ty(), ty].map(Type::kind) == [TypeKind::MemRef; 2] => {
                self.op(memref::CAST).operands([value]).value(ty)
            }
            () => self.op(builtin::UNREALIZED_CONVERSION_CAST).operands([value]).value(ty),
        }
    }
}

/// Whether the ops that use an array, and its views, only reach its elements in a way that `is_allowed`.
pub(crate) fn is_contained<'m>(array: Value<'m>, is_allowed: &impl Fn(OpName<'_>, usize) -> bool) -> bool {
    array.uses().into_iter().all(|used| match used.op.name() {
        memref::CAST | memref::SUBVIEW => is_contained(used.op.result(0), is_allowed),
        memref::LOAD | memref::DIM | memref::RANK | graphblas::FROM_COO => true,
        name => name == memref::COPY && used.index == 0 || is_allowed(name, used.index),
    })
}

/// Frees an array at the end of the block that makes it, unless it may be used after that.
pub(crate) fn free_if_local<'m>(b: Builder<'m>, array: Value<'m>) {
    let end = array.block().terminator();
    let is_written = |name: OpName<'_>, _| matches!(name, memref::STORE | memref::COPY);
    if end.successors().next().is_none() && is_contained(array, &is_written) {
        b.module().before(end).located(b.location()).free(array);
    }
}
