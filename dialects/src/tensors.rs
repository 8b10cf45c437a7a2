//! Builders for the ops on tensors that several passes make.

use blastoff_ir::{Builder, Type, Value};

use crate::formula::{BuildFormulas, Formula, Mask, Role};
use crate::ops::graphblas;
use crate::types::{indices_type, rank, sparse_type};

/// Makes ops on sparse tensors. Sizes and counts are of type `index`.
pub trait BuildTensors<'m>: Sized {
    /// The size of a vector, or that of a matrix along an axis.
    fn size(self, tensor: Value<'m>, axis: usize) -> Value<'m>;
    /// The size along each axis.
    fn sizes(self, tensor: Value<'m>) -> Vec<Value<'m>>;
    /// How many entries a tensor stores.
    fn count(self, input: Value<'m>) -> Value<'m>;
    /// A tensor with no entries.
    fn empty(self, ty: Type<'m>, sizes: &[Value<'m>]) -> Value<'m>;
    /// A copy of a tensor.
    fn dup(self, input: Value<'m>) -> Value<'m>;
    /// The entry at a position, or else `absent`.
    fn get_element(self, tensor: Value<'m>, position: &[Value<'m>], absent: Value<'m>) -> Value<'m>;
    /// A tensor with a value at a position, which has no entry if that equals the `background`.
    fn set_element(
        self,
        tensor: Value<'m>,
        position: &[Value<'m>],
        value: Value<'m>,
        background: Option<Value<'m>>,
    ) -> Value<'m>;
    /// The list of so many indices from `start` on.
    fn index_range(self, start: Value<'m>, count: Value<'m>) -> Value<'m>;
    /// The part of a tensor at a list of indices for each axis.
    fn extract(self, tensor: Value<'m>, lists: impl IntoIterator<Item = Value<'m>>) -> Value<'m>;
    /// A vector of the value of each entry, row by row.
    fn entry_values(self, tensor: Value<'m>) -> Value<'m>;
    /// A vector as a matrix whose `axis` has size 1, or such a matrix as a vector.
    fn change_rank(self, input: Value<'m>, axis: usize) -> Value<'m>;
    /// The diagonal of a matrix, as long as its shorter side, or the matrix that has a vector on its diagonal.
    fn diagonal(self, input: Value<'m>) -> Value<'m>;
    /// A power of a matrix, by a function that builds the product of two.
    fn power(
        self,
        base: Value<'m>,
        exponent: Value<'m>,
        identity: Value<'m>,
        product: impl FnOnce(Self, [Value<'m>; 2]) -> Value<'m>,
    ) -> Value<'m>;
    /// Ends the program unless a condition holds. Each `{}` of the message shows the next number.
    fn check(self, condition: Value<'m>, message: &str, numbers: &[Value<'m>]);
    /// Maps each entry, which `function` gets with its row and column.
    fn apply(self, input: Value<'m>, function: impl FnOnce(Self, &[Value<'m>]) -> Value<'m>) -> Value<'m>;
    /// Keeps the entries that `test` accepts, given likewise.
    fn filter(self, input: Value<'m>, test: impl FnOnce(Self, &[Value<'m>]) -> Value<'m>) -> Value<'m>;
    /// The entries that a mask allows, if there is one.
    fn masked(self, input: Value<'m>, mask: Option<Mask<'m>>) -> Value<'m>;
    /// The entries of `a`, and those of `b` where `a` has none.
    fn overlay(self, a: Value<'m>, b: Value<'m>) -> Value<'m>;
}

impl<'m> BuildTensors<'m> for Builder<'m> {
    fn size(self, tensor: Value<'m>, axis: usize) -> Value<'m> {
        let name = match (rank(tensor.ty()), axis) {
            (1, _) => graphblas::SIZE,
            (_, 0) => graphblas::NUM_ROWS,
            _ => graphblas::NUM_COLS,
        };
        self.op(name).operands([tensor]).value(self.index_type())
    }

    fn sizes(self, tensor: Value<'m>) -> Vec<Value<'m>> {
        (0..rank(tensor.ty())).map(|axis| self.size(tensor, axis)).collect()
    }

    fn count(self, input: Value<'m>) -> Value<'m> {
        self.formula(Formula::Count { input })
    }

    fn empty(self, ty: Type<'m>, sizes: &[Value<'m>]) -> Value<'m> {
        self.op(graphblas::EMPTY).operands(sizes.iter().copied()).value(ty)
    }

    fn dup(self, input: Value<'m>) -> Value<'m> {
        self.unary(graphblas::DUP, input)
    }

    fn get_element(self, tensor: Value<'m>, position: &[Value<'m>], absent: Value<'m>) -> Value<'m> {
        self.op(graphblas::GET_ELEMENT).operands([&[tensor], position, &[absent]].concat()).value(absent.ty())
    }

    fn set_element(
        self,
        tensor: Value<'m>,
        position: &[Value<'m>],
        value: Value<'m>,
        background: Option<Value<'m>>,
    ) -> Value<'m> {
        let operands = [&[tensor], position, &[value], background.as_slice()];
        self.op(graphblas::SET_ELEMENT).segments(&operands).value(tensor.ty())
    }

    fn index_range(self, start: Value<'m>, count: Value<'m>) -> Value<'m> {
        self.op(graphblas::INDEX_RANGE).operands([start, count]).value(indices_type(self.module()))
    }

    fn extract(self, tensor: Value<'m>, lists: impl IntoIterator<Item = Value<'m>>) -> Value<'m> {
        self.op(graphblas::EXTRACT).operands([tensor]).operands(lists).value(tensor.ty())
    }

    fn entry_values(self, tensor: Value<'m>) -> Value<'m> {
        let ty = sparse_type(self.module(), 1, tensor.ty().element());
        self.op(graphblas::ENTRIES).operands([tensor]).value(ty)
    }

    fn change_rank(self, input: Value<'m>, axis: usize) -> Value<'m> {
        let (name, rank) =
            if rank(input.ty()) == 1 { (graphblas::AS_MATRIX, 2) } else { (graphblas::AS_VECTOR, 1) };
        let ty = sparse_type(self.module(), rank, input.ty().element());
        self.op(name).operands([input]).integer("axis", axis as i64).value(ty)
    }

    fn diagonal(self, input: Value<'m>) -> Value<'m> {
        let is_matrix = rank(input.ty()) == 2;
        let ty = sparse_type(self.module(), if is_matrix { 1 } else { 2 }, input.ty().element());
        self.op(graphblas::DIAG).operands([input]).flag("checked", is_matrix).value(ty)
    }

    fn power(
        self,
        base: Value<'m>,
        exponent: Value<'m>,
        identity: Value<'m>,
        product: impl FnOnce(Self, [Value<'m>; 2]) -> Value<'m>,
    ) -> Value<'m> {
        let body = Role::Result.region(self, &[base.ty(); 2], |b, pair| product(b, [pair[0], pair[1]]));
        self.op(graphblas::POWER).operands([base, exponent, identity]).region(body).value(base.ty())
    }

    fn check(self, condition: Value<'m>, message: &str, numbers: &[Value<'m>]) {
        let check = self.op(graphblas::CHECK).text("message", message);
        check.operands([condition]).operands(numbers.iter().copied()).build();
    }

    fn apply(self, input: Value<'m>, function: impl FnOnce(Self, &[Value<'m>]) -> Value<'m>) -> Value<'m> {
        let function = Role::TransformOut.region(self, &entry_types(self, input), function);
        self.formula(Formula::Apply { input, function })
    }

    fn filter(self, input: Value<'m>, test: impl FnOnce(Self, &[Value<'m>]) -> Value<'m>) -> Value<'m> {
        let test = Role::SelectOut.region(self, &entry_types(self, input), test);
        self.formula(Formula::Select { input, test })
    }

    fn masked(self, input: Value<'m>, mask: Option<Mask<'m>>) -> Value<'m> {
        mask.map_or(input, |mask| self.formula(Formula::Mask { input, mask }))
    }

    fn overlay(self, a: Value<'m>, b: Value<'m>) -> Value<'m> {
        let function = Role::Mult.region(self, &[a.ty().element(); 2], |_, pair| pair[0]);
        self.formula(Formula::Union { a, b, function })
    }
}

fn entry_types<'m>(b: Builder<'m>, tensor: Value<'m>) -> [Type<'m>; 3] {
    [tensor.ty().element(), b.index_type(), b.index_type()]
}
