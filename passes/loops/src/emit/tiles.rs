//! Products with dense blocks, which need no coordinates and run in lanes.

use blastoff_abi::plan::{Cover, FoldField, MatrixField, Slot};
use blastoff_dialects::ops::arith;
use blastoff_ir::{Compare, Value, Variable};

use super::point::{Access, Point, Presence};
use super::walk::List;
use crate::graph::{Arithmetic, Fold, Product};
use crate::runtime::{bits_type, bytes_of, recast};
use crate::schedule::Method;

/// The fewest lanes that a loop can have.
const FEWEST_LANES: i64 = 4;

impl<'m> Point<'_, 'm> {
    /// Emits `dense` for a product that the runtime has chosen a method for blocks for, and else `sparse`.
    pub(super) fn if_dense<const N: usize>(
        &self,
        fold: &Fold<'m>,
        method: Method,
        dense: impl FnOnce(&mut Self) -> [Value<'m>; N],
        sparse: impl FnOnce(&mut Self) -> [Value<'m>; N],
    ) -> [Value<'m>; N] {
        if self.schedule.sum(fold, method).is_none() {
            return sparse(&mut self.clone());
        }
        self.branch(self.part.flag(Slot::Fold(fold.number, FoldField::IsDense)), dense, sparse)
    }

    /// The dot product of the rows of two blocks.
    pub(super) fn dense_dot(&mut self, fold: &Fold<'m>, product: Product, total: Variable<'m>) {
        let terms = &self.schedule.sum(fold, Method::DenseDots).expect("it is scheduled").loops[0];
        [product.left, product.right].into_iter().for_each(|side| self.locate(side, fold.axis));
        self.every(&self.every_position(fold.axis), fold.axis, self.lanes(terms), |point, _| {
            if !fold.monoid.commutative || !point.can_skip_by_selecting(fold) {
                return point.add_term(fold, total);
            }
            let (b, presence, identity) =
                (point.b, point.presence(fold.body), point.call(&fold.monoid.identity, &[]));
            let term = b.select(point.test(presence, true), point.term(fold), identity);
            total.set(b, point.call(&fold.monoid.add, &[total.get(b), term]));
        });
    }

    fn can_skip_by_selecting(&self, fold: &Fold<'m>) -> bool {
        let add = &fold.monoid.add;
        add.speculable
            && !self.graph.is_costly(fold.body)
            && add.block.argument(0).ty() == add.block.argument(1).ty()
    }

    /// Adds any term at this position to a sum.
    fn add_term(&mut self, fold: &Fold<'m>, sum: Variable<'m>) {
        let add = |point: &mut Self, presence| {
            let (b, term) = (point.b, point.term(fold));
            let added = point.call(&fold.monoid.add, &[sum.get(b), term]);
            sum.set(b, b.select(point.test(presence, true), added, sum.get(b)));
        };
        if self.can_skip_by_selecting(fold) {
            let presence = self.presence(fold.body);
            add(self, presence);
        } else {
            self.where_present(fold.body, |point| add(point, Presence::Certain));
        }
    }

    /// Sums a row that has every entry or none, so that it needs no marks and no list.
    ///
    /// Under ordinary arithmetic a hole of 0 is a term like any other, so it is not tested for. That is wrong only if it
    /// meets an `inf` or a `nan`, and then the sum is a `nan` and the row is summed again.
    pub(super) fn sum_dense_rows(
        &mut self,
        fold: &Fold<'m>,
        product: Product,
        touched: Variable<'m>,
    ) -> [Value<'m>; 0] {
        self.along(&[product.left], fold.axis, |point| {
            let (b, left) = (point.b, point.list_of(&Cover::Of(product.left), fold.axis, true));
            point.when(b.compare(Compare::Lt, left.begin, left.end), |point| {
                let b = point.b;
                touched.set(b, point.part.index(Slot::Extent(product.columns)));
                let sum_exactly = |point: &mut Self| {
                    point.sum_tiles(fold, product, &left, |point, sum| point.add_term(fold, sum), |_, _| {});
                };
                let Some(arithmetic) = product.arithmetic else { return sum_exactly(point) };
                let field = |field| {
                    Slot::Matrix(point.kernel.operands.matrix(product.right, product.columns).0, field)
                };
                let hole = point.part.slot(
                    field(MatrixField::Hole),
                    bits_type(b.module(), point.graph.nodes[product.right.0].element),
                );
                let is_odd = b.andi(
                    point.part.flag(field(MatrixField::HasHoles)),
                    b.compare(Compare::Ne, hole, b.number(hole.ty(), 0)),
                );
                let doubts = b.variable(b.convert(is_odd, b.index_type()));
                point.when(b.not(is_odd), |point| {
                    let doubt = |point: &mut Self, sum: Value<'m>| {
                        if fold.drop_identity && sum.ty().is_float() {
                            point.count(Presence::If(point.b.compare(Compare::Ne, sum, sum)), doubts);
                        }
                    };
                    point.sum_tiles(
                        fold,
                        product,
                        &left,
                        |point, sum| point.add_plainly(product, arithmetic, sum),
                        doubt,
                    );
                });
                if fold.drop_identity {
                    point.when(b.compare(Compare::Ne, doubts.get(b), b.index(0)), sum_exactly);
                }
            });
        });
        []
    }

    /// Adds the product of the left entry and whatever the right operand holds.
    fn add_plainly(&mut self, product: Product, arithmetic: Arithmetic, sum: Variable<'m>) {
        let (b, before) = (self.b, sum.get(self.b));
        let (ty, element) = (before.ty(), self.graph.nodes[product.right.0].element);
        let [add, multiply] =
            if ty.is_float() { [arith::ADDF, arith::MULF] } else { [arith::ADDI, arith::MULI] };
        let Some(Access::Block(row)) = self.known[product.right.0].access else {
            unreachable!("it has been located")
        };
        let mut term =
            b.convert(recast(b, row.cell(self, self.position(product.columns), element), element), ty);
        if arithmetic == Arithmetic::Weighted {
            term = b.binary(multiply, b.convert(self.value(product.left), ty), term);
        }
        let presence = self.presence(product.left);
        sum.set(b, b.select(self.test(presence, true), b.binary(add, before, term), before));
    }

    /// Walks the left row once for each tile of columns, with the tile's sums in registers, and shows each to `finish`.
    ///
    /// Two runs of lanes cover a tile, one from each end, so a tile of any width takes one walk: where they overlap, they
    /// find the same sums.
    fn sum_tiles(
        &self,
        fold: &Fold<'m>,
        product: Product,
        left: &List<'m>,
        add: impl Fn(&mut Self, Variable<'m>),
        finish: impl Fn(&mut Self, Value<'m>),
    ) {
        let (axis, identity) = (product.columns, self.call(&fold.monoid.identity, &[]));
        let (every, totals) = (self.every_position(axis), self.totals(fold, identity));
        let words = self.schedule.sum(fold, Method::Tiles).and_then(|tiles| tiles.loops[0].lanes);
        let longest = words.expect("tiles have lanes") * 8 / bytes_of(identity.ty());
        self.b.for_step(every.begin, every.end, 2 * longest, |b, begin| {
            let width = b.minsi(b.subi(every.end, begin), b.index(2 * longest));
            // The shortest run of lanes of which two cover the tile.
            let half = b.binary(arith::SHRUI, b.addi(width, b.index(1)), b.index(1));
            let runs = std::iter::successors(Some(FEWEST_LANES), |run| Some(2 * run))
                .take_while(|&run| run <= longest);
            let run = runs.fold(half, |shorter, run| {
                b.select(
                    b.compare(Compare::Ge, width, b.index(run + i64::from(run > FEWEST_LANES))),
                    b.index(run),
                    shorter,
                )
            });
            let (first, shift) =
                (List { begin, end: b.addi(begin, run), ..every.clone() }, b.subi(width, run));
            self.nested(b).every(&first, axis, Some(longest), |point, column| {
                let b = point.b;
                let sums = [column, b.addi(column, shift)].map(|column| (column, b.variable(identity)));
                point.every(left, fold.axis, None, |point, place| {
                    point.prefetch_stream(left, place, fold.axis);
                    point.prefetch_block_row(left, place, product.right, axis, column);
                    point.locate(product.right, axis);
                    if point.graph.covers.is_read(product.left) {
                        point.value(product.left);
                    }
                    for (column, sum) in sums {
                        let mut point = point.clone();
                        point.positions[axis] = Some(column);
                        add(&mut point, sum);
                    }
                });
                for (column, sum) in sums {
                    point.store(totals, column, sum.get(b));
                    finish(point, sum.get(b));
                }
            });
        });
    }
}
