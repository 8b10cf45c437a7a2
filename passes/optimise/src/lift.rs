//! `graphblas-lift`: brings a product or a broadcast out of the branch that makes it, to the masks that follow.
//!
//! ```text
//! if (c) P = A * B; else P = C;       if (c) (a, b, x) = (A, B, ∅); else (a, b, x) = (∅, ∅, C);
//! M .* P                              M .* ((a * b where c) ∪ x)
//! ```
//!
//! Each branch hands over what its formula is made from. In place of that the other gives empty 1×1 tensors and
//! sizes of 1, which stretch to any shape. A mask that is full or empty by the condition hides what comes of them.

use blastoff_dialects::BuildTensors;
use blastoff_dialects::formula::{BuildFormulas, Formula, Mask, Role};
use blastoff_dialects::ops::scf;
use blastoff_dialects::types::rank;
use blastoff_ir::{Block, Builder, Diagnostic, Mapping, Module, Op, Type, TypeKind, Use, Value};
use rustc_hash::FxHashMap;

use crate::demand::{Demands, Need, must_be_stored};
use crate::effects::{Effects, holds_statements};
use crate::options::noun;
use crate::{Options, control, simplify};

/// The most formulas from before a branch that pass through it, which keeps a run of branches linear.
const PASSING: usize = 16;

/// Computes after an `scf.if` what would be large to store in it, if all its uses are masked.
pub fn lift(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    for function in crate::open_functions(module) {
        let ends = function.find_all(is_candidate);
        if ends.is_empty() {
            continue;
        }
        let demands = Demands::sparing(&effects, function, ends_branch);
        if !ends.into_iter().flat_map(Op::operands).any(|value| demands.facts(value).may_be_large) {
            continue;
        }
        let (needs, outcomes) = Default::default();
        let mut lifter = Lifter { module, options, effects: &effects, demands, needs, outcomes };
        lifter.survey(function);
        if lifter.visit(function) {
            simplify::function(module, &effects, function);
        }
    }
    Ok(())
}

/// Whether this is the yield of an `scf.if`.
fn ends_branch(op: Op<'_>) -> bool {
    op.name() == scf::YIELD && op.parent().is_some_and(|parent| parent.name() == scf::IF)
}

/// Whether this ends a branch that gives a matrix.
fn is_candidate(op: Op<'_>) -> bool {
    ends_branch(op) && op.operands().any(|value| rank(value.ty()) == 2)
}

struct Lifter<'m, 'e> {
    module: &'m Module,
    options: Options,
    effects: &'e Effects<'m>,
    demands: Demands<'m>,
    needs: FxHashMap<Op<'m>, Need>,
    /// How much is needed of each result of each `scf.if`.
    outcomes: FxHashMap<Op<'m>, Vec<Need>>,
}

/// The part of a branch that is computed after it.
#[derive(Default)]
struct Cut<'m> {
    /// Operands first.
    formulas: Vec<Op<'m>>,
    /// What they take from the branch.
    inputs: Vec<Value<'m>>,
    /// How many of the formulas stand before the branch.
    passing: usize,
}

impl<'m> Lifter<'m, '_> {
    /// Finds the needs within an op, last to first. What a branch yields is needed as much as its result.
    fn survey(&mut self, holder: Op<'m>) {
        for op in holder.blocks().flat_map(Block::ops).collect::<Vec<_>>().into_iter().rev() {
            if op.name() == scf::IF && !self.effects.reads_clock(op) {
                self.outcomes.insert(op, op.results().map(|result| self.need(result)).collect());
            }
            if holds_statements(op) {
                self.survey(op);
            } else if self.effects.is_movable(op) {
                self.needs.insert(op, self.need(op.result(0)));
            }
        }
    }

    fn need(&self, value: Value<'m>) -> Need {
        let at = |it: Use<'m>| match it.op.parent().and_then(|choice| self.outcomes.get(&choice)) {
            Some(needs) if it.op.name() == scf::YIELD => needs[it.index],
            _ => self.demands.need_at(it, &self.needs),
        };
        value.uses().into_iter().map(at).max().unwrap_or(Need::Stored)
    }

    /// Lifts within an op, first to last, so that a formula can leave one branch after another.
    fn visit(&mut self, holder: Op<'m>) -> bool {
        let mut changed = false;
        for op in holder.blocks().flat_map(Block::ops).collect::<Vec<_>>() {
            if holds_statements(op) {
                changed |= self.visit(op);
                changed |= self.outcomes.remove(&op).is_some_and(|needs| self.lift(op, &needs));
            } else if self.effects.is_movable(op) {
                self.demands.add(op);
            }
        }
        changed
    }

    fn lift(&mut self, choice: Op<'m>, needs: &[Need]) -> bool {
        let branches = || [0, 1].map(|side| choice.body(side));
        let mut lifted = Vec::new();
        let is_wanted =
            |&(place, result): &(usize, Value<'m>)| needs[place] == Need::Probed && rank(result.ty()) == 2;
        for (place, result) in choice.results().enumerate().filter(is_wanted) {
            let roots = branches().map(|branch| branch.terminator().operand(place));
            let cuts = [0, 1].map(|side| self.cut(branches()[side], roots[side]));
            let is_movable = cuts.iter().flat_map(|cut| &cut.inputs).all(|input| is_dynamic(input.ty()));
            let is_lazy = cuts.iter().any(|cut| !cut.formulas.is_empty());
            if is_lazy && is_movable {
                lifted.push((result, roots, cuts));
            }
        }
        if lifted.is_empty() {
            return false;
        }
        for (side, cut) in lifted.iter().flat_map(|(_, _, cuts)| cuts.iter().enumerate()) {
            let [own, other] = [side, 1 - side].map(|side| branches()[side].terminator());
            let b = self.module.before(other);
            own.append_operands(cut.inputs.iter().copied());
            other.append_operands(cut.inputs.iter().map(|&input| nothing(b, input)));
        }
        let (b, uses) = (self.module.after(choice), lifted.iter().map(|(result, ..)| result.uses()));
        let uses: Vec<_> = uses.collect();
        let condition = choice.operand(0);
        let mut handed = control::widen(self.module, choice).into_iter();
        for ((result, roots, cuts), uses) in lifted.iter().zip(uses) {
            let [a, c] = [0, 1].map(|side| {
                let (cut, holds) = (&cuts[side], || if side == 0 { condition } else { b.not(condition) });
                let tensor = self.rebuild(b, cut, roots[side], &mut handed);
                if cut.formulas.is_empty() { tensor } else { self.gated(b, tensor, holds()) }
            });
            let function = Role::Mult.region(b, &[result.ty().element(); 2], |_, pair| pair[0]);
            let either = self.formula(b, Formula::Union { a, b: c, function });
            either.set_type(result.ty());
            uses.iter().for_each(|it| it.op.set_operand(it.index, either));
        }
        true
    }

    /// A tensor if a condition holds, and else nothing.
    fn gated(&mut self, b: Builder<'m>, input: Value<'m>, condition: Value<'m>) -> Value<'m> {
        let (value, sizes) = (b.number(b.i64_type(), 1), vec![b.index(1); 2]);
        let tensor = self.formula(b, Formula::Fill { value, sizes, condition: Some(condition) });
        self.formula(b, Formula::Mask { input, mask: Mask { tensor, complement: false } })
    }

    fn formula(&mut self, b: Builder<'m>, formula: Formula<'m>) -> Value<'m> {
        let tensor = b.formula(formula);
        self.demands.add(tensor.definition().expect("it was just made"));
        tensor
    }

    fn cut(&self, branch: Block<'m>, root: Value<'m>) -> Cut<'m> {
        let mut cut = Cut::default();
        self.take(branch, root, &mut cut);
        cut
    }

    /// Adds a tensor to a cut: its formula if that is expansive, and else the tensor as an input.
    fn take(&self, branch: Block<'m>, tensor: Value<'m>, cut: &mut Cut<'m>) {
        let is_passing = tensor.block() != branch;
        let is_lazy = self.demands.facts(tensor).may_be_large && !(is_passing && cut.passing == PASSING);
        let op = tensor.definition().filter(|_| is_lazy);
        match op.and_then(|op| Some((op, self.effects.movable_formula(op)?))) {
            Some((op, _)) if cut.formulas.contains(&op) => {}
            None => cut.input(tensor),
            Some((op, formula)) => {
                cut.passing += usize::from(is_passing);
                for (index, operand) in op.operands().enumerate() {
                    match operand.ty().kind() {
                        _ if rank(operand.ty()) > 0 && !must_be_stored(&formula, index) => {
                            self.take(branch, operand, cut)
                        }
                        TypeKind::Index => cut.input(operand),
                        _ if operand.constant().is_none() => cut.input(operand),
                        _ => {}
                    }
                }
                op.captures().into_iter().filter(|it| it.constant().is_none()).for_each(|it| cut.input(it));
                cut.formulas.push(op);
            }
        }
    }

    /// Copies a cut, to use the next results of its `scf.if`.
    fn rebuild(
        &mut self,
        b: Builder<'m>,
        cut: &Cut<'m>,
        root: Value<'m>,
        handed: &mut impl Iterator<Item = Value<'m>>,
    ) -> Value<'m> {
        let mut copies: Mapping<'m> = cut.inputs.iter().copied().zip(handed).collect();
        for &op in &cut.formulas {
            for value in op.operands().chain(op.captures()) {
                if let Some(constant) = value.constant() {
                    copies.entry(value).or_insert_with(|| b.constant(constant));
                }
            }
            self.demands.add(b.located(op.location()).copy(op, &mut copies));
        }
        if let Some(&op) = cut.formulas.last() {
            self.options
                .remark(self.module, op, || format!("this {} is computed after its branch", noun(op)));
        }
        copies[&root]
    }
}

impl<'m> Cut<'m> {
    fn input(&mut self, value: Value<'m>) {
        if !self.inputs.contains(&value) {
            self.inputs.push(value);
        }
    }
}

/// Whether a type leaves its sizes to the run time.
fn is_dynamic(ty: Type<'_>) -> bool {
    ty.shape().is_none_or(|shape| shape.iter().all(Option::is_none))
}

/// What stands for an input where its branch was not taken.
fn nothing<'m>(b: Builder<'m>, input: Value<'m>) -> Value<'m> {
    match rank(input.ty()) {
        0 => b.number(input.ty(), i64::from(input.ty().kind() == TypeKind::Index)),
        rank => b.empty(input.ty(), &vec![b.index(1); rank]),
    }
}
