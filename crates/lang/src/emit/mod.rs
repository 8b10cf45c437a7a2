//! Emits a checked program in the `blastoff` dialect: its top level, and only what that can reach.

mod expression;

use std::collections::VecDeque;

use blastoff_dialects::blastoff::{CALLERS_SEMIRING, matrix_type};
use blastoff_dialects::ops::blastoff;
use blastoff_ir::{Attribute, Block, Builder, Module, Type};
use blastoff_source::{Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ast::{Expr, ExprKind, Name, Number, Statement};
use crate::check::Facts;
use crate::names::{Callee, SEMIRING_LOOPS, Semiring};
use crate::program::{Definition, FunctionId, Program, Scope, SemiringId};

const CHECKED: &str = "the checker has resolved every name";

pub(crate) fn emit(module: &Module, sources: &Sources, program: &Program, facts: &Facts) {
    let (matrix, scope) = (matrix_type(module), Scope::Program);
    let (defined, waiting) = Default::default();
    let groupings = program.groupings.iter();
    let hints =
        groupings.flat_map(|it| it.operators.iter().map(|&(_, mark)| (mark, it.hint.as_str()))).collect();
    let mut emitter = Emitter { module, sources, program, facts, hints, matrix, scope, defined, waiting };
    let b = emitter.top_level(program.start);
    b.op(blastoff::PROGRAM).region(emitter.block(b, &program.statements)).build();
    while let Some((definition, symbol)) = emitter.waiting.pop_front() {
        emitter.scope = program.scope_of(definition);
        match definition {
            Definition::Function(id) => emitter.function(id, &symbol),
            Definition::Semiring(id) => emitter.semiring(id, &symbol),
        }
    }
}

struct Emitter<'m, 'p> {
    module: &'m Module,
    sources: &'p Sources,
    program: &'p Program,
    facts: &'p Facts,
    /// What an error of an operator should suggest, by its mark, if that is not the usual.
    hints: FxHashMap<Span, &'p str>,
    matrix: Type<'m>,
    /// Whose code is being emitted.
    scope: Scope,
    /// The symbols that are emitted or waiting.
    defined: FxHashSet<String>,
    waiting: VecDeque<(Definition, String)>,
}

impl<'m> Emitter<'m, '_> {
    fn top_level(&self, span: Span) -> Builder<'m> {
        self.module.at_end(self.module.body(), self.sources.location(self.module, span))
    }

    fn at(&self, b: Builder<'m>, span: Span) -> Builder<'m> {
        b.located(self.sources.location(self.module, span))
    }

    /// The symbol of a definition, which will be emitted if it is not yet.
    fn reach(&mut self, definition: Definition) -> Attribute<'m> {
        let library = match self.program.scope_of(definition) {
            Scope::Program => "",
            Scope::Graph => "graph.",
            Scope::Prelude => "prelude.",
        };
        let symbol = match definition {
            Definition::Semiring(id) => format!("{library}semiring.{}", self.program[id].name.text),
            Definition::Function(id) if library.is_empty() => self.program[id].name.text.clone(),
            Definition::Function(id) => {
                format!("{library}{}.{}", self.program[id].name.text, self.program[id].parameters.len())
            }
        };
        let attribute = self.module.symbol_attribute(&symbol);
        if self.defined.insert(symbol.clone()) {
            self.waiting.push_back((definition, symbol));
        }
        attribute
    }

    fn strings<'a>(&self, strings: impl IntoIterator<Item = &'a str>) -> Attribute<'m> {
        self.module.array_attribute(strings.into_iter().map(|text| self.module.string_attribute(text)))
    }

    fn number(&self, number: Number) -> Attribute<'m> {
        match number {
            Number::Integer(value) => self.module.i64_attribute(value),
            Number::Float(value) => self.module.float_attribute(self.module.f64_type(), value),
        }
    }

    fn function(&mut self, id: FunctionId, symbol: &str) {
        let function = &self.program[id];
        let b = self.top_level(function.name.span);
        let written =
            (0..function.parameters.len()).filter(|&position| self.facts.writes.contains(&(id, position)));
        let written: Vec<_> = written.map(|position| position as i64).collect();
        b.op(blastoff::DEF)
            .text("sym_name", symbol)
            .attribute("parameters", self.strings(function.parameters.iter().map(|name| name.text.as_str())))
            .attribute("writes", (!written.is_empty()).then(|| self.module.integers_attribute(&written)))
            .attribute(
                "gives",
                (function.results > 1).then(|| self.module.i64_attribute(function.results as i64)),
            )
            .flag("inherits", self.facts.inherits.contains(&id))
            .flag("library", self.scope != Scope::Program)
            .region(self.block(b, &function.body))
            .build();
    }

    fn semiring(&mut self, id: SemiringId, symbol: &str) {
        let semiring = &self.program[id];
        let [plus, times] = [&semiring.plus, &semiring.times].map(|name| self.semiring_function(name));
        self.top_level(semiring.name.span)
            .op(blastoff::SEMIRING)
            .text("sym_name", symbol)
            .attribute("plus", plus)
            .attribute("times", times)
            .attribute("zero", self.number(semiring.zero))
            .attribute("one", self.number(semiring.one))
            .build();
        for (name, arguments) in SEMIRING_LOOPS {
            if let Some(Callee::Function(id)) = self.program.callee(Scope::Prelude, name, arguments) {
                self.reach(id.into());
            }
        }
    }

    /// The symbol of a function of two parameters. An intrinsic has none, and is wrapped in one.
    fn semiring_function(&mut self, name: &Name) -> Attribute<'m> {
        let intrinsic = match self.program.callee(self.scope, &name.text, 2).expect(CHECKED) {
            Callee::Function(id) => return self.reach(id.into()),
            Callee::Intrinsic(intrinsic) => intrinsic,
        };
        let symbol = format!("intrinsic.{intrinsic}.2");
        if self.defined.insert(symbol.clone()) {
            let (b, parameters) = (self.top_level(name.span), ["x", "y"]);
            let body = b.nested(&[]);
            let arguments = parameters.map(|parameter| self.load(body, parameter));
            let result = self.call(body, Callee::Intrinsic(intrinsic), &arguments, None);
            body.op(blastoff::RETURN).operands(result.results()).build();
            let function = b.op(blastoff::DEF).text("sym_name", &symbol).flag("library", true);
            function.attribute("parameters", self.strings(parameters)).region(body.block()).build();
        }
        self.module.symbol_attribute(&symbol)
    }

    /// A block of the statements up to the first jump.
    fn block(&mut self, outer: Builder<'m>, statements: &[Statement]) -> Block<'m> {
        let b = outer.nested(&[]);
        for statement in statements {
            self.statement(b, statement);
            if matches!(statement, Statement::Break(_) | Statement::Continue(_) | Statement::Return(..)) {
                break;
            }
        }
        b.block()
    }

    /// A block that yields the value of `condition`.
    fn condition(&mut self, outer: Builder<'m>, condition: &Expr) -> Block<'m> {
        let b = self.at(outer, condition.span).nested(&[]);
        let value = self.expression(b, condition);
        b.op(blastoff::YIELD).operands([value]).build();
        b.block()
    }

    fn statement(&mut self, b: Builder<'m>, statement: &Statement) {
        let op = match statement {
            Statement::Expression(expression) => {
                self.expression(b, expression);
                return;
            }
            Statement::Unpack { variables, call } => {
                let ExprKind::Call { callee, arguments } = &call.kind else {
                    unreachable!("the parser takes a call")
                };
                let results = self.named_call(self.at(b, call.span), &callee.text, arguments).results();
                for (Name { text, span }, result) in variables.iter().zip(results) {
                    self.at(b, *span).op(blastoff::STORE).text("variable", text).operands([result]).build();
                }
                return;
            }
            Statement::If { condition, consequent, alternative } => {
                let value = self.expression(b, condition);
                let branches = [self.block(b, consequent), self.block(b, alternative)];
                self.at(b, condition.span).op(blastoff::IF).operands([value]).regions(branches)
            }
            Statement::Loop { keyword, condition, body, step } => {
                let (condition, body, after) =
                    (self.condition(b, condition), self.block(b, body), b.nested(&[]));
                if let Some(step) = step {
                    self.expression(after, step);
                }
                self.at(b, *keyword).op(blastoff::LOOP).regions([condition, body, after.block()])
            }
            Statement::Break(keyword) => self.at(b, *keyword).op(blastoff::BREAK),
            Statement::Continue(keyword) => self.at(b, *keyword).op(blastoff::CONTINUE),
            Statement::Return(keyword, values) => {
                let b = self.at(b, *keyword);
                let values =
                    if values.is_empty() { vec![self.literal(b, 0, 0, &[])] } else { self.values(b, values) };
                b.op(blastoff::RETURN).operands(values)
            }
            Statement::Use(name) => {
                let semiring = match self.program.resolve_semiring(self.scope, name).expect(CHECKED) {
                    Semiring::Callers => self.module.string_attribute(CALLERS_SEMIRING),
                    Semiring::BuiltIn(name) => self.module.string_attribute(name),
                    Semiring::Declared(id) => self.reach(Definition::Semiring(id)),
                };
                self.at(b, name.span).op(blastoff::USE).attribute("semiring", semiring)
            }
        };
        op.build();
    }
}
