//! The dimensions that are known while compiling, which tell a thin block from a square matrix.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::{arith, graphblas, scf};
use blastoff_dialects::types::rank;
use blastoff_ir::{Attribute, Op, Value};
use rustc_hash::FxHashMap;

use crate::demand::tensors;

/// On a `graphblas.input`, the dimensions of the tensor that it will be given, or the number. Only advice relies on it.
pub const SIZES_ATTRIBUTE: &str = "blastoff.sizes";

/// The rows and the columns. The first is also the length of a vector or of a list of indices, or the value of a number.
pub(super) type Shape = [Option<i64>; 2];

/// The shapes of a function's values. What a loop carries is taken to keep the shape that it starts with.
pub(super) struct Sizes<'m>(FxHashMap<Value<'m>, Shape>);

impl<'m> Sizes<'m> {
    pub(super) fn of(function: Op<'m>) -> Self {
        let mut sizes = Self(FxHashMap::default());
        sizes.survey(function);
        sizes
    }

    pub(super) fn shape(&self, value: Value<'m>) -> Shape {
        let constant = || [value.constant().and_then(Attribute::as_integer), None];
        self.0.get(&value).copied().unwrap_or_else(constant)
    }

    fn survey(&mut self, holder: Op<'m>) {
        for op in holder.blocks().flat_map(|block| block.ops()) {
            match op.name() {
                graphblas::FUSED | graphblas::ONCE | scf::IF => {
                    self.survey(op);
                    // The last branch of a choice among plans is the formula as it was written.
                    if let Some(last) = op.blocks().last() {
                        self.pass_on(last.terminator().operands(), op.results());
                    }
                }
                scf::WHILE => {
                    self.pass_on(op.operands(), op.body(0).arguments());
                    self.pass_on(op.operands(), op.body(1).arguments());
                    self.survey(op);
                    self.pass_on(op.body(0).terminator().operands().skip(1), op.results());
                }
                scf::FOR => {
                    self.pass_on(op.operands().skip(3), op.body(0).arguments().skip(1));
                    self.pass_on(op.operands().skip(3), op.results());
                    self.survey(op);
                }
                _ => {
                    if let Some(shape) = self.derived(op) {
                        self.0.insert(op.result(0), shape);
                    }
                }
            }
        }
    }

    fn pass_on(&mut self, from: impl Iterator<Item = Value<'m>>, to: impl Iterator<Item = Value<'m>>) {
        for (from, to) in from.zip(to).filter(|(from, to)| from.ty() == to.ty() && rank(from.ty()) > 0) {
            self.0.insert(to, self.shape(from));
        }
    }

    fn derived(&self, op: Op<'m>) -> Option<Shape> {
        let operand = |place| self.shape(op.operand(place));
        let listed = |sizes: &[Value<'m>]| [0, 1].map(|axis| self.shape(*sizes.get(axis)?)[0]);
        let attribute = |name| op.integers(name).map(|sizes| [0, 1].map(|axis| sizes.get(axis).copied()));
        let along = |axis, own, other| if axis == 0 { [own, other] } else { [other, own] };
        Some(match (Formula::of(op), op.name()) {
            (Some(Formula::Transpose { .. }), _) => [operand(0)[1], operand(0)[0]],
            (Some(Formula::Broadcast { axis, .. }), _) => along(axis, operand(1)[0], operand(0)[0]),
            (Some(Formula::Multiply { a, .. }), _) if rank(a.ty()) == 1 => [operand(1)[1], None],
            (Some(Formula::Multiply { .. }), _) => [operand(0)[0], operand(1)[1]],
            (Some(Formula::ReduceToVector { axis, .. }), _) => [operand(0)[1 - axis], None],
            (Some(Formula::ReduceToScalar { .. } | Formula::Count { .. }), _) => return None,
            (Some(formula), _) => {
                let shapes = || tensors(op).map(|it| self.shape(it)).chain(formula.sizes().map(listed));
                // A dimension of 1 stretches to that of another operand.
                [0, 1].map(|axis| {
                    let stretched = shapes().filter_map(|shape| shape[axis]).find(|&size| size != 1);
                    stretched.or(shapes().all(|shape| shape[axis] == Some(1)).then_some(1))
                })
            }
            (None, graphblas::INPUT) => attribute(SIZES_ATTRIBUTE)?,
            (None, graphblas::LITERAL) => attribute("shape")?,
            (None, graphblas::EMPTY) => listed(&op.operands().collect::<Vec<_>>()),
            (None, graphblas::BUILD) => listed(&op.segment(3)),
            (None, graphblas::EXTRACT) => listed(&op.operands().skip(1).collect::<Vec<_>>()),
            (None, graphblas::AS_MATRIX) => along(op.integer("axis")? as usize, Some(1), operand(0)[0]),
            (None, graphblas::INDEX_RANGE) => operand(1),
            (None, graphblas::NUM_COLS) => [operand(0)[1], None],
            (None, graphblas::SIZE | graphblas::NUM_ROWS | graphblas::NUM_INDICES | graphblas::INDICES) => {
                [operand(0)[0], None]
            }
            (None, graphblas::RESHAPE) => listed(&op.operands().skip(1).collect::<Vec<_>>()),
            (None, graphblas::SOLVE) => operand(1),
            (
                None,
                graphblas::ASSIGN
                | graphblas::SET_ELEMENT
                | graphblas::SCAN
                | graphblas::ORTHONORMAL
                | arith::INDEX_CAST,
            ) => operand(0),
            _ => return None,
        })
    }
}
