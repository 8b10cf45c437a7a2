//! Recognises the usual operators in the code of a region.
//!
//! BLAStoff's zero annihilates even `inf` and `nan`, which takes some ops besides the machine's own. Those are looked
//! through, so what is recognised is the operator as it acts on finite numbers.

use blastoff_ir::{Attribute, Block, Compare, Op, TypeKind, Value};

use crate::ops::{arith, scf};

/// An operator on two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Of floats.
    Divide,
    Min,
    Max,
    /// These three act on whether their operands are 0.
    And,
    Or,
    Xor,
}

impl Operator {
    /// The operator that a region applies to its two arguments.
    pub fn of_region(region: Block<'_>) -> Option<Self> {
        let (operator, operands) = Self::giving(region.yielded())?;
        let arguments: Vec<_> = region.arguments().collect();
        (arguments == operands || arguments == [operands[1], operands[0]]).then_some(operator)
    }

    /// The operator that gives a value, and its operands.
    pub fn giving(value: Value<'_>) -> Option<(Self, [Value<'_>; 2])> {
        let op = value.definition()?;
        let operands = || [op.operand(0), op.operand(1)];
        let is_truth = value.ty().kind() == TypeKind::Integer(1);
        Some(match op.name() {
            arith::ANDI if is_truth => (Self::And, operands().map(tested)),
            arith::ORI if is_truth => (Self::Or, operands().map(tested)),
            arith::XORI if is_truth => (Self::Xor, operands().map(tested)),
            _ if is_truth => return None,
            arith::ADDF | arith::ADDI => (Self::Add, operands()),
            arith::SUBF | arith::SUBI => (Self::Subtract, operands()),
            arith::MULF | arith::MULI => (Self::Multiply, operands()),
            arith::DIVF => (Self::Divide, operands()),
            arith::MINSI | arith::MINIMUMF | arith::MINNUMF => (Self::Min, operands()),
            arith::MAXSI | arith::MAXIMUMF | arith::MAXNUMF => (Self::Max, operands()),
            _ if let Some(truth) = truth_as_number(op) => Self::giving(truth)?,
            arith::SELECT => Self::chosen_by(op)?,
            scf::IF => Self::giving(unless_nan(op)?)?,
            _ => return None,
        })
    }

    /// A `min` or a `max` that is spelled as a choice, or a quotient that is 0 if its dividend is.
    fn chosen_by(choice: Op<'_>) -> Option<(Self, [Value<'_>; 2])> {
        let (test, [yes, no]) = (choice.operand(0).definition()?, [1, 2].map(|place| choice.operand(place)));
        let compared = [test.operands().next()?, test.operands().nth(1)?];
        match Compare::of(test)? {
            Compare::Lt | Compare::Le if compared == [yes, no] => Some((Self::Min, compared)),
            Compare::Lt | Compare::Le if compared == [no, yes] => Some((Self::Max, compared)),
            Compare::Gt | Compare::Ge if compared == [yes, no] => Some((Self::Max, compared)),
            Compare::Gt | Compare::Ge if compared == [no, yes] => Some((Self::Min, compared)),
            Compare::Eq if is_zero(compared[1]) && is_zero(yes) => {
                Self::giving(no).filter(|&(operator, [dividend, _])| {
                    operator == Self::Divide
                        && without_conversions(dividend) == without_conversions(compared[0])
                })
            }
            _ => None,
        }
    }
}

/// The number that a value is, if it is a constant.
pub fn as_number(value: Value<'_>) -> Option<f64> {
    number_in(value.constant()?)
}

/// The number that a constant holds.
pub fn number_in(constant: Attribute<'_>) -> Option<f64> {
    constant.as_float().or_else(|| constant.as_integer().map(|whole| whole as f64))
}

fn is_zero(value: Value<'_>) -> bool {
    as_number(value) == Some(0.0)
}

/// The integer of which a float is the conversion, or else the value itself.
pub fn without_conversions(value: Value<'_>) -> Value<'_> {
    value.definition().filter(|op| op.name() == arith::SITOFP).map_or(value, |op| op.operand(0))
}

/// The `x` of `x != 0`, or else the truth value itself.
fn tested(truth: Value<'_>) -> Value<'_> {
    let is_test = |test: &Op<'_>| Compare::of(*test) == Some(Compare::Ne) && is_zero(test.operand(1));
    truth.definition().filter(is_test).map_or(truth, |test| test.operand(0))
}

/// The truth value that an op turns into 0 or 1.
fn truth_as_number(op: Op<'_>) -> Option<Value<'_>> {
    let converts = match op.name() {
        arith::EXTUI | arith::UITOFP => true,
        arith::SELECT => as_number(op.operand(1)) == Some(1.0) && is_zero(op.operand(2)),
        _ => false,
    };
    converts.then(|| op.operand(0)).filter(|truth| truth.ty().kind() == TypeKind::Integer(1))
}

/// The `x` of `if (x != x) … else x`.
fn unless_nan(branch: Op<'_>) -> Option<Value<'_>> {
    let (test, usual) =
        (branch.operand(0).definition()?, branch.region(1).next()?.terminator().operands().next()?);
    (branch.result_count() == 1
        && Compare::of(test) == Some(Compare::Ne)
        && test.operands().all(|it| it == usual))
    .then_some(usual)
}
