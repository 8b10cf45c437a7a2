//! Builds the ops of chosen nodes.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Mask, Role};
use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Attribute, Builder, Compare, Value};
use egg::Id;
use rustc_hash::FxHashMap;

use super::analysis::{EGraph, axis};
use super::extract::Choice;
use super::language::{Item, ItemId, Node, Size};
use crate::expand::build_power;
use crate::ring::{Ring, read};

#[derive(Clone)]
pub(crate) struct Exporter<'a, 'm> {
    items: &'a [Item<'m>],
    egraph: &'a EGraph,
    choice: &'a Choice,
    /// The classes that have a value at the place where ops are being built.
    pub(crate) values: FxHashMap<Id, Value<'m>>,
}

/// The value of an item that is a size.
pub(crate) fn size_value<'m>(b: Builder<'m>, items: &[Item<'m>], size: ItemId) -> Value<'m> {
    match items[size.0] {
        Item::Size(Size::Given(value)) => value,
        Item::Size(Size::Of(tensor, axis)) => b.size(tensor, axis),
        Item::Size(Size::Listed(list)) => b.op(graphblas::NUM_INDICES).operands([list]).value(b.index_type()),
        _ => b.index(1),
    }
}

impl<'a, 'm> Exporter<'a, 'm> {
    pub(crate) fn new(items: &'a [Item<'m>], egraph: &'a EGraph, choice: &'a Choice) -> Self {
        Self { items, egraph, choice, values: FxHashMap::default() }
    }

    /// The value of a class, which is built here if it has none yet.
    pub(crate) fn value(&mut self, b: Builder<'m>, class: Id) -> Value<'m> {
        if let Some(&value) = self.values.get(&class) {
            return value;
        }
        let value = self.build(b, &self.choice[class]);
        *self.values.entry(class).or_insert(value)
    }

    fn build(&mut self, b: Builder<'m>, node: &'a Node) -> Value<'m> {
        match *node {
            Node::Item(item) if let Item::Tensor(tensor, _) = self.items[item.0] => tensor,
            Node::Transpose(x) => b.formula(Formula::Transpose { input: self.value(b, x) }),
            Node::Broadcast([along, count, x]) => {
                let (input, count) = (self.value(b, x), self.size(b, count));
                b.formula(Formula::Broadcast { input, count, axis: axis(self.egraph, along) })
            }
            Node::Map(ref children) => {
                let sizes = children[1..3].iter().filter(|&&size| self.item_id(size) != ItemId::NO_DIMENSION);
                let sizes: Vec<_> = sizes.map(|&size| self.size(b, size)).collect();
                self.like_operator(b, children[0], node, &sizes)
            }
            Node::Reduce([operator, ..]) | Node::Total([operator, _]) => {
                self.like_operator(b, operator, node, &[])
            }
            Node::Mask([side, x, mask]) => {
                let (input, complement) = (self.value(b, x), self.egraph[side].nodes[0] == Node::Outside);
                b.masked(input, Some(Mask { tensor: self.value(b, mask), complement }))
            }
            Node::Product([ring, left, right]) => {
                let [(left, left_reading), (right, right_reading)] =
                    [left, right].map(|it| self.factor(b, it, ring));
                let elements = [left, right].map(|operand| operand.ty().element());
                let semiring = self.ring(ring).specialised(b, elements, [left_reading, right_reading]);
                b.formula(Formula::Multiply { a: left, b: right, mask: None, semiring })
            }
            Node::AsMatrix([along, x]) | Node::AsVector([along, x]) => {
                b.change_rank(self.value(b, x), axis(self.egraph, along))
            }
            Node::Select(_) => self.selection(b, node),
            Node::Diagonal(x) | Node::Spread(x) => b.diagonal(self.value(b, x)),
            Node::Element([absent, x]) => {
                b.get_element(self.value(b, x), &[b.index(0); 2], self.number(absent))
            }
            Node::Power([ring, exponent, base, identity]) => {
                let [base, identity] = [base, identity].map(|operand| self.value(b, operand));
                build_power(b, self.ring(ring), base, self.size(b, exponent), identity)
            }
            Node::Repeat([count, start, step]) => self.repeat(b, count, start, step),
            _ => self.linear(b, node),
        }
    }

    fn linear(&mut self, b: Builder<'m>, node: &'a Node) -> Value<'m> {
        let ring = self.ring(egg::Language::children(node)[0]);
        let (sum, ty) = (ring.semiring.sum, ring.ty());
        let inputs: Vec<_> = node.tensors().iter().map(|&input| self.value(b, input)).collect();
        let (input, last) = (inputs[0], inputs[inputs.len() - 1]);
        match *node {
            Node::Read([_, reading, _]) if self.reading(reading).is_none() && input.ty().element() == ty => {
                input
            }
            Node::Read([_, reading, _]) => {
                let stored = self.reading(reading);
                let function = Role::TransformOut
                    .region(b, &[input.ty().element()], |b, entry| read(b, entry[0], stored, ty));
                b.formula(Formula::Apply { input, function })
            }
            Node::Sum(_) => b.formula(Formula::Union { a: input, b: last, function: sum.add }),
            Node::Scale([_, factor, _]) => {
                let function = Role::TransformOut
                    .region(b, &[ty], |b, entry| b.evaluate(ring.times(), &[self.number(factor), entry[0]]));
                b.formula(Formula::Apply { input, function })
            }
            Node::Times(_) => {
                let function =
                    ring.specialised(b, [input, last].map(|it| it.ty().element()), [None; 2]).multiply;
                b.formula(Formula::Intersect { a: input, b: last, function })
            }
            Node::RowSums(_) => {
                let drop_identity = ring.semiring.drop_identity;
                b.formula(Formula::ReduceToVector {
                    input,
                    axis: 1,
                    mask: None,
                    monoid: sum,
                    counts: false,
                    drop_identity,
                })
            }
            Node::NonZero(_) => {
                let test = Role::SelectOut
                    .region(b, &[ty], |b, entry| b.compare(Compare::Ne, entry[0], ring.zero(b)));
                b.formula(Formula::Select { input, test })
            }
            _ => unreachable!("{node} has no value of its own"),
        }
    }

    /// The formula of an operator, for the tensors of a node.
    fn like_operator(&mut self, b: Builder<'m>, operator: Id, node: &Node, sizes: &[Value<'m>]) -> Value<'m> {
        let Item::Operator(op) = self.items[self.item_id(operator).0] else {
            unreachable!("it is an operator")
        };
        let inputs: Vec<_> = node.tensors().iter().map(|&input| self.value(b, input)).collect();
        b.formula(Formula::of(op).expect("an operator is a formula").with_operands(&inputs, sizes))
    }

    /// An operand of a product, and how to read it. A product that reads it so itself needs no converted copy.
    fn factor(&mut self, b: Builder<'m>, class: Id, ring: Id) -> (Value<'m>, Option<Attribute<'m>>) {
        match self.choice[class] {
            Node::Read([own, reading, x]) if own == ring => (self.value(b, x), self.reading(reading)),
            Node::Transpose(x) if matches!(self.choice[x], Node::Read(_)) => {
                let (input, reading) = self.factor(b, x, ring);
                (b.formula(Formula::Transpose { input }), reading)
            }
            _ => (self.value(b, class), None),
        }
    }

    /// One `extract` for a selection, and for one along the other axis right under it.
    fn selection(&mut self, b: Builder<'m>, mut node: &'a Node) -> Value<'m> {
        let (mut lists, mut input) = ([None; 2], None);
        while let Node::Select([along, list, _, x]) = *node
            && lists[axis(self.egraph, along)].is_none()
        {
            let Item::List(list) = self.items[self.item_id(list).0] else { unreachable!("it is a list") };
            lists[axis(self.egraph, along)] =
                Some(if list.ty().is_number() { b.index_range(list, b.index(1)) } else { list });
            (node, input) = (&self.choice[x], Some(x));
        }
        let class = input.expect("the node is a selection");
        let input = self.value(b, class);
        let all = |axis| b.index_range(b.index(0), b.size(input, axis));
        b.extract(
            input,
            (0..self.egraph[class].data.rank).map(|axis| lists[axis].unwrap_or_else(|| all(axis))),
        )
    }

    fn repeat(&mut self, b: Builder<'m>, count: Id, start: Id, step: Id) -> Value<'m> {
        let carried =
            self.egraph.lookup(Node::Carried([count, start])).expect("the step uses what is carried");
        let (count, start) = (self.size(b, count), self.value(b, start));
        let is_left = |b: Builder<'m>, state: &[Value<'m>]| b.compare(Compare::Lt, state[0], count);
        let round = |b: Builder<'m>, state: &[Value<'m>]| {
            let mut inside = self.clone();
            inside.values.insert(carried, state[1]);
            let next = inside.value(b, step);
            next.set_type(start.ty());
            vec![b.addi(state[0], b.number(count.ty(), 1)), next]
        };
        b.while_loop(&[b.number(count.ty(), 0), start], is_left, round)[1]
    }

    fn item_id(&self, class: Id) -> ItemId {
        let Node::Item(item) = self.egraph[class].nodes[0] else { unreachable!("the class is an item") };
        item
    }

    fn size(&self, b: Builder<'m>, class: Id) -> Value<'m> {
        size_value(b, self.items, self.item_id(class))
    }

    fn number(&self, class: Id) -> Value<'m> {
        let Item::Number(number) = self.items[self.item_id(class).0] else { unreachable!("it is a number") };
        number
    }

    fn ring(&self, class: Id) -> Ring<'m> {
        let Item::Ring(ring) = self.items[self.item_id(class).0] else { unreachable!("it is a ring") };
        ring
    }

    fn reading(&self, class: Id) -> Option<Attribute<'m>> {
        let Item::Reading(constant) = self.items[self.item_id(class).0] else {
            unreachable!("it is a reading")
        };
        constant
    }
}
