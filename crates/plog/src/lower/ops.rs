//! Builders for the `graphblas` ops in the forms that PLOG uses. Positions and counts are `i64`.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::Mask;
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::{Layout, list_type};
use blastoff_ir::{Builder, Compare, Type, Value};

use super::NIL;

pub(super) trait Ops<'m>: Copy {
    fn builder(self) -> Builder<'m>;

    fn nil(self) -> Value<'m> {
        self.builder().i64(NIL)
    }

    fn is_nil(self, value: Value<'m>) -> Value<'m> {
        self.builder().compare(Compare::Eq, value, self.nil())
    }

    fn is_not_nil(self, value: Value<'m>) -> Value<'m> {
        self.builder().compare(Compare::Ne, value, self.nil())
    }

    /// `value`, or what `otherwise` gives if that is `NIL`.
    fn or_else(self, value: Value<'m>, otherwise: impl FnOnce(Builder<'m>) -> Value<'m>) -> Value<'m> {
        self.builder().if_else(self.is_nil(value), |b| vec![otherwise(b)], |_| vec![value])[0]
    }

    /// Carries a value through a round for each number below `count`.
    fn fold(
        self,
        count: Value<'m>,
        initial: Value<'m>,
        round: impl FnOnce(Builder<'m>, Value<'m>, Value<'m>) -> Value<'m>,
    ) -> Value<'m> {
        let b = self.builder();
        b.while_loop(
            &[initial, b.i64(0)],
            |b, carried| b.compare(Compare::Lt, carried[1], count),
            |b, carried| vec![round(b, carried[0], carried[1]), b.addi(carried[1], b.i64(1))],
        )[0]
    }

    fn vector_type(self, element: Type<'m>) -> Type<'m> {
        Layout::Cv.tensor(self.builder().module(), element)
    }

    /// The type of a text, and of a vector of nodes or positions.
    fn integers_type(self) -> Type<'m> {
        self.vector_type(self.builder().module().i64_type())
    }

    fn as_index(self, number: Value<'m>) -> Value<'m> {
        let b = self.builder();
        b.convert(number, b.module().index_type())
    }

    fn text(self, text: &str) -> Value<'m> {
        self.builder().op(graphblas::LITERAL).text("text", text).value(self.integers_type())
    }

    /// The text of a string.
    fn interned(self, string: Value<'m>) -> Value<'m> {
        self.builder().op(graphblas::INTERNED).operands([string]).value(self.integers_type())
    }

    /// A list with a string for each stretch of a text that ends in the `terminator`.
    fn intern_each(self, text: Value<'m>, terminator: u8) -> Value<'m> {
        let b = self.builder();
        b.op(graphblas::INTERN)
            .operands([text])
            .integer("terminator", terminator.into())
            .value(list_type(b.module()))
    }

    fn new_list(self, items: impl IntoIterator<Item = Value<'m>>) -> Value<'m> {
        let b = self.builder();
        let list = b.op(graphblas::NEW_LIST).value(list_type(b.module()));
        items.into_iter().for_each(|item| b.append(list, item));
        list
    }

    fn append(self, list: Value<'m>, item: Value<'m>) {
        self.builder().op(graphblas::LIST_APPEND).operands([list, item]).build();
    }

    fn length(self, list: Value<'m>) -> Value<'m> {
        let b = self.builder();
        b.op(graphblas::LIST_LENGTH).operands([list]).value(b.module().i64_type())
    }

    fn item(self, list: Value<'m>, place: Value<'m>, ty: Type<'m>) -> Value<'m> {
        self.builder().op(graphblas::LIST_GET).operands([list, place]).value(ty)
    }

    /// The length of a vector.
    fn extent(self, vector: Value<'m>) -> Value<'m> {
        let b = self.builder();
        b.convert(b.size(vector, 0), b.module().i64_type())
    }

    /// An element of a vector, or 0 if it is absent.
    fn element(self, vector: Value<'m>, position: Value<'m>) -> Value<'m> {
        let (b, ty) = (self.builder(), vector.ty().element());
        b.get_element(vector, &[b.as_index(position)], b.number(ty, 0))
    }

    /// A vector with one more entry.
    fn with_element(self, vector: Value<'m>, position: Value<'m>, value: Value<'m>) -> Value<'m> {
        self.builder().set_element(vector, &[self.as_index(position)], value, None)
    }

    /// The coordinate along an axis of each entry, row by row.
    fn positions(self, tensor: Value<'m>, axis: i64) -> Value<'m> {
        self.builder()
            .op(graphblas::ENTRIES)
            .operands([tensor])
            .integer("axis", axis)
            .value(self.integers_type())
    }

    /// Runs `body` on each element of a vector.
    fn for_each(self, vector: Value<'m>, body: impl FnOnce(Builder<'m>, Value<'m>)) {
        let b = self.builder();
        b.for_range(b.i64(0), b.extent(vector), |b, place| body(b, b.element(vector, place)));
    }

    /// The entries of `input` where `set` has any.
    fn among(self, input: Value<'m>, set: Value<'m>) -> Value<'m> {
        self.builder().masked(input, Some(Mask { tensor: set, complement: false }))
    }
}

impl<'m> Ops<'m> for Builder<'m> {
    fn builder(self) -> Self {
        self
    }
}
