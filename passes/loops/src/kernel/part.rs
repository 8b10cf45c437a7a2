//! The functions of a kernel, whose parameters are added as their code asks for them.

use std::cell::RefCell;

use blastoff_abi::plan::{Argument, Plan, Slot};
use blastoff_abi::{COORDINATE_SPACE, EXPECTS_ATTRIBUTE, KERNEL_ATTRIBUTE};
use blastoff_ir::{Block, Location, Module, Type, TypeKind, Value};

use super::cover::Covers;
use super::graph::Graph;
use super::point::Point;
use crate::runtime::Runtime;

/// A kernel that is being generated.
pub(super) struct Kernel<'k, 'm> {
    pub(super) runtime: &'k Runtime<'m>,
    pub(super) graph: Graph<'m>,
    pub(super) covers: Covers,
    pub(super) plan: RefCell<Plan>,
    location: Location<'m>,
    arguments: &'k [Value<'m>],
    name: String,
    parts: RefCell<Vec<String>>,
}

impl<'k, 'm> Kernel<'k, 'm> {
    pub(super) fn new(
        runtime: &'k Runtime<'m>,
        location: Location<'m>,
        graph: Graph<'m>,
        arguments: &'k [Value<'m>],
    ) -> Self {
        let (covers, name) = (Covers::of(&graph), runtime.fresh_symbol("kernel"));
        Self {
            runtime,
            graph,
            covers,
            plan: RefCell::default(),
            location,
            arguments,
            name,
            parts: RefCell::default(),
        }
    }

    /// Emits the parts, and gives the plan with their symbols.
    pub(super) fn generate(self) -> (Plan, Vec<String>) {
        self.emit_results();
        self.describe();
        (self.plan.take(), self.parts.take())
    }

    /// The place of a value among the launch's arguments.
    pub(super) fn argument(&self, value: Value<'m>) -> Argument {
        self.arguments.iter().position(|&argument| argument == value).expect("the kernel captures the value")
    }

    /// Emits a part that returns what `body` gives, and gives its number.
    pub(super) fn part(&self, role: &str, body: impl FnOnce(&mut Point<'_, 'm>) -> Vec<Value<'m>>) -> usize {
        let top = self.runtime.top_level().located(self.location);
        let b = top.nested(&[]);
        let part = Part {
            module: top.module(),
            block: b.block(),
            location: self.location,
            slots: RefCell::default(),
        };
        let results = body(&mut Point::new(self, &part, b));
        b.op("func.return").operands(results).build();
        let name = format!("{}.{role}", self.name);
        let function = top.function_of(&name, part.block);
        b.make_private(function);
        function.set_attribute(KERNEL_ATTRIBUTE, b.unit_attribute());
        let expects: Vec<_> = part.slots.borrow().iter().map(|slot| slot.expectation() as u8).collect();
        function.set_attribute(EXPECTS_ATTRIBUTE, b.string_attribute(expects));
        self.parts.borrow_mut().push(name);
        let parts = &mut self.plan.borrow_mut().parts;
        parts.push(part.slots.take());
        parts.len() - 1
    }
}

/// One function of a kernel.
pub(super) struct Part<'m> {
    module: &'m Module,
    block: Block<'m>,
    location: Location<'m>,
    slots: RefCell<Vec<Slot>>,
}

impl<'m> Part<'m> {
    /// The parameter that holds a slot as a value of this type.
    pub(super) fn slot(&self, slot: Slot, ty: Type<'m>) -> Value<'m> {
        let mut slots = self.slots.borrow_mut();
        let known = slots
            .iter()
            .zip(self.block.arguments())
            .find(|(known, value)| **known == slot && value.ty() == ty);
        known.map(|(_, value)| value).unwrap_or_else(|| {
            slots.push(slot);
            self.block.add_argument(ty, self.location)
        })
    }

    pub(super) fn index(&self, slot: Slot) -> Value<'m> {
        self.slot(slot, self.module.index_type())
    }

    pub(super) fn flag(&self, slot: Slot) -> Value<'m> {
        self.slot(slot, self.module.bool_type())
    }

    pub(super) fn array(&self, slot: Slot, element: Type<'m>) -> Value<'m> {
        self.slot(slot, self.module.memref_type(&[None], element))
    }

    pub(super) fn bytes(&self, slot: Slot) -> Value<'m> {
        self.array(slot, self.module.integer_type(8))
    }

    /// An array of places in other arrays, which are always 64 bits wide.
    pub(super) fn places(&self, slot: Slot) -> Value<'m> {
        self.array(slot, self.module.index_type())
    }

    pub(super) fn coordinates(&self, slot: Slot) -> Value<'m> {
        self.slot(slot, self.module.ty(&format!("memref<?xindex, {COORDINATE_SPACE}>")))
    }

    /// An array with a word for each value of type `element`.
    pub(super) fn values(&self, slot: Slot, element: Type<'m>) -> Value<'m> {
        self.array(slot, word_type(self.module, element))
    }
}

/// The type in which an array holds a value.
pub(super) fn word_type<'m>(module: &'m Module, element: Type<'m>) -> Type<'m> {
    if element.kind() == TypeKind::F64 { element } else { module.i64_type() }
}
