//! Which variables may still be read, wherever paths meet.
//!
//! Only those are carried out of a branch or round a loop. To carry a temporary would force it to be stored,
//! and a second reference to a tensor makes an update copy it.

use std::iter::successors;

use blastoff_dialects::ops::blastoff;
use blastoff_ir::{Block, Op};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::constant;
use super::frame::VARIABLES;

/// A set of variables, by their slots.
pub(super) type Variables = FixedBitSet;

/// The live variables at the joins of one function.
pub(super) struct Liveness<'m> {
    pub(super) nothing: Variables,
    /// After each `if` and `loop`.
    pub(super) after: FxHashMap<Op<'m>, Variables>,
    pub(super) loops: FxHashMap<Op<'m>, Loop>,
}

/// The variables of a loop.
pub(super) struct Loop {
    /// Live before the condition.
    pub(super) head: Variables,
    /// Live after the condition, whether or not it holds.
    pub(super) tested: Variables,
    /// Live before the step.
    pub(super) step: Variables,
    /// Given a value anywhere within.
    pub(super) assigned: Variables,
}

/// The live variables at the targets of `break` and `continue`.
#[derive(Clone, Copy)]
pub(super) struct Jumps<'a> {
    pub(super) after: &'a Variables,
    pub(super) step: &'a Variables,
}

impl<'m> Liveness<'m> {
    pub(super) fn of(body: Block<'m>, slots: &FxHashMap<&'m str, usize>) -> Self {
        let nothing = Variables::with_capacity(VARIABLES + slots.len());
        let found =
            Self { nothing: nothing.clone(), after: FxHashMap::default(), loops: FxHashMap::default() };
        let mut walk = Walk {
            slots,
            found,
            recording: true,
            summaries: FxHashMap::default(),
            assigned: nothing.clone(),
        };
        walk.block(body, nothing.clone(), Jumps { after: &nothing, step: &nothing });
        walk.found
    }
}

struct Walk<'a, 'm> {
    slots: &'a FxHashMap<&'m str, usize>,
    found: Liveness<'m>,
    /// Whether the sets are final, which they are not in the first of a loop's two rounds.
    recording: bool,
    /// For each loop, what is live before it if nothing is after it, and if everything is.
    summaries: FxHashMap<Op<'m>, [Variables; 2]>,
    /// What has been given a value since the innermost loop was entered.
    assigned: Variables,
}

impl<'m> Walk<'_, 'm> {
    /// The variables that are live before a block, from those after it.
    fn block(&mut self, block: Block<'m>, mut live: Variables, jumps: Jumps<'_>) -> Variables {
        for op in successors(block.last(), |op| op.previous()) {
            if self.recording && matches!(op.name(), blastoff::IF | blastoff::LOOP) {
                self.found.after.insert(op, live.clone());
            }
            if matches!(op.name(), blastoff::STORE | blastoff::WRITE) {
                self.assigned.insert(self.slot(op));
            }
            match op.name() {
                blastoff::LOAD | blastoff::WRITE => live.insert(self.slot(op)),
                blastoff::STORE => live.remove(self.slot(op)),
                blastoff::AND | blastoff::OR => live |= self.block(op.body(0), live.clone(), jumps),
                blastoff::IF => {
                    let consequent = self.block(op.body(0), live.clone(), jumps);
                    live = self.block(op.body(1), live, jumps);
                    live |= consequent;
                }
                blastoff::LOOP => live = self.repeated(op, &live),
                blastoff::BREAK => live.clone_from(jumps.after),
                blastoff::CONTINUE => live.clone_from(jumps.step),
                blastoff::RETURN => live.clear(),
                _ => {}
            }
        }
        live
    }

    /// A second round adds nothing to what is live at a loop's head, so one round finds it, and another records
    /// what follows from it.
    fn repeated(&mut self, op: Op<'m>, after: &Variables) -> Variables {
        let [read, passed] = self.summary(op);
        let head = &read | &(&passed & after);
        if self.recording {
            let outer = std::mem::replace(&mut self.assigned, self.found.nothing.clone());
            let found = self.round(op, head.clone(), after);
            self.found.loops.insert(op, Loop { assigned: self.assigned.clone(), ..found });
            self.assigned |= outer;
        }
        head
    }

    /// Each variable is live or not whatever the others are, so two walks of a loop tell what any would.
    fn summary(&mut self, op: Op<'m>) -> [Variables; 2] {
        if !self.summaries.contains_key(&op) {
            let (recording, nothing) =
                (std::mem::replace(&mut self.recording, false), self.found.nothing.clone());
            let mut everything = nothing.clone();
            everything.insert_range(..);
            let summary = [&nothing, &everything].map(|after| self.round(op, nothing.clone(), after).head);
            self.summaries.insert(op, summary);
            self.recording = recording;
        }
        self.summaries[&op].clone()
    }

    fn round(&mut self, op: Op<'m>, head: Variables, after: &Variables) -> Loop {
        let step = self.block(op.body(2), head, Jumps { after, step: after });
        let jumps = Jumps { after, step: &step };
        let body = self.block(op.body(1), step.clone(), jumps);
        let tested = if is_endless(op) { body } else { &body | after };
        let head = self.block(op.body(0), tested.clone(), jumps);
        Loop { head, tested, step, assigned: self.found.nothing.clone() }
    }

    fn slot(&self, op: Op<'m>) -> usize {
        self.slots[op.text("variable").unwrap_or_default()]
    }
}

/// Whether a loop's condition is a literal that is true, as in `while (1)`.
fn is_endless(op: Op<'_>) -> bool {
    let condition = op.body(0).yielded().definition();
    condition.is_some_and(|it| it.name() == blastoff::NUMBER && constant(it, "value").float() > Some(0.0))
}
