//! Calls of the runtime, and the 64-bit words in which values cross to it.

use std::cell::RefCell;

use blastoff_abi::{HELPER_ATTRIBUTE, RUNTIME_ATTRIBUTE};
use blastoff_dialects::formula::is_calculation;
use blastoff_dialects::ops::{arith, builtin, scf};
use blastoff_ir::{Attribute, Builder, Module, Op, Type, TypeKind, Value};
use rustc_hash::FxHashSet;

/// Declares each function of the runtime when it is first called, and hands out unused symbols.
pub(crate) struct Runtime<'m> {
    module: &'m Module,
    symbols: RefCell<FxHashSet<String>>,
}

impl<'m> Runtime<'m> {
    pub(crate) fn new(module: &'m Module) -> Self {
        let symbols = module.body().ops().filter_map(Op::symbol).map(str::to_owned).collect();
        Self { module, symbols: RefCell::new(symbols) }
    }

    /// Calls the entry point `blastoff_<name>`, which learns the builder's location as its site.
    pub(crate) fn call(
        &self,
        b: Builder<'m>,
        name: &str,
        arguments: &[Value<'m>],
        result: Option<Type<'m>>,
    ) -> Op<'m> {
        self.call_marked(b, RUNTIME_ATTRIBUTE, name, arguments, result)
    }

    /// Calls the helper `blastoff_<name>` from inside a kernel.
    pub(crate) fn call_helper(
        &self,
        b: Builder<'m>,
        name: &str,
        arguments: &[Value<'m>],
        result: Option<Type<'m>>,
    ) -> Op<'m> {
        self.call_marked(b, HELPER_ATTRIBUTE, name, arguments, result)
    }

    fn call_marked(
        &self,
        b: Builder<'m>,
        mark: &str,
        name: &str,
        arguments: &[Value<'m>],
        result: Option<Type<'m>>,
    ) -> Op<'m> {
        let symbol = format!("blastoff_{name}");
        if self.symbols.borrow_mut().insert(symbol.clone()) {
            let parameters: Vec<_> = arguments.iter().map(|argument| argument.ty()).collect();
            self.top_level()
                .declare(&symbol, &parameters, result.as_slice())
                .set_attribute(mark, b.unit_attribute());
        }
        b.call(&symbol, arguments, result.as_slice())
    }

    /// A builder that appends to the module.
    pub(crate) fn top_level(&self) -> Builder<'m> {
        self.module.at_end(self.module.body(), self.module.unknown_location())
    }

    /// A symbol that nothing has yet: `stem` and a number.
    pub(crate) fn fresh_symbol(&self, stem: &str) -> String {
        let mut symbols = self.symbols.borrow_mut();
        let mut names = (symbols.len()..).map(|number| format!("{stem}{number}"));
        names.find(|name| symbols.insert(name.clone())).expect("numbers do not run out")
    }
}

/// Whether an op within a region may enter the runtime or have effects, and so must stay on one thread.
pub(crate) fn calls_out(op: Op<'_>) -> bool {
    !is_calculation(op) && op.dialect() != scf::DIALECT
}

/// A value as an `i64` word: an integer extended, a float's bits, or the handle of anything else.
pub(crate) fn to_word<'m>(b: Builder<'m>, value: Value<'m>) -> Value<'m> {
    match value.ty().kind() {
        TypeKind::Integer(_) | TypeKind::Index => b.convert(value, b.i64_type()),
        TypeKind::F64 => b.bitcast(value, b.i64_type()),
        TypeKind::F32 => {
            b.op(arith::EXTUI).operands([b.bitcast(value, b.integer_type(32))]).value(b.i64_type())
        }
        _ => reinterpret(b, value, b.i64_type()),
    }
}

/// The opposite of [`to_word`].
pub(crate) fn from_word<'m>(b: Builder<'m>, word: Value<'m>, ty: Type<'m>) -> Value<'m> {
    match ty.kind() {
        TypeKind::Integer(_) | TypeKind::Index => b.convert(word, ty),
        TypeKind::F64 => b.bitcast(word, ty),
        TypeKind::F32 => b.bitcast(b.convert(word, b.integer_type(32)), ty),
        _ => reinterpret(b, word, ty),
    }
}

/// The word that [`to_word`] would give for a constant.
pub(crate) fn constant_word(constant: Attribute<'_>) -> Option<u64> {
    match constant.ty()?.kind() {
        TypeKind::F64 => constant.as_float().map(f64::to_bits),
        TypeKind::F32 => constant.as_float().map(|value| (value as f32).to_bits().into()),
        _ => constant.as_integer().map(|value| value as u64),
    }
}

/// Joins a tensor and its handle until every tensor has become one.
fn reinterpret<'m>(b: Builder<'m>, value: Value<'m>, ty: Type<'m>) -> Value<'m> {
    b.op(builtin::UNREALIZED_CONVERSION_CAST).operands([value]).value(ty)
}
