//! What a change makes of a tensor, as a formula.
//!
//! The old tensor is only ever an operand of a union, or under a complemented mask. Those copy it wherever
//! nothing else has an entry, which is what lets a kernel update it in place.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Mask, Role};
use blastoff_ir::{Builder, Op, Value};

/// The new value of the tensor that `op` changes.
pub(super) fn outcome<'m>(b: Builder<'m>, op: Op<'m>) -> Value<'m> {
    if let Some(apply) = Formula::of(op) {
        return b.formula(apply);
    }
    let (input, old, mask) = (op.operand(0), op.operand(1), Mask::of(op, 2));
    let union = |old, new, function| b.formula(Formula::Union { a: old, b: new, function });
    match (Role::Accumulate.region_of(op), mask) {
        (Some(accumulate), _) if op.flag("replace") => b.masked(union(old, input, accumulate), mask),
        (Some(accumulate), _) => union(old, b.masked(input, mask), accumulate),
        (None, Some(mask)) if !op.flag("replace") => {
            let kept = b.masked(old, Some(Mask { complement: !mask.complement, ..mask }));
            // The two sides never meet.
            let second = Role::Mult.region(b, &[old.ty().element(); 2], |_, pair| pair[1]);
            union(kept, b.masked(input, Some(mask)), second)
        }
        (None, _) => b.masked(input, mask),
    }
}
