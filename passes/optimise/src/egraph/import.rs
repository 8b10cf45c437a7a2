//! Reads ops as terms, from which e-graphs are made.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::types::rank;
use blastoff_ir::{Attribute, Op, Value};
use egg::{Id, Language};
use rustc_hash::FxHashMap;

use super::analysis::{Assumptions, Data, EGraph, Kind};
use super::extract::Choice;
use super::language::{Item, ItemId, Node, Shape, Size};
use crate::estimate::{Amount, Entrywise, Figures};
use crate::ring::{Ring, is_plain};
use crate::term::Term;

/// Terms that share their parts. The [`Id`]s here are places in one list, and no classes.
pub(crate) struct Terms<'m> {
    pub(crate) items: Vec<Item<'m>>,
    /// Each op that was read, with its term, in that order.
    pub(crate) ops: Vec<(Op<'m>, Id)>,
    /// Pairs of sizes that are equal, unless a dimension of 1 is stretched.
    pub(crate) stretchable: Vec<[ItemId; 2]>,
    /// Pairs of sizes that products sum over.
    pub(crate) summed: Vec<[ItemId; 2]>,
    kinds: Vec<Kind>,
    nodes: Vec<Node>,
    values: FxHashMap<Value<'m>, (Id, Shape)>,
    interned: FxHashMap<Key<'m>, ItemId>,
}

/// What makes two items one. Of equal operators the first is kept, whose captures are thus defined for all.
#[derive(PartialEq, Eq, Hash)]
enum Key<'m> {
    Value(Value<'m>),
    List(Value<'m>),
    Size(Size<'m>),
    Operator(Term<'m>),
    OwnRing(Term<'m>),
    /// With whether it drops its zeros.
    GeneralRing(Term<'m>, bool),
    Reading(Option<Attribute<'m>>),
}

/// An e-graph of some [`Terms`].
pub(crate) struct Instance {
    pub(crate) egraph: EGraph,
    classes: Vec<Id>,
    written: Vec<(Id, Node)>,
}

impl Instance {
    pub(crate) fn class_of(&self, term: Id) -> Id {
        self.egraph.find(self.classes[usize::from(term)])
    }

    /// The node of a term, whose operands are canonical.
    pub(crate) fn node_of(&self, term: Id) -> Node {
        self.written[usize::from(term)].1.clone().map_children(|child| self.egraph.find(child))
    }

    /// The terms themselves, as a choice.
    pub(crate) fn as_written(&self) -> Choice {
        Choice::as_written(&self.egraph, self.written.iter().map(|(class, node)| (*class, node)))
    }
}

impl<'m> Terms<'m> {
    pub(crate) fn new() -> Self {
        let (items, ops, stretchable, summed, kinds, nodes, values, interned) = Default::default();
        let mut terms = Self { items, ops, stretchable, summed, kinds, nodes, values, interned };
        assert_eq!([Size::None, Size::One].map(|size| terms.size(size)), [ItemId::NO_DIMENSION, ItemId::ONE]);
        terms
    }

    /// The e-graph in which these pairs of terms are `equal`, under some assumptions.
    pub(crate) fn instance(
        &self,
        equal: &[[Id; 2]],
        assumptions: Assumptions,
        stored: impl Fn(ItemId, usize, [Amount<'static>; 2]) -> Figures<'static>,
    ) -> Instance {
        let data = |(place, (item, kind)): (usize, (&Item<'m>, &Kind))| match *item {
            Item::Tensor(value, shape) => Data::tensor(
                shape,
                stored(ItemId(place), rank(value.ty()), shape.map(|size| assumptions.sizes[size.0].into())),
            ),
            Item::Size(_) => Data { shape: [ItemId(place); 2], ..Data::of_kind(Kind::Other) },
            _ => Data::of_kind(kind.clone()),
        };
        let items = self.items.iter().zip(&self.kinds).enumerate().map(data).collect();
        let mut instance = Instance {
            egraph: EGraph::new(Assumptions { items, ..assumptions }),
            classes: Vec::new(),
            written: Vec::new(),
        };
        for node in &self.nodes {
            let node = node.clone().map_children(|child| instance.classes[usize::from(child)]);
            let class = instance.egraph.add(node.clone());
            instance.classes.push(class);
            instance.written.push((class, node));
        }
        for &[a, b] in equal {
            instance.egraph.union(instance.class_of(a), instance.class_of(b));
        }
        instance
    }

    pub(crate) fn add(&mut self, node: Node) -> Id {
        self.nodes.push(node);
        (self.nodes.len() - 1).into()
    }

    pub(crate) fn axis(&mut self, axis: usize) -> Id {
        self.add(Node::Axis(axis as u8))
    }

    pub(crate) fn number(&mut self, number: Value<'m>) -> Id {
        self.item(Key::Value(number), Item::Number(number), Kind::Other)
    }

    pub(crate) fn reading(&mut self, constant: Option<Attribute<'m>>) -> Id {
        self.item(Key::Reading(constant), Item::Reading(constant), Kind::Other)
    }

    pub(crate) fn general_ring(&mut self, ring: Ring<'m>) -> Id {
        self.item(
            Key::GeneralRing(ring.operator_terms(), ring.semiring.drop_identity),
            Item::Ring(ring),
            Kind::LawfulRing,
        )
    }

    /// What an op does to its tensors.
    pub(crate) fn operator(&mut self, op: Op<'m>, kind: Kind) -> Id {
        self.item(Key::Operator(Term::of_operator(op)), Item::Operator(op), kind)
    }

    pub(crate) fn size(&mut self, size: Size<'m>) -> ItemId {
        self.intern(Key::Size(size), Item::Size(size), Kind::Other)
    }

    /// Says that a value holds a size which is known already.
    pub(crate) fn identify(&mut self, value: Value<'m>, size: ItemId) {
        self.interned.insert(Key::Size(Size::Given(value)), size);
    }

    fn item(&mut self, key: Key<'m>, item: Item<'m>, kind: Kind) -> Id {
        let item = self.intern(key, item, kind);
        self.add(Node::Item(item))
    }

    fn intern(&mut self, key: Key<'m>, item: Item<'m>, kind: Kind) -> ItemId {
        *self.interned.entry(key).or_insert_with(|| {
            self.items.push(item);
            self.kinds.push(kind);
            ItemId(self.items.len() - 1)
        })
    }

    /// The term of a tensor and its shape. Unless its op has been [read](Self::read), it is a leaf.
    pub(crate) fn tensor(&mut self, tensor: Value<'m>) -> (Id, Shape) {
        if let Some(&known) = self.values.get(&tensor) {
            return known;
        }
        let (source, is_flipped) = source_of_entries(tensor);
        let size = |axis| {
            if axis < rank(tensor.ty()) {
                Size::Of(source, axis ^ usize::from(is_flipped))
            } else {
                Size::None
            }
        };
        let shape = [0, 1].map(|axis| self.size(size(axis)));
        let leaf = self.item(Key::Value(tensor), Item::Tensor(tensor, shape), Kind::Other);
        *self.values.entry(tensor).or_insert((leaf, shape))
    }

    /// Reads a formula, a change of rank, a selection, a diagonal or a power. The ops that give its operands are leaves
    /// unless they were read before.
    pub(crate) fn read(&mut self, op: Op<'m>) -> Id {
        let (node, shape) = match Formula::of(op) {
            Some(formula) => self.formula(op, &formula),
            None => self.storage_op(op),
        };
        let term = self.add(node);
        self.values.insert(op.result(0), (term, shape));
        self.ops.push((op, term));
        term
    }

    fn formula(&mut self, op: Op<'m>, formula: &Formula<'m>) -> (Node, Shape) {
        const NONE: ItemId = ItemId::NO_DIMENSION;
        match *formula {
            Formula::Transpose { input } => {
                let (input, [rows, columns]) = self.tensor(input);
                (Node::Transpose(input), [columns, rows])
            }
            Formula::Broadcast { input, count, axis } => {
                let ((input, [length, _]), count) = (self.tensor(input), self.size(Size::Given(count)));
                let shape = if axis == 1 { [length, count] } else { [count, length] };
                (Node::Broadcast([self.axis(axis), self.add(Node::Item(count)), input]), shape)
            }
            Formula::Multiply { a, b, semiring, .. } => {
                let [(a, left), (b, right)] = [a, b].map(|operand| self.tensor(operand));
                let kind = if is_plain(semiring) { Kind::PlainRing } else { Kind::Other };
                let ring = Item::Ring(Ring { semiring, is_general: false });
                let (inner, shape) = if left[1] == NONE {
                    (left[0], [right[1], NONE])
                } else {
                    (left[1], [left[0], right[1]])
                };
                self.summed.push([inner, right[0]]);
                (Node::Product([self.item(Key::OwnRing(Term::of_operator(op)), ring, kind), a, b]), shape)
            }
            Formula::ReduceToVector { input, axis, .. } => {
                let (input, shape) = self.tensor(input);
                (
                    Node::Reduce([self.operator(op, Kind::Other), self.axis(axis), input]),
                    [shape[1 - axis], NONE],
                )
            }
            Formula::ReduceToScalar { input, .. } | Formula::Count { input } => {
                let kind = if formula.is_view() { Kind::Count } else { Kind::Other };
                (Node::Total([self.operator(op, kind), self.tensor(input).0]), [NONE; 2])
            }
            _ => self.map(op, formula),
        }
    }

    fn map(&mut self, op: Op<'m>, formula: &Formula<'m>) -> (Node, Shape) {
        let (map, inputs) = Entrywise::of(formula).expect("the other formulas are entry-wise");
        let (inputs, shapes): (Vec<_>, Vec<_>) = inputs.into_iter().map(|input| self.tensor(input)).unzip();
        let shape = match formula.sizes() {
            Some(sizes) => {
                [0, 1].map(|axis| self.size(sizes.get(axis).map_or(Size::None, |&size| Size::Given(size))))
            }
            None => shapes[0],
        };
        let pairs = shapes.iter().flat_map(|own| [0, 1].map(|axis| [own[axis], shape[axis]]));
        self.stretchable.extend(pairs.filter(|[own, wanted]| own != wanted));
        let node = match formula {
            Formula::Mask { mask, .. } => Node::Mask([
                self.add(if mask.complement { Node::Outside } else { Node::Inside }),
                inputs[0],
                inputs[1],
            ]),
            _ => {
                let parameters = [
                    self.operator(op, Kind::Map(map)),
                    self.add(Node::Item(shape[0])),
                    self.add(Node::Item(shape[1])),
                ];
                Node::Map(parameters.into_iter().chain(inputs).collect())
            }
        };
        (node, shape)
    }

    fn storage_op(&mut self, op: Op<'m>) -> (Node, Shape) {
        const NONE: ItemId = ItemId::NO_DIMENSION;
        let ((input, mut shape), axis) =
            (self.tensor(op.operand(0)), op.integer("axis").unwrap_or(0) as usize);
        match op.name() {
            graphblas::AS_MATRIX => {
                let shape = if axis == 1 { [shape[0], ItemId::ONE] } else { [ItemId::ONE, shape[0]] };
                (Node::AsMatrix([self.axis(axis), input]), shape)
            }
            graphblas::AS_VECTOR => (Node::AsVector([self.axis(axis), input]), [shape[1 - axis], NONE]),
            graphblas::DIAG => {
                self.stretchable.push(shape);
                (Node::Diagonal(input), [shape[0], NONE])
            }
            graphblas::POWER => {
                let ring = crate::expand::ring_of_power(op).expect("only a lawful power is read");
                self.summed.push(shape);
                let (ring, exponent) = (self.general_ring(ring), self.size(Size::Given(op.operand(1))));
                (
                    Node::Power([ring, self.add(Node::Item(exponent)), input, self.tensor(op.operand(2)).0]),
                    shape,
                )
            }
            name => {
                let is_single = name == graphblas::GET_ELEMENT;
                let mut selection = |this: &mut Self, axis: usize, input| {
                    let list = op.operand(1 + axis);
                    shape[axis] = this.size(if is_single { Size::One } else { Size::Listed(list) });
                    let list = this.item(Key::List(list), Item::List(list), Kind::Other);
                    Node::Select([this.axis(axis), list, this.add(Node::Item(shape[axis])), input])
                };
                let rows = selection(self, 0, input);
                let rows = self.add(rows);
                match selection(self, 1, rows) {
                    both if is_single => {
                        (Node::Element([self.number(op.operand(3)), self.add(both)]), [NONE; 2])
                    }
                    both => (both, shape),
                }
            }
        }
    }
}

/// The stored or shared matrix of which another is a map, a part or the transpose, and whether it is the transpose. To ask
/// that one for its sizes or its count leaves the other free to be computed where it is used.
pub(crate) fn source_of_entries<'m>(tensor: Value<'m>) -> (Value<'m>, bool) {
    const MOST_STEPS: usize = 4;
    let under = |&(tensor, is_flipped): &(Value<'m>, bool)| match Formula::defining(tensor)? {
        Formula::Apply { input, .. } | Formula::Select { input, .. } => Some((input, is_flipped)),
        Formula::Transpose { input } => Some((input, !is_flipped)),
        _ => None,
    };
    let chain =
        std::iter::successors(Some((tensor, false)), under).take(1 + MOST_STEPS * (rank(tensor.ty()) - 1));
    let is_at_hand =
        |&(tensor, _): &(Value<'m>, bool)| Formula::defining(tensor).is_none() || tensor.uses().len() > 1;
    chain.filter(is_at_hand).last().unwrap_or((tensor, false))
}
