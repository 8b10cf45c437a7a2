//! Products of two matrices, a row at a time.
//!
//! Scattering is Gustavson's method: the whole row of the result is summed into a workspace before it is
//! walked. Gathering spreads the left operand's row over the workspace instead, and takes a dot product
//! with a column of the right operand wherever an entry is asked for.

use blastoff_abi::plan::{Cover, Direction, FoldField, Slot};
use blastoff_ir::{Compare, Value, Variable};

use super::fold::{Sum, Terms};
use super::graph::{Fold, Id, Kind, Product};
use super::point::{Access, Point};

/// A column this many times as long as the row is searched for the row's entries rather than scanned.
const SEARCH_RATIO: i64 = 32;

impl<'m> Point<'_, 'm> {
    /// Fills the workspace for this row of a product.
    pub(super) fn open_product(&mut self, id: Id, fold: &Fold<'m>) {
        let touched = self.b.variable(self.b.index(0));
        self.known[id.0].access = Some(Access::Product { touched });
        let scatter = |point: &mut Self, product: Product| {
            point.each_left(fold, product, |point| {
                point.taken = Some((fold.number, Direction::Scatter));
                point.along(&[product.right], product.columns, |point| {
                    let list = point.drive(&Cover::Of(product.right), product.columns, false);
                    point.each(list, product.columns, |point, _| {
                        point.where_present(fold.body, |point| point.scatter(fold, product.columns, touched));
                    });
                });
            });
        };
        let spread = |point: &mut Self, product: Product| {
            point.each_left(fold, product, |point| {
                point.mark(fold, point.position(fold.axis), 1);
                if point.reads_left(fold, product) {
                    let value = point.value(product.left);
                    point.store(point.spread_values(fold, product), point.position(fold.axis), value);
                }
            });
        };
        self.by_direction(id, fold, scatter, spread);
    }

    /// Clears what [`open_product`](Self::open_product) marked.
    pub(super) fn close_product(&mut self, id: Id, fold: &Fold<'m>) {
        let Some(Access::Product { touched }) = self.known[id.0].access else { return };
        let scattered = |point: &mut Self, _| {
            let list = point.touched(fold, touched, false);
            point.b.for_range(point.b.index(0), touched.get(point.b), |b, place| {
                point.nested(b).mark(fold, b.load(list, place), 0)
            });
        };
        let spread = |point: &mut Self, product| {
            point.each_left(fold, product, |point| point.mark(fold, point.position(fold.axis), 0))
        };
        self.by_direction(id, fold, scattered, spread);
    }

    /// The array of the positions that this row of a product touched.
    pub(super) fn touched(&self, fold: &Fold<'m>, count: Variable<'m>, ordered: bool) -> Value<'m> {
        let list = self.part.coordinates(Slot::Fold(fold.number, FoldField::Touched));
        if ordered {
            let marks = self.part.bytes(Slot::Fold(fold.number, FoldField::Marks));
            self.kernel.runtime.call_helper(self.b, "sort", &[list, count.get(self.b), marks], None);
        }
        list
    }

    /// Adds up the terms of one entry of a product, from the side that has fewer.
    pub(super) fn dot(&mut self, fold: &Fold<'m>, product: Product, sum: Sum<'m>) {
        self.taken = Some((fold.number, Direction::Gather));
        self.along(&[fold.body], fold.axis, |point| {
            let b = point.b;
            let [left, right] =
                [product.left, product.right].map(|side| point.row(side).expect("the row is open").length(b));
            let search =
                |point: &mut Self| point.gather(fold, &Cover::Of(product.left), sum, Terms::Branching);
            let scan = |point: &mut Self| {
                let marks = Some(point.part.bytes(Slot::Fold(fold.number, FoldField::Marks)));
                let values = point.spread_values(fold, product);
                point.known[product.left.0].access = Some(Access::Spread { axis: fold.axis, marks, values });
                point.gather(fold, &Cover::Of(product.right), sum, Terms::Straight)
            };
            point.branch(b.compare(Compare::Gt, right, b.muli(left, b.index(SEARCH_RATIO))), search, scan);
        });
    }

    fn by_direction(
        &mut self,
        id: Id,
        fold: &Fold<'m>,
        scatter: impl FnOnce(&mut Self, Product),
        gather: impl FnOnce(&mut Self, Product),
    ) {
        let product = fold.product.expect("the fold is a product of matrices");
        if let [Direction::Scatter] = self.kernel.directions(id, fold) {
            return scatter(&mut self.clone(), product);
        }
        let scatters = self.scatters(id, fold);
        self.when(scatters, |point| scatter(point, product));
        self.when(self.b.not(scatters), |point| gather(point, product));
    }

    /// Emits a loop over this row of the left operand.
    fn each_left(&self, fold: &Fold<'m>, product: Product, body: impl FnOnce(&mut Self)) {
        self.along(&[product.left], fold.axis, |point| {
            let list = point.drive(&Cover::Of(product.left), fold.axis, true);
            point.each(list, fold.axis, |point, _| body(point));
        });
    }

    fn reads_left(&self, fold: &Fold<'m>, product: Product) -> bool {
        let Kind::Intersect { a, b, function } = self.graph.kind(fold.body) else { return true };
        (0..).zip([*a, *b]).all(|(index, side)| side != product.left || function.reads(index))
    }

    fn spread_values(&self, fold: &Fold<'m>, product: Product) -> Value<'m> {
        self.part.values(Slot::Fold(fold.number, FoldField::Totals), self.graph.nodes[product.left.0].element)
    }

    fn mark(&self, fold: &Fold<'m>, position: Value<'m>, mark: i64) {
        let marks = self.part.bytes(Slot::Fold(fold.number, FoldField::Marks));
        self.b.store(marks, position, self.b.number(self.b.integer_type(8), mark));
    }
}
