//! Folding the constants of a specialisation, early enough for them to decide branches and the shapes of lanes.
//!
//! Cranelift folds arithmetic too, but by then each arm of a branch has been emitted, and it removes no load.

use cranelift_codegen::ir::Opcode;
use cranelift_codegen::ir::condcodes::IntCC;

use super::Emitter;
use crate::tree::{Arith, Op, Value};
use crate::types::Scalar;

/// The operand that an op gives unchanged, because of the `bits` that some are known to have.
pub(super) fn passed_on(
    kind: Arith,
    op: &Op,
    ty: Scalar,
    bits: impl Fn(Value) -> Option<u64>,
) -> Option<Value> {
    let ones = u64::MAX >> (64 - ty.bits());
    let (neutral, absorbing) = match kind {
        Arith::Select => return Some(op.operands[2 - (bits(op.operands[0])? & 1) as usize]),
        Arith::Integer(Opcode::Band, _) => (ones, Some(0)),
        Arith::Integer(Opcode::Bor, _) => (0, Some(ones)),
        Arith::Integer(Opcode::Imul, _) => (1, Some(0)),
        Arith::Integer(Opcode::Iadd, _) => (0, None),
        _ => return None,
    };
    (0..2).find_map(|side| match bits(op.operands[side])? & ones {
        known if known == neutral => Some(op.operands[1 - side]),
        known => (Some(known) == absorbing).then_some(op.operands[side]),
    })
}

/// The bits of the result of an op that tests or flips constants.
pub(super) fn folded(kind: Arith, op: &Op, bits: impl Fn(Value) -> Option<u64>) -> Option<u64> {
    let pair = || Some((bits(op.operands[0])?, bits(op.operands[1])?));
    match kind {
        Arith::Integer(Opcode::Bxor, _) => pair().map(|(a, b)| a ^ b),
        Arith::CompareIntegers(IntCC::Equal) => pair().map(|(a, b)| (a == b).into()),
        Arith::CompareIntegers(IntCC::NotEqual) => pair().map(|(a, b)| (a != b).into()),
        _ => None,
    }
}

impl Emitter<'_> {
    /// The bits of an integer that is a constant, with zeros above them.
    pub(super) fn bits_of(&self, value: Value) -> Option<u64> {
        self.constant(self.number(value)).map(|bits| bits as u64)
    }
}
