//! Whether a round is written with fronts, and so costs what changed as it is.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::types::is_sparse;
use blastoff_ir::Value;

use crate::fixpoint::round::{Kind, Round};

/// Whether only fronts are multiplied, and all else is a front or is changed only at one.
pub(super) fn is_sparse_as_written<'m>(round: &Round<'m>, observed: &[Value<'m>]) -> bool {
    let is_front = |value| is_front(round, value, &mut Vec::new());
    let is_carried = |value: Value<'m>| value.definition().is_none() || round.next.contains(&value);
    let is_cheap = |slot| is_front(round.next[slot]) || is_update(round, round.next[slot], round.slot(slot));
    // With nothing that remembers, no product is thinned to what is new.
    round.live_slots(Kind::Tracked).any(|slot| !is_front(round.next[slot]))
        && round.products().iter().all(|product| is_front(product.operand))
        && round.live_slots(Kind::Tracked).all(is_cheap)
        && observed.iter().all(|&value| is_carried(value) || is_front(value))
}

/// Whether a tensor has entries only where a recent product does. A slot that keeps its own has not.
fn is_front<'m>(round: &Round<'m>, value: Value<'m>, slots: &mut Vec<Value<'m>>) -> bool {
    if round.kind(value) != Kind::Tracked || slots.contains(&value) {
        return false;
    }
    let Some(formula) = Formula::defining(value) else {
        slots.push(value);
        let answer = is_front(round, round.next[value.position()], slots);
        slots.pop();
        return answer;
    };
    let mut front = |input| is_front(round, input, slots);
    match formula {
        Formula::Multiply { .. } => true,
        Formula::Apply { input, .. } | Formula::Select { input, .. } => front(input),
        Formula::Mask { input, mask } => front(input) || !mask.complement && front(mask.tensor),
        Formula::Union { a, b, .. } => front(a) && front(b),
        Formula::Intersect { a, b, .. } => front(a) || front(b),
        Formula::Combine(combine) => {
            combine.inputs.iter().any(|input| input.required && front(input.tensor))
                || combine.everywhere.is_none() && combine.inputs.iter().all(|input| front(input.tensor))
        }
        _ => false,
    }
}

/// Whether a tensor is a slot that is changed only at fronts.
fn is_update<'m>(round: &Round<'m>, value: Value<'m>, slot: Value<'m>) -> bool {
    let (Some(op), Some(formula)) = (value.definition(), Formula::defining(value)) else {
        return value == slot;
    };
    formula.bases().into_iter().any(|base| {
        let mut others = op.operands().filter(|&other| other != base && is_sparse(other.ty()));
        is_update(round, base, slot) && others.all(|other| is_front(round, other, &mut Vec::new()))
    })
}
