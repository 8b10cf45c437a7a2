//! One call of the runtime, described argument by argument.

use blastoff_abi::{ElementKind, PARTS_ATTRIBUTE, TEXT_ATTRIBUTE};
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::ranks::is_collective;
use blastoff_dialects::types::is_sparse;
use blastoff_ir::{Attribute, Builder, Compare, Op, Type, Value};

use crate::runtime::{Runtime, bytes_of, from_word, to_word, value_type};

/// A call whose arguments are being gathered. All of them are words, and so is any result.
#[must_use = "a call exists only once it is made"]
pub(super) struct Call<'r, 'm> {
    runtime: &'r Runtime<'m>,
    b: Builder<'m>,
    entry: &'r str,
    arguments: Vec<Value<'m>>,
    attributes: Vec<(&'static str, Attribute<'m>)>,
}

impl<'r, 'm> Call<'r, 'm> {
    pub(super) fn new(runtime: &'r Runtime<'m>, b: Builder<'m>, entry: &'r str) -> Self {
        Self { runtime, b, entry, arguments: Vec::new(), attributes: Vec::new() }
    }

    pub(super) fn constant(mut self, word: i64) -> Self {
        self.arguments.push(self.b.i64(word));
        self
    }

    /// A number or a handle, or 0 if it is not given.
    pub(super) fn word(mut self, value: impl Into<Option<Value<'m>>>) -> Self {
        self.arguments.push(value.into().map_or_else(|| self.b.i64(0), |value| to_word(self.b, value)));
        self
    }

    pub(super) fn words(self, values: impl IntoIterator<Item = Value<'m>>) -> Self {
        values.into_iter().fold(self, Self::word)
    }

    /// A word for the rows and one for the columns, of which a vector has only the first.
    pub(super) fn dimensions(self, values: impl IntoIterator<Item = Value<'m>>) -> Self {
        let mut values = values.into_iter();
        self.word(values.next()).word(values.next())
    }

    /// A number, if it is given, after the word that says how to read it.
    pub(super) fn typed(self, value: impl Into<Option<Value<'m>>>) -> Self {
        let value = value.into();
        match value {
            Some(value) => self.kind(value.ty()),
            None => self.constant(ElementKind::NONE as i64),
        }
        .word(value)
    }

    /// The word that says how to read numbers of a type.
    pub(super) fn kind(self, ty: Type<'m>) -> Self {
        self.constant(value_type(ty).kind() as i64)
    }

    /// A number, and whether to store it, which is so unless it equals the background.
    pub(super) fn entry(self, value: Value<'m>, background: Option<Value<'m>>) -> Self {
        let b = self.b;
        let stored =
            background.map_or_else(|| b.bool(true), |background| b.compare(Compare::Ne, value, background));
        self.word(value).word(stored)
    }

    /// Gives the site a text.
    pub(super) fn text(mut self, text: impl Into<Option<Attribute<'m>>>) -> Self {
        self.attributes.extend(text.into().map(|text| (TEXT_ATTRIBUTE, text)));
        self
    }

    /// Gives the site some functions to call back.
    pub(super) fn parts<'s>(mut self, symbols: impl IntoIterator<Item = &'s String>) -> Self {
        let module = self.b.module();
        let symbols = symbols.into_iter().map(|symbol| module.symbol_attribute(symbol));
        self.attributes.push((PARTS_ATTRIBUTE, module.array_attribute(symbols)));
        self
    }

    /// Hands over any number of numbers, by calls before this one.
    pub(super) fn pushing(self, numbers: impl IntoIterator<Item = Value<'m>>) -> Self {
        for number in numbers {
            Call::new(self.runtime, self.b, "push").typed(number).run();
        }
        self
    }

    fn make(self, result: Option<Type<'m>>) -> Op<'m> {
        let call = self.runtime.call(self.b, self.entry, &self.arguments, result);
        self.attributes.into_iter().for_each(|(name, attribute)| call.set_attribute(name, attribute));
        call
    }

    /// Makes a call that gives nothing.
    pub(super) fn run(self) {
        self.make(None);
    }

    /// Makes a call that gives a value of this type.
    pub(super) fn value(self, ty: Type<'m>) -> Value<'m> {
        let b = self.b;
        from_word(b, self.make(Some(b.module().i64_type())).result(0), ty)
    }

    /// Makes the call in place of an op with at most one result.
    pub(super) fn replace(self, op: Op<'m>) {
        let (module, collective) =
            (self.b.module(), is_collective(op).then(|| format!("ranks_{}", self.entry)));
        let this = Call { entry: collective.as_deref().unwrap_or(self.entry), ..self };
        match op.results().next() {
            // The runtime moves values as words. Single writes to a matrix wait, and packing would not let them.
            Some(result)
                if is_sparse(result.ty())
                    && bytes_of(result.ty().element()) < 8
                    && op.name() != graphblas::SET_ELEMENT
                    && collective.is_none() =>
            {
                let (pack, ty) = (Call::new(this.runtime, this.b, "pack"), result.ty());
                module.replace(
                    op,
                    &[pack.word(this.value(ty)).constant(value_type(ty.element()) as i64).value(ty)],
                );
            }
            Some(result) => module.replace(op, &[this.value(result.ty())]),
            None => {
                this.run();
                module.erase(op);
            }
        }
    }
}
