//! Decides how a kernel runs. It reads the IR and changes nothing.
//!
//! What depends on the data is not decided here. A fold gets each method that could be the quickest, and a kernel each
//! loop order, for the runtime to choose among.

mod formats;

use blastoff_abi::plan::{Axis, Cover, ROWS_IN_TILE, Reads, Sharing};
use blastoff_dialects::formula::{Formula, update_targets};
use blastoff_dialects::ops::{arith, scf};
use blastoff_ir::{Attribute, Diagnostic, Module, Op, TypeKind, Use};

use super::covers::driver;
use super::{Condition, Loop, Method, Schedule, Sink, Sum, Variant};
use crate::graph::{Fold, Graph, Id, Kind, OUTER, Order, Product, Results, Total};

/// How many positions are computed at a time, where they follow each other.
const LANES: i64 = 4;
/// How many positions are pulled ahead of the formulas that use them. Their sums stay in the first cache.
const PULLED_AHEAD: i64 = ROWS_IN_TILE as i64;
/// A product with a dense block sums two runs of so many columns at a time, which fill half the vector registers.
const COLUMNS_IN_RUN: i64 = 8;

/// The variants of a kernel, in the order in which their conditions are tested.
pub(super) fn variants<'m>(module: &'m Module, fused: Op<'m>) -> Result<Vec<Variant<'m>>, Diagnostic> {
    let variant = |condition, order| {
        let graph = Graph::read(fused, order)?;
        Ok(Variant { condition, schedule: plan(&graph, is_only_tested(fused)), graph })
    };
    let (usual, mut variants) = (variant(Condition::Always, Order::ByRows)?, Vec::new());
    if let Some(matrix) = usual.graph.matrix_read_both_ways() {
        variants.push(variant(Condition::Symmetric(matrix), Order::Symmetric(matrix))?);
    }
    if usual.graph.inner.is_some() {
        variants.extend(formats::variants(module, fused)?);
    }
    if may_be_oblong(fused, &usual.graph) {
        variants.push(variant(Condition::Cheaper, Order::ByColumns)?);
    }
    let sums_dots = is_total_of_dots(&usual);
    variants.push(usual);
    if sums_dots {
        let mut by_columns = variant(Condition::ShorterSide, Order::ByColumns)?;
        by_columns.schedule.sums[0].retain(|sum| sum.method == Method::Dots);
        variants.push(by_columns);
    }
    Ok(variants)
}

/// Whether a kernel gives one count, and all that matters is whether that is 0.
fn is_only_tested(fused: Op<'_>) -> bool {
    fn is_test(used: Use<'_>) -> bool {
        let against_zero =
            || used.op.operand(1 - used.index).constant().and_then(Attribute::as_integer) == Some(0);
        match used.op.name() {
            arith::INDEX_CAST => {
                used.op.result(0).ty().kind() == TypeKind::Integer(64)
                    && used.op.result(0).uses().into_iter().all(is_test)
            }
            arith::CMPI => against_zero(),
            _ => false,
        }
    }
    let counts = matches!(Formula::defining(fused.body(0).yielded()), Some(Formula::Count { .. }));
    counts && fused.result_count() == 1 && fused.result(0).uses().into_iter().all(is_test)
}

/// Whether a kernel is worth loops by columns too. Those double its code, so it must make a matrix in a loop, by a
/// product or an update.
fn may_be_oblong(fused: Op<'_>, graph: &Graph<'_>) -> bool {
    let updates = || fused.operands().any(|target| update_targets(fused).contains(&target));
    graph.inner.is_some()
        && matches!(graph.results, Results::Tensor { .. })
        && (graph.folds().next().is_some() || updates())
        && is_in_loop(fused)
}

fn is_in_loop(fused: Op<'_>) -> bool {
    fused.ancestors().any(|op| matches!(op.name(), scf::WHILE | scf::FOR))
}

/// Whether a kernel sums the entries of one masked product, in any order.
fn is_total_of_dots(Variant { graph, schedule, .. }: &Variant<'_>) -> bool {
    let [(_, fold)] = graph.folds().collect::<Vec<_>>()[..] else { return false };
    matches!(&graph.results, Results::Numbers(totals) if totals.iter().all(Total::can_be_split))
        && schedule.sum(fold, Method::Dots).is_some()
}

fn plan(graph: &Graph<'_>, is_only_tested: bool) -> Schedule {
    let (roots, totals) = (graph.roots(), graph.totals());
    let entries = graph.covers.any(roots.iter().copied());
    let (sink, visited) = match graph.results {
        Results::Numbers(_) => (if is_only_tested { Sink::Test } else { Sink::Total }, entries.clone()),
        Results::Tensor { .. } => match graph.changes() {
            Some(changes) => (Sink::Update, changes.cover),
            None => (Sink::Store, entries.clone()),
        },
    };
    let (is_ordered, can_be_split) =
        (totals.iter().any(Total::is_ordered), totals.iter().all(Total::can_be_split));
    let may_stop = sink == Sink::Test || graph.stopping_monoid().is_some();
    let has_lanes = graph.inner.is_none() && can_be_split && !may_stop;
    let outer = Loop {
        ascending: is_ordered,
        sharing: if can_be_split && !graph.calls_out() { Sharing::Positions } else { Sharing::Never },
        lanes: has_lanes.then_some(LANES),
        tile: (has_lanes && is_worth_pulling_ahead(graph)).then_some(PULLED_AHEAD),
        ..listed(graph, &roots, [OUTER].into_iter().chain(graph.inner), visited)
    };
    let inner = graph.inner.map(|axis| Loop {
        ascending: is_ordered || totals.is_empty(),
        ..walked(graph, &roots, axis, entries)
    });
    let sums = graph.folds().map(|(id, fold)| match fold.product {
        Some(product) => matrix_methods(graph, id, fold, product),
        None => vector_methods(graph, fold),
    });
    Schedule { sums: sums.collect(), outer, inner, sink, blocks: Vec::new() }
}

/// Whether the kernel's one fold is needed everywhere, and is followed by formulas that lanes can run.
fn is_worth_pulling_ahead(graph: &Graph<'_>) -> bool {
    let [(id, fold)] = graph.folds().collect::<Vec<_>>()[..] else { return false };
    let is_followed = fold.transform.is_some()
        || graph.ids().any(|later| later > id && !matches!(graph.kind(later), Kind::Stored { .. }));
    // A cover does not tell of a mask that is computed.
    let is_masked =
        graph.ids().any(|later| matches!(*graph.kind(later), Kind::Mask { input, .. } if input == id));
    let is_whole = *graph.covers.demand(id) == Cover::All && !is_masked && graph.reads(fold) == Reads::All;
    graph.is_speculable() && is_followed && is_whole && fold.product.is_none()
}

/// Pull and push, as in Beamer, Asanović and Patterson, "Direction-Optimizing Breadth-First Search", 2012.
fn vector_methods(graph: &Graph<'_>, fold: &Fold<'_>) -> Vec<Sum> {
    let (body, terms, ascending) = ([fold.body], graph.covers.entries(fold.body), !fold.monoid.commutative);
    let pull = Loop { ascending, ..walked(graph, &body, fold.axis, terms.clone()) };
    let mut methods =
        vec![Sum { method: Method::Pull, loops: vec![pull], helper: graph.multiplied_vector(fold) }];
    if graph.can_push(fold) {
        let targets = walked(graph, &body, OUTER, terms.clone());
        // Only a stored row can be searched for a thread's stretch of the result.
        let splits = targets.row(graph).is_some() && !graph.calls_out();
        let sharing = if splits { Sharing::Result } else { Sharing::Never };
        let sources = Loop { ascending, sharing, ..listed(graph, &body, [fold.axis, OUTER], terms) };
        methods.push(Sum { method: Method::Push, loops: vec![sources, targets], helper: None });
    }
    methods
}

/// Dot products under a sparse mask, and the rows of Gustavson, "Two Fast Algorithms for Sparse Matrices", 1978.
fn matrix_methods(graph: &Graph<'_>, id: Id, fold: &Fold<'_>, product: Product) -> Vec<Sum> {
    let along = |matrix, axis| Loop::fixed(axis, Cover::Of(matrix), vec![matrix]);
    let (left, demand) =
        (Loop { ascending: true, ..along(product.left, fold.axis) }, graph.covers.demand(id));
    let mut methods = Vec::new();
    let is_sparse = |&leaf: &Id| match graph.kind(leaf) {
        Kind::Stored { .. } => graph.is_matrix(leaf),
        _ => leaf != id,
    };
    if demand.is_bounded_by(&is_sparse) {
        let sides = [product.left, product.right];
        let terms = Loop::fixed(fold.axis, Cover::both(sides.map(Cover::Of)), sides.into());
        let loops = vec![Loop { ascending: !fold.monoid.commutative, ..terms }];
        methods.push(Sum { method: Method::Dots, loops, helper: None });
        if graph.has_every_term(fold) {
            let (ascending, lanes) =
                (!fold.monoid.commutative, fold.monoid.commutative.then_some(COLUMNS_IN_RUN));
            let terms = Loop { ascending, lanes, ..Loop::dense(fold.axis, sides.into()) };
            methods.push(Sum { method: Method::DenseDots, loops: vec![terms], helper: None });
        }
    }
    let loops = vec![left.clone(), along(product.right, product.columns)];
    methods.push(Sum { method: Method::Rows, loops, helper: sole_mask(graph, demand, fold) });
    if graph.has_every_term(fold) {
        let columns =
            Loop { lanes: Some(COLUMNS_IN_RUN), ..Loop::fixed(product.columns, Cover::All, Vec::new()) };
        methods.push(Sum { method: Method::Tiles, loops: vec![columns, left], helper: None });
    }
    methods
}

/// The one stored row at whose entries a product is looked at, if the product can do without marks.
///
/// It can if a total says by itself whether it is an entry, and if it does no harm to add to a stale one. Only the
/// totals under the mask are then emptied, and the others mean nothing.
fn sole_mask(graph: &Graph<'_>, demand: &Cover<Id>, fold: &Fold<'_>) -> Option<Id> {
    let mut masks = demand.sides().iter().filter(|side| side.is_bounded_by(&|&leaf| graph.is_matrix(leaf)));
    let is_harmless = fold.drop_identity && fold.monoid.add.speculable && graph.settled(fold).is_none();
    match (masks.next(), masks.next()) {
        (Some(&Cover::Of(mask)), None) if is_harmless => Some(mask),
        _ => None,
    }
}

/// The outermost of the loops over some axes, for which the runtime lists the positions of a cover.
fn listed(graph: &Graph<'_>, roots: &[Id], axes: impl IntoIterator<Item = Axis>, cover: Cover<Id>) -> Loop {
    let (axes, mut leaves): (Vec<_>, _) = (axes.into_iter().collect(), graph.leaves(roots));
    leaves.retain(|&leaf| axes[1..].iter().all(|&inner| !graph.varies(leaf, inner)));
    Loop { needs: Some(cover.clone()), ..Loop::fixed(axes[0], cover, leaves) }
}

/// An innermost loop, which finds its own way through a cover.
fn walked(graph: &Graph<'_>, roots: &[Id], axis: Axis, cover: Cover<Id>) -> Loop {
    let mut leaves = graph.leaves(roots);
    leaves.retain(|&leaf| graph.varies(leaf, axis));
    let varies = |leaf: &Id| leaves.contains(leaf);
    let walks = driver(&cover, &varies, &|leaf| varies(leaf) && graph.is_matrix(*leaf));
    Loop { needs: Some(cover), ..Loop::fixed(axis, walks, leaves) }
}

impl Loop {
    fn fixed(axis: Axis, walks: Cover<Id>, leaves: Vec<Id>) -> Self {
        Self {
            axis,
            walks,
            needs: None,
            leaves,
            ascending: false,
            sharing: Sharing::Never,
            lanes: None,
            tile: None,
            is_dense: false,
        }
    }

    /// A loop over every position of some leaves that can all be located.
    fn dense(axis: Axis, leaves: Vec<Id>) -> Self {
        Self { needs: Some(Cover::All), is_dense: true, ..Self::fixed(axis, Cover::All, leaves) }
    }
}
