//! Finds reductions to numbers that can share one pass over a tensor, and brings them together.

use blastoff_dialects::formula::Formula;
use blastoff_ir::{Block, Op, Value};
use rustc_hash::FxHashMap;

use crate::effects::Effects;
use crate::timeline::Timeline;

/// The most numbers that one kernel gives.
const LARGEST: usize = 6;

/// Makes siblings adjacent, and gives for each the one that follows it.
pub(super) fn gather<'m>(
    effects: &Effects<'m>,
    timeline: &Timeline<'m>,
    blocks: &[Block<'m>],
) -> FxHashMap<Op<'m>, Op<'m>> {
    let mut followers = FxHashMap::default();
    for block in blocks {
        let mut families: FxHashMap<_, Family<'m>> = FxHashMap::default();
        for op in block.ops().collect::<Vec<_>>() {
            if !effects.is_movable(op) || !op.result(0).ty().is_number() || op.operand_count() > 1 {
                continue;
            }
            let family = families.entry((source(op.operand(0)), timeline.moment(op).lap)).or_default();
            if let Some(last) = family.admit(timeline, op) {
                followers.insert(last, op);
            }
        }
    }
    followers
}

/// The tensor of which this one is a map or a part.
fn source(mut tensor: Value<'_>) -> Value<'_> {
    // Longer chains are rare, and following them from every reduction would take quadratic time.
    for _ in 0..4 {
        if let Some(Formula::Apply { input, .. } | Formula::Select { input, .. }) = Formula::defining(tensor)
        {
            tensor = input;
        }
    }
    tensor
}

/// Adjacent reductions.
#[derive(Default)]
struct Family<'m> {
    members: Vec<Op<'m>>,
}

impl<'m> Family<'m> {
    /// Brings a later reduction together with the family and gives the member before it, or starts anew.
    fn admit(&mut self, timeline: &Timeline<'m>, op: Op<'m>) -> Option<Op<'m>> {
        let start = timeline.moment(op).start;
        let last = self.members.last().copied().filter(|_| self.members.len() < LARGEST);
        let users = self.members.iter().flat_map(|member| member.result(0).uses()).map(|it| it.op);
        let mut stops = users.chain(self.members.iter().flat_map(|&member| timeline.updaters(member)));
        let joined = match last {
            Some(last) if self.reads_nothing_new(op) => {
                last.next().into_iter().filter(|&next| next != op).for_each(|next| op.move_before(next));
                Some(last)
            }
            Some(last) if stops.all(|stop| timeline.moment(stop).start > start) => {
                self.members.iter().for_each(|member| member.move_before(op));
                Some(last)
            }
            _ => None,
        };
        drop(stops);
        if joined.is_none() {
            self.members.clear();
        }
        self.members.push(op);
        joined
    }

    /// Whether a reduction reads only a tensor that a member reads. No check can then be for its sake.
    fn reads_nothing_new(&self, op: Op<'m>) -> bool {
        let is_ready = |value: Value<'m>| {
            value.constant().is_some()
                && value
                    .definition()
                    .is_some_and(|it| it.block() != op.block() || it.is_before(self.members[0]))
        };
        self.members.iter().any(|member| member.operand(0) == op.operand(0))
            && op.captures().into_iter().all(is_ready)
    }
}
