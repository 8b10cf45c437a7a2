//! The functions that every program has.

use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Builder, Compare, Value};

use super::frame::Frame;
use super::heap::Global;
use super::ops::Ops;
use super::{INF, Lowerer, NIL};
use crate::program::{Expression, Library};
use crate::types::Type;

impl<'m> Frame<'_, 'm> {
    pub(super) fn library(
        &self,
        b: Builder<'m>,
        function: Library,
        arguments: &[Expression<'_>],
    ) -> Option<Value<'m>> {
        let value = |index: usize| self.value(b, &arguments[index]);
        let given = |index: usize, noun| self.not_nil(b, &arguments[index], &format!("this {noun} is NIL"));
        let change_list = |name| {
            let item = value(0);
            b.op(name).operands([value(1), item]).build();
        };
        match function {
            Library::Append => change_list(graphblas::LIST_APPEND),
            Library::Remove => change_list(graphblas::LIST_REMOVE),
            Library::Load => self.load(b, given(0, "graph"), given(1, "path"), given(2, "label")),
            Library::Length => return Some(b.length(value(0))),
            Library::Name => return Some(Global::Names.get(b, &[given(0, "node")])),
            Library::Arg => {
                let text = b.op(graphblas::ARGUMENT).operands([given(0, "number")]).value(b.integers_type());
                return Some(b.op(graphblas::INTERN).operands([text]).value(self.module.i64_type()));
            }
            Library::Clock => {
                let seconds = b.op(graphblas::CLOCK).value(self.module.f64_type());
                return Some(b.convert(b.mulf(seconds, b.f64(1e6)), self.module.i64_type()));
            }
        }
        None
    }
}

impl<'m> Lowerer<'_, 'm> {
    /// Prints texts, with a value between each two.
    pub(super) fn print<'t>(
        &self,
        b: Builder<'m>,
        texts: &[String],
        mut values: impl Iterator<Item = (&'t Type, Value<'m>)>,
    ) {
        for text in texts {
            if !text.is_empty() {
                print_text(b, b.text(text));
            }
            if let Some((ty, value)) = values.next() {
                print_text(b, self.show(b, ty, value));
            }
        }
    }

    /// The text of a `bool`, an `int` or a `string`.
    fn show(&self, b: Builder<'m>, ty: &Type, value: Value<'m>) -> Value<'m> {
        let (name, words, rest): (_, &[_], Show<'m>) = match ty {
            Type::Bool => ("show.bool", &[(NIL, "None"), (0, "False")], |b, _| b.text("True")),
            Type::Int => ("show.int", &[(NIL, "None"), (INF, "inf"), (-INF, "-inf")], |b, number| {
                b.op(graphblas::FORMAT).operands([number]).flag("trim", true).value(b.integers_type())
            }),
            _ => ("show.string", &[(NIL, "None")], Ops::interned),
        };
        self.helper(b, name, [value], |b, [value]| [word_or(b, value, words, rest)])[0]
    }
}

type Show<'m> = fn(Builder<'m>, Value<'m>) -> Value<'m>;

/// The word that is listed for a value, or else what `rest` makes of it.
fn word_or<'m>(b: Builder<'m>, value: Value<'m>, words: &[(i64, &str)], rest: Show<'m>) -> Value<'m> {
    let [(number, word), others @ ..] = words else { return rest(b, value) };
    let is_it = b.compare(Compare::Eq, value, b.i64(*number));
    b.if_else(is_it, |b| vec![b.text(word)], |b| vec![word_or(b, value, others, rest)])[0]
}

fn print_text<'m>(b: Builder<'m>, text: Value<'m>) {
    b.op(graphblas::PRINT_TEXT).operands([text]).build();
}
