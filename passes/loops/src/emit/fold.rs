//! Sums over an axis. Gathering is a nested loop into a register, and scattering one into a workspace.

use blastoff_abi::plan::{Axis, FoldField, LONG_ROW, Part, Reads, Role, Sharing, Slot, VectorField};
use blastoff_ir::{Compare, Value, Variable};

use super::part::Kernel;
use super::point::{Access, Point, Presence};
use super::walk::{List, Round};
use crate::graph::{Fold, Id, Monoid, OUTER};
use crate::schedule::{Loop, Method};

/// A loop over a short row is unrolled so many times, as a jump back takes longer than a term.
const SHORT_ROUNDS: usize = 4;

impl<'m> Kernel<'_, 'm> {
    /// Emits the part that scatters a fold to a vector, if it has one.
    pub(super) fn emit_push(&self, name: &str, fold: &Fold<'m>) -> Option<Part> {
        let [outer, inner] = &self.schedule.sum(fold, Method::Push)?.loops[..] else {
            unreachable!("a push has two loops")
        };
        Some(self.part(name, Role::Push(fold.number), |point| {
            let touched = point.b.variable(point.b.index(0));
            let sources = point.candidates();
            point.each(&sources, fold.axis, |point, round| {
                point.when(point.b.andi(point.part.flag(Slot::Listed), point.is_far(fold)), |point| {
                    point.prefetch_source(fold, &sources, round.place);
                });
                point.along(&[fold.body], OUTER, |point| {
                    let mut list = point.drive(inner);
                    if outer.sharing == Sharing::Result {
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
        }))
    }
}

/// A sum that is being gathered.
#[derive(Clone, Copy)]
pub(super) struct Tally<'m> {
    identity: Value<'m>,
    pub(super) found: Variable<'m>,
    pub(super) total: Variable<'m>,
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
                None => {
                    let place = match point.known[id.0].access {
                        Some(Access::Sums { start, .. }) => point.b.addi(start, position),
                        _ => position,
                    };
                    point.load(point.totals(fold, identity), place, identity.ty())
                }
            };
            sum.found.set(point.b, found);
            sum.total.set(
                point.b,
                if fold.drop_identity { point.b.select(found, total, identity) } else { total },
            );
            []
        };
        match (self.schedule.gathers(fold), self.schedule.scatters(fold)) {
            (true, false) => gather(&mut self.clone()),
            (false, _) => look_up(&mut self.clone()),
            (true, true) => self.branch(self.scatters(fold), look_up, gather),
        };
        let total = sum.total.get(b);
        let present =
            if fold.drop_identity { b.compare(Compare::Ne, total, identity) } else { sum.found.get(b) };
        let Some(transform) = &fold.transform else { return [present, total] };
        let absent = b.number(self.graph.nodes[id.0].element, 0);
        [present, self.branch(present, |point| [point.call(transform, &[total])], |_| [absent])[0]]
    }

    fn empty_sum(&self, fold: &Fold<'m>) -> Tally<'m> {
        let (b, identity) = (self.b, self.call(&fold.monoid.identity, &[]));
        Tally { identity, found: b.variable(b.bool(false)), total: b.variable(identity) }
    }

    /// Whether a pull's vector is dense, and most of its rows are too short to fetch ahead in. Then no row need ask.
    pub(super) fn has_short_rows(&self, fold: &Fold<'m>) -> Option<Value<'m>> {
        self.schedule.sum(fold, Method::Pull)?.helper?;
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
    pub(super) fn scatters(&self, fold: &Fold<'m>) -> Value<'m> {
        match (self.schedule.gathers(fold), self.schedule.scatters(fold)) {
            (true, true) => self.part.flag(Slot::Fold(fold.number, FoldField::Scatters)),
            (_, scatters) => self.b.bool(scatters),
        }
    }

    pub(super) fn totals(&self, fold: &Fold<'m>, like: Value<'m>) -> Value<'m> {
        self.part.values(Slot::Fold(fold.number, FoldField::Totals), like.ty())
    }

    fn pull(&mut self, fold: &Fold<'m>, sum: Tally<'m>, rows: Rows) {
        let pull = self.schedule.sum(fold, Method::Pull).expect("the fold is scheduled to gather");
        let terms = &pull.loops[0];
        self.along(&[fold.body], fold.axis, |point| {
            let b = point.b;
            if point.graph.reads(fold) == Reads::Length {
                let row = point.row(point.graph.pattern_source(fold.body)).expect("the row is open");
                sum.found.set(b, b.compare(Compare::Ne, row.length(b), b.index(0)));
                sum.total.set(b, b.convert(row.length(b), sum.identity.ty()));
            } else if let Some(vector) = pull.helper {
                let dense = |point: &mut Self| {
                    let values = point.part.values(
                        Slot::Fold(fold.number, FoldField::Dense),
                        point.graph.nodes[vector.0].element,
                    );
                    point.known[vector.0].access =
                        Some(Access::Spread { axis: fold.axis, marks: None, values });
                    point.gather_dense(fold, terms, sum, values, rows)
                };
                if rows == Rows::Short {
                    dense(point);
                    return;
                }
                let is_dense = point.part.flag(Slot::Fold(fold.number, FoldField::IsDense));
                point.branch(is_dense, dense, |point| point.gather_sparse(fold, terms, sum));
            } else {
                point.gather_sparse(fold, terms, sum);
            }
        });
    }

    /// Adds the terms of a pull, whose rows follow each other.
    fn gather_sparse(&mut self, fold: &Fold<'m>, terms: &Loop, sum: Tally<'m>) -> [Value<'m>; 0] {
        let list = self.drive(terms);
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
        let slot = Slot::Vector(self.kernel.operands.vector(vector), VectorField::Values);
        let values = self.part.values(slot, self.graph.nodes[vector.0].element);
        let pays = self.b.andi(self.is_far(fold), self.is_long(&list));
        self.branch(pays, |point| point.gather_ahead(fold, &list, sum, values), plainly)
    }

    /// Likewise, for terms that each read `values` at their position.
    fn gather_dense(
        &mut self,
        fold: &Fold<'m>,
        terms: &Loop,
        sum: Tally<'m>,
        values: Value<'m>,
        rows: Rows,
    ) -> [Value<'m>; 0] {
        let list = self.drive(terms);
        let plainly = |point: &mut Self| point.add_terms(fold, &list, sum, Terms::Branching, |_, _| {});
        if list.driver.is_none() {
            return plainly(self);
        }
        let short = |point: &mut Self| {
            point.prefetch_stream(&list, list.begin, fold.axis);
            plainly(point)
        };
        if rows == Rows::Short {
            self.prefetch_stream(&list, list.begin, fold.axis);
            self.each_unrolled(&list, fold.axis, SHORT_ROUNDS, |point, round| {
                point.add_if_present(fold, sum, round)
            });
            return [];
        }
        let whole = |point: &mut Self| {
            point.branch(point.is_long(&list), |point| point.gather_ahead(fold, &list, sum, values), short)
        };
        if self.graph.picks_greatest(fold).is_none() {
            return whole(self);
        }
        let has_best = self.part.flag(Slot::Fold(fold.number, FoldField::HasBest));
        self.branch(has_best, |point| point.gather_until_best(fold, &list, sum), whole)
    }

    /// Adds the terms of a stored row until one is the best that the vector has.
    fn gather_until_best(&self, fold: &Fold<'m>, list: &List<'m>, sum: Tally<'m>) -> [Value<'m>; 0] {
        let best = self.part.slot(Slot::Fold(fold.number, FoldField::Best), sum.identity.ty());
        self.prefetch_later_row(list);
        self.each(list, fold.axis, |point, round| {
            point.add_if_present(fold, sum, round);
            point.b.when(point.b.compare(Compare::Eq, sum.total.get(point.b), best), |b| round.stop(b));
        });
        []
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
        sum: Tally<'m>,
        values: Value<'m>,
    ) -> [Value<'m>; 0] {
        self.add_terms(fold, list, sum, Terms::Branching, |point, place| {
            point.prefetch_stream(list, place, fold.axis);
            point.prefetch_values(list, place, values);
        })
    }

    /// Emits the loop that adds a fold's terms along a list. `first` begins each round.
    pub(super) fn add_terms(
        &self,
        fold: &Fold<'m>,
        list: &List<'m>,
        sum: Tally<'m>,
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
            point.add_if_present(fold, sum, round);
        });
        []
    }

    fn add_if_present(&mut self, fold: &Fold<'m>, sum: Tally<'m>, round: Round<'m>) {
        self.where_present(fold.body, |point| {
            let b = point.b;
            if !fold.drop_identity {
                sum.found.set(b, b.bool(true));
            }
            if let Some(value) = point.graph.settled(fold) {
                sum.total.set(b, b.constant(value));
                return round.stop(b);
            }
            let term = point.term(fold);
            sum.total.set(b, point.call(&fold.monoid.add, &[sum.total.get(b), term]));
            point.stop_at_terminal(&fold.monoid, sum.total, round);
        });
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
