//! Reads the variants of a kernel from its ops, which a person may have edited.
//!
//! The planner's own variants say what is allowed. The choices in the ops are applied to those, each after a check that
//! it cannot change the answer, and all else in the ops must then be as the result would be written.

use std::ops::RangeInclusive;

use blastoff_abi::plan::Sharing;
use blastoff_dialects::ops::graphblas;
use blastoff_ir::{Diagnostic, Module, Op, OpName};

use super::notation::{Names, describe};
use super::{Condition, Loop, Method, Sum, Variant, covers, planner, variant_ops};
use crate::graph::OUTER;

const LANES: [i64; 3] = [4, 8, 16];
/// A tile lies on the stack.
const TILES: RangeInclusive<i64> = 1..=4096;

/// The variants of a scheduled kernel.
pub(crate) fn read<'m>(module: &'m Module, fused: Op<'m>) -> Result<Vec<Variant<'m>>, Diagnostic> {
    let (mut offered, mut variants) =
        (planner::variants(module, fused)?.into_iter(), Vec::<Variant<'m>>::new());
    let has_one_order = variant_ops(fused).all(|op| {
        [Condition::Cheaper, Condition::ShorterSide]
            .iter()
            .all(|other| op.text("condition") != Some(other.name()))
    });
    for op in variant_ops(fused) {
        let (condition, order) =
            (op.text("condition"), within(op, graphblas::LOOP).next().and_then(|it| it.text("index")));
        // A loop order that is offered for some launches is right for all.
        let fits = |variant: &Variant<'m>| match variant.condition {
            Condition::Cheaper if has_one_order && condition == Some("always") => order == Some("j"),
            offered @ (Condition::Bits | Condition::InPlace) => {
                Some(offered.name()) == condition
                    && (order == Some("i")) == (variant.graph.dimensions[0] == OUTER)
            }
            offered => Some(offered.name()) == condition,
        };
        let mut variant =
            offered.find(fits).ok_or_else(|| op.error("this kernel has no such variant at this place"))?;
        if has_one_order && condition == Some("always") {
            variant.condition = Condition::Always;
        }
        edit(&mut variant, op)?;
        describe(module, &variant).require(op)?;
        variants.push(variant);
    }
    if variants.iter().all(|variant| variant.condition != Condition::Always) {
        return Err(fused.error("this kernel needs a variant for \"always\""));
    }
    Ok(variants)
}

fn within<'m>(op: Op<'m>, name: OpName<'static>) -> impl Iterator<Item = Op<'m>> {
    op.blocks().flat_map(|block| block.ops()).filter(move |inner| inner.name() == name)
}

fn edit<'m>(Variant { graph, schedule, .. }: &mut Variant<'m>, op: Op<'m>) -> Result<(), Diagnostic> {
    let names = Names::of(graph, &schedule.blocks);
    let methods = Method::ALL.map(Method::name);
    if let Some(sum) =
        within(op, graphblas::SUM).find(|sum| !methods.contains(&sum.text("by").unwrap_or_default()))
    {
        return Err(sum.error(format!("a sum can be by one of {}", methods.join(", "))));
    }
    for (id, fold) in graph.folds() {
        let mut kept: Vec<Sum> = Vec::new();
        for mut sum in std::mem::take(&mut schedule.sums[fold.number]) {
            let is_it =
                |it: &Op<'_>| it.text("label") == names.leaf(id) && it.text("by") == Some(sum.method.name());

            let Some(written) = within(op, graphblas::SUM).find(is_it) else { continue };
            if let Some(sparse) =
                sum.method.replaces().filter(|&sparse| kept.iter().all(|sum| sum.method != sparse))
            {
                let (dense, sparse) = (sum.method.name(), sparse.name());
                return Err(written.error(format!(
                    "a sum by \"{dense}\" needs one by \"{sparse}\", for operands that are not dense"
                )));
            }
            edit_nest(&names, sum.loops.iter_mut(), written)?;
            sum.helper = sum.helper.filter(|_| written.text("array").or(written.text("under")).is_some());
            if sum.method == Method::Push && sum.loops[1].row(graph).is_none() {
                sum.loops[0].sharing = Sharing::Never;
            }
            kept.push(sum);
        }
        if kept.is_empty() {
            return Err(op.error(format!(
                "this variant has no way to compute {}",
                names.leaf(id).unwrap_or_default()
            )));
        }
        schedule.sums[fold.number] = kept;
    }
    edit_nest(&names, [&mut schedule.outer].into_iter().chain(&mut schedule.inner), op)?;
    let is_pulled = graph.folds().all(|(_, fold)| schedule.gathers(fold));
    schedule.outer.tile = schedule.outer.tile.filter(|_| is_pulled);
    Ok(())
}

/// Applies the choices of the loops that are nested in an op.
fn edit_nest<'l, 'm>(
    names: &Names<'_, '_>,
    loops: impl Iterator<Item = &'l mut Loop>,
    op: Op<'m>,
) -> Result<(), Diagnostic> {
    let nested = |&op: &Op<'m>| within(op, graphblas::LOOP).next();
    for (it, op) in loops.zip(std::iter::successors(nested(&op), nested)) {
        if let Some(needed) = &it.needs {
            let is_in_reach = |leaf: &_| needed.mentions(&|other| other == leaf);
            let walks = covers::parse(op.text("walks").unwrap_or_default(), &|name| {
                names.leaf_named(name).filter(is_in_reach)
            });
            let needs = || {
                format!(
                    "this loop must walk a formula of `&` and `|` that includes \"{}\"",
                    names.cover(needed)
                )
            };
            let unreadable = || {
                op.error(needs())
                    .with_hint("what it has is malformed, or names something that this loop cannot walk")
            };
            it.walks = Some(walks.ok_or_else(unreadable)?)
                .filter(|walks| needed.is_within(walks))
                .ok_or_else(|| op.error(needs()))?;
        }
        if op.text("shares").is_none() {
            it.sharing = Sharing::Never;
        }
        let (lanes, tile) = (op.integer("lanes"), op.integer("tile"));
        if lanes.is_some_and(|lanes| !LANES.contains(&lanes)) {
            return Err(op.error("`lanes` can be 4, 8 or 16"));
        }
        if tile.is_some_and(|tile| !TILES.contains(&tile)) {
            return Err(op.error(format!("`tile` can be from {} to {}", TILES.start(), TILES.end())));
        }
        // The loop of a sum by tiles is made of its lanes.
        it.lanes = it.lanes.and_then(|planned| lanes.or(it.needs.is_none().then_some(planned)));
        it.tile = it.tile.and(tile);
    }
    Ok(())
}
