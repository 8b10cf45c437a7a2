//! How large a formula's result can be, and how much of it its users look at.
//!
//! A kernel evaluates its formulas lazily, so `where(M, A * B, 0)` costs only M's entries as long as the
//! product is in the mask's kernel. The passes that place formulas all ask the two questions here.

use blastoff_dialects::formula::{Formula, Mask, is_formula};
use blastoff_dialects::types::rank;
use blastoff_ir::{Op, Use, Value};
use rustc_hash::FxHashMap;

use crate::effects::{Effects, holds_statements};
use crate::laws::Lawbook;

/// How large a tensor can be beside the stored tensors that it is made from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Extent {
    /// O(n + e). So is every vector.
    #[default]
    Sparse,
    /// Dense if a condition holds, which it seldom does: a background that is known only at run time.
    Gated,
    /// A product of two matrices.
    Product,
    /// A broadcast, or a value at every position.
    Dense,
}

impl Extent {
    /// Whether the tensor should be computed where it is used, rather than stored.
    pub(crate) fn is_expansive(self) -> bool {
        self > Self::Sparse
    }

    /// Whether the tensor, as a mask, keeps work sparse.
    pub(crate) fn is_bound(self) -> bool {
        self <= Self::Gated
    }

    /// The extent of a formula, from those of its operands.
    pub(crate) fn of<'m>(formula: &Formula<'m>, of: impl Fn(Value<'m>) -> Self) -> Self {
        let masked = |extent: Self, mask: Option<Mask<'m>>| match mask {
            Some(Mask { tensor, complement: false }) => extent.min(of(tensor)),
            _ => extent,
        };
        let gated =
            |condition: Value<'m>| if condition.constant().is_some() { Self::Dense } else { Self::Gated };
        match *formula {
            Formula::Transpose { input } | Formula::Apply { input, .. } | Formula::Select { input, .. } => {
                of(input)
            }
            Formula::Mask { input, mask } => masked(of(input), Some(mask)),
            Formula::Union { a, b, .. } => of(a).max(of(b)),
            Formula::Intersect { a, b, .. } => of(a).min(of(b)),
            Formula::Broadcast { .. } => Self::Dense,
            Formula::Fill { ref sizes, condition, .. } if sizes.len() == 2 => {
                condition.map_or(Self::Dense, gated)
            }
            Formula::Multiply { mask, .. } if formula.is_matrix_product() => masked(Self::Product, mask),
            Formula::Combine(ref combine) if combine.sizes.len() == 2 => {
                let inputs = || combine.inputs.iter();
                let all = inputs().map(|input| of(input.tensor)).chain(combine.everywhere.map(gated)).max();
                let required = inputs().filter(|input| input.required).map(|input| of(input.tensor));
                required.min().or(all).unwrap_or_default()
            }
            _ => Self::Sparse,
        }
    }
}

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

/// What is known of the result of a formula.
#[derive(Clone, Copy, Default)]
pub(crate) struct Facts {
    pub(crate) extent: Extent,
    /// Whether computing it in a kernel may mean computing a product or a reduction there.
    pub(crate) has_sum: bool,
    /// Whether an op other than a formula uses it.
    escapes: bool,
}

/// The facts of the formulas of one function.
#[derive(Default)]
pub(crate) struct Demands<'m> {
    facts: FxHashMap<Value<'m>, Facts>,
    /// Whether what a branch yields may yet be computed after it, and so need not be stored.
    lifts: bool,
}

impl<'m> Demands<'m> {
    pub(crate) fn of(effects: &Effects<'m>, function: Op<'m>) -> Self {
        let mut demands = Self::default();
        demands.survey(effects, function);
        demands
    }

    /// The same, for a function whose formulas can still leave their branches.
    pub(crate) fn before_lifting(effects: &Effects<'m>, function: Op<'m>) -> Self {
        let mut demands = Self { lifts: true, ..Self::default() };
        demands.survey(effects, function);
        demands
    }

    fn survey(&mut self, effects: &Effects<'m>, holder: Op<'m>) {
        for op in holder.blocks().flat_map(|block| block.ops()) {
            if holds_statements(op) {
                self.survey(effects, op);
            } else if let Some(formula) = effects.movable_formula(op) {
                self.facts.insert(op.result(0), self.derive(op, &formula));
            }
        }
    }

    fn derive(&self, op: Op<'m>, formula: &Formula<'m>) -> Facts {
        // What is stored anyway costs its users no more than any other tensor.
        let fusible = |value| Some(self.facts(value)).filter(|facts| !facts.escapes).unwrap_or_default();
        let inherits_sum = |(index, operand)| fusible(operand).has_sum && !must_be_stored(formula, index);
        let stays_lazy = |user| is_formula(user) || (self.lifts && ends_branch(user));
        Facts {
            extent: Extent::of(formula, |operand| fusible(operand).extent),
            has_sum: matches!(formula, Formula::Multiply { .. } | Formula::ReduceToVector { .. })
                || op.operands().enumerate().any(inherits_sum),
            escapes: op.result(0).uses().iter().any(|it| !stays_lazy(it.op)),
        }
    }

    pub(crate) fn facts(&self, value: Value<'m>) -> Facts {
        self.facts.get(&value).copied().unwrap_or_default()
    }

    /// Learns of a new formula.
    pub(crate) fn add(&mut self, op: Op<'m>) {
        if let Some(formula) = Formula::of(op) {
            self.facts.insert(op.result(0), self.derive(op, &formula));
        }
    }

    /// Gives a copy of a formula the facts of the original.
    pub(crate) fn copy(&mut self, original: Op<'m>, copy: Op<'m>) {
        self.facts.insert(copy.result(0), self.facts(original.result(0)));
    }

    /// What a formula needs of an operand, if so much is needed of its own result.
    pub(crate) fn need(&self, user: &Formula<'m>, index: usize, own: Need) -> Need {
        let bounds = |tensor: Value<'m>| self.facts(tensor).extent.is_bound();
        let probed = match *user {
            _ if must_be_stored(user, index) => return Need::Stored,
            // A stored transpose is a view of its stored operand.
            Formula::Transpose { .. } => return own,
            Formula::Mask { mask, .. } if index == 0 => !mask.complement && bounds(mask.tensor),
            Formula::Mask { input, .. } => bounds(input),
            Formula::Intersect { a, b, .. } => a != b && bounds([b, a][index]),
            Formula::Combine(ref combine) => combine.inputs.iter().any(|other| {
                other.required && other.tensor != combine.inputs[index].tensor && bounds(other.tensor)
            }),
            Formula::Multiply { mask: Some(mask), .. } if index == 2 => mask.complement,
            Formula::ReduceToVector { mask: Some(mask), .. } if index == 1 => mask.complement,
            Formula::Multiply { .. } | Formula::ReduceToVector { .. } => return Need::Whole,
            _ => false,
        };
        if probed { Need::Probed } else { own.min(Need::Whole) }
    }

    /// The same for any use, before rewriting, from the needs of the formulas that come later.
    ///
    /// A product that a vector multiplies counts as probed, as it will be regrouped and never computed.
    pub(crate) fn need_at(&self, it: Use<'m>, needs: &FxHashMap<Op<'m>, Need>) -> Need {
        let user = Formula::of(it.op).filter(|_| rank(it.op.operand(it.index).ty()) > 0);
        let (Some(user), Some(&own)) = (user, needs.get(&it.op)) else { return Need::Stored };
        let regroups = || match (&user, Formula::defining(it.op.operand(it.index))) {
            (
                &Formula::Multiply { semiring, .. },
                Some(Formula::Multiply { mask: None, semiring: inner, .. }),
            ) => it.index < 2 && Lawbook::default().regroups(semiring, it.index, inner),
            _ => false,
        };
        match self.need(&user, it.index, own) {
            Need::Whole if regroups() => Need::Probed,
            need => need,
        }
    }
}

/// Whether a kernel can read this operand of a formula only from memory.
pub(crate) fn must_be_stored(formula: &Formula<'_>, index: usize) -> bool {
    match *formula {
        Formula::Broadcast { .. } => true,
        Formula::Multiply { a, b, .. } => index < 2 && rank([b, a][index].ty()) >= rank([a, b][index].ty()),
        _ => false,
    }
}

/// Whether this is the yield of an `scf.if`.
pub(crate) fn ends_branch(op: Op<'_>) -> bool {
    op.name() == "scf.yield" && op.parent().is_some_and(|parent| parent.name() == "scf.if")
}

/// The tensors among an op's operands.
pub(crate) fn tensors(op: Op<'_>) -> impl Iterator<Item = Value<'_>> {
    op.operands().filter(|operand| operand.ty().encoding().is_some())
}
