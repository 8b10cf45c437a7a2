//! Programs that call one function on values from outside, for C and for other languages.

use blastoff_abi::{ElementKind, Parameter};
use blastoff_source::Span;

use crate::ast::{Expr, ExprKind, Name, Number, Statement};
use crate::names::Callee;
use crate::program::{Definition, Program, Scope};

/// A function that a program can call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Callable {
    /// Its name.
    pub name: String,
    /// The names of its parameters.
    pub parameters: Vec<String>,
    /// How many results it gives.
    pub results: usize,
    /// Whether it belongs to a built-in library rather than to the user's files.
    pub is_library: bool,
}

impl Program {
    /// The user's functions in the order of their definitions, among those of the libraries that they do not hide.
    pub(crate) fn callables(&self) -> Vec<Callable> {
        let callable = |definition| {
            let Definition::Function(id) = definition else { return None };
            let (name, parameters) = (&self[id].name.text, &self[id].parameters);
            let is_visible =
                self.callee(Scope::Program, name, parameters.len()) == Some(Callee::Function(id));
            (is_visible && !name.starts_with('_')).then(|| Callable {
                name: name.clone(),
                parameters: parameters.iter().map(|parameter| parameter.text.clone()).collect(),
                results: self[id].results,
                is_library: self.scope_of(definition) != Scope::Program,
            })
        };
        self.definitions().filter_map(callable).collect()
    }

    /// Makes the whole top level `a, ... = function(_input(0, rank, background), ...); _output(a); ...`.
    pub(crate) fn call_only(&mut self, function: &str, parameters: &[Parameter]) {
        let callee = self.callee(Scope::Program, function, parameters.len());
        let span = match callee {
            Some(Callee::Function(id)) if self.scope_of(id.into()) == Scope::Program => self[id].name.span,
            _ => self.start,
        };
        let inputs = (0..).zip(parameters).map(|(position, parameter)| input(span, position, parameter));
        let result = call(span, function, inputs);
        let names = (0..callee.map_or(1, |it| self.results_of(it))).map(|number| format!("result{number}"));
        let variables = names.clone().map(|text| Name { text, span }).collect();
        let output = |name| call(span, "_output", [Expr { kind: ExprKind::Variable(name), span }]);
        self.statements = vec![Statement::Unpack { variables, call: result }];
        self.statements.extend(names.map(output).map(Statement::Expression));
    }
}

/// `_input(position, rank, background)`
pub(crate) fn input(span: Span, position: i64, parameter: &Parameter) -> Expr {
    let numbers = [Number::Integer(position), Number::Integer(parameter.form as i64), background(parameter)];
    call(span, "_input", numbers.map(|it| number(span, it)))
}

pub(crate) fn background(parameter: &Parameter) -> Number {
    match parameter.element {
        ElementKind::Integer => Number::Integer(parameter.background as i64),
        _ => Number::Float(f64::from_bits(parameter.background)),
    }
}

pub(crate) fn number(span: Span, number: Number) -> Expr {
    Expr { kind: ExprKind::Number(number), span }
}

pub(crate) fn call(span: Span, name: &str, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    let callee = Name { text: name.to_owned(), span };
    Expr { kind: ExprKind::Call { callee, arguments: arguments.into_iter().collect() }, span }
}
