//! Products of two matrices, a row at a time.
//!
//! Scattering is Gustavson's method: the whole row of the result is summed into a workspace before it is
//! walked. Gathering spreads the left operand's row over the workspace instead, and takes a dot product
//! with a column of the right operand wherever an entry is asked for.

use blastoff_abi::plan::{Axis, Cover, Direction, FoldField, SEARCH_RATIO, Slot};
use blastoff_ir::{Compare, Value, Variable};

use super::fold::{Sum, Terms};
use super::graph::{Fold, Id, Product};
use super::point::{Access, Point, Presence};
use super::walk::{LANES, List};

/// How many columns of a dense product are summed at a time.
const COLUMNS_IN_REGISTERS: i64 = 16;

impl<'m> Point<'_, 'm> {
    /// Fills the workspace for this row of a product. Under a mask, scattering waits until an entry is asked for.
    pub(super) fn open_product(&mut self, id: Id, fold: &Fold<'m>) {
        let (b, demand) = (self.b, self.kernel.covers.demand(id));
        let touched = b.variable(b.index(0));
        let pending =
            demand.is_bounded_by(&|&leaf| self.row(leaf).is_some()).then(|| b.variable(b.bool(true)));
        self.known[id.0].access = Some(Access::Product { touched, pending });
        let scatter = |point: &mut Self, product: Product| {
            if pending.is_none() {
                point.when(point.leaves_room(demand, product.columns), |point| {
                    point.scatter_rows(fold, product, touched)
                });
            }
        };
        let spread = |point: &mut Self, product: Product| {
            point.each_left(fold, product, |point, _, _| {
                point.mark(fold, point.position(fold.axis), 1);
                if point.kernel.covers.is_read(product.left) {
                    let value = point.value(product.left);
                    point.store(point.spread_values(fold, product), point.position(fold.axis), value);
                }
            });
        };
        self.by_direction(id, fold, scatter, spread);
    }

    /// Scatters this row of a product now, if that is still pending.
    pub(super) fn catch_up(&self, id: Id, fold: &Fold<'m>) {
        if let (Some(Access::Product { touched, pending: Some(pending) }), Some(product)) =
            (self.known[id.0].access, fold.product)
        {
            self.when(pending.get(self.b), |point| {
                pending.set(point.b, point.b.bool(false));
                point.scatter_rows(fold, product, touched);
            });
        }
    }

    /// Whether none of the complements in a cover is of a row that is full.
    fn leaves_room(&self, cover: &Cover<Id>, axis: Axis) -> Value<'m> {
        let b = self.b;
        match cover {
            Cover::Outside(id) if let Some(row) = self.row(*id) => {
                b.compare(Compare::Lt, row.length(b), self.part.index(Slot::Extent(axis)))
            }
            Cover::Both(sides) => {
                sides.iter().fold(b.bool(true), |room, side| b.andi(room, self.leaves_room(side, axis)))
            }
            _ => b.bool(true),
        }
    }

    /// Sums this row of a product into the workspace.
    fn scatter_rows(&mut self, fold: &Fold<'m>, product: Product, touched: Variable<'m>) {
        let axis = product.columns;
        self.taken = Some((fold.number, Direction::Scatter));
        let sparse = |point: &mut Self| {
            point.each_left(fold, product, |point, list, place| {
                point.prefetch_row(fold, list, place, product.right, axis);
                point.along(&[product.right], axis, |point| point.scatter_row(fold, product, touched));
            });
            []
        };
        self.if_dense(fold, |point| point.sum_dense_rows(fold, product, touched), sparse);
    }

    /// Emits `dense` for a product whose right operand has every entry, row after row, and else `sparse`.
    fn if_dense<const N: usize>(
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
    fn sum_dense_rows(&mut self, fold: &Fold<'m>, product: Product, touched: Variable<'m>) -> [Value<'m>; 0] {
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

    /// Whether a fold that was scattered has a term at a position.
    pub(super) fn is_touched(&self, id: Id, fold: &Fold<'m>, position: Value<'m>) -> Value<'m> {
        let any = |point: &mut Self| {
            let Some(Access::Product { touched, .. }) = self.known[id.0].access else {
                unreachable!("the product's row is open")
            };
            [point.b.compare(Compare::Ne, touched.get(point.b), point.b.index(0))]
        };
        let marks = self.part.bytes(Slot::Fold(fold.number, FoldField::Marks));
        self.if_dense(fold, any, |point| [point.is_marked(marks, position)])[0]
    }

    /// Adds one row of the right operand, times an entry of the left, into the workspace.
    fn scatter_row(&mut self, fold: &Fold<'m>, product: Product, touched: Variable<'m>) {
        let (b, axis) = (self.b, product.columns);
        let list = self.drive(&Cover::Of(product.right), axis, false);
        let sparse = |point: &mut Self| {
            point.each(&list, axis, |point, _| {
                point.where_present(fold.body, |point| point.scatter(fold, axis, touched))
            });
            []
        };
        if !self.graph.has_every_term(fold) {
            sparse(self);
            return;
        }
        let row = self.row(product.right).expect("the row is open");
        let is_full = b.compare(Compare::Eq, row.length(b), self.part.index(Slot::Extent(axis)));
        let is_plain = b.andi(is_full, row.has_own_values(self));
        self.branch(is_plain, |point| point.add_full_row(fold, product, touched), sparse);
    }

    /// A row that has every column needs neither its coordinates nor the marks, once all are marked.
    fn add_full_row(&mut self, fold: &Fold<'m>, product: Product, touched: Variable<'m>) -> [Value<'m>; 0] {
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
            point.in_full_row(fold, product, |point, term| {
                let total = point.load(totals, column, identity.ty());
                point.store(totals, column, point.call(&fold.monoid.add, &[total, term]));
            });
        });
        []
    }

    /// Clears what [`open_product`](Self::open_product) marked.
    pub(super) fn close_product(&mut self, id: Id, fold: &Fold<'m>) {
        let Some(Access::Product { touched, .. }) = self.known[id.0].access else { return };
        let scattered = |point: &mut Self, _| {
            let unmark = |point: &mut Self| {
                let list = point.touched(fold, touched, false);
                point.b.for_range(point.b.index(0), touched.get(point.b), |b, place| {
                    point.nested(b).mark(fold, b.load(list, place), 0)
                });
                []
            };
            point.if_dense(fold, |_| [], unmark);
        };
        let spread = |point: &mut Self, product| {
            point.each_left(fold, product, |point, _, _| point.mark(fold, point.position(fold.axis), 0))
        };
        self.by_direction(id, fold, scattered, spread);
    }

    /// The array of the positions that this row of a product touched.
    pub(super) fn touched(&self, fold: &Fold<'m>, count: Variable<'m>, ordered: bool) -> Value<'m> {
        let list = self.part.coordinates(Slot::Fold(fold.number, FoldField::Touched));
        if let Some(product) = fold.product.filter(|_| ordered) {
            let (count, extent) = (count.get(self.b), self.part.index(Slot::Extent(product.columns)));
            let marks = self.part.bytes(Slot::Fold(fold.number, FoldField::Marks));
            // A list of every position is never read.
            self.b.when(self.b.compare(Compare::Lt, count, extent), |b| {
                self.kernel.runtime.call_helper(b, "sort", &[list, count, marks], None);
            });
        }
        list
    }

    /// Adds up the terms of one entry of a product, from the side that has fewer.
    pub(super) fn dot(&mut self, fold: &Fold<'m>, product: Product, sum: Sum<'m>) {
        self.taken = Some((fold.number, Direction::Gather));
        self.along(&[fold.body], fold.axis, |point| {
            let b = point.b;
            let [left, right] = point.lengths(product);
            let search =
                |point: &mut Self| point.gather(fold, &Cover::Of(product.left), sum, Terms::Branching);
            let scan = |point: &mut Self| {
                let marks = Some(point.part.bytes(Slot::Fold(fold.number, FoldField::Marks)));
                let values = point.spread_values(fold, product);
                point.known[product.left.0].access = Some(Access::Spread { axis: fold.axis, marks, values });
                point.gather(fold, &Cover::Of(product.right), sum, Terms::Straight)
            };
            point.branch(
                b.compare(Compare::Gt, right, b.muli(left, b.index(SEARCH_RATIO as i64))),
                search,
                scan,
            );
        });
    }

    /// If the kernel has one product and may take dot products: whether this position is not left to the
    /// plan's mirror, which spreads the column and scans the row.
    pub(super) fn is_this_sides_turn(&self) -> Option<Value<'m>> {
        let [(id, fold)] = self.graph.folds().collect::<Vec<_>>()[..] else { return None };
        let product = fold.product.filter(|_| self.kernel.directions(id, fold).len() == 2)?;
        let compare = |point: &mut Self| {
            point.taken = Some((fold.number, Direction::Gather));
            point.along(&[fold.body], fold.axis, |point| {
                let (b, [row, column]) = (point.b, point.lengths(product));
                [b.compare(Compare::Le, b.subi(column, row), point.part.index(Slot::Slack))]
            })
        };
        Some(self.branch(self.scatters(id, fold), |point| [point.b.bool(true)], compare)[0])
    }

    /// The entries of the row and of the column that a dot product has opened.
    fn lengths(&self, product: Product) -> [Value<'m>; 2] {
        [product.left, product.right].map(|side| self.row(side).expect("the row is open").length(self.b))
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
    fn each_left(
        &self,
        fold: &Fold<'m>,
        product: Product,
        body: impl FnOnce(&mut Self, &List<'m>, Value<'m>),
    ) {
        self.along(&[product.left], fold.axis, |point| {
            let list = point.drive(&Cover::Of(product.left), fold.axis, true);
            point.every(&list, fold.axis, None, |point, place| body(point, &list, place));
        });
    }

    fn spread_values(&self, fold: &Fold<'m>, product: Product) -> Value<'m> {
        self.part.values(Slot::Fold(fold.number, FoldField::Totals), self.graph.nodes[product.left.0].element)
    }

    fn mark(&self, fold: &Fold<'m>, position: Value<'m>, mark: i64) {
        let marks = self.part.bytes(Slot::Fold(fold.number, FoldField::Marks));
        self.b.store(marks, position, self.b.number(self.b.integer_type(8), mark));
    }
}
