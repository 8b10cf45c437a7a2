//! The main part of a kernel: its outer loops, and what becomes of the entries that they find.

use blastoff_abi::plan::{Cover, OutputField, Part, Role, Slot};
use blastoff_ir::{Compare, Value, Variable};

use super::part::Kernel;
use super::point::{Point, Presence};
use super::walk::Round;
use crate::graph::{Id, OUTER, Results, Total};
use crate::schedule::{Loop, Sink};

impl Kernel<'_, '_> {
    /// Emits the main part, and for totals that can be split the part that joins them.
    pub(super) fn emit_results(&self, name: &str) -> Vec<Part> {
        let (schedule, totals) = (self.schedule, self.graph.totals());
        let main = self.part(name, Role::Main, |point| match (&self.graph.results, &schedule.inner) {
            (Results::Numbers(totals), _) => point.reduce(totals),
            (&Results::Tensor { root, .. }, Some(inner)) if schedule.is_dense() => {
                point.store_block(root, inner)
            }
            (&Results::Tensor { root, .. }, Some(inner)) if !schedule.blocks.is_empty() => {
                point.update_block(root, inner)
            }
            (&Results::Tensor { root, .. }, Some(inner)) => point.store_rows(root, inner),
            (&Results::Tensor { root, .. }, None) if schedule.sink == Sink::Update => {
                point.update_vector(root)
            }
            (&Results::Tensor { root, .. }, None) => point.store_vector(root),
        });
        let is_split = !totals.is_empty() && totals.iter().all(Total::can_be_split);
        [main]
            .into_iter()
            .chain(is_split.then(|| self.part(name, Role::Join, |point| point.join(totals))))
            .collect()
    }
}

impl<'m> Point<'_, 'm> {
    /// Emits the outer loop, which a round may stop.
    fn each_candidate(&self, body: impl FnOnce(&mut Self, Round<'m>)) {
        self.each(&self.candidates(), OUTER, |point, round| body(point.with_shared_folds(), round));
    }

    /// Emits the outer loop of a kernel over vectors, whose rounds need not take turns.
    fn every_candidate(&self, body: impl FnOnce(&mut Self)) {
        let (tile, lanes) = (self.schedule.outer.tile, self.lanes(&self.schedule.outer));
        match (tile, self.graph.folds().next()) {
            (Some(tile), Some((_, fold))) => self.in_tiles(fold, tile, body),
            _ => {
                let list = self.candidates();
                self.every(&list, OUTER, lanes, |point, place| {
                    point.when(point.part.flag(Slot::Listed), |point| {
                        point.prefetch_candidate(&list, place);
                        point.prefetch_pulled_rows(&list, place);
                    });
                    body(point.with_shared_folds());
                });
            }
        }
    }

    /// Computes each fold that is needed anyway, where all its users can see it.
    fn with_shared_folds(&mut self) -> &mut Self {
        for (id, _) in self.graph.folds().filter(|(_, fold)| fold.product.is_none()) {
            let users = self.graph.nodes.iter().filter(|node| node.kind.operands().contains(&id)).count();
            if users > 1 && *self.graph.covers.demand(id) == Cover::All {
                self.presence(id);
            }
        }
        self
    }

    fn store_vector(&mut self, root: Id) -> Vec<Value<'m>> {
        let count = self.b.variable(self.b.index(0));
        self.every_candidate(|point| {
            point.where_possible(root, |point, presence| {
                let (b, position) = (point.b, point.position(OUTER));
                let byte = b.convert(point.test(presence, true), b.integer_type(8));
                b.store(point.part.bytes(Slot::Output(OutputField::Present)), position, byte);
                point.store_value(root, position);
                point.when(point.part.flag(Slot::Listed), |point| point.list_position(position, count));
                point.count(presence, count);
            });
        });
        vec![count.get(self.b); 2]
    }

    /// If the candidates are a list, so that the vector may keep its own:
    ///
    /// ```text
    /// old byte    present     absent
    /// 0           1, listed   0
    /// 1 or 2      1           `Deleted`
    /// ```
    fn update_vector(&mut self, root: Id) -> Vec<Value<'m>> {
        let [listed, now, before] = [(); 3].map(|()| self.b.variable(self.b.index(0)));
        self.every_candidate(|point| {
            let (b, position) = (point.b, point.position(OUTER));
            let presence = point.presence(root);
            let (present, bytes) =
                (point.test(presence, true), point.part.bytes(Slot::Output(OutputField::Present)));
            let old = b.load(bytes, position);
            let [zero, one] = [0, 1].map(|byte| b.number(old.ty(), byte));
            point.store_value(root, position);
            let list = |point: &mut Self| {
                let (b, deleted) = (point.b, point.part.slot(Slot::Output(OutputField::Deleted), old.ty()));
                let unlisted = b.compare(Compare::Eq, old, zero);
                point.append(position, Presence::If(b.andi(present, unlisted)), listed);
                [b.select(unlisted, zero, deleted)]
            };
            let [absent] = point.branch(point.part.flag(Slot::Listed), list, |_| [zero]);
            b.store(bytes, position, b.select(present, one, absent));
            point.count(presence, now);
            point.count(Presence::If(b.compare(Compare::Eq, old, one)), before);
        });
        vec![listed.get(self.b), self.b.subi(now.get(self.b), before.get(self.b))]
    }

    /// Appends rows to buffers, and returns early for the runtime to enlarge them if a row might not fit.
    fn store_rows(&mut self, root: Id, inner: &Loop) -> Vec<Value<'m>> {
        let axis = inner.axis;
        let (b, output) = (self.b, |field| self.part.index(Slot::Output(field)));
        let (capacity, used) = (output(OutputField::Capacity), b.variable(output(OutputField::Used)));
        let (stopped, wanted) = (b.variable(self.part.index(Slot::Last)), b.variable(b.index(0)));
        self.each_candidate(|point, round| {
            point.along(&[root], axis, |point| {
                let list = point.drive(inner);
                let (start, room) = (used.get(point.b), point.b.subi(list.end, list.begin));
                let fill = |point: &mut Self| {
                    point.each(&list, axis, |point, round| {
                        point.prefetch_columns(&list, round.place, axis);
                        point.where_possible(root, |point, presence| {
                            point.store_value(root, used.get(point.b));
                            point.append(point.position(axis), presence, used);
                        });
                    });
                    let b = point.b;
                    b.store(
                        point.part.places(Slot::Output(OutputField::Lengths)),
                        round.place,
                        b.subi(used.get(b), start),
                    );
                    []
                };
                let give_up = |point: &mut Self| {
                    stopped.set(point.b, round.place);
                    wanted.set(point.b, room);
                    round.stop(point.b);
                    []
                };
                point.branch(
                    point.b.compare(Compare::Le, point.b.addi(start, room), capacity),
                    fill,
                    give_up,
                );
            });
        });
        vec![stopped.get(b), used.get(b), wanted.get(b)]
    }

    fn store_value(&mut self, root: Id, mut place: Value<'m>) {
        if self.graph.uniform(root).is_none() {
            if self.graph.copied(root).is_some() {
                place = self.b.andi(place, self.part.index(Slot::Output(OutputField::ValueMask)));
            }
            let value = self.value(root);
            self.store(self.part.values(Slot::Output(OutputField::Values), value.ty()), place, value);
        }
    }

    /// Writes a coordinate at the end of the output, and keeps it if it is present.
    fn append(&self, coordinate: Value<'m>, presence: Presence<'m>, count: Variable<'m>) {
        self.list_position(coordinate, count);
        self.count(presence, count);
    }

    fn list_position(&self, coordinate: Value<'m>, count: Variable<'m>) {
        self.b.store(
            self.part.coordinates(Slot::Output(OutputField::Coordinates)),
            count.get(self.b),
            coordinate,
        );
    }

    pub(super) fn count(&self, presence: Presence<'m>, count: Variable<'m>) {
        let b = self.b;
        count.set(b, b.addi(count.get(b), b.convert(self.test(presence, true), b.index_type())));
    }

    fn identity(&self, total: &Total<'m>) -> Value<'m> {
        total.monoid.as_ref().map_or_else(|| self.b.index(0), |monoid| self.call(&monoid.identity, &[]))
    }

    fn reduce(&mut self, totals: &[Total<'m>]) -> Vec<Value<'m>> {
        let sums: Vec<_> = totals.iter().map(|total| self.b.variable(self.identity(total))).collect();
        let take_in =
            |point: &mut Self| totals.iter().zip(&sums).for_each(|(total, &sum)| point.take_in(total, sum));
        let Loop { tile, lanes, .. } = self.schedule.outer;
        if tile.or(lanes).is_some() {
            self.every_candidate(take_in);
            return sums.iter().map(|sum| sum.get(self.b)).collect();
        }
        self.each_candidate(|point, round| {
            match &point.schedule.inner {
                None => take_in(point),
                Some(inner) if point.schedule.is_dense() => point.across_row(inner, take_in),
                Some(inner) => point.along(&point.graph.roots(), inner.axis, |point| {
                    let list = point.drive(inner);
                    point.each(&list, inner.axis, |point, round| {
                        point.prefetch_columns(&list, round.place, inner.axis);
                        match point.is_row_the_longer_side() {
                            Some(is_ours) => point.when(is_ours, take_in),
                            None => take_in(point),
                        }
                    });
                }),
            }
            if let Some(monoid) = point.graph.stopping_monoid() {
                point.stop_at_terminal(monoid, sums[0], round);
            } else if point.schedule.sink == Sink::Test {
                let b = point.b;
                b.when(b.compare(Compare::Ne, sums[0].get(b), b.index(0)), |b| round.stop(b));
            }
        });
        sums.iter().map(|sum| sum.get(self.b)).collect()
    }

    fn take_in(&mut self, total: &Total<'m>, sum: Variable<'m>) {
        let Some(monoid) = &total.monoid else {
            return self.where_possible(total.input, |point, presence| point.count(presence, sum));
        };
        if monoid.add.speculable
            && total.can_be_split()
            && self.graph.nodes[total.input.0].element == sum.get(self.b).ty()
        {
            // Adding the identity is quicker than a branch that cannot be predicted.
            return self.where_possible(total.input, |point, presence| {
                let term = point.b.select(
                    point.test(presence, true),
                    point.value(total.input),
                    point.identity(total),
                );
                sum.set(point.b, point.call(&monoid.add, &[sum.get(point.b), term]));
            });
        }
        self.where_present(total.input, |point| {
            let term = if monoid.add.reads(1) { point.value(total.input) } else { sum.get(point.b) };
            sum.set(point.b, point.call(&monoid.add, &[sum.get(point.b), term]));
        });
    }

    fn join(&mut self, totals: &[Total<'m>]) -> Vec<Value<'m>> {
        let joined = (0..).zip(totals).map(|(index, total)| {
            let ty = self.identity(total).ty();
            let [a, b] = [index, totals.len() + index].map(|place| self.part.slot(Slot::Partial(place), ty));
            total.monoid.as_ref().map_or_else(|| self.b.addi(a, b), |monoid| self.call(&monoid.add, &[a, b]))
        });
        joined.collect()
    }
}
