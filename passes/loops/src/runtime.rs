//! Calls of the runtime, the 64-bit words in which values cross to it, and the types of its arrays.

use std::cell::RefCell;

use blastoff_abi::{COORDINATE_SPACE, HELPER_ATTRIBUTE, RUNTIME_ATTRIBUTE, ValueType};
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

/// How many bytes a cache line holds.
pub(crate) const LINE_BYTES: i64 = 64;

/// What the runtime is told of a type of element.
pub(crate) fn value_type(element: Type<'_>) -> ValueType {
    match element.kind() {
        TypeKind::F64 => ValueType::F64,
        TypeKind::F32 => ValueType::F32,
        TypeKind::Integer(..=8) => ValueType::I8,
        TypeKind::Integer(16) => ValueType::I16,
        TypeKind::Integer(32) => ValueType::I32,
        _ => ValueType::I64,
    }
}

/// The size of a value in an array.
pub(crate) fn bytes_of(element: Type<'_>) -> i64 {
    match value_type(element) {
        ValueType::I8 => 1,
        ValueType::I16 => 2,
        ValueType::I32 | ValueType::F32 => 4,
        ValueType::I64 | ValueType::F64 => 8,
    }
}

/// The integer type of that size.
pub(crate) fn bits_type<'m>(module: &'m Module, element: Type<'m>) -> Type<'m> {
    module.integer_type(8 * bytes_of(element) as u32)
}

/// The type in which an array holds a value.
pub(crate) fn cell_type<'m>(module: &'m Module, element: Type<'m>) -> Type<'m> {
    if element.is_float() { element } else { bits_type(module, element) }
}

/// A value as the same bits in a float or an integer of its size, or as a truth value in a byte; or the other way round.
pub(crate) fn recast<'m>(b: Builder<'m>, value: Value<'m>, ty: Type<'m>) -> Value<'m> {
    if value.ty().is_float() == ty.is_float() { b.convert(value, ty) } else { b.bitcast(value, ty) }
}

/// The type of an array of coordinates.
pub(crate) fn coordinates_type(module: &Module) -> Type<'_> {
    module.ty(&format!("memref<?xindex, {COORDINATE_SPACE}>"))
}

/// Whether the sparse rows of a matrix of this type may keep its values as 32-bit integers.
pub(crate) fn may_be_narrowed(element: Type<'_>) -> bool {
    bytes_of(element) == 8
}

/// Joins a tensor and its handle until every tensor has become one.
fn reinterpret<'m>(b: Builder<'m>, value: Value<'m>, ty: Type<'m>) -> Value<'m> {
    b.op(builtin::UNREALIZED_CONVERSION_CAST).operands([value]).value(ty)
}
