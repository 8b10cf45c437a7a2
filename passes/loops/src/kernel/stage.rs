//! Pulling a tile of rows ahead of the formulas that use their sums.
//!
//! A pull has a loop in each round, so its rounds cannot share lanes, and the formulas after it would run one
//! position at a time too. In two loops over a tile that stays in the cache, each is as tight as it can be.

use blastoff_abi::plan::{Cover, Reads};
use blastoff_ir::{Type, TypeKind, Value};

use super::fold::Rows;
use super::graph::{Fold, Id, Kind, OUTER};
use super::part::{Kernel, word_type};
use super::point::Point;
use super::walk::{LANES, List};

/// How many candidates make a tile.
const TILE: i64 = 512;

/// Where the sum of this position has been put.
#[derive(Clone, Copy)]
pub(super) struct Stage<'m> {
    /// A byte that says whether it had a term, unless its value tells.
    found: Option<Value<'m>>,
    totals: Value<'m>,
    place: Value<'m>,
}

impl<'m> Kernel<'_, 'm> {
    /// The one fold of a kernel, if it is needed everywhere, and is followed by formulas that lanes can run.
    pub(super) fn staged_fold(&self) -> Option<(Id, &Fold<'m>)> {
        let graph = &self.graph;
        let [(id, fold)] = graph.folds().collect::<Vec<_>>()[..] else { return None };
        let is_wide = |ty: Type<'m>| matches!(ty.kind(), TypeKind::F64 | TypeKind::Integer(1 | 64));
        let is_plain = graph.nodes.iter().all(|node| {
            is_wide(node.element) && node.kind.function().is_none_or(|function| function.speculable)
        });
        let is_followed = fold.transform.is_some()
            || graph.ids().any(|later| later > id && !matches!(graph.kind(later), Kind::Stored { .. }));
        let is_whole = *self.covers.demand(id) == Cover::All && graph.reads(fold) == Reads::All;
        (is_plain && is_followed && is_whole && fold.product.is_none()).then_some((id, fold))
    }
}

impl<'m> Point<'_, 'm> {
    /// Emits `body` for each candidate, after any pull of its tile.
    pub(super) fn in_tiles(&self, id: Id, fold: &Fold<'m>, body: impl FnOnce(&mut Self)) {
        let (b, all) = (self.b, self.candidates());
        let array = |element| b.array(TILE as u64, element);
        let totals = array(word_type(b.module(), self.call(&fold.monoid.identity, &[]).ty()));
        let found = (!fold.drop_identity).then(|| array(b.integer_type(8)));
        b.for_step(all.begin, all.end, TILE, |b, begin| {
            let (point, end) = (self.nested(b), b.minsi(b.addi(begin, b.index(TILE)), all.end));
            let tile = List { begin, end, ..all.clone() };
            let pull = |point: &mut Self, rows: Rows| {
                point.every(&tile, OUTER, None, |point, place| {
                    let ([has_term, total], b) = (point.pulled(fold, rows), point.b);
                    let place = b.subi(place, begin);
                    point.store(totals, place, total);
                    point.prefetch_result();
                    found
                        .into_iter()
                        .for_each(|found| b.store(found, place, b.convert(has_term, b.integer_type(8))));
                });
                []
            };
            point.when(b.not(point.scatters(id, fold)), |point| {
                let any = |point: &mut Self| pull(point, Rows::Any);
                match point.has_short_rows(fold) {
                    Some(are_short) => point.branch(are_short, |point| pull(point, Rows::Short), any),
                    None => any(point),
                };
            });
            point.every(&tile, OUTER, Some(LANES), |point, place| {
                point.stage = Some(Stage { found, totals, place: point.b.subi(place, begin) });
                body(point);
            });
        });
    }

    /// Whether the staged sum had a term, if that was noted, and its value.
    pub(super) fn staged(&self, stage: Stage<'m>, ty: Type<'m>) -> (Option<Value<'m>>, Value<'m>) {
        (
            stage.found.map(|found| self.is_marked(found, stage.place)),
            self.load(stage.totals, stage.place, ty),
        )
    }
}
