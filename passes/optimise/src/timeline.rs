//! The order of a function's ops, and what an op must not be delayed past.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::{func, graphblas, scf};
use blastoff_dialects::storage::consumed_operand;
use blastoff_ir::{Op, Value};
use rustc_hash::FxHashMap;

use crate::demand::tensors;
use crate::effects::{Effects, holds_statements, is_loop};

/// Where an op stands, as the function is read from top to bottom.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moment {
    pub(crate) start: usize,
    /// The start of the last op within it.
    end: usize,
    /// How many times the clock may have been read. Work on tensors stays in its lap.
    pub(crate) lap: usize,
}

/// How a tensor's life ends.
#[derive(Default)]
struct Ending<'m> {
    uses: usize,
    last_use: usize,
    /// The last op that could update it in place, if nothing used it afterwards.
    updater: Option<Op<'m>>,
}

/// The moments of the statements of one function.
#[derive(Default)]
pub(crate) struct Timeline<'m> {
    moments: FxHashMap<Op<'m>, Moment>,
    endings: FxHashMap<Value<'m>, Ending<'m>>,
    /// The statements, in order.
    pub(crate) ops: Vec<Op<'m>>,
    lap: usize,
}

impl<'m> Timeline<'m> {
    pub(crate) fn of(effects: &Effects<'m>, function: Op<'m>) -> Self {
        let mut timeline = Self::default();
        timeline.survey(effects, function, None);
        timeline
    }

    fn survey(&mut self, effects: &Effects<'m>, holder: Op<'m>, innermost_loop: Option<Op<'m>>) {
        for op in holder.blocks().flat_map(|block| block.ops()) {
            let (start, lap) = (self.ops.len(), self.lap);
            self.ops.push(op);
            for tensor in tensors(op) {
                let ending = self.endings.entry(tensor).or_default();
                (ending.uses, ending.last_use) = (ending.uses + 1, start);
            }
            // What comes from outside a loop is needed again in the next round.
            let is_local = |tensor: &Value<'m>| innermost_loop.is_none_or(|around| tensor.is_within(around));
            for tensor in updated_by(op).into_iter().filter(is_local) {
                self.endings.entry(tensor).or_default().updater = Some(op);
            }
            let timed = usize::from(effects.reads_clock(op));
            self.lap += timed;
            if holds_statements(op) {
                self.survey(effects, op, if is_loop(op) { Some(op) } else { innermost_loop });
            }
            self.lap += timed;
            self.moments.insert(op, Moment { start, end: self.ops.len() - 1, lap });
        }
    }

    /// The moment of an op, or of the statement that it is part of.
    pub(crate) fn moment(&self, op: Op<'m>) -> Moment {
        op.ancestors().find_map(|op| self.moments.get(&op).copied()).unwrap_or_default()
    }

    /// Whether the clock is surely not read between two ops.
    pub(crate) fn is_same_lap(&self, a: Op<'m>, b: Op<'m>) -> bool {
        self.moment(a).lap == self.moment(b).lap
    }

    /// Notes that an op now stands just before another.
    pub(crate) fn place(&mut self, op: Op<'m>, before: Op<'m>) {
        let moment = self.moment(before);
        self.moments.insert(op, Moment { end: moment.start, ..moment });
    }

    /// Whether a tensor that could be updated in place has other uses too.
    pub(crate) fn is_shared(&self, tensor: Value<'m>) -> bool {
        self.endings.get(&tensor).is_some_and(|ending| ending.uses > 1 && ending.updater.is_some())
    }

    /// The ops after this one that could update one of its operands in place, were it not delayed past them.
    pub(crate) fn updaters(&self, op: Op<'m>) -> impl Iterator<Item = Op<'m>> {
        tensors(op).filter_map(move |tensor| {
            let ending = self.endings.get(&tensor)?;
            let updater = ending.updater.filter(|&updater| updater != op)?;
            let statement = self.moment(updater.ancestor_in(op.block())?);
            (self.moment(op).start < statement.start && ending.last_use <= statement.end).then_some(updater)
        })
    }
}

/// The operands that an op can change in place if they die there.
pub(crate) fn updated_by(op: Op<'_>) -> Vec<Value<'_>> {
    match op.name() {
        // These are the formulas that cost most to view, and they have no bases.
        graphblas::MATRIX_MULTIPLY_GENERIC | graphblas::APPLY_GENERIC | graphblas::SELECT_GENERIC => {
            Vec::new()
        }
        func::CALL | scf::FOR | scf::WHILE => tensors(op).collect(),
        _ => match consumed_operand(op) {
            Some(index) => vec![op.operand(index)],
            None => Formula::of(op).map(|formula| formula.bases()).unwrap_or_default(),
        },
    }
}
