//! The residual program's formulas as those of the dialect.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{self as dialect, BuildFormulas};
use blastoff_ir::{Attribute, Value};

use super::Emitter;
use crate::residual::{Formula, Input, Sum};
use crate::scalar::Scalar;

impl<'m> Emitter<'_, 'm> {
    pub(super) fn formula(&self, formula: &Formula) -> Value<'m> {
        let value = |operand: &_| self.operand(*operand);
        let formula = match formula {
            Formula::Transpose { input } => dialect::Formula::Transpose { input: value(input) },
            Formula::Apply { input, function } => {
                dialect::Formula::Apply { input: value(input), function: self.block(*function) }
            }
            Formula::Select { input, test } => {
                dialect::Formula::Select { input: value(input), test: self.block(*test) }
            }
            Formula::Mask { input, mask } => {
                let mask = dialect::Mask { tensor: value(&mask.tensor), complement: mask.complement };
                dialect::Formula::Mask { input: value(input), mask }
            }
            Formula::Overlay { a, b } => return self.builder().overlay(value(a), value(b)),
            Formula::Fill { value: filler, sizes, condition } => dialect::Formula::Fill {
                condition: condition.as_ref().map(value),
                value: value(filler),
                sizes: self.operands(sizes),
            },
            Formula::Broadcast { input, count, axis } => {
                dialect::Formula::Broadcast { input: value(input), count: value(count), axis: *axis }
            }
            Formula::Combine(combine) => dialect::Formula::Combine(dialect::Combine {
                inputs: combine.inputs.iter().map(|&input| self.input(input)).collect(),
                function: self.block(combine.function),
                sizes: self.operands(&combine.sizes),
                background: value(&combine.background),
                everywhere: combine.everywhere.as_ref().map(value),
                base: combine.base,
                uniform: self.attribute(combine.uniform),
            }),
            Formula::Multiply { a, b, semiring } => {
                let general = semiring.general.map(|(times, stored)| dialect::General {
                    times: self.block(times),
                    stored: stored.map(|constant| self.attribute(constant)),
                });
                let semiring = dialect::Semiring {
                    sum: self.monoid(semiring.sum),
                    multiply: self.block(semiring.multiply),
                    transform: None,
                    distributive: general.is_some(),
                    // The author of a semiring vouches for its laws, but not that its times commutes.
                    linear: semiring.drop_identity && general.is_none(),
                    general,
                    drop_identity: semiring.drop_identity,
                    uniform: self.attribute(semiring.uniform),
                };
                dialect::Formula::Multiply { a: value(a), b: value(b), mask: None, semiring }
            }
            &Formula::RowSums { ref input, monoid, counts, drop_identity } => {
                let (input, monoid) = (value(input), self.monoid(monoid));
                dialect::Formula::ReduceToVector { input, axis: 1, mask: None, monoid, counts, drop_identity }
            }
            Formula::Total { input, monoid } => {
                dialect::Formula::ReduceToScalar { input: value(input), monoid: self.monoid(*monoid) }
            }
            Formula::Count { input } => dialect::Formula::Count { input: value(input) },
        };
        self.builder().formula(formula)
    }

    fn input(&self, Input { tensor, default, stored, required }: Input) -> dialect::Input<'m> {
        let (tensor, default) = (self.operand(tensor), self.operand(default));
        dialect::Input { tensor, default, stored: self.attribute(stored), required }
    }

    fn monoid(&self, Sum { identity, add, commutative, terminal }: Sum) -> dialect::Monoid<'m> {
        let (identity, add) = (self.block(identity), self.block(add));
        dialect::Monoid { identity, add, commutative, terminal: self.attribute(terminal) }
    }

    /// The attribute of a number, if it is a constant.
    fn attribute(&self, number: Option<Scalar>) -> Option<Attribute<'m>> {
        match number? {
            Scalar::Int(value) => Some(self.module.i64_attribute(value)),
            other => Some(self.module.float_attribute(self.module.f64_type(), other.float()?)),
        }
    }
}
