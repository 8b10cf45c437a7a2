//! Arithmetic and order, with a check for all that the language leaves undefined.
//!
//! An `int` has 63 bits, so a sum of two cannot wrap, and one test tells both an overflow and an `INF`.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::ops::arith;
use blastoff_ir::{Builder, Compare, Value};

use super::frame::Frame;
use crate::program::{Expression, ExpressionKind, Operator};
use crate::types::FINITE;

const NIL_OPERAND: &str =
    "this is NIL, on which arithmetic is not defined\na property that was never set is NIL(int)";
const NIL_COMPARED: &str =
    "this is NIL, which only `==` and `!=` can compare\na property that was never set is NIL(int)";
const OVERFLOW: &str = "integer overflow: the result does not fit in the 63 bits of an `int`";

fn is_finite<'m>(b: Builder<'m>, value: Value<'m>) -> Value<'m> {
    b.compare(Compare::Ge, b.subi(value, b.i64(*FINITE.start())), b.i64(0))
}

impl<'m> Frame<'_, 'm> {
    pub(super) fn order(&self, b: Builder<'m>, how: Compare, operands: [&Expression<'_>; 2]) -> Value<'m> {
        let [left, right] = operands.map(|operand| self.not_nil(b, operand, NIL_COMPARED));
        b.compare(how, left, right)
    }

    pub(super) fn negate(&self, b: Builder<'m>, operand: &Expression<'_>) -> Value<'m> {
        let value = self.not_nil(b, operand, NIL_OPERAND);
        b.check(b.compare(Compare::Ne, value, b.i64(*FINITE.start())), OVERFLOW, &[]);
        b.subi(b.i64(0), value)
    }

    pub(super) fn arithmetic(
        &self,
        b: Builder<'m>,
        operator: Operator,
        operands: &[Expression<'_>; 2],
    ) -> Value<'m> {
        let [left, right] = operands.each_ref().map(|operand| self.finite(b, operand));
        let result = match operator {
            Operator::Add => b.addi(left, right),
            Operator::Subtract => b.subi(left, right),
            Operator::Multiply => {
                let halves =
                    b.op(arith::MULSI_EXTENDED).operands([left, right]).results([left.ty(); 2]).build();
                let (low, high) = (halves.result(0), halves.result(1));
                b.check(b.compare(Compare::Eq, high, b.binary(arith::SHRSI, low, b.i64(63))), OVERFLOW, &[]);
                low
            }
            Operator::Divide => {
                b.check(b.compare(Compare::Ne, right, b.i64(0)), "division by zero", &[]);
                b.binary(arith::DIVSI, left, right)
            }
            _ => unreachable!("the checks found that this is an int"),
        };
        b.check(is_finite(b, result), OVERFLOW, &[]);
        result
    }

    fn finite(&self, b: Builder<'m>, operand: &Expression<'_>) -> Value<'m> {
        let value = self.not_nil(b, operand, NIL_OPERAND);
        if !matches!(operand.kind, ExpressionKind::Integer(_) | ExpressionKind::Binary(..)) {
            let b = self.at(b, operand.span);
            b.check(is_finite(b, value), "this is INF or -INF, on which arithmetic is not defined", &[]);
        }
        value
    }
}
