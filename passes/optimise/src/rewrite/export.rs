//! Puts the chosen nodes in place of a segment's ops.
//!
//! An op whose node was chosen stays where it is. Any other is replaced where it stood, so nothing moves above
//! its checks.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Combine, Formula, General, Mask, Monoid, Role, Semiring};
use blastoff_ir::{Attribute, Block, Builder, Module, Op, Type, Value};
use egg::{Id, Language};
use rustc_hash::{FxHashMap, FxHashSet};

use super::extract::Choice;
use super::import::Imported;
use super::language::{Item, Node};
use crate::laws::{read, respecialise, sum_type};

/// Rewrites the IR. Gives each op that was replaced, with the classes that were built for it.
pub(super) fn write<'m>(
    module: &'m Module,
    imported: &Imported<'m>,
    choice: &Choice<'_>,
) -> Vec<(Op<'m>, Vec<Id>)> {
    let egraph = &imported.egraph;
    let needed: FxHashSet<_> = choice.reached().unwrap_or_default().into_iter().collect();
    let mut writer = Writer { imported, choice, values: FxHashMap::default(), built: Vec::new() };
    let mut changes = Vec::new();
    for (op, class, node) in imported.ops.iter().filter(|(_, class, _)| needed.contains(&egraph.find(*class)))
    {
        let (class, old) = (egraph.find(*class), op.result(0));
        let is_chosen = *choice.node(class) == node.clone().map_children(|child| egraph.find(child));
        if is_chosen && !writer.values.contains_key(&class) {
            writer.values.insert(class, old);
            continue;
        }
        let new = writer.value(module.before(*op), class);
        // A layout means nothing to a formula, but a call or a loop may insist on it.
        if new.is_unused() && writer.built.contains(&class) {
            new.set_type(old.ty());
        }
        if new.ty() == old.ty() {
            old.replace_uses(new);
        }
        writer.built.push(class);
        changes.push((*op, std::mem::take(&mut writer.built)));
    }
    let mut dying: Vec<_> = imported.ops.iter().map(|(op, ..)| *op).collect();
    while let Some(op) = dying.pop() {
        if op.is_unused() {
            module.erase(op);
        }
    }
    changes
}

struct Writer<'m, 'a> {
    imported: &'a Imported<'m>,
    choice: &'a Choice<'a>,
    values: FxHashMap<Id, Value<'m>>,
    /// The classes that were built for the op now being replaced.
    built: Vec<Id>,
}

impl<'m, 'a> Writer<'m, 'a> {
    fn value(&mut self, b: Builder<'m>, class: Id) -> Value<'m> {
        let class = self.imported.egraph.find(class);
        if let Some(&value) = self.values.get(&class) {
            return value;
        }
        let value = match *self.choice.node(class) {
            Node::Item(item) => match self.imported.items[item.0] {
                Item::Value(value) => return value,
                _ => unreachable!("an operand is a value"),
            },
            Node::AsMatrix([axis, x]) | Node::AsVector([axis, x]) => {
                b.change_rank(self.value(b, x), self.axis(axis))
            }
            Node::Read([semiring, reading, x]) => self.read(b, semiring, reading, x),
            ref node => b.formula(self.formula(b, node)),
        };
        self.values.insert(class, value);
        self.built.push(class);
        value
    }

    fn formula(&mut self, builder: Builder<'m>, node: &Node) -> Formula<'m> {
        match *node {
            Node::Transpose(x) => Formula::Transpose { input: self.value(builder, x) },
            Node::Apply([f, x]) => {
                Formula::Apply { input: self.value(builder, x), function: self.function(f) }
            }
            Node::Select([f, x]) => Formula::Select { input: self.value(builder, x), test: self.function(f) },
            Node::Mask([x, wanted]) => {
                let mask = self.mask(builder, wanted).expect("a mask has a tensor");
                Formula::Mask { input: self.value(builder, x), mask }
            }
            Node::Union([f, a, b]) => Formula::Union {
                a: self.value(builder, a),
                b: self.value(builder, b),
                function: self.function(f),
            },
            Node::Intersect([f, a, b]) => Formula::Intersect {
                a: self.value(builder, a),
                b: self.value(builder, b),
                function: self.function(f),
            },
            Node::Combine([how, inputs]) => {
                let (how, is_flipped) = self.unflipped(how);
                let mut combine = self.combine(how);
                for (input, &class) in combine.inputs.iter_mut().zip(self.choice.node(inputs).children()) {
                    input.tensor = self.value(builder, class);
                }
                if is_flipped {
                    combine.sizes.reverse();
                }
                Formula::Combine(combine)
            }
            Node::Broadcast([axis, count, x]) => Formula::Broadcast {
                input: self.value(builder, x),
                count: self.value(builder, count),
                axis: self.axis(axis),
            },
            Node::Multiply([ring, a, b, wanted, transform]) => {
                let (a, b, mask) =
                    (self.value(builder, a), self.value(builder, b), self.mask(builder, wanted));
                let mut semiring = self.ring(builder, ring, [a, b].map(|operand| operand.ty().element()));
                let transform =
                    (*self.choice.node(transform) != Node::Same).then(|| self.function(transform));
                // A `uniform` speaks of the results after the transform that it came with.
                if transform.is_some() || semiring.transform.is_some() {
                    semiring.uniform = None;
                }
                Formula::Multiply { a, b, mask, semiring: Semiring { transform, ..semiring } }
            }
            Node::Reduce([monoid, axis, x, wanted]) => {
                let ((monoid, counts), axis) = (self.monoid(monoid), self.axis(axis));
                Formula::ReduceToVector {
                    input: self.value(builder, x),
                    axis,
                    mask: self.mask(builder, wanted),
                    monoid,
                    counts,
                }
            }
            Node::Total([monoid, x]) => {
                Formula::ReduceToScalar { input: self.value(builder, x), monoid: self.monoid(monoid).0 }
            }
            Node::Count(x) => Formula::Count { input: self.value(builder, x) },
            _ => unreachable!("{node} is not a formula"),
        }
    }

    fn read(&mut self, b: Builder<'m>, semiring: Id, reading: Id, x: Id) -> Value<'m> {
        let (input, stored) = (self.value(b, x), self.reading(reading));
        let (from, to) = (input.ty().element(), sum_type(self.semiring(semiring).sum));
        if stored.is_none() && from == to {
            return input;
        }
        let function = Role::TransformOut.region(b, &[from], |b, entry| read(b, entry[0], stored, to));
        b.formula(Formula::Apply { input, function })
    }

    /// The semiring of a product whose operands have these elements.
    fn ring(&self, b: Builder<'m>, ring: Id, elements: [Type<'m>; 2]) -> Semiring<'m> {
        let Node::Ring([semiring, times, left, right]) = *self.choice.node(ring) else {
            unreachable!("it is a ring")
        };
        let (old, (times, is_flipped)) = (self.semiring(semiring), self.unflipped(times));
        let stored = [left, right].map(|reading| self.reading(reading));
        match self.choice.node(times) {
            Node::Own if !is_flipped => old,
            Node::Own => {
                let types = [1, 0].map(|place| old.multiply.argument(place).ty());
                let multiply =
                    Role::Mult.region(b, &types, |b, pair| b.evaluate(old.multiply, &[pair[1], pair[0]]));
                Semiring {
                    multiply,
                    general: old.general.map(|general| General { stored, ..general }),
                    ..old
                }
            }
            _ => respecialise(b, old, elements, stored),
        }
    }

    fn mask(&mut self, b: Builder<'m>, wanted: Id) -> Option<Mask<'m>> {
        let Node::Where([side, tensor]) = *self.choice.node(wanted) else { return None };
        Some(Mask { tensor: self.value(b, tensor), complement: *self.choice.node(side) == Node::Outside })
    }

    /// What is under any flips, and whether they are odd in number.
    fn unflipped(&self, class: Id) -> (Id, bool) {
        let Node::Flip(inner) = *self.choice.node(class) else { return (class, false) };
        let (class, is_flipped) = self.unflipped(inner);
        (class, !is_flipped)
    }

    fn axis(&self, class: Id) -> usize {
        usize::from(*self.choice.node(class) == Node::Axis(1))
    }

    fn item(&self, class: Id) -> &'a Item<'m> {
        let Node::Item(item) = self.choice.node(class) else { unreachable!("it is an item") };
        &self.imported.items[item.0]
    }

    fn function(&self, class: Id) -> Block<'m> {
        let Item::Function(block) = *self.item(class) else { unreachable!("it is a function") };
        block
    }

    fn combine(&self, class: Id) -> Combine<'m> {
        let Item::Combine(op) = *self.item(class) else { unreachable!("it is a combine") };
        let Some(Formula::Combine(combine)) = Formula::of(op) else { unreachable!("it is a combine") };
        combine
    }

    fn monoid(&self, class: Id) -> (Monoid<'m>, bool) {
        let Item::Monoid(monoid, counts) = *self.item(class) else { unreachable!("it is a monoid") };
        (monoid, counts)
    }

    fn semiring(&self, class: Id) -> Semiring<'m> {
        let Item::Semiring(semiring) = *self.item(class) else { unreachable!("it is a semiring") };
        semiring
    }

    fn reading(&self, class: Id) -> Option<Attribute<'m>> {
        let Node::Item(item) = self.choice.node(class) else { return None };
        let Item::Constant(constant) = self.imported.items[item.0] else { unreachable!("it is a constant") };
        Some(constant)
    }
}
