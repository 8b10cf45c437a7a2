//! What is known of each class: its shape, the estimator's figures, and what the item in it allows.

use std::borrow::Cow;

use egg::{Analysis, DidMerge, Id};

use super::language::{ItemId, Node, Shape};
use crate::estimate::{Amount, Entrywise, Factors, Figures, Input, Skew};

pub(crate) type EGraph = egg::EGraph<Node, Assumptions>;

#[derive(Clone, Debug)]
pub(crate) struct Data {
    /// For a size, its own item twice.
    pub(crate) shape: Shape,
    /// 0 for all but tensors.
    pub(crate) rank: usize,
    pub(crate) figures: Figures<'static>,
    /// See [`Facts::may_be_large`](crate::demand::Facts::may_be_large).
    pub(crate) may_be_large: bool,
    /// The count of the `repeat` in whose every round it is computed.
    pub(crate) repeats: Option<ItemId>,
    pub(crate) kind: Kind,
}

/// What a class stands for, as far as rules and prices care.
#[derive(Clone, Debug, Default)]
pub(crate) enum Kind {
    #[default]
    Other,
    /// The operator of a map.
    Map(Entrywise),
    /// The operator of a total that only counts.
    Count,
    /// A ring whose products are sums of terms that depend on their two factors alone.
    PlainRing,
    /// Likewise, and they may be regrouped.
    LawfulRing,
}

/// What is taken to be so of the items.
#[derive(Default)]
pub(crate) struct Assumptions {
    pub(crate) items: Vec<Data>,
    /// The value of each item that is a size.
    pub(crate) sizes: Vec<f64>,
    /// Whether a background that is known only at run time is taken not to be zero, and so to fill its matrix.
    pub(crate) backgrounds_fill: bool,
}

impl Data {
    /// That of what is no tensor.
    pub(crate) fn of_kind(kind: Kind) -> Self {
        let (shape, figures) = ([ItemId::NO_DIMENSION; 2], Figures::full([1.0.into(); 2]));
        Self { shape, rank: 0, figures, may_be_large: false, repeats: None, kind }
    }

    pub(crate) fn tensor(shape: Shape, figures: Figures<'static>) -> Self {
        Self {
            shape,
            rank: rank_of(shape),
            figures,
            may_be_large: figures.is_large(),
            ..Self::of_kind(Kind::Other)
        }
    }
}

fn rank_of(shape: Shape) -> usize {
    shape.iter().filter(|&&size| size != ItemId::NO_DIMENSION).count()
}

impl Analysis<Node> for Assumptions {
    type Data = Data;

    fn make(egraph: &mut EGraph, node: &Node, _: Id) -> Data {
        match node {
            Node::Item(item) => return egraph.analysis.items[item.0].clone(),
            Node::Inside | Node::Outside | Node::Axis(_) => return Data::of_kind(Kind::Other),
            _ => {}
        }
        let shape = shape_of(egraph, node);
        let mut data = Data::tensor(shape, figures_of(egraph, node, &Assumed(egraph)));
        let operand = |place: usize| &egraph[node.tensors()[place]].data;
        data.may_be_large |= data.rank == 2
            && match entrywise(egraph, node) {
                Some(map) => map.may_be_large(|place| operand(place).may_be_large),
                None => matches!(node, Node::Transpose(_)) && operand(0).may_be_large,
            };
        data.repeats = match *node {
            Node::Carried([count, _]) => Some(size(egraph, count)),
            Node::Repeat([_, start, _]) => egraph[start].data.repeats,
            _ => node.tensors().iter().find_map(|&operand| egraph[operand].data.repeats),
        };
        data
    }

    /// Equal tensors have equal entries, so the lesser estimate is the better.
    fn merge(&mut self, kept: &mut Data, other: Data) -> DidMerge {
        assert_eq!(kept.rank, other.rank, "a rule equates tensors of different ranks");
        let [ours, theirs] = [&*kept, &other].map(|data| data.figures.entries.known());
        if theirs < ours {
            (kept.figures, kept.may_be_large) = (other.figures, other.may_be_large);
        }
        DidMerge(theirs < ours, ours < theirs)
    }
}

/// The description of a node, if it is entry-wise.
pub(crate) fn entrywise<'g>(egraph: &'g EGraph, node: &Node) -> Option<Cow<'g, Entrywise>> {
    Some(Cow::Owned(match node {
        Node::Map(children) if let Kind::Map(map) = &egraph[children[0]].data.kind => {
            return Some(Cow::Borrowed(map));
        }
        Node::Mask([side, ..]) => Entrywise::mask(egraph[*side].nodes[0] == Node::Outside),
        Node::Sum(_) => Entrywise::simple(&[Input::OPTIONAL; 2]),
        Node::Times(_) => Entrywise::simple(&[Input::REQUIRED; 2]),
        Node::Scale(_) | Node::NonZero(_) => Entrywise::simple(&[Input::REQUIRED]),
        Node::Read(_) => Entrywise { is_view: true, work: 0.0, ..Entrywise::simple(&[Input::REQUIRED]) },
        _ => return None,
    }))
}

pub(crate) fn axis(egraph: &EGraph, class: Id) -> usize {
    usize::from(egraph[class].nodes[0] == Node::Axis(1))
}

/// The item in a class that is a size.
pub(crate) fn size(egraph: &EGraph, class: Id) -> ItemId {
    egraph[class].data.shape[0]
}

fn shape_of(egraph: &EGraph, node: &Node) -> Shape {
    const NONE: ItemId = ItemId::NO_DIMENSION;
    let shape = |class: Id| egraph[class].data.shape;
    let with = |mut shape: Shape, along: Id, count: ItemId| {
        shape[axis(egraph, along)] = count;
        shape
    };
    match *node {
        Node::Transpose(x) => [shape(x)[1], shape(x)[0]],
        Node::Broadcast([along, count, x]) => with([shape(x)[0]; 2], along, size(egraph, count)),
        Node::AsMatrix([along, x]) => with([shape(x)[0]; 2], along, ItemId::ONE),
        Node::Select([along, _, count, x]) => with(shape(x), along, size(egraph, count)),
        Node::Map(ref children) => [1, 2].map(|place| size(egraph, children[place])),
        Node::Product([_, a, b]) if shape(a)[1] == NONE => [shape(b)[1], NONE],
        Node::Product([_, a, b]) => [shape(a)[0], shape(b)[1]],
        Node::Reduce([_, along, x]) | Node::AsVector([along, x]) => [shape(x)[1 - axis(egraph, along)], NONE],
        Node::Diagonal(x) | Node::RowSums([_, x]) => [shape(x)[0], NONE],
        Node::Spread(x) => [shape(x)[0]; 2],
        Node::Total(_) | Node::Element(_) => [NONE; 2],
        _ => shape(node.tensors()[0]),
    }
}

/// Where an estimate gets what it does not derive: from assumptions now, or from the program as it runs.
pub(crate) trait Measures<'m> {
    fn figures(&self, class: Id) -> Figures<'m>;

    fn size(&self, size: ItemId) -> Amount<'m>;

    /// Whether the map with this operator is full, if that can be told. See [`Entrywise::figures`].
    fn is_full(&self, _operator: Id) -> Option<Amount<'m>> {
        None
    }

    fn skew(&self) -> Skew {
        Skew::TYPICAL
    }
}

/// The measures that an e-graph assumes.
pub(crate) struct Assumed<'g>(pub(crate) &'g EGraph);

impl Measures<'static> for Assumed<'_> {
    fn figures(&self, class: Id) -> Figures<'static> {
        self.0[class].data.figures
    }

    fn size(&self, size: ItemId) -> Amount<'static> {
        self.0.analysis.sizes[size.0].into()
    }

    fn is_full(&self, _: Id) -> Option<Amount<'static>> {
        self.0.analysis.backgrounds_fill.then(|| 1.0.into())
    }
}

pub(crate) fn factors<'m>(egraph: &EGraph, operands: [Id; 2], measures: &impl Measures<'m>) -> Factors<'m> {
    Factors {
        figures: operands.map(|operand| measures.figures(operand)),
        left_rank: egraph[operands[0]].data.rank,
    }
}

/// The two operands of the last squaring in a power, whose exponent is taken to be large enough for one before it.
pub(crate) fn last_squaring<'m>(egraph: &EGraph, base: Id, measures: &impl Measures<'m>) -> Factors<'m> {
    Factors { figures: [factors(egraph, [base; 2], measures).product(measures.skew()); 2], left_rank: 2 }
}

/// The figures of a node that is no item.
pub(crate) fn figures_of<'m>(egraph: &EGraph, node: &Node, measures: &impl Measures<'m>) -> Figures<'m> {
    let (of, shape) = (|class| measures.figures(class), shape_of(egraph, node));
    let sizes = || shape.map(|size| measures.size(size));
    if let Some(map) = entrywise(egraph, node) {
        let inputs: Vec<_> = node.tensors().iter().map(|&input| of(input)).collect();
        let is_full = if let Node::Map(children) = node { measures.is_full(children[0]) } else { None };
        return map.figures(&inputs, (rank_of(shape), sizes()), is_full);
    }
    match *node {
        Node::Transpose(x) => of(x).transposed(),
        Node::Broadcast([along, count, x]) => {
            of(x).broadcast(axis(egraph, along), measures.size(size(egraph, count)))
        }
        Node::AsMatrix([along, x]) => of(x).broadcast(axis(egraph, along), 1.0.into()),
        Node::Select([along, _, count, x]) => {
            of(x).selected(axis(egraph, along), measures.size(size(egraph, count)))
        }
        Node::Product([_, a, b]) => factors(egraph, [a, b], measures).product(measures.skew()),
        Node::Power([_, _, base, _]) => last_squaring(egraph, base, measures).product(measures.skew()),
        Node::Reduce([_, along, x]) | Node::AsVector([along, x]) => of(x).reduced(axis(egraph, along)),
        Node::Diagonal(x) | Node::RowSums([_, x]) => of(x).reduced(1),
        Node::Spread(x) => Figures::within([of(x).entries; 2], of(x).entries),
        Node::Repeat([_, _, step]) => of(step),
        // After a few rounds it has spread along its longer side.
        Node::Carried([_, start]) => {
            let ([rows, columns], lines) = (sizes(), of(start).lines);
            Figures::within([rows, columns], (rows * lines[1]).min(columns * lines[0]).max(rows.max(columns)))
        }
        _ => Figures::full([1.0.into(); 2]),
    }
}
