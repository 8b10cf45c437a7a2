//! Run-time checks, and what may be assumed after them.
//!
//! Even an error that is certain is left to run time, since its statement may never run, and what was printed
//! before it must stay printed.

use super::Residual;
use crate::scalar::{FALSE, Node, Primitive, Scalar, TRUE};
use blastoff_dialects::ops::graphblas;

/// The program cannot get past this point, so nothing more is recorded on this path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unreachable;

/// The outcome of evaluating something that may certainly fail.
pub(crate) type Flow<T> = Result<T, Unreachable>;

/// How far into `and` and `or` a condition is taken apart.
const PARTS_DEPTH: u32 = 3;

impl<'m> Residual<'m> {
    /// Records something whose checks suggest a hint, if one is given, in place of their own.
    pub(crate) fn hinting<T>(&self, hint: Option<&'m str>, record: impl FnOnce() -> T) -> T {
        let outer = self.hint.replace(hint);
        let result = record();
        self.hint.set(outer);
        result
    }

    /// Ends the program unless a condition holds. Each `{}` of the message shows the next number.
    pub(crate) fn require(&self, condition: Scalar, message: &str, numbers: &[Scalar]) -> Flow<()> {
        let condition = self.decide(condition);
        if condition != TRUE {
            let message = match self.hint.get() {
                Some(hint) => format!("{}\n{hint}", message.lines().next().unwrap_or_default()),
                None => message.to_owned(),
            };
            let check = self.op(graphblas::CHECK).text("message", message).operands([self.flag(condition)]);
            check.operands(numbers.iter().map(|&number| self.value(number))).record();
            self.assume(condition);
        }
        if condition == FALSE { Err(Unreachable) } else { Ok(()) }
    }

    /// A number as an integer, or an error that calls it by a noun.
    pub(crate) fn whole(&self, number: Scalar, noun: &str) -> Flow<Scalar> {
        let whole = self.to_integer(number);
        let message = format!("{noun} must be a whole number, but this is {{}}");
        self.require(self.equal(whole, number), &message, &[number])?;
        Ok(whole)
    }

    /// Notes that a condition holds from here to the end of the innermost scope.
    pub(crate) fn assume(&self, condition: Scalar) {
        self.assume_parts(condition, PARTS_DEPTH);
    }

    fn assume_parts(&self, condition: Scalar, depth: u32) {
        if !condition.is_constant() && !self.is_assumed(condition) {
            self.assumptions.borrow_mut().insert(condition, self.place());
        }
        if let (Some(Node::Binary(Primitive::And, a, b)), 1..) = (self.node(condition), depth) {
            self.assume_parts(a, depth - 1);
            self.assume_parts(b, depth - 1);
        }
    }

    /// A condition as a constant, if what is assumed here settles it.
    pub(crate) fn decide(&self, condition: Scalar) -> Scalar {
        Some(self.decide_parts(condition, PARTS_DEPTH))
            .filter(|decided| decided.is_constant())
            .unwrap_or(condition)
    }

    fn decide_parts(&self, condition: Scalar, depth: u32) -> Scalar {
        let part = |part| self.decide_parts(part, depth - 1);
        match self.node(condition) {
            None => condition,
            _ if self.is_assumed(condition) => TRUE,
            _ if self.is_assumed(self.not(condition)) => FALSE,
            Some(Node::Binary(Primitive::And, a, b)) if depth > 0 => self.and(part(a), part(b)),
            Some(Node::Binary(Primitive::Or, a, b)) if depth > 0 => self.or(part(a), part(b)),
            _ => condition,
        }
    }

    /// Whether a condition is known to hold here.
    pub(crate) fn surely(&self, condition: Scalar) -> bool {
        self.decide(condition) == TRUE
    }

    /// Whether two numbers are known to be equal here.
    pub(crate) fn surely_equal(&self, a: Scalar, b: Scalar) -> bool {
        self.surely(self.equal(a, b))
    }

    fn is_assumed(&self, condition: Scalar) -> bool {
        self.assumptions.borrow().get(&condition).is_some_and(|&place| self.is_open(place))
    }
}
