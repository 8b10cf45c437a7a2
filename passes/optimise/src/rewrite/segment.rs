//! The groups of ops that are rewritten together: connected formulas of one block, with no clock between.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::short_name;
use blastoff_dialects::types::rank;
use blastoff_ir::{Block, Op};
use rustc_hash::FxHashMap;

use crate::demand::tensors;
use crate::effects::Effects;

/// The most ops in a segment, which keeps compile time linear.
const LARGEST: usize = 48;

/// The segments of a block in which some rule might match, each in the order of the block.
pub(super) fn split<'m>(effects: &Effects<'m>, block: Block<'m>) -> Vec<Vec<Op<'m>>> {
    let mut segments: Vec<Vec<(usize, Op<'m>)>> = Vec::new();
    let mut open: FxHashMap<Op<'m>, usize> = FxHashMap::default();
    for (place, op) in block.ops().enumerate() {
        if effects.reads_clock(op) {
            open = FxHashMap::default();
        } else if is_rewritable(effects, op) {
            let mut joined = vec![(place, op)];
            for source in tensors(op).filter_map(|tensor| tensor.definition()) {
                match open.get(&source).map(|&segment| &mut segments[segment]) {
                    Some(segment) if joined.len() + segment.len() <= LARGEST => joined.append(segment),
                    _ => {}
                }
            }
            open.extend(joined.iter().map(|&(_, member)| (member, segments.len())));
            segments.push(joined);
        }
    }
    segments.retain(|segment| segment.len() > 1 && segment.iter().any(|&(_, op)| is_in_a_rule(op)));
    let in_order = |mut segment: Vec<(usize, Op<'m>)>| {
        segment.sort_by_key(|&(place, _)| place);
        segment.into_iter().map(|(_, op)| op).collect()
    };
    segments.into_iter().map(in_order).collect()
}

fn is_rewritable<'m>(effects: &Effects<'m>, op: Op<'m>) -> bool {
    match effects.movable_formula(op) {
        None => matches!(op.name(), "graphblas.as_matrix" | "graphblas.as_vector"),
        Some(Formula::Fill { .. }) => false,
        Some(Formula::Multiply { .. }) => op.flag("checked") && rank(op.result(0).ty()) > 0,
        Some(Formula::ReduceToVector { mask: Some(_), .. })
        | Some(Formula::Mask { .. } | Formula::Union { .. } | Formula::Intersect { .. }) => {
            op.flag("checked")
        }
        Some(_) => true,
    }
}

/// Whether this is one of the ops without which no rule matches.
fn is_in_a_rule(op: Op<'_>) -> bool {
    matches!(
        short_name(op),
        "matrix_multiply_generic" | "reduce_to_vector_generic" | "transpose" | "as_vector"
    )
}
