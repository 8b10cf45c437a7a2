//! What one node costs, and how it reads its operands. The unit is one entry read in sequence, about a nanosecond.

use egg::Id;

use super::analysis::{EGraph, Kind, Measures, entrywise, factors, last_squaring};
use super::language::Node;
use crate::estimate::Amount;

/// To start a kernel, or to call the runtime.
const LAUNCH_WORK: f64 = 1000.0;
/// To write an entry.
const STORE_WORK: f64 = 1.0;
/// The same for a matrix that is nearly full, beyond so many entries. It is then unlikely to fit in memory at all.
const AFFORDABLE_ENTRIES: f64 = 1e8;
const FULL_STORE_WORK: f64 = 100.0;
/// To come to a position in a map, before its function.
const VISIT_WORK: f64 = 0.5;
/// To add a term into the row of a matrix product, which is scattered and must be put in order afterwards.
const SCATTER_WORK: f64 = 3.0;
/// About how many products make a power.
const PRODUCTS_IN_POWER: f64 = 20.0;

/// How a node reads one of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    /// From memory.
    Stored,
    /// Each entry in turn.
    Whole,
    /// Likewise, but a stored tensor knows its count.
    Counted,
    /// Only at the entries of another class.
    ProbedBy(Id),
}

/// Each tensor that a node reads, and how, if the node itself is read as `own`.
pub(crate) fn accesses(egraph: &EGraph, node: &Node, own: Access) -> Vec<(Id, Access)> {
    let (tensors, map) = (node.tensors(), entrywise(egraph, node));
    let rank = |place: usize| egraph[tensors[place]].data.rank;
    let access = |place: usize| match (node, &map) {
        // These are no ops of their own beside a stored operand.
        (Node::Transpose(_) | Node::Read(_), _) => own,
        (_, Some(map)) => {
            let can_bound = |other: usize| {
                tensors[other] != tensors[place] && !egraph[tensors[other]].data.figures.is_large()
            };
            match (own, map.mask_of(place, can_bound)) {
                (Access::ProbedBy(_), _) => own,
                (_, Some(mask)) => Access::ProbedBy(tensors[mask]),
                (_, None) => Access::Whole,
            }
        }
        (Node::Product(_), _) if rank(place) > rank(1 - place) => Access::Whole,
        (Node::Total([operator, _]), _) if matches!(egraph[*operator].data.kind, Kind::Count) => {
            Access::Counted
        }
        (Node::Reduce(_) | Node::RowSums(_) | Node::Total(_), _) => Access::Whole,
        _ => Access::Stored,
    };
    (0..tensors.len()).map(|place| (tensors[place], access(place))).collect()
}

/// Whether a kernel can compute this node.
pub(crate) fn is_formula(node: &Node) -> bool {
    !matches!(
        node,
        Node::Item(_)
            | Node::AsMatrix(_)
            | Node::AsVector(_)
            | Node::Select(_)
            | Node::Diagonal(_)
            | Node::Spread(_)
            | Node::Element(_)
            | Node::Power(_)
            | Node::Repeat(_)
            | Node::Carried(_)
    )
}

/// Whether it takes constant time on a stored operand.
pub(crate) fn is_view(egraph: &EGraph, node: &Node) -> bool {
    matches!(node, Node::Transpose(_)) || entrywise(egraph, node).is_some_and(|map| map.is_view)
}

/// How many entries of a class are looked at.
fn visited<'m>(class: Id, access: Access, measures: &impl Measures<'m>) -> Amount<'m> {
    match access {
        Access::ProbedBy(mask) => measures.figures(class).entries.min(measures.figures(mask).entries),
        _ => measures.figures(class).entries,
    }
}

/// The work of reading a stored class. An op that must have it stored counts what it reads as its own work.
pub(crate) fn reading<'m>(class: Id, access: Access, measures: &impl Measures<'m>) -> Amount<'m> {
    if matches!(access, Access::Stored | Access::Counted) {
        0.0.into()
    } else {
        visited(class, access, measures)
    }
}

/// The work of making a class a result of its own, besides computing it.
pub(crate) fn storing<'m>(
    egraph: &EGraph,
    class: Id,
    node: &Node,
    measures: &impl Measures<'m>,
) -> Amount<'m> {
    let is_nearly_full = egraph[class].data.figures.is_nearly_full() && entrywise(egraph, node).is_some();
    match node {
        Node::Item(_) | Node::Carried(_) | Node::Repeat(_) | Node::Transpose(_) | Node::Read(_) => 0.0.into(),
        _ => {
            let entries = measures.figures(class).entries;
            let excess = if is_nearly_full { (entries - AFFORDABLE_ENTRIES).max(0.0) } else { 0.0.into() };
            entries * STORE_WORK + excess * FULL_STORE_WORK + LAUNCH_WORK
        }
    }
}

/// The work of a node itself, without that of its operands.
pub(crate) fn computing<'m>(
    egraph: &EGraph,
    class: Id,
    node: &Node,
    access: Access,
    measures: &impl Measures<'m>,
) -> Amount<'m> {
    let entries = |class| measures.figures(class).entries;
    let at_most = |whole: Amount<'m>, each: Amount<'m>| match access {
        Access::ProbedBy(mask) => whole.min(entries(mask) * each),
        _ => whole,
    };
    match *node {
        _ if is_view(egraph, node) => 0.0.into(),
        _ if let Some(map) = entrywise(egraph, node) => {
            visited(class, access, measures) * (VISIT_WORK + map.work)
        }
        Node::Product([_, a, b]) => {
            let factors = factors(egraph, [a, b], measures);
            let terms = factors.terms(measures.skew());
            // A product of matrices reads all of its left operand, however few terms come of that.
            let of_matrices = || terms * SCATTER_WORK + entries(a).min(entries(b));
            at_most(if egraph[class].data.rank == 2 { of_matrices() } else { terms }, factors.dot_length())
        }
        Node::Reduce([.., x]) | Node::RowSums([_, x]) => {
            at_most(entries(x), entries(x) / entries(class).max(1.0))
        }
        Node::Total([operator, x]) if !matches!(egraph[operator].data.kind, Kind::Count) => entries(x),
        Node::Power([_, _, base, _]) => {
            (last_squaring(egraph, base, measures).terms(measures.skew()) + LAUNCH_WORK) * PRODUCTS_IN_POWER
        }
        _ => 0.0.into(),
    }
}

/// How many times a class is computed.
pub(crate) fn runs<'m>(egraph: &EGraph, class: Id, measures: &impl Measures<'m>) -> Amount<'m> {
    egraph[class].data.repeats.map_or(1.0.into(), |count| measures.size(count))
}
