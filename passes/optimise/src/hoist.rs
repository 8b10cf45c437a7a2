//! `graphblas-hoist`: does the work that is the same in every round of a loop only once.
//!
//! Nothing is moved. The work is wrapped in a `graphblas.once` where it stands, and the cell that keeps its
//! result is made before the outermost loop in which it does not change. So it still follows its checks, and
//! a loop that never reaches it does not pay for it.

use blastoff_dialects::formula::{Formula, Role};
use blastoff_dialects::ops::{graphblas, scf};
use blastoff_dialects::types::cell_type;
use blastoff_ir::{Diagnostic, Module, Op, Value};
use rustc_hash::FxHashMap;

use crate::Options;
use crate::demand::{Demands, Need};
use crate::effects::{Effects, is_loop};
use crate::options::noun;

/// Keeps the results of loop-invariant work on tensors, unless that would store what is better left lazy.
pub fn hoist(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    for function in crate::open_functions(module) {
        let mut invariants = Invariants::default();
        invariants.survey(&effects, function, 0);
        if !invariants.found.is_empty() {
            let (demands, needs, kept) =
                (Demands::of(&effects, function), Default::default(), Default::default());
            let mut hoister = Hoister { module, options, demands, needs, kept };
            invariants.found.into_iter().rev().for_each(|(op, outside)| hoister.visit(op, outside));
        }
    }
    Ok(())
}

#[derive(Default)]
struct Invariants<'m> {
    /// The loops round the op being visited.
    loops: Vec<Op<'m>>,
    /// For each value made in a loop, how many loops, from the outermost on, may change it.
    depths: FxHashMap<Value<'m>, usize>,
    /// The pure graphblas ops in loops, in order, each with the outermost loop in which it does not change.
    found: Vec<(Op<'m>, Option<Op<'m>>)>,
}

impl<'m> Invariants<'m> {
    /// Visits the regions of an op, from which nothing may leave the first `timed` loops.
    fn survey(&mut self, effects: &Effects<'m>, holder: Op<'m>, timed: usize) {
        let depth = self.loops.len();
        for block in holder.blocks() {
            self.depths.extend(block.arguments().map(|argument| (argument, depth)));
            for op in block.ops() {
                let mut own = depth;
                if is_loop(op) {
                    self.loops.push(op);
                    self.survey(effects, op, if effects.reads_clock(op) { depth + 1 } else { timed });
                    self.loops.pop();
                } else if op.dialect() == scf::DIALECT {
                    self.survey(effects, op, timed);
                } else if depth > 0 && (effects.is_pure(op) || op.name() == graphblas::INDICES) {
                    let inputs = op.operands().chain(op.captures());
                    own = inputs.filter_map(|input| self.depths.get(&input).copied()).max().unwrap_or(0);
                    if op.dialect() == graphblas::DIALECT && op.result_count() == 1 {
                        self.found.push((op, self.loops.get(own.max(timed)).copied()));
                    }
                }
                if own > 0 {
                    self.depths.extend(op.results().map(|result| (result, own)));
                }
            }
        }
    }
}

struct Hoister<'m> {
    module: &'m Module,
    options: Options,
    demands: Demands<'m>,
    /// How much is needed of each op that has been visited.
    needs: FxHashMap<Op<'m>, Need>,
    /// The loop before which the cell of each `once` is made.
    kept: FxHashMap<Op<'m>, Op<'m>>,
}

impl<'m> Hoister<'m> {
    /// Visits an op whose users have been visited.
    fn visit(&mut self, op: Op<'m>, outside: Option<Op<'m>>) {
        let uses = op.result(0).uses();
        let need = uses.iter().map(|&it| self.demands.need_at(it, &self.needs)).max().unwrap_or(Need::Stored);
        self.needs.insert(op, need);
        let Some(outside) = outside.filter(|_| op.name() != graphblas::INDICES) else { return };
        let mut homes = uses.iter().map(|it| it.op.parent().filter(|once| self.kept.contains_key(once)));
        let home = homes.next().flatten().filter(|&once| homes.all(|other| other == Some(once)));
        let is_worthwhile = self.is_worthwhile(op, need);
        match home.filter(|once| once.block() == op.block() && (self.kept[once] == outside || !is_worthwhile))
        {
            Some(once) => op.move_before(once.body(0).first().expect("the region has a terminator")),
            None if is_worthwhile => self.keep(op, outside),
            None => {}
        }
    }

    fn is_worthwhile(&self, op: Op<'m>, need: Need) -> bool {
        let facts = self.demands.facts(op.result(0));
        match Formula::of(op) {
            // A view costs nothing, but it may be all that is wanted of some work.
            Some(formula @ (Formula::Count { input } | Formula::Apply { input, .. }))
                if formula.is_view() =>
            {
                let is_work = |source: Op<'m>| Formula::of(source).is_some_and(|formula| !formula.is_view());
                let is_lazy = facts.may_be_large && need < Need::Stored;
                !is_lazy
                    && input
                        .definition()
                        .is_some_and(|source| source.block() == op.block() && is_work(source))
            }
            Some(Formula::Transpose { .. }) => false,
            Some(Formula::Fill { .. }) => need == Need::Stored,
            Some(_) => match (facts.may_be_large, facts.has_sum) {
                (false, true) => true,
                (true, false) => need == Need::Stored,
                _ => need >= Need::Whole,
            },
            None => !takes_constant_time(op),
        }
    }

    fn keep(&mut self, op: Op<'m>, outside: Op<'m>) {
        self.options.remark(self.module, op, || format!("this {} is computed once for its loop", noun(op)));
        let cell = self.module.before(outside).op(graphblas::NEW_CELL).value(cell_type(self.module));
        let (b, result) = (self.module.before(op), op.result(0));
        let inner = b.nested(&[]);
        let once =
            b.op(graphblas::ONCE).operands([cell]).region(inner.block()).results([result.ty()]).build();
        result.replace_uses(once.result(0));
        inner.adopt(op);
        Role::Result.end(inner, &[result]);
        self.needs.insert(op, Need::Stored);
        self.kept.insert(once, outside);
    }
}

/// Whether a storage op is about as quick as reading a cell.
fn takes_constant_time(op: Op<'_>) -> bool {
    match op.name() {
        graphblas::EMPTY | graphblas::LITERAL => true,
        graphblas::FIRST_ABSENT => false,
        _ => op.result(0).ty().encoding().is_none(),
    }
}
