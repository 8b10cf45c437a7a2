//! Sums over an axis. Gathering is a nested loop into a register, and scattering one into a workspace.

use blastoff_abi::plan::{Axis, Cover, Dense, Direction, FoldField, LONG_ROW, Reads, Slot, VectorField};
use blastoff_ir::{Attribute, Compare, Value, Variable};

use super::graph::{Fold, Graph, Id, Kind, Monoid, OUTER};
use super::part::Kernel;
use super::point::{Access, Point, Presence};
use super::walk::{List, Round};
use crate::runtime::constant_word;

impl<'m> Monoid<'m> {
    /// The value at which a sum may stop, unless it is an extreme that data seldom reach.
    pub(super) fn likely_terminal(&self) -> Option<Attribute<'m>> {
        let extreme = |value: &Attribute<'m>| {
            value.as_float().is_some_and(f64::is_infinite)
                || matches!(value.as_integer(), Some(i64::MIN | i64::MAX))
        };
        self.terminal.filter(|terminal| !extreme(terminal))
    }
}

impl<'m> Graph<'m> {
    /// The value of a fold that any one term settles.
    pub(super) fn settled(&self, fold: &Fold<'m>) -> Option<Attribute<'m>> {
        fold.monoid.terminal.filter(|&terminal| !fold.counts && self.uniform(fold.body) == Some(terminal))
    }

    /// How much of a row a pull reads.
    pub(super) fn reads(&self, fold: &Fold<'m>) -> Reads {
        match self.kind(self.pattern_source(fold.body)) {
            Kind::Stored { axes, .. } if fold.counts && axes.len() == 2 => Reads::Length,
            _ if self.settled(fold).is_some() => Reads::FirstTerm,
            _ => Reads::All,
        }
    }

    /// Whether a product has a term to add for each pair of stored entries, with no formula to refuse one.
    pub(super) fn has_every_term(&self, fold: &Fold<'m>) -> bool {
        let keeps_pattern = |&side: &Id| matches!(self.kind(self.pattern_source(side)), Kind::Stored { .. });
        self.settled(fold).is_none() && self.kind(fold.body).operands().iter().all(keeps_pattern)
    }

    /// The node whose pattern this one only passes on.
    fn pattern_source(&self, id: Id) -> Id {
        if let Kind::Apply { input, .. } = *self.kind(id) { self.pattern_source(input) } else { id }
    }

    /// Whether a fold to a vector can scatter, which would need a nested product by its columns.
    pub(super) fn can_push(&self, fold: &Fold<'m>) -> bool {
        !self.leaves(&[fold.body]).into_iter().any(|leaf| matches!(self.kind(leaf), Kind::Fold(_)))
    }

    /// The stored vector of a product that reads its values.
    fn multiplied_vector(&self, fold: &Fold<'m>) -> Option<Id> {
        let Kind::Intersect { a, b, function } = self.kind(fold.body) else { return None };
        let vector = fold.vector.filter(|&vector| matches!(self.kind(vector), Kind::Stored { .. }))?;
        let (side, matrix) = if vector == *a { (0, *b) } else { (1, *a) };
        (function.reads(side) && !self.leaves(&[matrix]).contains(&vector)).then_some(vector)
    }
}

impl<'m> Kernel<'_, 'm> {
    /// The vector that a pull can read as a plain array.
    pub(super) fn dense(&self, fold: &Fold<'m>) -> Option<Dense> {
        let vector = self.graph.multiplied_vector(fold)?;
        let identity = fold
            .monoid
            .identity
            .constant()
            .filter(|identity| identity.ty() == Some(self.graph.nodes[vector.0].element));
        Some(Dense {
            vector: self.vector(vector),
            padding: identity.filter(|_| fold.drop_identity).and_then(constant_word),
        })
    }

    /// Emits the part that scatters a fold to a vector. Gives its number, and whether it can be split.
    pub(super) fn push_part(&self, fold: &Fold<'m>) -> (usize, bool) {
        let mut splits = false;
        let part = self.part(&format!("push{}", fold.number), |point| {
            point.taken = Some((fold.number, Direction::Scatter));
            let touched = point.b.variable(point.b.index(0));
            let sources = point.candidates();
            point.each(&sources, fold.axis, |point, round| {
                point.prefetch_listed_rows(fold, &sources, round.place, OUTER);
                point.along(&[fold.body], OUTER, |point| {
                    let mut list = point.drive(&self.covers.entries(fold.body), OUTER, false);
                    splits = list.driver.is_some();
                    if splits {
                        list = point.window(
                            &list,
                            OUTER,
                            [Slot::Low, Slot::High].map(|slot| point.part.index(slot)),
                        );
                    }
                    point.each(&list, OUTER, |point, _| {
                        point.where_present(fold.body, |point| point.scatter(fold, OUTER, touched))
                    });
                });
            });
            vec![touched.get(point.b)]
        });
        (part, splits)
    }
}

/// A sum that is being gathered.
#[derive(Clone, Copy)]
pub(super) struct Sum<'m> {
    identity: Value<'m>,
    found: Variable<'m>,
    total: Variable<'m>,
}

/// Whether to branch on each term's presence.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Terms {
    Branching,
    /// Absent terms are added as the identity, which is faster when presence is hard to predict.
    Straight,
}

/// What is known of the rows that a pull reads.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rows {
    Any,
    /// See [`Point::has_short_rows`].
    Short,
}

impl<'m> Point<'_, 'm> {
    /// Whether a fold has an entry here, and its value.
    pub(super) fn fold_entry(&mut self, id: Id, fold: &Fold<'m>) -> [Value<'m>; 2] {
        let (b, sum) = (self.b, self.empty_sum(fold));
        let identity = sum.identity;
        let gather = |point: &mut Self| {
            match (fold.product, point.stage) {
                (Some(product), _) => point.dot(fold, product, sum),
                (None, None) => point.pull(fold, sum, Rows::Any),
                (None, Some(stage)) => {
                    let (found, total) = point.staged(stage, identity.ty());
                    found.into_iter().for_each(|found| sum.found.set(point.b, found));
                    sum.total.set(point.b, total);
                }
            }
            []
        };
        let look_up = |point: &mut Self| {
            point.catch_up(id, fold);
            let position = point.position(fold.product.map_or(OUTER, |product| product.columns));
            let found = point.is_touched(id, fold, position);
            let total = match point.graph.settled(fold) {
                Some(value) => point.b.constant(value),
                None => point.load(point.totals(fold, identity), position, identity.ty()),
            };
            sum.found.set(point.b, found);
            sum.total.set(
                point.b,
                if fold.drop_identity { point.b.select(found, total, identity) } else { total },
            );
            []
        };
        match self.kernel.directions(id, fold) {
            [Direction::Gather] => gather(&mut self.clone()),
            [Direction::Scatter] => look_up(&mut self.clone()),
            _ => self.branch(self.scatters(id, fold), look_up, gather),
        };
        let total = sum.total.get(b);
        let present =
            if fold.drop_identity { b.compare(Compare::Ne, total, identity) } else { sum.found.get(b) };
        let Some(transform) = &fold.transform else { return [present, total] };
        let absent = b.number(self.graph.nodes[id.0].element, 0);
        [present, self.branch(present, |point| [point.call(transform, &[total])], |_| [absent])[0]]
    }

    fn empty_sum(&self, fold: &Fold<'m>) -> Sum<'m> {
        let (b, identity) = (self.b, self.call(&fold.monoid.identity, &[]));
        Sum { identity, found: b.variable(b.bool(false)), total: b.variable(identity) }
    }

    /// Whether a pull's vector is dense, and nearly all its rows are too short to fetch ahead in. Then no row need ask.
    pub(super) fn has_short_rows(&self, fold: &Fold<'m>) -> Option<Value<'m>> {
        self.graph.multiplied_vector(fold)?;
        let is_dense = self.part.flag(Slot::Fold(fold.number, FoldField::IsDense));
        Some(self.b.andi(is_dense, self.b.not(self.is_far(fold))))
    }

    /// Pulls a fold here. Gives whether it had a term, unless it drops its identity, and its total.
    pub(super) fn pulled(&mut self, fold: &Fold<'m>, rows: Rows) -> [Value<'m>; 2] {
        let sum = self.empty_sum(fold);
        self.pull(fold, sum, rows);
        [sum.found.get(self.b), sum.total.get(self.b)]
    }

    /// Whether a fold was scattered.
    pub(super) fn scatters(&self, id: Id, fold: &Fold<'m>) -> Value<'m> {
        match self.kernel.directions(id, fold) {
            [only] => self.b.bool(*only == Direction::Scatter),
            _ => self.part.flag(Slot::Fold(fold.number, FoldField::Scatters)),
        }
    }

    pub(super) fn totals(&self, fold: &Fold<'m>, like: Value<'m>) -> Value<'m> {
        self.part.values(Slot::Fold(fold.number, FoldField::Totals), like.ty())
    }

    fn pull(&mut self, fold: &Fold<'m>, sum: Sum<'m>, rows: Rows) {
        if self.graph.can_push(fold) {
            self.taken = Some((fold.number, Direction::Gather));
        }
        let cover = self.kernel.covers.entries(fold.body);
        self.along(&[fold.body], fold.axis, |point| {
            let b = point.b;
            if point.graph.reads(fold) == Reads::Length {
                let row = point.row(point.graph.pattern_source(fold.body)).expect("the row is open");
                sum.found.set(b, b.compare(Compare::Ne, row.length(b), b.index(0)));
                sum.total.set(b, b.convert(row.length(b), sum.identity.ty()));
            } else if let Some(vector) = point.graph.multiplied_vector(fold) {
                let dense = |point: &mut Self| {
                    let values = point.part.values(
                        Slot::Fold(fold.number, FoldField::Dense),
                        point.graph.nodes[vector.0].element,
                    );
                    point.known[vector.0].access =
                        Some(Access::Spread { axis: fold.axis, marks: None, values });
                    point.gather_dense(fold, &cover, sum, values, rows)
                };
                if rows == Rows::Short {
                    dense(point);
                    return;
                }
                let is_dense = point.part.flag(Slot::Fold(fold.number, FoldField::IsDense));
                point.branch(is_dense, dense, |point| point.gather_sparse(fold, &cover, sum));
            } else {
                point.gather_sparse(fold, &cover, sum);
            }
        });
    }

    /// As [`gather`](Self::gather), for a pull, whose rows follow each other.
    fn gather_sparse(&mut self, fold: &Fold<'m>, cover: &Cover<Id>, sum: Sum<'m>) -> [Value<'m>; 0] {
        let list = self.drive(cover, fold.axis, !fold.monoid.commutative);
        if self.graph.reads(fold) == Reads::FirstTerm {
            self.prefetch_later_row(&list);
            return self.add_terms(fold, &list, sum, Terms::Branching, |_, _| {});
        }
        let plainly = |point: &mut Self| {
            let ahead = |point: &Self, place| point.prefetch_stream(&list, place, fold.axis);
            point.add_terms(fold, &list, sum, Terms::Branching, ahead)
        };
        // Only a vector that cannot be padded comes here with many entries.
        let vector =
            self.graph.multiplied_vector(fold).filter(|_| !fold.drop_identity && list.driver.is_some());
        let Some(vector) = vector else { return plainly(self) };
        let slot = Slot::Vector(self.kernel.vector(vector), VectorField::Values);
        let values = self.part.values(slot, self.graph.nodes[vector.0].element);
        let pays = self.b.andi(self.is_far(fold), self.is_long(&list));
        self.branch(pays, |point| point.gather_ahead(fold, &list, sum, values), plainly)
    }

    /// As [`gather`](Self::gather), for terms that each read `values` at their position.
    fn gather_dense(
        &mut self,
        fold: &Fold<'m>,
        cover: &Cover<Id>,
        sum: Sum<'m>,
        values: Value<'m>,
        rows: Rows,
    ) -> [Value<'m>; 0] {
        let list = self.drive(cover, fold.axis, !fold.monoid.commutative);
        let plainly = |point: &mut Self| point.add_terms(fold, &list, sum, Terms::Branching, |_, _| {});
        if list.driver.is_none() {
            return plainly(self);
        }
        let short = |point: &mut Self| {
            point.prefetch_stream(&list, list.begin, fold.axis);
            plainly(point)
        };
        if rows == Rows::Short {
            return short(self);
        }
        self.branch(self.is_long(&list), |point| point.gather_ahead(fold, &list, sum, values), short)
    }

    /// Whether a stored row is worth, and has room for, [`gather_ahead`](Self::gather_ahead).
    fn is_long(&self, list: &List<'m>) -> Value<'m> {
        let b = self.b;
        let is_long = b.compare(Compare::Ge, b.subi(list.end, list.begin), b.index(LONG_ROW as i64));
        b.andi(is_long, self.may_look_ahead(list))
    }

    /// Adds the terms of a stored row, and asks for the `values` that later ones will read.
    fn gather_ahead(
        &self,
        fold: &Fold<'m>,
        list: &List<'m>,
        sum: Sum<'m>,
        values: Value<'m>,
    ) -> [Value<'m>; 0] {
        self.add_terms(fold, list, sum, Terms::Branching, |point, place| {
            point.prefetch_stream(list, place, fold.axis);
            point.prefetch_values(list, place, values);
        })
    }

    /// Emits the loop that adds a fold's terms, along its axis, driven by `cover`.
    pub(super) fn gather(
        &mut self,
        fold: &Fold<'m>,
        cover: &Cover<Id>,
        sum: Sum<'m>,
        terms: Terms,
    ) -> [Value<'m>; 0] {
        let list = self.drive(cover, fold.axis, !fold.monoid.commutative);
        self.add_terms(fold, &list, sum, terms, |_, _| {})
    }

    fn add_terms(
        &self,
        fold: &Fold<'m>,
        list: &List<'m>,
        sum: Sum<'m>,
        terms: Terms,
        first: impl FnOnce(&Self, Value<'m>),
    ) -> [Value<'m>; 0] {
        let (monoid, ty) = (&fold.monoid, sum.identity.ty());
        let straight = terms == Terms::Straight
            && monoid.commutative
            && monoid.add.speculable
            && monoid.likely_terminal().is_none()
            && !self.graph.is_costly(fold.body)
            && !ty.is_float()
            && self.graph.nodes[fold.body.0].element == ty;
        self.each(list, fold.axis, |point, round| {
            first(point, round.place);
            if straight && let Presence::If(present) = point.presence(fold.body) {
                let b = point.b;
                let term = b.select(present, point.value(fold.body), sum.identity);
                sum.total.set(b, point.call(&monoid.add, &[sum.total.get(b), term]));
                if !fold.drop_identity {
                    sum.found.set(b, b.ori(sum.found.get(b), present));
                }
                return;
            }
            point.where_present(fold.body, |point| {
                let b = point.b;
                if !fold.drop_identity {
                    sum.found.set(b, b.bool(true));
                }
                if let Some(value) = point.graph.settled(fold) {
                    sum.total.set(b, b.constant(value));
                    return round.stop(b);
                }
                let term = point.term(fold);
                sum.total.set(b, point.call(&monoid.add, &[sum.total.get(b), term]));
                point.stop_at_terminal(monoid, sum.total, round);
            });
        });
        []
    }

    /// Ends a loop if its sum can no longer change.
    pub(super) fn stop_at_terminal(&self, monoid: &Monoid<'m>, total: Variable<'m>, round: Round<'m>) {
        if let Some(terminal) = monoid.likely_terminal() {
            self.b.when(self.b.compare(Compare::Eq, total.get(self.b), self.b.constant(terminal)), |b| {
                round.stop(b)
            });
        }
    }

    pub(super) fn term(&mut self, fold: &Fold<'m>) -> Value<'m> {
        if fold.counts || !fold.monoid.add.reads(1) {
            self.b.number(fold.monoid.add.block.argument(1).ty(), 1)
        } else {
            self.value(fold.body)
        }
    }

    /// Adds the term at this point into a fold's workspace, without a branch on whether it is the first.
    pub(super) fn scatter(&mut self, fold: &Fold<'m>, axis: Axis, touched: Variable<'m>) {
        let (b, position) = (self.b, self.position(axis));
        let marks = self.part.bytes(Slot::Fold(fold.number, FoldField::Marks));
        let mark = b.load(marks, position);
        let is_first = b.compare(Compare::Eq, mark, b.number(mark.ty(), 0));
        b.store(marks, position, b.number(mark.ty(), 1));
        b.store(self.part.coordinates(Slot::Fold(fold.number, FoldField::Touched)), touched.get(b), position);
        touched.set(b, b.addi(touched.get(b), b.convert(is_first, b.index_type())));
        if self.graph.settled(fold).is_none() {
            let (identity, term) = (self.call(&fold.monoid.identity, &[]), self.term(fold));
            let totals = self.totals(fold, identity);
            let total = self.b.select(is_first, identity, self.load(totals, position, identity.ty()));
            self.store(totals, position, self.call(&fold.monoid.add, &[total, term]));
        }
    }
}
