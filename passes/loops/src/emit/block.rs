//! Dense blocks: a position is located by arithmetic, so loops over them run in lanes, and write where they read.

use blastoff_abi::plan::{Axis, FoldField, MatrixField, OutputField, Slot};
use blastoff_ir::{Compare, Type, Value};

use super::point::{Access, Point, Presence};
use super::walk::List;
use crate::graph::{Id, OUTER};
use crate::runtime::{LINE_BYTES, bits_type, bytes_of, cell_type, recast};
use crate::schedule::{Loop, Method};

/// How many candidates ahead an update asks for the cells that it will write.
const UPDATES_AHEAD: i64 = 12;

/// One row of a block.
#[derive(Clone, Copy)]
pub(super) struct BlockRow<'m> {
    matrix: usize,
    pub(super) axis: Axis,
    start: Value<'m>,
}

impl<'m> BlockRow<'m> {
    /// What it holds at a position, which may be the hole.
    pub(super) fn cell(self, point: &Point<'_, 'm>, position: Value<'m>, element: Type<'m>) -> Value<'m> {
        point.b.load(self.cells(point, element), point.b.addi(self.start, position))
    }

    pub(super) fn is_entry(self, point: &Point<'_, 'm>, cell: Value<'m>) -> Value<'m> {
        let (b, bits) = (point.b, bits_type(point.b.module(), cell.ty()));
        b.compare(Compare::Ne, recast(b, cell, bits), point.part.slot(self.slot(MatrixField::Hole), bits))
    }

    pub(super) fn cells(self, point: &Point<'_, 'm>, element: Type<'m>) -> Value<'m> {
        point.part.values(self.slot(MatrixField::Cells), element)
    }

    fn slot(self, field: MatrixField) -> Slot {
        Slot::Matrix(self.matrix, field)
    }
}

impl<'m> Point<'_, 'm> {
    pub(super) fn block_row(&self, matrix: usize, axis: Axis, row: Value<'m>) -> BlockRow<'m> {
        BlockRow { matrix, axis, start: self.b.muli(row, self.part.index(Slot::Extent(axis))) }
    }

    /// Opens the row of a block that runs along an axis.
    pub(super) fn locate(&mut self, id: Id, axis: Axis) {
        let (matrix, fixed) = self.kernel.operands.matrix(id, axis);
        self.known[id.0].access = Some(Access::Block(self.block_row(matrix, axis, self.position(fixed))));
    }

    /// Whether a block has an entry at this position. Its value comes with that.
    pub(super) fn look_in_block(&mut self, id: Id, row: BlockRow<'m>) -> Value<'m> {
        let (b, element) = (self.b, self.graph.nodes[id.0].element);
        let cell = row.cell(self, self.position(row.axis), element);
        self.known[id.0].value = Some(recast(b, cell, element));
        b.ori(b.not(self.part.flag(row.slot(MatrixField::HasHoles))), row.is_entry(self, cell))
    }

    /// Emits `body` for every position of this row, with no branch that lanes could not take.
    pub(super) fn across_row(&self, inner: &Loop, body: impl FnOnce(&mut Self)) {
        self.along(&self.graph.roots(), inner.axis, |point| {
            let (b, mut point) = (point.b, point.clone());
            point.is_straight = point.graph.is_speculable();
            for (id, fold) in self.graph.folds() {
                let Some(Access::Product { touched, .. }) = point.known[id.0].access else { continue };
                let flag = |method, field| match self.schedule.sum(fold, method) {
                    Some(_) => self.part.flag(Slot::Fold(fold.number, field)),
                    None => b.bool(false),
                };
                let is_summed = b.andi(
                    flag(Method::Tiles, FoldField::IsDense),
                    b.compare(Compare::Ne, touched.get(b), b.index(0)),
                );
                let is_given = flag(Method::Library, FoldField::IsGiven);
                let start = b.select(is_given, point.start_in_stretch(inner.axis), b.index(0));
                point.known[id.0].access = Some(Access::Sums { is_full: b.ori(is_given, is_summed), start });
            }
            point.every(&point.every_position(inner.axis), inner.axis, point.lanes(inner), |point, _| {
                body(point)
            });
        });
    }

    /// Where this row starts in a block that begins with the first candidate's.
    fn start_in_stretch(&self, axis: Axis) -> Value<'m> {
        let b = self.b;
        b.muli(
            b.subi(self.position(OUTER), self.part.index(Slot::First)),
            self.part.index(Slot::Extent(axis)),
        )
    }

    /// A node's value as a block holds it, or else the hole in a slot.
    fn value_or_hole(&mut self, id: Id, presence: Presence<'m>, hole: Slot) -> Value<'m> {
        let (b, value) = (self.b, self.value(id));
        let (ty, bits) = (cell_type(b.module(), value.ty()), bits_type(b.module(), value.ty()));
        b.select(self.test(presence, true), recast(b, value, ty), recast(b, self.part.slot(hole, bits), ty))
    }

    /// Writes every position of the candidates' rows, and gives the number of entries.
    pub(super) fn store_block(&mut self, root: Id, inner: &Loop) -> Vec<Value<'m>> {
        let count = self.b.variable(self.b.index(0));
        let cells = self.part.values(Slot::Output(OutputField::Values), self.graph.nodes[root.0].element);
        let rows = List { listed: Some(self.b.bool(false)), ..self.candidates() };
        self.every(&rows, OUTER, None, |point, _| {
            let start = point.start_in_stretch(inner.axis);
            point.across_row(inner, |point| {
                let presence = point.presence(root);
                let cell = point.value_or_hole(root, presence, Slot::Output(OutputField::Hole));
                point.b.store(cells, point.b.addi(start, point.position(inner.axis)), cell);
                point.count(presence, count);
            });
        });
        vec![count.get(self.b)]
    }

    /// Writes the positions of the target that may change, and gives by how much its entries grew.
    pub(super) fn update_block(&mut self, root: Id, inner: &Loop) -> Vec<Value<'m>> {
        let (target, axis, all) = (self.schedule.blocks[0], inner.axis, self.candidates());
        let (element, growth) = (self.graph.nodes[target.0].element, self.b.variable(self.b.index(0)));
        let has_words = self.graph.ids().any(|id| self.graph.is_words(id));
        self.every(&all, OUTER, None, |point, place| {
            if has_words {
                point.prefetch_changes(&all, place, inner);
            }
            point.along(&[root], axis, |point| {
                let Some(Access::Block(row)) = point.known[target.0].access else {
                    unreachable!("the target is a block")
                };
                let flips = point.b.variable(point.b.i64(0));
                let write = |point: &mut Self| {
                    let (b, position) = (point.b, point.position(axis));
                    let (before, after) = (point.presence(target), point.presence(root));
                    let cell = point.value_or_hole(root, after, row.slot(MatrixField::Hole));
                    b.store(row.cells(point, element), b.addi(row.start, position), cell);
                    let [before, after] = [before, after].map(|presence| point.test(presence, true));
                    flips.set(
                        b,
                        b.ori(
                            flips.get(b),
                            b.select(b.xori(before, after), point.bit_of(position), b.i64(0)),
                        ),
                    );
                    let [before, after] = [before, after].map(|flag| b.convert(flag, b.index_type()));
                    growth.set(b, b.addi(growth.get(b), b.subi(after, before)));
                };
                if has_words {
                    point.each_bit(&inner.walks, axis, write);
                } else {
                    let list = point.drive(inner);
                    point.every(&list, axis, None, |point, _| write(point));
                }
                let b = point.b;
                b.store(
                    point.part.array(Slot::Output(OutputField::Lengths), b.i64_type()),
                    place,
                    flips.get(b),
                );
            });
        });
        vec![growth.get(self.b)]
    }

    /// The rows of a front lie far apart, and each would wait for its cells.
    fn prefetch_changes(&self, all: &List<'m>, place: Value<'m>, inner: &Loop) {
        let (b, target, mut point) = (self.b, self.schedule.blocks[0], self.clone());
        let later = b.minui(b.addi(place, b.index(UPDATES_AHEAD)), b.subi(all.end, b.index(1)));
        let [row] =
            self.branch(self.part.flag(Slot::Listed), |point| [point.b.load(all.array, later)], |_| [later]);
        point.positions[OUTER] = Some(row);
        self.graph.ids().filter(|&id| self.graph.is_words(id)).for_each(|id| point.open_word(id));
        let row = self.block_row(self.kernel.operands.matrix(target, inner.axis).0, inner.axis, row);
        let element = self.graph.nodes[target.0].element;
        let in_line = (1u128 << (LINE_BYTES / bytes_of(element))) - 1;
        b.while_loop(
            &[point.word_of(&inner.walks)],
            |b, left| b.compare(Compare::Ne, left[0], b.i64(0)),
            |b, left| {
                let point = point.nested(b);
                let position = point.lowest(left[0]);
                b.prefetch(row.cells(&point, element), b.addi(row.start, position));
                let asked = b.muli(point.bit_of(position), b.i64(in_line as i64));
                vec![b.andi(left[0], b.xori(asked, b.i64(-1)))]
            },
        );
    }
}
