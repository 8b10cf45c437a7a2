//! Lowers a checked program to `func`, `scf`, `arith` and `graphblas`.
//!
//! A list is a `!graphblas.list`. Every other value is an `i64`, whose least value is [`NIL`]:
//!
//! | Type | The number is |
//! |---|---|
//! | `bool` | 0 or 1 |
//! | `int` | itself, in 63 bits, or plus or minus [`INF`] |
//! | `string` | that of an interned text |
//! | `graph` | its place among the declarations |
//! | `node`, `edge` | how many were made before it, which is its position in the tensors of [`heap`] |

mod change;
mod expression;
mod frame;
mod heap;
mod integer;
mod library;
mod load;
mod ops;
mod pattern;
mod range;
mod route;
mod statement;

use std::cell::RefCell;

use blastoff_dialects::types::list_type;
use blastoff_ir::{self as ir, Builder, Module, Op, Value};
use blastoff_source::{Sources, Span};
use rustc_hash::FxHashMap;

use self::frame::Frame;
use self::ops::Ops;
use crate::program::{Function, FunctionId, Program};
use crate::types::Type;

const NIL: i64 = i64::MIN;
const INF: i64 = i64::MAX;

/// Fills an empty module, whose function `main` runs the program.
pub(crate) fn lower(module: &Module, sources: &Sources, program: &Program<'_>) {
    let lowerer = Lowerer { module, sources, program, helpers: RefCell::default() };
    lowerer.entry();
    program.functions.iter().for_each(|function| lowerer.function(function));
}

struct Lowerer<'a, 'm> {
    module: &'m Module,
    sources: &'a Sources,
    program: &'a Program<'a>,
    /// The results of each helper that has been defined.
    helpers: RefCell<FxHashMap<&'static str, Vec<ir::Type<'m>>>>,
}

impl<'m> Lowerer<'_, 'm> {
    /// The same builder, for the ops of a part of the source.
    fn at(&self, b: Builder<'m>, span: Span) -> Builder<'m> {
        b.located(self.sources.location(self.module, span))
    }

    fn top_level(&self, span: Span) -> Builder<'m> {
        self.module.at_end(self.module.body(), self.sources.location(self.module, span))
    }

    fn ty(&self, ty: &Type) -> Option<ir::Type<'m>> {
        match ty {
            Type::Void => None,
            Type::List(_) => Some(list_type(self.module)),
            _ => Some(self.module.i64_type()),
        }
    }

    fn entry(&self) {
        let main = &self.program.functions[self.program.main.0];
        self.top_level(main.span).function("main", &[], |b, _| {
            // These are the first texts to be interned, so the number of each is its place.
            let strings: String = self.program.strings.iter().flat_map(|text| [text, "\0"]).collect();
            b.intern_each(b.text(&strings), b'\0');
            let frame = Frame::new(self, &[]);
            self.program.graphs.iter().for_each(|graph| frame.graph_scope(b, graph));
            self.call(b, self.program.main, &[]);
            Vec::new()
        });
    }

    fn function(&self, function: &Function<'_>) {
        let parameters = &function.variables[..function.parameter_count];
        let parameters: Vec<_> = parameters.iter().filter_map(|parameter| self.ty(&parameter.ty)).collect();
        let defined =
            self.top_level(function.span).function(&symbol(function), &parameters, |b, arguments| {
                Frame::new(self, &function.variables).body(b, function, arguments).into_iter().collect()
            });
        hide(self.module, defined);
    }

    fn call(&self, b: Builder<'m>, function: FunctionId, arguments: &[Value<'m>]) -> Option<Value<'m>> {
        let function = &self.program.functions[function.0];
        b.call(&symbol(function), arguments, self.ty(&function.result).as_slice()).results().next()
    }

    /// Calls a function of the compiler's own, which `body` defines if this is its first use.
    fn helper<const N: usize, const M: usize>(
        &self,
        b: Builder<'m>,
        name: &'static str,
        arguments: [Value<'m>; N],
        body: impl FnOnce(Builder<'m>, [Value<'m>; N]) -> [Value<'m>; M],
    ) -> [Value<'m>; M] {
        if !self.helpers.borrow().contains_key(name) {
            let top_level = self.module.at_end(self.module.body(), b.location());
            let function = top_level.function(name, &arguments.map(Value::ty), |b, parameters| {
                let results = body(b, std::array::from_fn(|index| parameters[index]));
                self.helpers.borrow_mut().insert(name, results.map(Value::ty).into());
                results.into()
            });
            hide(self.module, function);
        }
        let call = b.call(name, &arguments, &self.helpers.borrow()[name]);
        std::array::from_fn(|index| call.result(index))
    }
}

fn symbol(function: &Function<'_>) -> String {
    format!("plog.{}", function.name)
}

fn hide<'m>(module: &'m Module, function: Op<'m>) {
    module.make_private(function);
}
