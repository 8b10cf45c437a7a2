//! Scattering a product whose right operand has full rows, which need no coordinates and run in lanes.

use blastoff_abi::plan::{Cover, FoldField, Slot};
use blastoff_ir::{Compare, Value, Variable};

use super::graph::{Fold, Product};
use super::point::{Point, Presence};
use super::walk::LANES;

/// How many columns of a dense product are summed at a time.
const COLUMNS_IN_REGISTERS: i64 = 16;

impl<'m> Point<'_, 'm> {
    /// Emits `dense` for a product whose right operand has every entry, row after row, and else `sparse`.
    pub(super) fn if_dense<const N: usize>(
        &self,
        fold: &Fold<'m>,
        dense: impl FnOnce(&mut Self) -> [Value<'m>; N],
        sparse: impl FnOnce(&mut Self) -> [Value<'m>; N],
    ) -> [Value<'m>; N] {
        if fold.product.is_none() || !self.graph.has_every_term(fold) {
            return sparse(&mut self.clone());
        }
        self.branch(self.part.flag(Slot::Fold(fold.number, FoldField::IsDense)), dense, sparse)
    }

    /// Sums a row that has every entry or none, so that it needs no marks and no list. The sums of several
    /// columns stay in registers while the left row is walked.
    pub(super) fn sum_dense_rows(
        &mut self,
        fold: &Fold<'m>,
        product: Product,
        touched: Variable<'m>,
    ) -> [Value<'m>; 0] {
        let (b, axis) = (self.b, product.columns);
        let (every, identity) = (self.every_position(axis), self.call(&fold.monoid.identity, &[]));
        let (totals, width) = (self.totals(fold, identity), every.end);
        self.along(&[product.left], fold.axis, |point| {
            let left = point.drive(&Cover::Of(product.left), fold.axis, true);
            point.when(b.compare(Compare::Lt, left.begin, left.end), |point| {
                touched.set(point.b, width);
                point.every(&every, axis, Some(COLUMNS_IN_REGISTERS), |point, column| {
                    let total = point.b.variable(identity);
                    point.every(&left, fold.axis, None, |point, place| {
                        point.prefetch_stream(&left, place, fold.axis);
                        point.prefetch_full_row(&left, place, product.right, axis, column);
                        let begin = point.b.muli(point.position(fold.axis), width);
                        point.open_row_at(product.right, axis, [begin, point.b.addi(begin, width)]);
                        point.in_full_row(fold, product, |point, term| {
                            total.set(point.b, point.call(&fold.monoid.add, &[total.get(point.b), term]));
                        });
                    });
                    point.store(totals, column, total.get(point.b));
                });
            });
        });
        []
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
        self.every(&every, axis, Some(LANES), |point, column| {
            point.in_full_row(fold, product, |point, term| point.add_to_total(fold, column, term));
        });
        []
    }
}
