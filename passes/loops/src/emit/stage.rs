//! Pulling a tile of rows ahead of the formulas that use their sums.
//!
//! A pull has a loop in each round, so its rounds cannot share lanes, and the formulas after it would run one
//! position at a time too. In two loops over a tile that stays in the cache, each is as tight as it can be.

use blastoff_abi::plan::{FoldField, ROWS_IN_TILE, Slot};
use blastoff_ir::{Compare, Type, Value};

use super::fold::Rows;
use super::point::Point;
use super::walk::List;
use crate::graph::{Fold, OUTER};
use crate::runtime::cell_type;

/// Where the sum of this position has been put.
#[derive(Clone, Copy)]
pub(super) struct Stage<'m> {
    /// A byte that says whether it had a term, unless its value tells.
    found: Option<Value<'m>>,
    totals: Value<'m>,
    place: Value<'m>,
}

impl<'m> Point<'_, 'm> {
    /// Emits `body` for each candidate, after any pull of its tile.
    pub(super) fn in_tiles(&self, fold: &Fold<'m>, length: i64, body: impl FnOnce(&mut Self)) {
        let (b, all) = (self.b, self.candidates());
        let array = |element| b.array(length as u64, element);
        let totals = array(cell_type(b.module(), self.call(&fold.monoid.identity, &[]).ty()));
        let found = (!fold.drop_identity).then(|| array(b.integer_type(8)));
        b.for_step(all.begin, all.end, length, |b, begin| {
            let (point, end) = (self.nested(b), b.minsi(b.addi(begin, b.index(length)), all.end));
            let tile = List { begin, end, ..all.clone() };
            let pull = |point: &mut Self, rows: Rows| {
                let reordering = (rows == Rows::Short).then(|| point.reorders(fold, &tile, length)).flatten();
                point.every(&tile, OUTER, None, |point, place| {
                    let place = reordering
                        .map_or(place, |reorders| point.move_in_order(fold, reorders, begin, place));
                    point
                        .when(point.part.flag(Slot::Listed), |point| point.prefetch_pulled_rows(&all, place));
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
            point.when(b.not(point.scatters(fold)), |point| {
                let any = |point: &mut Self| pull(point, Rows::Any);
                match point.has_short_rows(fold) {
                    Some(are_short) => point.branch(are_short, |point| pull(point, Rows::Short), any),
                    None => any(point),
                };
            });
            point.every(&tile, OUTER, point.lanes(&point.schedule.outer), |point, place| {
                point.when(point.part.flag(Slot::Listed), |point| point.prefetch_candidate(&all, place));
                point.stage = Some(Stage { found, totals, place: point.b.subi(place, begin) });
                point.is_straight = true;
                body(point);
            });
        });
    }

    /// Whether the rows of a tile are to be taken in the runtime's order, if they ever can be.
    fn reorders(&self, fold: &Fold<'m>, tile: &List<'m>, length: i64) -> Option<Value<'m>> {
        let (b, whole) = (self.b, self.b.index(length));
        (length == ROWS_IN_TILE as i64).then(|| {
            let is_aligned = b.compare(Compare::Eq, b.andi(tile.begin, b.index(length - 1)), b.index(0));
            let is_whole = b.andi(is_aligned, b.compare(Compare::Eq, b.subi(tile.end, tile.begin), whole));
            let is_ordered = self.part.flag(Slot::Fold(fold.number, FoldField::IsOrdered));
            b.andi(b.andi(is_ordered, b.not(self.part.flag(Slot::Listed))), is_whole)
        })
    }

    /// If the tile that starts at `begin` is reordered, moves to the row whose turn it is. Gives its place.
    fn move_in_order(
        &mut self,
        fold: &Fold<'m>,
        reorders: Value<'m>,
        begin: Value<'m>,
        turn: Value<'m>,
    ) -> Value<'m> {
        let moved = |point: &mut Self| {
            let b = point.b;
            let order = point.part.array(Slot::Fold(fold.number, FoldField::Order), b.integer_type(16));
            [b.addi(begin, b.convert(b.load(order, turn), b.index_type())); 2]
        };
        let [place, position] = self.branch(reorders, moved, |point| [turn, point.position(OUTER)]);
        self.positions[OUTER] = Some(position);
        place
    }

    /// Whether the staged sum had a term, if that was noted, and its value.
    pub(super) fn staged(&self, stage: Stage<'m>, ty: Type<'m>) -> (Option<Value<'m>>, Value<'m>) {
        (
            stage.found.map(|found| self.is_marked(found, stage.place)),
            self.load(stage.totals, stage.place, ty),
        )
    }
}
