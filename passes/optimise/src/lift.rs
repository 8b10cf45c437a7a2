//! `graphblas-lift`: brings a product or a broadcast out of the branch that makes it, to the masks that follow.
//!
//! ```text
//! if (c) P = A * B; else P = C;       if (c) (a, b, x) = (A, B, ∅); else (a, b, x) = (∅, ∅, C);
//! M .* P                              M .* (a * b ∪ x)
//! ```
//!
//! Each branch hands over what its formula is made from. In place of that the other gives an empty 1×1 tensor,
//! a size of 1 or a false condition. No formula makes entries from those, and they stretch to any shape.

use blastoff_dialects::formula::{BuildFormulas, Formula, Role};
use blastoff_dialects::types::rank;
use blastoff_ir::{Block, Builder, Diagnostic, Mapping, Module, Op, Type, TypeKind, Use, Value};
use rustc_hash::FxHashMap;

use crate::demand::{Demands, Need, must_be_stored};
use crate::effects::{Effects, holds_statements};
use crate::options::noun;
use crate::{Options, control, simplify};

/// The most formulas that leave one branch for one of its results.
const LARGEST: usize = 32;

/// Computes after an `scf.if` what would be large to store in it, if all its uses are masked.
pub fn lift(module: &Module, options: Options) -> Result<(), Diagnostic> {
    let effects = Effects::of(module);
    let gives_matrix =
        |op: Op<'_>| op.name() == "scf.if" && op.results().any(|result| rank(result.ty()) == 2);
    for function in
        crate::open_functions(module).filter(|function| !function.find_all(gives_matrix).is_empty())
    {
        let demands = Demands::of(&effects, function);
        let mut lifter = Lifter { module, options, effects: &effects, demands, needs: FxHashMap::default() };
        if lifter.visit(function) {
            simplify::function(module, &effects, function);
        }
    }
    Ok(())
}

struct Lifter<'m, 'e> {
    module: &'m Module,
    options: Options,
    effects: &'e Effects<'m>,
    demands: Demands<'m>,
    needs: FxHashMap<Op<'m>, Need>,
}

/// The part of a branch that is computed after it.
#[derive(Default)]
struct Cut<'m> {
    /// Operands first.
    formulas: Vec<Op<'m>>,
    /// What they take from the branch.
    inputs: Vec<Value<'m>>,
}

impl<'m> Lifter<'m, '_> {
    /// Visits the statements within an op, last to first, and tells whether any changed.
    fn visit(&mut self, holder: Op<'m>) -> bool {
        let mut changed = false;
        for op in holder.blocks().flat_map(Block::ops).collect::<Vec<_>>().into_iter().rev() {
            if holds_statements(op) {
                changed |= self.visit(op);
                changed |= op.name() == "scf.if" && !self.effects.reads_clock(op) && self.lift(op);
            } else if self.effects.movable_formula(op).is_some() {
                self.needs.insert(op, self.need(op.result(0)));
            }
        }
        changed
    }

    fn need(&self, value: Value<'m>) -> Need {
        let at = |it: Use<'m>| match it.op.parent() {
            Some(choice) if it.op.name() == "scf.yield" && choice.name() == "scf.if" => {
                self.need(choice.result(it.index))
            }
            _ => self.demands.need_at(it, &self.needs),
        };
        value.uses().into_iter().map(at).max().unwrap_or(Need::Stored)
    }

    fn lift(&mut self, choice: Op<'m>) -> bool {
        let branches = || [0, 1].map(|side| choice.body(side));
        let mut lifted = Vec::new();
        for (place, result) in choice.results().enumerate().filter(|(_, result)| rank(result.ty()) == 2) {
            let roots = branches().map(|branch| branch.terminator().operand(place));
            let cuts = roots.map(|root| self.cut(root));
            let is_movable = cuts.iter().flat_map(|cut| &cut.inputs).all(|input| is_dynamic(input.ty()));
            let is_lazy = cuts.iter().any(|cut| !cut.formulas.is_empty());
            if is_lazy && is_movable && self.need(result) == Need::Probed {
                lifted.push((result, roots, cuts));
            }
        }
        if lifted.is_empty() {
            return false;
        }
        for (side, cut) in lifted.iter().flat_map(|(_, _, cuts)| cuts.iter().enumerate()) {
            let [own, other] = [side, 1 - side].map(|side| branches()[side].terminator());
            let b = self.module.before(other);
            control::extend(own, &cut.inputs);
            control::extend(other, &cut.inputs.iter().map(|&input| nothing(b, input)).collect::<Vec<_>>());
        }
        let (b, uses) = (self.module.after(choice), lifted.iter().map(|(result, ..)| result.uses()));
        let uses: Vec<_> = uses.collect();
        let mut handed = control::widen(self.module, choice).into_iter();
        for ((result, roots, cuts), uses) in lifted.iter().zip(uses) {
            let [a, c] = [0, 1].map(|side| self.rebuild(b, &cuts[side], roots[side], &mut handed));
            let function = Role::Mult.region(b, &[result.ty().element(); 2], |_, pair| pair[0]);
            let either = b.formula(Formula::Union { a, b: c, function });
            either.set_type(result.ty());
            self.demands.add(either.definition().expect("it was just made"));
            uses.iter().for_each(|it| it.op.set_operand(it.index, either));
        }
        true
    }

    fn cut(&self, root: Value<'m>) -> Cut<'m> {
        let mut cut = Cut::default();
        self.take(root, &mut cut);
        cut
    }

    /// Adds a tensor to a cut: its formula if that is expansive, and else the tensor as an input.
    fn take(&self, tensor: Value<'m>, cut: &mut Cut<'m>) {
        let is_lazy = self.demands.facts(tensor).extent.is_expansive() && cut.formulas.len() < LARGEST;
        let op = tensor.definition().filter(|_| is_lazy);
        match op.and_then(|op| Some((op, self.effects.movable_formula(op)?))) {
            Some((op, _)) if cut.formulas.contains(&op) => {}
            None | Some((_, Formula::Fill { condition: None, .. })) => cut.input(tensor),
            Some((op, formula)) => {
                for (index, operand) in op.operands().enumerate() {
                    match operand.ty().kind() {
                        _ if rank(operand.ty()) > 0 && !must_be_stored(&formula, index) => {
                            self.take(operand, cut)
                        }
                        TypeKind::Index | TypeKind::Integer(1) => cut.input(operand),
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
        rank => b.op("graphblas.empty").operands(vec![b.index(1); rank]).value(input.ty()),
    }
}
