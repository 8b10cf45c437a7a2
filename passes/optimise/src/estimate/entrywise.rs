//! What the estimator knows of an entry-wise formula, whichever op it is.

use blastoff_dialects::formula::Formula;
use blastoff_dialects::ops::{arith, graphblas, math};
use blastoff_ir::{Block, OpName, Value};

use super::{Amount, Figures};

/// The work of an operation on numbers, and of a slow one such as `exp`, where reading an entry is 1.
const OPERATION_WORK: f64 = 0.25;
const SLOW_OPERATION_WORK: f64 = 4.0;

/// How the entries of a map's result follow from those of its inputs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Entrywise {
    pub(crate) inputs: Vec<Input>,
    pub(crate) fullness: Fullness,
    /// What its function costs at one position.
    pub(crate) work: f64,
    pub(crate) reads_positions: bool,
    /// Whether it takes constant time on a stored operand.
    pub(crate) is_view: bool,
}

/// What one input does to the entries of the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Input {
    /// The result has entries only where this input has.
    pub(crate) is_required: bool,
    /// The result could be made by updating this input in place.
    pub(crate) is_base: bool,
}

impl Input {
    pub(crate) const OPTIONAL: Self = Self { is_required: false, is_base: false };
    pub(crate) const REQUIRED: Self = Self { is_required: true, is_base: false };
}

/// Whether a map has entries even where its inputs have none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Fullness {
    #[default]
    Never,
    /// If a condition holds, which it seldom does: a background that is known only at run time is usually zero.
    Seldom,
    Always,
}

impl Entrywise {
    /// A map with a short function, which no tensor can be updated by.
    pub(crate) fn simple(inputs: &[Input]) -> Self {
        Self { inputs: inputs.to_vec(), work: OPERATION_WORK, ..Self::default() }
    }

    pub(crate) fn mask(is_complement: bool) -> Self {
        let mask = Input { is_required: !is_complement, is_base: false };
        Self::simple(&[Input { is_required: true, is_base: is_complement }, mask])
    }

    /// The description of a formula and its inputs, if it is entry-wise.
    pub(crate) fn of<'m>(formula: &Formula<'m>) -> Option<(Self, Vec<Value<'m>>)> {
        let (inputs, function): (Vec<_>, _) = match *formula {
            Formula::Mask { input, mask } => {
                return Some((Self::mask(mask.complement), vec![input, mask.tensor]));
            }
            Formula::Apply { input, function } | Formula::Select { input, test: function } => {
                (vec![(input, true)], Some(function))
            }
            Formula::Union { a, b, function } => (vec![(a, false), (b, false)], Some(function)),
            Formula::Intersect { a, b, function } => (vec![(a, true), (b, true)], Some(function)),
            Formula::Combine(ref combine) => (
                combine.inputs.iter().map(|input| (input.tensor, input.required)).collect(),
                Some(combine.function),
            ),
            Formula::Fill { .. } => (Vec::new(), None),
            _ => return None,
        };
        let fullness = match (formula, fullness_condition(formula)) {
            (_, Some(condition)) if condition.constant().is_none() => Fullness::Seldom,
            (Formula::Fill { .. }, _) | (_, Some(_)) => Fullness::Always,
            _ => Fullness::Never,
        };
        let bases = formula.bases();
        let described = |&(tensor, is_required)| Input { is_required, is_base: bases.contains(&tensor) };
        let map = Self {
            inputs: inputs.iter().map(described).collect(),
            fullness,
            work: function.map_or(0.0, work_of),
            reads_positions: function.is_some_and(|function| function.argument_count() > inputs.len()),
            is_view: formula.is_view(),
        };
        Some((map, inputs.into_iter().map(|(tensor, _)| tensor).collect()))
    }

    /// The figures of the result. `is_full` is 1 if the condition of [`Fullness::Seldom`] holds, and 0 if it does not;
    /// without it the result is taken to be an ordinary sparse tensor.
    pub(crate) fn figures<'m>(
        &self,
        inputs: &[Figures<'m>],
        (rank, sizes): (usize, [Amount<'m>; 2]),
        is_full: Option<Amount<'m>>,
    ) -> Figures<'m> {
        let required = self.inputs.iter().zip(inputs).filter(|(input, _)| input.is_required);
        required.map(|(_, &figures)| figures).reduce(Figures::intersection).unwrap_or_else(|| {
            let own = match (self.fullness, is_full) {
                (Fullness::Always, _) => Some(Figures::full(sizes)),
                (Fullness::Seldom, Some(is_full)) => Some(Figures::full(sizes.map(|size| size * is_full))),
                (Fullness::Never, _) if !inputs.is_empty() => None,
                _ => Some(Figures::typical(rank, sizes)),
            };
            inputs.iter().copied().chain(own).reduce(Figures::union).expect("there is at least its own")
        })
    }

    /// Whether the result is large or may turn out so, given that of each input.
    pub(crate) fn may_be_large(&self, input: impl Fn(usize) -> bool) -> bool {
        let mut required = (0..self.inputs.len()).filter(|&place| self.inputs[place].is_required).peekable();
        match required.peek() {
            Some(_) => required.all(input),
            None => self.fullness != Fullness::Never || (0..self.inputs.len()).any(input),
        }
    }

    /// Another input at whose entries alone this one is looked at, among those that `can_bound` it.
    pub(crate) fn mask_of(&self, input: usize, can_bound: impl Fn(usize) -> bool) -> Option<usize> {
        (0..self.inputs.len())
            .find(|&other| other != input && self.inputs[other].is_required && can_bound(other))
    }
}

/// The `i1` on which it depends whether a formula has an entry everywhere.
pub(crate) fn fullness_condition<'m>(formula: &Formula<'m>) -> Option<Value<'m>> {
    match formula {
        Formula::Fill { condition, .. } => *condition,
        Formula::Combine(combine) => combine.everywhere,
        _ => None,
    }
}

fn work_of(function: Block<'_>) -> f64 {
    let work = |name: OpName<'_>| match name {
        arith::CONSTANT | graphblas::YIELD => 0.0,
        arith::DIVF | arith::DIVSI | arith::DIVUI | arith::REMF | arith::REMSI | arith::REMUI => {
            SLOW_OPERATION_WORK
        }
        _ if name.dialect() == math::DIALECT => SLOW_OPERATION_WORK,
        _ => OPERATION_WORK,
    };
    function.ops().map(|op| work(op.name())).sum()
}
