//! Loops over an axis: what drives them, and the cursors that follow along.
//!
//! However many operands a formula has, its body is emitted once, in one loop over a list of positions. The
//! list is a row of one operand, the shorter side of an intersection, a merge of the sides of a union, or
//! simply every position. The other operands are probed.

use blastoff_abi::LANES_ATTRIBUTE;
use blastoff_abi::plan::{Axis, Cover, MatrixField, Slot, VectorField};
use blastoff_dialects::ops::scf;
use blastoff_ir::{Builder, Compare, Type, Value, Variable};

use super::point::{Access, Point, Presence};
use crate::graph::{Id, Kind};
use crate::schedule::Loop;

/// A cursor steps over this many entries itself, and calls a search to go further.
const STRIDE: i64 = 8;

/// One row of a stored matrix, with a cursor that only moves forward.
#[derive(Clone, Copy)]
pub(super) struct Row<'m> {
    pub(super) matrix: usize,
    axis: Axis,
    number: Value<'m>,
    begin: Value<'m>,
    end: Value<'m>,
    cursor: Variable<'m>,
}

impl<'m> Row<'m> {
    pub(super) fn begin(self) -> Value<'m> {
        self.begin
    }

    pub(super) fn length(self, b: Builder<'m>) -> Value<'m> {
        b.subi(self.end, self.begin)
    }

    fn columns(self, point: &Point<'_, 'm>) -> Value<'m> {
        point.part.coordinates(Slot::Matrix(self.matrix, MatrixField::Columns))
    }

    /// The array of values, read as `element`, and where in it the entry at `place` has its value.
    pub(super) fn value_place(
        self,
        point: &Point<'_, 'm>,
        place: Value<'m>,
        element: Type<'m>,
    ) -> (Value<'m>, Value<'m>) {
        let (b, field) = (point.b, |field| Slot::Matrix(self.matrix, field));
        let by_entry = b.andi(place, point.part.index(field(MatrixField::EntryMask)));
        let by_row = b.andi(self.number, point.part.index(field(MatrixField::RowMask)));
        (self.values(point, element), b.addi(by_entry, by_row))
    }

    pub(super) fn values(self, point: &Point<'_, 'm>, element: Type<'m>) -> Value<'m> {
        point.part.values(Slot::Matrix(self.matrix, MatrixField::Values), element)
    }

    /// Whether each entry has its value at its own place.
    pub(super) fn has_own_values(self, point: &Point<'_, 'm>) -> Value<'m> {
        let mask = point.part.index(Slot::Matrix(self.matrix, MatrixField::EntryMask));
        point.b.compare(Compare::Ne, mask, point.b.index(0))
    }
}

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
            point.known[driver.0].presence = Some(Presence::Certain);
            point.known[driver.0].place = Some(place);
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
                Kind::Stored { axes, .. } if axes.len() == 2 => point.open_row(id, axis),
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

    fn open_row(&mut self, id: Id, axis: Axis) {
        let (matrix, fixed) = self.kernel.operands.matrix(id, axis);
        let extent = [MatrixField::Starts, MatrixField::Ends]
            .map(|field| self.b.load(self.part.places(Slot::Matrix(matrix, field)), self.position(fixed)));
        self.open_row_at(id, axis, extent);
    }

    /// Opens a row whose places are known.
    pub(super) fn open_row_at(&mut self, id: Id, axis: Axis, [begin, end]: [Value<'m>; 2]) {
        let (matrix, fixed) = self.kernel.operands.matrix(id, axis);
        let (number, cursor) = (self.position(fixed), self.b.variable(begin));
        self.known[id.0].access = Some(Access::Row(Row { matrix, axis, number, begin, end, cursor }));
    }

    /// The open row of a stored matrix.
    pub(super) fn row(&self, id: Id) -> Option<Row<'m>> {
        if let Some(Access::Row(row)) = self.known[id.0].access { Some(row) } else { None }
    }

    /// A list of every position, for a row that is known to have them all.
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

    /// Moves a row's cursor up to this position, and gives whether it has an entry here.
    pub(super) fn probe(&mut self, id: Id, row: Row<'m>) -> Value<'m> {
        let (b, columns, wanted) = (self.b, row.columns(self), self.position(row.axis));
        // The element after a row's last can always be read.
        let holds = |b: Builder<'m>, place, how| {
            b.andi(b.compare(Compare::Lt, place, row.end), b.compare(how, b.load(columns, place), wanted))
        };
        // Rows with like patterns move in step, and then this is all that it takes.
        let step = b.convert(holds(b, row.cursor.get(b), Compare::Lt), b.index_type());
        row.cursor.set(b, b.addi(row.cursor.get(b), step));
        b.when(holds(b, row.cursor.get(b), Compare::Lt), |b| {
            // No more entries can follow than there are positions, which finds the place in a row that is full.
            let following = b.subi(self.part.index(Slot::Extent(row.axis)), wanted);
            row.cursor.set(b, b.subi(row.end, b.minui(following, b.subi(row.end, row.cursor.get(b)))));
            let far = b.minui(b.addi(row.cursor.get(b), b.index(STRIDE)), row.end);
            b.when(holds(b, far, Compare::Lt), |b| {
                row.cursor.set(b, self.nested(b).seek(columns, far, row.end, wanted))
            });
            b.while_loop(
                &[],
                |b, _| holds(b, row.cursor.get(b), Compare::Lt),
                |b, _| {
                    row.cursor.set(b, b.addi(row.cursor.get(b), b.index(1)));
                    Vec::new()
                },
            );
        });
        let place = row.cursor.get(b);
        self.known[id.0].place = Some(place);
        holds(b, place, Compare::Eq)
    }

    /// The first place from `begin` whose coordinate is at least `wanted`, or `end`.
    fn seek(&self, array: Value<'m>, begin: Value<'m>, end: Value<'m>, wanted: Value<'m>) -> Value<'m> {
        self.kernel
            .runtime
            .call_helper(self.b, "seek", &[array, begin, end, wanted], Some(begin.ty()))
            .result(0)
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
