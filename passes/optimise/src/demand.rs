//! How large each formula of a function is, and how much of it its users look at.
//!
//! A kernel evaluates its formulas lazily, so `where(M, A * B, 0)` costs only M's entries as long as the
//! product is in the mask's kernel. The passes that move formulas across blocks ask these two questions of the
//! [estimator](crate::estimate), as the e-graph does within one.

use blastoff_dialects::formula::{Formula, is_formula};
use blastoff_dialects::ops::{graphblas, scf};
use blastoff_dialects::types::rank;
use blastoff_ir::{Op, Use, Value};
use rustc_hash::FxHashMap;

use crate::effects::{Effects, holds_statements};
use crate::estimate::{Entrywise, Factors, Figures, Skew, VERTICES};

/// How much of a tensor is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    /// Its entries at the positions of some other, sparse tensor.
    Probed,
    /// Each of its entries, one at a time.
    Whole,
    /// All of it, in memory.
    Stored,
}

/// What is known of a tensor.
#[derive(Clone, Copy)]
pub(crate) struct Facts {
    pub(crate) figures: Figures<'static>,
    /// Whether it is large, or would be if a background that is known only at run time were not zero. It should then
    /// be computed where it is used, rather than stored.
    pub(crate) may_be_large: bool,
    /// Whether computing it in a kernel may mean computing a product or a reduction there.
    pub(crate) has_sum: bool,
    /// Whether an op that reads it from memory uses it. For a large tensor, one in a branch does not count.
    pub(crate) escapes: bool,
}

impl Facts {
    fn stored(rank: usize) -> Self {
        let figures = Figures::typical(rank, Figures::typical_sizes(rank));
        Self { figures, may_be_large: false, has_sum: false, escapes: true }
    }
}

/// The facts of the formulas of one function.
pub(crate) struct Demands<'m> {
    facts: FxHashMap<Value<'m>, Facts>,
    /// The users, besides formulas, that may yet do without their operand being stored.
    is_lazy: fn(Op<'m>) -> bool,
}

impl<'m> Demands<'m> {
    pub(crate) fn of(effects: &Effects<'m>, function: Op<'m>) -> Self {
        Self::sparing(effects, function, |_| false)
    }

    /// The same, for a pass that can spare the users that pass a test from storing their operands.
    pub(crate) fn sparing(effects: &Effects<'m>, function: Op<'m>, is_lazy: fn(Op<'m>) -> bool) -> Self {
        let mut demands = Self { facts: FxHashMap::default(), is_lazy };
        demands.survey(effects, function);
        demands
    }

    fn survey(&mut self, effects: &Effects<'m>, holder: Op<'m>) {
        for op in holder.blocks().flat_map(|block| block.ops()) {
            if holds_statements(op) {
                self.survey(effects, op);
            } else if effects.is_movable(op) || op.name() == graphblas::POWER {
                self.add(op);
            }
        }
    }

    /// Learns of a formula, or a power.
    pub(crate) fn add(&mut self, op: Op<'m>) {
        let (result, formula) = (op.result(0), Formula::of(op));
        // What is stored anyway costs its users no more than any other tensor.
        let fusible = |value: Value<'m>| {
            self.facts
                .get(&value)
                .copied()
                .filter(|facts| !facts.escapes)
                .unwrap_or(Facts::stored(rank(value.ty())))
        };
        let product = |operands: [Value<'m>; 2]| {
            let figures = operands.map(|operand| fusible(operand).figures);
            Factors { figures, left_rank: rank(operands[0].ty()) }.product(Skew::TYPICAL)
        };
        let (rank, mut may_be_large) = (rank(result.ty()), false);
        let figures = match formula {
            None => product([op.operand(0); 2]),
            Some(ref formula) if let Some((map, inputs)) = Entrywise::of(formula) => {
                may_be_large = rank == 2 && map.may_be_large(|place| fusible(inputs[place]).may_be_large);
                let inputs: Vec<_> = inputs.into_iter().map(|input| fusible(input).figures).collect();
                map.figures(&inputs, (rank, Figures::typical_sizes(rank)), None)
            }
            Some(Formula::Transpose { input }) => {
                may_be_large = fusible(input).may_be_large;
                fusible(input).figures.transposed()
            }
            Some(Formula::Broadcast { input, axis, .. }) => {
                may_be_large = true;
                fusible(input).figures.broadcast(axis, VERTICES.into())
            }
            Some(Formula::Multiply { a, b, .. }) => product([a, b]),
            Some(Formula::ReduceToVector { input, axis, .. }) => fusible(input).figures.reduced(axis),
            Some(_) => Facts::stored(0).figures,
        };
        let has_sum = match formula {
            None | Some(Formula::Multiply { .. } | Formula::ReduceToVector { .. }) => true,
            Some(Formula::Broadcast { .. }) => false,
            Some(_) => tensors(op).any(|operand| fusible(operand).has_sum),
        };
        let may_be_large = may_be_large || figures.is_large();
        let stores =
            |user| !(is_formula(user) || (self.is_lazy)(user) || may_be_large && is_conditional(op, user));
        let escapes = result.uses().iter().any(|it| stores(it.op));
        self.facts.insert(result, Facts { figures, may_be_large, has_sum, escapes });
    }

    pub(crate) fn facts(&self, value: Value<'m>) -> Facts {
        self.facts.get(&value).copied().unwrap_or_else(|| Facts::stored(rank(value.ty())))
    }

    /// Gives a copy of a formula the facts of the original.
    pub(crate) fn copy(&mut self, original: Op<'m>, copy: Op<'m>) {
        self.facts.insert(copy.result(0), self.facts(original.result(0)));
    }

    /// What a use needs of its operand, from the needs of the formulas that come later.
    pub(crate) fn need_at(&self, it: Use<'m>, needs: &FxHashMap<Op<'m>, Need>) -> Need {
        // Its operand's kernel keeps only a few entries of each row, as if under a mask.
        if it.op.name() == graphblas::TOP_PER_ROW && it.index == 0 {
            return Need::Probed;
        }
        let user = Formula::of(it.op).filter(|_| rank(it.op.operand(it.index).ty()) > 0);
        let (Some(user), Some(&own)) = (user, needs.get(&it.op)) else { return Need::Stored };
        match (&user, Entrywise::of(&user)) {
            _ if must_be_stored(&user, it.index) => Need::Stored,
            // A stored transpose is a view of its stored operand.
            (Formula::Transpose { .. }, _) => own,
            (_, Some((map, inputs))) => {
                let can_bound = |other: usize| {
                    inputs[other] != inputs[it.index] && !self.facts(inputs[other]).figures.is_large()
                };
                if map.mask_of(it.index, can_bound).is_some() { Need::Probed } else { own.min(Need::Whole) }
            }
            (_, None) => Need::Whole,
        }
    }
}

/// Whether a user runs at most once for each run of an op, and maybe not at all: it lies in a branch, and in no loop.
pub(crate) fn is_conditional<'m>(op: Op<'m>, user: Op<'m>) -> bool {
    let mut around = user.ancestors().skip(1).take_while(|&around| Some(around) != op.parent());
    user.block() != op.block() && around.all(|around| around.name() == scf::IF)
}

/// Whether a kernel can read this operand of a formula only from memory.
pub(crate) fn must_be_stored(formula: &Formula<'_>, index: usize) -> bool {
    match *formula {
        Formula::Broadcast { .. } => true,
        Formula::Multiply { a, b, .. } => index < 2 && rank([b, a][index].ty()) >= rank([a, b][index].ty()),
        _ => false,
    }
}

/// The tensors among an op's operands.
pub(crate) fn tensors(op: Op<'_>) -> impl Iterator<Item = Value<'_>> {
    op.operands().filter(|operand| operand.ty().encoding().is_some())
}
