//! One way through a round of an `scf.while`, copied out as straight-line code.
//!
//! A round is the loop's body and then its condition. Front ends write `break` and `return` as flags and branches.
//! Given which way those go, they fold away, and what is left is formulas, and the tests that were taken for granted.

use blastoff_dialects::ops::{arith, graphblas, scf};
use blastoff_ir::{Block, Builder, Compare, Mapping, Module, Op, TypeKind, Value};
use rustc_hash::FxHashMap;

use super::{as_exact_float, as_truth, is_true_of};

/// Which way some truth values of the loop go.
pub(super) type Assumptions<'m> = FxHashMap<Value<'m>, bool>;

/// A test on which a trace depends.
#[derive(Clone, Copy)]
pub(super) struct Guard<'m> {
    pub(super) condition: Value<'m>,
    pub(super) expected: bool,
    /// Whether the program ends with an error if it goes the other way.
    pub(super) is_check: bool,
    /// How many products come before it.
    pub(super) products_before: usize,
}

pub(super) struct Trace<'m> {
    /// It belongs to no op. Its arguments are the *slots*: what the loop carries into its body.
    pub(super) block: Block<'m>,
    /// Whether the loop goes on, and what its slots or its results then are.
    pub(super) goes_on: Value<'m>,
    pub(super) next: Vec<Value<'m>>,
    pub(super) guards: Vec<Guard<'m>>,
    /// The value of the loop that each one here was copied from.
    pub(super) origins: Mapping<'m>,
    module: &'m Module,
}

impl Drop for Trace<'_> {
    fn drop(&mut self) {
        self.module.discard(self.block);
    }
}

impl<'m> Trace<'m> {
    /// The way round that leads to another round. A slot that it leaves constant is taken to start so too.
    pub(super) fn going_on(
        module: &'m Module,
        repeat: Op<'m>,
        mut assumed: Assumptions<'m>,
    ) -> (Self, Mapping<'m>) {
        assume(repeat, repeat.body(0).terminator().operand(0), true, &mut assumed);
        let mut constants = Mapping::default();
        loop {
            let trace = Self::new(module, repeat, &assumed, &constants, None);
            let known = constants.len();
            for (slot, next) in repeat.body(1).arguments().zip(&trace.next) {
                let is_comparable = as_exact_float(*next).is_some_and(|number| !number.is_nan());
                if is_comparable && !slot.is_unused() {
                    constants.entry(slot).or_insert(*next);
                }
            }
            if constants.len() == known {
                return (trace, constants);
            }
        }
    }

    /// The way that some assumptions choose, with some slots equal to constants. After any assumption that is
    /// the `exit`, checks stay as they are.
    pub(super) fn new(
        module: &'m Module,
        repeat: Op<'m>,
        assumed: &Assumptions<'m>,
        constants: &Mapping<'m>,
        exit: Option<Value<'m>>,
    ) -> Self {
        let (before, after) = (repeat.body(0), repeat.body(1));
        let b = module.before(repeat).nested(&after.arguments().map(Value::ty).collect::<Vec<_>>());
        let (mapping, origins, guards) = Default::default();
        let mut tracer = Tracer { b, assumed, mapping, origins, guards, products: 0, exit, has_left: false };
        for (slot, copy) in after.arguments().zip(b.block().arguments()) {
            match constants.get(&slot).and_then(|constant| constant.constant()) {
                Some(constant) => {
                    let constant = b.constant(constant);
                    tracer.guard(b.compare(Compare::Eq, copy, constant), true, false);
                    tracer.define(slot, constant);
                }
                None => tracer.define(slot, copy),
            }
        }
        for outer in repeat.captures().into_iter().filter(|value| assumed.contains_key(value)) {
            tracer.define(outer, outer);
        }
        let yielded = tracer.block(after);
        before.arguments().zip(yielded).for_each(|(argument, value)| tracer.define(argument, value));
        let mut next = tracer.block(before);
        let Tracer { guards, origins, .. } = tracer;
        Self { block: b.block(), goes_on: next.remove(0), next, guards, origins, module }
    }
}

/// Records what must be so for a truth value of the loop to be as `wanted`.
fn assume<'m>(repeat: Op<'m>, value: Value<'m>, wanted: bool, assumed: &mut Assumptions<'m>) {
    if value.constant().is_some() {
        return;
    }
    assumed.insert(value, wanted);
    let op = value.definition().filter(|_| value.is_within(repeat));
    let parts = op.map(|_| conjuncts(value, wanted)).unwrap_or_default();
    parts.into_iter().for_each(|(part, wanted)| assume(repeat, part, wanted, assumed));
    // A loop with several ways out carries a number that tells which was taken.
    let comparison = op.and_then(|op| {
        let (how, side) = (Compare::of(op)?, op.operands().position(|side| side.constant().is_none())?);
        Some((op.operand(side), how, side, as_exact_float(op.operand(1 - side))?))
    });
    match comparison {
        Some((code, how, side, bound)) => {
            let is_possible = |code| is_true_of(how, [code, bound][side], [bound, code][side]) == wanted;
            choose(repeat, code, &is_possible, assumed);
        }
        None => {
            if let Some(chosen) = choose(repeat, value, &|constant| (constant != 0.0) == wanted, assumed) {
                assume(repeat, chosen, wanted, assumed);
            }
        }
    }
}

/// Follows a value back through the choices of which one side is a constant that it cannot be. Gives where that ends,
/// unless it is where it began.
fn choose<'m>(
    repeat: Op<'m>,
    value: Value<'m>,
    is_possible: &dyn Fn(f64) -> bool,
    assumed: &mut Assumptions<'m>,
) -> Option<Value<'m>> {
    let chosen = match value.definition() {
        None if value.block() == repeat.body(0) => repeat.body(1).terminator().operand(value.position()),
        Some(op) if value.is_within(repeat) => {
            let branches = branches(op, value)?;
            let excluded = branches.iter().position(|&branch| !could_be(branch, is_possible))?;
            assume(repeat, op.operand(0), excluded == 1, assumed);
            branches[1 - excluded]
        }
        _ => return None,
    };
    choose(repeat, chosen, is_possible, assumed).or(Some(chosen))
}

fn branches<'m>(op: Op<'m>, result: Value<'m>) -> Option<[Value<'m>; 2]> {
    match op.name() {
        scf::IF => Some([0, 1].map(|side| op.body(side).terminator().operand(result.position()))),
        arith::SELECT => Some([op.operand(1), op.operand(2)]),
        _ => None,
    }
}

fn could_be(value: Value<'_>, is_possible: &dyn Fn(f64) -> bool) -> bool {
    match value.definition().and_then(|op| branches(op, value)) {
        Some(branches) => branches.into_iter().any(|branch| could_be(branch, is_possible)),
        None => as_exact_float(value).is_none_or(is_possible),
    }
}

/// The truth values that together make one be as `wanted`, if its op is a negation or a conjunction.
fn conjuncts(value: Value<'_>, wanted: bool) -> Vec<(Value<'_>, bool)> {
    let Some(op) = value.definition() else { return Vec::new() };
    match (op.name(), wanted) {
        (arith::ANDI, true) | (arith::ORI, false) => op.operands().map(|part| (part, wanted)).collect(),
        (arith::XORI, _) if as_truth(op.operand(1)) == Some(true) => vec![(op.operand(0), !wanted)],
        _ => Vec::new(),
    }
}

struct Tracer<'a, 'm> {
    b: Builder<'m>,
    assumed: &'a Assumptions<'m>,
    mapping: Mapping<'m>,
    origins: Mapping<'m>,
    guards: Vec<Guard<'m>>,
    products: usize,
    exit: Option<Value<'m>>,
    has_left: bool,
}

impl<'m> Tracer<'_, 'm> {
    fn copy_of(&self, value: Value<'m>) -> Value<'m> {
        let copy = self.mapping.get(&value).copied().unwrap_or(value);
        let guard = self.guards.iter().find(|guard| guard.condition == copy);
        guard.map_or(copy, |guard| self.b.bool(guard.expected))
    }

    fn define(&mut self, original: Value<'m>, mut copy: Value<'m>) {
        self.origins.entry(copy).or_insert(original);
        if let Some(&expected) = self.assumed.get(&original).filter(|_| copy.constant().is_none()) {
            self.guard(copy, expected, false);
            copy = self.b.bool(expected);
        }
        self.has_left |= self.exit == Some(original);
        self.mapping.insert(original, copy);
    }

    fn guard(&mut self, condition: Value<'m>, expected: bool, is_check: bool) {
        let parts = conjuncts(condition, expected);
        if parts.is_empty() && as_truth(condition) != Some(expected) {
            self.guards.push(Guard { condition, expected, is_check, products_before: self.products });
        }
        parts.into_iter().for_each(|(part, expected)| self.guard(part, expected, is_check));
    }

    /// Copies a block, and gives the operands of its terminator.
    fn block(&mut self, block: Block<'m>) -> Vec<Value<'m>> {
        let end = block.terminator();
        for op in block.ops().take_while(|&op| op != end) {
            let results = self.op(op);
            op.results().zip(results).for_each(|(original, copy)| self.define(original, copy));
        }
        end.operands().map(|value| self.copy_of(value)).collect()
    }

    fn op(&mut self, op: Op<'m>) -> Vec<Value<'m>> {
        let operands: Vec<_> = op.operands().map(|value| self.copy_of(value)).collect();
        match op.name() {
            graphblas::CHECK if !self.has_left => {
                self.guard(operands[0], true, true);
                return Vec::new();
            }
            graphblas::DUP => return operands,
            graphblas::MATRIX_MULTIPLY_GENERIC => self.products += 1,
            scf::IF => {
                let fails =
                    |side| op.region(side).flat_map(Block::ops).any(|it| it.name() == graphblas::FAIL);
                let survivor =
                    [0, 1].into_iter().find(|&side| fails(side) && !self.has_left).map(|side| side == 1);
                if let Some(taken) = as_truth(operands[0]).or(survivor) {
                    self.guard(operands[0], taken, true);
                    return op.region(usize::from(!taken)).next().map_or(Vec::new(), |it| self.block(it));
                }
            }
            _ => {}
        }
        match fold(self.b, op, &operands) {
            Some(value) => vec![value],
            None => self.b.copy(op, &mut self.mapping).results().collect(),
        }
    }
}

/// The result of an op on flags, where constants among its operands settle it.
fn fold<'m>(b: Builder<'m>, op: Op<'m>, operands: &[Value<'m>]) -> Option<Value<'m>> {
    let truth = |index: usize| as_truth(operands[index]);
    match op.name() {
        arith::ANDI | arith::ORI => {
            let side = (0..2).find(|&side| truth(side).is_some())?;
            let decides = truth(side) == Some(op.name() == arith::ORI);
            Some(operands[if decides { side } else { 1 - side }])
        }
        arith::XORI => Some(b.bool(truth(0)? != truth(1)?)),
        arith::SELECT => Some(operands[if truth(0)? { 1 } else { 2 }]),
        arith::EXTUI | arith::UITOFP => truth(0).map(|truth| b.number(op.result(0).ty(), truth.into())),
        arith::CMPI | arith::CMPF if let Some(side) = (0..2).find(|&side| flag(operands[side]).is_some()) => {
            let (how, bound) = (Compare::of(op)?, as_exact_float(operands[1 - side])?);
            match [0.0, 1.0].map(|number| is_true_of(how, [number, bound][side], [bound, number][side])) {
                [false, true] => flag(operands[side]),
                [true, false] => flag(operands[side]).map(|flag| b.not(flag)),
                [either, _] => Some(b.bool(either)),
            }
        }
        arith::CMPI | arith::CMPF if truth(0).is_none() => Some(b.bool(is_true_of(
            Compare::of(op)?,
            as_exact_float(operands[0])?,
            as_exact_float(operands[1])?,
        ))),
        _ => None,
    }
}

/// The truth value of which a number is the 0 or 1.
fn flag(number: Value<'_>) -> Option<Value<'_>> {
    let op = number.definition().filter(|op| matches!(op.name(), arith::EXTUI | arith::UITOFP))?;
    Some(op.operand(0)).filter(|truth| truth.ty().kind() == TypeKind::Integer(1))
}
