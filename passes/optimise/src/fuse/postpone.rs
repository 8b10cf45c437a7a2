//! Lets the readers of a tensor go before its update, so that the update can be made in place.
//!
//! In `next = min(dist, offer); front = offer .< dist;` the old `dist` outlives the first statement, which
//! would then have to copy it. In the other order it dies there.

use blastoff_ir::{Block, Op};
use rustc_hash::FxHashMap;

use crate::effects::Effects;
use crate::timeline::{Timeline, updated_by};

/// Delays each update of a tensor that others read, as far as the first use of its result.
pub(super) fn updates<'m>(effects: &Effects<'m>, timeline: &mut Timeline<'m>, block: Block<'m>) {
    // The first of the ops that share a moment, as each was put before the one that had it.
    let mut foremost: FxHashMap<usize, Op<'m>> = FxHashMap::default();
    let mut next_clock = None;
    for op in block.ops().collect::<Vec<_>>().into_iter().rev() {
        if effects.reads_clock(op) {
            next_clock = Some(op);
        }
        if !updated_by(op).into_iter().any(|target| timeline.is_shared(target)) || !effects.is_pure(op) {
            continue;
        }
        let users = op.result(0).uses().into_iter().map(|it| it.op);
        let stops =
            users.chain(timeline.updaters(op)).chain(next_clock).filter_map(|stop| stop.ancestor_in(block));
        if let Some(stop) = stops.min_by_key(|&stop| timeline.moment(stop).start) {
            let stop = foremost.insert(timeline.moment(stop).start, op).unwrap_or(stop);
            op.move_before(stop);
            timeline.place(op, stop);
        }
    }
}
