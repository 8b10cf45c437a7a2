//! The variables of one function.

use std::cell::RefCell;
use std::ops::Deref;

use blastoff_dialects::ops::graphblas;
use blastoff_ir::{self as ir, Builder, Compare, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use super::heap::Kind;
use super::ops::Ops;
use crate::program::{Variable, VariableId};
use crate::types::Type;

/// What a `node` or an `edge` variable holds until it is used. Most are assigned first, and then make nothing.
const UNMADE: i64 = -1;

/// Where a variable is kept.
#[derive(Clone, Copy)]
pub(super) enum Place<'m> {
    Number(ir::Variable<'m>),
    /// A list variable that is never assigned.
    Fixed(Value<'m>),
    /// Any other is the one item of a list, which owns it.
    Boxed(Value<'m>),
}

impl<'m> Place<'m> {
    /// A place that can be set.
    pub(super) fn new(b: Builder<'m>, value: Value<'m>) -> Self {
        if value.ty().is_number() {
            Self::Number(b.variable(value))
        } else {
            Self::Boxed(b.new_list([value]))
        }
    }

    pub(super) fn get(self, b: Builder<'m>) -> Value<'m> {
        match self {
            Self::Number(variable) => variable.get(b),
            Self::Fixed(list) => list,
            Self::Boxed(list) => b.item(list, b.i64(0), list.ty()),
        }
    }

    pub(super) fn set(self, b: Builder<'m>, value: Value<'m>) {
        match self {
            Self::Number(variable) => variable.set(b, value),
            Self::Fixed(_) => unreachable!("the checks found no assignment to this variable"),
            Self::Boxed(list) => _ = b.op(graphblas::LIST_SET).operands([list, b.i64(0), value]).build(),
        }
    }
}

/// It dereferences to its lowerer.
pub(super) struct Frame<'a, 'm> {
    lowerer: &'a Lowerer<'a, 'm>,
    variables: &'a [Variable],
    places: RefCell<FxHashMap<VariableId, Place<'m>>>,
    /// The variables that may still be [`UNMADE`] at the statement that is being lowered.
    unmade: RefCell<FxHashSet<VariableId>>,
}

impl<'a, 'm> Deref for Frame<'a, 'm> {
    type Target = Lowerer<'a, 'm>;

    fn deref(&self) -> &Self::Target {
        self.lowerer
    }
}

impl<'a, 'm> Frame<'a, 'm> {
    pub(super) fn new(lowerer: &'a Lowerer<'a, 'm>, variables: &'a [Variable]) -> Self {
        Self { lowerer, variables, places: RefCell::default(), unmade: RefCell::default() }
    }

    pub(super) fn type_of(&self, variable: VariableId) -> &'a Type {
        &self.variables[variable.0].ty
    }

    /// Brings a variable into being with a value.
    pub(super) fn bind(&self, b: Builder<'m>, variable: VariableId, value: Value<'m>) {
        let Variable { ty, is_assigned } = &self.variables[variable.0];
        let place = if ty.is_list() && !is_assigned { Place::Fixed(value) } else { Place::new(b, value) };
        self.places.borrow_mut().insert(variable, place);
    }

    /// Brings a variable into being with the first value of its type.
    pub(super) fn declare(&self, b: Builder<'m>, variable: VariableId) {
        let value = match self.type_of(variable) {
            Type::List(_) => b.new_list([]),
            Type::Graph => b.nil(),
            Type::Node | Type::Edge => {
                self.unmade.borrow_mut().insert(variable);
                b.i64(UNMADE)
            }
            _ => b.i64(0),
        };
        self.bind(b, variable, value);
    }

    pub(super) fn read(&self, b: Builder<'m>, variable: VariableId) -> Value<'m> {
        let place = self.places.borrow()[&variable];
        if self.unmade.borrow().contains(&variable) {
            b.when(b.compare(Compare::Eq, place.get(b), b.i64(UNMADE)), |b| {
                place.set(b, Kind::of(self.type_of(variable)).make(b, b.i64(1)));
            });
        }
        place.get(b)
    }

    /// Assigns to a variable. It must be done by a statement of the block that is being lowered.
    pub(super) fn write(&self, b: Builder<'m>, variable: VariableId, value: Value<'m>) {
        self.unmade.borrow_mut().remove(&variable);
        self.places.borrow()[&variable].set(b, value);
    }

    /// Lowers a block, after which its assignments are not known to have been made.
    pub(super) fn scoped(&self, lower: impl FnOnce()) {
        let before = self.unmade.borrow().clone();
        lower();
        self.unmade.replace(before);
    }
}
