//! The few identities on numbers that hide equal work: sizes that went through a cast, and were compared.

use blastoff_dialects::ops::arith;
use blastoff_ir::{Compare, Module, Op, TypeKind, Value};

/// A value that is already there, or a constant, which equals the result of an op.
pub(super) fn folded<'m>(module: &'m Module, op: Op<'m>) -> Option<Value<'m>> {
    match op.name() {
        arith::INDEX_CAST => {
            let inner = op.operand(0).definition().filter(|inner| inner.name() == op.name())?;
            let is_lossless = matches!(op.operand(0).ty().kind(), TypeKind::Index | TypeKind::Integer(64));
            Some(inner.operand(0)).filter(|value| is_lossless && value.ty() == op.result(0).ty())
        }
        arith::CMPI if op.operand(0) == op.operand(1) && Compare::of(op) == Some(Compare::Eq) => {
            op.operand(0).ty().is_number().then(|| module.before(op).bool(true))
        }
        arith::SELECT => Some(op.operand(1)).filter(|&value| value == op.operand(2)),
        _ => None,
    }
}
