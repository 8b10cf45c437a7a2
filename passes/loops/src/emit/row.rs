//! Sparse rows: they can be walked, and probed in ascending order by a cursor.
//!
//! The runtime may pass a dense block for one, as rows that have every column. Only its holes need any code here.

use blastoff_abi::plan::{Axis, MatrixField, Slot};
use blastoff_ir::{Builder, Compare, Type, Value, Variable};

use super::point::{Access, Point, Presence};
use crate::graph::Id;
use crate::runtime::may_be_narrowed;

/// A cursor steps over this many entries itself, and calls a search to go further.
const STRIDE: i64 = 8;

/// One row of a stored matrix, with a cursor that only moves forward.
#[derive(Clone, Copy)]
pub(super) struct Row<'m> {
    pub(super) matrix: usize,
    pub(super) axis: Axis,
    number: Value<'m>,
    pub(super) begin: Value<'m>,
    pub(super) end: Value<'m>,
    cursor: Variable<'m>,
}

impl<'m> Row<'m> {
    pub(super) fn length(self, b: Builder<'m>) -> Value<'m> {
        b.subi(self.end, self.begin)
    }

    pub(super) fn columns(self, point: &Point<'_, 'm>) -> Value<'m> {
        point.part.coordinates(self.slot(MatrixField::Columns))
    }

    /// The value of the entry at a place.
    pub(super) fn value(self, point: &Point<'_, 'm>, place: Value<'m>, element: Type<'m>) -> Value<'m> {
        let (values, place) =
            (self.slot(MatrixField::Values), point.value_place(self.matrix, self.number, place));
        let whole =
            |point: &mut Point<'_, 'm>| [point.load(point.part.values(values, element), place, element)];
        if !may_be_narrowed(element) {
            return whole(&mut point.clone())[0];
        }
        let narrowed = |point: &mut Point<'_, 'm>| {
            let b = point.b;
            [b.convert(b.load(point.part.array(values, b.integer_type(32)), place), element)]
        };
        point.branch(point.part.flag(self.slot(MatrixField::IsNarrowed)), narrowed, whole)[0]
    }

    /// Whether some of the places that it lists are no entries.
    pub(super) fn has_holes(self, point: &Point<'_, 'm>) -> Value<'m> {
        point.b.andi(self.is_block(point), point.part.flag(self.slot(MatrixField::HasHoles)))
    }

    fn is_block(self, point: &Point<'_, 'm>) -> Value<'m> {
        point.b.compare(Compare::Ne, point.part.index(self.slot(MatrixField::BlockMask)), point.b.index(0))
    }

    fn slot(self, field: MatrixField) -> Slot {
        Slot::Matrix(self.matrix, field)
    }
}

impl<'m> Point<'_, 'm> {
    pub(super) fn open_row(&mut self, id: Id, axis: Axis) {
        let (matrix, fixed) = self.kernel.operands.matrix(id, axis);
        let number = self.position(fixed);
        let [begin, end] =
            [MatrixField::Starts, MatrixField::Ends].map(|field| self.row_bound(matrix, field, number));
        let row = Row { matrix, axis, number, begin, end, cursor: self.b.variable(begin) };
        self.known[id.0].access = Some(Access::Row(row));
    }

    /// Where a row starts or ends.
    pub(super) fn row_bound(&self, matrix: usize, bound: MatrixField, row: Value<'m>) -> Value<'m> {
        let (b, is_block) = (self.b, self.part.index(Slot::Matrix(matrix, MatrixField::BlockMask)));
        b.load(self.part.places(Slot::Matrix(matrix, bound)), b.andi(row, b.xori(is_block, b.index(-1))))
    }

    /// Where the value is of the entry at a place of a row.
    pub(super) fn value_place(&self, matrix: usize, row: Value<'m>, place: Value<'m>) -> Value<'m> {
        let (b, field) = (self.b, |field| self.part.index(Slot::Matrix(matrix, field)));
        let by_row = b.muli(b.andi(row, field(MatrixField::RowMask)), field(MatrixField::RowStride));
        b.addi(b.andi(place, field(MatrixField::EntryMask)), by_row)
    }

    /// The open row of a stored matrix.
    pub(super) fn row(&self, id: Id) -> Option<Row<'m>> {
        if let Some(Access::Row(row)) = self.known[id.0].access { Some(row) } else { None }
    }

    /// Notes that a loop over a row has come to a place.
    pub(super) fn enter_row(&mut self, id: Id, place: Value<'m>) {
        let is_entry = self.is_no_hole(id, self.row(id).expect("a row drives the loop"), place);
        (self.known[id.0].presence, self.known[id.0].place) = (Some(Presence::If(is_entry)), Some(place));
    }

    fn is_no_hole(&self, id: Id, row: Row<'m>, place: Value<'m>) -> Value<'m> {
        let look = |point: &mut Self| {
            let block = point.block_row(row.matrix, row.axis, row.number);
            [block.is_entry(point, block.cell(point, place, point.graph.nodes[id.0].element))]
        };
        self.branch(row.has_holes(self), look, |point| [point.b.bool(true)])[0]
    }

    /// Moves a row's cursor up to this position, and gives whether it has an entry here.
    pub(super) fn probe(&mut self, id: Id, row: Row<'m>) -> Value<'m> {
        let (b, columns, wanted) = (self.b, row.columns(self), self.position(row.axis));
        // The element after a row's last can be read, unless the arrays are somebody else's.
        let (is_borrowed, last) =
            (self.part.flag(row.slot(MatrixField::IsBorrowed)), self.part.index(row.slot(MatrixField::Last)));
        let readable = |b: Builder<'m>, place| b.select(is_borrowed, b.minui(place, last), place);
        let holds = |b: Builder<'m>, place, how| {
            b.andi(
                b.compare(Compare::Lt, place, row.end),
                b.compare(how, b.load(columns, readable(b, place)), wanted),
            )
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
        self.known[id.0].place = Some(readable(b, place));
        b.andi(holds(b, place, Compare::Eq), self.is_no_hole(id, row, place))
    }

    /// The first place from `begin` whose coordinate is at least `wanted`, or `end`.
    pub(super) fn seek(
        &self,
        array: Value<'m>,
        begin: Value<'m>,
        end: Value<'m>,
        wanted: Value<'m>,
    ) -> Value<'m> {
        self.kernel
            .runtime
            .call_helper(self.b, "seek", &[array, begin, end, wanted], Some(begin.ty()))
            .result(0)
    }
}
