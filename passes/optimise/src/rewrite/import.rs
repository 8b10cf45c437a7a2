//! Reads the ops of a segment into an e-graph.

use blastoff_dialects::formula::{Formula, Mask, Monoid, Semiring};
use blastoff_dialects::types::rank;
use blastoff_ir::{Attribute, Block, Op, Value};
use egg::Id;
use rustc_hash::FxHashMap;

use super::analysis::{Data, EGraph};
use super::language::{Item, ItemId, Node};
use crate::demand::Demands;
use crate::laws::{Lawbook, Laws, readings};
use crate::term::Term;

/// A segment as an e-graph.
#[derive(Default)]
pub(super) struct Imported<'m> {
    pub(super) egraph: EGraph,
    pub(super) items: Vec<Item<'m>>,
    /// Each op in order, with its class and its node.
    pub(super) ops: Vec<(Op<'m>, Id, Node)>,
    /// The classes of the values that are used outside the segment.
    pub(super) roots: Vec<Id>,
    classes: FxHashMap<Value<'m>, Id>,
    /// The class of each item, by its kind and its structure.
    interned: FxHashMap<(&'static str, Term<'m>), Id>,
    lawbook: Lawbook<'m>,
}

impl<'m> Imported<'m> {
    pub(super) fn read(demands: &Demands<'m>, ops: &[Op<'m>]) -> Self {
        let mut imported = Self::default();
        for &op in ops {
            for operand in op.operands() {
                imported.admit(demands, operand);
            }
            let node = imported.node(op);
            let class = imported.egraph.add(node.clone());
            imported.classes.insert(op.result(0), class);
            imported.ops.push((op, class, node));
            if op.result(0).uses().iter().any(|it| !ops.contains(&it.op) || rank(op.result(0).ty()) == 0) {
                imported.roots.push(class);
            }
        }
        imported
    }

    /// Makes a leaf of a value, unless it is a tensor of the segment.
    fn admit(&mut self, demands: &Demands<'m>, value: Value<'m>) {
        if rank(value.ty()) > 0 && !self.classes.contains_key(&value) {
            let data = Data::stored(rank(value.ty()), demands.facts(value).extent);
            let class = self.item(Item::Value(value), data);
            self.classes.insert(value, class);
        }
    }

    fn node(&mut self, op: Op<'m>) -> Node {
        let Some(formula) = Formula::of(op) else {
            let operands =
                [self.axis(op.integer("axis").unwrap_or(0) as usize), self.classes[&op.operand(0)]];
            return if op.name() == "graphblas.as_matrix" {
                Node::AsMatrix(operands)
            } else {
                Node::AsVector(operands)
            };
        };
        match formula {
            Formula::Transpose { input } => Node::Transpose(self.classes[&input]),
            Formula::Apply { input, function } => {
                Node::Apply([self.function(function, 1), self.classes[&input]])
            }
            Formula::Select { input, test } => Node::Select([self.function(test, 1), self.classes[&input]]),
            Formula::Mask { input, mask } => Node::Mask([self.classes[&input], self.wanted(Some(mask))]),
            Formula::Union { a, b, function } => {
                Node::Union([self.function(function, 2), self.classes[&a], self.classes[&b]])
            }
            Formula::Intersect { a, b, function } => {
                Node::Intersect([self.function(function, 2), self.classes[&a], self.classes[&b]])
            }
            Formula::Combine(combine) => {
                let inputs =
                    Node::Inputs(combine.inputs.iter().map(|input| self.classes[&input.tensor]).collect());
                let laws = Laws {
                    positional: combine.function.argument_count() > combine.inputs.len(),
                    required: (0..combine.inputs.len())
                        .filter(|&place| combine.inputs[place].required)
                        .collect(),
                    base: combine.base,
                    everywhere: combine.everywhere.is_some(),
                    ..Laws::default()
                };
                let data = Data { rank: combine.sizes.len(), laws, ..Data::default() };
                let how = self.intern("combine", Term::of_operator(op), Item::Combine(op), data);
                Node::Combine([how, self.egraph.add(inputs)])
            }
            Formula::Broadcast { input, count, axis } => {
                let count = self.intern("count", Term::of_value(count), Item::Value(count), Data::default());
                Node::Broadcast([self.axis(axis), count, self.classes[&input]])
            }
            Formula::Multiply { a, b, mask, semiring } => {
                let transform = match semiring.transform {
                    Some(transform) => self.function(transform, 1),
                    None => self.egraph.add(Node::Same),
                };
                Node::Multiply([
                    self.ring(op, semiring),
                    self.classes[&a],
                    self.classes[&b],
                    self.wanted(mask),
                    transform,
                ])
            }
            Formula::ReduceToVector { input, axis, mask, monoid, counts } => Node::Reduce([
                self.monoid(op, monoid, counts),
                self.axis(axis),
                self.classes[&input],
                self.wanted(mask),
            ]),
            Formula::ReduceToScalar { input, monoid } => {
                Node::Total([self.monoid(op, monoid, false), self.classes[&input]])
            }
            Formula::Count { input } => Node::Count(self.classes[&input]),
            Formula::Fill { .. } => unreachable!("a fill is in no segment"),
        }
    }

    fn axis(&mut self, axis: usize) -> Id {
        self.egraph.add(Node::Axis(axis as u8))
    }

    fn wanted(&mut self, mask: Option<Mask<'m>>) -> Id {
        let Some(Mask { tensor, complement }) = mask else { return self.egraph.add(Node::All) };
        let side = self.egraph.add(if complement { Node::Outside } else { Node::Inside });
        self.egraph.add(Node::Where([side, self.classes[&tensor]]))
    }

    fn function(&mut self, block: Block<'m>, values: usize) -> Id {
        let laws = self.lawbook.function(block, values);
        self.intern("function", Term::of_blocks([block]), Item::Function(block), laws.into())
    }

    fn monoid(&mut self, op: Op<'m>, monoid: Monoid<'m>, counts: bool) -> Id {
        let laws = self.lawbook.monoid(monoid);
        let laws = Laws { sum: laws.sum.filter(|_| !counts), ..laws };
        self.intern("monoid", Term::of_operator(op), Item::Monoid(monoid, counts), laws.into())
    }

    fn ring(&mut self, op: Op<'m>, semiring: Semiring<'m>) -> Id {
        let laws = self.lawbook.semiring(semiring);
        let item = self.intern("semiring", Term::of_operator(op), Item::Semiring(semiring), laws.into());
        let [left, right] = readings(semiring).map(|stored| self.reading(stored));
        let own = self.egraph.add(Node::Own);
        self.egraph.add(Node::Ring([item, own, left, right]))
    }

    fn reading(&mut self, stored: Option<Attribute<'m>>) -> Id {
        let Some(constant) = stored else { return self.egraph.add(Node::Plain) };
        let laws = self.lawbook.reading(stored);
        self.intern("constant", Term::of_constant(constant), Item::Constant(constant), laws.into())
    }

    /// The class of an item. Of equal items the first is kept, whose captures are thus defined for all.
    fn intern(&mut self, kind: &'static str, term: Term<'m>, item: Item<'m>, data: Data) -> Id {
        let key = (kind, term);
        let class = self.interned.get(&key).copied().unwrap_or_else(|| self.item(item, data));
        self.interned.insert(key, class);
        class
    }

    fn item(&mut self, item: Item<'m>, data: Data) -> Id {
        self.items.push(item);
        self.egraph.analysis.0.push(data);
        self.egraph.add(Node::Item(ItemId(self.items.len() - 1)))
    }
}

impl From<Laws> for Data {
    fn from(laws: Laws) -> Self {
        Self { laws, ..Self::default() }
    }
}
