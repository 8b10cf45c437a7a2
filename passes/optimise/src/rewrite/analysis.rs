//! What is known of each class: its rank, about how many entries it has, and what laws an item obeys.
//!
//! Sizes are unknown while compiling, so the estimates are those of a typical graph, in units of n. They
//! need only put vectors, sparse matrices, products and dense matrices in that order.

use egg::{Analysis, DidMerge, Id, Language};

use super::language::Node;
use crate::demand::Extent;
use crate::laws::Laws;

pub(super) type EGraph = egg::EGraph<Node, Estimator>;

/// The entries of a row of a sparse matrix.
const DEGREE: f64 = 16.0;
/// By how much hubs make a product larger than average degrees would.
const SKEW: f64 = 4.0;
/// The entries of a row of a dense matrix.
const DENSE: f64 = 1e6;
/// The share of a sum's work that a mask leaves, unless it is known to be sparser. It is above a half, so that
/// one sum is not made into two.
const MASKED: f64 = 0.6;
/// What any node costs, so that of two forms that do the same work the shorter wins.
const NODE: f64 = 0.01;

#[derive(Clone, Debug, Default)]
pub(super) struct Data {
    /// 0 for all but tensors.
    pub(super) rank: usize,
    /// For a `where`, those of its tensor if the inside is wanted.
    pub(super) entries: f64,
    /// Whether it is made entry by entry from a product or a reduction that has no mask.
    pub(super) unmasked: bool,
    pub(super) laws: Laws,
}

impl Data {
    /// A tensor from outside the segment.
    pub(super) fn stored(rank: usize, extent: Extent) -> Self {
        let entries = match extent {
            _ if rank < 2 => 1.0,
            Extent::Sparse | Extent::Gated => DEGREE,
            Extent::Product => DEGREE * DEGREE * SKEW,
            Extent::Dense => DENSE,
        };
        Self { rank, entries, ..Self::default() }
    }

    /// Whether it is no larger than a stored tensor usually is.
    pub(super) fn is_sparse(&self) -> bool {
        self.entries < DEGREE * DEGREE
    }

    fn tensor(rank: usize, entries: f64, unmasked: bool) -> Self {
        Self {
            rank,
            entries: entries.min(if rank == 2 { DENSE } else { 1.0 }),
            unmasked,
            laws: Laws::default(),
        }
    }
}

/// The analysis. It holds the data of each item.
#[derive(Default)]
pub(super) struct Estimator(pub(super) Vec<Data>);

impl Analysis<Node> for Estimator {
    type Data = Data;

    fn make(egraph: &mut EGraph, node: &Node, _: Id) -> Data {
        let of = |id: Id| &egraph[id].data;
        let is_all = |id: Id| egraph[id].nodes.contains(&Node::All);
        match *node {
            Node::Item(item) => egraph.analysis.0[item.0].clone(),
            Node::Flip(x) | Node::Ring([x, ..]) | Node::Transpose(x) => of(x).clone(),
            Node::Apply([_, x]) | Node::Select([_, x]) | Node::Read([_, _, x]) => of(x).clone(),
            Node::Mask([x, wanted]) => Data::tensor(of(x).rank, of(x).entries.min(of(wanted).entries), false),
            Node::Union([_, a, b]) => {
                Data::tensor(of(a).rank, of(a).entries + of(b).entries, of(a).unmasked || of(b).unmasked)
            }
            Node::Intersect([_, a, b]) => {
                Data::tensor(of(a).rank, of(a).entries.min(of(b).entries), of(a).unmasked || of(b).unmasked)
            }
            Node::Combine([how, inputs]) => {
                let (laws, inputs) = (&of(how).laws, egraph[inputs].nodes[0].children());
                let any = if laws.everywhere { DENSE } else { inputs.iter().map(|&x| of(x).entries).sum() };
                let entries =
                    laws.required.iter().map(|&place| of(inputs[place]).entries).fold(any, f64::min);
                Data::tensor(of(how).rank, entries, inputs.iter().any(|&x| of(x).unmasked))
            }
            Node::Broadcast(_) => Data::tensor(2, DENSE, false),
            Node::Multiply([_, a, b, wanted, _]) => {
                let entries = terms(egraph, a, b).min(of(wanted).entries);
                Data::tensor(of(a).rank + of(b).rank - 2, entries, is_all(wanted))
            }
            Node::Reduce([.., wanted]) => Data::tensor(1, 1.0, is_all(wanted)),
            Node::AsMatrix(_) => Data::tensor(2, 1.0, false),
            Node::AsVector(_) => Data::tensor(1, 1.0, false),
            Node::Where([side, tensor]) if egraph[side].nodes.contains(&Node::Inside) => {
                Data { entries: of(tensor).entries, ..Data::default() }
            }
            _ => Data { entries: DENSE, ..Data::default() },
        }
    }

    fn merge(&mut self, kept: &mut Data, other: Data) -> DidMerge {
        assert_eq!((kept.rank, &kept.laws), (other.rank, &other.laws), "a rule equates unlike things");
        let (entries, unmasked) = (kept.entries.min(other.entries), kept.unmasked && other.unmasked);
        let differs = |data: &Data| (data.entries, data.unmasked) != (entries, unmasked);
        let merged = DidMerge(differs(kept), differs(&other));
        (kept.entries, kept.unmasked) = (entries, unmasked);
        merged
    }
}

/// The multiplications of a product that has no mask.
fn terms(egraph: &EGraph, a: Id, b: Id) -> f64 {
    let (a, b) = (&egraph[a].data, &egraph[b].data);
    a.entries * b.entries * if a.rank == b.rank { SKEW } else { 1.0 }
}

/// The entries that one node visits and stores, not counting the work of its operands.
pub(super) fn cost(egraph: &EGraph, class: Id, node: &Node) -> f64 {
    let entries = |id: Id| egraph[id].data.entries;
    let share = |wanted: Id| if egraph[wanted].nodes.contains(&Node::All) { 1.0 } else { MASKED };
    NODE + match *node {
        Node::Multiply([_, a, b, wanted, _]) if egraph[class].data.rank == 2 => {
            (terms(egraph, a, b) * share(wanted)).min(entries(wanted) * DEGREE) + entries(class)
        }
        Node::Multiply([_, a, b, wanted, _]) => terms(egraph, a, b) * share(wanted) + entries(class),
        Node::Reduce([_, _, x, wanted]) => entries(x) * share(wanted) + entries(class),
        Node::Total([_, x]) | Node::Count(x) => entries(x),
        // A broadcast is never stored for its own sake, so its users pay for the entries that they visit.
        Node::Broadcast(_) | Node::Item(_) => 0.0,
        _ if egraph[class].data.rank > 0 && !matches!(node, Node::Flip(_)) => entries(class),
        _ => 0.0,
    }
}
