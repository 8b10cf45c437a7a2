//! Fetching memory before a loop needs it.
//!
//! A processor overlaps the cache misses of a loop only as far as it predicts its branches, and the end of a
//! sparse row cannot be predicted. Asking for what a later round will read keeps the misses overlapped.

use blastoff_abi::plan::{Axis, FoldField, MatrixField, OutputField, Reads, Slot, VectorField};
use blastoff_dialects::ops::arith;
use blastoff_ir::{Compare, Value};

use super::point::Point;
use super::walk::List;
use crate::graph::{Fold, Id, Kind, OUTER, Results};
use crate::runtime::{LINE_BYTES, bytes_of, may_be_narrowed};

/// How many rounds ahead to ask for one value, for the start of a row, and for the entries that a loop walks.
const VALUES_AHEAD: i64 = 48;
const CANDIDATES_AHEAD: i64 = 24;
const ROWS_AHEAD: i64 = 6;
const STREAM_AHEAD: i64 = 512;
/// The row of a block takes so little time that it is asked for earlier.
const BLOCK_ROWS_AHEAD: i64 = 36;

/// So many entries are most of a short row.
const FIRST_ENTRIES: i64 = 4;

/// How many narrow coordinates a cache line holds.
const COORDINATES_IN_LINE: i64 = LINE_BYTES / 4;

/// An offset in each line that the first 128 bytes of a row's values lie in.
const FIRST_LINES: [i64; 3] = [0, LINE_BYTES, 2 * LINE_BYTES - 1];

impl<'m> Point<'_, 'm> {
    /// Whether the heap goes on for long enough after a stored row to [`prefetch_values`](Self::prefetch_values).
    pub(super) fn may_look_ahead(&self, list: &List<'m>) -> Value<'m> {
        let (b, last) = (self.b, self.last_place(list).expect("the list is a stored row"));
        b.compare(Compare::Le, b.addi(list.end, b.index(VALUES_AHEAD)), last)
    }

    /// In a loop over a stored row that reads `values` at each position.
    pub(super) fn prefetch_values(&self, list: &List<'m>, place: Value<'m>, values: Value<'m>) {
        self.b.prefetch(values, self.b.load(list.array, self.b.addi(place, self.b.index(VALUES_AHEAD))));
    }

    /// In a loop over stored rows that follow each other. The processor would fetch them unasked, but it gives
    /// that up when the loop's other reads keep missing the cache.
    pub(super) fn prefetch_stream(&self, list: &List<'m>, place: Value<'m>, walked: Axis) {
        let Some(matrix) = list.driver else { return };
        let ahead = self.b.addi(place, self.b.index(STREAM_AHEAD));
        self.b.prefetch(list.array, ahead);
        self.prefetch_entries(matrix, walked, [self.b.index(0), ahead], &[0]);
    }

    /// Before a loop that reads only the first few entries of a row of each of its matrices.
    pub(super) fn prefetch_later_row(&self, list: &List<'m>) {
        let Some(row) = list.driver.and_then(|matrix| self.row(matrix)) else { return };
        let b = self.b;
        let last = b.subi(self.part.index(Slot::Extent(OUTER)), b.index(1));
        let later = b.minui(b.addi(self.position(OUTER), b.index(4 * ROWS_AHEAD)), last);
        self.b.prefetch(list.array, self.row_bound(row.matrix, MatrixField::Starts, later));
    }

    /// In a loop over a stored row that opens, at each position, a row of `matrix` along `walked`.
    pub(super) fn prefetch_row(
        &self,
        fold: &Fold<'m>,
        list: &List<'m>,
        place: Value<'m>,
        matrix: Id,
        walked: Axis,
    ) {
        if let Some(last) = self.last_place(list) {
            self.when(self.is_far(fold), |point| {
                point.prefetch_upcoming_row(list, place, last, matrix, walked)
            });
        }
    }

    /// Likewise, if `matrix` is a block, and is read from `column` on.
    pub(super) fn prefetch_block_row(
        &self,
        list: &List<'m>,
        place: Value<'m>,
        matrix: Id,
        walked: Axis,
        column: Value<'m>,
    ) {
        if let Some(last) = self.last_place(list) {
            let (b, row) = (self.b, self.upcoming(list, place, BLOCK_ROWS_AHEAD, last));
            let start = b.addi(b.muli(row, self.part.index(Slot::Extent(walked))), column);
            self.prefetch_values_from(matrix, walked, MatrixField::Cells, start, &FIRST_LINES);
        }
    }

    /// Some while before this position's value of a resulting vector is written.
    pub(super) fn prefetch_result(&self) {
        if let Results::Tensor { root, .. } = self.graph.results
            && self.graph.uniform(root).is_none()
        {
            let values =
                self.part.values(Slot::Output(OutputField::Values), self.graph.nodes[root.0].element);
            self.b.prefetch(values, self.position(OUTER));
        }
    }

    /// In a loop over a list of the runtime's candidates, for what a later round reads and writes.
    pub(super) fn prefetch_candidate(&self, list: &List<'m>, place: Value<'m>) {
        let later = self.prefetch_vectors(list, place, OUTER);
        if let Results::Tensor { .. } = self.graph.results {
            let mut point = self.nested(self.b);
            point.positions[OUTER] = Some(later);
            self.b.prefetch(self.part.bytes(Slot::Output(OutputField::Present)), later);
            point.prefetch_result();
        }
    }

    /// In a push, for what a later source reads, and for the sums that the first entries of a nearer one add to.
    pub(super) fn prefetch_source(&self, fold: &Fold<'m>, list: &List<'m>, place: Value<'m>) {
        if self.graph.reads(fold) == Reads::FirstTerm {
            return self.prefetch_listed_rows(fold, list, place, OUTER);
        }
        let b = self.b;
        self.prefetch_vectors(list, place, fold.axis);
        self.prefetch_listed_rows(fold, list, b.addi(place, b.index(ROWS_AHEAD)), OUTER);
        let row = self.upcoming(list, place, ROWS_AHEAD, b.subi(list.end, b.index(1)));
        let totals = self.totals(fold, self.call(&fold.monoid.identity, &[]));
        for matrix in self.graph.leaves(&[fold.body]).into_iter().filter(|&id| self.graph.is_matrix(id)) {
            let number = self.kernel.operands.matrix(matrix, OUTER).0;
            let field = |field| Slot::Matrix(number, field);
            let start = self.row_bound(number, MatrixField::Starts, row);
            let (columns, last) = (
                self.part.coordinates(field(MatrixField::Columns)),
                self.part.index(field(MatrixField::Last)),
            );
            b.when(b.compare(Compare::Le, b.addi(start, b.index(FIRST_ENTRIES)), last), |b| {
                (0..FIRST_ENTRIES)
                    .for_each(|entry| b.prefetch(totals, b.load(columns, b.addi(start, b.index(entry)))));
            });
        }
    }

    /// Asks for the entries of the vectors along an axis at a later position of a list, and gives that position.
    fn prefetch_vectors(&self, list: &List<'m>, place: Value<'m>, axis: Axis) -> Value<'m> {
        let b = self.b;
        let later = self.upcoming(list, place, CANDIDATES_AHEAD, b.subi(list.end, b.index(1)));
        let is_along =
            |&id: &Id| matches!(self.graph.kind(id), Kind::Stored { axes, .. } if axes[..] == [axis]);
        for id in self.graph.ids().filter(is_along) {
            let field = self.vector_slots(id);
            let masked = |mask| b.andi(later, self.part.index(field(mask)));
            b.prefetch(self.part.bytes(field(VectorField::Present)), masked(VectorField::PresentMask));
            if self.graph.covers.is_read(id) {
                let values = self.part.values(field(VectorField::Values), self.graph.nodes[id.0].element);
                b.prefetch(values, masked(VectorField::ValueMask));
            }
        }
        later
    }

    /// Likewise for the rows that a later round pulls, if that is the kernel's one fold.
    pub(super) fn prefetch_pulled_rows(&self, list: &List<'m>, place: Value<'m>) {
        let folds: Vec<_> = self.graph.folds().map(|(_, fold)| fold).collect();
        if let [fold] = folds[..]
            && self.schedule.gathers(fold)
            && self.graph.reads(fold) != Reads::Length
        {
            self.when(self.b.not(self.scatters(fold)), |point| {
                point.prefetch_listed_rows(fold, list, place, fold.axis)
            });
        }
    }

    pub(super) fn is_far(&self, fold: &Fold<'m>) -> Value<'m> {
        self.part.flag(Slot::Fold(fold.number, FoldField::IsFar))
    }

    /// In a loop over a list of the runtime's candidates that opens, for each, the rows of a fold's terms.
    pub(super) fn prefetch_listed_rows(
        &self,
        fold: &Fold<'m>,
        list: &List<'m>,
        place: Value<'m>,
        walked: Axis,
    ) {
        let last = self.b.subi(list.end, self.b.index(1));
        for matrix in self.graph.leaves(&[fold.body]).into_iter().filter(|&id| self.graph.is_matrix(id)) {
            self.prefetch_upcoming_row(list, place, last, matrix, walked);
        }
    }

    /// In a loop over a stored row that may take a dot product at each position.
    pub(super) fn prefetch_columns(&self, list: &List<'m>, place: Value<'m>, axis: Axis) {
        for (_, fold) in self.graph.folds().filter(|(_, fold)| self.schedule.gathers(fold)) {
            if let Some(product) = fold.product.filter(|product| product.columns == axis) {
                self.when(self.b.not(self.scatters(fold)), |point| {
                    point.prefetch_row(fold, list, place, product.right, fold.axis);
                });
            }
        }
    }

    /// The last place of the heap that a list is a row of. The next row usually follows it there.
    fn last_place(&self, list: &List<'m>) -> Option<Value<'m>> {
        Some(self.part.index(Slot::Matrix(self.row(list.driver?)?.matrix, MatrixField::Last)))
    }

    fn upcoming(&self, list: &List<'m>, place: Value<'m>, ahead: i64, last: Value<'m>) -> Value<'m> {
        self.b.load(list.array, self.b.minui(self.b.addi(place, self.b.index(ahead)), last))
    }

    /// Asks for a later row's extent, and for the entries of a nearer one, whose extent has arrived.
    fn prefetch_upcoming_row(
        &self,
        list: &List<'m>,
        place: Value<'m>,
        last: Value<'m>,
        matrix: Id,
        walked: Axis,
    ) {
        let (b, (number, fixed)) = (self.b, self.kernel.operands.matrix(matrix, walked));
        let field = |field| Slot::Matrix(number, field);
        let starts = self.part.places(field(MatrixField::Starts));
        self.b.prefetch(starts, self.upcoming(list, place, 2 * ROWS_AHEAD, last));
        // Beyond the list's own end the heap has unused slots, which may hold anything.
        let row = self.upcoming(list, place, ROWS_AHEAD, last);
        let height = self.part.index(Slot::Extent(fixed));
        let row = b.minui(row, b.subi(height, b.index(1)));
        let start = self.row_bound(number, MatrixField::Starts, row);
        self.prefetch_offsets(
            self.part.coordinates(field(MatrixField::Columns)),
            start,
            &[0, COORDINATES_IN_LINE],
        );
        self.prefetch_entries(matrix, walked, [row, start], &FIRST_LINES);
    }

    /// Asks for the values so many bytes on from a place of a row, if anything reads them.
    fn prefetch_entries(&self, matrix: Id, walked: Axis, [row, place]: [Value<'m>; 2], bytes: &[i64]) {
        if self.graph.covers.is_read(matrix) {
            let (b, number) = (self.b, self.kernel.operands.matrix(matrix, walked).0);
            let mut start = self.value_place(number, row, place);
            if may_be_narrowed(self.graph.nodes[matrix.0].element) {
                let is_narrowed = self.part.flag(Slot::Matrix(number, MatrixField::IsNarrowed));
                start = b.select(is_narrowed, b.binary(arith::SHRUI, start, b.index(1)), start);
            }
            self.prefetch_values_from(matrix, walked, MatrixField::Values, start, bytes);
        }
    }

    fn prefetch_values_from(
        &self,
        matrix: Id,
        walked: Axis,
        array: MatrixField,
        start: Value<'m>,
        bytes: &[i64],
    ) {
        let element = self.graph.nodes[matrix.0].element;
        let values =
            self.part.values(Slot::Matrix(self.kernel.operands.matrix(matrix, walked).0, array), element);
        self.prefetch_offsets(
            values,
            start,
            &bytes.iter().map(|bytes| bytes / bytes_of(element)).collect::<Vec<_>>(),
        );
    }

    fn prefetch_offsets(&self, array: Value<'m>, start: Value<'m>, offsets: &[i64]) {
        offsets.iter().for_each(|&offset| self.b.prefetch(array, self.b.addi(start, self.b.index(offset))));
    }
}
