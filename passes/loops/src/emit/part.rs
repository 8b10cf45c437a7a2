//! The functions of a kernel, whose parameters are added as their code asks for them.

use std::cell::RefCell;

use blastoff_abi::plan::{self, Axis, Role, Slot};
use blastoff_abi::{EXPECTS_ATTRIBUTE, KERNEL_ATTRIBUTE};
use blastoff_dialects::ops::func;
use blastoff_ir::{Block, Location, Module, Type, Value};

use super::point::Point;
use crate::graph::Graph;
use crate::plan::Operands;
use crate::runtime::{Runtime, cell_type, coordinates_type};
use crate::schedule::Schedule;

/// A variant of a kernel that is being emitted.
pub(crate) struct Kernel<'k, 'm> {
    pub(crate) runtime: &'k Runtime<'m>,
    pub(crate) location: Location<'m>,
    pub(crate) graph: &'k Graph<'m>,
    pub(crate) schedule: &'k Schedule,
    pub(crate) operands: &'k Operands<'k, 'm>,
    /// Whether another variant may take some of its dot products.
    pub(crate) shares_dots: bool,
    /// The symbols of the functions of all the kernel's variants so far.
    pub(crate) symbols: &'k RefCell<Vec<String>>,
}

impl<'m> Kernel<'_, 'm> {
    /// Emits the variant's functions, and says how each is called.
    pub(crate) fn emit(&self) -> Vec<plan::Part> {
        let name = self.runtime.fresh_symbol("kernel");
        let pushes = self.graph.folds().filter_map(|(_, fold)| self.emit_push(&name, fold));
        self.emit_results(&name).into_iter().chain(pushes).collect()
    }

    /// Emits a part that returns what `body` gives.
    pub(super) fn part(
        &self,
        kernel: &str,
        role: Role,
        body: impl FnOnce(&mut Point<'_, 'm>) -> Vec<Value<'m>>,
    ) -> plan::Part {
        let top = self.runtime.top_level().located(self.location);
        let b = top.nested(&[]);
        let part = Part {
            module: top.module(),
            block: b.block(),
            location: self.location,
            slots: RefCell::default(),
        };
        let results = body(&mut Point::new(self, &part, b));
        b.op(func::RETURN).operands(results).build();
        let name = match role {
            Role::Main => format!("{kernel}.main"),
            Role::Join => format!("{kernel}.join"),
            Role::Push(fold) => format!("{kernel}.push{fold}"),
        };
        let function = top.function_of(&name, part.block);
        b.make_private(function);
        function.set_attribute(KERNEL_ATTRIBUTE, b.unit_attribute());
        let expects: Vec<_> = part.slots.borrow().iter().map(|slot| slot.expectation() as u8).collect();
        function.set_attribute(EXPECTS_ATTRIBUTE, b.string_attribute(expects));
        let mut symbols = self.symbols.borrow_mut();
        symbols.push(name);
        plan::Part { role, function: symbols.len() - 1, slots: part.slots.take() }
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
        self.slot(slot, coordinates_type(self.module))
    }

    /// A new buffer in which to merge lists along an axis.
    pub(super) fn merge_buffer(&self, axis: Axis) -> Value<'m> {
        let number = self.slots.borrow().iter().filter(|slot| matches!(slot, Slot::Merge(..))).count();
        self.coordinates(Slot::Merge(number, axis))
    }

    /// An array of values of type `element`.
    pub(super) fn values(&self, slot: Slot, element: Type<'m>) -> Value<'m> {
        self.array(slot, cell_type(self.module, element))
    }
}
