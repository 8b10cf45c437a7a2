//! Which formulas of a kernel can have far more entries than its operands, and what the kernel does with those.
//!
//! Growth starts at a product of matrices, a broadcast or a fill. An entry-wise formula passes it on, unless it also
//! requires an operand that has none, which is then its mask.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::graphblas;
use blastoff_dialects::storage::prunes_rows;
use blastoff_dialects::types::rank;
use blastoff_ir::{Op, Value};
use rustc_hash::FxHashMap;

use super::sizes::{Shape, Sizes};
use crate::estimate::{Entrywise, fullness_condition};
use crate::ring::as_number;

/// A matrix with no more rows or columns than this is a block of vectors, which is meant to be full.
const MOST_THIN_LINES: i64 = 512;

/// How likely it is that a cost is paid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likelihood {
    /// It needs a background, or a shape, that the program seldom has.
    Seldom,
    /// It is that of a formula as written, which runs only if a cheaper plan's conditions fail.
    IfPlanDeclined,
    Usual,
}

/// Why a matrix can have far more entries than the operands of its kernel. The later is the likelier to be meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// A background is written out as entries.
    Fill,
    Broadcast,
    Product,
}

#[derive(Clone, Copy)]
pub(super) struct Growth<'m> {
    pub(super) origin: Origin,
    /// The formula at which it starts.
    pub(super) source: Op<'m>,
    /// The first entry-wise formula that passed it on, other than a mask or a filter.
    pub(super) first_map: Option<Op<'m>>,
    likelihood: Likelihood,
}

/// A matrix with growth that a kernel stores, or visits whole.
#[derive(Clone, Copy)]
pub(super) struct Cost<'m> {
    pub(super) kernel: Op<'m>,
    pub(super) growth: Growth<'m>,
    pub(super) matrix: Value<'m>,
    pub(super) shape: Shape,
    /// The product, reduction or routine that visits it, unless it is stored.
    pub(super) visitor: Option<Op<'m>>,
    pub(super) likelihood: Likelihood,
}

impl<'m> Cost<'m> {
    /// The likeliest cost of a `graphblas.fused`, if it has any.
    pub(super) fn of(kernel: Op<'m>, sizes: &Sizes<'m>) -> Option<Self> {
        let mut grown = FxHashMap::default();
        let mut costs = Vec::new();
        for op in kernel.body(0).ops() {
            let formula = Formula::of(op);
            if let Some(formula) = formula.as_ref().filter(|_| rank(op.result(0).ty()) == 2) {
                let is_thin =
                    sizes.shape(op.result(0)).into_iter().flatten().any(|size| size <= MOST_THIN_LINES);
                let growth = Growth::of(op, formula, &grown).filter(|_| !is_thin);
                grown.extend(growth.map(|growth| (op.result(0), growth)));
                continue;
            }
            costs.extend(op.operands().filter_map(|matrix| {
                let (growth, visitor) =
                    (*grown.get(&matrix)?, formula.is_some().then_some(op).or_else(|| pruner(kernel)));
                Some(Self {
                    kernel,
                    growth,
                    matrix,
                    shape: sizes.shape(matrix),
                    visitor,
                    likelihood: growth.likelihood,
                })
            }));
        }
        costs.into_iter().max_by_key(|cost| cost.likelihood)
    }
}

impl<'m> Growth<'m> {
    /// Whether it starts at a function of the position alone, such as `random`.
    pub(super) fn is_generated(&self) -> bool {
        matches!(Formula::of(self.source), Some(Formula::Combine(combine)) if combine.inputs.is_empty())
    }

    fn of(op: Op<'m>, formula: &Formula<'m>, grown: &FxHashMap<Value<'m>, Self>) -> Option<Self> {
        let start = |origin, is_usual| {
            let likelihood = if is_usual { Likelihood::Usual } else { Likelihood::Seldom };
            Self { origin, source: op, first_map: None, likelihood }
        };
        match *formula {
            Formula::Transpose { input } => grown.get(&input).copied(),
            // To keep the few entries of a full matrix that pass a test is a way to make a sparse one.
            Formula::Select { input, .. } if grown.get(&input).is_some_and(Self::is_generated) => None,
            Formula::Broadcast { .. } => Some(start(Origin::Broadcast, true)),
            Formula::Multiply { mask: Some(mask), .. } if !mask.complement => None,
            Formula::Multiply { a, b, .. } => Some(start(Origin::Product, !is_narrow(a) && !is_narrow(b))),
            _ => {
                let (map, tensors) = Entrywise::of(formula)?;
                let inputs =
                    || tensors.iter().zip(&map.inputs).map(|(tensor, input)| (grown.get(tensor), input));
                let required: Option<Vec<_>> =
                    inputs().filter(|it| it.1.is_required).map(|it| it.0).collect();
                let bound = required?.into_iter().map(|growth| growth.likelihood).min();
                let filled = match (formula, fullness_condition(formula)) {
                    (_, Some(condition)) => Some(start(Origin::Fill, condition.constant().is_some())),
                    (Formula::Fill { .. }, None) => Some(start(Origin::Fill, true)),
                    _ => None,
                };
                let all = inputs().filter_map(|it| it.0.copied()).chain(filled);
                let chief = all.max_by_key(|growth| (growth.likelihood, growth.origin))?;
                let is_map =
                    !matches!(formula, Formula::Mask { .. } | Formula::Select { .. } | Formula::Fill { .. });
                let first_map = chief.first_map.or(is_map.then_some(op));
                Some(Self { first_map, likelihood: bound.unwrap_or(chief.likelihood), ..chief })
            }
        }
    }
}

/// The routine for which a kernel keeps only a little of each row, as it does if that alone follows it.
fn pruner(kernel: Op<'_>) -> Option<Op<'_>> {
    let routine = kernel.next().filter(|&op| prunes_rows(op))?;
    let is_only_user = kernel.result(0).uses().iter().all(|it| it.op == routine);
    let absent_can_win =
        routine.name() == graphblas::TOP_PER_ROW && as_number(routine.operand(1)) != Some(0.0);
    (is_only_user && !absent_can_win).then_some(routine)
}

/// Whether a factor is a diagonal matrix or a selection, by which a product seldom grows much.
fn is_narrow(factor: Value<'_>) -> bool {
    factor.definition().is_some_and(|op| match op.name() {
        graphblas::TRANSPOSE | graphblas::APPLY_GENERIC => is_narrow(op.operand(0)),
        name => matches!(name, graphblas::DIAG | graphblas::EXTRACT),
    })
}
