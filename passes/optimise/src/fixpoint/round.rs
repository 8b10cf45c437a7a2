//! What each value of a [`Trace`] does from round to round.

use std::ops::Deref;

use blastoff_dialects::formula::{Formula, Input, Semiring, is_calculation};
use blastoff_dialects::ops::{arith, graphblas, scf};
use blastoff_dialects::types::{is_sparse, rank};
use blastoff_ir::{Attribute, Block, Compare, Op, Type, TypeKind, Value};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::trace::{Assumptions, Guard, Trace};
use super::{Obstacle, as_exact_float};
use crate::costs::wording::Advice;
use crate::effects::Effects;
use crate::ring::Operator;

/// The greatest size at which a counter may start. One that could wrap round does not move one way.
pub(super) const MOST_COUNTED: f64 = (1u64 << 61) as f64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// The same in every round. For a slot, such as a size, that is tested at run time.
    Steady,
    /// A number that moves one way, by a fixed step.
    Counter { rises: bool },
    /// One of the loop's tensors, or an entry-wise formula of those, or a product of one with a steady matrix.
    Tracked,
    /// Anything else.
    Varying,
}

/// A product of a steady matrix and a tracked tensor.
#[derive(Clone, Copy)]
pub(super) struct Product<'m> {
    pub(super) value: Value<'m>,
    pub(super) matrix: Value<'m>,
    pub(super) operand: Value<'m>,
    /// 0 if the operand stands left of the matrix, and 1 if right.
    pub(super) side: usize,
    pub(super) semiring: Semiring<'m>,
}

impl<'m> Product<'m> {
    /// The constant as which the operand's entries are read, if they are.
    pub(super) fn stored(&self) -> Option<Attribute<'m>> {
        self.semiring.general.and_then(|general| general.stored[self.side])
    }

    /// Whether the product of a sum of operands is the sum of their products.
    pub(super) fn is_linear(&self) -> bool {
        let reads_operand =
            self.stored().is_some() || !self.semiring.multiply.argument(self.side).is_unused();
        self.semiring.distributive || self.semiring.linear && reads_operand
    }

    /// The identity of the plus, if it is a constant that the product leaves out.
    pub(super) fn zero(&self) -> Option<Attribute<'m>> {
        self.semiring.sum.identity.yielded().constant().filter(|_| self.semiring.drop_identity)
    }
}

pub(super) struct Round<'m> {
    trace: Trace<'m>,
    kinds: FxHashMap<Value<'m>, Kind>,
    /// The slots that the loop's body reads. It overwrites the others.
    pub(super) live: Vec<usize>,
    /// The ops that have effects. In a round that leads to another, they only print.
    pub(super) effects: Vec<Op<'m>>,
}

impl<'m> Deref for Round<'m> {
    type Target = Trace<'m>;

    fn deref(&self) -> &Trace<'m> {
        &self.trace
    }
}

impl<'m> Round<'m> {
    /// Reads a trace that leads to another round.
    pub(super) fn new(
        trace: Trace<'m>,
        body: Block<'m>,
        effects: &Effects<'m>,
    ) -> Result<Self, Obstacle<'m>> {
        let live = body.arguments().filter(|slot| !slot.is_unused()).map(Value::position).collect();
        let mut round = Self::unclassified(trace, live, effects);
        for &op in &round.effects {
            use graphblas::{PRINT, PRINT_MATRIX, PRINT_TENSOR, PRINT_TEXT};
            let is_allowed = |it: Op<'m>| {
                let prints = matches!(it.name(), PRINT | PRINT_MATRIX | PRINT_TENSOR | PRINT_TEXT);
                effects.is_pure(it) || is_calculation(it) || prints && op.result_count() == 0
            };
            if let Some(culprit) = [op].into_iter().chain(op.find_all(|_| true)).find(|&it| !is_allowed(it)) {
                return Err(match culprit.name() {
                    graphblas::CLOCK => {
                        Obstacle::at(culprit, "this reads the clock").advised(Advice::HideRounds)
                    }
                    graphblas::INDICES => Obstacle::at(culprit, "this selects by a list"),
                    _ => Obstacle::at(culprit, "this has an effect, or may fail"),
                });
            }
        }
        let mut slots: Vec<_> = round.block.arguments().map(|slot| round.likely_kind(slot)).collect();
        loop {
            round.classify(&slots);
            let unsteady = |&slot: &usize| slots[slot] == Kind::Steady && !round.is_steady(round.next[slot]);
            match (0..slots.len()).find(unsteady) {
                Some(slot) => slots[slot] = Kind::Varying,
                None => break,
            }
        }
        match round
            .products()
            .iter()
            .find(|product| could_be_full(product.matrix, Operator::of_region(product.semiring.sum.add)))
        {
            Some(product) => Err(Obstacle::at(
                product.value.definition(),
                "this product is regrouped, so that its matrix need not be stored",
            )),
            None => Ok(round),
        }
    }

    /// Reads a trace of the same loop that leaves it.
    pub(super) fn sibling(&self, trace: Trace<'m>, effects: &Effects<'m>) -> Self {
        let mut round = Self::unclassified(trace, self.live.clone(), effects);
        round.classify(&self.block.arguments().map(|slot| self.kind(slot)).collect::<Vec<_>>());
        round
    }

    fn unclassified(trace: Trace<'m>, live: Vec<usize>, effects: &Effects<'m>) -> Self {
        let is_impure = |op: Op<'m>| !effects.is_pure(op) && !is_calculation(op);
        let effects = trace.block.ops().filter(|&op| is_impure(op) || op.contains(is_impure)).collect();
        Self { trace, kinds: FxHashMap::default(), live, effects }
    }

    /// What a slot is, unless its next value turns out to vary.
    fn likely_kind(&self, slot: Value<'m>) -> Kind {
        use arith::{ADDF, ADDI, DIVF, DIVSI, MULF, MULI, SUBF, SUBI};
        let next = self.next[slot.position()];
        let cone = self.cone([next], |_| true);
        let mut ops = cone.iter().filter_map(|value| value.definition());
        match shift(next) {
            _ if next == slot => Kind::Steady,
            _ if is_sparse(slot.ty()) => Kind::Tracked,
            Some((from, step)) if from == slot && is_counter(slot.ty(), step) => {
                Kind::Counter { rises: step > 0.0 }
            }
            _ if !slot.ty().is_number() => Kind::Varying,
            _ if !cone.contains(&slot) => Kind::Steady,
            _ if ops.any(|op| [ADDF, ADDI, DIVF, DIVSI, MULF, MULI, SUBF, SUBI].contains(&op.name())) => {
                Kind::Varying
            }
            _ => Kind::Steady,
        }
    }

    fn classify(&mut self, slots: &[Kind]) {
        self.kinds = self.block.arguments().zip(slots.iter().copied()).collect();
        for op in self.block.ops() {
            let kind = self.kind_of_results(op);
            self.kinds.extend(op.results().map(|result| (result, kind)));
        }
    }

    fn kind_of_results(&self, op: Op<'m>) -> Kind {
        let inputs = inputs(op);
        if self.effects.contains(&op) {
            return Kind::Varying;
        }
        if inputs.iter().all(|&input| self.is_steady(input)) {
            return Kind::Steady;
        }
        let first = self.kind(inputs[0]);
        let counts_on = matches!(op.name(), arith::SITOFP | arith::INDEX_CAST)
            || op.results().next().is_some_and(|result| shift(result).is_some());
        if matches!(first, Kind::Counter { .. }) && counts_on {
            return first;
        }
        if matches!(op.name(), graphblas::SIZE | graphblas::NUM_ROWS | graphblas::NUM_COLS) {
            let is_slot = first == Kind::Tracked && inputs[0].definition().is_none();
            return if is_slot { Kind::Steady } else { Kind::Varying };
        }
        let is_tracked = match Formula::of(op) {
            Some(Formula::Multiply { .. }) => self.product(op.result(0)).is_some(),
            Some(formula) if is_entrywise(&formula) => {
                formula.sizes().unwrap_or_default().iter().all(|&size| self.is_steady(size))
                    && inputs.iter().all(|&input| input.ty().is_number() || self.kind(input) != Kind::Varying)
            }
            _ => false,
        };
        if is_tracked { Kind::Tracked } else { Kind::Varying }
    }

    pub(super) fn kind(&self, value: Value<'m>) -> Kind {
        self.kinds.get(&value).copied().unwrap_or(Kind::Steady)
    }

    pub(super) fn is_steady(&self, value: Value<'m>) -> bool {
        self.kind(value) == Kind::Steady
    }

    /// Whether a value is a slot, or is made in the round.
    pub(super) fn holds(&self, value: Value<'m>) -> bool {
        value.block() == self.block
    }

    pub(super) fn slot(&self, position: usize) -> Value<'m> {
        self.block.argument(position)
    }

    /// The slots that are read, and are of a kind.
    pub(super) fn live_slots(&self, kind: Kind) -> impl Iterator<Item = usize> {
        self.live.iter().copied().filter(move |&slot| self.kind(self.slot(slot)) == kind)
    }

    /// The guards that may go another way in a later round.
    pub(super) fn varying_guards(&self) -> Vec<Guard<'m>> {
        self.guards.iter().copied().filter(|guard| !self.is_steady(guard.condition)).collect()
    }

    /// The way that steady flags must go for each guard to test only whether a count is 0, where it has that choice.
    pub(super) fn usual_backgrounds(&self) -> Assumptions<'m> {
        let parts =
            self.cone(self.varying_guards().iter().map(|guard| guard.condition), |it| !self.is_steady(it));
        let conjunctions =
            parts.into_iter().filter_map(Value::definition).filter(|op| op.name() == arith::ANDI);
        let flag = |op: Op<'m>| {
            let side = (0..2)
                .find(|&side| self.is_steady(op.operand(side)) && !self.is_steady(op.operand(1 - side)))?;
            let test = op.operand(1 - side).definition().filter(|&test| Compare::of(test).is_some())?;
            let counts =
                |value: Value<'m>| value.definition().is_some_and(|op| op.name() == graphblas::NUM_VALS);
            self.cone(test.operands(), |it| it.ty().is_number()).into_iter().any(counts).then_some(())?;
            let flag = op.operand(side);
            Some((
                *self.origins.get(&flag).or(Some(&flag).filter(|_| !self.holds(flag)))?,
                test.operands().any(|it| as_exact_float(it) == Some(0.0)),
            ))
        };
        conjunctions.filter_map(flag).collect()
    }

    pub(super) fn product(&self, value: Value<'m>) -> Option<Product<'m>> {
        let Formula::Multiply { a, b, mask: None, semiring } = Formula::defining(value)? else { return None };
        let side = [a, b].iter().position(|&it| self.kind(it) == Kind::Tracked)?;
        let (operand, matrix) = ([a, b][side], [a, b][1 - side]);
        let fits = self.is_steady(matrix)
            && rank(matrix.ty()) == 2
            && semiring.transform.is_none()
            && value.definition()?.captures().into_iter().all(|captured| self.is_steady(captured));
        fits.then_some(Product { value, matrix, operand, side, semiring })
    }

    /// The products, in their order.
    pub(super) fn products(&self) -> Vec<Product<'m>> {
        self.block.ops().filter_map(|op| self.product(op.results().next()?)).collect()
    }

    /// Some values and all that they are made of in the round, but for what is behind those that are not `open`.
    pub(super) fn cone(
        &self,
        roots: impl IntoIterator<Item = Value<'m>>,
        open: impl Fn(Value<'m>) -> bool,
    ) -> IndexSet<Value<'m>, FxBuildHasher> {
        let mut cone: IndexSet<_, _> = roots.into_iter().collect();
        let mut visited = 0;
        while let Some(&value) = cone.get_index(visited) {
            let op = value.definition().filter(|_| self.holds(value) && open(value));
            cone.extend(op.into_iter().flat_map(inputs));
            visited += 1;
        }
        cone
    }

    /// The cone of a tracked value at one position, which ends at slots, products, numbers and steady tensors.
    pub(super) fn entrywise_cone(&self, root: Value<'m>) -> IndexSet<Value<'m>, FxBuildHasher> {
        self.cone([root], |value| self.kind(value) == Kind::Tracked && self.product(value).is_none())
    }
}

/// The operands of an op, and what its regions use.
pub(super) fn inputs(op: Op<'_>) -> Vec<Value<'_>> {
    op.operands().chain(op.captures()).collect()
}

pub(super) fn is_entrywise(formula: &Formula<'_>) -> bool {
    use Formula::{Apply, Combine, Fill, Intersect, Mask, Select, Union};
    matches!(
        formula,
        Apply { .. }
            | Select { .. }
            | Mask { .. }
            | Union { .. }
            | Intersect { .. }
            | Combine(_)
            | Fill { .. }
    )
}

/// Whether an op is arithmetic on numbers, which is safe to do ahead of any check.
pub(super) fn is_harmless(op: Op<'_>) -> bool {
    use graphblas::{NUM_COLS, NUM_ROWS, SIZE};
    let divides = |it: Op<'_>| matches!(it.name(), arith::DIVSI | arith::DIVUI | arith::REMSI | arith::REMUI);
    matches!(op.name(), SIZE | NUM_ROWS | NUM_COLS)
        || op.name() != scf::IF && is_calculation(op) && !divides(op)
}

/// Whether a number of this type can take such steps for longer than any program runs, if it starts below [`MOST_COUNTED`].
fn is_counter(ty: Type<'_>, step: f64) -> bool {
    matches!(ty.kind(), TypeKind::Integer(64) | TypeKind::Index | TypeKind::F64) && step.abs() <= 1024.0
}

/// The number to which a value adds a constant other than 0, and that constant.
pub(super) fn shift(value: Value<'_>) -> Option<(Value<'_>, f64)> {
    let op = value.definition()?;
    let sign = match op.name() {
        arith::ADDI | arith::ADDF => 1.0,
        arith::SUBI | arith::SUBF => -1.0,
        _ => return None,
    };
    let step = as_exact_float(op.operand(1)).filter(|step| *step != 0.0 && step.is_finite())?;
    Some((op.operand(0), sign * step))
}

/// A number that no entry of a formula's result equals.
pub(super) fn background(value: Value<'_>) -> Option<Value<'_>> {
    match Formula::defining(value)? {
        Formula::Combine(combine) => Some(combine.background),
        Formula::Mask { input, .. } | Formula::Select { input, .. } => background(input),
        Formula::Multiply { semiring, .. } if semiring.drop_identity && semiring.transform.is_none() => {
            Some(semiring.sum.identity.yielded()).filter(|zero| zero.constant().is_some())
        }
        _ => None,
    }
}

/// The constant that every entry of a formula's result equals.
pub(super) fn uniform(value: Value<'_>) -> Option<Attribute<'_>> {
    match Formula::defining(value)? {
        Formula::Combine(combine) => combine.uniform,
        Formula::Mask { input, .. } | Formula::Select { input, .. } => uniform(input),
        Formula::Multiply { semiring, .. } => semiring.uniform,
        other => other.constant_value(),
    }
}

/// Whether a matrix is a formula that could have far more entries than its operands, and that a product under this plus
/// could be regrouped with.
fn could_be_full(matrix: Value<'_>, plus: Option<Operator>) -> bool {
    let full = |input| could_be_full(input, plus);
    match Formula::defining(matrix) {
        Some(Formula::Multiply { a, b, semiring, .. }) => {
            let is_diagonal =
                |factor: Value<'_>| factor.definition().is_some_and(|op| op.name() == graphblas::DIAG);
            let is_scaling = is_diagonal(a) && !full(b) || is_diagonal(b) && !full(a);
            Operator::of_region(semiring.sum.add) == plus && !is_scaling
        }
        Some(Formula::Broadcast { .. } | Formula::Fill { .. }) => plus == Some(Operator::Add),
        Some(Formula::Transpose { input } | Formula::Apply { input, .. } | Formula::Select { input, .. }) => {
            full(input)
        }
        Some(Formula::Mask { input, mask }) => full(input) && (mask.complement || full(mask.tensor)),
        Some(Formula::Union { a, b, .. }) => full(a) || full(b),
        Some(Formula::Intersect { a, b, .. }) => full(a) && full(b),
        Some(Formula::Combine(combine)) => {
            let (required, others): (Vec<Input<'_>>, Vec<_>) =
                combine.inputs.iter().partition(|it| it.required);
            match required.is_empty() {
                true => others.iter().any(|it| full(it.tensor)),
                false => required.iter().all(|it| full(it.tensor)),
            }
        }
        _ => false,
    }
}
