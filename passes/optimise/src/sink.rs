//! `graphblas-sink`: brings formulas into the nested blocks that use them, where they can be fused.
//!
//! A formula is pure and its operands dominate its users, so a copy beside a user is always right. Whether
//! it pays depends on the formula:
//!
//! | formula | goes into branches | goes into loops |
//! |---|---|---|
//! | a view, a broadcast, or a formula of broadcasts | always | always |
//! | a product of matrices, or a formula of one | if all uses are masked, or one branch has them all | if all uses are masked |
//! | any other | if one branch has all uses, or they are masked and it sums nothing | never |
//!
//! What has to be stored for the sake of some other use stays where it is, and serves them all. But a large formula
//! that only one branch needs whole is stored in that branch, if at all.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::scf;
use blastoff_ir::{Diagnostic, Mapping, Module, Op, Use};
use rustc_hash::FxHashMap;

use crate::demand::{Demands, Need, is_conditional};
use crate::effects::{Effects, is_loop};
use crate::options::noun;
use crate::timeline::Timeline;
use crate::{Options, grouped};

/// The most branches, of which only one runs, that each get a copy of a formula.
const MOST_BRANCHES: usize = 8;

/// Copies products and broadcasts to their masked uses in branches and loops.
pub fn sink(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    for function in crate::open_functions(module) {
        let (demands, timeline) = (Demands::of(&effects, function), Timeline::of(&effects, function));
        let mut sinker = Sinker { module, options, demands, timeline, needs: FxHashMap::default() };
        for op in std::mem::take(&mut sinker.timeline.ops).into_iter().rev() {
            if let Some(formula) = effects.movable_formula(op) {
                sinker.visit(op, &formula);
            }
        }
    }
    Ok(())
}

struct Sinker<'m> {
    module: &'m Module,
    options: Options,
    demands: Demands<'m>,
    timeline: Timeline<'m>,
    needs: FxHashMap<Op<'m>, Need>,
}

impl<'m> Sinker<'m> {
    /// Sinks a formula whose users are all where they will stay.
    fn visit(&mut self, op: Op<'m>, formula: &Formula<'m>) {
        let (here, nested): (Vec<_>, Vec<_>) =
            op.result(0).uses().into_iter().partition(|it| it.op.block() == op.block());
        let need = self.need(op, here.iter().chain(&nested));
        let mut groups = grouped(nested.into_iter().map(|it| (it.op.block(), it)));
        if formula.is_view() {
            groups
                .retain(|uses| op.result(0).ty().encoding().is_some() && self.need(op, uses) < Need::Stored);
        } else if !self.is_whole_in_one_branch(op, &here, &groups)
            && (need == Need::Stored || !self.pays(op, need, &here, &groups))
        {
            groups.clear();
        } else if !groups.is_empty() {
            self.options
                .remark(self.module, op, || format!("this {} is computed where it is used", noun(op)));
        }
        for uses in groups {
            self.copy_to(op, &uses);
        }
        // A formula that stays outside its user's block is stored.
        let left = op.result(0).uses();
        let is_parted = left.iter().any(|it| it.op.block() != op.block());
        self.needs.insert(op, if is_parted { Need::Stored } else { self.need(op, &left) });
        if left.is_empty() && op.result(0).ty().encoding().is_some() {
            self.module.erase(op);
        }
    }

    fn need<'u>(&self, op: Op<'m>, uses: impl IntoIterator<Item = &'u Use<'m>>) -> Need
    where
        'm: 'u,
    {
        let need = |&it: &Use<'m>| match self.timeline.is_same_lap(op, it.op) {
            true => self.demands.need_at(it, &self.needs),
            false => Need::Stored,
        };
        uses.into_iter().map(need).max().unwrap_or(Need::Stored)
    }

    /// Whether a large formula is only probed, but for the uses in one branch, which may never run.
    fn is_whole_in_one_branch(&self, op: Op<'m>, here: &[Use<'m>], groups: &[Vec<Use<'m>>]) -> bool {
        let may_take_it = |it: &Use<'m>| self.timeline.is_same_lap(op, it.op) && is_conditional(op, it.op);
        let mut whole = groups.iter().filter(|uses| self.need(op, *uses) > Need::Probed);
        self.demands.facts(op.result(0)).may_be_large
            && (here.is_empty() || self.need(op, here) == Need::Probed)
            && whole.next().is_some_and(|uses| uses.iter().all(may_take_it))
            && whole.next().is_none()
    }

    fn pays(&self, op: Op<'m>, need: Need, here: &[Use<'m>], groups: &[Vec<Use<'m>>]) -> bool {
        let facts = self.demands.facts(op.result(0));
        let enters_loop = |it: &Use<'m>| {
            it.op.ancestors().skip(1).take_while(|&around| Some(around) != op.parent()).any(is_loop)
        };
        let runs_once = groups.iter().all(|uses| !enters_loop(&uses[0]));
        let are_exclusive =
            |at: usize| groups[..at].iter().all(|other| exclude_each_other(other[0].op, groups[at][0].op));
        let has_one_home =
            here.is_empty() && groups.len() <= MOST_BRANCHES && (0..groups.len()).all(are_exclusive);
        if facts.may_be_large {
            return !facts.has_sum || need == Need::Probed || (runs_once && has_one_home);
        }
        let last = groups.iter().flatten().map(|it| self.timeline.moment(it.op).start).max();
        let is_overtaken = self.timeline.updaters(op).any(|it| Some(self.timeline.moment(it).start) < last);
        runs_once && !is_overtaken && (has_one_home || (need == Need::Probed && !facts.has_sum))
    }

    /// Gives these uses, which are in one block, a copy of their own.
    fn copy_to(&mut self, op: Op<'m>, uses: &[Use<'m>]) {
        let users = uses.iter().map(|it| it.op);
        let Some(first) = users.reduce(|a, b| if b.is_before(a) { b } else { a }) else { return };
        let need = self.need(op, uses);
        let copy = self.module.before(first).copy(op, &mut Mapping::default());
        uses.iter().for_each(|it| it.op.set_operand(it.index, copy.result(0)));
        self.needs.insert(copy, need);
        self.demands.copy(op, copy);
        self.timeline.place(copy, first);
    }
}

/// Whether two ops lie in different branches of one `scf.if`.
fn exclude_each_other<'m>(a: Op<'m>, b: Op<'m>) -> bool {
    let sides =
        |choice: Op<'m>| [a, b].map(|op| choice.blocks().position(|branch| op.ancestor_in(branch).is_some()));
    a.ancestors()
        .skip(1)
        .filter(|op| op.name() == scf::IF)
        .any(|choice| matches!(sides(choice), [Some(x), Some(y)] if x != y))
}
