//! Products of two matrices, a row at a time.
//!
//! Scattering is Gustavson's method: the whole row of the result is summed into a workspace before it is
//! walked. Gathering spreads the left operand's row over the workspace instead, and takes a dot product
//! with a column of the right operand wherever an entry is asked for.

use blastoff_abi::plan::{Axis, Cover, FoldField, SEARCH_RATIO, Slot};
use blastoff_ir::{Compare, Value, Variable};

use super::fold::{Tally, Terms};
use super::point::{Access, Point};
use super::walk::List;
use crate::graph::{Fold, Id, Product};
use crate::schedule::Method;

impl<'m> Point<'_, 'm> {
    /// Fills the workspace for this row of a product. Under a mask, scattering waits until an entry is asked for.
    pub(super) fn open_product(&mut self, id: Id, fold: &Fold<'m>) {
        let (b, demand) = (self.b, self.graph.covers.demand(id));
        let touched = b.variable(b.index(0));
        let pending =
            demand.is_bounded_by(&|&leaf| self.row(leaf).is_some()).then(|| b.variable(b.bool(true)));
        self.known[id.0].access = Some(Access::Product { touched, pending });
        let scatter = |point: &mut Self, product: Product| {
            if pending.is_none() {
                let mut is_needed = point.leaves_room(demand, product.columns);
                if point.schedule.sum(fold, Method::Library).is_some() {
                    is_needed = point.b.not(point.part.flag(Slot::Fold(fold.number, FoldField::IsGiven)));
                }
                point.when(is_needed, |point| point.scatter_rows(fold, product, touched));
            }
        };
        let spread = |point: &mut Self, product: Product| {
            point.each_left(fold, product, |point, _, _| {
                point.mark(fold, point.position(fold.axis), 1);
                if point.graph.covers.is_read(product.left) {
                    let value = point.value(product.left);
                    point.store(point.spread_values(fold, product), point.position(fold.axis), value);
                }
            });
        };
        self.by_direction(fold, scatter, spread);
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
            Cover::Outside(id) if let Some(row) = self.row(*id) => b.ori(
                b.compare(Compare::Lt, row.length(b), self.part.index(Slot::Extent(axis))),
                row.has_holes(self),
            ),
            Cover::Both(sides) => {
                sides.iter().fold(b.bool(true), |room, side| b.andi(room, self.leaves_room(side, axis)))
            }
            _ => b.bool(true),
        }
    }

    /// Sums this row of a product into the workspace.
    fn scatter_rows(&mut self, fold: &Fold<'m>, product: Product, touched: Variable<'m>) {
        let axis = product.columns;
        let mask = self.sole_mask(fold);
        let sparse = |point: &mut Self| {
            if let Some(mask) = mask {
                point.empty_totals(fold, mask, axis);
            }
            point.each_left(fold, product, |point, list, place| {
                point.prefetch_row(fold, list, place, product.right, axis);
                point.along(&[product.right], axis, |point| match mask {
                    Some(_) => point.add_row(fold, product),
                    None => point.scatter_row(fold, product, touched),
                });
            });
            []
        };
        self.if_dense(fold, Method::Tiles, |point| point.sum_dense_rows(fold, product, touched), sparse);
    }

    /// The mask that spares the rows of a product their marks.
    fn sole_mask(&self, fold: &Fold<'m>) -> Option<Id> {
        self.schedule.sum(fold, Method::Rows)?.helper
    }

    fn empty_totals(&mut self, fold: &Fold<'m>, mask: Id, axis: Axis) {
        let (list, identity) =
            (self.list_of(&Cover::Of(mask), axis, false), self.call(&fold.monoid.identity, &[]));
        self.every(&list, axis, None, |point, _| {
            point.store(point.totals(fold, identity), point.position(axis), identity)
        });
    }

    /// Adds one row of the right operand, times an entry of the left, to totals that have no marks.
    fn add_row(&mut self, fold: &Fold<'m>, product: Product) {
        let list = self.list_of(&Cover::Of(product.right), product.columns, false);
        self.every(&list, product.columns, None, |point, _| {
            point.where_present(fold.body, |point| {
                let term = point.term(fold);
                point.add_to_total(fold, point.position(product.columns), term);
            });
        });
    }

    fn add_to_total(&self, fold: &Fold<'m>, position: Value<'m>, term: Value<'m>) {
        let identity = self.call(&fold.monoid.identity, &[]);
        let totals = self.totals(fold, identity);
        let total = self.load(totals, position, identity.ty());
        self.store(totals, position, self.call(&fold.monoid.add, &[total, term]));
    }

    /// Whether a fold that was scattered has a total at a position.
    pub(super) fn is_touched(&self, id: Id, fold: &Fold<'m>, position: Value<'m>) -> Value<'m> {
        let any = |point: &mut Self| {
            let Some(Access::Product { touched, .. }) = self.known[id.0].access else {
                unreachable!("the product's row is open")
            };
            [point.b.compare(Compare::Ne, touched.get(point.b), point.b.index(0))]
        };
        let marks = self.part.bytes(Slot::Fold(fold.number, FoldField::Marks));
        let marked = |point: &mut Self| match self.sole_mask(fold) {
            Some(_) => [point.b.bool(true)],
            None => [point.is_marked(marks, position)],
        };
        match self.known[id.0].access {
            Some(Access::Sums { is_full, .. }) => self.b.ori(is_full, self.is_marked(marks, position)),
            _ => self.if_dense(fold, Method::Tiles, any, marked)[0],
        }
    }

    /// Adds one row of the right operand, times an entry of the left, into the workspace.
    fn scatter_row(&mut self, fold: &Fold<'m>, product: Product, touched: Variable<'m>) {
        let list = self.list_of(&Cover::Of(product.right), product.columns, false);
        self.each(&list, product.columns, |point, _| {
            point.where_present(fold.body, |point| point.scatter(fold, product.columns, touched))
        });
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
            if point.sole_mask(fold).is_none() {
                point.if_dense(fold, Method::Tiles, |_| [], unmark);
            }
        };
        let spread = |point: &mut Self, product| {
            point.each_left(fold, product, |point, _, _| point.mark(fold, point.position(fold.axis), 0))
        };
        self.by_direction(fold, scattered, spread);
    }

    /// The array of the positions that this row of a product touched.
    pub(super) fn touched(&self, fold: &Fold<'m>, count: Variable<'m>, ordered: bool) -> Value<'m> {
        let list = self.part.coordinates(Slot::Fold(fold.number, FoldField::Touched));
        if let Some(product) = fold.product.filter(|_| ordered) {
            let (count, extent) = (count.get(self.b), self.part.index(Slot::Extent(product.columns)));
            let marks = self.part.bytes(Slot::Fold(fold.number, FoldField::Marks));
            // A list of every position is never read.
            let (b, one) = (self.b, self.b.index(1));
            b.when(b.andi(b.compare(Compare::Gt, count, one), b.compare(Compare::Lt, count, extent)), |b| {
                self.kernel.runtime.call_helper(b, "sort", &[list, count, marks], None);
            });
        }
        list
    }

    /// Adds up the terms of one entry of a product, from the side that has fewer.
    pub(super) fn dot(&mut self, fold: &Fold<'m>, product: Product, sum: Tally<'m>) {
        let dense = |point: &mut Self| {
            // Blocks with holes serve only a product whose total says whether it is an entry.
            sum.found.set(point.b, point.b.bool(true));
            point.dense_dot(fold, product, sum.total);
            []
        };
        self.if_dense(fold, Method::DenseDots, dense, |point| point.sparse_dot(fold, product, sum));
    }

    fn sparse_dot(&mut self, fold: &Fold<'m>, product: Product, sum: Tally<'m>) -> [Value<'m>; 0] {
        self.along(&[fold.body], fold.axis, |point| {
            let b = point.b;
            let [left, right] = point.lengths(product);
            let walk = |point: &mut Self, side: Id, terms: Terms| {
                let list = point.list_of(&Cover::Of(side), fold.axis, true);
                point.add_terms(fold, &list, sum, terms, |_, _| {})
            };
            let search = |point: &mut Self| walk(point, product.left, Terms::Branching);
            let scan = |point: &mut Self| {
                let marks = Some(point.part.bytes(Slot::Fold(fold.number, FoldField::Marks)));
                let values = point.spread_values(fold, product);
                point.known[product.left.0].access = Some(Access::Spread { axis: fold.axis, marks, values });
                walk(point, product.right, Terms::Straight)
            };
            point.branch(
                b.compare(Compare::Gt, right, b.muli(left, b.index(SEARCH_RATIO as i64))),
                search,
                scan,
            )
        })
    }

    /// If two variants share the dot products: whether this position's is for this one, which has spread the row and
    /// scans the column.
    pub(super) fn is_row_the_longer_side(&self) -> Option<Value<'m>> {
        let (_, fold) = self.graph.folds().next().filter(|_| self.kernel.shares_dots)?;
        let product = fold.product.filter(|_| self.schedule.gathers(fold))?;
        let compare = |point: &mut Self| {
            point.along(&[fold.body], fold.axis, |point| {
                let (b, [row, column]) = (point.b, point.lengths(product));
                [b.compare(Compare::Le, b.subi(column, row), point.part.index(Slot::Slack))]
            })
        };
        Some(self.branch(self.scatters(fold), |point| [point.b.bool(true)], compare)[0])
    }

    /// The entries of the row and of the column that a dot product has opened.
    fn lengths(&self, product: Product) -> [Value<'m>; 2] {
        [product.left, product.right].map(|side| self.row(side).expect("the row is open").length(self.b))
    }

    fn by_direction(
        &mut self,
        fold: &Fold<'m>,
        scatter: impl FnOnce(&mut Self, Product),
        gather: impl FnOnce(&mut Self, Product),
    ) {
        let product = fold.product.expect("the fold is a product of matrices");
        // Dot products of blocks need no workspace.
        let gather = |point: &mut Self, product| {
            point.if_dense(
                fold,
                Method::DenseDots,
                |_| [],
                |point| {
                    gather(point, product);
                    []
                },
            );
        };
        match (self.schedule.gathers(fold), self.schedule.scatters(fold)) {
            (false, _) => return scatter(&mut self.clone(), product),
            (_, false) => return gather(&mut self.clone(), product),
            _ => {}
        }
        let scatters = self.scatters(fold);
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
            let list = point.list_of(&Cover::Of(product.left), fold.axis, true);
            point.every(&list, fold.axis, None, |point, place| body(point, &list, place));
        });
    }

    fn spread_values(&self, fold: &Fold<'m>, product: Product) -> Value<'m> {
        self.part.values(Slot::Fold(fold.number, FoldField::Totals), self.graph.nodes[product.left.0].element)
    }

    pub(super) fn mark(&self, fold: &Fold<'m>, position: Value<'m>, mark: i64) {
        let marks = self.part.bytes(Slot::Fold(fold.number, FoldField::Marks));
        self.b.store(marks, position, self.b.number(self.b.integer_type(8), mark));
    }
}
