//! The variants of a kernel over a matrix for formats other than sparse rows.
//!
//! | Variant | Operands | Inner loop | Result |
//! |---|---|---|---|
//! | bits | patterns as words | none: a word is 64 columns | words |
//! | blocks | dense blocks | every position, in lanes | a dense block |
//! | in place | the target as a block, and the others as words or rows | what changes | that block |

use blastoff_abi::plan::Cover;
use blastoff_ir::{Diagnostic, Module, Op};

use super::{LANES, is_in_loop, is_only_tested, plan, walked};
use crate::graph::{Arithmetic, Fold, Graph, INNER, Id, Kind, Order, Results, Total};
use crate::schedule::covers::driver;
use crate::schedule::{Condition, Loop, Method, Sink, Sum, Variant};

pub(super) fn variants<'m>(module: &'m Module, fused: Op<'m>) -> Result<Vec<Variant<'m>>, Diagnostic> {
    let (is_only_tested, aside) = (is_only_tested(fused), module.before(fused).nested(&[]));
    let (mut variants, mut updates) = (Vec::new(), Vec::new());
    // A loop may keep its searches in the rows of a matrix as well as in the columns.
    for order in [Order::ByRows].into_iter().chain(is_in_loop(fused).then_some(Order::ByColumns)) {
        let graph = Graph::read(fused, order)?;
        match graph.on_words(aside, is_only_tested) {
            Some(graph) => variants.push(Variant {
                condition: Condition::Bits,
                schedule: plan(&graph, is_only_tested),
                graph,
            }),
            None => updates.extend(in_place(graph)),
        }
    }
    // Lanes are quicker than to walk rows that are nearly full, but not than to walk bits.
    let (by_bits, by_rows): (Vec<_>, Vec<_>) =
        updates.into_iter().partition(|it| it.graph.ids().any(|id| it.graph.is_words(id)));
    let usual = Graph::read(fused, Order::ByRows)?;
    let has_values = variants.iter().all(|bits| bits.graph.entry_value.copies.is_some());
    let blocks = has_values.then(|| on_blocks(usual, is_only_tested));
    Ok(variants.into_iter().chain(by_bits).chain(blocks).chain(by_rows).collect())
}

fn on_blocks(graph: Graph<'_>, is_only_tested: bool) -> Variant<'_> {
    let (mut schedule, leaves) = (plan(&graph, is_only_tested), graph.leaves(&graph.roots()));
    schedule.blocks = leaves.iter().copied().filter(|&leaf| graph.is_matrix(leaf)).collect();
    if schedule.sink == Sink::Update {
        schedule.sink = Sink::Store;
    }
    (schedule.outer.walks, schedule.outer.needs) = (Cover::All, Some(Cover::All));
    schedule.inner = schedule.inner.map(|sparse| Loop {
        ascending: sparse.ascending,
        lanes: graph.totals().iter().all(Total::can_be_split).then_some(2 * LANES),
        ..Loop::dense(INNER, sparse.leaves)
    });
    for (_, fold) in graph.folds() {
        let methods = &mut schedule.sums[fold.number];
        methods.retain(|sum| matches!(sum.method, Method::Rows | Method::Tiles));
        methods.iter_mut().for_each(|sum| sum.helper = None);
        // Its tiles are tasks, whose totals must be joined.
        if suits_library(&graph, fold) && graph.totals().iter().all(Total::can_be_split) {
            methods.push(Sum { method: Method::Library, loops: Vec::new(), helper: None });
        }
    }
    Variant { condition: Condition::Blocks, graph, schedule }
}

/// Whether a product is ordinary arithmetic in any order, all in one type of float.
fn suits_library(graph: &Graph<'_>, fold: &Fold<'_>) -> bool {
    let sum = fold.monoid.add.block.yielded().ty();
    fold.product.is_some_and(|product| {
        product.arithmetic == Some(Arithmetic::Weighted)
            && [product.left, product.right].iter().all(|side| graph.nodes[side.0].element == sum)
            && sum.is_float()
            && fold.monoid.commutative
    })
}

/// For a `combine` that changes its target only at the entries of other matrices. No entry that it writes equals its
/// background, which can therefore be the block's hole.
fn in_place(mut graph: Graph<'_>) -> Option<Variant<'_>> {
    let Results::Tensor { root, target: Some(target) } = graph.results else { return None };
    let changes = graph.changes().filter(|changes| changes.read_as.is_none())?.cover;
    let is_plain = matches!(graph.kind(root), Kind::Combine { .. }) && graph.uniform(root).is_none();
    let is_target = |id: &Id| matches!(*graph.kind(*id), Kind::Stored { tensor, .. } if tensor == target);
    let (blocks, others): (Vec<_>, Vec<_>) =
        graph.ids().filter(|&id| graph.is_matrix(id)).partition(is_target);
    let is_other = |leaf: &Id| others.contains(leaf);
    (is_plain && blocks.len() == 1 && changes.is_bounded_by(&is_other) && graph.folds().next().is_none())
        .then_some(())?;

    let inner = walked(&graph, &[root], INNER, changes.clone());
    let inner = if others.iter().any(|&id| graph.covers.is_read(id)) {
        Loop {
            walks: driver(&changes, &|leaf| graph.varies(*leaf, INNER), &is_other),
            ascending: true,
            ..inner
        }
    } else {
        graph.read_as_words(&others);
        Loop::fixed(INNER, changes, inner.leaves)
    };
    let mut schedule = plan(&graph, false);
    (schedule.inner, schedule.blocks) = (Some(inner), blocks);
    Some(Variant { condition: Condition::InPlace, graph, schedule })
}
