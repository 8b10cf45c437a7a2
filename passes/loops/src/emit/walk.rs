//! Loops over an axis, and what drives them.
//!
//! However many operands a formula has, its body is emitted once, in one loop over a list of positions. The
//! list is a row of one operand, the shorter side of an intersection, a merge of the sides of a union, or
//! simply every position. The other operands are probed.

use blastoff_abi::LANES_ATTRIBUTE;
use blastoff_abi::plan::{Axis, Cover, Slot, VectorField};
use blastoff_dialects::ops::scf;
use blastoff_ir::{Builder, Compare, Value, Variable};

use super::point::{Access, Point, Presence};
use crate::graph::{Id, Kind};
use crate::schedule::Loop;

/// The positions that a loop visits: those at the places from `begin` up to `end` of an array.
#[derive(Clone)]
pub(super) struct List<'m> {
    pub(super) array: Value<'m>,
    pub(super) begin: Value<'m>,
    pub(super) end: Value<'m>,
    /// Whether the array is read. If not, each place is its own position.
    pub(super) listed: Option<Value<'m>>,
    /// The matrix whose row this is.
    pub(super) driver: Option<Id>,
    /// Nodes that are present, or else the list is empty.
    pub(super) implied: Vec<Id>,
}

/// One round of a loop.
#[derive(Clone, Copy)]
pub(super) struct Round<'m> {
    /// The place of this round's position in the list.
    pub(super) place: Value<'m>,
    next: Variable<'m>,
    end: Value<'m>,
}

impl<'m> Round<'m> {
    /// Makes this round the last.
    pub(super) fn stop(self, b: Builder<'m>) {
        self.next.set(b, self.end);
    }
}

impl<'m> Point<'_, 'm> {
    /// The positions that the runtime has given this part to visit.
    pub(super) fn candidates(&self) -> List<'m> {
        let (begin, end) = (self.part.index(Slot::First), self.part.index(Slot::Last));
        let listed = Some(self.part.flag(Slot::Listed));
        List {
            array: self.part.coordinates(Slot::Candidates),
            begin,
            end,
            listed,
            driver: None,
            implied: Vec::new(),
        }
    }

    /// Emits a loop that a round may stop.
    pub(super) fn each(&self, list: &List<'m>, axis: Axis, body: impl FnOnce(&mut Self, Round<'m>)) {
        let (outside, next) = (self.before_loop(list), self.b.variable(list.begin));
        self.b.while_loop(
            &[],
            |b, _| b.compare(Compare::Lt, next.get(b), list.end),
            |b, _| {
                let place = next.get(b);
                next.set(b, b.addi(place, b.index(1)));
                body(&mut outside.in_round(b, list, axis, place), Round { place, next, end: list.end });
                Vec::new()
            },
        );
    }

    /// As [`each`](Self::each), with so many copies of the body between one jump back and the next.
    pub(super) fn each_unrolled(
        &self,
        list: &List<'m>,
        axis: Axis,
        copies: usize,
        body: impl Fn(&mut Self, Round<'m>),
    ) {
        let outside = self.before_loop(list);
        self.each(list, axis, |point, first| {
            body(point, first);
            outside.further_rounds(point.b, (list, axis), first, copies - 1, &body);
        });
    }

    fn further_rounds(
        &self,
        b: Builder<'m>,
        (list, axis): (&List<'m>, Axis),
        before: Round<'m>,
        count: usize,
        body: &impl Fn(&mut Self, Round<'m>),
    ) {
        if count == 0 {
            return;
        }
        let round = Round { place: before.next.get(b), ..before };
        b.when(b.compare(Compare::Lt, round.place, list.end), |b| {
            round.next.set(b, b.addi(round.place, b.index(1)));
            body(&mut self.in_round(b, list, axis, round.place), round);
            self.further_rounds(b, (list, axis), round, count - 1, body);
        });
    }

    /// Emits a loop that runs to its end. `body` is given the place of each position in the list.
    ///
    /// With `lanes`, the rounds must keep the promise of [`LANES_ATTRIBUTE`].
    pub(super) fn every(
        &self,
        list: &List<'m>,
        axis: Axis,
        lanes: Option<i64>,
        body: impl FnOnce(&mut Self, Value<'m>),
    ) {
        let (outside, b) = (self.before_loop(list), self.b);
        let inner = b.nested(&[b.index_type()]);
        let place = inner.block().argument(0);
        body(&mut outside.in_round(inner, list, axis, place), place);
        let op = b.op(scf::FOR).operands([list.begin, list.end, b.index(1)]).region(inner.yielding(&[]));
        op.attribute(LANES_ATTRIBUTE, lanes.map(|lanes| b.i64_attribute(lanes))).build();
    }

    /// How many rounds of a loop may run side by side.
    pub(super) fn lanes(&self, it: &Loop) -> Option<i64> {
        it.lanes.map(|words| self.graph.lanes(words))
    }

    /// Reads what a loop does not change.
    fn before_loop(&self, list: &List<'m>) -> Self {
        let mut outside = self.clone();
        for id in self.graph.ids().filter(|id| self.known[id.0].presence.is_some()) {
            if matches!(self.graph.kind(id), Kind::Stored { .. }) && self.graph.covers.is_read(id) {
                outside.value(id);
            }
        }
        list.implied.iter().for_each(|id| outside.known[id.0].presence = Some(Presence::Certain));
        outside
    }

    /// The point at a place of a list.
    fn in_round(&self, b: Builder<'m>, list: &List<'m>, axis: Axis, place: Value<'m>) -> Self {
        let mut point = self.nested(b);
        point.positions[axis] = Some(match list.listed {
            None => b.load(list.array, place),
            Some(listed) if listed.constant().is_some() => place,
            Some(listed) => point.branch(listed, |point| [point.b.load(list.array, place)], |_| [place])[0],
        });
        if let Some(driver) = list.driver {
            point.enter_row(driver, place);
        }
        point
    }

    /// Makes ready to walk these nodes along an axis, emits `walk`, and clears up after it.
    pub(super) fn along<T>(&self, roots: &[Id], axis: Axis, walk: impl FnOnce(&mut Self) -> T) -> T {
        let mut point = self.clone();
        let leaves = self.graph.leaves(roots);
        for &id in &leaves {
            match self.graph.kind(id) {
                Kind::Stored { .. } if self.known[id.0].access.is_some() => {}
                _ if self.schedule.blocks.contains(&id) => point.locate(id, axis),
                _ if self.graph.is_matrix(id) => point.open_row(id, axis),
                _ if self.graph.is_words(id) && self.graph.inner == Some(axis) => point.open_word(id),
                _ => {}
            }
            if !point.graph.varies(id, axis) {
                point.presence(id);
            }
        }
        let products =
            || self.graph.folds().filter(|(id, fold)| fold.product.is_some() && leaves.contains(id));
        products().for_each(|(id, fold)| point.open_product(id, fold));
        let result = walk(&mut point);
        products().for_each(|(id, fold)| point.close_product(id, fold));
        result
    }

    /// A list of every position.
    pub(super) fn every_position(&self, axis: Axis) -> List<'m> {
        let (array, end) = (self.part.coordinates(Slot::Candidates), self.part.index(Slot::Extent(axis)));
        List {
            array,
            begin: self.b.index(0),
            end,
            listed: Some(self.b.bool(false)),
            driver: None,
            implied: Vec::new(),
        }
    }

    /// The stretch of a stored row from position `low` up to `high`.
    pub(super) fn window(&self, list: &List<'m>, axis: Axis, [low, high]: [Value<'m>; 2]) -> List<'m> {
        let b = self.b;
        let is_empty = b.compare(Compare::Ge, list.begin, list.end);
        let within = |point: &mut Self| {
            let b = point.b;
            let seek = |point: &mut Self, limit| [point.seek(list.array, list.begin, list.end, limit)];
            let [first, last] =
                [list.begin, b.subi(list.end, b.index(1))].map(|place| b.load(list.array, place));
            let [begin] =
                point.branch(b.compare(Compare::Lt, first, low), |point| seek(point, low), |_| [list.begin]);
            let [end] =
                point.branch(b.compare(Compare::Ge, last, high), |point| seek(point, high), |_| [list.end]);
            [begin, end]
        };
        let is_whole = b.compare(Compare::Eq, b.subi(high, low), self.part.index(Slot::Extent(axis)));
        let [begin, end] = self.branch(b.ori(is_whole, is_empty), |_| [list.begin, list.end], within);
        List { begin, end, ..list.clone() }
    }

    /// The positions of a loop, within [`along`](Self::along).
    pub(super) fn drive(&mut self, it: &Loop) -> List<'m> {
        self.list_of(&it.walks, it.axis, it.ascending)
    }

    /// A list that includes a cover. It ascends if `ordered`, and also if a cursor has to follow it.
    pub(super) fn list_of(&mut self, cover: &Cover<Id>, axis: Axis, ordered: bool) -> List<'m> {
        let b = self.b;
        let (gates, walked): (Vec<_>, Vec<_>) =
            cover.sides().iter().cloned().partition(|side| self.is_gate(side, axis));
        if let [Cover::Of(id)] = walked[..]
            && let Some(row) = self.row(id)
        {
            let closed = gates.iter().map(|gate| b.compare(Compare::Eq, self.length(gate, axis), b.index(0)));
            let end = closed
                .collect::<Vec<_>>()
                .into_iter()
                .fold(row.end, |end, closed| b.select(closed, row.begin, end));
            let implied = gates
                .iter()
                .filter_map(|gate| if let Cover::Of(id) = gate { Some(*id) } else { None })
                .collect();
            return List {
                array: row.columns(self),
                begin: row.begin,
                end,
                listed: None,
                driver: Some(id),
                implied,
            };
        }
        let followed = self.graph.ids().any(|id| self.row(id).is_some_and(|row| row.axis == axis));
        let [array, begin, end] = self.list(cover, axis, ordered || followed);
        let extent = self.part.index(Slot::Extent(axis));
        let listed = b.compare(Compare::Lt, b.subi(end, begin), extent);
        let (begin, end) = (b.select(listed, begin, b.index(0)), b.select(listed, end, extent));
        List { array, begin, end, listed: Some(listed), driver: None, implied: Vec::new() }
    }

    /// Whether a cover holds either all of the axis or none of it.
    fn is_gate(&self, cover: &Cover<Id>, axis: Axis) -> bool {
        !cover.mentions(&|&leaf| self.graph.varies(leaf, axis))
    }

    /// At least as many positions as [`list`](Self::list) would give.
    fn length(&mut self, cover: &Cover<Id>, axis: Axis) -> Value<'m> {
        let (b, extent) = (self.b, self.part.index(Slot::Extent(axis)));
        match cover {
            Cover::Nothing => b.index(0),
            Cover::All => extent,
            Cover::Of(id) | Cover::Outside(id) if !self.graph.varies(*id, axis) => {
                let presence = self.presence(*id);
                b.select(self.test(presence, matches!(cover, Cover::Of(_))), extent, b.index(0))
            }
            Cover::Outside(_) => extent,
            Cover::Of(id) => match (self.known[id.0].access, self.graph.kind(*id)) {
                (Some(Access::Row(row)), _) => row.length(b),
                (Some(Access::Product { touched, pending: None }), Kind::Fold(fold)) => {
                    b.select(self.scatters(fold), touched.get(b), extent)
                }
                (Some(_), _) => extent,
                (None, _) => self.part.index(self.vector_slots(*id)(VectorField::Count)),
            },
            Cover::Both(sides) => {
                sides.iter().fold(extent, |least, side| b.minui(least, self.length(side, axis)))
            }
            Cover::Either(sides) => b.minui(
                extent,
                sides.iter().fold(b.index(0), |sum, side| b.addi(sum, self.length(side, axis))),
            ),
        }
    }

    /// An array and a range of places in it. A range as long as the axis stands for all positions.
    fn list(&mut self, cover: &Cover<Id>, axis: Axis, ordered: bool) -> [Value<'m>; 3] {
        let b = self.b;
        let unlisted = |point: &mut Self| {
            [point.part.coordinates(Slot::Candidates), point.b.index(0), point.length(cover, axis)]
        };
        match cover {
            _ if self.is_gate(cover, axis) => unlisted(self),
            Cover::Of(id) => match (self.known[id.0].access, self.graph.kind(*id)) {
                (Some(Access::Row(row)), _) => [row.columns(self), row.begin, row.end],
                (Some(Access::Product { touched, pending: None }), Kind::Fold(fold)) => {
                    [self.touched(fold, touched, ordered), b.index(0), self.length(cover, axis)]
                }
                (Some(_), _) => unlisted(self),
                (None, _) => [
                    self.part.coordinates(self.vector_slots(*id)(VectorField::Sorted)),
                    b.index(0),
                    self.length(cover, axis),
                ],
            },
            Cover::Both(sides) => {
                let (first, rest) = (&sides[0], Cover::both(sides[1..].iter().cloned()));
                let shorter = b.compare(Compare::Le, self.length(first, axis), self.length(&rest, axis));
                self.branch(
                    shorter,
                    |point| point.list(first, axis, ordered),
                    |point| point.list(&rest, axis, ordered),
                )
            }
            Cover::Either(sides) => {
                let (first, rest) = (&sides[0], Cover::either(sides[1..].iter().cloned()));
                let sparse =
                    b.compare(Compare::Lt, self.length(cover, axis), self.part.index(Slot::Extent(axis)));
                let merge = |point: &mut Self| {
                    let sides = [first, &rest].map(|side| point.list(side, axis, true));
                    point.merged(sides, axis)
                };
                self.branch(sparse, merge, unlisted)
            }
            _ => unlisted(self),
        }
    }

    fn merged(&self, [left, right]: [[Value<'m>; 3]; 2], axis: Axis) -> [Value<'m>; 3] {
        let is_empty = |point: &Self, list: [Value<'m>; 3]| point.b.compare(Compare::Eq, list[1], list[2]);
        let merge = |point: &mut Self| {
            let (b, buffer) = (point.b, point.part.merge_buffer(axis));
            let arguments: Vec<_> = left.into_iter().chain(right).chain([buffer]).collect();
            [
                buffer,
                b.index(0),
                point.kernel.runtime.call_helper(b, "merge", &arguments, Some(b.index_type())).result(0),
            ]
        };
        self.branch(
            is_empty(self, left),
            |_| right,
            |point| point.branch(is_empty(point, right), |_| left, merge),
        )
    }
}
