//! Patterns in words, beside operands that are not: a position is a bit, and a loop walks those that are set.

use blastoff_abi::plan::{Axis, Cover, Slot, VectorField};
use blastoff_dialects::ops::{arith, math};
use blastoff_ir::{Compare, Value};

use super::point::{Access, Point, Presence};
use crate::graph::{Id, OUTER};

/// Keeps of a position its place within a word.
const WITHIN_WORD: i64 = 63;

impl<'m> Point<'_, 'm> {
    pub(super) fn open_word(&mut self, id: Id) {
        let (b, field, row) = (self.b, self.vector_slots(id), self.position(OUTER));
        let place = |mask| b.andi(row, self.part.index(field(mask)));
        let is_present =
            self.is_marked(self.part.bytes(field(VectorField::Present)), place(VectorField::PresentMask));
        let word =
            b.load(self.part.values(field(VectorField::Values), b.i64_type()), place(VectorField::ValueMask));
        self.known[id.0].access = Some(Access::Word(b.select(is_present, word, b.i64(0))));
    }

    /// The word in which only the bit of a position is set.
    pub(super) fn bit_of(&self, position: Value<'m>) -> Value<'m> {
        let b = self.b;
        b.binary(arith::SHLI, b.i64(1), b.andi(b.convert(position, b.i64_type()), b.i64(WITHIN_WORD)))
    }

    /// Whether a word has the bit of this position on an axis.
    pub(super) fn has_bit(&self, word: Value<'m>, axis: Axis) -> Value<'m> {
        self.b.compare(Compare::Ne, self.b.andi(word, self.bit_of(self.position(axis))), self.b.i64(0))
    }

    /// A word that includes this row of a cover.
    pub(super) fn word_of(&self, cover: &Cover<Id>) -> Value<'m> {
        let b = self.b;
        match cover {
            Cover::Nothing => b.i64(0),
            Cover::Of(id) if let Some(Access::Word(word)) = self.known[id.0].access => word,
            Cover::Both(sides) => sides.iter().fold(b.i64(-1), |word, side| b.andi(word, self.word_of(side))),
            Cover::Either(sides) => sides.iter().fold(b.i64(0), |word, side| b.ori(word, self.word_of(side))),
            _ => b.i64(-1),
        }
    }

    /// The position of the lowest bit that is set in a word of this panel.
    pub(super) fn lowest(&self, word: Value<'m>) -> Value<'m> {
        let b = self.b;
        b.addi(self.part.index(Slot::Low), b.convert(b.unary(math::CTTZ, word), b.index_type()))
    }

    /// Emits a loop over the positions of a cover that is bounded by words.
    pub(super) fn each_bit(&self, cover: &Cover<Id>, axis: Axis, body: impl FnOnce(&mut Self)) {
        self.b.while_loop(
            &[self.word_of(cover)],
            |b, left| b.compare(Compare::Ne, left[0], b.i64(0)),
            |b, left| {
                let mut point = self.nested(b);
                point.positions[axis] = Some(point.lowest(left[0]));
                for side in cover.sides() {
                    if let Cover::Of(id) = *side
                        && self.graph.is_words(id)
                    {
                        point.known[id.0].presence = Some(Presence::Certain);
                    }
                }
                body(&mut point);
                vec![b.andi(left[0], b.subi(left[0], b.i64(1)))]
            },
        );
    }
}
