//! Lists of rows or of columns, and the checks that keep them in bounds.

use blastoff_dialects::ops::graphblas;

use super::{Matrix, Origin, Shape};
use crate::residual::{Flow, Operand, Residual, Type};
use crate::scalar::{FALSE, Facts, Kind, ONE, Scalar, ZERO};

const AXES: [&str; 2] = ["row", "column"];

/// The message of a bounds check, which ends by showing the shape.
fn outside(what: &str) -> String {
    format!("{what} outside the {{}}×{{}} matrix\nindices count from 0")
}

/// Rows or columns that were checked against a bound.
#[derive(Clone, Copy)]
pub(super) struct Positions {
    pub(super) count: Scalar,
    list: List,
}

#[derive(Clone, Copy)]
enum List {
    /// Consecutive ones, from this one on.
    Run(Scalar),
    Any(Operand),
}

impl Positions {
    pub(super) fn run(start: Scalar, count: Scalar) -> Self {
        Self { count, list: List::Run(start) }
    }

    pub(super) fn start(self) -> Option<Scalar> {
        if let List::Run(start) = self.list { Some(start) } else { None }
    }

    /// The position, if there is just one.
    pub(super) fn single(self) -> Option<Scalar> {
        self.start().filter(|_| self.count == ONE)
    }
}

impl<'m> Residual<'m> {
    /// Checks one index along an axis of a shape, unless a condition says that it is not used.
    pub(super) fn position_unless(
        &self,
        unused: Scalar,
        index: Scalar,
        shape: Shape,
        axis: usize,
    ) -> Flow<Positions> {
        let start = self.whole(index, "an index")?;
        let message = outside(&format!("{} {{}} is", AXES[axis]));
        let fits = self.or(unused, self.below(start, shape.both()[axis]));
        self.require(fits, &message, &[start, shape.rows, shape.columns])?;
        Ok(Positions::run(start, ONE))
    }

    /// Checks a column of indices along an axis of a shape. Each stands for `height` positions.
    pub(super) fn positions(
        &self,
        indices: &Matrix,
        height: Scalar,
        shape: Shape,
        axis: usize,
    ) -> Flow<Positions> {
        let (noun, bound) = (AXES[axis], shape.both()[axis]);
        let within = |start, count| {
            self.and(self.less_equal(ZERO, start), self.less_equal(start, self.subtract(bound, count)))
        };
        if let Some(index) = indices.as_number() {
            if height == ONE {
                return self.position_unless(FALSE, index, shape, axis);
            }
            let start = self.whole(index, "an index")?;
            let message = outside(&format!("{{}} {noun}s from {noun} {{}} on reach"));
            self.require(within(start, height), &message, &[height, start, shape.rows, shape.columns])?;
            return Ok(Positions::run(start, height));
        }
        let indices = self.column(indices, "a list of indices")?;
        let length = indices.shape.rows;
        if let (Origin::Run(start), ONE) = (indices.origin(), height) {
            let (none, last) = (self.equal(length, ZERO), self.add(start, self.subtract(length, ONE)));
            let message = outside(&format!("{noun}s {{}} to {{}} reach"));
            self.require(
                self.or(none, within(start, length)),
                &message,
                &[start, last, shape.rows, shape.columns],
            )?;
            return Ok(Positions::run(self.select(none, ZERO, start), length));
        }
        let indices = self.sparse(&indices);
        let operands =
            [self.tensor(&indices), self.value(indices.background), self.index(bound), self.index(height)];
        let list = self.op(graphblas::INDICES).operands(operands).text("noun", noun).value(Type::Indices);
        let count = match self.multiply(length, height) {
            count if count.is_constant() || height == ONE => count,
            _ => self.scalar(
                self.op(graphblas::NUM_INDICES).operands([list]).value(Type::Number(Kind::Index)),
                Facts::COUNT,
            ),
        };
        Ok(Positions { count, list: List::Any(list) })
    }

    /// The `!graphblas.indices` of some positions.
    pub(super) fn list(&self, positions: Positions) -> Operand {
        match positions.list {
            List::Any(list) => list,
            List::Run(start) => self
                .op(graphblas::INDEX_RANGE)
                .operands([self.index(start), self.index(positions.count)])
                .value(Type::Indices),
        }
    }
}
