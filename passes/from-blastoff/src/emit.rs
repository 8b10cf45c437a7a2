//! Turns the [residual program](crate::residual) into IR. It decides nothing but where each term is computed.
//!
//! A block is built before the op that holds it, so appending to an outer open block puts an op just before the construct
//! that is being built. That is how terms leave loops and the regions of formulas.

mod formulas;
mod terms;

use std::cell::{Cell, RefCell};

use blastoff_dialects::types::{indices_type, sparse_type};
use blastoff_ir::{self as ir, Attribute, Block, Builder, Location, Module, Value};
use rustc_hash::FxHashMap;

use crate::residual::{Definition, Instruction, Literal, Operand, Plain, Residual, Runs, Scope, Type};
use crate::scalar::{Kind, Routine, Scalar};
use crate::with_stack;

/// Appends some functions to a module.
pub(crate) fn emit<'m>(module: &'m Module, residual: &Residual<'m>, functions: &[Definition<'m>]) {
    let (open, variables, terms, routines) = Default::default();
    let location = Cell::new(module.unknown_location());
    let emitter = Emitter { module, residual, location, open, variables, terms, routines };
    for function in functions {
        let body = emitter.block(function.body);
        let op = module.at_end(module.body(), function.location).function_of(&function.name, body);
        if !function.is_public {
            module.make_private(op);
        }
    }
}

/// A block, with its depth while it is open. The body of a function has depth 1.
#[derive(Clone, Copy)]
struct Place<'m> {
    block: Block<'m>,
    depth: usize,
}

struct Emitter<'r, 'm> {
    module: &'m Module,
    residual: &'r Residual<'m>,
    location: Cell<Location<'m>>,
    open: RefCell<Vec<(Block<'m>, Runs)>>,
    variables: RefCell<FxHashMap<Operand, Value<'m>>>,
    /// Where each term was last computed.
    terms: RefCell<FxHashMap<(Scalar, Kind), (Place<'m>, Value<'m>)>>,
    routines: RefCell<FxHashMap<Routine, Block<'m>>>,
}

impl<'m> Emitter<'_, 'm> {
    fn block(&self, scope: Scope) -> Block<'m> {
        let body = self.residual.body(scope);
        let types: Vec<_> = body.parameters.iter().map(|parameter| self.ty(parameter.ty())).collect();
        let block = self.module.new_block(&types, body.location);
        self.define(&body.parameters, block.arguments());
        self.within(block, body.runs, || {
            for statement in &body.statements {
                self.location.set(statement.location);
                with_stack(|| self.statement(&statement.instruction, &statement.results));
            }
        });
        block
    }

    fn statement(&self, instruction: &Instruction, results: &[Operand]) {
        match instruction {
            Instruction::Compute(scalar) => _ = self.value_as(*scalar, scalar.kind()),
            Instruction::Formula(formula) => self.define(results, [self.formula(formula)]),
            Instruction::Yield(role, result) => _ = role.end(self.builder(), &[self.operand(*result)]),
            Instruction::Other(op) => self.define(results, self.plain(op, results).results()),
        }
    }

    fn plain(&self, op: &Plain, results: &[Operand]) -> ir::Op<'m> {
        let operands = self.operands(&op.operands);
        let regions: Vec<_> = op.regions.iter().map(|&scope| self.block(scope)).collect();
        let mut rest = &operands[..];
        let groups: Vec<_> = op.segments.iter().filter_map(|&count| rest.split_off(..count)).collect();
        let new = self.builder().op(op.name);
        let new =
            if groups.is_empty() { new.operands(operands.iter().copied()) } else { new.segments(&groups) };
        new.attributes(op.attributes.iter().map(|(name, value)| (*name, self.literal(value))))
            .regions(regions)
            .results(results.iter().map(|result| self.ty(result.ty())))
            .build()
    }

    fn define(&self, variables: &[Operand], values: impl IntoIterator<Item = Value<'m>>) {
        self.variables.borrow_mut().extend(variables.iter().copied().zip(values));
    }

    fn operand(&self, operand: Operand) -> Value<'m> {
        match operand {
            Operand::Number(scalar, kind) => self.value_as(scalar, kind),
            Operand::Variable(..) => self.variables.borrow()[&operand],
        }
    }

    fn operands(&self, operands: &[Operand]) -> Vec<Value<'m>> {
        operands.iter().map(|&operand| self.operand(operand)).collect()
    }

    fn literal(&self, literal: &Literal) -> Attribute<'m> {
        match literal {
            Literal::Unit => self.module.unit_attribute(),
            Literal::Integer(value) => self.module.i64_attribute(*value),
            Literal::Text(bytes) => self.module.string_attribute(bytes),
            Literal::Symbol(name) => self.module.symbol_attribute(name),
            Literal::Integers(values) => self.module.integers_attribute(values),
            Literal::Floats(values) => self.module.floats_attribute(values),
        }
    }

    fn ty(&self, ty: Type) -> ir::Type<'m> {
        match ty {
            Type::Number(Kind::Flag) => self.module.bool_type(),
            Type::Number(Kind::Int) => self.module.i64_type(),
            Type::Number(Kind::Index) => self.module.index_type(),
            Type::Number(Kind::Float) => self.module.f64_type(),
            Type::Tensor { rank, real } => {
                sparse_type(self.module, rank, self.ty(Type::Number(Kind::element(real))))
            }
            Type::Indices => indices_type(self.module),
        }
    }

    /// A builder for the end of the innermost block.
    fn builder(&self) -> Builder<'m> {
        self.module.at_end(self.place().block, self.location.get())
    }

    fn within<T>(&self, block: Block<'m>, runs: Runs, emit: impl FnOnce() -> T) -> T {
        let location = self.location.get();
        self.open.borrow_mut().push((block, runs));
        let result = emit();
        self.open.borrow_mut().pop();
        self.location.set(location);
        result
    }

    /// Emits into the open block of this depth.
    fn at_depth<T>(&self, depth: usize, emit: impl FnOnce() -> T) -> T {
        let inner = self.open.borrow_mut().split_off(depth);
        let result = emit();
        self.open.borrow_mut().extend(inner);
        result
    }

    fn place(&self) -> Place<'m> {
        let open = self.open.borrow();
        Place { block: open.last().expect("a function is open").0, depth: open.len() }
    }

    fn is_open(&self, place: Place<'m>) -> bool {
        self.open.borrow().get(place.depth - 1).is_some_and(|open| open.0 == place.block)
    }
}
