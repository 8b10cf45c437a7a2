//! Scattering a product whose right operand has full rows, which need no coordinates and run in lanes.

use blastoff_abi::plan::{Cover, FoldField, Slot};
use blastoff_dialects::ops::arith;
use blastoff_ir::{Compare, Value, Variable};

use super::point::{Point, Presence};
use super::walk::List;
use crate::graph::{Fold, Product};
use crate::schedule::Method;

/// The numbers of lanes that a loop can have.
const LANES: [i64; 3] = [4, 8, 16];

impl<'m> Point<'_, 'm> {
    /// Emits `dense` for a product whose right operand has every entry, row after row, and else `sparse`.
    pub(super) fn if_dense<const N: usize>(
        &self,
        fold: &Fold<'m>,
        dense: impl FnOnce(&mut Self) -> [Value<'m>; N],
        sparse: impl FnOnce(&mut Self) -> [Value<'m>; N],
    ) -> [Value<'m>; N] {
        if self.schedule.sum(fold, Method::Tiles).is_none() {
            return sparse(&mut self.clone());
        }
        self.branch(self.part.flag(Slot::Fold(fold.number, FoldField::IsDense)), dense, sparse)
    }

    /// Sums a row that has every entry or none, so that it needs no marks and no list.
    ///
    /// The left row is walked once for each tile of columns. Two runs of lanes cover a tile, one from each end, so
    /// a tile of any width takes one walk: where they overlap, they find the same sums.
    pub(super) fn sum_dense_rows(
        &mut self,
        fold: &Fold<'m>,
        product: Product,
        touched: Variable<'m>,
    ) -> [Value<'m>; 0] {
        let (b, every, longest) = (self.b, self.every_position(product.columns), self.longest_run(fold));
        self.along(&[product.left], fold.axis, |point| {
            let left = point.list_of(&Cover::Of(product.left), fold.axis, true);
            point.when(b.compare(Compare::Lt, left.begin, left.end), |point| {
                touched.set(point.b, every.end);
                point.b.for_step(every.begin, every.end, 2 * longest, |b, begin| {
                    let width = b.minsi(b.subi(every.end, begin), b.index(2 * longest));
                    let narrow = b.binary(arith::SHRUI, b.addi(width, b.index(1)), b.index(1));
                    let run = LANES.into_iter().filter(|&run| run <= longest).fold(narrow, |shorter, run| {
                        b.select(b.compare(Compare::Ge, width, b.index(run)), b.index(run), shorter)
                    });
                    let first = List { begin, end: b.addi(begin, run), ..every.clone() };
                    point.nested(b).sum_runs(fold, product, &left, &first, b.subi(width, run));
                });
            });
        });
        []
    }

    fn longest_run(&self, fold: &Fold<'m>) -> i64 {
        self.schedule
            .sum(fold, Method::Tiles)
            .and_then(|tiles| tiles.loops[0].lanes)
            .expect("tiles have lanes")
    }

    /// Sums the columns of a run, and those `shift` further on, in registers.
    fn sum_runs(&self, fold: &Fold<'m>, product: Product, left: &List<'m>, run: &List<'m>, shift: Value<'m>) {
        let (axis, identity) = (product.columns, self.call(&fold.monoid.identity, &[]));
        let (totals, width) = (self.totals(fold, identity), self.part.index(Slot::Extent(axis)));
        self.every(run, axis, Some(self.longest_run(fold)), |point, column| {
            let b = point.b;
            let sums = [column, b.addi(column, shift)].map(|column| (column, b.variable(identity)));
            point.every(left, fold.axis, None, |point, place| {
                point.prefetch_stream(left, place, fold.axis);
                point.prefetch_full_row(left, place, product.right, axis, column);
                let begin = point.b.muli(point.position(fold.axis), width);
                point.open_row_at(product.right, axis, [begin, point.b.addi(begin, width)]);
                for (column, sum) in sums {
                    let mut point = point.clone();
                    point.positions[axis] = Some(column);
                    point.in_full_row(fold, product, |point, term| {
                        sum.set(point.b, point.call(&fold.monoid.add, &[sum.get(point.b), term]));
                    });
                }
            });
            sums.into_iter().for_each(|(column, sum)| point.store(totals, column, sum.get(b)));
        });
    }

    /// Emits `take` with the term at this position, where the open row of the right operand has a value of its own
    /// for every column.
    fn in_full_row(&mut self, fold: &Fold<'m>, product: Product, mut take: impl FnMut(&mut Self, Value<'m>)) {
        let (row, element) =
            (self.row(product.right).expect("the row is open"), self.graph.nodes[product.right.0].element);
        let place = self.b.addi(row.begin(), self.position(product.columns));
        self.known[product.right.0].presence = Some(Presence::Certain);
        self.known[product.right.0].value = Some(self.load(row.values(self, element), place, element));
        self.where_present(fold.body, |point| {
            let term = point.term(fold);
            take(point, term);
        });
    }

    /// A row that has every column needs neither its coordinates nor the marks, once all are marked.
    pub(super) fn add_full_row(
        &mut self,
        fold: &Fold<'m>,
        product: Product,
        touched: Variable<'m>,
    ) -> [Value<'m>; 0] {
        let (b, axis) = (self.b, product.columns);
        let (every, identity) = (self.every_position(axis), self.call(&fold.monoid.identity, &[]));
        let totals = self.totals(fold, identity);
        self.when(b.compare(Compare::Lt, touched.get(b), every.end), |point| {
            point.each(&every, axis, |point, round| {
                let marked =
                    point.is_marked(point.part.bytes(Slot::Fold(fold.number, FoldField::Marks)), round.place);
                let total = point.b.select(marked, point.load(totals, round.place, identity.ty()), identity);
                point.store(totals, round.place, total);
                point.mark(fold, round.place, 1);
                point.b.store(point.touched(fold, touched, false), round.place, round.place);
            });
            touched.set(point.b, every.end);
        });
        self.every(&every, axis, Some(LANES[0]), |point, column| {
            point.in_full_row(fold, product, |point, term| point.add_to_total(fold, column, term));
        });
        []
    }
}
