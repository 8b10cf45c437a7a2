//! Plain loops that read a sparse tensor entry by entry, or make one so.

use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::{rank, sparse_type};
use blastoff_ir::{Builder, Type, Value, Variable};

use crate::arrays::Arrays;
use crate::layouts::BY_COLUMNS;

/// `graphblas.buffer` of a tensor or a reference.
pub(crate) fn buffer<'m>(
    b: Builder<'m>,
    source: Value<'m>,
    part: &str,
    by_columns: bool,
    element: Type<'m>,
) -> Value<'m> {
    let buffer = b.op(graphblas::BUFFER).operands([source]).text("part", part).flag(BY_COLUMNS, by_columns);
    buffer.value(b.memref_type(&[None], element))
}

/// A copy of a tensor in a compressed layout. A *line* is a row, a column or the whole of a vector.
pub(crate) struct Compressed<'m> {
    pointers: Value<'m>,
    indices: Value<'m>,
    pub(crate) values: Value<'m>,
    rank: usize,
    by_columns: bool,
}

impl<'m> Compressed<'m> {
    /// Lends the arrays of a tensor to `body`.
    pub(crate) fn with<T>(
        b: Builder<'m>,
        tensor: Value<'m>,
        by_columns: bool,
        body: impl FnOnce(&Self) -> T,
    ) -> T {
        let index = b.index_type();
        let parts = [("pointers", index), ("indices", index), ("values", tensor.ty().element())];
        let arrays = parts.map(|(part, element)| buffer(b, tensor, part, by_columns, element));
        let [pointers, indices, values] = arrays;
        let result = body(&Self { pointers, indices, values, rank: rank(tensor.ty()), by_columns });
        arrays.into_iter().for_each(|array| b.free(array));
        result
    }

    pub(crate) fn count(&self, b: Builder<'m>) -> Value<'m> {
        b.extents(self.values)[0]
    }

    /// Gives `body` each line, and the slots at which it starts and ends.
    pub(crate) fn for_lines(
        &self,
        b: Builder<'m>,
        body: impl FnOnce(Builder<'m>, Value<'m>, [Value<'m>; 2]),
    ) {
        b.for_range(b.index(0), b.subi(b.extents(self.pointers)[0], b.index(1)), |b, line| {
            body(b, line, [line, b.addi(line, b.index(1))].map(|at| b.load(self.pointers, at)));
        });
    }

    /// The position of the entry in a slot of a line.
    pub(crate) fn position(&self, b: Builder<'m>, line: Value<'m>, slot: Value<'m>) -> Vec<Value<'m>> {
        match b.load(self.indices, slot) {
            index if self.rank == 1 => vec![index],
            index if self.by_columns => vec![index, line],
            index => vec![line, index],
        }
    }

    /// Gives `body` the position and the value of each entry, in storage order.
    pub(crate) fn for_entries(
        &self,
        b: Builder<'m>,
        body: impl FnOnce(Builder<'m>, &[Value<'m>], Value<'m>),
    ) {
        self.for_lines(b, |b, line, [start, end]| {
            b.for_range(start, end, |b, slot| {
                body(b, &self.position(b, line, slot), b.load(self.values, slot))
            });
        });
    }
}

/// Lists of coordinates and values that are being filled.
pub(crate) struct Listing<'m> {
    pub(crate) coordinates: Value<'m>,
    pub(crate) values: Value<'m>,
    count: Variable<'m>,
}

impl<'m> Listing<'m> {
    pub(crate) fn new(b: Builder<'m>, rank: usize, element: Type<'m>, capacity: Value<'m>) -> Self {
        let coordinates = b.memref_type(&[None, Some(rank as u64)], b.index_type());
        let (coordinates, values) = (b.allocate(coordinates, &[capacity]), b.scratch(element, capacity));
        Self { coordinates, values, count: b.variable(b.index(0)) }
    }

    pub(crate) fn push(&self, b: Builder<'m>, position: &[Value<'m>], value: Value<'m>) {
        let slot = self.count.get(b);
        for (axis, &coordinate) in (0..).zip(position) {
            b.write(self.coordinates, &[slot, b.index(axis)], coordinate);
        }
        b.store(self.values, slot, value);
        self.count.set(b, b.addi(slot, b.index(1)));
    }

    /// The tensor of the entries so far. The lists are freed.
    pub(crate) fn finish(self, b: Builder<'m>, sizes: &[Value<'m>]) -> Value<'m> {
        let lists = [self.coordinates, self.values];
        let filled = lists.map(|list| b.prefix(list, self.count.get(b)));
        let tensor = b.op(graphblas::FROM_COO).operands(filled).operands(sizes.iter().copied());
        let tensor = tensor.value(sparse_type(b.module(), sizes.len(), self.values.ty().element()));
        lists.into_iter().for_each(|list| b.free(list));
        tensor
    }
}
