//! Where IR is being written: a stack of open blocks, and what is known in each.
//!
//! A block is built before the op that holds it, so appending to an outer open block puts an op just before
//! the construct that is being built. That is how terms leave loops and the regions of formulas.

mod checks;
mod terms;

use std::cell::{Cell, RefCell};
use std::ops::Deref;

use blastoff_dialects::formula::{BuildFormulas, Formula, Role};
use blastoff_ir::{Attribute, Block, Builder, Location, Module, NewOp, Type, TypeKind, Value};
use rustc_hash::FxHashMap;

pub(crate) use self::checks::{Flow, Unreachable};
use crate::scalar::{Facts, Kind, Routine, Scalar, Terms, Unknown};

/// How often the ops of a scope run, for each time that the one around it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Runs {
    AtMostOnce,
    EachRound,
    /// In a kernel, which wants its constants beside it.
    EachEntry,
}

/// A block that ops can be added to.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'m> {
    pub(crate) block: Block<'m>,
    runs: Runs,
}

/// A scope, with its depth while it is open. The body of a function has depth 1.
#[derive(Clone, Copy)]
struct Place<'m> {
    block: Block<'m>,
    depth: usize,
}

/// Writes IR. It dereferences to its [`Terms`], and the `matrix` module gives it the operations on matrices.
pub(crate) struct Emitter<'m> {
    pub(crate) module: &'m Module,
    /// The location of the ops to come.
    pub(crate) location: Cell<Location<'m>>,
    /// The tensor of the variable that the next result is to replace, which is the best one to update in place.
    pub(crate) replaced: Cell<Option<Value<'m>>>,
    /// Whether the program uses `#maxmin`, under which it pays to know that a matrix has no negative entry.
    pub(crate) minds_signs: bool,
    terms: Terms,
    scopes: RefCell<Vec<Scope<'m>>>,
    values: RefCell<FxHashMap<(Scalar, Kind), (Place<'m>, Value<'m>)>>,
    assumptions: RefCell<FxHashMap<Scalar, Place<'m>>>,
    routines: RefCell<Vec<Block<'m>>>,
}

impl Deref for Emitter<'_> {
    type Target = Terms;

    fn deref(&self) -> &Terms {
        &self.terms
    }
}

impl<'m> Emitter<'m> {
    pub(crate) fn new(module: &'m Module, minds_signs: bool) -> Self {
        Self {
            module,
            location: Cell::new(module.unknown_location()),
            replaced: Cell::default(),
            minds_signs,
            terms: Terms::default(),
            scopes: RefCell::default(),
            values: RefCell::default(),
            assumptions: RefCell::default(),
            routines: RefCell::default(),
        }
    }

    /// A builder for the end of the innermost scope.
    pub(crate) fn builder(&self) -> Builder<'m> {
        self.module.at_end(self.place().block, self.location.get())
    }

    /// Starts an op in the innermost scope.
    pub(crate) fn op<'n>(&self, name: &'n str) -> NewOp<'m, 'n> {
        self.builder().op(name)
    }

    pub(crate) fn formula(&self, formula: Formula<'m>) -> Value<'m> {
        self.builder().formula(formula)
    }

    /// How many scopes are open in this function.
    pub(crate) fn depth(&self) -> usize {
        self.scopes.borrow().len()
    }

    /// A new scope, which is not yet open.
    pub(crate) fn scope(&self, runs: Runs, arguments: &[Type<'m>]) -> Scope<'m> {
        Scope { block: self.module.new_block(arguments, self.location.get()), runs }
    }

    /// Emits into a scope. It may be opened again until its op is made.
    pub(crate) fn within<T>(&self, scope: Scope<'m>, emit: impl FnOnce() -> T) -> T {
        let location = self.location.get();
        self.scopes.borrow_mut().push(scope);
        let result = emit();
        self.scopes.borrow_mut().pop();
        self.location.set(location);
        result
    }

    /// Emits into the open scope of this depth.
    pub(crate) fn at_depth<T>(&self, depth: usize, emit: impl FnOnce() -> T) -> T {
        let inner = self.scopes.borrow_mut().split_off(depth);
        let result = emit();
        self.scopes.borrow_mut().extend(inner);
        result
    }

    /// Emits into a scope that sees nothing of those that are open, as the body of a function.
    pub(crate) fn apart<T>(&self, scope: Scope<'m>, emit: impl FnOnce() -> T) -> T {
        self.at_depth(0, || self.within(scope, emit))
    }

    /// The region of a formula that computes a function of its arguments.
    pub(crate) fn region(
        &self,
        role: Role,
        parameters: &[Unknown],
        function: impl FnOnce(&[Scalar]) -> Scalar,
    ) -> Block<'m> {
        let types: Vec<_> = parameters.iter().map(|parameter| self.ty(parameter.kind)).collect();
        let scope = self.scope(Runs::EachEntry, &types);
        self.within(scope, || {
            let arguments = scope.block.arguments().zip(parameters);
            let result =
                function(&arguments.map(|(value, &known)| self.bind(value, known)).collect::<Vec<_>>());
            let kind = if role == Role::SelectOut { Kind::Flag } else { Kind::element(result.is_real()) };
            role.end(self.builder(), &[self.value_as(result, kind)])
        })
    }

    /// Makes a routine of a scope that has two arguments and captures nothing, and of its result.
    pub(crate) fn routine(&self, scope: Scope<'m>, result: Scalar) -> Routine {
        let block = self.apart(scope, || self.builder().yielding(&[self.value(result)]));
        let mut routines = self.routines.borrow_mut();
        routines.push(block);
        Routine(routines.len() - 1)
    }

    /// The number that a value of the innermost scope holds.
    pub(crate) fn scalar(&self, value: Value<'m>, facts: Facts) -> Scalar {
        self.bind(value, Unknown::new(kind_of(value.ty()), facts))
    }

    fn bind(&self, value: Value<'m>, unknown: Unknown) -> Scalar {
        let leaf = self.leaf(unknown, self.depth());
        self.values.borrow_mut().insert((leaf, unknown.kind), (self.place(), value));
        leaf
    }

    pub(crate) fn ty(&self, kind: Kind) -> Type<'m> {
        match kind {
            Kind::Flag => self.module.bool_type(),
            Kind::Int => self.module.i64_type(),
            Kind::Index => self.module.index_type(),
            Kind::Float => self.module.f64_type(),
        }
    }

    /// The attribute of a constant.
    pub(crate) fn attribute(&self, constant: Scalar) -> Option<Attribute<'m>> {
        match constant {
            Scalar::Int(value) => Some(self.module.i64_attribute(value)),
            _ => Some(self.module.float_attribute(self.module.f64_type(), constant.float()?)),
        }
    }

    fn place(&self) -> Place<'m> {
        let scopes = self.scopes.borrow();
        Place { block: scopes.last().expect("a function is open").block, depth: scopes.len() }
    }

    fn is_open(&self, place: Place<'m>) -> bool {
        self.scopes.borrow().get(place.depth - 1).is_some_and(|scope| scope.block == place.block)
    }
}

/// How the values of a numeric type, or the entries of a tensor type, are held.
pub(crate) fn kind_of(ty: Type<'_>) -> Kind {
    match ty.element().kind() {
        TypeKind::Integer(1) => Kind::Flag,
        TypeKind::Integer(_) => Kind::Int,
        TypeKind::Index => Kind::Index,
        _ => Kind::Float,
    }
}
