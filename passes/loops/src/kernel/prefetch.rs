//! Fetching memory before a loop needs it.
//!
//! A processor overlaps the cache misses of a loop only as far as it predicts its branches, and the end of a
//! sparse row cannot be predicted. Asking for what a later round will read keeps the misses overlapped.

use blastoff_abi::plan::{Axis, Direction, FoldField, MatrixField, Slot};
use blastoff_ir::Value;

use super::graph::{Fold, Id, Kind};
use super::point::Point;
use super::walk::{List, Round};

/// How many rounds ahead to ask for one value, and for the start of a row.
const VALUES_AHEAD: i64 = 48;
const ROWS_AHEAD: i64 = 6;

/// How many words, and how many narrow coordinates, a cache line holds.
const WORDS_IN_LINE: i64 = 8;
const COORDINATES_IN_LINE: i64 = 16;

impl<'m> Point<'_, 'm> {
    /// In a loop over a stored row that reads `values` at each position.
    pub(super) fn prefetch_values(&self, list: &List<'m>, round: Round<'m>, values: Value<'m>) {
        if let Some(last) = self.last_place(list) {
            self.prefetch(values, self.upcoming(list, round, VALUES_AHEAD, last));
        }
    }

    /// In a loop over a stored row that opens, at each position, a row of `matrix` along `walked`.
    pub(super) fn prefetch_row(
        &self,
        fold: &Fold<'m>,
        list: &List<'m>,
        round: Round<'m>,
        matrix: Id,
        walked: Axis,
    ) {
        if let Some(last) = self.last_place(list) {
            self.when(self.is_far(fold), |point| {
                point.prefetch_upcoming_row(list, round, last, matrix, walked)
            });
        }
    }

    /// Likewise, if `matrix` has every entry, row after row.
    pub(super) fn prefetch_full_row(&self, list: &List<'m>, round: Round<'m>, matrix: Id, walked: Axis) {
        if let Some(last) = self.last_place(list) {
            let (row, width) =
                (self.upcoming(list, round, 2 * ROWS_AHEAD, last), self.part.index(Slot::Extent(walked)));
            self.prefetch_entries(matrix, walked, self.b.muli(row, width));
        }
    }

    fn is_far(&self, fold: &Fold<'m>) -> Value<'m> {
        self.part.flag(Slot::Fold(fold.number, FoldField::IsFar))
    }

    /// In a loop over the runtime's candidates that opens, for each, the rows of a fold's terms.
    pub(super) fn prefetch_listed_rows(
        &self,
        fold: &Fold<'m>,
        list: &List<'m>,
        round: Round<'m>,
        walked: Axis,
    ) {
        let is_matrix =
            |&id: &Id| matches!(self.graph.kind(id), Kind::Stored { axes, .. } if axes.len() == 2);
        self.when(self.b.andi(self.part.flag(Slot::Listed), self.is_far(fold)), |point| {
            let last = point.b.subi(list.end, point.b.index(1));
            for matrix in self.graph.leaves(&[fold.body]).into_iter().filter(is_matrix) {
                point.prefetch_upcoming_row(list, round, last, matrix, walked);
            }
        });
    }

    /// In a loop over a stored row that may take a dot product at each position.
    pub(super) fn prefetch_columns(&self, list: &List<'m>, round: Round<'m>, axis: Axis) {
        for (id, fold) in self.graph.folds().filter(|&(id, fold)| self.kernel.directions(id, fold).len() == 2)
        {
            if let Some(product) = fold.product.filter(|product| product.columns == axis) {
                self.when(self.b.not(self.scatters(id, fold)), |point| {
                    point.taken = Some((fold.number, Direction::Gather));
                    point.prefetch_row(fold, list, round, product.right, fold.axis);
                });
            }
        }
    }

    /// The last place of the heap that a list is a row of. The next row usually follows it there.
    fn last_place(&self, list: &List<'m>) -> Option<Value<'m>> {
        Some(self.part.index(Slot::Matrix(self.row(list.driver?)?.matrix, MatrixField::Last)))
    }

    fn upcoming(&self, list: &List<'m>, round: Round<'m>, ahead: i64, last: Value<'m>) -> Value<'m> {
        self.b.load(list.array, self.b.minui(self.b.addi(round.place, self.b.index(ahead)), last))
    }

    /// Asks for a later row's extent, and for the entries of a nearer one, whose extent has arrived.
    fn prefetch_upcoming_row(
        &self,
        list: &List<'m>,
        round: Round<'m>,
        last: Value<'m>,
        matrix: Id,
        walked: Axis,
    ) {
        let (b, (number, fixed)) = (self.b, self.kernel.matrix(matrix, walked, self.taken));
        let field = |field| Slot::Matrix(number, field);
        let starts = self.part.places(field(MatrixField::Starts));
        self.prefetch(starts, self.upcoming(list, round, 2 * ROWS_AHEAD, last));
        // Beyond the list's own end the heap has unused slots, which may hold anything.
        let row = self.upcoming(list, round, ROWS_AHEAD, last);
        let height = self.part.index(Slot::Extent(fixed));
        let start = b.load(starts, b.minui(row, b.subi(height, b.index(1))));
        for offset in [0, COORDINATES_IN_LINE] {
            self.prefetch(self.part.coordinates(field(MatrixField::Columns)), b.addi(start, b.index(offset)));
        }
        self.prefetch_entries(matrix, walked, start);
    }

    /// Asks for the first values from a place on, if anything reads them.
    fn prefetch_entries(&self, matrix: Id, walked: Axis, start: Value<'m>) {
        if self.kernel.covers.is_read(matrix) {
            let (b, number) = (self.b, self.kernel.matrix(matrix, walked, self.taken).0);
            let values = self
                .part
                .values(Slot::Matrix(number, MatrixField::Values), self.graph.nodes[matrix.0].element);
            let start = b.andi(start, self.part.index(Slot::Matrix(number, MatrixField::EntryMask)));
            for offset in [0, WORDS_IN_LINE, 2 * WORDS_IN_LINE - 1] {
                self.prefetch(values, b.addi(start, b.index(offset)));
            }
        }
    }

    fn prefetch(&self, array: Value<'m>, place: Value<'m>) {
        let b = self.b;
        let op = b.op("memref.prefetch").operands([array, place]);
        op.attribute("isWrite", b.bool_attribute(false))
            .attribute("localityHint", b.number_attribute(b.integer_type(32), 3))
            .attribute("isDataCache", b.bool_attribute(true))
            .build();
    }
}
